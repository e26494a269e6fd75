"""Sampled parameters, with the trajectory as their last axis, and the steps that they predict."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.transition.curve import decrement, error_sd
from subtfr.transition.priors import ErrorDraws, Priors
from subtfr.transition.series import Steps, UnitSeries

SAMPLED = ("gamma_1", "gamma_2", "gamma_3", "d", "Triangle_c4", "U", "mu", "rho")


@dataclass(frozen=True)
class Parameters:
    """The parameters of both phases, as (trajectory,) for one unit or (unit, trajectory)."""

    U: Floats
    D1: Floats
    D3: Floats
    D4: Floats
    pace: Floats  # d times the step
    mu: Floats
    rho: Floats
    k1: float
    k2: float

    @classmethod
    def from_draws(cls, draws: Floats, step: float, k1: float, k2: float) -> "Parameters":
        """Convert draws whose last two axes are (trajectory, `SAMPLED`).

        The widths (D1, D2, D3) of the curve's parts are (U - D4) softmax(gamma).
        """
        gamma = draws[..., :3]
        shares = np.exp(gamma - gamma.max(axis=-1, keepdims=True))
        d, D4, U, mu, rho = np.moveaxis(draws[..., 3:], -1, 0).copy()
        width_per_share = (U - D4) / shares.sum(axis=-1)
        D1 = width_per_share * shares[..., 0]
        D3 = width_per_share * shares[..., 2]
        return cls(U, D1, D3, D4, step * d, mu, rho, k1, k2)

    def decrement(self, tfr: Floats) -> Floats:
        """Return Phase II's expected fall from this TFR."""
        fall: Floats = decrement(
            tfr, self.U, self.D1, self.D3, self.D4, self.pace, self.k1, self.k2
        )
        return fall

    def recovered(self, tfr: Floats) -> Floats:
        """Return Phase III's expected next value, mu + rho (tfr - mu)."""
        return self.mu + self.rho * (tfr - self.mu)


@dataclass(frozen=True)
class WorldErrors:
    """The world's error parameters for each trajectory."""

    decline: ErrorDraws
    floor: float  # of Phase II's sd
    recovery_sd: Floats

    @classmethod
    def for_trajectories(cls, priors: Priors, parents: Ints) -> "WorldErrors":
        """Take the parent's draw that `parents` names for each trajectory."""
        decline = ErrorDraws(*(draws[parents] for draws in priors.errors))
        return cls(decline, priors.constants.sd_floor, priors.recovery.sigma[parents])

    def decline_moments(
        self, tfr: Floats, previous_error: Floats, is_first: Bools, is_early: Bools | bool
    ) -> tuple[Floats, Floats]:
        """Return the mean and the sd of Phase II's next error. `ErrorDraws` describes them."""
        draws = self.decline
        sd = error_sd(tfr, draws.sigma0, draws.a, draws.b, draws.S, self.floor)
        sd = np.where(is_early, draws.early_factor * sd, sd)
        sd = np.where(is_first, draws.first_sd, sd)
        mean = np.where(is_first, draws.first_mean, draws.rho * previous_error)
        return mean, sd


def standardised_errors(series: UnitSeries, theta: Parameters, world: WorldErrors) -> Floats:
    """Return by period (observed - predicted) / sd, averaged over the trajectories' draws."""
    errors = np.full(len(series.tfr), np.nan)

    # With a new last axis, the steps combine with the draws into arrays of (step, trajectory).
    decline = Steps._make(column[:, None] for column in series.decline)
    raw = decline.after - decline.before + theta.decrement(decline.before)
    previous = np.where(decline.follows, np.roll(raw, 1, axis=0), 0.0)
    mean, sd = world.decline_moments(decline.before, previous, decline.is_first, decline.is_early)
    errors[series.decline.time + 1] = ((raw - mean) / sd).mean(axis=1)

    recovery = series.recovery
    raw = recovery.after[:, None] - theta.recovered(recovery.before[:, None])
    errors[recovery.time + 1] = (raw / world.recovery_sd).mean(axis=1)
    return errors
