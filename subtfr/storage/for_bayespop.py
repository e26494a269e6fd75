"""What bayesPop needs of a regional result, beyond what bayesTFR needs."""

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import Notes
from subtfr.base.periods import last_year_of
from subtfr.results.data import ResultData

_DEFAULT_PRESENT_OF_BAYESPOP = 2020


def with_gaps_filled(history: Floats) -> Floats:
    """Fill the gaps inside each region's past with straight lines, because bayesPop stops at one.

    `history` has the shape (region, time).
    """
    filled = history.copy()
    times = np.arange(history.shape[1])
    gaps = _are_gaps(history)
    for region in np.flatnonzero(gaps.any(axis=1)):
        seen = np.isfinite(history[region])
        filled[region, gaps[region]] = np.interp(
            times[gaps[region]], times[seen], history[region, seen]
        )
    return filled


def with_gaps_restored(history: Floats, observed: Floats) -> Floats:
    """Undo `with_gaps_filled`, for a history that was read from disk."""
    return np.where(_are_gaps(observed), np.nan, history)


def _are_gaps(values: Floats) -> Bools:
    """Mark the missing values that lie between two values of their row."""
    seen = np.isfinite(values)
    has_begun = np.logical_or.accumulate(seen, axis=1)
    goes_on = np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    gaps: Bools = has_begun & goes_on & ~seen
    return gaps


def how_to_call_bayespop(data: ResultData) -> Notes:
    """bayesPop counts the past back from its own present, and stops if ours is later."""
    notes = Notes()
    present = last_year_of(int(data.years[0]), data.step)
    if present == _DEFAULT_PRESENT_OF_BAYESPOP:
        return notes
    has_all_regions = np.isfinite(with_gaps_filled(data.history)).all(axis=0)
    first_whole_period = int(data.history_years[has_all_regions.argmax()])
    start_year = last_year_of(first_whole_period, data.step)
    arguments = f"present.year = {present}"
    if data.step == 1:
        arguments += ", annual = TRUE"
    else:
        start_year -= 5
    notes.add(
        f"If you use bayesPop, give it {arguments}. With keep.vital.events, also give "
        f"start.year = {start_year} or later."
    )
    return notes
