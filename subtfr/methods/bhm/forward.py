"""Projects all regions together, with correlated errors and the switch to Phase III."""

from collections.abc import Callable, Sequence

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.align import Aligned
from subtfr.methods.bhm.curve import CHANGE_OF_VARIANCE_YEAR
from subtfr.methods.bhm.parameters import Parameters, WorldErrors
from subtfr.methods.bhm.series import Series
from subtfr.methods.truncation import within
from subtfr.parallel import with_progress


class _State:
    """Region by trajectory, starting from each region's last observation."""

    def __init__(self, series: Sequence[Series], theta: Parameters) -> None:
        def column(values: Sequence[object]) -> Floats:
            return np.array(values)[:, None]

        seen = [np.flatnonzero(np.isfinite(one.tfr)) for one in series]
        pairs = list(zip(series, seen, strict=True))
        self.tfr = column([one.tfr[times[-1]] for one, times in pairs]) + 0 * theta.U
        self.lowest = column([np.nanmin(one.tfr) for one in series]) + 0 * theta.U
        before = column([one.tfr[times[-2:][0]] for one, times in pairs])
        self.recovering = column([one.phases.recovery is not None for one in series]) > 0
        self.recovering = self.recovering | (self.lowest <= theta.D4) & (self.tfr > before)
        self.is_first = column([one.phases.decline == times[-1] for one, times in pairs]) > 0
        has_error = column([times[-1] - 1 in one.decline.time for one, times in pairs])
        self.error = (self.tfr - before + theta.decrement(before)) * has_error


def project_regions(
    data: Aligned,
    series: Sequence[Series],
    theta: Parameters,
    world: WorldErrors,
    normals: Callable[[int], Floats],
    min_tfr: float,
) -> tuple[Floats, Floats]:
    """Trajectories and history. `normals(t)` gives the correlated draws of the step from t."""
    trajectories, history = np.empty(data.shape), data.observed.copy()
    state, last = _State(series, theta), data.last_observed()
    trajectories[:, 0] = state.tfr
    times = range(last.min(), len(data.years) - 1)
    for time in with_progress(times, len(times), f"Projecting {data.country}"):
        active = last <= time
        is_early = bool(data.years[time] < CHANGE_OF_VARIANCE_YEAR)
        _advance(state, active[:, None], is_early, theta, world, normals(time), min_tfr)
        trajectories[:, max(time + 1 - data.present, 0)] = state.tfr
        if time < data.present:
            history[active, time + 1] = np.median(state.tfr[active], axis=1)
    return trajectories, history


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
