"""The compiled samplers of one unit's parameters.

Each row of `out` is drawn under the draw from the level above that `order` gives for it, after
several sweeps in which the chain settles to that draw.
"""

import math
from typing import TypeVar, cast

import numpy as np
from numba import njit

from bayestfr_bridge.values import Floats, Ints
from subtfr.transition import curve
from subtfr.transition.priors import Constants, ErrorDraws, RecoveryDraws
from subtfr.transition.series import Steps

Function = TypeVar("Function")


def compiled(function: Function) -> Function:
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))


_decrement = compiled(curve.decrement)
_error_sd = compiled(curve.error_sd)

# A chain moves in six standard normals: gamma 1 to 3, logit d, logit D4, and probit U.
_U = 5


@compiled
def _to_parameters(
    z: Floats, mean: Floats, sd: Floats, upper: tuple[float, float], c: Constants, out: Floats
) -> None:
    """Fills `out` with gamma 1 to 3, d, D4 and U."""
    for j in range(3):
        out[j] = mean[j] + sd[j] * z[j]
    out[3] = c.d_low + (c.d_up - c.d_low) / (1 + math.exp(-mean[3] - sd[3] * z[3]))
    out[4] = c.D4_low + (c.D4_up - c.D4_low) / (1 + math.exp(-mean[4] - sd[4] * z[4]))
    out[_U] = upper[1]
    if upper[0] < upper[1]:
        out[_U] -= (upper[1] - upper[0]) * math.erfc(z[_U] / math.sqrt(2)) / 2


@compiled
def _log_likelihood(theta: Floats, terms: Floats, c: Constants) -> float:
    """`terms` has a row for each step: TFR, its change, and the error's mean, 1 / sd and rho."""
    first, third = math.exp(theta[0] - theta[1]), math.exp(theta[2] - theta[1])
    unit = (theta[_U] - theta[4]) / (first + 1 + third)
    D1, D3, pace = unit * first, unit * third, c.step * theta[3]
    total, previous = 0.0, 0.0
    for t in range(len(terms)):
        error = terms[t, 1] + _decrement(terms[t, 0], theta[_U], D1, D3, theta[4], pace, c.k1, c.k2)
        total += ((error - terms[t, 2] - terms[t, 4] * previous) * terms[t, 3]) ** 2
        previous = error
    return -total / 2


@compiled
def _set_terms(terms: Floats, steps: Steps, e: ErrorDraws, draw: int, floor: float) -> None:
    for t in range(len(terms)):
        sd = _error_sd(steps.before[t], e.sigma0[draw], e.a[draw], e.b[draw], e.S[draw], floor)
        sd *= e.early_factor[draw] if steps.is_early[t] else 1.0
        terms[t, 0] = steps.before[t]
        terms[t, 1] = steps.after[t] - steps.before[t]
        terms[t, 2] = e.first_mean[draw] if steps.is_first[t] else 0.0
        terms[t, 3] = 1 / (e.first_sd[draw] if steps.is_first[t] else sd)
        terms[t, 4] = e.rho[draw] if steps.follows[t] else 0.0


@compiled
def sample_decline(
    rng: np.random.Generator,
    steps: Steps,
    upper: tuple[float, float],
    prior_mean: Floats,
    prior_sd: Floats,
    errors: ErrorDraws,
    c: Constants,
    order: Ints,
    sweeps: int,
    out: Floats,
) -> None:
    """One chain of elliptical slice sampling (Murray, Adams and MacKay 2010).

    It starts from the prior. A sweep updates each parameter alone and then all together.
    """
    free = 6 if upper[0] < upper[1] else 5
    z, terms = rng.standard_normal(6), np.empty((len(steps.before), 5))
    start, direction = np.empty(6), np.empty(6)
    for row in range(len(order)):
        mean, sd, theta = prior_mean[order[row]], prior_sd[order[row]], out[row]
        _set_terms(terms, steps, errors, order[row], c.sd_floor)
        _to_parameters(z, mean, sd, upper, c, theta)
        current = _log_likelihood(theta, terms, c)
        for update in range(sweeps * (free + 1)):
            block = update % (free + 1)
            first, last = (0, free) if block == free else (block, block + 1)
            for j in range(first, last):
                start[j], direction[j] = z[j], rng.standard_normal()
            level = current - rng.standard_exponential()
            angle = 2 * math.pi * rng.random()
            low, high = angle - 2 * math.pi, angle
            while True:
                cosine, sine = math.cos(angle), math.sin(angle)
                for j in range(first, last):
                    z[j] = start[j] * cosine + direction[j] * sine
                _to_parameters(z, mean, sd, upper, c, theta)
                current = _log_likelihood(theta, terms, c)
                if current > level or high - low < 1e-12:
                    break
                low, high = (angle, high) if angle < 0 else (low, angle)
                angle = low + (high - low) * rng.random()


@compiled
def truncated_normal(
    rng: np.random.Generator, mean: float, sd: float, low: float, high: float
) -> float:
    """By rejection, from a proposal that suits the interval (Robert 1995)."""
    a, b, sign = (low - mean) / sd, (high - mean) / sd, 1.0
    if b <= 0:
        a, b, sign = -b, -a, -1.0
    while True:
        if a > 0:
            rate = (a + math.sqrt(a * a + 4)) / 2
            z = a - math.log1p(rng.random() * math.expm1(-rate * (b - a))) / rate
            log_accept = ((min(rate, b) - rate) ** 2 - (z - rate) ** 2) / 2
        elif b - a < 2:
            z = a + (b - a) * rng.random()
            log_accept = -z * z / 2
        else:
            z = rng.standard_normal()
            log_accept = 0.0 if a < z < b else -math.inf
        if -rng.standard_exponential() <= log_accept:
            return mean + sign * sd * z


@compiled
def sample_recovery(
    rng: np.random.Generator,
    steps: Steps,
    prior: RecoveryDraws,
    order: Ints,
    sweeps: int,
    out: Floats,
) -> None:
    """One chain of Gibbs sampling for mu > 0 and 0 < rho < 1."""
    n, x, y = len(steps.before), steps.before.sum(), steps.after.sum()
    xx, xy = (steps.before**2).sum(), (steps.before * steps.after).sum()
    mu, rho = 0.0, rng.random()
    for row in range(len(order)):
        s = order[row]
        if prior.mu_sd[s] <= 0 or prior.rho_sd[s] <= 0:
            out[row, 0], out[row, 1] = prior.mu[s], prior.rho[s]
            continue
        data, of_mu, of_rho = prior.sigma[s] ** -2, prior.mu_sd[s] ** -2, prior.rho_sd[s] ** -2
        for _ in range(sweeps):
            precision = of_mu + data * n * (1 - rho) ** 2
            centre = (of_mu * prior.mu[s] + data * (1 - rho) * (y - rho * x)) / precision
            mu = truncated_normal(rng, centre, precision**-0.5, 0.0, math.inf)
            precision = of_rho + data * max(xx - 2 * mu * x + n * mu**2, 0.0)
            centre = (of_rho * prior.rho[s] + data * (xy - mu * (x + y) + n * mu**2)) / precision
            rho = truncated_normal(rng, centre, precision**-0.5, 0.0, 1.0)
        out[row, 0], out[row, 1] = mu, rho
