"""The compiled samplers of one unit's parameters, given those of the level above.

A unit's decline curve is a point x with normal priors: gamma 1 to 3, logit d, logit D4 and
probit U. `terms` has a row for each of the quantities below and a column for each step.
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

D, D4, U = 3, 4, 5
TFR, CHANGE, IS_FIRST, IS_EARLY, FOLLOWS, MEAN, PRECISION, RHO, ERROR = range(9)
LANES = 4  # The processor takes so many steps at a time, and single ones no faster.
_JUMPS = 4


def terms_of(steps: Steps, width: int) -> Floats:
    """ERROR starts one column late, so that each step has its predecessor's above it."""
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
def set_errors(terms: Floats, steps: int, e: ErrorDraws, draw: int, floor: float) -> None:
    sigma0, a, b, S, early_factor = (
        e.sigma0[draw],
        e.a[draw],
        e.b[draw],
        e.S[draw],
        e.early_factor[draw],
    )
    first_mean, first_sd, rho = e.first_mean[draw], e.first_sd[draw], e.rho[draw]
    for t in range(steps):
        sd = error_sd(terms[TFR, t], sigma0, a, b, S, floor)
        sd *= early_factor if terms[IS_EARLY, t] else 1.0
        terms[MEAN, t] = first_mean * terms[IS_FIRST, t]
        terms[PRECISION, t] = 1 / (first_sd if terms[IS_FIRST, t] else sd)
        terms[RHO, t] = rho * terms[FOLLOWS, t]


@vectorised
def _within_bounds(
    x: Floats, upper: tuple[float, float], c: Constants
) -> tuple[float, float, float]:
    """d, D4 and U."""
    d = c.d_low + (c.d_up - c.d_low) * logistic(x[D])
    floor = c.D4_low + (c.D4_up - c.D4_low) * logistic(x[D4])
    share = normal_cdf(x[U]) if upper[0] < upper[1] else 0.0
    return d, floor, upper[0] + (upper[1] - upper[0]) * share


@compiled
def as_parameters(points: Floats, upper: tuple[float, float], c: Constants) -> Floats:
    """For each point: gamma 1 to 3, d, D4 and U."""
    parameters = points.copy()
    for row in range(len(points)):
        parameters[row, D], parameters[row, D4], parameters[row, U] = _within_bounds(
            points[row], upper, c
        )
    return parameters


@vectorised
def log_likelihood(
    x: Floats, upper: tuple[float, float], terms: Floats, steps: int, c: Constants
) -> float:
    """Also leaves each step's error in `terms`."""
    d, floor, top = _within_bounds(x, upper, c)
    first, third = math.exp(x[0] - x[1]), math.exp(x[2] - x[1])
    unit = (top - floor) / (first + 1 + third)
    D1, D3, pace = unit * first, unit * third, c.step * d
    for t in range(-(-steps // LANES) * LANES):
        fall = decrement(terms[TFR, t], top, D1, D3, floor, pace, c.k1, c.k2)
        terms[ERROR, t + 1] = terms[CHANGE, t] + fall
    total = 0.0
    for t in range(steps):
        expected = terms[MEAN, t] + terms[RHO, t] * terms[ERROR, t]
        total += ((terms[ERROR, t + 1] - expected) * terms[PRECISION, t]) ** 2
    return -total / 2


@compiled
def update_curve(
    rng: np.random.Generator,
    x: Floats,
    proposal: Floats,
    mean: Floats,
    sd: Floats,
    upper: tuple[float, float],
    terms: Floats,
    steps: int,
    c: Constants,
    past: Floats,
    sweeps: int,
) -> float:
    """Metropolis sweeps, of moves that need no tuning. Returns the last log-likelihood.

    Each coordinate, and then all, move part of the way to a new draw from the prior (Cotter et
    al. 2013). Then all jump by the difference of two of the chain's `past` points, which follows
    ridges and crosses between modes (ter Braak and Vrugt 2008).
    """
    free = 6 if upper[0] < upper[1] else 5
    current = log_likelihood(x, upper, terms, steps, c)
    for _ in range(sweeps):
        for move in range(free + 1 + (_JUMPS if len(past) > 1 else 0)):
            for j in range(6):
                proposal[j] = x[j]
            log_prior_ratio = 0.0
            if move <= free:
                new = min(1.3 * rng.random() ** 2, 1.0)
                kept = math.sqrt(1 - new**2)
                for j in range(move, move + 1) if move < free else range(free):
                    step = new * sd[j] * rng.standard_normal()
                    proposal[j] = mean[j] + kept * (x[j] - mean[j]) + step
            else:
                one, other = int(rng.random() * len(past)), int(rng.random() * len(past))
                size = min(0.1 + rng.random(), 1.0)
                for j in range(free):
                    proposal[j] += size * (past[one, j] - past[other, j])
                    gain = (x[j] - mean[j]) ** 2 - (proposal[j] - mean[j]) ** 2
                    log_prior_ratio += gain / (2 * sd[j] ** 2)
            proposed = log_likelihood(proposal, upper, terms, steps, c)
            if proposed - current + log_prior_ratio > -rng.standard_exponential():
                current = proposed
                for j in range(free):
                    x[j] = proposal[j]
        shift = common_shift(rng, x, mean, sd)
        for j in range(3):
            x[j] += shift
    return current


@vectorised
def common_shift(rng: np.random.Generator, x: Floats, mean: Floats, sd: Floats) -> float:
    """The likelihood stays the same when the three gammas move together, so the prior decides."""
    precision = pull = 0.0
    for j in range(3):
        precision += 1 / sd[j] ** 2
        pull += (mean[j] - x[j]) / sd[j] ** 2
    return pull / precision + rng.standard_normal() / math.sqrt(precision)


@compiled
def sample_decline(
    rng: np.random.Generator,
    terms: Floats,
    steps: int,
    upper: tuple[float, float],
    prior_mean: Floats,
    prior_sd: Floats,
    errors: ErrorDraws,
    c: Constants,
    order: Ints,
    sweeps: int,
) -> Floats:
    """One chain, from the prior. Each row settles to the draw above that `order` gives for it."""
    points = np.empty((len(order), 6))
    x, proposal, mean, sd = np.empty(6), np.empty(6), np.zeros(6), np.ones(6)
    for row, draw in enumerate(order):
        for j in range(U):
            mean[j], sd[j] = prior_mean[draw, j], prior_sd[draw, j]
        for j in range(6):
            x[j] = x[j] if row else mean[j] + sd[j] * rng.standard_normal()
        set_errors(terms, steps, errors, draw, c.sd_floor)
        update_curve(
            rng, x, proposal, mean, sd, upper, terms, steps, c, points[row // 4 : row], sweeps
        )
        for j in range(6):
            points[row, j] = x[j]
    return as_parameters(points, upper, c)


def sums_of(steps: Steps) -> Floats:
    """All that Phase III's likelihood needs: n, and the sums of x, y, xx, xy and yy."""
    x, y = steps.before, steps.after
    return np.array([len(x), x.sum(), y.sum(), (x * x).sum(), (x * y).sum(), (y * y).sum()])


@compiled
def evidence_on_mu(sums: Floats, rho: float, sigma: float) -> tuple[float, float]:
    """The likelihood is normal in mu: its precision, and its precision times its centre."""
    n, x, y = sums[0], sums[1], sums[2]
    return n * (1 - rho) ** 2 / sigma**2, (1 - rho) * (y - rho * x) / sigma**2


@compiled
def evidence_on_rho(sums: Floats, mu: float, sigma: float) -> tuple[float, float]:
    """As `evidence_on_mu`."""
    n, x, y, xx, xy = sums[0], sums[1], sums[2], sums[3], sums[4]
    squares, products = xx - 2 * mu * x + n * mu**2, xy - mu * (x + y) + n * mu**2
    return max(squares, 0.0) / sigma**2, products / sigma**2


@compiled
def draw_given(
    rng: np.random.Generator, evidence: tuple[float, float], mean: float, sd: float, top: float
) -> float:
    """From the posterior under a normal prior on (0, top)."""
    precision = evidence[0] + 1 / sd**2
    centre = (evidence[1] + mean / sd**2) / precision
    return truncated_normal(rng, centre, 1 / math.sqrt(precision), 0.0, top)


@compiled
def sample_recovery(
    rng: np.random.Generator, sums: Floats, prior: RecoveryDraws, order: Ints, sweeps: int
) -> Floats:
    """One chain of Gibbs sampling for mu > 0 and 0 < rho < 1."""
    mu, rho, draws = 0.0, rng.random(), np.empty((len(order), 2))
    for row, s in enumerate(order):
        if prior.mu_sd[s] <= 0 or prior.rho_sd[s] <= 0:
            draws[row, 0], draws[row, 1] = prior.mu[s], prior.rho[s]
            continue
        sigma = prior.sigma[s]
        for _ in range(sweeps):
            mu = draw_given(
                rng, evidence_on_mu(sums, rho, sigma), prior.mu[s], prior.mu_sd[s], math.inf
            )
            rho = draw_given(
                rng, evidence_on_rho(sums, mu, sigma), prior.rho[s], prior.rho_sd[s], 1.0
            )
        draws[row, 0], draws[row, 1] = mu, rho
    return draws
