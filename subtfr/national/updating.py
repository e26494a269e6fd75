"""Joins national paths to the series that the user's table has."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags
from subtfr.base.periods import five_year_means, last_year_of, on_years, period_name
from subtfr.national.data import LOWEST_TFR, NationalPaths, national_on_step
from subtfr.national.origin import Basis
from subtfr.national.series import NationalSeries

_POOLED_STEPS = 5


def updated(paths: NationalPaths, series: NationalSeries, min_tfr: float) -> NationalPaths:
    """Moves each path to the last observed value. The correction fades over time, at the rate at
    which the paths forget their own past.

    For an AR(1), adding rho^(t - T) (observed - path at T) gives exactly the paths that start from
    the observed value. rho is read off the paths, step by step, so any median shift stays.
    """
    years, values = national_on_step(paths, series.step, None)
    last, observed = int(series.years[-1]), float(series.observed[-1])
    if not len(years) or last >= years[-1]:
        raise InputError(
            f"{series.country}: nothing to project. The table goes on to "
            f"{period_name(last, series.step)}, and the national run no further."
        )
    if last < years[0]:
        raise InputError(
            f"{series.country}: {flags.update_national} needs national paths that reach back to "
            f"{period_name(last, series.step)}."
        )
    future = values[years >= last]
    kept = kept_parts(future, _POOLED_STEPS)
    floor = max(min(min_tfr, future.min()), LOWEST_TFR)
    moved = np.maximum(future + kept[:, None] * (observed - future[0]), floor)
    moved[0] = observed

    past = np.arange(min(years[0], series.years[0]), last + 1, series.step)
    history = on_years(series.without_gaps(), series.years, past)
    history = np.where(np.isnan(history), on_years(np.median(values, axis=1), years, past), history)
    when = period_name(last, series.step)
    what = (
        f"the {series.basis}, {observed:.3f} in {when}, where the run had "
        f"{np.median(future[0]):.3f}"
    )
    return NationalPaths(
        paths.country,
        series.step,
        past,
        history,
        years[years >= last],
        moved,
        replace(series.added_to(paths.origin), updated=what),
        (
            *paths.notes,
            *series.notes,
            Note(f"{series.country}: the national paths go on from {what}."),
        ),
    )


def kept_parts(paths: Floats, pooled_steps: int = 1) -> Floats:
    """Return k(t), the part of a correction at the first time that the paths keep at each time.

    It is the product of their slopes up to t. `paths` has the shape (time, trajectory).
    """
    if len(paths) == 1:
        return np.ones(1)
    return np.asarray(np.cumprod([1, *_persistence(paths, pooled_steps)]).clip(0, 1))


def _persistence(paths: Floats, pooled_steps: int) -> Floats:
    """Return for each step the slope of the paths on their values before it.

    The first steps of a run have too little spread to show it, so each can be pooled with the
    next few. A single path keeps all.
    """
    centred = paths - paths.mean(axis=1, keepdims=True)
    window = np.ones(pooled_steps)
    variance, covariance = (
        np.convolve((centred[:-1] * later).mean(axis=1), window)[pooled_steps - 1 :]
        for later in (centred[:-1], centred[1:])
    )
    has_spread = np.flatnonzero(variance > 1e-12)
    if not len(has_spread):
        return np.ones(len(variance))
    slopes: Floats = np.interp(
        range(len(variance)), has_spread, covariance[has_spread] / variance[has_spread]
    )
    return slopes


def with_history(paths: NationalPaths, series: NationalSeries) -> NationalPaths:
    """Gives a scenario the years before its own. A mean of regions is scaled to join it."""
    years, values = _on_step(series, paths.step)
    first = paths.history_years[0]
    if not len(years) or years[0] >= first:
        return paths
    if series.basis != Basis.ROW and first in years:
        values = values * paths.history[0] / values[years == first]
    added = np.arange(years[0], first, paths.step)
    known = years < first
    earlier = np.interp(added, [*years[known], first], [*values[known], paths.history[0]])
    what = f"the {series.basis}, before {period_name(first, paths.step)}"
    return replace(
        paths,
        history_years=np.concatenate([added, paths.history_years]),
        history=np.concatenate([earlier, paths.history]),
        origin=replace(series.added_to(paths.origin), history=what),
        notes=(*paths.notes, Note(f"{series.country}: the national history is {what}.")),
    )


def _on_step(series: NationalSeries, step: int) -> tuple[Ints, Floats]:
    values = series.without_gaps()
    if step == series.step:
        return series.years, values
    if step == 5:
        labels, means, _ = five_year_means(values, series.years)
        return labels, means
    years = np.arange(series.years[0] - 2, series.years[-1] + 3)
    return years, np.interp(years, series.years, values)


def after_history(path: NationalPaths, series: NationalSeries) -> NationalPaths:
    """Put a known path after the observed series. A straight line joins the two."""
    last, step = int(series.years[-1]), series.step
    given, values = path.years, path.trajectories[:, 0]
    later = given > last_year_of(last, step)
    end = last_year_of(int(given[-1]), path.step)
    years = np.arange(last, end - last_year_of(0, step) + 1, step)
    if len(years) < 2:
        raise InputError(
            f"{series.country}: nothing to project. The table goes on to "
            f"{period_name(last, step)}, and the national path to {end}."
        )

    def at(wanted: Ints) -> Floats:
        return np.interp(
            wanted, np.append(last, given[later]), np.append(series.observed[-1], values[later])
        )

    averages_years = step > path.step
    future = (
        np.mean([at(years + offset) for offset in range(-2, 3)], axis=0)
        if averages_years
        else at(years)
    )
    future[0] = series.observed[-1]
    origin = replace(series.added_to(path.origin), history=f"the {series.basis}, {series.span()}")
    notes = (*path.notes, *series.notes)
    return NationalPaths(
        path.country,
        step,
        series.years,
        series.without_gaps(),
        years,
        future[:, None],
        origin,
        notes,
    )
