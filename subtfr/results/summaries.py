"""Quantiles and moments of trajectories, and the tidy summary made of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.deferred import Deferred, Trajectories, region_blocks
from subtfr.base.periods import period_name
from subtfr.base.threads import in_parallel
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData

if TYPE_CHECKING:
    import pandas as pd

LABEL_COLUMNS = ("country_code", "country", "reg_code", "name", "period", "year")
AGE_COLUMNS = ("age", "age_width")
CONDITION_COLUMN = "conditional_on_variant"


@dataclass(frozen=True)
class Description:
    """The quantiles and moments of trajectories. Each array has the shape (region, time)."""

    quantiles: dict[float, Floats]
    mean: Floats
    sd: Floats

    def summary_columns(self, intervals: Sequence[float]) -> dict[str, Floats]:
        columns = {"median": self.quantiles[0.5], "mean": self.mean}
        for level in intervals:
            probabilities = interval_probabilities([level])[1:]
            for name, probability in zip(bound_names(level), probabilities, strict=True):
                columns[name] = self.quantiles[probability]
        return columns


def bound_names(level: float) -> tuple[str, str]:
    """Return the columns that hold an interval, such as "lower80" and "upper80"."""
    return f"lower{level:g}", f"upper{level:g}"


def column_names(intervals: Sequence[float]) -> list[str]:
    """Return the columns of a summary that hold its numbers."""
    bounds = [name for level in intervals for name in bound_names(level)]
    return ["median", "mean", *bounds]


def interval_probabilities(intervals: Sequence[float]) -> list[float]:
    """Return the probability of the median, and then those of each interval's two bounds."""
    probabilities = [0.5]
    for level in intervals:
        probabilities += [(100 - level) / 200, (100 + level) / 200]
    return probabilities


def sorted_quantiles(ordered: Floats, probabilities: Sequence[float]) -> Floats:
    """Return R's default quantiles (type 7) of values that are sorted along the last axis."""
    position = (ordered.shape[-1] - 1) * np.asarray(probabilities)
    below = ordered[..., np.floor(position).astype(int)]
    above = ordered[..., np.ceil(position).astype(int)]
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
        if not isinstance(trajectories, Deferred):  # The result's own array must stay unsorted.
            ordered = ordered.copy()
        deviations = np.empty((periods, count))
        for region, paths in enumerate(ordered, block.start):  # One region fits in the cache.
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
class Summary:
    """A tidy table, such as summary.csv. The `columns` have the shape (region, time[, age])."""

    country: Country
    regions: Sequence[Region]
    step: int
    years: Ints
    columns: Mapping[str, Floats]
    conditions: Mapping[str, str]  # last columns, which say what the intervals take as known
    ages: AgeGroups | None = None

    @classmethod
    def of(cls, data: ResultData, columns: Mapping[str, Floats]) -> "Summary":
        conditions = {CONDITION_COLUMN: data.variant} if data.variant else {}
        return cls(data.country, data.regions, data.step, data.years, columns, conditions)

    @property
    def periods(self) -> list[str]:
        return [period_name(year, self.step) for year in self.years.tolist()]

    @property
    def header(self) -> list[str]:
        ages = AGE_COLUMNS if self.ages else ()
        return [*LABEL_COLUMNS, *ages, *self.columns, *self.conditions]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        shape = (len(self.regions), len(self.years), len(self.ages) if self.ages else 1)
        region, time, age = np.indices(shape).reshape(3, -1)
        columns = (
            self.country.code,
            self.country.name,
            np.array([area.code for area in self.regions])[region],
            [self.regions[index].name for index in region.tolist()],
            np.array(self.periods, object)[time].tolist(),
            self.years[time],
            *((self.ages.first[age], self.ages.width[age]) if self.ages else ()),
            *(np.asarray(column, np.float64).ravel() for column in self.columns.values()),
            *self.conditions.values(),
        )
        return pd.DataFrame(dict(zip(self.header, columns, strict=True)))


def national_summary(data: ResultData, intervals: Sequence[float]) -> "pd.DataFrame":
    """Return the summary of a result whose regions are countries."""
    description = describe(data.trajectories, interval_probabilities(intervals))
    frame = Summary.of(data, description.summary_columns(intervals)).to_frame()
    frame = frame.drop(columns=["country_code", "country"])
    return frame.rename(columns={"reg_code": "country_code", "name": "country"})
