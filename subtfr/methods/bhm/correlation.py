"""The paper's eleven estimators of the correlation between regions' errors (appendix A.2).

Errors are period by region, with NaN where missing. An estimator gives NaN where it is undefined.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.threads import blocks

PRIOR_MEAN = 0.5
_SMALLEST_EIGENVALUE = 1e-6


class _PairSums(NamedTuple):
    """Over the periods that regions r and s share; [r, s] sums r's errors."""

    periods: Floats
    errors: Floats
    squares: Floats
    products: Floats


def _pair_sums(errors: Floats) -> _PairSums:
    seen, e = np.isfinite(errors).astype(np.float64), np.nan_to_num(errors)
    return _PairSums(seen.T @ seen, e.T @ seen, (e**2).T @ seen, e.T @ e)


def _empirical(errors: Floats, *, centred: bool) -> Floats:
    """Pairwise correlations, truncated at 0."""
    sums = _pair_sums(errors)
    means = sums.errors / np.maximum(sums.periods, 1) * centred
    variance = sums.squares - means * sums.errors
    variance[(sums.periods < 2) | (variance <= 1e-12 * sums.squares)] = np.nan
    return np.clip((sums.products - means * sums.errors.T) / np.sqrt(variance * variance.T), 0, 1)


def _off_diagonal(matrix: Floats) -> Floats:
    values = matrix[np.triu_indices(len(matrix), 1)]
    return values[np.isfinite(values)]


def _standardised(errors: Floats) -> Floats:
    seen = errors[np.isfinite(errors)]
    return errors / np.sqrt(np.mean(seen**2)) if seen.any() else errors


def _average(errors: Floats, average: Callable[[Floats], np.floating]) -> float:
    values = _off_diagonal(_empirical(errors, centred=True))
    return float(average(values)) if len(values) else np.nan


def _intraclass(errors: Floats, *, scaled: bool, mode: bool) -> float:
    """One correlation for all pairs, with known mean 0 and variance 1, and a uniform prior."""
    errors = _standardised(errors) if scaled else errors
    errors = errors[np.isfinite(errors).sum(axis=1) > 1]
    if not len(errors):
        return np.nan
    n, total, squares = np.isfinite(errors).sum(1), np.nansum(errors, 1), np.nansum(errors**2, 1)
    rho = (np.arange(4000)[:, None] + 0.5) / 4000
    common = 1 + (n - 1) * rho
    deviance = (
        (n - 1) * np.log1p(-rho) + np.log(common) + (squares - rho * total**2 / common) / (1 - rho)
    )
    log_density = -deviance.sum(axis=1) / 2
    if mode:
        return float(rho[np.argmax(log_density), 0])
    return float(np.average(rho[:, 0], weights=np.exp(log_density - log_density.max())))


def _pooled(errors: Floats) -> float:
    sums = _pair_sums(errors)
    pairs, variance = _off_diagonal(sums.periods).sum(), np.trace(sums.squares)
    if not pairs or not variance:
        return np.nan
    return float(_off_diagonal(sums.products).sum() / pairs / (variance / np.trace(sums.periods)))


def _shrunk(errors: Floats, *, centred: bool) -> Floats:
    """The data count n times, for n errors per region, and the prior mean once."""
    n = np.isfinite(errors).sum(axis=0).mean()
    shrunk: Floats = (n * _empirical(errors, centred=centred) + PRIOR_MEAN) / (n + 1)
    return shrunk


def _pairwise_posterior_mean(errors: Floats, *, arcsine: bool) -> Floats:
    """Fosdick and Raftery (2014), in logs against underflow. rho = sin(angle) tames the pole."""
    sums = _pair_sums(_standardised(errors))
    nodes, weights = np.polynomial.legendre.leggauss(200)
    rho, cosine = np.sin((nodes + 1) * np.pi / 4), np.cos((nodes + 1) * np.pi / 4)
    basis = np.array([-np.log(cosine), -0.5 / cosine**2, rho / cosine**2])
    pairs = np.nonzero(np.triu(sums.periods, 1))
    terms = np.column_stack(
        [
            sums.periods[pairs] + arcsine - 1,
            (sums.squares + sums.squares.T)[pairs],
            sums.products[pairs],
        ]
    )
    means = np.empty(len(terms))
    for block in blocks(len(terms), len(rho)):
        log_density = terms[block] @ basis
        density = weights * np.exp(log_density - log_density.max(axis=1, keepdims=True))
        means[block] = density @ rho / density.sum(axis=1)
    matrix = np.full(sums.periods.shape, np.nan)
    matrix[pairs] = matrix[pairs[::-1]] = means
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
    """A valid correlation matrix, or None if the errors say nothing about any pair."""
    size = errors.shape[1]
    matrix = np.broadcast_to(_ESTIMATORS[estimator](errors), (size, size))
    defined = _off_diagonal(matrix)
    return repaired(np.where(np.isnan(matrix), defined.mean(), matrix)) if len(defined) else None


def repaired(matrix: Floats) -> Floats:
    """Symmetric and positive definite with a unit diagonal, by raising eigenvalues if need be."""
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
    """The matrices for low and for high national TFR. Where one has no data, the other serves."""
    if not estimator or errors.shape[1] == 1:
        return np.eye(errors.shape[1]), np.eye(errors.shape[1])
    low, high = (estimate(errors[is_high == level], estimator) for level in (False, True))
    low = high if low is None else low
    return None if low is None else (low, low if high is None else high)
