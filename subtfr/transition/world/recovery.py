"""The compiled sampler of Phase III, for all countries and the world.

The countries' mu and rho are integrated out when the world's mean and sd of them are drawn. A
plain Gibbs sampler would stick wherever that sd is small.
"""

import math

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.transition.compiling import compiled, normal_cdf
from subtfr.transition.sampler import draw_given, evidence_on_mu, evidence_on_rho
from subtfr.transition.world.priors import WorldPriors

_MU, _RHO = 0, 1  # a country's two parameters
# The world has five: the mean and the sd of mu, the mean and the sd of rho, and the error's sd.
_SIGMA = 4


@compiled
def _log_mass(mean: float, sd: float, top: float) -> float:
    """Return the log probability that a normal lies in (0, top), from the more precise tail."""
    low, high = -mean / sd, (top - mean) / sd
    mass = normal_cdf(-low) - normal_cdf(-high) if low > 0 else normal_cdf(high) - normal_cdf(low)
    return math.log(max(mass, 1e-300))


@compiled
def _log_marginal(evidence: Floats, mean: float, sd: float, top: float) -> float:
    """Return the log likelihood of the world's mean and sd of one parameter, up to a constant.

    The countries' values are integrated out under their prior, a normal truncated to (0, top).
    `evidence` has a row for each country, as `sampler.evidence_on_mu` returns it.
    """
    total = -len(evidence) * _log_mass(mean, sd, top)
    for country in range(len(evidence)):
        precision, weighted_centre = evidence[country, 0], evidence[country, 1]
        pull = weighted_centre - precision * mean
        variance = 1 / (precision + 1 / sd**2)
        at_mean = weighted_centre * mean - precision * mean**2 / 2
        total += at_mean + (pull**2 * variance - math.log1p(precision * sd**2)) / 2
        total += _log_mass(mean + pull * variance, math.sqrt(variance), top)
    return total


@compiled
def _log_density(
    world: Floats, position: int, evidence: Floats, count: float, squares: float
) -> float:
    """Return the log density of world[position], given all else and up to a constant.

    That of sigma needs the `count` of the errors and the sum of their `squares`. The others need
    the countries' `evidence`.
    """
    if position == _SIGMA:
        sigma: float = world[position]
        return -count * math.log(sigma) - squares / (2 * sigma**2)
    parameter = position // 2
    top = math.inf if parameter == _MU else 1.0
    return _log_marginal(evidence, world[2 * parameter], world[2 * parameter + 1], top)


@compiled
def _slice_sample(
    rng: np.random.Generator,
    world: Floats,
    position: int,
    priors: WorldPriors,
    evidence: Floats,
    count: float,
    squares: float,
) -> None:
    """Draw world[position] by slice sampling, shrinking from its whole range (Neal 2003)."""
    start = world[position]
    low, high = priors.recovery_low[position], priors.recovery_up[position]
    level = _log_density(world, position, evidence, count, squares) - rng.standard_exponential()
    while high - low > 1e-12:
        world[position] = low + (high - low) * rng.random()
        if _log_density(world, position, evidence, count, squares) > level:
            return
        if world[position] < start:
            low = world[position]
        else:
            high = world[position]
    world[position] = start


@compiled
def iterate(
    rng: np.random.Generator,
    sums: Floats,
    informing: int,
    world: Floats,
    countries: Floats,
    priors: WorldPriors,
    iterations: int,
) -> None:
    """Move the `world`'s five parameters on, and the mu and rho of `countries`, in place.

    `countries` has the shape (country, 2), and `sums` has each one's `sampler.recovery_sums`. Only
    the first `informing` countries inform the world.
    """
    evidence = np.empty((len(sums), 2))
    for _ in range(iterations):
        for parameter in range(2):
            sigma = world[_SIGMA]
            for country in range(len(sums)):
                if parameter == _MU:
                    pair = evidence_on_mu(sums[country], countries[country, _RHO], sigma)
                else:
                    pair = evidence_on_rho(sums[country], countries[country, _MU], sigma)
                evidence[country, 0], evidence[country, 1] = pair
            for position in range(2 * parameter, 2 * parameter + 2):  # its mean and its sd
                _slice_sample(rng, world, position, priors, evidence[:informing], 0.0, 0.0)
            mean, sd = world[2 * parameter], world[2 * parameter + 1]
            top = math.inf if parameter == _MU else 1.0
            for country in range(len(sums)):
                pair = (evidence[country, 0], evidence[country, 1])
                countries[country, parameter] = draw_given(rng, pair, mean, sd, top)

        # Sigma needs the sum of the squared errors, (y - intercept - rho x)^2.
        count = squares = 0.0
        for country in range(informing):
            n, sum_x, sum_y, sum_xx, sum_xy, sum_yy = sums[country]
            rho = countries[country, _RHO]
            intercept = countries[country, _MU] * (1 - rho)
            count += n
            squares += (
                sum_yy
                - 2 * rho * sum_xy
                + rho**2 * sum_xx
                - 2 * intercept * (sum_y - rho * sum_x)
                + n * intercept**2
            )
        _slice_sample(rng, world, _SIGMA, priors, evidence[:0], count, squares)
