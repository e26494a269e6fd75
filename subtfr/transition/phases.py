"""Where a series' fertility decline (Phase II) and its recovery (Phase III) begin."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import five_year_means

_NO_CHANGE = 0.001  # A smaller change counts as none.
_NEAR_HIGHEST = 0.53  # The decline starts within so many children of the highest TFR.
_LOWEST_START = 5  # A decline that seems to start below this TFR began before the data,
_BEFORE_ANY_DECLINE = 1855  # unless the data go back to this year.


@dataclass(frozen=True)
class Phases:
    """The positions in a series at which Phase II and Phase III begin."""

    decline: int | None  # None: it began before the data
    recovery: int | None  # None: not yet


def find_phases(tfr: Floats, years: Ints, step: int) -> Phases:
    """Apply the rules of Alkema et al. (2011) to the observed values, with any gaps closed up."""
    times = np.flatnonzero(np.isfinite(tfr))
    decline = _start_of_decline(tfr[times], int(years[times[0]]))
    if step == 5:
        recovery = _start_of_recovery(tfr)
    else:
        recovery = _start_of_annual_recovery(tfr, years, int(times[-1]))
    return Phases(None if decline is None else int(times[decline]), recovery)


def _start_of_decline(tfr: Floats, first_year: int) -> int | None:
    """Find the last local maximum near the highest value. A plateau counts by its end."""
    if len(tfr) < 2:
        return None
    changes = np.diff(tfr)
    rises = changes >= _NO_CHANGE
    is_peak = np.append(True, rises) & np.append(~rises, True)
    is_high = tfr > tfr.max() - _NEAR_HIGHEST
    start = int(np.flatnonzero(is_peak & is_high)[-1])
    while start < len(changes) and abs(changes[start]) < _NO_CHANGE:
        start += 1
    return start if tfr[start] >= _LOWEST_START or first_year <= _BEFORE_ANY_DECLINE else None


def _start_of_recovery(tfr: Floats) -> int | None:
    """Find the middle one of the first three periods below 2 in which TFR rises twice."""
    times = np.flatnonzero(np.isfinite(tfr))
    middle_times = times[1:-1]
    first, middle, last = tfr[times[:-2]], tfr[middle_times], tfr[times[2:]]
    starts = middle_times[(first < middle) & (middle < last) & (last < 2)]
    return int(starts[0]) if len(starts) else None


def _start_of_annual_recovery(tfr: Floats, years: Ints, last_time: int) -> int | None:
    """Find the start on five-year means, and accept it once five years have followed it."""
    labels, means, _ = five_year_means(tfr, years)
    period = _start_of_recovery(means)
    if period is None:
        return None
    start = int(labels[period] - years[0])
    return start if last_time - start >= 5 else None
