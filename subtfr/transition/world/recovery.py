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

_MU, _RHO = 0, 1
_SIGMA = 4  # after the mean and sd of mu, and those of rho


@compiled
def _log_mass(mean: float, sd: float, top: float) -> float:
    """Of a normal on (0, top), from whichever tail keeps its digits."""
    low, high = -mean / sd, (top - mean) / sd
    mass = normal_cdf(-low) - normal_cdf(-high) if low > 0 else normal_cdf(high) - normal_cdf(low)
    return math.log(max(mass, 1e-300))


@compiled
def _log_marginal(evidence: Floats, mean: float, sd: float, top: float) -> float:
    """Of the countries' normal likelihoods under a truncated normal prior, up to a constant."""
    total = -len(evidence) * _log_mass(mean, sd, top)
    for i in range(len(evidence)):
        precision, pull = evidence[i, 0], evidence[i, 1] - evidence[i, 0] * mean
        variance = 1 / (precision + 1 / sd**2)
        at_mean = evidence[i, 1] * mean - precision * mean**2 / 2
        total += at_mean + (pull**2 * variance - math.log1p(precision * sd**2)) / 2
        total += _log_mass(mean + pull * variance, math.sqrt(variance), top)
    return total


@compiled
def _log_density(world: Floats, k: int, evidence: Floats, count: float, squares: float) -> float:
    if k == _SIGMA:
        sigma: float = world[k]
        return -count * math.log(sigma) - squares / (2 * sigma**2)
    which = k // 2
    top = math.inf if which == _MU else 1.0
    return _log_marginal(evidence, world[2 * which], world[2 * which + 1], top)


@compiled
def _slice(
    rng: np.random.Generator,
    world: Floats,
    k: int,
    priors: WorldPriors,
    evidence: Floats,
    count: float,
    squares: float,
) -> None:
    """Slice sampling of world[k], shrinking from its whole range (Neal 2003)."""
    start, low, high = world[k], priors.recovery_low[k], priors.recovery_up[k]
    level = _log_density(world, k, evidence, count, squares) - rng.standard_exponential()
    while high - low > 1e-12:
        world[k] = low + (high - low) * rng.random()
        if _log_density(world, k, evidence, count, squares) > level:
            return
        low, high = (world[k], high) if world[k] < start else (low, world[k])
    world[k] = start


@compiled
def iterate(
    rng: np.random.Generator,
    sums: Floats,
    informing: int,
    world: Floats,
    own: Floats,
    priors: WorldPriors,
    iterations: int,
) -> None:
    """Moves the `world`'s parameters and the countries' `own` mu and rho on.

    The first `informing` countries inform the world.
    """
    evidence = np.empty((len(sums), 2))
    for _ in range(iterations):
        for which in range(2):
            for i in range(len(sums)):
                evidence[i, 0], evidence[i, 1] = (
                    evidence_on_mu(sums[i], own[i, _RHO], world[_SIGMA])
                    if which == _MU
                    else evidence_on_rho(sums[i], own[i, _MU], world[_SIGMA])
                )
            for k in range(2 * which, 2 * which + 2):
                _slice(rng, world, k, priors, evidence[:informing], 0.0, 0.0)
            mean, sd, top = (
                world[2 * which],
                world[2 * which + 1],
                math.inf if which == _MU else 1.0,
            )
            for i in range(len(sums)):
                own[i, which] = draw_given(rng, (evidence[i, 0], evidence[i, 1]), mean, sd, top)
        count = squares = 0.0
        for i in range(informing):
            n, x, y, xx, xy, yy = sums[i]
            rho, intercept = own[i, _RHO], own[i, _MU] * (1 - own[i, _RHO])
            count += n
            squares += (
                yy - 2 * rho * xy + rho**2 * xx - 2 * intercept * (y - rho * x) + n * intercept**2
            )
        _slice(rng, world, _SIGMA, priors, evidence[:0], count, squares)
