"""The compiled samplers of one unit's parameters, given those of its parent.

A unit's decline curve is a "point" with six coordinates, which have normal priors: gamma 1 to 3,
logit d, logit D4 and probit U. `terms` holds the unit's steps, with the shape (term, step).

Numba compiles plain loops best, so these functions seldom use NumPy's whole arrays.
"""

import math

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.transition.compiling import (
    compiled,
    decrement,
    error_sd,
    normal_cdf,
    truncated_normal,
    vectorised,
)
from subtfr.transition.curve import logistic
from subtfr.transition.priors import Constants, ErrorDraws, RecoveryDraws
from subtfr.transition.series import Steps

# The coordinates of a point. The gammas come first.
GAMMAS, COORDINATES = 3, 6
LOGIT_D, LOGIT_D4, PROBIT_U = 3, 4, 5
# The rows of `terms`. The first five are the data, as in `Steps`. `set_errors` fills in each
# error's MEAN, its PRECISION (1 / sd) and the RHO that multiplies the error before it.
# `log_likelihood` fills in ERROR.
TFR, CHANGE, IS_FIRST, IS_EARLY, FOLLOWS, MEAN, PRECISION, RHO, ERROR = range(9)
LANES = 4  # The processor takes so many steps at a time, and single ones no faster.
_JUMPS = 4  # in each sweep


def decline_terms(steps: Steps, width: int) -> Floats:
    """Return `terms` with the data filled in, and with room for `width` steps.

    The error of step t goes into column t + 1. So column t has the error before it, or 0.
    """
    terms = np.zeros((ERROR + 1, width + LANES))
    known = (
        steps.before,
        steps.after - steps.before,
        steps.is_first,
        steps.is_early,
        steps.follows,
    )
    terms[: len(known), : len(steps.before)] = known
    return terms


@vectorised
def set_errors(terms: Floats, steps: int, errors: ErrorDraws, draw: int, floor: float) -> None:
    """Fill in the rows MEAN, PRECISION and RHO of `terms`, under one of the parent's draws."""
    sigma0 = errors.sigma0[draw]
    a = errors.a[draw]
    b = errors.b[draw]
    S = errors.S[draw]
    early_factor = errors.early_factor[draw]
    first_mean = errors.first_mean[draw]
    first_sd = errors.first_sd[draw]
    rho = errors.rho[draw]
    for step in range(steps):
        sd = error_sd(terms[TFR, step], sigma0, a, b, S, floor)
        sd *= early_factor if terms[IS_EARLY, step] else 1.0
        terms[MEAN, step] = first_mean if terms[IS_FIRST, step] else 0.0
        terms[PRECISION, step] = 1 / (first_sd if terms[IS_FIRST, step] else sd)
        terms[RHO, step] = rho if terms[FOLLOWS, step] else 0.0


@vectorised
def _within_bounds(
    point: Floats, U_range: tuple[float, float], constants: Constants
) -> tuple[float, float, float]:
    """Return the d, D4 and U of a point."""
    d = constants.d_low + (constants.d_up - constants.d_low) * logistic(point[LOGIT_D])
    D4 = constants.D4_low + (constants.D4_up - constants.D4_low) * logistic(point[LOGIT_D4])
    U_low, U_up = U_range
    share = normal_cdf(point[PROBIT_U]) if U_low < U_up else 0.0
    return d, D4, U_low + (U_up - U_low) * share


@compiled
def as_parameters(points: Floats, U_range: tuple[float, float], constants: Constants) -> Floats:
    """Turn points of the shape (row, coordinate) into gamma 1 to 3, d, D4 and U."""
    parameters = points.copy()
    for row in range(len(points)):
        d, D4, U = _within_bounds(points[row], U_range, constants)
        parameters[row, LOGIT_D] = d
        parameters[row, LOGIT_D4] = D4
        parameters[row, PROBIT_U] = U
    return parameters


@vectorised
def log_likelihood(
    point: Floats, U_range: tuple[float, float], terms: Floats, steps: int, constants: Constants
) -> float:
    """Return -sum(((error - its expected value) / sd)^2) / 2, and leave the errors in `terms`."""
    d, D4, U = _within_bounds(point, U_range, constants)
    # The widths (D1, D2, D3) are (U - D4) softmax(gamma).
    D1_over_D2 = math.exp(point[0] - point[1])
    D3_over_D2 = math.exp(point[2] - point[1])
    D2 = (U - D4) / (D1_over_D2 + 1 + D3_over_D2)
    D1 = D2 * D1_over_D2
    D3 = D2 * D3_over_D2
    pace = constants.step * d
    padded_steps = (steps + LANES - 1) // LANES * LANES
    for step in range(padded_steps):
        fall = decrement(terms[TFR, step], U, D1, D3, D4, pace, constants.k1, constants.k2)
        terms[ERROR, step + 1] = terms[CHANGE, step] + fall
    total = 0.0
    for step in range(steps):
        expected = terms[MEAN, step] + terms[RHO, step] * terms[ERROR, step]
        total += ((terms[ERROR, step + 1] - expected) * terms[PRECISION, step]) ** 2
    return -total / 2


@compiled
def update_curve(
    rng: np.random.Generator,
    point: Floats,
    proposal: Floats,
    mean: Floats,
    sd: Floats,
    U_range: tuple[float, float],
    terms: Floats,
    steps: int,
    constants: Constants,
    past: Floats,
    sweeps: int,
) -> float:
    """Move `point` by Metropolis sweeps that need no tuning, and return its log-likelihood.

    `mean` and `sd` are those of its prior, and `proposal` is only space to work in.

    Each coordinate, and then all, move part of the way to a new draw from the prior (Cotter et
    al. 2013). Then all jump by the difference of two of the chain's `past` points, which follows
    ridges and crosses between modes (ter Braak and Vrugt 2008).
    """
    # An observed U, the last coordinate, is not sampled.
    free = COORDINATES if U_range[0] < U_range[1] else COORDINATES - 1
    jumps = _JUMPS if len(past) > 1 else 0
    current = log_likelihood(point, U_range, terms, steps, constants)
    for _ in range(sweeps):
        for move in range(free + 1 + jumps):
            for j in range(COORDINATES):
                proposal[j] = point[j]
            log_prior_ratio = 0.0
            if move <= free:  # This move keeps the prior, which so drops out of the ratio.
                new_part = min(1.3 * rng.random() ** 2, 1.0)
                kept_part = math.sqrt(1 - new_part**2)
                moving = range(move, move + 1) if move < free else range(free)
                for j in moving:
                    noise = new_part * sd[j] * rng.standard_normal()
                    proposal[j] = mean[j] + kept_part * (point[j] - mean[j]) + noise
            else:
                one = int(rng.random() * len(past))
                other = int(rng.random() * len(past))
                size = min(0.1 + rng.random(), 1.0)
                for j in range(free):
                    proposal[j] += size * (past[one, j] - past[other, j])
                    gain = (point[j] - mean[j]) ** 2 - (proposal[j] - mean[j]) ** 2
                    log_prior_ratio += gain / (2 * sd[j] ** 2)
            proposed = log_likelihood(proposal, U_range, terms, steps, constants)
            # Minus a standard exponential is the log of a uniform.
            if proposed - current + log_prior_ratio > -rng.standard_exponential():
                current = proposed
                for j in range(free):
                    point[j] = proposal[j]
        shift = common_shift(rng, point, mean, sd)
        for j in range(GAMMAS):
            point[j] += shift
    return current


@vectorised
def common_shift(rng: np.random.Generator, point: Floats, mean: Floats, sd: Floats) -> float:
    """Draw a shift of all three gammas. The likelihood does not see it, so the prior decides."""
    precision = pull = 0.0
    for j in range(GAMMAS):
        precision += 1 / sd[j] ** 2
        pull += (mean[j] - point[j]) / sd[j] ** 2
    return pull / precision + rng.standard_normal() / math.sqrt(precision)


@compiled
def sample_decline(
    rng: np.random.Generator,
    terms: Floats,
    steps: int,
    U_range: tuple[float, float],
    prior_mean: Floats,
    prior_sd: Floats,
    errors: ErrorDraws,
    constants: Constants,
    order: Ints,
    sweeps: int,
) -> Floats:
    """Return one chain of gamma 1 to 3, d, D4 and U, with the shape (row, 6).

    It starts from the prior. Each row is sampled under the parent's draw that `order` gives.
    """
    points = np.empty((len(order), COORDINATES))
    point, proposal = np.empty(COORDINATES), np.empty(COORDINATES)
    mean, sd = np.zeros(COORDINATES), np.ones(COORDINATES)  # Probit U keeps this prior.
    for row, draw in enumerate(order):
        for j in range(PROBIT_U):
            mean[j], sd[j] = prior_mean[draw, j], prior_sd[draw, j]
        if row == 0:
            for j in range(COORDINATES):
                point[j] = mean[j] + sd[j] * rng.standard_normal()
        set_errors(terms, steps, errors, draw, constants.sd_floor)
        past = points[row // 4 : row]
        update_curve(rng, point, proposal, mean, sd, U_range, terms, steps, constants, past, sweeps)
        for j in range(COORDINATES):
            points[row, j] = point[j]
    return as_parameters(points, U_range, constants)


def recovery_sums(steps: Steps) -> Floats:
    """Return all that Phase III's likelihood needs, for TFR x before a step and y after it.

    That is the number of steps n, and the sums of x, y, x^2, x y and y^2.
    """
    x, y = steps.before, steps.after
    return np.array([len(x), x.sum(), y.sum(), (x * x).sum(), (x * y).sum(), (y * y).sum()])


@compiled
def evidence_on_mu(sums: Floats, rho: float, sigma: float) -> tuple[float, float]:
    """Return the precision of mu's normal likelihood, and that precision times its centre."""
    n, sum_x, sum_y = sums[0], sums[1], sums[2]
    return n * (1 - rho) ** 2 / sigma**2, (1 - rho) * (sum_y - rho * sum_x) / sigma**2


@compiled
def evidence_on_rho(sums: Floats, mu: float, sigma: float) -> tuple[float, float]:
    """Return the precision of rho's normal likelihood, and that precision times its centre."""
    n, sum_x, sum_y, sum_xx, sum_xy = sums[0], sums[1], sums[2], sums[3], sums[4]
    squares = sum_xx - 2 * mu * sum_x + n * mu**2  # of x - mu
    products = sum_xy - mu * (sum_x + sum_y) + n * mu**2  # of x - mu and y - mu
    return max(squares, 0.0) / sigma**2, products / sigma**2


@compiled
def draw_given(
    rng: np.random.Generator, evidence: tuple[float, float], mean: float, sd: float, top: float
) -> float:
    """Draw from the posterior, given the evidence and a normal prior truncated to (0, top)."""
    data_precision, weighted_centre = evidence
    precision = data_precision + 1 / sd**2
    centre = (weighted_centre + mean / sd**2) / precision
    return truncated_normal(rng, centre, 1 / math.sqrt(precision), 0.0, top)


@compiled
def sample_recovery(
    rng: np.random.Generator, sums: Floats, prior: RecoveryDraws, order: Ints, sweeps: int
) -> Floats:
    """Return one chain of Gibbs sampling for mu > 0 and 0 < rho < 1, with the shape (row, 2)."""
    mu = 0.0
    rho = rng.random()
    chain = np.empty((len(order), 2))
    for row, draw in enumerate(order):
        if prior.mu_sd[draw] <= 0 or prior.rho_sd[draw] <= 0:  # The parent's values are fixed.
            chain[row, 0], chain[row, 1] = prior.mu[draw], prior.rho[draw]
            continue
        sigma = prior.sigma[draw]
        for _ in range(sweeps):
            evidence = evidence_on_mu(sums, rho, sigma)
            mu = draw_given(rng, evidence, prior.mu[draw], prior.mu_sd[draw], math.inf)
            evidence = evidence_on_rho(sums, mu, sigma)
            rho = draw_given(rng, evidence, prior.rho[draw], prior.rho_sd[draw], 1.0)
        chain[row, 0], chain[row, 1] = mu, rho
    return chain
