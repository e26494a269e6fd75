"""The observed TFR of one country's regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.notes import Note, Notes, counted
from subtfr.base.periods import five_year_means, last_year_of, period_name
from subtfr.observed.by_age import ByAge
from subtfr.observed.population import Population
from subtfr.observed.precision import pooled_in_periods
from subtfr.observed.regions import Region
from subtfr.observed.timing import CALENDAR_YEARS, Timing

TIDY_COLUMNS = ("country_code", "reg_code", "name", "period", "tfr")
BY_AGE_COLUMNS = (*TIDY_COLUMNS[:4], "age", "age_width", "rate", "births", "women")
_YEARS_FOR_A_PERIOD = 3  # A mean of fewer years cannot stand for a five-year period.
_YEARS_BETWEEN_SURVEYS = 3


class Coverage(StrEnum):
    """What the sum of a table's regions is, as far as its counts show."""

    WHOLE = "whole"  # It is the nation.
    PARTIAL = "partial"  # Some region is lacking.
    OVERLAPPING = "overlapping"  # Some births are counted twice, so the sum means nothing.


@dataclass(frozen=True)
class CountryTable:
    """The TFR of a country's regions, with any rates by age, births and women behind it."""

    country: Country
    regions: tuple[Region, ...]
    step: int
    years: Ints  # labels, without gaps
    observed: Floats  # region by year, NaN where not observed
    listed: Floats  # also what follows `last.observed`
    notes: tuple[Note, ...] = ()
    total_is_settled: bool = True  # no row is left that may be the whole country
    total: "CountryTable | None" = None  # the national row, as a table of one region
    minor: frozenset[Region] = frozenset()  # those with include_code 1
    subtotals: frozenset[Region] = frozenset()  # those whose counts are sums of other regions'
    by_age: ByAge | None = None
    births: Floats | None = None  # region by year: the counted births of one year, at all ages
    women: Population | None = None
    indirect_by: str = ""  # the source of the age pattern, if TFR comes from total births
    averaged: "CountryTable | None" = None  # the annual table that these periods are means of
    timing: Timing = CALENDAR_YEARS
    errors: Floats | None = None  # region by year: the standard errors of a table of surveys

    @property
    def has_years_far_apart(self) -> bool:
        """Whether an annual table has values only every few years, as surveys and censuses give."""
        seen = self.years[np.isfinite(self.observed).any(axis=0)]
        if self.step != 1 or len(seen) < 2:
            return False
        return bool(np.median(np.diff(seen)) >= _YEARS_BETWEEN_SURVEYS)

    @property
    def has_ages(self) -> bool:
        """Whether a region or the national row has rates by age."""
        tables = [self.by_age]
        if self.total:
            tables.append(self.total.by_age)
        return any(by_age is not None and np.any(by_age.data["rate"] > 0) for by_age in tables)

    def keeping(self, kept: Bools) -> "CountryTable":
        """Return the table with only the regions that are marked True."""
        return replace(
            self,
            regions=tuple(region for region, keep in zip(self.regions, kept, strict=True) if keep),
            observed=self.observed[kept],
            listed=self.listed[kept],
            errors=None if self.errors is None else self.errors[kept],
            by_age=self.by_age.keeping(kept) if self.by_age else None,
            births=None if self.births is None else self.births[kept],
            women=self.women.keeping(kept) if self.women else None,
            averaged=self.averaged.keeping(kept) if self.averaged else None,
        )

    def through(self, year: int) -> "CountryTable":
        """Return the table with nothing known of the periods that end after `year`."""
        is_later = self.years > year - last_year_of(0, self.step)
        return replace(
            self,
            observed=np.where(is_later, np.nan, self.observed),
            listed=np.where(is_later, np.nan, self.listed),
            errors=None if self.errors is None else np.where(is_later, np.nan, self.errors),
            total=self.total.through(year) if self.total else None,
            by_age=self.by_age.through(year) if self.by_age else None,
            births=None if self.births is None else np.where(is_later, np.nan, self.births),
            women=self.women.through(year) if self.women else None,
            averaged=self.averaged.through(year) if self.averaged else None,
        )

    def in_single_years(self) -> "CountryTable":
        """Return the table as it was before any averaging into five-year periods."""
        if self.averaged is None:
            return self
        total = self.total.in_single_years() if self.total else None
        return replace(self.averaged, country=self.country, regions=self.regions, total=total)

    @property
    def averages_an_annual_nation(self) -> bool:
        """Whether the nation's periods are means of single years, and not censuses or surveys."""
        nation = (self.total or self).averaged
        if nation is None:
            return False
        _, _, counts = five_year_means(nation.observed, nation.years)
        return not _are_single_years(counts)

    def with_total(self, rows: Sequence[int]) -> "CountryTable":
        """Take those rows out of the regions. The one with most values becomes the national row.

        A table that has a national row already keeps it.
        """
        if not rows:
            return self
        fullest = max(rows, key=lambda row: int(np.isfinite(self.observed[row]).sum()))
        positions = np.arange(len(self.regions))
        total = self.total or self.keeping(positions == fullest)
        return replace(self.keeping(~np.isin(positions, rows)), total=total)

    def by_age_columns(self) -> dict[str, Any]:
        """Return the figures by age as columns, under the names of `BY_AGE_COLUMNS`."""
        if self.by_age is None:
            return {}
        data = self.by_age.data
        step = self.by_age.step
        regions = [self.regions[index] for index in data["region"].tolist()]
        return {
            "country_code": self.country.code,
            "reg_code": [region.code for region in regions],
            "name": [region.name for region in regions],
            "period": [period_name(label, step) for label in data["period"].tolist()],
        } | {name: data[name].tolist() for name in BY_AGE_COLUMNS[4:]}

    def in_five_year_periods(self, notes: Notes) -> "CountryTable":
        """Return the table with the plain mean of the known years of each five-year period.

        Surveys are pooled by their precision instead.
        """
        if self.step == 5:
            return self
        years, observed, years_known = five_year_means(self.observed, self.years)
        _, listed, _ = five_year_means(self.listed, self.years)
        errors = None
        if self.errors is not None:
            observed, errors = pooled_in_periods(self.observed, self.errors, self.years)
            listed = np.where(np.isnan(observed), listed, observed)
            notes.add(
                f"{self.country}: the surveys of each five-year period are pooled by their "
                "precision, and stand for that period, as 2010 for 2005-2010."
            )
        elif _are_single_years(years_known):
            notes.warn(
                f"{self.country}: single years stand for their five-year periods, "
                "as 2010 for 2005-2010."
            )
        else:
            is_short = (years_known > 0) & (years_known < _YEARS_FOR_A_PERIOD)
            observed[is_short] = np.nan
            listed[is_short] = np.nan
            message = (
                f"{self.country}: averaged the years into five-year periods (1991 to 1995 make "
                "1990-1995)"
            )
            if is_short.any():
                message += f"; left out {counted(is_short.sum(), 'mean')} of fewer than three years"
            notes.add(f"{message}.")
            self._warn_of_short_last_periods(observed, years_known, notes)
        return replace(
            self,
            step=5,
            years=years,
            observed=observed,
            listed=listed,
            errors=errors,
            total=self.total.in_five_year_periods(Notes()) if self.total else None,
            births=None if self.births is None else five_year_means(self.births, self.years)[1],
            averaged=self,
        )

    def _warn_of_short_last_periods(self, means: Floats, years_known: Ints, notes: Notes) -> None:
        """Warn if a last mean lacks some years. Both arrays have the shape (region, period)."""
        last_period = means.shape[1] - 1 - np.argmax(np.isfinite(means)[:, ::-1], axis=1)
        years_in_last = years_known[np.arange(len(last_period)), last_period]
        short_regions = int(np.count_nonzero(np.isin(years_in_last, (3, 4))))
        if short_regions:
            notes.warn(
                f"{self.country}: the last period of {counted(short_regions, 'region')} is a "
                "mean of only three or four years, which is biased if TFR was changing."
            )


def _are_single_years(years_known: Ints) -> bool:
    """Say whether the values are surveys or censuses, and no annual series.

    `years_known` counts them, with the shape (region, five-year period). Three surveys may fall in
    one period. But then no period is complete, and most have too few years for a mean.
    """
    most_years = years_known.max(axis=0)
    most_years = most_years[most_years > 0]
    short_periods = np.count_nonzero(most_years < _YEARS_FOR_A_PERIOD)
    has_a_complete_period = bool(np.any(most_years == 5))
    are_mostly_long = len(most_years) > 0 and 2 * short_periods <= len(most_years)
    return not (has_a_complete_period or are_mostly_long)
