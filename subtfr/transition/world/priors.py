"""The world's priors and the model's bounds: bayesTFR's defaults."""

from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats

SETTINGS = {
    "dl.p1": 9.0, "dl.p2": 9.0, "sigma0.min": 0.04, "d.low": 0.05, "d.up": 0.5,
    "Triangle_c4.low": 1.0, "Triangle_c4.up": 2.5, "U.c.low.base": 5.5, "U.up": 8.8,
}  # fmt: skip

# The columns of a draw, under bayesTFR's names. MEANS and SDS are of the countries' gamma 1 to 3,
# logit d and logit D4, and last of the first error after the start of a decline.
MEANS = ("alpha_1", "alpha_2", "alpha_3", "chi", "Triangle4", "mean_eps_tau")
SDS = ("delta_1", "delta_2", "delta_3", "psi", "delta4", "sd_eps_tau")
ERRORS = ("sigma0", "a_sd", "b_sd", "S_sd", "const_sd", "rho_phase2")
RECOVERY = ("mu", "sigma.mu", "rho", "sigma.rho", "sigma.eps")
NAMES = (*MEANS, *SDS, *ERRORS, *RECOVERY)


class WorldPriors(NamedTuple):
    """The priors of the world's parameters.

    Each of `MEANS` is N(centre, scale^2), and 1 / sd^2 for each of `SDS` is Gamma(shape 1, rate
    scale^2). Those of `ERRORS` and `RECOVERY` are uniform between their lower and upper bounds.
    """

    centre: Floats
    scale: Floats
    errors_low: Floats
    errors_up: Floats
    recovery_low: Floats
    recovery_up: Floats


def world_priors(step: int) -> WorldPriors:
    """Return the priors for this step. Five-year errors have no autocorrelation."""
    return WorldPriors(
        centre=np.array([-1, 0.5, 1.5, -1.5, 0.3, -0.25]),
        scale=np.array([1, 1, 1, 0.6, 0.8, 0.4]),
        errors_low=np.array([0.0045 if step == 1 else 0.01, 0, 0, 3.5, 0.8, 0]),
        errors_up=np.array([0.6, 0.2, 0.2, 6.5, 2, 0.9 if step == 1 else 0]),
        recovery_low=np.array([0, 1e-5, 0, 1e-5, 1e-5]),
        recovery_up=np.array([2.1, 0.318, 1, 0.289, 0.5]),
    )
