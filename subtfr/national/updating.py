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

_POOLED_STEPS = 5  # for the slope of one step; see `_slopes`


def updated(paths: NationalPaths, series: NationalSeries, min_tfr: float) -> NationalPaths:
    """Move each path to the last observed value, with a correction that fades over time.

        path'(t) = path(t) + k(t) (observed - path(T))

    T is the last observed time. For an AR(1) and k(t) = rho^(t - T), that gives exactly the paths
    that start from the observed value. We read k off the paths, so any median shift stays.
    """
    years, values = national_on_step(paths, series.step, None)
    last = int(series.years[-1])
    observed = float(series.observed[-1])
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
    history_of_run = on_years(np.median(values, axis=1), years, past)
    history = np.where(np.isnan(history), history_of_run, history)
    when = period_name(last, series.step)
    description = (
        f"the {series.basis}, {observed:.3f} in {when}, where the run had "
        f"{np.median(future[0]):.3f}"
    )
    return NationalPaths(
        paths.country,
        series.step,
        history_years=past,
        history=history,
        years=years[years >= last],
        trajectories=moved,
        origin=replace(series.added_to(paths.origin), updated=description),
        notes=(
            *paths.notes,
            *series.notes,
            Note(f"{series.country}: the national paths go on from {description}."),
        ),
    )


def kept_parts(paths: Floats, pooled_steps: int = 1) -> Floats:
    """Return k(t), the part of a correction at the first time that the paths keep at each time.

    It is the product of their slopes up to t. `paths` has the shape (time, trajectory).
    """
    if len(paths) == 1:
        return np.ones(1)
    return np.asarray(np.cumprod([1, *_slopes(paths, pooled_steps)]).clip(0, 1))


def _slopes(paths: Floats, pooled_steps: int) -> Floats:
    """Return for each step the slope of the paths on their values before it.

    The first steps of a run have too little spread to show it, so each can be pooled with the
    next few. If the paths never differ, every slope is 1.
    """
    centred = paths - paths.mean(axis=1, keepdims=True)

    def pooled(products: Floats) -> Floats:
        """Return the mean over trajectories, summed over each step and those that follow it."""
        return np.convolve(products.mean(axis=1), np.ones(pooled_steps))[pooled_steps - 1 :]

    variance = pooled(centred[:-1] * centred[:-1])
    covariance = pooled(centred[:-1] * centred[1:])
    has_spread = np.flatnonzero(variance > 1e-12)
    if not len(has_spread):
        return np.ones(len(variance))
    slopes: Floats = np.interp(
        range(len(variance)), has_spread, covariance[has_spread] / variance[has_spread]
    )
    return slopes


def with_history(paths: NationalPaths, series: NationalSeries) -> NationalPaths:
    """Put the observed series before a scenario. A mean of regions is scaled to join it."""
    years, values = _on_step(series, paths.step)
    first = paths.history_years[0]
    if not len(years) or years[0] >= first:
        return paths
    if series.basis != Basis.ROW and first in years:
        values = values * paths.history[0] / values[years == first]
    earlier_years = np.arange(years[0], first, paths.step)
    is_earlier = years < first
    earlier = np.interp(
        earlier_years, [*years[is_earlier], first], [*values[is_earlier], paths.history[0]]
    )
    description = f"the {series.basis}, before {period_name(first, paths.step)}"
    return replace(
        paths,
        history_years=np.concatenate([earlier_years, paths.history_years]),
        history=np.concatenate([earlier, paths.history]),
        origin=replace(series.added_to(paths.origin), history=description),
        notes=(*paths.notes, Note(f"{series.country}: the national history is {description}.")),
    )


def _on_step(series: NationalSeries, step: int) -> tuple[Ints, Floats]:
    """Return the years and the values of the series, averaged or interpolated to this step."""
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
    step = series.step
    last = int(series.years[-1])
    end = last_year_of(int(path.years[-1]), path.step)
    years_after_label = last_year_of(0, step)  # 2 for a five-year period, and 0 for a single year
    years = np.arange(last, end - years_after_label + 1, step)
    if len(years) < 2:
        raise InputError(
            f"{series.country}: nothing to project. The table goes on to "
            f"{period_name(last, step)}, and the national path to {end}."
        )
    is_later = path.years > last_year_of(last, step)
    known_years = np.append(last, path.years[is_later])
    known_values = np.append(series.observed[-1], path.trajectories[is_later, 0])
    if step > path.step:  # A five-year period is the mean of the years around its label.
        single_years = [
            np.interp(years + offset, known_years, known_values) for offset in range(-2, 3)
        ]
        future = np.mean(single_years, axis=0)
    else:
        future = np.interp(years, known_years, known_values)
    future[0] = series.observed[-1]
    origin = replace(series.added_to(path.origin), history=f"the {series.basis}, {series.span()}")
    return NationalPaths(
        path.country,
        step,
        history_years=series.years,
        history=series.without_gaps(),
        years=years,
        trajectories=future[:, None],
        origin=origin,
        notes=(*path.notes, *series.notes),
    )
