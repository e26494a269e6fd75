"""Trajectories that are simulated or read only when asked for, a few regions at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.limits import BYTES_PER_NUMBER, check_memory
from subtfr.base.threads import blocks, in_parallel

# Up to here, holding trajectories costs less than making or reading them twice.
SMALL_BYTES = 130_000_000


@dataclass(frozen=True)
class Deferred:
    """Stands in for an array of the shape (region, time, draw). Only regions can be selected."""

    shape: tuple[int, int, int]
    make: Callable[[slice], Floats]  # a new array, the same every time and from any thread

    @property
    def nbytes(self) -> int:
        return BYTES_PER_NUMBER * self.shape[0] * self.shape[1] * self.shape[2]

    def __getitem__(self, regions: int | slice) -> Floats:
        if isinstance(regions, slice):
            return self.make(slice(*regions.indices(self.shape[0])))
        paths: Floats = self.make(slice(regions, regions + 1))[0]
        return paths

    def __iter__(self) -> Iterator[Floats]:
        for block in region_blocks(self):
            yield from self[block]


Trajectories: TypeAlias = Floats | Deferred


def region_blocks(trajectories: Trajectories) -> list[slice]:
    """Split the regions into blocks: at least two, so that even a small country uses two cores."""
    regions, periods, draws = trajectories.shape
    half_of_the_regions = (regions + 1) // 2
    return blocks(regions, periods * draws, most=half_of_the_regions)


def changed(
    trajectories: Trajectories, change: Callable[[slice, Floats], None], threads: int | None
) -> Trajectories:
    """Return the trajectories after `change`, which alters a block of regions in place.

    An array is changed now. Deferred trajectories are changed whenever a block of them is made.
    """

    def make(block: slice) -> Floats:
        paths = trajectories[block]
        change(block, paths)
        return paths

    if isinstance(trajectories, Deferred):
        return Deferred(trajectories.shape, make)
    in_parallel(make, region_blocks(trajectories), threads, "")
    return trajectories


def whole(trajectories: Trajectories, job: str, threads: int | None = None) -> Floats:
    """Return all trajectories as one array. If they do not fit in memory, the error names `job`."""
    if isinstance(trajectories, np.ndarray):
        return trajectories
    check_memory(trajectories.nbytes / BYTES_PER_NUMBER, job)
    values = np.empty(trajectories.shape)

    def fill(block: slice) -> None:
        values[block] = trajectories[block]

    in_parallel(fill, region_blocks(trajectories), threads, job)
    return values
