"""The bootstrap over countries or regions."""

import numpy as np

from bayestfr_bridge.values import Ints


def resampled_counts(clusters: int, resamples: int, seed: int) -> Ints:
    """Resample by cluster: how often each is drawn."""
    rng = np.random.default_rng(seed % 2**64)
    return rng.multinomial(clusters, np.full(clusters, 1 / clusters), size=resamples)
