"""Starts a method's trajectories from draws, where the table's values are surveys."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.align import Aligned
from subtfr.methods.base import Kernel, Run

_START_STREAM = 2  # the purpose of the random stream


def start_normals(data: Aligned, run: Run, regions: Ints) -> Floats:
    """Return the standard normals of these regions' starts, with the shape (region, trajectory)."""
    generators = (run.generator(data.regions[region].code, _START_STREAM) for region in regions)
    return np.array([rng.standard_normal(data.shape[2]) for rng in generators])


def starting_from_draws(
    kernel: Kernel, mean: Floats, sd: Floats, data: Aligned, run: Run, min_tfr: float
) -> Kernel:
    """Return a kernel that first draws each region's last ratio from N(mean, sd^2)."""

    def with_draws(regions: Ints, start: int, paths: Floats) -> None:
        ratios = mean[regions, None] + sd[regions, None] * start_normals(data, run, regions)
        paths[:, 0] = np.maximum(ratios * data.national[start], min_tfr)
        kernel(regions, start, paths)

    return with_draws
