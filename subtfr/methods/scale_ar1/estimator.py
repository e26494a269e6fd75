"""The estimator of phi and sigma in the paper's appendix A.1."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.base.periods import last_year_of, on_years
from subtfr.base.randomness import resampled_counts
from subtfr.base.threads import with_progress
from subtfr.national.data import NationalPaths, national_on_step
from subtfr.tables.regional import CountryTable

Countries = Sequence[tuple[CountryTable, NationalPaths]]
_FEWEST_POINTS = 20
_EDGE = 0.025
_MOSTLY_THE_RATIO = 0.7


class Points(NamedTuple):
    """One for each observed value that has an observed value before it."""

    tfr: Floats
    distance: Floats  # |ratio - 1|
    change: Floats  # |ratio - the ratio before|
    ratio: Floats
    cluster: Ints  # the country, or the region if there is one country


class Fit(NamedTuple):
    phi: float
    sigma: float
    tfr: float  # where the first curve is lowest
    distance: Floats  # the curves, at the points
    change: Floats


def estimate_for_use(countries: Countries, through: int, notes: Notes) -> tuple[float, float]:
    fit = checked_fit(ratio_points(countries, through, "regional"), notes)
    notes.add(
        f"Estimated phi = {fit.phi:.5f} and sigma = {fit.sigma:.5f} from the values to {through}."
    )
    return fit.phi, fit.sigma


def ratio_points(countries: Countries, through: int, axis: str) -> Points:
    parts = []
    for number, (table, paths) in enumerate(countries):
        years, values = national_on_step(paths, table.step, None)
        parent = on_years(values.mean(axis=1), years, table.years)
        observed = table.through(
            min(through, last_year_of(int(paths.years[0]), paths.step))
        ).observed
        ratios = observed / parent
        region, time = np.nonzero(np.isfinite(np.diff(ratios)))
        tfr = observed[region, time + 1] if axis == "regional" else parent[time + 1]
        now, before = ratios[region, time + 1], ratios[region, time]
        cluster = region if len(countries) == 1 else np.full(len(region), number)
        parts.append((tfr, np.abs(now - 1), np.abs(now - before), now, cluster))
    return Points(*map(np.concatenate, zip(*parts, strict=True)))


def loess_curve(x: Floats, y: Floats) -> Floats:
    """The fitted values of R's `loess(y ~ x)`: span 0.75, degree 2."""
    from skmisc.loess import loess

    model = loess(x, y, span=0.75, degree=2, trace_hat="approximate")
    model.fit()
    return np.array(model.outputs.fitted_values)


def _fit(points: Points) -> Fit | None:
    try:
        distance, change = (
            loess_curve(points.tfr, points.distance),
            loess_curve(points.tfr, points.change),
        )
    except ValueError:  # too few different values of TFR
        return None
    lowest = np.argmin(distance)
    if not 0 < change[lowest] < 2 * distance[lowest]:
        return None
    level_variance, change_variance = (
        math.pi / 2 * float(x[lowest]) ** 2 for x in (distance, change)
    )
    phi = 1 - change_variance / (2 * level_variance)
    sigma = math.sqrt(change_variance - (1 - phi) ** 2 * level_variance)
    return Fit(phi, sigma, float(points.tfr[lowest]), distance, change)


def checked_fit(points: Points, notes: Notes) -> Fit:
    if len(points.tfr) < _FEWEST_POINTS:
        raise InputError(
            f"Estimating phi and sigma needs at least {_FEWEST_POINTS} pairs of consecutive "
            f"values within the national history, and there are {len(points.tfr)}."
        )
    fit = _fit(points)
    if fit is None:
        raise InputError(
            "The loess curves give no usable phi and sigma on so few or so uneven values. "
            "Use the defaults, or try `subtfr estimate --axis national`."
        )
    if np.corrcoef(points.tfr, points.ratio)[0, 1] > _MOSTLY_THE_RATIO:
        notes.warn(
            "National TFR varies so little here that regional TFR is mostly the ratio itself, "
            "which makes phi too low. Use `subtfr estimate --axis national`, or the defaults."
        )
    low, high = np.quantile(points.tfr, [_EDGE, 1 - _EDGE])
    if not low < fit.tfr < high:
        notes.warn(
            f"The loess curve is lowest at the edge of the data (TFR {fit.tfr:.2f}), where it is "
            "least reliable. Look at the curves before you use this phi and sigma."
        )
    return fit


def bootstrap_intervals(points: Points, resamples: int, seed: int, notes: Notes) -> Floats:
    clusters, members = np.unique(points.cluster, return_inverse=True)
    counts = resampled_counts(len(clusters), resamples if len(clusters) > 1 else 0, seed)
    fits = [
        _fit(Points._make(np.repeat(column, own[members]) for column in points))
        for own in with_progress(counts, len(counts), "Bootstrap")
    ]
    estimates = [(fit.phi, fit.sigma) for fit in fits if fit]
    if len(estimates) < 0.95 * len(fits):
        notes.warn(
            f"Only {len(estimates)} of {len(fits)} resamples gave an estimate, "
            "so the intervals are too narrow."
        )
    return np.quantile(estimates, [0.025, 0.975], axis=0) if estimates else np.full((2, 2), np.nan)
