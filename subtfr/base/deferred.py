"""Trajectories that are simulated or read only when asked for, a few regions at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.limits import check_memory
from subtfr.base.threads import blocks, in_parallel

# Up to here, holding trajectories costs less than making or reading them twice.
SMALL_BYTES = 130_000_000


@dataclass(frozen=True)
class Deferred:
    """Stands in for an array of region, time and trajectory, and is indexed by region alone."""

    shape: tuple[int, int, int]
    make: Callable[[slice], Floats]  # a new array, the same every time and from any thread

    @property
    def nbytes(self) -> int:
        return 8 * self.shape[0] * self.shape[1] * self.shape[2]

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
    """At least two, so that a small country is shared among cores too."""
    regions, periods, count = trajectories.shape
    return blocks(regions, periods * count, most=(regions + 1) // 2)


def changed(
    trajectories: Trajectories, change: Callable[[slice, Floats], None], threads: int | None
) -> Trajectories:
    """`change` alters a block of regions in place: now, or else whenever it is made."""

    def make(block: slice) -> Floats:
        paths = trajectories[block]
        change(block, paths)
        return paths

    if isinstance(trajectories, Deferred):
        return Deferred(trajectories.shape, make)
    in_parallel(make, region_blocks(trajectories), threads, "")
    return trajectories


def whole(trajectories: Trajectories, job: str, threads: int | None = None) -> Floats:
    """All in memory, or a refusal that names the `job`."""
    if isinstance(trajectories, np.ndarray):
        return trajectories
    check_memory(trajectories.nbytes / 8, job)
    values = np.empty(trajectories.shape)

    def fill(block: slice) -> None:
        values[block] = trajectories[block]

    in_parallel(fill, region_blocks(trajectories), threads, job)
    return values
