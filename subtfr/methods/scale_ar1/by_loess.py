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
_SHARE_AT_EDGE = 0.025  # of the points, at each end of the curve
_HIGHEST_CORRELATION = 0.7  # between the TFR on the axis and the ratio


class Points(NamedTuple):
    """The points of the curves: one for each observed value that follows another."""

    tfr: Floats
    distance: Floats  # |ratio - 1|
    change: Floats  # |ratio - the ratio before|
    ratio: Floats
    cluster: Ints  # the country, or the region if there is one country


class LoessFit(NamedTuple):
    """The estimates from five-year data, and the two curves that they were read from."""

    phi: float
    sigma: float
    tfr: float  # where the first curve is lowest
    distance: Floats  # the curves, at the points
    change: Floats


def ratio_points(countries: Sequence[Ratios], axis: str) -> Points:
    """Return the points of all countries. `axis` says whether TFR is regional or national."""
    by_country = []
    for country in countries:
        region, time = np.nonzero(np.isfinite(np.diff(country.values)))
        before = country.values[region, time]
        now = country.values[region, time + 1]
        if axis == "regional":
            tfr = country.observed[region, time + 1]
        else:
            tfr = country.national[time + 1]
        clusters = country.clusters[region]
        by_country.append(Points(tfr, np.abs(now - 1), np.abs(now - before), now, clusters))
    return Points._make(np.concatenate(column) for column in zip(*by_country, strict=True))


def loess_curve(x: Floats, y: Floats) -> Floats:
    """Return the fitted values of R's `loess(y ~ x)`, which has span 0.75 and degree 2."""
    from skmisc.loess import loess

    model = loess(x, y, span=0.75, degree=2, trace_hat="approximate")
    model.fit()
    return np.array(model.outputs.fitted_values)


def fit_curves(points: Points) -> LoessFit | None:
    """Read phi and sigma off the curves where the distance is lowest. Return None if that fails.

    A normal with mean 0 has the variance pi / 2 times its squared mean size. So the two curves give
    the variances V of ratio - 1 and W of its change, and for a stationary AR(1)

        phi = 1 - W / (2 V),    sigma^2 = W - (1 - phi)^2 V.
    """
    try:
        distance = loess_curve(points.tfr, points.distance)
        change = loess_curve(points.tfr, points.change)
    except ValueError:  # too few different values of TFR
        return None
    lowest = np.argmin(distance)
    if not 0 < change[lowest] < 2 * distance[lowest]:
        return None
    level_variance = math.pi / 2 * float(distance[lowest]) ** 2
    change_variance = math.pi / 2 * float(change[lowest]) ** 2
    phi = 1 - change_variance / (2 * level_variance)
    sigma = math.sqrt(change_variance - (1 - phi) ** 2 * level_variance)
    return LoessFit(phi, sigma, float(points.tfr[lowest]), distance, change)


def checked_fit(points: Points, notes: Notes) -> LoessFit:
    """Fit the curves. Refuse too few points, and warn where the estimate is doubtful."""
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
    if np.corrcoef(points.tfr, points.ratio)[0, 1] > _HIGHEST_CORRELATION:
        notes.warn(
            "National TFR varies so little here that regional TFR is mostly the ratio itself, "
            f"which makes phi too low. Use {flags.axis(choice='national')}, or the defaults."
        )
    low, high = np.quantile(points.tfr, [_SHARE_AT_EDGE, 1 - _SHARE_AT_EDGE])
    if not low < fit.tfr < high:
        notes.warn(
            f"The loess curve is lowest at the edge of the data (TFR {fit.tfr:.2f}), where it is "
            "least reliable. Look at the curves before you use this phi and sigma."
        )
    return fit


def resampled(points: Points, counts: Ints) -> tuple[float, float] | None:
    """Return phi and sigma with each cluster taken `counts` times, or None if the fit fails."""
    repeats = counts[points.cluster]
    fit = fit_curves(Points._make(np.repeat(column, repeats) for column in points))
    return None if fit is None else (fit.phi, fit.sigma)
