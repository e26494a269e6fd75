"""The estimator of phi and sigma in the paper's appendix A.1, from two loess curves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.methods.scale_ar1.ratios import Ratios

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


def ratio_points(countries: Sequence[Ratios], axis: str) -> Points:
    parts = []
    for own in countries:
        region, time = np.nonzero(np.isfinite(np.diff(own.values)))
        now, before = own.values[region, time + 1], own.values[region, time]
        tfr = own.observed[region, time + 1] if axis == "regional" else own.national[time + 1]
        parts.append((tfr, np.abs(now - 1), np.abs(now - before), now, own.clusters[region]))
    return Points(*map(np.concatenate, zip(*parts, strict=True)))


def loess_curve(x: Floats, y: Floats) -> Floats:
    """The fitted values of R's `loess(y ~ x)`: span 0.75, degree 2."""
    from skmisc.loess import loess

    model = loess(x, y, span=0.75, degree=2, trace_hat="approximate")
    model.fit()
    return np.array(model.outputs.fitted_values)


def fit_curves(points: Points) -> Fit | None:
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
    fit = fit_curves(points)
    if fit is None:
        raise InputError(
            "The loess curves give no usable phi and sigma on so few or so uneven values. "
            f"Use the defaults, or try {flags.axis(choice='national')}."
        )
    if np.corrcoef(points.tfr, points.ratio)[0, 1] > _MOSTLY_THE_RATIO:
        notes.warn(
            "National TFR varies so little here that regional TFR is mostly the ratio itself, "
            f"which makes phi too low. Use {flags.axis(choice='national')}, or the defaults."
        )
    low, high = np.quantile(points.tfr, [_EDGE, 1 - _EDGE])
    if not low < fit.tfr < high:
        notes.warn(
            f"The loess curve is lowest at the edge of the data (TFR {fit.tfr:.2f}), where it is "
            "least reliable. Look at the curves before you use this phi and sigma."
        )
    return fit


def resampled(points: Points, counts: Ints) -> tuple[float, float] | None:
    """With each cluster taken so many times."""
    fit = fit_curves(Points._make(np.repeat(column, counts[points.cluster]) for column in points))
    return fit and (fit.phi, fit.sigma)
