"""Quantiles and moments of trajectories, and the tidy summary made of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.deferred import Deferred, Trajectories, region_blocks
from subtfr.base.threads import in_parallel
from subtfr.results.data import ResultData

if TYPE_CHECKING:
    import pandas as pd

LABEL_COLUMNS = ("country_code", "country", "reg_code", "name", "period", "year")
CONDITION_COLUMN = "conditional_on_variant"


@dataclass(frozen=True)
class Description:
    """The quantiles and moments of trajectories. Each array is region by time."""

    quantiles: dict[float, Floats]
    mean: Floats
    sd: Floats

    def summary_columns(self, intervals: Sequence[float]) -> dict[str, Floats]:
        columns = {"median": self.quantiles[0.5], "mean": self.mean}
        for level in intervals:
            lower, upper = interval_probabilities([level])[1:]
            columns[f"lower{level:g}"] = self.quantiles[lower]
            columns[f"upper{level:g}"] = self.quantiles[upper]
        return columns


def interval_probabilities(intervals: Sequence[float]) -> list[float]:
    return [0.5, *((100 + sign * level) / 200 for level in intervals for sign in (-1, 1))]


def sorted_quantiles(ordered: Floats, probabilities: Sequence[float]) -> Floats:
    """Return R's default quantiles (type 7) of values that are sorted along the last axis."""
    position = (ordered.shape[-1] - 1) * np.asarray(probabilities)
    below, above = (
        ordered[..., np.floor(position).astype(int)],
        ordered[..., np.ceil(position).astype(int)],
    )
    quantiles: Floats = below + (position % 1) * (above - below)
    return quantiles


def describe(
    trajectories: Trajectories,
    probabilities: Sequence[float],
    threads: int | None = None,
    also: Callable[[int, Floats], None] | None = None,
) -> Description:
    """Summarise the regions in one pass. `also` is given each region's position and paths."""
    regions, periods, count = trajectories.shape
    wanted = sorted(set(probabilities))
    quantiles = np.empty((len(wanted), regions, periods))
    mean, squares = np.empty((2, regions, periods))

    def work(block: slice) -> None:
        ordered = trajectories[block]
        ordered = ordered if isinstance(trajectories, Deferred) else ordered.copy()
        deviations = np.empty((periods, count))
        for region, paths in enumerate(ordered, block.start):  # One fits in the cache.
            if also:
                also(region, paths)
            paths.sort(axis=-1)
            np.divide(np.add.reduce(paths, axis=-1), count, out=mean[region])
            np.subtract(paths, mean[region, :, None], out=deviations)
            np.einsum("tn,tn->t", deviations, deviations, out=squares[region])
        quantiles[:, block] = np.moveaxis(sorted_quantiles(ordered, wanted), -1, 0)

    in_parallel(work, region_blocks(trajectories), threads, "Regions")
    sd = np.sqrt(squares / (count - 1 or np.nan))
    return Description(dict(zip(wanted, quantiles, strict=True)), mean, sd)


@dataclass(frozen=True)
class PendingResult:
    """A result that still lacks the warnings about its summary.

    `finish` adds them, so that the trajectories are simulated only once, while they are written.
    """

    data: ResultData
    finish: Callable[[Description], ResultData]

    @classmethod
    def of(cls, data: ResultData) -> "PendingResult":
        return cls(data, lambda _: data)


def summary_frame(data: ResultData, columns: dict[str, Floats]) -> "pd.DataFrame":
    import pandas as pd

    regions, periods = len(data.regions), len(data.years)
    labels = (
        data.country.code,
        data.country.name,
        np.repeat([region.code for region in data.regions], periods),
        [region.name for region in data.regions for _ in range(periods)],
        data.periods() * regions,
        np.tile(data.years, regions),
    )
    values = {name: column.ravel() for name, column in columns.items()}
    condition = {CONDITION_COLUMN: data.variant} if data.variant else {}
    return pd.DataFrame(dict(zip(LABEL_COLUMNS, labels, strict=True)) | values | condition)


def summarise(data: ResultData, intervals: Sequence[float]) -> "pd.DataFrame":
    description = describe(data.trajectories, interval_probabilities(intervals))
    return summary_frame(data, description.summary_columns(intervals))


def national_summary(data: ResultData, intervals: Sequence[float]) -> "pd.DataFrame":
    """Return the summary of a result whose regions are countries."""
    frame = summarise(data, intervals).drop(columns=["country_code", "country"])
    return frame.rename(columns={"reg_code": "country_code", "name": "country"})
