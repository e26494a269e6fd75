"""Projects units together, with correlated errors and the switch to Phase III."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.threads import with_progress
from subtfr.transition.curve import CHANGE_OF_VARIANCE_YEAR
from subtfr.transition.parameters import Parameters, WorldErrors
from subtfr.transition.series import UnitSeries
from subtfr.transition.truncation import within


class _State:
    """What the next step of each path depends on. It starts at each unit's last observation.

    The arrays have the shape (unit, trajectory), or (unit, 1) while all trajectories agree.
    """

    def __init__(self, series: Sequence[UnitSeries], theta: Parameters) -> None:
        def by_unit(values: Sequence[object]) -> Any:
            return np.array(values)[:, None]

        last_tfr = by_unit([unit.tfr[unit.last_time] for unit in series])
        tfr_before = by_unit([_value_before_last(unit) for unit in series])
        self.tfr: Floats = np.broadcast_to(last_tfr, theta.U.shape).copy()

        # A path enters Phase III when it rises after it has been at or below D4. As in bayesTFR,
        # only this first test looks at the whole history. A low of long ago does not turn every
        # later rise into the start of Phase III.
        lowest_ever = by_unit([np.nanmin(unit.tfr) for unit in series])
        has_turned = (lowest_ever <= theta.D4) & (self.tfr > tfr_before)
        was_recovering = by_unit([unit.phases.recovery is not None for unit in series])
        self.recovering: Bools = was_recovering | has_turned
        self.lowest = self.tfr.copy()

        # Phase II's next error depends on whether it is the first, and on the error before it.
        self.is_first = by_unit([unit.phases.decline == unit.last_time for unit in series])
        has_error = by_unit([unit.last_time - 1 in unit.decline.time for unit in series])
        self.error = np.where(has_error, self.tfr - tfr_before + theta.decrement(tfr_before), 0.0)


def _value_before_last(unit: UnitSeries) -> float:
    """Return the observed value before the last one, or the last one if it is alone."""
    values = unit.tfr[np.isfinite(unit.tfr)]
    return float(values[-2] if len(values) > 1 else values[-1])


def project_units(
    series: Sequence[UnitSeries],
    years: Ints,
    theta: Parameters,
    world: WorldErrors,
    normals: Callable[[int], Floats],
    min_tfr: float,
) -> tuple[Floats, Floats]:
    """Return the trajectories from the present on, and the medians of what was simulated up to it.

    The trajectories have the shape (unit, time, trajectory). The medians have the shape
    (unit, time), and are NaN up to a unit's last observation.

    The series end with the present, and `years` goes on to the end. `normals(time)` gives the
    standard normals for the step from that time, with the shape (unit, trajectory).
    """
    state = _State(series, theta)
    present = len(series[0].tfr) - 1
    last_times = np.array([unit.last_time for unit in series])
    trajectories = np.empty((len(series), len(years) - present, state.tfr.shape[1]))
    trajectories[:, 0] = state.tfr
    imputed = np.full((len(series), present + 1), np.nan)
    times = range(last_times.min(), len(years) - 1)
    for time in with_progress(times, len(times), "Projecting"):
        active = last_times <= time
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
    """Move the `active` units one step on. A path stays above `min_tfr`, and in Phase II below U.

    Phase II:   f(t+1) = f(t) - decrement(f(t)) + error
    Phase III:  f(t+1) = mu + rho (f(t) - mu) + error
    """
    declined = state.tfr - theta.decrement(state.tfr)
    error_mean, error_sd = world.decline_moments(state.tfr, state.error, state.is_first, is_early)
    mean = np.where(state.recovering, theta.recovered(state.tfr), declined + error_mean)
    sd = np.where(state.recovering, world.recovery_sd, error_sd)
    ceiling = np.where(state.recovering, np.inf, theta.U)
    drawn = mean + sd * within(z, (min_tfr - mean) / sd, (ceiling - mean) / sd)
    next_tfr = np.where(active, np.maximum(drawn, min_tfr), state.tfr)

    state.recovering |= (state.lowest <= theta.D4) & (next_tfr > state.tfr)
    state.error = np.where(active, next_tfr - declined, state.error)
    state.is_first = np.where(active, False, state.is_first)
    state.lowest = np.minimum(state.lowest, next_tfr)
    state.tfr = next_tfr
