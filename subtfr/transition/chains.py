"""Runs a unit's chains and judges their convergence."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.transition.priors import Priors
from subtfr.transition.sampler import sample_decline, sample_recovery
from subtfr.transition.series import Series

DEFAULT_CHAINS, DEFAULT_SWEEPS = 4, 10
BURN_IN_DRAWS = 50
HIGHEST_RHAT, LOWEST_ESS = 1.05, 200
# Fewer would make R-hat too noisy to judge by.
_FEWEST_DRAWS = 1000


@dataclass(frozen=True)
class Schedule:
    """Which national draw each chain is under, row by row, and the row of each trajectory."""

    order: Ints  # chain by row, after burn-in
    rows: Ints


@dataclass(frozen=True)
class Fit:
    draws: Floats  # trajectory by `parameters.SAMPLED`
    sweeps: int
    rhat: float  # the worst of the parameters
    ess: float

    @property
    def converged(self) -> bool:
        return self.rhat <= HIGHEST_RHAT and self.ess >= LOWEST_ESS


def make_schedule(parents: Ints, chains: int, rng: np.random.Generator) -> Schedule:
    """Shuffled, so that the national chains' autocorrelation does not pass for the region's."""
    length = -(-max(len(parents), _FEWEST_DRAWS) // chains)
    shuffle = rng.permutation(chains * length)
    order = np.resize(parents, chains * length)[shuffle].reshape(chains, length)
    return Schedule(order, np.argsort(shuffle)[: len(parents)])


def run_chains(
    series: Series, priors: Priors, order: Ints, sweeps: int, rng: np.random.Generator
) -> Floats:
    """Chain by row by parameter."""
    chains = []
    for own in order:
        rows = np.concatenate([np.resize(own[::-1], BURN_IN_DRAWS), own])
        decline, recovery = np.empty((len(rows), 6)), np.empty((len(rows), 2))
        sample_decline(
            rng, series.decline, series.upper, priors.mean, priors.sd, priors.errors,
            priors.constants, rows, sweeps, decline,
        )  # fmt: skip
        sample_recovery(rng, series.recovery, priors.recovery, rows, sweeps, recovery)
        chains.append(np.hstack([decline, recovery])[BURN_IN_DRAWS:])
    return np.array(chains)


def diagnose(chains: Floats) -> tuple[float, float]:
    """The highest rank-normalised split R-hat and the lowest bulk effective sample size."""
    from arviz_stats.base import array_stats

    varying = np.moveaxis(chains[..., np.ptp(chains, axis=(0, 1)) > 0], 2, 0)
    if not len(varying):
        return 1.0, float(chains[..., 0].size)
    return float(np.nanmax(array_stats.rhat(varying))), float(np.min(array_stats.ess(varying)))


def fit_unit(
    series: Series, priors: Priors, schedule: Schedule, sweeps: int | None, rng: np.random.Generator
) -> Fit:
    """Unless `sweeps` is given, a region that has not converged runs again for longer."""
    for length in [sweeps] if sweeps else [DEFAULT_SWEEPS * factor for factor in (1, 4, 16)]:
        chains = run_chains(series, priors, schedule.order, length, rng)
        fit = Fit(chains.reshape(-1, chains.shape[2])[schedule.rows], length, *diagnose(chains))
        if fit.converged:
            break
    return fit
