"""What is published of one country's projection: its history and summaries, without paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.ages.summaries import AgeSummaries
from subtfr.base.countries import Country
from subtfr.base.periods import label_holding, on_years, period_name, round_years
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.record import Record
from subtfr.results.summaries import Description, describe, interval_probabilities

REPLACEMENT_LEVEL = 2.1


@dataclass(frozen=True)
class Line:
    """A region, or the nation."""

    region: Region
    observed: Floats  # up to the present
    history: Floats  # the same with what was imputed
    summary: Mapping[str, Floats]  # median, mean, lower80 and so on, from the present on
    # With ages: the same for two other measures, and the central rates by year and age.
    mean_age: "Line | None" = None
    births: "Line | None" = None  # For the nation, they are the sum of the regions.
    rates: Floats | None = None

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
    record: Record
    variant: str | None
    distinct_trajectories: int  # fewer than all, if national ones were reused
    ages: AgeGroups | None = None
    women_source: str = ""  # what any births are conditional on

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.past_years[:-1], self.years])

    @property
    def lines(self) -> list[Line]:
        return [self.nation, *self.regions] if self.nation else list(self.regions)

    @property
    def has_projected_births(self) -> bool:
        return any(
            x.births and np.isfinite(x.births.summary["median"][1:]).any() for x in self.lines
        )

    def periods(self, years: Ints | Sequence[int]) -> list[str]:
        return [period_name(int(year), self.step) for year in years]

    def key_years(self, wanted: Sequence[int] = ()) -> list[int]:
        """The labels of the present and of the years wanted; by default, of round years."""
        if not wanted:
            return round_years(self.years, self.step)
        labels = {label_holding(year, self.step) for year in wanted}
        return sorted({int(self.years[0]), *labels})

    def years_of_schedules(self, line: Line, key_years: Sequence[int]) -> list[int]:
        """Return the first year with observed ages, and the key years."""
        assert line.mean_age is not None
        seen = self.past_years[np.isfinite(line.mean_age.observed)]
        return sorted({*map(int, seen[:1]), *key_years})


def digest_of(
    data: ResultData, intervals: Sequence[float], chosen: Sequence[int] | None = None
) -> Digest:
    """Summarise the TFR of all regions, or of those at the positions `chosen`."""
    rows = range(len(data.regions)) if chosen is None else chosen
    paths = data.trajectories if chosen is None else np.array([data.trajectories[r] for r in rows])
    return _digest(data, intervals, rows, describe(paths, interval_probabilities(intervals)))


def whole_digest(data: ResultData, intervals: Sequence[float]) -> Digest:
    """Summarise all regions, with any ages and births."""
    if data.ages is None:
        return digest_of(data, intervals)
    ages = AgeSummaries(data, intervals, by_age=False)
    description = describe(data.trajectories, interval_probabilities(intervals), also=ages.add)
    return _with_ages(_digest(data, intervals, range(len(data.regions)), description), ages)


def _digest(
    data: ResultData, intervals: Sequence[float], rows: Sequence[int], description: Description
) -> Digest:
    first = int(np.argmax(np.isfinite(data.observed).any(axis=0)))

    def lines(own: ResultData, rows: Sequence[int], description: Description) -> list[Line]:
        columns = description.summary_columns(intervals)
        return [
            Line(
                own.regions[row],
                own.observed[row, first:],
                own.history[row, first:],
                _row(columns, i),
            )
            for i, row in enumerate(rows)
        ]

    nation = None
    if data.national is not None:
        own = nation_alone(data)
        (nation,) = lines(own, [0], describe(own.trajectories, interval_probabilities(intervals)))
    return Digest(
        data.country, data.step, data.history_years[first:], data.years, intervals,
        lines(data, rows, description), nation, data.record, data.variant, _distinct(data),
    )  # fmt: skip


def _distinct(data: ResultData) -> int:
    national = 0 if data.national is None else len(np.unique(data.national[-2:].sum(axis=0)))
    return national if national > 1 else data.trajectories.shape[2]


def _row(columns: Mapping[str, Floats], row: int) -> dict[str, Floats]:
    return {name: values[row].astype(np.float64) for name, values in columns.items()}


def _with_ages(digest: Digest, summaries: AgeSummaries) -> Digest:
    rates, past, shown = summaries.rates, len(digest.past_years), len(digest.all_years)
    pattern, ages, mean_ages = rates.pattern, rates.ages, summaries.mean_age().columns

    def with_ages(
        line: Line, shares: Floats, is_observed: Bools, mean_age: Mapping[str, Floats]
    ) -> Line:
        shares, tfr = shares[-shown:], line.whole("median")
        history = np.where(np.isnan(tfr), np.nan, shares @ ages.middle)[:past]
        observed = np.where(is_observed[-past:], history, np.nan)
        central = shares * tfr[:, None] / ages.width
        return replace(line, mean_age=Line(line.region, observed, history, mean_age), rates=central)

    regions = [
        with_ages(
            line, rates.central(slice(i, i + 1))[0], pattern.is_observed[i], _row(mean_ages, i)
        )
        for i, line in enumerate(digest.regions)
    ]
    nation = digest.nation and with_ages(
        digest.nation,
        rates.national_central(),
        pattern.national_is_observed,
        summaries.national_mean_age(),
    )
    digest = replace(digest, regions=regions, nation=nation, ages=ages)
    return _with_births(digest, summaries) if summaries.has_births else digest


def _with_births(digest: Digest, summaries: AgeSummaries) -> Digest:
    births, pattern, past = summaries.births(), summaries.rates.pattern, len(digest.past_years)
    assert pattern.women is not None
    women = pattern.women[:, -len(digest.all_years) :]
    earlier = np.einsum("rta,rta->rt", np.array([own.rates for own in digest.regions]), women)[
        :, :past
    ]
    observed = np.where([np.isfinite(own.observed) for own in digest.regions], earlier, np.nan)
    observed, earlier = (np.vstack([own.sum(axis=0), own]) for own in (observed, earlier))
    columns = {name: on_years(x, births.years, digest.years) for name, x in births.columns.items()}
    total, *lines = (
        Line(region, observed[row], earlier[row], _row(columns, row))
        for row, region in enumerate(births.regions)
    )
    return replace(
        digest,
        regions=[replace(own, births=x) for own, x in zip(digest.regions, lines, strict=True)],
        nation=digest.nation and replace(digest.nation, births=total),
        women_source=pattern.women_source,
    )
