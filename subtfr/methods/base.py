"""What every method is given, what it gives back, and the loop that most of them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.deferred import Deferred, Trajectories
from subtfr.base.notes import Note, Notes
from subtfr.base.randomness import stream
from subtfr.base.threads import Item, Result, blocks, in_parallel
from subtfr.methods.align import Aligned

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """A country's randomness, threads and notes."""

    seed: int
    country: int
    threads: int | None = None
    notes: Notes = field(default_factory=Notes)

    def generator(self, region: int, purpose: int = 0) -> np.random.Generator:
        return stream(self.seed, self.country, region, purpose)

    def each(
        self, work: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        return in_parallel(work, items, self.threads, label)


@dataclass(frozen=True)
class Simulated:
    trajectories: Trajectories  # region, time from the present on, trajectory
    history: Floats  # observed, then the medians of what was simulated up to the present
    parameters: dict[str, Any] = field(default_factory=dict)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    past_errors: Floats | None = None  # region by time: one-step errors over their sd
    notes: tuple[Note, ...] = ()


# Fills paths[:, 1:] for some regions, given paths[:, 0] and the time at which that was observed.
# Shorter paths must be the start of longer ones.
Kernel = Callable[[Ints, int, Floats], None]


def simulate_regions(data: Aligned, run: Run, kernel: Kernel) -> tuple[Deferred, Floats]:
    """Trajectories and history, each region simulated on from its own last observation."""
    last, present, count = data.last_observed(), data.present, data.shape[2]
    everyone, history = np.arange(len(last)), data.observed.copy()

    def simulated(regions: Ints, end: int) -> Floats:
        """Of regions that were last observed at the same time."""
        start = int(last[regions[0]])
        paths = np.empty((len(regions), end - start, count))
        paths[:, 0] = data.observed[regions, start, None]
        kernel(regions, start, paths)
        return paths

    def by_start(regions: Ints) -> list[Ints]:
        return [regions[last[regions] == start] for start in sorted(set(last[regions].tolist()))]

    def impute(regions: Ints) -> None:
        paths = simulated(regions, present + 1)
        history[regions, last[regions[0]] + 1 :] = np.median(paths[:, 1:], axis=2)

    def make(block: slice) -> Floats:
        groups, periods = by_start(everyone[block]), data.shape[1]
        if len(groups) == 1:
            return simulated(groups[0], len(data.years))[:, -periods:]
        paths = np.empty((block.stop - block.start, periods, count))
        for regions in groups:
            paths[regions - block.start] = simulated(regions, len(data.years))[:, -periods:]
        return paths

    early = [
        group[part]
        for group in by_start(everyone[last < present])
        for part in blocks(len(group), (present + 1 - last[group[0]]) * count)
    ]
    run.each(impute, early, f"Imputing {data.country}")
    return Deferred(data.shape, make), history
