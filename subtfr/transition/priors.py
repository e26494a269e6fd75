"""The priors of a unit: what the level above hands down to it. Nothing flows back up."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError


class Constants(NamedTuple):
    step: float
    k1: float
    k2: float
    sd_floor: float
    d_low: float
    d_up: float
    D4_low: float
    D4_up: float
    U_low: float
    U_up: float


class ErrorDraws(NamedTuple):
    """Phase II's error parameters, one value for each national draw."""

    sigma0: Floats
    a: Floats
    b: Floats
    S: Floats
    early_factor: Floats
    first_mean: Floats
    first_sd: Floats
    rho: Floats


class RecoveryDraws(NamedTuple):
    """Phase III's hyperparameters, one value for each national draw."""

    mu: Floats
    mu_sd: Floats
    rho: Floats
    rho_sd: Floats
    sigma: Floats


@dataclass(frozen=True)
class Priors:
    constants: Constants
    mean: Floats  # national draw by (gamma 1 to 3, logit d, logit D4)
    sd: Floats
    errors: ErrorDraws
    recovery: RecoveryDraws


def priors_under(posterior: Posterior, step: int) -> Priors:
    """A region's, under its country's posterior; a country's, if that holds the world alone."""
    try:
        constants = constants_of(posterior.settings, step)
        recovery = _recovery(posterior)
    except KeyError as error:
        raise InputError(f"The national run's prediction.rda lacks the setting {error}.") from None
    world = posterior.world
    names = ("sigma0", "a_sd", "b_sd", "S_sd", "const_sd", "mean_eps_tau", "sd_eps_tau")
    draws = [*(world[name] for name in names), world.get("rho_phase2", 0 * world["chi"])]
    errors = ErrorDraws(*map(np.ascontiguousarray, draws))
    if min(errors.early_factor.min(), errors.first_sd.min(), recovery.sigma.min()) <= 0:
        raise InputError("The national run's chains hold a standard deviation that is not above 0.")
    return Priors(constants, *_decline_priors(posterior, constants), errors, recovery)


def constants_of(settings: Mapping[str, float], step: int) -> Constants:
    k1, k2 = (float(np.log(settings[name] ** 2)) for name in ("dl.p1", "dl.p2"))
    names = (
        "sigma0.min",
        "d.low",
        "d.up",
        "Triangle_c4.low",
        "Triangle_c4.up",
        "U.c.low.base",
        "U.up",
    )
    return Constants(float(step), k1, k2, *(settings[name] for name in names))


def _logit(values: Floats, low: float, up: float) -> Floats:
    share = np.clip((values - low) / (up - low), 1e-12, 1 - 1e-12)
    return np.log(share / (1 - share))


def _decline_priors(posterior: Posterior, constants: Constants) -> tuple[Floats, Floats]:
    world, country = posterior.world, posterior.country
    if "gamma" not in country:
        mean = np.column_stack([world["alpha"], world["chi"], world["Triangle4"]])
        return mean, np.column_stack([world["delta"], world["psi"], world["delta4"]])
    draws = np.column_stack([
        country["gamma"],
        _logit(country["d"], constants.d_low, constants.d_up),
        _logit(country["Triangle_c4"], constants.D4_low, constants.D4_up),
    ])  # fmt: skip
    sd = np.maximum(draws.std(axis=0, ddof=int(len(draws) > 1)), 1e-9)
    return np.tile(draws.mean(axis=0), (len(draws), 1)), np.tile(sd, (len(draws), 1))


def _recovery(posterior: Posterior) -> RecoveryDraws:
    world, country = posterior.world, posterior.country
    if "mu" not in world:
        fixed, ones = posterior.settings, np.ones(len(world["chi"]))
        return RecoveryDraws(
            fixed["mu"] * ones, 0 * ones, fixed["rho"] * ones, 0 * ones, fixed["sigmaAR1"] * ones
        )
    mu, rho = country.get("mu.c", world["mu"]), country.get("rho.c", world["rho"])
    draws = (mu, world["sigma.mu"], rho, world["sigma.rho"], world["sigma.eps"])
    return RecoveryDraws(*map(np.ascontiguousarray, draws))
