"""The candidates for a series' two variances, and how likely each one is."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.adaptive.constants import Constants

# A candidate is a point on each grid. The grids are logs of multiples of the constants' sds.
_STEPS, _NOISES = np.linspace(-1.8, 1.8, 7), np.linspace(-1.5, 3.75, 8)
_NOISE_SPREAD_OF_COUNTRIES, _NOISE_SPREADS_OF_REGIONS = 1.3, (0.5, 1.5)
# Regions move together, so however many there are, they count for at most 20.
_DEPENDENCE = 0.05
_TINY = 1e-300


def variances(step_sd: float, noise_sd: float) -> tuple[Floats, Floats]:
    """Each candidate's step variance q^2 and noise variance h^2."""
    step_factors = np.repeat(np.exp(_STEPS), len(_NOISES))
    noise_factors = np.tile(np.exp(_NOISES), len(_STEPS))
    return (step_sd * step_factors) ** 2, (noise_sd * noise_factors) ** 2


def weigh(scores: Floats, constants: Constants) -> Floats:
    """Each region's posterior over the candidates, under a prior that the other regions inform.

    A country is a centre on each grid and a spread of its regions' noise. Its regions' candidates
    are normal around those centres. `scores` are log-likelihoods, region by candidate.
    """
    likelihood = np.exp(scores - scores.max(axis=1, keepdims=True))
    likelihood = likelihood.reshape(-1, len(_STEPS), len(_NOISES))
    step_given_country = _around(_STEPS, constants.step_spread_of_regions)
    noise_given_country = np.vstack([_around(_NOISES, sd) for sd in _NOISE_SPREADS_OF_REGIONS])

    own_evidence = np.log(step_given_country @ likelihood @ noise_given_country.T + _TINY)
    others_evidence = own_evidence.sum(axis=0) - own_evidence
    discount = 1 + _DEPENDENCE * (len(scores) - 1)
    log_country = others_evidence / discount + _log_prior_of_countries(constants)
    country = np.exp(log_country - log_country.max(axis=(1, 2), keepdims=True))

    prior = step_given_country.T @ country @ noise_given_country
    posterior = (prior * likelihood).reshape(scores.shape) + _TINY
    chances: Floats = posterior / posterior.sum(axis=1, keepdims=True)
    return chances


def _log_prior_of_countries(constants: Constants) -> Floats:
    step_z = _STEPS[:, None] / constants.step_spread_of_countries
    noise_z = np.tile(_NOISES, len(_NOISE_SPREADS_OF_REGIONS)) / _NOISE_SPREAD_OF_COUNTRIES
    return -(step_z**2 + noise_z**2) / 2


def _around(grid: Floats, sd: float) -> Floats:
    """Row i is a normal distribution on the grid, centred on its point i."""
    density = np.exp(-0.5 * ((grid[:, None] - grid) / sd) ** 2)
    chances: Floats = density / density.sum(axis=1, keepdims=True)
    return chances


def draw(chances: Floats, count: int, rng: np.random.Generator) -> Ints:
    return np.searchsorted(np.cumsum(chances)[:-1], rng.random(count))
