"""The paper's eleven estimators of the correlation between regions' errors (appendix A.2).

`errors` always has the shape (period, region), with NaN where one is missing. An estimator returns
one correlation for all pairs, or a matrix (region, region). It gives NaN where it is undefined.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.threads import blocks

PRIOR_MEAN = 0.5
_SMALLEST_EIGENVALUE = 1e-6
_GRID_POINTS = 4000  # for the intraclass correlation
_QUADRATURE_NODES = 200  # for the correlation of one pair


class _PairSums(NamedTuple):
    """Matrices whose entry [r, s] is a sum over the periods that the regions r and s share."""

    periods: Floats  # how many there are
    errors: Floats  # of r's errors
    squares: Floats  # of r's squared errors
    products: Floats  # of r's errors times s's


def _pair_sums(errors: Floats) -> _PairSums:
    observed = np.isfinite(errors).astype(np.float64)
    values = np.nan_to_num(errors)
    return _PairSums(
        periods=observed.T @ observed,
        errors=values.T @ observed,
        squares=(values**2).T @ observed,
        products=values.T @ values,
    )


def _empirical(errors: Floats, *, centred: bool) -> Floats:
    """Return the correlation of each pair, truncated at 0. If `centred`, it is Pearson's."""
    sums = _pair_sums(errors)
    means = sums.errors / np.maximum(sums.periods, 1) if centred else 0.0
    variance = sums.squares - means * sums.errors
    variance[(sums.periods < 2) | (variance <= 1e-12 * sums.squares)] = np.nan
    return np.clip((sums.products - means * sums.errors.T) / np.sqrt(variance * variance.T), 0, 1)


def _off_diagonal(matrix: Floats) -> Floats:
    """Return the values above the diagonal that are not NaN."""
    values = matrix[np.triu_indices(len(matrix), 1)]
    return values[np.isfinite(values)]


def _standardised(errors: Floats) -> Floats:
    """Scale the errors so that the mean of all their squares is 1."""
    observed = errors[np.isfinite(errors)]
    return errors / np.sqrt(np.mean(observed**2)) if observed.any() else errors


def _average(errors: Floats, average: Callable[[Floats], np.floating]) -> float:
    """Return the mean or the median of the pairs' correlations (estimators 1 and 2)."""
    values = _off_diagonal(_empirical(errors, centred=True))
    return float(average(values)) if len(values) else np.nan


def _intraclass(errors: Floats, *, scaled: bool, mode: bool) -> float:
    """Return the posterior mean or mode of one correlation for all pairs (estimators 3 to 6).

    The errors have the known mean 0 and variance 1, and rho is uniform on [0, 1). With
    c = 1 + (n - 1) rho, a period with n errors e has the deviance

        (n - 1) log(1 - rho) + log(c) + (sum(e^2) - rho sum(e)^2 / c) / (1 - rho).
    """
    if scaled:
        errors = _standardised(errors)
    errors = errors[np.isfinite(errors).sum(axis=1) > 1]
    if not len(errors):
        return np.nan
    n = np.isfinite(errors).sum(axis=1)
    total = np.nansum(errors, axis=1)
    squares = np.nansum(errors**2, axis=1)
    rho = (np.arange(_GRID_POINTS)[:, None] + 0.5) / _GRID_POINTS
    c = 1 + (n - 1) * rho  # (grid point, period)
    deviance = (n - 1) * np.log1p(-rho) + np.log(c) + (squares - rho * total**2 / c) / (1 - rho)
    log_density = -deviance.sum(axis=1) / 2
    if mode:
        return float(rho[np.argmax(log_density), 0])
    return float(np.average(rho[:, 0], weights=np.exp(log_density - log_density.max())))


def _pooled(errors: Floats) -> float:
    """Return the mean product of two regions' errors, over the mean square (estimator 7)."""
    sums = _pair_sums(errors)
    product_count = _off_diagonal(sums.periods).sum()
    squares = np.trace(sums.squares)
    if not product_count or not squares:
        return np.nan
    mean_product = _off_diagonal(sums.products).sum() / product_count
    mean_square = squares / np.trace(sums.periods)
    return float(mean_product / mean_square)


def _shrunk(errors: Floats, *, centred: bool) -> Floats:
    """Return (n r + 0.5) / (n + 1) for each pair's correlation r (estimators 8 and 9).

    n is the mean number of errors that a region has.
    """
    n = np.isfinite(errors).sum(axis=0).mean()
    shrunk: Floats = (n * _empirical(errors, centred=centred) + PRIOR_MEAN) / (n + 1)
    return shrunk


def _pairwise_posterior_mean(errors: Floats, *, arcsine: bool) -> Floats:
    """Return each pair's posterior mean, as in Fosdick and Raftery (2014) (estimators 10 and 11).

    The prior on [0, 1) is uniform, or the arcsine prior. We integrate over the angle whose sine is
    rho, which tames the pole at 1. For n pairs of errors x and y, the log density of the angle is

        -m log(cos) - sum(x^2 + y^2) / (2 cos^2) + sum(x y) rho / cos^2,

    where m is n under the arcsine prior, and n - 1 under the uniform one.
    """
    sums = _pair_sums(_standardised(errors))
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    angles = (nodes + 1) * np.pi / 4
    rho, cosine = np.sin(angles), np.cos(angles)
    basis = np.array([-np.log(cosine), -0.5 / cosine**2, rho / cosine**2])  # (term, node)
    pairs = np.nonzero(np.triu(sums.periods, 1))
    terms = np.column_stack(  # (pair, term)
        [
            sums.periods[pairs] if arcsine else sums.periods[pairs] - 1,
            (sums.squares + sums.squares.T)[pairs],
            sums.products[pairs],
        ]
    )
    means = np.empty(len(terms))
    for block in blocks(len(terms), len(rho)):
        log_density = terms[block] @ basis
        # The density would underflow if its largest log were not taken off first.
        density = weights * np.exp(log_density - log_density.max(axis=1, keepdims=True))
        means[block] = density @ rho / density.sum(axis=1)
    matrix = np.full(sums.periods.shape, np.nan)
    matrix[pairs] = means
    matrix.T[pairs] = means
    return matrix


_ESTIMATORS: dict[int, Callable[[Floats], Floats | float]] = {
    1: partial(_average, average=np.mean),
    2: partial(_average, average=np.median),
    3: partial(_intraclass, scaled=False, mode=False),
    4: partial(_intraclass, scaled=False, mode=True),
    5: partial(_intraclass, scaled=True, mode=False),
    6: partial(_intraclass, scaled=True, mode=True),
    7: _pooled,
    8: partial(_shrunk, centred=True),
    9: partial(_shrunk, centred=False),
    10: partial(_pairwise_posterior_mean, arcsine=False),
    11: partial(_pairwise_posterior_mean, arcsine=True),
}


def estimate(errors: Floats, estimator: int) -> Floats | None:
    """Return a valid correlation matrix, or None if the errors say nothing about any pair.

    A pair whose correlation is undefined gets the mean of the other pairs.
    """
    size = errors.shape[1]
    matrix = np.broadcast_to(_ESTIMATORS[estimator](errors), (size, size))
    defined = _off_diagonal(matrix)
    if not len(defined):
        return None
    return repaired(np.where(np.isnan(matrix), defined.mean(), matrix))


def repaired(matrix: Floats) -> Floats:
    """Make a matrix symmetric and positive definite, with ones on its diagonal.

    Eigenvalues that are too small are raised.
    """
    matrix = _symmetric_with_unit_diagonal(matrix)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _SMALLEST_EIGENVALUE:
        return matrix
    factor = vectors * np.sqrt(np.maximum(values, _SMALLEST_EIGENVALUE))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return _symmetric_with_unit_diagonal(factor @ factor.T)


def _symmetric_with_unit_diagonal(matrix: Floats) -> Floats:
    result: Floats = (matrix + matrix.T) / 2
    np.fill_diagonal(result, 1)
    return result


def by_level(errors: Floats, is_high: Bools, estimator: int) -> tuple[Floats, Floats] | None:
    """Return the matrices for low and for high national TFR, or None if neither has data.

    `is_high` is by period. Where one level has no data, the other level's matrix serves.
    """
    if not estimator or errors.shape[1] == 1:
        return np.eye(errors.shape[1]), np.eye(errors.shape[1])
    low = estimate(errors[~is_high], estimator)
    high = estimate(errors[is_high], estimator)
    if low is None:
        return None if high is None else (high, high)
    if high is None:
        return low, low
    return low, high
