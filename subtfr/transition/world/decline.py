"""One iteration of the compiled sampler of Phase II, for all countries and the world."""

import math
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.transition.compiling import compiled, error_sd, truncated_normal, vectorised
from subtfr.transition.priors import Constants, ErrorDraws
from subtfr.transition.sampler import (
    D4,
    ERROR,
    FOLLOWS,
    IS_EARLY,
    IS_FIRST,
    PRECISION,
    TFR,
    U,
    common_shift,
    log_likelihood,
    set_errors,
    update_curve,
)
from subtfr.transition.world.priors import WorldPriors

_FIRST, _RHO = 5, 5  # in the means and sds; in the errors' parameters
_JUMPS, _REPEATS = 5, 6
# A product of so many sds is within the range of a double, and saves all but one logarithm.
_STEPS_PER_LOGARITHM = 128


class Countries(NamedTuple):
    terms: Floats  # country first; see `sampler`
    steps: Ints
    upper: Floats  # country by the two ends of U's range
    informs: Bools  # whether it informs the world's means and sds


class State(NamedTuple):
    curves: Floats  # country by coordinate
    means: Floats
    sds: Floats
    errors: Floats
    fits: Floats  # each country's log-likelihood


class Past(NamedTuple):
    """What the proposals are made of."""

    curves: Floats  # country, row, coordinate
    first: int  # the rows that may be used
    last: int
    looseness: Floats  # country by coordinate: the posterior variance over the prior's
    errors: Floats  # of all chains, so that one that is in a minor mode can leave it


@compiled
def iterate(
    rng: np.random.Generator,
    data: Countries,
    state: State,
    priors: WorldPriors,
    c: Constants,
    past: Past,
    iterations: int,
) -> None:
    """Moves `state` on."""
    e = state.errors
    errors = ErrorDraws(
        e[0:1], e[1:2], e[2:3], e[3:4], e[4:5], state.means[_FIRST:], state.sds[_FIRST:], e[_RHO:]
    )
    mean, sd, proposal = np.zeros(6), np.ones(6), np.empty(6)
    for _ in range(iterations):
        for j in range(U):
            mean[j], sd[j] = state.means[j], state.sds[j]
        for i, steps in enumerate(data.steps):
            x, terms, upper = state.curves[i], data.terms[i], (data.upper[i, 0], data.upper[i, 1])
            set_errors(terms, steps, errors, 0, c.sd_floor)
            own = past.curves[i, past.first : past.last]
            state.fits[i] = update_curve(rng, x, proposal, mean, sd, upper, terms, steps, c, own, 1)
        for j in (0, 1, 2, D4):
            _stretch(rng, data, state, priors, c, past.looseness, j)
        for i, steps in enumerate(data.steps):  # for the errors that this leaves in `terms`
            log_likelihood(
                state.curves[i], (data.upper[i, 0], data.upper[i, 1]), data.terms[i], steps, c
            )
        if priors.errors_up[_RHO] > 0:
            e[_RHO] = _draw_rho(rng, data, priors.errors_up[_RHO])
        _update_error_sd(rng, data, e, priors, c.sd_floor, past.errors)
        _update_means_and_sds(rng, data, state, priors)


@compiled
def _draw_rho(rng: np.random.Generator, data: Countries, top: float) -> float:
    """Each error is regressed on the one before it."""
    squares, products, terms = 1e-9, 0.0, data.terms
    for i, steps in enumerate(data.steps):
        for t in range(steps):
            weighted = terms[i, FOLLOWS, t] * terms[i, PRECISION, t] ** 2 * terms[i, ERROR, t]
            squares += weighted * terms[i, ERROR, t]
            products += weighted * terms[i, ERROR, t + 1]
    return truncated_normal(rng, products / squares, 1 / math.sqrt(squares), 0.0, top)


@compiled
def _innovations(data: Countries, rho: float) -> tuple[Floats, Floats, Floats]:
    """TFR, whether it is early, and the squared innovation, of every step but a decline's first."""
    found, count, terms = np.empty((3, data.steps.sum())), 0, data.terms
    for i, steps in enumerate(data.steps):
        for t in range(int(terms[i, IS_FIRST, 0]), steps):
            innovation = terms[i, ERROR, t + 1] - rho * terms[i, FOLLOWS, t] * terms[i, ERROR, t]
            found[0, count], found[1, count] = terms[i, TFR, t], terms[i, IS_EARLY, t]
            found[2, count] = innovation**2
            count += 1
    return found[0, :count], found[1, :count], found[2, :count]


@vectorised
def _log_density(e: Floats, tfr: Floats, is_early: Floats, squares: Floats, floor: float) -> float:
    sigma0, a, b, S, early_factor = e[0], e[1], e[2], e[3], e[4]
    total = 0.0
    for start in range(0, len(tfr), _STEPS_PER_LOGARITHM):
        part = slice(start, start + _STEPS_PER_LOGARITHM)
        own_tfr, own_early, own_squares, product = tfr[part], is_early[part], squares[part], 1.0
        for t in range(len(own_tfr)):
            sd = error_sd(own_tfr[t], sigma0, a, b, S, floor)
            sd *= early_factor if own_early[t] else 1.0
            product *= sd
            total -= own_squares[t] / (2 * sd * sd)
        total -= math.log(product)
    return total


@compiled
def _update_error_sd(
    rng: np.random.Generator,
    data: Countries,
    e: Floats,
    priors: WorldPriors,
    floor: float,
    past: Floats,
) -> None:
    """Metropolis steps for sigma0, a, b, S and const: each alone, and then jumps of all."""
    tfr, is_early, squares = _innovations(data, e[_RHO])
    current, low, up = (
        _log_density(e, tfr, is_early, squares, floor),
        priors.errors_low,
        priors.errors_up,
    )
    for move in range(_RHO + (_JUMPS if len(past) > 1 else 0)):
        proposal = e.copy()
        if move < _RHO:
            size = (up[move] - low[move]) * 1000 ** -rng.random()
            proposal[move] += size * rng.standard_normal()
        else:
            one, other = int(rng.random() * len(past)), int(rng.random() * len(past))
            size = min(0.1 + rng.random(), 1.0)
            for j in range(_RHO):
                proposal[j] += size * (past[one, j] - past[other, j])
        is_allowed = True
        for j in range(_RHO):
            is_allowed &= low[j] < proposal[j] < up[j]
        proposed = (
            _log_density(proposal, tfr, is_early, squares, floor) if is_allowed else -math.inf
        )
        if proposed - current > -rng.standard_exponential():
            current = proposed
            for j in range(_RHO):
                e[j] = proposal[j]


@compiled
def _draw_mean_and_sd(
    rng: np.random.Generator, values: Floats, j: int, state: State, priors: WorldPriors
) -> None:
    count, total, squares = len(values), values.sum(), 0.0
    prior_variance, variance = priors.scale[j] ** 2, state.sds[j] ** 2
    precision = 1 / prior_variance + count / variance
    centre = (priors.centre[j] / prior_variance + total / variance) / precision
    mean = state.means[j] = centre + rng.standard_normal() / math.sqrt(precision)
    for value in values:
        squares += (value - mean) ** 2
    state.sds[j] = math.sqrt((prior_variance + squares / 2) / rng.standard_gamma(1 + count / 2))


@compiled
def _update_means_and_sds(
    rng: np.random.Generator, data: Countries, state: State, priors: WorldPriors
) -> None:
    """Gibbs steps. Those of the gammas are repeated, with the moves that the data cannot see."""
    curves, informing = state.curves, np.flatnonzero(data.informs)
    firsts = [data.terms[i, ERROR, 1] for i in informing if data.terms[i, IS_FIRST, 0]]
    _draw_mean_and_sd(rng, np.array(firsts), _FIRST, state, priors)
    values = np.empty(len(informing))
    for repeat in range(_REPEATS):
        for j in range(3 if repeat else U):
            for k, i in enumerate(informing):
                values[k] = curves[i, j]
            _draw_mean_and_sd(rng, values, j, state, priors)
        _shift_gammas(rng, state, priors)


@vectorised
def _shift_gammas(rng: np.random.Generator, state: State, priors: WorldPriors) -> None:
    """The three of each country together, and then all of them with their means."""
    curves, means, sds = state.curves, state.means, state.sds
    for_all = common_shift(rng, means, priors.centre, priors.scale)
    for i in range(len(curves)):
        own = common_shift(rng, curves[i], means, sds)
        for j in range(3):
            curves[i, j] += own + for_all
    for j in range(3):
        means[j] += for_all


@compiled
def _stretch(
    rng: np.random.Generator,
    data: Countries,
    state: State,
    priors: WorldPriors,
    c: Constants,
    looseness: Floats,
    j: int,
) -> None:
    """Proposes another sd for coordinate j, and takes along the countries whose data say little.

    Gibbs steps alone are slow there, since those countries and the sd hold each other in place.
    """
    mean, sd, log_factor = state.means[j], state.sds[j], 0.3 * rng.random() * rng.standard_normal()
    new_sd, moved = sd * math.exp(log_factor), state.curves.copy()
    log_ratio = -2 * log_factor - priors.scale[j] ** 2 * (1 / new_sd**2 - 1 / sd**2)
    new_fits = state.fits.copy()
    for i, steps in enumerate(data.steps):
        if data.informs[i]:
            distance, own_factor = state.curves[i, j] - mean, looseness[i, j] * log_factor
            new_distance = distance * math.exp(own_factor)
            moved[i, j], upper = mean + new_distance, (data.upper[i, 0], data.upper[i, 1])
            new_fits[i] = log_likelihood(moved[i], upper, data.terms[i], steps, c)
            log_ratio += new_fits[i] - state.fits[i] + own_factor - log_factor
            log_ratio += ((distance / sd) ** 2 - (new_distance / new_sd) ** 2) / 2
    if log_ratio > -rng.standard_exponential():
        state.sds[j] = new_sd
        for i in range(len(moved)):
            state.curves[i, j], state.fits[i] = moved[i, j], new_fits[i]
