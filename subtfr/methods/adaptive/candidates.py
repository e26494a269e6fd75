"""The candidates for a series' two variances, and how likely each one is."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.adaptive.constants import AdaptiveConstants

# A candidate is a point on each of two grids. A point is the log of a factor, which multiplies the
# step sd or the noise sd of the constants.
_STEP_GRID = np.linspace(-1.8, 1.8, 7)
_NOISE_GRID = np.linspace(-1.5, 3.75, 8)
# The sd of the log of the noise sd: between countries, and two choices for it within a country.
_NOISE_SPREAD_OF_COUNTRIES = 1.3
_NOISE_SPREADS_OF_REGIONS = (0.5, 1.5)
# Regions move together, so however many there are, they count for at most 1 / 0.05 = 20.
_DEPENDENCE = 0.05
_TINY = 1e-300  # It keeps a probability above 0.


def variances(step_sd: float, noise_sd: float) -> tuple[Floats, Floats]:
    """Return the step variance q^2 and the noise variance h^2 of each candidate."""
    step_factors = np.repeat(np.exp(_STEP_GRID), len(_NOISE_GRID))
    noise_factors = np.tile(np.exp(_NOISE_GRID), len(_STEP_GRID))
    return (step_sd * step_factors) ** 2, (noise_sd * noise_factors) ** 2


def weigh(scores: Floats, constants: AdaptiveConstants) -> Floats:
    """Return each region's posterior probabilities of the candidates.

    `scores` are log-likelihoods. They and the result have the shape (region, candidate).

    A country has a centre on each grid, and a spread of its regions' noise. Its regions' candidates
    are normal around those centres. For each region, the other regions give the probabilities of
    the country's centres and spread, and so the region's prior. See docs/adaptive.md.
    """
    likelihood = np.exp(scores - scores.max(axis=1, keepdims=True))
    likelihood = likelihood.reshape(-1, len(_STEP_GRID), len(_NOISE_GRID))
    step_given_country = _normals_on_grid(_STEP_GRID, constants.step_spread_of_regions)
    noise_given_country = np.vstack(
        [_normals_on_grid(_NOISE_GRID, sd) for sd in _NOISE_SPREADS_OF_REGIONS]
    )

    # These have the shape (region, centre of the steps, centre and spread of the noise).
    region_evidence = np.log(step_given_country @ likelihood @ noise_given_country.T + _TINY)
    others_evidence = region_evidence.sum(axis=0) - region_evidence
    discount = 1 + _DEPENDENCE * (len(scores) - 1)
    log_country = others_evidence / discount + _log_prior_of_countries(constants)
    country = np.exp(log_country - log_country.max(axis=(1, 2), keepdims=True))

    prior = step_given_country.T @ country @ noise_given_country
    posterior = (prior * likelihood).reshape(scores.shape) + _TINY
    probabilities: Floats = posterior / posterior.sum(axis=1, keepdims=True)
    return probabilities


def _log_prior_of_countries(constants: AdaptiveConstants) -> Floats:
    """Return the log prior, as (centre of the steps, centre and spread of the noise)."""
    step_z = _STEP_GRID[:, None] / constants.step_spread_of_countries
    noise_z = np.tile(_NOISE_GRID, len(_NOISE_SPREADS_OF_REGIONS)) / _NOISE_SPREAD_OF_COUNTRIES
    return -(step_z**2 + noise_z**2) / 2


def _normals_on_grid(grid: Floats, sd: float) -> Floats:
    """Return a matrix whose row i is a normal distribution on the grid, centred on point i."""
    density = np.exp(-0.5 * ((grid[:, None] - grid) / sd) ** 2)
    probabilities: Floats = density / density.sum(axis=1, keepdims=True)
    return probabilities


def draw(probabilities: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Draw `count` candidates with these probabilities, and return their positions."""
    return np.searchsorted(np.cumsum(probabilities)[:-1], rng.random(count))
