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
from subtfr.methods.scale_ar1.ratios import Ratios, lagged_sums, share_kept

LAG = 5


class Sums(NamedTuple):
    one_year: Floats
    five_years: Floats


class Fit(NamedTuple):
    phi: float
    sigma: float
    noise: float


def sums_of(countries: Sequence[Ratios]) -> Sums:
    return Sums(lagged_sums(countries, 1), lagged_sums(countries, LAG))


def fit_lags(sums: Sums, counts: Ints) -> Fit | None:
    """With each cluster taken so many times. None where no stationary AR(1) fits."""
    short, long = counts @ sums.one_year, counts @ sums.five_years
    kept = share_kept(long)
    if not 0 < kept < 1 or not short[0]:
        return None
    phi = kept ** (1 / LAG)
    equations = [[sum(phi ** (2 * j) for j in range(k)), 1 + phi ** (2 * k)] for k in (1, LAG)]
    errors = [_mean_square_error(short, phi), _mean_square_error(long, kept)]
    step_variance, noise_variance = np.linalg.solve(equations, errors).tolist()
    if noise_variance < 0:  # Steps that go on in one direction, and no noise to be seen.
        step_variance, noise_variance = errors[1] / equations[1][0], 0
    return (
        Fit(phi, math.sqrt(step_variance), math.sqrt(noise_variance)) if step_variance > 0 else None
    )


def _mean_square_error(sums: Floats, kept: float) -> float:
    count, _, _, now, both, later = sums.tolist()
    return float((later - 2 * kept * both + kept**2 * now) / count)
