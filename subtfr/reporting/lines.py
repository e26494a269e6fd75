"""What is published of one region: a line for each measure, with its past and its summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.periods import on_years
from subtfr.measures.table import MEAN_AGE, TFR, Measure, Whole
from subtfr.observed.regions import Region
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.language.wording import country_name, phrase, say
from subtfr.results.summaries import bound_names
from subtfr.results.surveys import SurveyValues

_NAMES_OF_THE_WHOLE = {
    "national": phrase("{place} (national)"),
    "total": phrase("{place} (total)"),
    "all regions": phrase("{place} (all regions)"),
    "mean of the regions": phrase("{place} (mean of the regions)"),
}


@dataclass(frozen=True)
class Line:
    """One measure of one region, or of the nation."""

    past_years: Ints  # from the first observation to the present
    years: Ints  # from the present on
    observed: Floats  # (past year,)
    history: Floats  # (past year,): the same, with estimates where nothing was observed
    summary: Mapping[str, Floats]  # "median", "mean", "lower80" and so on, each by `years`
    surveys: SurveyValues | None = None  # each (past year,), if the TFR comes from surveys

    @property
    def bounds_of_surveys(self) -> list[Floats]:
        """The lower and the upper ends of their error bars, or nothing if there are no surveys."""
        if self.surveys is None:
            return []
        return [self.surveys.tfr + side * self.surveys.half_widths for side in (-1, 1)]

    @property
    def in_table(self) -> Floats:
        """The past values as the table gave them: those observed, or those of its surveys."""
        return self.observed if self.surveys is None else self.surveys.tfr

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.past_years[:-1], self.years])

    @property
    def is_projected(self) -> bool:
        """Births are not, unless there are future women."""
        return bool(np.isfinite(self.summary["median"][1:]).any())

    @property
    def last_year(self) -> int:
        """The last year that has a value, or 0 if none has."""
        has_value = np.isfinite(self.in_all_years("median"))
        return int(self.all_years[has_value].max(initial=0))

    def bounds(self, level: float) -> tuple[Floats, Floats]:
        """Return the lower and the upper bound of an interval, from the present on."""
        lower, upper = bound_names(level)
        return self.summary[lower], self.summary[upper]

    def in_all_years(self, column: str) -> Floats:
        """Return a column of the summary, with the past before it. Only a median has estimates."""
        past = self.history if column == "median" else self.observed
        return np.concatenate([past[:-1], self.summary[column]])

    def at(self, column: str, years: Ints | Sequence[int]) -> Floats:
        """Return a column in any years, with NaN where it has no value."""
        return on_years(self.in_all_years(column), self.all_years, np.array(years))

    def with_bounds(self, years: Sequence[int], level: float) -> list[Estimate]:
        """Return the median, the lower and the upper bound in each of the years."""
        columns = [self.at(name, years).tolist() for name in ("median", *bound_names(level))]
        return [Estimate(*values) for values in zip(*columns, strict=True)]


@dataclass(frozen=True)
class Profile:
    """All that one result publishes of one region, or of the nation."""

    region: Region
    lines: Mapping[Measure, Line]  # in the order of the table of measures
    rates: Floats | None = None  # (past and future year, age): the central rates
    is_assumed: bool = False
    # Only the nation has these: what it is called, and the `Origin.kind_of_whole`.
    whole: tuple[Country, str] | None = None

    @property
    def is_nation(self) -> bool:
        return self.whole is not None

    @property
    def tfr(self) -> Line:
        return self.lines[TFR]

    @property
    def name(self) -> str:
        if self.whole:
            country, kind = self.whole
            return say(_NAMES_OF_THE_WHOLE[kind], place=country_name(country))
        if self.is_assumed:
            return say("{name} (assumed)", name=self.region.name)
        return self.region.name

    @property
    def shown_code(self) -> str:
        """The code as the user knows it. Where the table had only names, it is the one R uses."""
        if self.is_nation:
            return ""
        table_code = self.region.table_code
        if table_code and table_code != self.region.name:
            return table_code
        return str(self.region.code)

    def name_for(self, measure: Measure) -> str:
        """The nation's births are the sum of the regions', and are named so."""
        if self.is_nation and measure.whole is Whole.SUM_OF_REGIONS:
            return say("All regions")
        return self.name

    def rates_in(self, years: int | Sequence[int]) -> Floats:
        """Return the central rates, with the shape (age,) or (year, age)."""
        assert self.rates is not None
        rates: Floats = self.rates[np.searchsorted(self.tfr.all_years, years)]
        return rates

    def years_of_schedules(self, key_years: Sequence[int]) -> list[int]:
        """Return the first year with observed ages, and the key years."""
        mean_age = self.lines[MEAN_AGE]
        years_with_ages = mean_age.past_years[np.isfinite(mean_age.observed)].tolist()
        return sorted({*years_with_ages[:1], *key_years})
