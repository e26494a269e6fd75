"""Runs a unit's chains under the posterior draws of its parent."""

import math
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.options.common import DEFAULT_SWEEPS
from subtfr.transition.convergence import HIGHEST_RHAT, rhat_and_ess
from subtfr.transition.priors import Priors
from subtfr.transition.sampler import decline_terms, recovery_sums, sample_decline, sample_recovery
from subtfr.transition.series import UnitSeries

BURN_IN_DRAWS = 50
LOWEST_ESS = 200  # effective sample size
_LONGER_RUNS = (1, 4, 16)  # times the default sweeps
# Fewer would make R-hat too noisy to judge by.
_FEWEST_DRAWS = 1000


@dataclass(frozen=True)
class Schedule:
    """Which of the parent's draws each row of each chain is sampled under."""

    order: Ints  # (chain, row), after burn-in: the parent's draw
    rows: Ints  # (trajectory,): its row, when the chains are put one after the other


@dataclass(frozen=True)
class UnitFit:
    """One unit's posterior draws, and how well its chains have converged."""

    draws: Floats  # (trajectory, `parameters.SAMPLED`)
    sweeps: int
    rhat: float  # the highest of any parameter
    ess: float  # the lowest of any parameter

    @property
    def converged(self) -> bool:
        return self.rhat <= HIGHEST_RHAT and self.ess >= LOWEST_ESS


def make_schedule(parents: Ints, chains: int, rng: np.random.Generator) -> Schedule:
    """Share the parent's draws out over the chains. `parents` has the draw of each trajectory.

    They are shuffled, so that their autocorrelation is not taken for that of the unit's chains.
    """
    length = math.ceil(max(len(parents), _FEWEST_DRAWS) / chains)
    shuffle = rng.permutation(chains * length)
    order = np.resize(parents, chains * length)[shuffle].reshape(chains, length)
    return Schedule(order, np.argsort(shuffle)[: len(parents)])


def run_chains(
    series: UnitSeries, priors: Priors, order: Ints, sweeps: int, rng: np.random.Generator
) -> Floats:
    """Return the draws after burn-in, with the shape (chain, row, `parameters.SAMPLED`)."""
    steps = len(series.decline.time)
    terms = decline_terms(series.decline, steps)
    chains = []
    for parent_draws in order:
        burn_in = np.resize(parent_draws[::-1], BURN_IN_DRAWS)
        rows = np.concatenate([burn_in, parent_draws])
        decline = sample_decline(
            rng, terms, steps, series.U_range, priors.mean, priors.sd, priors.errors,
            priors.constants, rows, sweeps,
        )  # fmt: skip
        recovery = sample_recovery(
            rng, recovery_sums(series.recovery), priors.recovery, rows, sweeps
        )
        chains.append(np.hstack([decline, recovery])[BURN_IN_DRAWS:])
    return np.array(chains)


def diagnose(chains: Floats) -> tuple[float, float]:
    """Return the highest rank-normalised split R-hat and the lowest effective sample size."""
    rhat, ess = rhat_and_ess(chains)
    return float(np.nanmax(rhat, initial=1)), float(np.nanmin(ess, initial=chains[..., 0].size))


def fit_unit(
    series: UnitSeries,
    priors: Priors,
    schedule: Schedule,
    sweeps: int | None,
    rng: np.random.Generator,
) -> UnitFit:
    """Sample a unit's parameters. Without `sweeps`, run again for longer until they converge."""
    attempts = [sweeps] if sweeps else [DEFAULT_SWEEPS * factor for factor in _LONGER_RUNS]
    for attempt_sweeps in attempts:
        chains = run_chains(series, priors, schedule.order, attempt_sweeps, rng)
        all_rows = chains.reshape(-1, chains.shape[2])
        rhat, ess = diagnose(chains)
        fit = UnitFit(all_rows[schedule.rows], attempt_sweeps, rhat, ess)
        if fit.converged:
            break
    return fit
