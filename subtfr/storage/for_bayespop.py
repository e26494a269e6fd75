"""What bayesPop needs of a regional result, beyond what bayesTFR needs."""

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import Notes
from subtfr.base.periods import last_year_of
from subtfr.results.data import ResultData

_ITS_PRESENT_YEAR = 2020


def with_gaps_filled(history: Floats) -> Floats:
    """With straight lines, because bayesPop stops at a gap inside a region's past."""
    filled, times = history.copy(), np.arange(history.shape[1])
    gaps = _are_gaps(history)
    for region in np.flatnonzero(gaps.any(axis=1)):
        seen = np.isfinite(history[region])
        filled[region, gaps[region]] = np.interp(
            times[gaps[region]], times[seen], history[region, seen]
        )
    return filled


def with_gaps_restored(history: Floats, observed: Floats) -> Floats:
    return np.where(_are_gaps(observed), np.nan, history)


def _are_gaps(values: Floats) -> Bools:
    seen = np.isfinite(values)
    has_begun = np.logical_or.accumulate(seen, axis=1)
    goes_on = np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]
    gaps: Bools = has_begun & goes_on & ~seen
    return gaps


def how_to_call_bayespop(data: ResultData) -> Notes:
    """bayesPop counts the past back from its own present, and stops if ours is later."""
    notes, present = Notes(), last_year_of(int(data.years[0]), data.step)
    if present != _ITS_PRESENT_YEAR:
        is_whole = np.isfinite(with_gaps_filled(data.history)).all(axis=0)
        first = last_year_of(int(data.history_years[is_whole.argmax()]), data.step)
        start = first if data.step == 1 else first - 5
        notes.add(
            "If you use bayesPop, give it present.year = "
            f"{present}{', annual = TRUE' * (data.step == 1)}. With keep.vital.events, also give "
            f"start.year = {start} or later."
        )
    return notes
