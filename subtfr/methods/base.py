"""What every method is given, what it gives back, and the loop that most of them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.notes import Notes
from subtfr.base.randomness import stream
from subtfr.base.threads import Item, Result, blocks, in_parallel
from subtfr.methods.align import Aligned

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to the method."""

    min_tfr: float = 0.5
    phi: float | None = None
    sigma: float | None = None
    mu: float | None = None
    correlation: int | None = None  # 0 for none
    chains: int | None = None
    sweeps: int | None = None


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
    trajectories: Floats  # region, time from the present on, trajectory
    history: Floats  # observed, then the medians of what was simulated up to the present
    parameters: dict[str, Any] = field(default_factory=dict)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    past_errors: Floats | None = None  # region by time: one-step errors over their sd


# Fills paths[:, 1:] for some regions, given paths[:, 0] and the time at which that was observed.
Kernel = Callable[[Ints, int, Floats], None]


def simulate_regions(data: Aligned, run: Run, kernel: Kernel) -> tuple[Floats, Floats]:
    """Trajectories and history, each region simulated on from its own last observation."""
    trajectories, history = np.empty(data.shape), data.observed.copy()
    last, present, count = data.last_observed(), data.present, data.shape[2]

    def work(regions: Ints) -> None:
        start = int(last[regions[0]])
        in_place = start == present and regions[-1] - regions[0] + 1 == len(regions)
        shape = (len(regions), len(data.years) - start, count)
        paths = trajectories[regions[0] : regions[-1] + 1] if in_place else np.empty(shape)
        paths[:, 0] = data.observed[regions, start, None]
        kernel(regions, start, paths)
        if not in_place:
            trajectories[regions] = paths[:, present - start :]
            history[regions, start + 1 :] = np.median(paths[:, 1 : present - start + 1], axis=2)

    groups = [(np.flatnonzero(last == start), len(data.years) - start) for start in np.unique(last)]
    tasks = [group[part] for group, steps in groups for part in blocks(len(group), steps * count)]
    run.each(work, tasks, f"Projecting {data.country}")
    return trajectories, history
