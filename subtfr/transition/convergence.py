"""Whether chains have converged, by ArviZ."""

import numpy as np

from bayestfr_bridge.values import Floats

HIGHEST_RHAT = 1.05


def rhat_and_ess(chains: Floats) -> tuple[Floats, Floats]:
    """Rank-normalised split R-hat and bulk effective sample size; NaN for what does not vary.

    `chains` is chain by row by parameter.
    """
    from arviz_stats.base import array_stats

    varies = np.ptp(chains, axis=(0, 1)) > 0
    rhat, ess = np.full((2, len(varies)), np.nan)
    if varies.any():
        varying = np.moveaxis(chains[..., varies], 2, 0)
        rhat[varies], ess[varies] = array_stats.rhat(varying), array_stats.ess(varying)
    return rhat, ess
