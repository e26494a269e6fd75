"""Runs the world's chains, side by side, until they have converged."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.threads import in_parallel, with_progress
from subtfr.transition.convergence import HIGHEST_RHAT, rhat_and_ess
from subtfr.transition.priors import Constants
from subtfr.transition.sampler import (
    COORDINATES,
    PROBIT_U,
    as_parameters,
    decline_terms,
    recovery_sums,
)
from subtfr.transition.series import UnitSeries
from subtfr.transition.world import decline, recovery
from subtfr.transition.world.priors import ERRORS, MEANS, NAMES, RECOVERY, WorldPriors

DEFAULT_ITERATIONS = 12_000  # of each chain, in each round
LOWEST_ESS = 400  # effective sample size
ROWS = 800  # kept of each round, from each chain
_MOST_ROUNDS = 6
_ROWS_AT_A_TIME = 10  # between looks at the progress bar and at Ctrl-C
_ERROR_COLUMNS = [NAMES.index(name) for name in ERRORS]
_MU_AND_RHO = [RECOVERY.index("mu"), RECOVERY.index("rho")]
_RECOVERY_ITERATIONS = 4  # for each row


class Chain:
    """One chain of both phases, which are independent. It starts from the prior.

    `informs` says for each country whether it informs the world's means and sds.
    """

    def __init__(
        self,
        series: Sequence[UnitSeries],
        informs: Bools,
        priors: WorldPriors,
        constants: Constants,
        rng: np.random.Generator,
    ) -> None:
        self.series = series
        self.priors = priors
        self.constants = constants
        self.rng = rng

        # Phase II
        steps = np.array([len(country.decline.time) for country in series])
        terms = np.array([decline_terms(country.decline, steps.max()) for country in series])
        U_ranges = np.array([country.U_range for country in series])
        self.data = decline.Countries(terms, steps, U_ranges, informs & (steps > 0))
        means = rng.normal(priors.centre, priors.scale)
        errors = rng.uniform(priors.errors_low, priors.errors_up)
        curves = rng.normal(means, priors.scale, (len(series), COORDINATES))
        self.state = decline.State(
            curves, means, priors.scale.copy(), errors, np.zeros(len(series))
        )

        # Phase III. Of the countries that have reached it, those that inform the world come first.
        sums = np.array([recovery_sums(country.recovery) for country in series])
        recovers = sums[:, 0] > 0
        informing = np.flatnonzero(recovers & informs)
        self.informing_count = len(informing)
        self.recovering = np.concatenate([informing, np.flatnonzero(recovers & ~informs)])
        self.sums = sums[self.recovering]
        self.world_recovery = rng.uniform(priors.recovery_low, priors.recovery_up)
        self.country_recovery = rng.random((len(self.sums), 2))

        # The rows that have been stored
        self.length = 0
        self.world = np.empty((0, len(NAMES)))  # (row, parameter)
        self.curves = np.empty((len(series), 0, COORDINATES))  # (country, row, coordinate)
        self.recoveries = np.empty((len(series), 0, 2))  # (country, row, mu and rho)

    def make_room(self, rows: int) -> None:
        """Lengthen the stored arrays by so many rows."""
        self.world = np.pad(self.world, [(0, rows), (0, 0)])
        self.curves = np.pad(self.curves, [(0, 0), (0, rows), (0, 0)])
        self.recoveries = np.pad(self.recoveries, [(0, 0), (0, rows), (0, 0)])

    def recent_errors(self) -> Floats:
        """Return the error parameters in the later half of the chain, as (row, `ERRORS`)."""
        return self.world[self.length // 2 : self.length, _ERROR_COLUMNS]

    def _past(self, errors: Floats) -> decline.Past:
        """Return the later half of the chain, from which proposals are made."""
        first, last = self.length // 2, self.length
        # The world has a mean and an sd for each coordinate before U.
        looseness = np.zeros((len(self.series), PROBIT_U))
        if last:
            rows = slice(first, last, last // 200 + 1)  # About 100 rows are enough.
            means = self.world[rows, :PROBIT_U]
            sds = self.world[rows, len(MEANS) : len(MEANS) + PROBIT_U]
            distances = self.curves[:, rows, :PROBIT_U] - means
            prior_variance = np.mean(sds**2, axis=0)
            looseness += np.minimum(distances.var(axis=1) / prior_variance, 1)
        return decline.Past(self.curves, first, last, looseness, errors)

    def advance(self, rows: int, iterations_each: int, past_errors: Floats) -> None:
        """Sample and store so many more rows. `past_errors` has all chains' `recent_errors`."""
        rng, state, priors = self.rng, self.state, self.priors
        past = self._past(past_errors)
        for row in range(self.length, self.length + rows):
            decline.iterate(rng, self.data, state, priors, self.constants, past, iterations_each)
            recovery.iterate(
                rng,
                self.sums,
                self.informing_count,
                self.world_recovery,
                self.country_recovery,
                priors,
                _RECOVERY_ITERATIONS,
            )
            self.world[row] = np.concatenate(
                [state.means, state.sds, state.errors, self.world_recovery]
            )
            self.curves[:, row] = state.curves
            # A country that has not reached Phase III has the world's mu and rho.
            self.recoveries[:, row] = self.world_recovery[_MU_AND_RHO]
            self.recoveries[self.recovering, row] = self.country_recovery
        self.length += rows

    def kept_rows(self) -> slice:
        """Return the rows after the first quarter, which is burn-in."""
        return slice(self.length // 4, self.length)

    def country_draws(self, country: int) -> Floats:
        """Return one country's draws after burn-in, with the shape (row, `parameters.SAMPLED`)."""
        points = self.curves[country, self.kept_rows()]
        curve = as_parameters(points, self.series[country].U_range, self.constants)
        return np.hstack([curve, self.recoveries[country, self.kept_rows()]])


@dataclass(frozen=True)
class WorldFit:
    """The draws of all chains, and how well each of the world's parameters has converged."""

    world: Floats  # (draw, `NAMES`), one chain after the other
    countries: Callable[[int], Floats]  # It gives a country's (draw, `parameters.SAMPLED`).
    rhat: Floats  # by `NAMES`; NaN for what is fixed
    ess: Floats
    iterations: int  # of each chain

    def unconverged(self) -> list[str]:
        failed = (self.rhat > HIGHEST_RHAT) | (self.ess < LOWEST_ESS)
        return [name for name, has_failed in zip(NAMES, failed, strict=True) if has_failed]


def fit_world(chains: Sequence[Chain], iterations: int | None, threads: int | None) -> WorldFit:
    """Run the chains. Without `iterations`, they go on for more rounds until they converge."""
    rows = min(ROWS, iterations or ROWS)
    iterations_each = math.ceil((iterations or DEFAULT_ITERATIONS) / rows)
    for round_number in range(1 if iterations else _MOST_ROUNDS):
        for chain in chains:
            chain.make_room(rows)
        parts = np.array_split(range(rows), math.ceil(rows / _ROWS_AT_A_TIME))
        label = (
            f"Fitting the world, round {round_number + 1}" if round_number else "Fitting the world"
        )
        for part in with_progress(parts, len(parts), label):
            errors = np.ascontiguousarray(np.vstack([chain.recent_errors() for chain in chains]))
            work = partial(
                Chain.advance, rows=len(part), iterations_each=iterations_each, past_errors=errors
            )
            in_parallel(work, chains, threads, "")
        world = np.array([chain.world[chain.kept_rows()] for chain in chains])
        fit = WorldFit(
            np.vstack(list(world)),
            lambda country: np.vstack([chain.country_draws(country) for chain in chains]),
            *rhat_and_ess(world),
            chains[0].length * iterations_each,
        )
        if not fit.unconverged():
            break
    return fit
