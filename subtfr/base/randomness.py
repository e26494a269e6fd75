"""Streams of random numbers, and the bootstrap over countries or regions."""

import numpy as np

from bayestfr_bridge.values import Ints


def stream(seed: int, country: int, unit: int, purpose: int) -> np.random.Generator:
    """One of its own for each unit and purpose, so that neither order nor threads matter."""
    sequence = np.random.SeedSequence(seed % 2**64, spawn_key=(country % 2**32, unit, purpose))
    return np.random.Generator(np.random.SFC64(sequence))


def resampled_counts(clusters: int, resamples: int, seed: int) -> Ints:
    """Resample by cluster: how often each is drawn."""
    rng = np.random.default_rng(seed % 2**64)
    return rng.multinomial(clusters, np.full(clusters, 1 / clusters), size=resamples)
