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
    """The seed, the threads and the notes of one country's simulation."""

    seed: int
    country: int
    threads: int | None = None
    notes: Notes = field(default_factory=Notes)

    def generator(self, region: int, purpose: int = 0) -> np.random.Generator:
        """Return the random stream that belongs to this region's code and this purpose."""
        return stream(self.seed, self.country, region, purpose)

    def each(
        self, work: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        """Do the work for each item in parallel, under a progress bar with this label."""
        return in_parallel(work, items, self.threads, label)


@dataclass(frozen=True)
class Simulated:
    """What a method gives back."""

    trajectories: Trajectories  # (region, time from the present on, trajectory)
    history: Floats  # (region, time): observed, then the simulated medians up to the present
    parameters: dict[str, Any] = field(default_factory=dict)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    past_errors: Floats | None = None  # (region, time): one-step errors over their sd
    notes: tuple[Note, ...] = ()


# A kernel is called as kernel(regions, start, paths), for regions that were all last observed at
# the time `start`. `paths` has the shape (region, time from `start` on, trajectory). paths[:, 0]
# holds the observed values, and the kernel fills in paths[:, 1:]. If they are surveys, it also
# replaces them by draws. When it is asked for fewer times, it must give the same first values.
Kernel = Callable[[Ints, int, Floats], None]


def simulate_regions(data: Aligned, run: Run, kernel: Kernel) -> tuple[Deferred, Floats]:
    """Simulate each region from its last observation on. Return the trajectories and the history.

    The trajectories are only computed when they are asked for, a few regions at a time. If a
    region ends before the present, its history goes on with the medians of its trajectories. The
    present of a survey is such a median too.
    """
    last_observed = data.last_observed()
    region_count, periods, trajectory_count = data.shape
    all_regions = np.arange(region_count)
    history = data.observed.copy()

    def simulate_group(group: Ints, end: int) -> Floats:
        """Return the paths of regions that share their last observed time, up to before `end`."""
        start = int(last_observed[group[0]])
        paths = np.empty((len(group), end - start, trajectory_count))
        paths[:, 0] = data.observed[group, start, None]
        kernel(group, start, paths)
        return paths

    def group_by_start(regions: Ints) -> list[Ints]:
        starts = last_observed[regions]
        return [regions[starts == start] for start in sorted(set(starts.tolist()))]

    def fill_history(group: Ints) -> None:
        start = last_observed[group[0]]
        paths = simulate_group(group, data.present + 1)
        history[group, start + 1 :] = np.median(paths[:, 1:], axis=2)
        if data.surveys and start == data.present:
            history[group, start] = np.median(paths[:, 0], axis=1)

    def simulate_block(block: slice) -> Floats:
        groups = group_by_start(all_regions[block])
        if len(groups) == 1:  # This saves a copy.
            return simulate_group(groups[0], len(data.years))[:, -periods:]
        paths = np.empty((block.stop - block.start, periods, trajectory_count))
        for group in groups:
            paths[group - block.start] = simulate_group(group, len(data.years))[:, -periods:]
        return paths

    is_estimated = (last_observed < data.present) | (data.surveys is not None)
    groups: list[Ints] = []
    for group in group_by_start(all_regions[is_estimated]):
        times = data.present + 1 - last_observed[group[0]]
        groups += [group[block] for block in blocks(len(group), times * trajectory_count)]
    run.each(fill_history, groups, f"Imputing {data.country}")
    return Deferred(data.shape, simulate_block), history
