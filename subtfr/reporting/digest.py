"""What is published of one country's projection: its history and summaries, without paths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.periods import label_holding, on_years, period_name, round_years
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import BIRTHS, MEAN_AGE, measures_in
from subtfr.measures.total import ALL_REGIONS, has_total
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import Coverage
from subtfr.observed.regions import Region
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.record import Record
from subtfr.results.summaries import Description, describe, interval_probabilities
from subtfr.results.women import Women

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
    is_assumed: bool = False

    @property
    def name(self) -> str:
        return self.region.name + " (assumed)" * self.is_assumed

    @property
    def shown_code(self) -> str:
        """As the user knows it. Where the table had only names, it is the code that R uses."""
        own = self.region.table_code
        return own if own and own != self.region.name else str(self.region.code)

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
    label: str  # tells it from those that are shown beside it: its variant, or "old" and "new"
    ages: AgeGroups | None = None
    women_source: str = ""  # the file that the women of any births come from
    women_are_projected: bool = False  # from that file, by cohort

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.past_years[:-1], self.years])

    @property
    def place(self) -> str:
        """The country, or the smaller area that the regions make up."""
        return self.record.area or self.record.origin.area or str(self.country)

    @property
    def lines(self) -> list[Line]:
        return [self.nation, *self.regions] if self.nation else list(self.regions)

    @property
    def has_projected_births(self) -> bool:
        return any(
            x.births and np.isfinite(x.births.summary["median"][1:]).any() for x in self.lines
        )

    @property
    def total_is_assumed(self) -> bool:
        """Whether the national TFR and the women are both given, which nearly fixes all births."""
        return bool(self.variant) and self.record.is_reconciled and not self.women_are_projected

    def births_caption(self, births: Line) -> str:
        if self.total_is_assumed and births.region == ALL_REGIONS:
            return "Follows from the assumed TFR and the given women"
        return (
            "With projected women" if self.women_are_projected else "Conditional on the given women"
        )

    def periods(self, years: Ints | Sequence[int]) -> list[str]:
        return [period_name(int(year), self.step) for year in years]

    def key_years(self, wanted: Sequence[int] = ()) -> list[int]:
        """The labels of the present and of the years wanted; by default, of round years."""
        if not wanted:
            return round_years(self.years, self.step)
        labels = {label_holding(year, self.step) for year in wanted}
        return sorted({int(self.years[0]), *labels})

    def at(self, line: Line, column: str, years: Sequence[int]) -> Floats:
        """Return a column of the line in any years, with NaN where it has no value."""
        return on_years(line.whole(column), self.all_years, np.array(years))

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
    measures = [measure for measure in measures_in(data) if not measure.is_by_age]
    summaries = Summaries(data, measures, intervals)
    digest = _digest(data, intervals, range(len(data.regions)), summaries.tfr)
    national = Summaries(nation_alone(data), [MEAN_AGE], intervals)
    digest = replace(
        digest,
        regions=_with_ages(digest.regions, summaries),
        nation=digest.nation and _with_ages([digest.nation], national)[0],
        ages=data.ages.ages,
    )
    return _with_births(digest, summaries) if BIRTHS in measures else digest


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
                is_assumed=own is data and str(own.regions[row].code) in data.record.assumed,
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
        data.variant or "",
    )  # fmt: skip


def _distinct(data: ResultData) -> int:
    national = 0 if data.national is None else len(np.unique(data.national[-2:].sum(axis=0)))
    return national if national > 1 else data.trajectories.shape[2]


def _row(columns: Mapping[str, Floats], row: int) -> dict[str, Floats]:
    return {name: values[row].astype(np.float64) for name, values in columns.items()}


def _with_ages(lines: Sequence[Line], summaries: Summaries) -> list[Line]:
    rates, mean_ages, found = summaries.draws.rates, summaries.summary(MEAN_AGE).columns, []
    assert rates is not None
    for index, line in enumerate(lines):
        tfr, past = line.whole("median"), len(line.observed)
        shares = rates.central_shares([index])[0, -len(tfr) :]
        history = np.where(np.isnan(tfr), np.nan, shares @ rates.ages.middle)[:past]
        observed = np.where(rates.pattern.is_observed[index, -past:], history, np.nan)
        mean_age = Line(line.region, observed, history, _row(mean_ages, index))
        found.append(
            replace(line, mean_age=mean_age, rates=shares * tfr[:, None] / rates.ages.width)
        )
    return found


def _with_births(digest: Digest, summaries: Summaries) -> Digest:
    births, women = summaries.summary(BIRTHS), summaries.data.women
    assert women is not None
    digest = replace(digest, women_source=women.source, women_are_projected=women.are_projected)
    observed, history = _past_births(digest, women)
    columns = {name: on_years(x, births.years, digest.years) for name, x in births.columns.items()}
    lines = [
        Line(region, observed[row], history[row], _row(columns, row))
        for row, region in enumerate(births.regions, -len(births.regions))
    ]
    lines = [_with_whole_present(line) for line in lines]
    total = lines.pop(0) if has_total(BIRTHS, summaries.data) else None
    if women.coverage != Coverage.WHOLE:  # It would be printed under the nation's name.
        total = None
    if total and digest.total_is_assumed:  # Its narrow interval would be read as certainty.
        total = replace(total, summary=dict.fromkeys(total.summary, total.summary["median"]))
    return replace(
        digest,
        regions=[replace(own, births=x) for own, x in zip(digest.regions, lines, strict=True)],
        nation=digest.nation and replace(digest.nation, births=total),
    )


def _with_whole_present(births: Line) -> Line:
    """Observed births are whole numbers, also where they come from rates."""
    if np.isnan(births.observed[-1]):
        return births
    summary = {name: np.append(births.observed[-1], x[1:]) for name, x in births.summary.items()}
    return replace(births, summary=summary)


def _past_births(digest: Digest, women: Women) -> tuple[Floats, Floats]:
    """Return the observed births, and those with estimates too. The first row is the total."""
    past, rates = len(digest.past_years), np.array([own.rates for own in digest.regions])
    history = np.einsum("rta,rta->rt", rates, women.central[:, -len(digest.all_years) :])[:, :past]
    observed = np.where(
        [np.isfinite(own.observed) for own in digest.regions], history.round(), np.nan
    )
    if women.counted_births is not None:
        observed = _first_known(women.counted_births[:, -past:].round(), observed)
    history, total = _first_known(observed, history), observed.sum(axis=0)
    if women.counted_total is not None:
        total = _first_known(women.counted_total[-past:].round(), total)
    return np.vstack([total, observed]), np.vstack(
        [_first_known(total, history.sum(axis=0)), history]
    )


def _first_known(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)


# One nation or region, as each of the variants that are shown together has it.
Area = Sequence[tuple[Digest, Line]]


def of_measure(area: Area, measure: str) -> Area:
    """Return the area's lines of "tfr", "births" or "mean_age", where it has them."""
    lines = (
        (digest, line if measure == "tfr" else getattr(line, measure)) for digest, line in area
    )
    return [(digest, line) for digest, line in lines if line is not None]


def up_to_the_last(years: Sequence[int], area: Area) -> list[int]:
    """Put the last year that all lines have in the place of any later `years`."""
    last = min(
        (own.all_years[np.isfinite(x.whole("median"))].max(initial=0) for own, x in area), default=0
    )
    return sorted({min(year, int(last)) for year in years}) if last > years[0] else list(years)
