"""Where a series' fertility decline (Phase II) and its recovery (Phase III) begin."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import five_year_means

_NO_CHANGE = 0.001
_NEAR_HIGHEST = 0.53
_LOWEST_START = 5
_BEFORE_ANY_DECLINE = 1855


@dataclass(frozen=True)
class Phases:
    """Positions in the series."""

    decline: int | None  # None: it began before the data
    recovery: int | None  # None: not yet


def find_phases(tfr: Floats, years: Ints, step: int) -> Phases:
    """Alkema et al. (2011), on the observed values with any gaps closed up."""
    seen = np.flatnonzero(np.isfinite(tfr))
    decline = _decline(tfr[seen], int(years[seen[0]]))
    recovery = _recovery(tfr) if step == 5 else _annual_recovery(tfr, years, int(seen[-1]))
    return Phases(None if decline is None else int(seen[decline]), recovery)


def _decline(tfr: Floats, first_year: int) -> int | None:
    """The last local maximum near the highest value, at the end of any plateau."""
    if len(tfr) < 2:
        return None
    changes = np.diff(tfr)
    rises = changes >= _NO_CHANGE
    peaks = np.append(True, rises) & np.append(~rises, True)
    start = int(np.flatnonzero(peaks & (tfr > tfr.max() - _NEAR_HIGHEST))[-1])
    while start < len(changes) and abs(changes[start]) < _NO_CHANGE:
        start += 1
    return start if tfr[start] >= _LOWEST_START or first_year <= _BEFORE_ANY_DECLINE else None


def _recovery(tfr: Floats) -> int | None:
    """The middle of the first three periods below 2 that rise twice."""
    seen = np.flatnonzero(np.isfinite(tfr))
    first, middle, last = tfr[seen[:-2]], tfr[seen[1:-1]], tfr[seen[2:]]
    found = seen[1:-1][(first < middle) & (middle < last) & (last < 2)]
    return int(found[0]) if len(found) else None


def _annual_recovery(tfr: Floats, years: Ints, last: int) -> int | None:
    """Found on five-year means, and accepted once five years have followed it."""
    labels, means, _ = five_year_means(tfr, years)
    period = _recovery(means)
    start = None if period is None else int(labels[period] - years[0])
    return start if start is not None and last - start >= 5 else None
