"""Runs a unit's chains under the draws of the level above."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.options.common import DEFAULT_SWEEPS
from subtfr.transition.convergence import HIGHEST_RHAT, rhat_and_ess
from subtfr.transition.priors import Priors
from subtfr.transition.sampler import sample_decline, sample_recovery, sums_of, terms_of
from subtfr.transition.series import UnitSeries

BURN_IN_DRAWS = 50
LOWEST_ESS = 200
# Fewer would make R-hat too noisy to judge by.
_FEWEST_DRAWS = 1000


@dataclass(frozen=True)
class Schedule:
    """Which draw from above each chain is under, row by row, and the row of each trajectory."""

    order: Ints  # chain by row, after burn-in
    rows: Ints


@dataclass(frozen=True)
class UnitFit:
    draws: Floats  # trajectory by `parameters.SAMPLED`
    sweeps: int
    rhat: float  # the worst of the parameters
    ess: float

    @property
    def converged(self) -> bool:
        return self.rhat <= HIGHEST_RHAT and self.ess >= LOWEST_ESS


def make_schedule(parents: Ints, chains: int, rng: np.random.Generator) -> Schedule:
    """Shuffled, so that the autocorrelation of the draws above does not pass for the unit's."""
    length = -(-max(len(parents), _FEWEST_DRAWS) // chains)
    shuffle = rng.permutation(chains * length)
    order = np.resize(parents, chains * length)[shuffle].reshape(chains, length)
    return Schedule(order, np.argsort(shuffle)[: len(parents)])


def run_chains(
    series: UnitSeries, priors: Priors, order: Ints, sweeps: int, rng: np.random.Generator
) -> Floats:
    """Chain by row by parameter."""
    steps = len(series.decline.time)
    chains, terms = [], terms_of(series.decline, steps)
    for own in order:
        rows = np.concatenate([np.resize(own[::-1], BURN_IN_DRAWS), own])
        decline = sample_decline(
            rng, terms, steps, series.upper, priors.mean, priors.sd, priors.errors,
            priors.constants, rows, sweeps,
        )  # fmt: skip
        recovery = sample_recovery(rng, sums_of(series.recovery), priors.recovery, rows, sweeps)
        chains.append(np.hstack([decline, recovery])[BURN_IN_DRAWS:])
    return np.array(chains)


def diagnose(chains: Floats) -> tuple[float, float]:
    """The highest rank-normalised split R-hat and the lowest bulk effective sample size."""
    rhat, ess = rhat_and_ess(chains)
    return float(np.nanmax(rhat, initial=1)), float(np.nanmin(ess, initial=chains[..., 0].size))


def fit_unit(
    series: UnitSeries,
    priors: Priors,
    schedule: Schedule,
    sweeps: int | None,
    rng: np.random.Generator,
) -> UnitFit:
    """Unless `sweeps` is given, a unit that has not converged runs again for longer."""
    for length in [sweeps] if sweeps else [DEFAULT_SWEEPS * factor for factor in (1, 4, 16)]:
        chains = run_chains(series, priors, schedule.order, length, rng)
        fit = UnitFit(chains.reshape(-1, chains.shape[2])[schedule.rows], length, *diagnose(chains))
        if fit.converged:
            break
    return fit
