"""Shifts some regions, so that their medians meet the TFR that the user assumes.

All trajectories of a region move alike, so its uncertainty stays. The shift grows along a straight
line from nothing at the present, and is halved every ten years after the last given year.
"""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.deferred import changed
from subtfr.base.notes import Note, NoteKind, Notes, listing
from subtfr.base.periods import period_name
from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments import reconciling
from subtfr.pipeline.plans import Plan

_HALF_LIFE = 10  # years
_PLAUSIBLE_FACTOR = 1.6  # between the assumption and the region's own median


def adjust(simulated: Simulated, plan: Plan) -> Simulated:
    if not plan.assumed:
        return simulated
    data, notes, shifts = plan.data, Notes(simulated.notes), {}
    years = data.years[data.present :]
    for region, wanted in plan.assumed.items():
        medians = np.median(simulated.trajectories[region], axis=1)
        shifts[region] = _shifts(wanted - medians, years)
        _describe(region, wanted, medians, plan, notes)

    def shift(block: slice, paths: Floats) -> None:
        for region, own in enumerate(paths, block.start):
            if region in shifts:
                own[1:] = np.maximum(own[1:] + shifts[region][1:, None], plan.options.min_tfr)

    shifted = replace(
        simulated,
        trajectories=changed(simulated.trajectories, shift, plan.options.threads),
        notes=tuple(notes),
    )
    return reconciling.around(list(shifts), shifted, plan) if plan.options.reconcile else shifted


def _shifts(gaps: Floats, years: np.ndarray) -> Floats:
    given = [0, *np.flatnonzero(np.isfinite(gaps))]
    shifts: Floats = np.interp(years, years[given], np.nan_to_num(gaps[given]))
    return np.asarray(shifts * 0.5 ** (np.maximum(years - years[given[-1]], 0) / _HALF_LIFE))


def _describe(region: int, wanted: Floats, medians: Floats, plan: Plan, notes: Notes) -> None:
    data, times = plan.data, np.flatnonzero(np.isfinite(wanted))
    periods = [period_name(int(year), data.step) for year in data.years[data.present :]]
    values = listing((f"{wanted[time]:.2f} in {periods[time]}" for time in times), len(times))
    name, factors = data.regions[region].name, np.abs(np.log(wanted / medians.clip(0.01))[times])
    said = f"{data.country}: the median TFR of {name} is an assumption, and no forecast: {values}."
    notes.append(Note(said, NoteKind.CAUTION))
    if factors.max() > np.log(_PLAUSIBLE_FACTOR):
        time = times[factors.argmax()]
        notes.warn(
            f"{data.country}: the assumed {wanted[time]:.2f} for {name} in {periods[time]} is far "
            f"from its own median of {medians[time]:.2f}. Check that value."
        )
