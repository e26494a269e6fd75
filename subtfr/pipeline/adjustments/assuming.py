"""Shifts some regions, so that their medians meet the TFR that the user assumes.

All trajectories of a region move alike, so its uncertainty stays. The shift grows along a straight
line from nothing at the present, and is halved every ten years after the last given year.
"""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.deferred import changed
from subtfr.base.notes import Note, NoteKind, Notes, listing
from subtfr.base.periods import period_name
from subtfr.methods.base import Simulated
from subtfr.pipeline.adjustments import reconciling
from subtfr.pipeline.plans import Plan
from subtfr.results.record import ASSUMED_SHIFTS

_HALF_LIFE = 10  # years
_PLAUSIBLE_FACTOR = 1.6  # between the assumption and the region's projected median


def adjust(simulated: Simulated, plan: Plan) -> Simulated:
    """Shift the regions that have an assumption. If reconciled, the others make up for it."""
    if not plan.assumed:
        return simulated
    notes = Notes(simulated.notes)
    years = plan.data.years[plan.data.present :]
    shifts = {}
    for region, assumed in plan.assumed.items():
        medians = np.median(simulated.trajectories[region], axis=1)
        shifts[region] = shifts_for(assumed - medians, years)
        _describe(region, assumed, medians, plan, notes)

    def shift(block: slice, paths: Floats) -> None:
        # Each region's future has the shape (time, trajectory). The present stays as it is.
        for region, future in enumerate(paths[:, 1:], block.start):
            if region in shifts:
                future[:] = np.maximum(future + shifts[region][1:, None], plan.options.min_tfr)

    trajectories = changed(simulated.trajectories, shift, plan.options.threads)
    parameters = simulated.parameters | {ASSUMED_SHIFTS: _for_the_record(shifts, years, plan)}
    shifted = replace(
        simulated, trajectories=trajectories, parameters=parameters, notes=tuple(notes)
    )
    if plan.options.reconcile:
        return reconciling.around(list(shifts), shifted, plan)
    return shifted


def shifts_for(gaps: Floats, years: Ints) -> Floats:
    """Return a region's shift in each of the `years`, which start with the present.

    `gaps` is the assumed TFR minus the median, and NaN where nothing is assumed. The shift is 0 at
    the present, and goes from gap to gap along straight lines. After the last one,

        shift = last gap * 0.5 ** (years since the last gap / 10)
    """
    given_times = [0, *np.flatnonzero(np.isfinite(gaps))]
    along_lines = np.interp(years, years[given_times], np.nan_to_num(gaps[given_times]))
    years_since_last = np.maximum(years - years[given_times[-1]], 0)
    shifts: Floats = along_lines * 0.5 ** (years_since_last / _HALF_LIFE)
    return shifts


def _for_the_record(
    shifts: dict[int, Floats], years: Ints, plan: Plan
) -> dict[str, dict[str, float]]:
    """Return the shifts of the assumed periods. A comparison with the next round needs them."""
    recorded = {}
    for region, assumed in (plan.assumed or {}).items():
        recorded[str(plan.data.regions[region].code)] = {
            period_name(int(years[time]), plan.data.step): float(shifts[region][time])
            for time in np.flatnonzero(np.isfinite(assumed))
        }
    return recorded


def _describe(region: int, assumed: Floats, medians: Floats, plan: Plan, notes: Notes) -> None:
    """Add a caution that the region's median is assumed, and warn if a value is implausible."""
    data = plan.data
    name = data.regions[region].name
    periods = [period_name(int(year), data.step) for year in data.years[data.present :]]
    times = np.flatnonzero(np.isfinite(assumed))
    values = listing((f"{assumed[time]:.2f} in {periods[time]}" for time in times), len(times))
    text = f"{data.country}: the median TFR of {name} is an assumption, and no forecast: {values}."
    notes.append(Note(text, NoteKind.CAUTION))

    log_factors = np.abs(np.log(assumed / medians.clip(0.01))[times])  # A median may be 0.
    if log_factors.max() > np.log(_PLAUSIBLE_FACTOR):
        time = times[log_factors.argmax()]
        notes.warn(
            f"{data.country}: the assumed {assumed[time]:.2f} for {name} in {periods[time]} is far "
            f"from its own median of {medians[time]:.2f}. Check that value."
        )
