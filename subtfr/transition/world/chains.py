"""Runs the world's chains, side by side, until they have converged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.threads import in_parallel, with_progress
from subtfr.transition.convergence import HIGHEST_RHAT, rhat_and_ess
from subtfr.transition.priors import Constants
from subtfr.transition.sampler import as_parameters, sums_of, terms_of
from subtfr.transition.series import UnitSeries
from subtfr.transition.world import decline, recovery
from subtfr.transition.world.priors import ERRORS, MEANS, NAMES, WorldPriors

DEFAULT_ITERATIONS, LOWEST_ESS = 12_000, 400
ROWS = 800  # kept of each round, from each chain
_MOST_ROUNDS = 6
_ROWS_AT_A_TIME = 10  # between looks at the progress bar and at Ctrl-C
_ERRORS = [NAMES.index(name) for name in ERRORS]
_RECOVERY_ITERATIONS = 4  # for each row


class Chain:
    """One chain of both phases, which are independent. It starts from the prior."""

    def __init__(
        self,
        series: Sequence[UnitSeries],
        informs: Bools,
        priors: WorldPriors,
        constants: Constants,
        rng: np.random.Generator,
    ) -> None:
        self.series, self.priors, self.constants, self.rng = series, priors, constants, rng
        steps = np.array([len(one.decline.time) for one in series])
        terms = np.array([terms_of(one.decline, steps.max()) for one in series])
        upper = np.array([one.upper for one in series])
        self.data = decline.Countries(terms, steps, upper, informs & (steps > 0))
        means, errors = (
            rng.normal(priors.centre, priors.scale),
            rng.uniform(priors.errors_low, priors.errors_up),
        )
        curves = rng.normal(means, priors.scale, (len(series), 6))
        self.state = decline.State(
            curves, means, priors.scale.copy(), errors, np.zeros(len(series))
        )

        sums = np.array([sums_of(one.recovery) for one in series])
        recovers = sums[:, 0] > 0
        self.informing = int(np.count_nonzero(recovers & informs))
        self.recovering = np.concatenate(
            [np.flatnonzero(recovers & x) for x in (informs, ~informs)]
        )
        self.sums = sums[self.recovering]
        self.recovery = rng.uniform(priors.recovery_low, priors.recovery_up)
        self.own = rng.random((len(self.sums), 2))

        self.length = 0
        self.world = np.empty((0, len(NAMES)))
        self.curves, self.recoveries = np.empty((len(series), 0, 6)), np.empty((len(series), 0, 2))

    def make_room(self, rows: int) -> None:
        self.world = np.pad(self.world, [(0, rows), (0, 0)])
        self.curves, self.recoveries = (
            np.pad(x, [(0, 0), (0, rows), (0, 0)]) for x in (self.curves, self.recoveries)
        )

    def recent_errors(self) -> Floats:
        return self.world[self.length // 2 : self.length, _ERRORS]

    def _past(self, errors: Floats) -> decline.Past:
        first, last = self.length // 2, self.length
        looseness = np.zeros((len(self.series), 5))
        if last:
            rows = slice(first, last, last // 200 + 1)
            distances = self.curves[:, rows, :5] - self.world[rows, :5]
            prior_variance = np.mean(self.world[rows, len(MEANS) :][:, :5] ** 2, axis=0)
            looseness += np.minimum(distances.var(axis=1) / prior_variance, 1)
        return decline.Past(self.curves, first, last, looseness, errors)

    def advance(self, rows: int, iterations_each: int, past_errors: Floats) -> None:
        rng, state, priors, past = self.rng, self.state, self.priors, self._past(past_errors)
        for row in range(self.length, self.length + rows):
            decline.iterate(rng, self.data, state, priors, self.constants, past, iterations_each)
            recovery.iterate(
                rng,
                self.sums,
                self.informing,
                self.recovery,
                self.own,
                priors,
                _RECOVERY_ITERATIONS,
            )
            self.world[row] = np.concatenate([state.means, state.sds, state.errors, self.recovery])
            self.curves[:, row] = state.curves
            # A country that has not reached Phase III has the world's own mu and rho.
            self.recoveries[:, row] = self.recovery[[0, 2]]
            self.recoveries[self.recovering, row] = self.own
        self.length += rows

    def kept(self) -> slice:
        """The first quarter is burn-in."""
        return slice(self.length // 4, self.length)

    def draws_of(self, country: int) -> Floats:
        """Row by `parameters.SAMPLED`."""
        points = self.curves[country, self.kept()]
        curve = as_parameters(points, self.series[country].upper, self.constants)
        return np.hstack([curve, self.recoveries[country, self.kept()]])


@dataclass(frozen=True)
class WorldFit:
    world: Floats  # draw by `NAMES`, one chain after the other
    countries: Callable[[int], Floats]  # draw by `parameters.SAMPLED`
    rhat: Floats  # by `NAMES`; NaN for what is fixed
    ess: Floats
    iterations: int  # of each chain

    def unconverged(self) -> list[str]:
        failed = (self.rhat > HIGHEST_RHAT) | (self.ess < LOWEST_ESS)
        return [name for name, has_failed in zip(NAMES, failed, strict=True) if has_failed]


def fit_world(chains: Sequence[Chain], iterations: int | None, threads: int | None) -> WorldFit:
    """Unless `iterations` is given, chains that have not converged go on for another round."""
    rows = min(ROWS, iterations or ROWS)
    each = -(-(iterations or DEFAULT_ITERATIONS) // rows)
    for number in range(1 if iterations else _MOST_ROUNDS):
        for chain in chains:
            chain.make_room(rows)
        parts = [len(part) for part in np.array_split(range(rows), -(-rows // _ROWS_AT_A_TIME))]
        label = f"Fitting the world, round {number + 1}" if number else "Fitting the world"
        for part in with_progress(parts, len(parts), label):
            errors = np.ascontiguousarray(np.vstack([chain.recent_errors() for chain in chains]))
            work = partial(Chain.advance, rows=part, iterations_each=each, past_errors=errors)
            in_parallel(work, chains, threads, "")
        world = np.array([chain.world[chain.kept()] for chain in chains])
        fit = WorldFit(
            np.vstack(list(world)),
            lambda country: np.vstack([chain.draws_of(country) for chain in chains]),
            *rhat_and_ess(world),
            chains[0].length * each,
        )
        if not fit.unconverged():
            break
    return fit
