"""Projects units together, with correlated errors and the switch to Phase III."""

from collections.abc import Callable, Sequence

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.threads import with_progress
from subtfr.transition.curve import CHANGE_OF_VARIANCE_YEAR
from subtfr.transition.parameters import Parameters, WorldErrors
from subtfr.transition.series import UnitSeries
from subtfr.transition.truncation import within


class _State:
    """Unit by trajectory, starting from each unit's last observation."""

    def __init__(self, series: Sequence[UnitSeries], theta: Parameters) -> None:
        def column(values: Sequence[object]) -> Floats:
            return np.array(values)[:, None]

        seen = [np.flatnonzero(np.isfinite(one.tfr)) for one in series]
        pairs = list(zip(series, seen, strict=True))
        self.tfr = column([one.tfr[times[-1]] for one, times in pairs]) + 0 * theta.U
        lowest_ever = column([np.nanmin(one.tfr) for one in series])
        before = column([one.tfr[times[-2:][0]] for one, times in pairs])
        self.recovering = column([one.phases.recovery is not None for one in series]) > 0
        self.recovering = self.recovering | (lowest_ever <= theta.D4) & (self.tfr > before)
        # As in bayesTFR, only that first step looks at the whole history. A low of long ago does
        # not turn every later rise into the start of Phase III.
        self.lowest = self.tfr.copy()
        self.is_first = column([one.phases.decline == times[-1] for one, times in pairs]) > 0
        has_error = column([times[-1] - 1 in one.decline.time for one, times in pairs])
        self.error = (self.tfr - before + theta.decrement(before)) * has_error


def project_units(
    series: Sequence[UnitSeries],
    years: Ints,
    theta: Parameters,
    world: WorldErrors,
    normals: Callable[[int], Floats],
    min_tfr: float,
) -> tuple[Floats, Floats]:
    """Trajectories from the present on, and the medians of what was simulated up to it.

    The series end with the present, and `years` goes on to the end. `normals(t)` gives the draws
    of the step from t, unit by trajectory.
    """
    state, present = _State(series, theta), len(series[0].tfr) - 1
    last = np.array([np.flatnonzero(np.isfinite(one.tfr))[-1] for one in series])
    trajectories = np.empty((len(series), len(years) - present, state.tfr.shape[1]))
    trajectories[:, 0], imputed = state.tfr, np.full((len(series), present + 1), np.nan)
    times = range(last.min(), len(years) - 1)
    for time in with_progress(times, len(times), "Projecting"):
        active = last <= time
        is_early = bool(years[time] < CHANGE_OF_VARIANCE_YEAR)
        _advance(state, active[:, None], is_early, theta, world, normals(time), min_tfr)
        trajectories[:, max(time + 1 - present, 0)] = state.tfr
        if time < present:
            imputed[active, time + 1] = np.median(state.tfr[active], axis=1)
    return trajectories, imputed


def _advance(
    state: _State,
    active: Bools,
    is_early: bool,
    theta: Parameters,
    world: WorldErrors,
    z: Floats,
    min_tfr: float,
) -> None:
    declined = state.tfr - theta.decrement(state.tfr)
    error_mean, error_sd = world.decline_moments(state.tfr, state.error, state.is_first, is_early)
    mean = np.where(state.recovering, theta.recovered(state.tfr), declined + error_mean)
    sd = np.where(state.recovering, world.recovery_sd, error_sd)
    ceiling = np.where(state.recovering, np.inf, theta.U)
    drawn = mean + sd * within(z, (min_tfr - mean) / sd, (ceiling - mean) / sd)
    new = np.where(active, np.maximum(drawn, min_tfr), state.tfr)
    state.recovering |= (state.lowest <= theta.D4) & (new > state.tfr)
    state.error = np.where(active, new - declined, state.error)
    state.is_first = np.where(active, False, state.is_first)
    state.tfr, state.lowest = new, np.minimum(state.lowest, new)
