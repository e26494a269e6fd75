"""Whether chains have converged, by ArviZ."""

import numpy as np

from bayestfr_bridge.values import Floats

HIGHEST_RHAT = 1.05


def rhat_and_ess(chains: Floats) -> tuple[Floats, Floats]:
    """Return each parameter's rank-normalised split R-hat and bulk effective sample size.

    `chains` has the shape (chain, row, parameter). A parameter that does not vary gets NaN.
    """
    from arviz_stats.base import array_stats

    varies = np.ptp(chains, axis=(0, 1)) > 0
    rhat, ess = np.full((2, len(varies)), np.nan)
    if varies.any():
        varying = np.moveaxis(chains[..., varies], 2, 0)
        rhat[varies] = array_stats.rhat(varying)
        ess[varies] = array_stats.ess(varying)
    return rhat, ess
