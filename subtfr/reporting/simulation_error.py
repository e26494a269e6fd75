"""How much the medians would change with other random numbers."""

import math
from collections.abc import Sequence

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.reporting.digest import Digest

# The median of n normal values has the standard error sqrt(pi / 2n) sd, and the 80% interval is
# 2.563 sd wide.
_ERROR_FOR_A_WIDTH = math.sqrt(math.pi / 2) / 2.563
_SETTLED = 0.0025  # Twice this is half a unit of the second decimal.


def error_of_a_median(width80: Floats, trajectories: Ints | int) -> Floats:
    return np.asarray(_ERROR_FOR_A_WIDTH * width80 / np.sqrt(trajectories))


def standard_error(digest: Digest, time: int) -> float:
    """Return that of a typical region's median. Reused national trajectories do not count."""
    widths = [upper[time] - lower[time] for lower, upper in (x.bounds(80) for x in digest.regions)]
    return float(np.median(error_of_a_median(np.array(widths), digest.distinct_trajectories)))


def simulation_error(digest: Digest, key_years: Sequence[int]) -> str:
    """Return a few sentences, or "" if nothing is random."""
    times = (np.flatnonzero(np.isin(digest.years[1:], key_years)) + 1).tolist()
    errors = {time: standard_error(digest, time) for time in times or [len(digest.years) - 1]}
    if (largest := max(errors.values())) < 1e-9:
        return ""
    periods, count = digest.periods(digest.years), digest.distinct_trajectories
    sizes = ", ".join(f"{error:.3f} in {periods[time]}" for time, error in errors.items())
    text = (
        f"The medians come from {count:,} independent random trajectories. A typical region's "
        f"median has a simulation error (one standard error) of {sizes}."
    )
    if largest <= _SETTLED:
        return f"{text} So the second decimal is settled."
    needed = float(f"{count * (largest / _SETTLED) ** 2:.2g}")
    is_stored = digest.record.inputs.wpp_year or count < digest.record.trajectories
    return (
        f"{text} Other random numbers can move it by twice as much. About {needed:,.0f} "
        f"trajectories{', also in the national run,' if is_stored else ''} would settle the second "
        "decimal."
    )
