"""Streams of random numbers, and the bootstrap over countries or regions."""

import numpy as np

from bayestfr_bridge.values import Ints


def stream(seed: int, country: int, unit: int, purpose: int) -> np.random.Generator:
    """Return the random numbers for one unit, such as a region, and one purpose.

    Each has a separate stream, so that neither the order of the work nor the threads matter.
    """
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(country % 2**32, unit, purpose))
    return np.random.Generator(np.random.SFC64(sequence))


def resampled_counts(clusters: int, resamples: int, seed: int) -> Ints:
    """Return how often the bootstrap draws each cluster, with the shape (resample, cluster).

    Each resample draws as many clusters as there are, with replacement.
    """
    rng = np.random.default_rng(seed % 2**64)
    return rng.multinomial(clusters, np.full(clusters, 1 / clusters), size=resamples)
