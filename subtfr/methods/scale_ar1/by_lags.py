"""The estimator of phi and sigma for annual data, which sampling noise does not bias.

A ratio is taken to be an AR(1) plus noise of variance h^2. phi^5 is the share of their distance
from 1 that the ratios kept over five years. The mean square error of a forecast k years ahead is

    sigma^2 (1 + phi^2 + ... + phi^(2k - 2)) + h^2 (1 + phi^(2k)),

and those for one and five years give sigma and h.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.scale_ar1.ratios import (
    COUNT,
    LATER_LATER,
    NOW_LATER,
    NOW_NOW,
    Ratios,
    lagged_sums,
    share_kept,
)

LAG = 5


class LagSums(NamedTuple):
    """The `lagged_sums` for the two lags, each with the shape (cluster, column)."""

    one_year: Floats
    five_years: Floats


class LagFit(NamedTuple):
    """The estimates from annual data."""

    phi: float
    sigma: float
    noise: float  # h, the sd of the sampling noise


def lag_sums(countries: Sequence[Ratios]) -> LagSums:
    return LagSums(lagged_sums(countries, 1), lagged_sums(countries, LAG))


def fit_lags(sums: LagSums, counts: Ints) -> LagFit | None:
    """Fit with each cluster taken `counts` times. Return None if no stationary AR(1) fits."""
    one_year = counts @ sums.one_year
    five_years = counts @ sums.five_years
    kept = share_kept(five_years)
    if not 0 < kept < 1 or not one_year[COUNT]:
        return None
    phi = kept ** (1 / LAG)
    one_year_error = _mean_square_error(one_year, phi)
    five_year_error = _mean_square_error(five_years, kept)
    step_variance, noise_variance = np.linalg.solve(
        [_factors(phi, 1), _factors(phi, LAG)], [one_year_error, five_year_error]
    ).tolist()
    if noise_variance < 0:  # The steps go on in one direction, and no noise can be seen.
        step_factor, _ = _factors(phi, LAG)
        step_variance = five_year_error / step_factor
        noise_variance = 0
    if step_variance > 0:
        return LagFit(phi, math.sqrt(step_variance), math.sqrt(noise_variance))
    return None


def _factors(phi: float, years: int) -> tuple[float, float]:
    """Return what multiplies sigma^2 and h^2 in the mean square error so many years ahead."""
    return sum(phi ** (2 * year) for year in range(years)), 1 + phi ** (2 * years)


def _mean_square_error(sums: Floats, kept: float) -> float:
    """Return the mean of (later - kept * now)^2."""
    squares = sums[LATER_LATER] - 2 * kept * sums[NOW_LATER] + kept**2 * sums[NOW_NOW]
    return float(squares / sums[COUNT])
