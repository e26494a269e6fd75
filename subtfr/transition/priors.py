"""The priors of a unit, which come from its parent's posterior. Nothing flows back up."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError


class Constants(NamedTuple):
    """The model's fixed numbers, and the lower and upper bounds of d, D4 and U."""

    step: float
    k1: float  # the steepness of the curve's start
    k2: float  # the steepness of its end
    sd_floor: float  # of Phase II's errors
    d_low: float
    d_up: float
    D4_low: float
    D4_up: float
    U_low: float
    U_up: float


class ErrorDraws(NamedTuple):
    """Phase II's error parameters, with one value for each of the parent's draws."""

    sigma0: Floats  # These four are those of `curve.error_sd`.
    a: Floats
    b: Floats
    S: Floats
    early_factor: Floats  # It multiplies the sd before 1975.
    first_mean: Floats  # of the first error after an observed start of the decline
    first_sd: Floats
    rho: Floats  # the autocorrelation of annual errors


class RecoveryDraws(NamedTuple):
    """Phase III's priors of mu and rho, and its error's sd, for each of the parent's draws."""

    mu: Floats
    mu_sd: Floats
    rho: Floats
    rho_sd: Floats
    sigma: Floats


@dataclass(frozen=True)
class Priors:
    """All that a unit's samplers take from its parent."""

    constants: Constants
    # The normal priors of gamma 1 to 3, logit d and logit D4, with the shape (parent's draw, 5).
    mean: Floats
    sd: Floats
    errors: ErrorDraws
    recovery: RecoveryDraws


def priors_under(posterior: Posterior, step: int) -> Priors:
    """Return a region's priors from its country's posterior, or a country's from the world's."""
    try:
        constants = constants_of(posterior.settings, step)
        recovery = _recovery_priors(posterior)
    except KeyError as error:
        raise InputError(f"The national run's prediction.rda lacks the setting {error}.") from None
    world = posterior.world
    names = ("sigma0", "a_sd", "b_sd", "S_sd", "const_sd", "mean_eps_tau", "sd_eps_tau")
    draws = [world[name] for name in names]
    draws.append(world.get("rho_phase2", np.zeros_like(world["chi"])))
    errors = ErrorDraws(*map(np.ascontiguousarray, draws))
    if min(errors.early_factor.min(), errors.first_sd.min(), recovery.sigma.min()) <= 0:
        raise InputError("The national run's chains hold a standard deviation that is not above 0.")
    mean, sd = _decline_priors(posterior, constants)
    return Priors(constants, mean, sd, errors, recovery)


def constants_of(settings: Mapping[str, float], step: int) -> Constants:
    """Return the constants from settings that have bayesTFR's names."""
    return Constants(
        step=float(step),
        k1=float(np.log(settings["dl.p1"] ** 2)),
        k2=float(np.log(settings["dl.p2"] ** 2)),
        sd_floor=settings["sigma0.min"],
        d_low=settings["d.low"],
        d_up=settings["d.up"],
        D4_low=settings["Triangle_c4.low"],
        D4_up=settings["Triangle_c4.up"],
        U_low=settings["U.c.low.base"],
        U_up=settings["U.up"],
    )


def _logit(values: Floats, low: float, up: float) -> Floats:
    share = np.clip((values - low) / (up - low), 1e-12, 1 - 1e-12)
    return np.log(share / (1 - share))


def _decline_priors(posterior: Posterior, constants: Constants) -> tuple[Floats, Floats]:
    """Return the means and sds of the country's draws, or the world's if it has no draws."""
    world, country = posterior.world, posterior.country
    if "gamma" not in country:
        mean = np.column_stack([world["alpha"], world["chi"], world["Triangle4"]])
        return mean, np.column_stack([world["delta"], world["psi"], world["delta4"]])
    draws = np.column_stack([
        country["gamma"],
        _logit(country["d"], constants.d_low, constants.d_up),
        _logit(country["Triangle_c4"], constants.D4_low, constants.D4_up),
    ])  # fmt: skip
    ddof = 1 if len(draws) > 1 else 0
    sd = np.maximum(draws.std(axis=0, ddof=ddof), 1e-9)
    return np.tile(draws.mean(axis=0), (len(draws), 1)), np.tile(sd, (len(draws), 1))


def _recovery_priors(posterior: Posterior) -> RecoveryDraws:
    """Return Phase III's priors, centred on the country's draws or else on the world's."""
    world, country = posterior.world, posterior.country
    if "mu" not in world:  # The run has no chains of Phase III, and used fixed values.
        count = len(world["chi"])
        return RecoveryDraws(
            mu=np.full(count, posterior.settings["mu"], np.float64),
            mu_sd=np.zeros(count),
            rho=np.full(count, posterior.settings["rho"], np.float64),
            rho_sd=np.zeros(count),
            sigma=np.full(count, posterior.settings["sigmaAR1"], np.float64),
        )
    mu = country.get("mu.c", world["mu"])
    rho = country.get("rho.c", world["rho"])
    draws = (mu, world["sigma.mu"], rho, world["sigma.rho"], world["sigma.eps"])
    return RecoveryDraws(*map(np.ascontiguousarray, draws))
