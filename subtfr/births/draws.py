"""Gives the births of a region. In each trajectory, and at each time with women:

    births a year = sum over the ages of (rate * women)

The rates come from `ages/rates.py`, and the women from `women/draws.py`. Trajectory i of the rates
is paired with draw i of the women. In a five-year period these are still the births of one year.
The TFR and its shares by age vary by chance already. No Poisson draw is added to their sum, so the
births are not whole numbers.
"""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData


def birth_draws(
    data: ResultData, region: int, rates: Floats, women: Compact, times: Ints
) -> Floats:
    """Return the region's births a year, with the shape (time with women, trajectory).

    `rates` has the shape (time, age, trajectory), from the present on. `women` has the shape (time
    with women, age, draw), and `times` says which times those are.
    """
    if data.group_sums:
        return np.array(data.group_sums.births[region], np.float64)
    births: Floats = np.einsum("tan,tan->tn", rates[times], women).astype(np.float64)
    assert data.women is not None
    if data.women.counted_births is not None:
        keep_counted_present(births, data.women.counted_births[region], times)
    return births


def keep_counted_present(births: Floats, counted: Floats, times: Ints) -> None:
    """Where the births of the present were counted, put that count into every trajectory.

    `births` has the shape (time with women, trajectory). `counted` ends with the present.
    """
    starts_with_the_present = times[0] == 0
    if starts_with_the_present and np.isfinite(counted[-1]):
        births[0] = counted[-1]
