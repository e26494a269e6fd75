"""What is published of one country's projection: its history and summaries, without paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.deferred import Trajectories
from subtfr.base.periods import label_holding, last_year_of, period_name
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.summaries import describe, interval_probabilities
from subtfr.tables.meaning.regions import Region

REPLACEMENT_LEVEL = 2.1


@dataclass(frozen=True)
class Line:
    """A region, or the nation."""

    region: Region
    observed: Floats  # up to the present
    history: Floats  # the same with what was imputed
    summary: Mapping[str, Floats]  # median, mean, lower80 and so on, from the present on

    @property
    def name(self) -> str:
        return self.region.name

    @property
    def shown_code(self) -> str:
        """As the user knows it. Where the table had only names, it is the code that R uses."""
        own = self.region.table_code
        return own if own and own != self.name else str(self.region.code)

    def bounds(self, level: float) -> tuple[Floats, Floats]:
        return self.summary[f"lower{level:g}"], self.summary[f"upper{level:g}"]

    def whole(self, column: str) -> Floats:
        """Over all years. Only the median goes on from the imputed values."""
        past = self.history if column == "median" else self.observed
        return np.concatenate([past[:-1], self.summary[column]])


@dataclass(frozen=True)
class Digest:
    country: Country
    step: int
    past_years: Ints  # from the first observation to the present
    years: Ints  # from the present on
    intervals: Sequence[float]
    regions: Sequence[Line]
    nation: Line | None
    record: Mapping[str, Any]
    variant: str | None

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.past_years[:-1], self.years])

    @property
    def lines(self) -> list[Line]:
        return [self.nation, *self.regions] if self.nation else list(self.regions)

    def periods(self, years: Ints | Sequence[int]) -> list[str]:
        return [period_name(int(year), self.step) for year in years]

    def key_years(self, wanted: Sequence[int] = ()) -> list[int]:
        """The labels of the present and of the years wanted; by default, of round years."""
        if not wanted:
            return round_years(self.years, self.step)
        labels = {label_holding(year, self.step) for year in wanted}
        return sorted({int(self.years[0]), *labels})


def round_years(years: Ints, step: int) -> list[int]:
    """The labels of the present, the next decade, the next half century and the end."""
    now = last_year_of(int(years[0]), step)
    decade = (now + 12) // 10 * 10  # at least three years on
    half_century = (decade // 50 + 1) * 50
    labels = {label_holding(year, step) for year in (decade, half_century)}
    return sorted({int(years[0]), int(years[-1]), *(labels & set(years.tolist()))})


def digest_of(
    data: ResultData, intervals: Sequence[float], chosen: Sequence[int] | None = None
) -> Digest:
    """Of all regions, or of those at the positions `chosen`."""
    first = int(np.argmax(np.isfinite(data.observed).any(axis=0)))
    probabilities = interval_probabilities(intervals)

    def summaries(paths: Trajectories) -> list[dict[str, Floats]]:
        columns = describe(paths, probabilities).summary_columns(intervals)
        return [{name: x[row] for name, x in columns.items()} for row in range(paths.shape[0])]

    rows = range(len(data.regions)) if chosen is None else chosen
    paths = data.trajectories if chosen is None else np.array([data.trajectories[r] for r in rows])
    regions = [
        Line(data.regions[row], data.observed[row, first:], data.history[row, first:], summary)
        for row, summary in zip(rows, summaries(paths), strict=True)
    ]
    nation = None
    if data.national is not None:
        own = nation_alone(data)
        (summary,) = summaries(own.trajectories)
        nation = Line(own.regions[0], own.observed[0, first:], own.history[0, first:], summary)
    return Digest(
        data.country, data.step, data.history_years[first:], data.years, intervals, regions,
        nation, data.record, data.variant,
    )  # fmt: skip
