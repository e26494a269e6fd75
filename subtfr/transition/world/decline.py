"""One iteration of the compiled sampler of Phase II, for all countries and the world."""

import math
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.transition.compiling import compiled, error_sd, truncated_normal, vectorised
from subtfr.transition.priors import Constants, ErrorDraws
from subtfr.transition.sampler import (
    COORDINATES,
    ERROR,
    FOLLOWS,
    GAMMAS,
    IS_EARLY,
    IS_FIRST,
    LOGIT_D4,
    PRECISION,
    PROBIT_U,
    TFR,
    common_shift,
    log_likelihood,
    set_errors,
    update_curve,
)
from subtfr.transition.world.priors import WorldPriors

_FIRST_ERROR = 5  # the position of a decline's first error in `State.means` and `State.sds`
_RHO = 5  # the position of rho in `State.errors`, after the five parameters of the error's sd
_JUMPS = 5  # of the error's parameters, in each iteration
_REPEATS = 6  # of the Gibbs steps for the gammas, in each iteration
# A product of so many sds is within the range of a double, and saves all but one logarithm.
_STEPS_PER_LOGARITHM = 128


class Countries(NamedTuple):
    """The data of all countries."""

    terms: Floats  # (country, term, step); `sampler` describes the terms
    steps: Ints  # (country,): how many steps each has
    U_range: Floats  # (country, 2)
    informs: Bools  # (country,): whether it informs the world's means and sds


class State(NamedTuple):
    """The present values of one chain. They are changed in place."""

    curves: Floats  # (country, coordinate)
    means: Floats  # by `priors.MEANS`
    sds: Floats  # by `priors.SDS`
    errors: Floats  # by `priors.ERRORS`
    fits: Floats  # each country's log-likelihood


class Past(NamedTuple):
    """Earlier values of the chains, from which proposals are made."""

    curves: Floats  # (country, row, coordinate)
    first: int  # The rows from `first` up to before `last` may be used.
    last: int
    looseness: Floats  # (country, coordinate): the posterior variance over the prior's
    errors: Floats  # of all chains, so that one that is in a minor mode can leave it


@compiled
def iterate(
    rng: np.random.Generator,
    data: Countries,
    state: State,
    priors: WorldPriors,
    constants: Constants,
    past: Past,
    iterations: int,
) -> None:
    """Move `state` on: each country's curve, then the error's parameters, then the world's."""
    # These are views of the state with one draw each, so they follow its changes.
    errors = ErrorDraws(
        sigma0=state.errors[0:1],
        a=state.errors[1:2],
        b=state.errors[2:3],
        S=state.errors[3:4],
        early_factor=state.errors[4:5],
        first_mean=state.means[_FIRST_ERROR:],
        first_sd=state.sds[_FIRST_ERROR:],
        rho=state.errors[_RHO:],
    )
    mean, sd = np.zeros(COORDINATES), np.ones(COORDINATES)  # Probit U keeps this prior.
    proposal = np.empty(COORDINATES)
    for _ in range(iterations):
        for j in range(PROBIT_U):
            mean[j], sd[j] = state.means[j], state.sds[j]
        for country, steps in enumerate(data.steps):
            point = state.curves[country]
            terms = data.terms[country]
            U_range = (data.U_range[country, 0], data.U_range[country, 1])
            set_errors(terms, steps, errors, 0, constants.sd_floor)
            past_points = past.curves[country, past.first : past.last]
            state.fits[country] = update_curve(
                rng, point, proposal, mean, sd, U_range, terms, steps, constants, past_points, 1
            )
        for j in (0, 1, 2, LOGIT_D4):  # the gammas and D4
            _stretch(rng, data, state, priors, constants, past.looseness, j)
        # `terms` has the errors of the last proposals. Put those of the present curves there.
        for country, steps in enumerate(data.steps):
            U_range = (data.U_range[country, 0], data.U_range[country, 1])
            log_likelihood(state.curves[country], U_range, data.terms[country], steps, constants)
        if priors.errors_up[_RHO] > 0:
            state.errors[_RHO] = _draw_rho(rng, data, priors.errors_up[_RHO])
        _update_error_sd(rng, data, state.errors, priors, constants.sd_floor, past.errors)
        _update_means_and_sds(rng, data, state, priors)


@compiled
def _draw_rho(rng: np.random.Generator, data: Countries, top: float) -> float:
    """Draw the errors' autocorrelation, by a weighted regression of each on the one before it."""
    terms = data.terms
    squares = 1e-9  # It must not be 0, even if no error follows another.
    products = 0.0
    for country, steps in enumerate(data.steps):
        for step in range(steps):
            if terms[country, FOLLOWS, step]:
                previous = terms[country, ERROR, step]
                weighted = terms[country, PRECISION, step] ** 2 * previous
                squares += weighted * previous
                products += weighted * terms[country, ERROR, step + 1]
    return truncated_normal(rng, products / squares, 1 / math.sqrt(squares), 0.0, top)


@compiled
def _innovations(data: Countries, rho: float) -> tuple[Floats, Floats, Floats]:
    """Return the TFR of each step, whether it is before 1975, and its squared innovation.

    An innovation is the error minus rho times the error before it. The first step of a decline is
    left out, since its error has another distribution.
    """
    terms = data.terms
    columns = np.empty((3, data.steps.sum()))
    tfr, is_early, squares = columns[0], columns[1], columns[2]
    count = 0
    for country, steps in enumerate(data.steps):
        first_step = 1 if terms[country, IS_FIRST, 0] else 0
        for step in range(first_step, steps):
            innovation = terms[country, ERROR, step + 1]
            if terms[country, FOLLOWS, step]:
                innovation -= rho * terms[country, ERROR, step]
            tfr[count] = terms[country, TFR, step]
            is_early[count] = terms[country, IS_EARLY, step]
            squares[count] = innovation**2
            count += 1
    return tfr[:count], is_early[:count], squares[:count]


@vectorised
def _log_density(
    errors: Floats, tfr: Floats, is_early: Floats, squares: Floats, floor: float
) -> float:
    """Return the innovations' log density under these error parameters, up to a constant."""
    sigma0, a, b, S, early_factor = errors[0], errors[1], errors[2], errors[3], errors[4]
    total = 0.0
    for start in range(0, len(tfr), _STEPS_PER_LOGARITHM):
        part = slice(start, start + _STEPS_PER_LOGARITHM)
        part_tfr, part_is_early, part_squares = tfr[part], is_early[part], squares[part]
        product = 1.0
        for step in range(len(part_tfr)):
            sd = error_sd(part_tfr[step], sigma0, a, b, S, floor)
            sd *= early_factor if part_is_early[step] else 1.0
            product *= sd
            total -= part_squares[step] / (2 * sd * sd)
        total -= math.log(product)
    return total


@compiled
def _update_error_sd(
    rng: np.random.Generator,
    data: Countries,
    errors: Floats,
    priors: WorldPriors,
    floor: float,
    past: Floats,
) -> None:
    """Take Metropolis steps for sigma0, a, b, S and the factor before 1975.

    Each moves alone, by a step of any size from a thousandth of its range to all of it. Then all
    jump together, by the difference of two `past` values.
    """
    tfr, is_early, squares = _innovations(data, errors[_RHO])
    current = _log_density(errors, tfr, is_early, squares, floor)
    low, up = priors.errors_low, priors.errors_up
    jumps = _JUMPS if len(past) > 1 else 0
    for move in range(_RHO + jumps):
        proposal = errors.copy()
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
                errors[j] = proposal[j]


@compiled
def _draw_mean_and_sd(
    rng: np.random.Generator, values: Floats, j: int, state: State, priors: WorldPriors
) -> None:
    """Draw the world's mean of the countries' `values`, and then their sd, into position j."""
    count = len(values)
    prior_variance = priors.scale[j] ** 2
    variance = state.sds[j] ** 2
    precision = 1 / prior_variance + count / variance
    centre = (priors.centre[j] / prior_variance + values.sum() / variance) / precision
    mean = centre + rng.standard_normal() / math.sqrt(precision)
    state.means[j] = mean
    squares = 0.0
    for value in values:
        squares += (value - mean) ** 2
    state.sds[j] = math.sqrt((prior_variance + squares / 2) / rng.standard_gamma(1 + count / 2))


@compiled
def _update_means_and_sds(
    rng: np.random.Generator, data: Countries, state: State, priors: WorldPriors
) -> None:
    """Take Gibbs steps. Those of the gammas are repeated, with shifts that no data can see."""
    curves = state.curves
    informing = np.flatnonzero(data.informs)
    first_errors = [
        data.terms[country, ERROR, 1] for country in informing if data.terms[country, IS_FIRST, 0]
    ]
    _draw_mean_and_sd(rng, np.array(first_errors), _FIRST_ERROR, state, priors)
    values = np.empty(len(informing))
    for repeat in range(_REPEATS):
        coordinates = PROBIT_U if repeat == 0 else GAMMAS
        for j in range(coordinates):
            for position, country in enumerate(informing):
                values[position] = curves[country, j]
            _draw_mean_and_sd(rng, values, j, state, priors)
        _shift_gammas(rng, state, priors)


@vectorised
def _shift_gammas(rng: np.random.Generator, state: State, priors: WorldPriors) -> None:
    """Shift each country's three gammas together, and then all countries' with their means."""
    curves, means, sds = state.curves, state.means, state.sds
    for_all = common_shift(rng, means, priors.centre, priors.scale)
    for country in range(len(curves)):
        for_country = common_shift(rng, curves[country], means, sds)
        for j in range(GAMMAS):
            curves[country, j] += for_country + for_all
    for j in range(GAMMAS):
        means[j] += for_all


@compiled
def _stretch(
    rng: np.random.Generator,
    data: Countries,
    state: State,
    priors: WorldPriors,
    constants: Constants,
    looseness: Floats,
    j: int,
) -> None:
    """Propose another sd for coordinate j, and take along the countries whose data say little.

    Gibbs steps alone are slow there, since those countries and the sd hold each other in place.
    """
    mean, sd = state.means[j], state.sds[j]
    log_factor = 0.3 * rng.random() * rng.standard_normal()
    new_sd = sd * math.exp(log_factor)
    moved = state.curves.copy()
    # The log of the acceptance ratio has the sd's prior, and then each country's likelihood, the
    # Jacobian of its move, and its prior.
    log_ratio = -2 * log_factor - priors.scale[j] ** 2 * (1 / new_sd**2 - 1 / sd**2)
    new_fits = state.fits.copy()
    for country, steps in enumerate(data.steps):
        if data.informs[country]:
            distance = state.curves[country, j] - mean
            country_log_factor = looseness[country, j] * log_factor
            new_distance = distance * math.exp(country_log_factor)
            moved[country, j] = mean + new_distance
            U_range = (data.U_range[country, 0], data.U_range[country, 1])
            new_fits[country] = log_likelihood(
                moved[country], U_range, data.terms[country], steps, constants
            )
            log_ratio += new_fits[country] - state.fits[country] + country_log_factor - log_factor
            log_ratio += ((distance / sd) ** 2 - (new_distance / new_sd) ** 2) / 2
    if log_ratio > -rng.standard_exponential():
        state.sds[j] = new_sd
        for country in range(len(moved)):
            state.curves[country, j], state.fits[country] = moved[country, j], new_fits[country]
