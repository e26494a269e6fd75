"""Sampled parameters, with the trajectory as their last axis, and the steps that they predict."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.transition.curve import decrement, error_sd
from subtfr.transition.priors import ErrorDraws, Priors
from subtfr.transition.series import Steps, UnitSeries

SAMPLED = ("gamma_1", "gamma_2", "gamma_3", "d", "Triangle_c4", "U", "mu", "rho")


@dataclass(frozen=True)
class Parameters:
    U: Floats
    D1: Floats
    D3: Floats
    D4: Floats
    pace: Floats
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
        fall: Floats = decrement(
            tfr, self.U, self.D1, self.D3, self.D4, self.pace, self.k1, self.k2
        )
        return fall

    def recovered(self, tfr: Floats) -> Floats:
        return self.mu + self.rho * (tfr - self.mu)


@dataclass(frozen=True)
class WorldErrors:
    """The world's error parameters for each trajectory."""

    decline: ErrorDraws
    floor: float
    recovery_sd: Floats

    @classmethod
    def for_trajectories(cls, priors: Priors, parents: Ints) -> "WorldErrors":
        decline = ErrorDraws(*(draws[parents] for draws in priors.errors))
        return cls(decline, priors.constants.sd_floor, priors.recovery.sigma[parents])

    def decline_moments(
        self, tfr: Floats, previous_error: Floats, is_first: object, is_early: object
    ) -> tuple[Floats, Floats]:
        """The mean and sd of Phase II's next error."""
        e = self.decline
        sd = error_sd(tfr, e.sigma0, e.a, e.b, e.S, self.floor)
        sd = np.where(np.asarray(is_early), e.early_factor * sd, sd)
        first = np.asarray(is_first)
        return np.where(first, e.first_mean, e.rho * previous_error), np.where(
            first, e.first_sd, sd
        )


def standardised_errors(series: UnitSeries, theta: Parameters, world: WorldErrors) -> Floats:
    """By period: observed minus predicted, over its sd, averaged over the draws."""
    errors = np.full(len(series.tfr), np.nan)
    _, before, after, is_first, is_early, follows = Steps._make(x[:, None] for x in series.decline)
    raw = after - before + theta.decrement(before)
    mean, sd = world.decline_moments(before, np.roll(raw, 1, axis=0) * follows, is_first, is_early)
    errors[series.decline.time + 1] = ((raw - mean) / sd).mean(axis=1)
    time, before, after = series.recovery[:3]
    raw = after[:, None] - theta.recovered(before[:, None])
    errors[time + 1] = (raw / world.recovery_sd).mean(axis=1)
    return errors
