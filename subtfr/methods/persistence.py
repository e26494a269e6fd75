"""Persistence: a region keeps its last observed TFR. The baseline that a method must beat."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.from_surveys import start_normals
from subtfr.methods.options import MethodOptions


def simulate(data: Aligned, settings: MethodOptions, run: Run) -> Simulated:
    """Return trajectories that stay at the last observed TFR, or at the lower bound."""

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        if data.surveys:  # The last survey is drawn with its own error.
            errors = data.surveys.errors[regions, start] * data.surveys.levels[start]
            paths[:, 0] += errors[:, None] * start_normals(data, run, regions)
            paths[:, 0] = np.maximum(paths[:, 0], settings.min_tfr)
        paths[:, 1:] = np.maximum(paths[:, :1], settings.min_tfr)

    return Simulated(*simulate_regions(data, run, kernel))
