"""Computes the observed TFR of each region in each period, from the records of a table."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags
from subtfr.counts.beside import Beside
from subtfr.counts.births import (
    all_births,
    are_births,
    has_ages,
    with_unknown_ages_shared,
    women_needed,
)
from subtfr.counts.merging.rows import Groups, merged_series, with_mergers
from subtfr.counts.provisional import with_latest_totals_shared
from subtfr.counts.region_sums import RegionSums, sums_among_regions
from subtfr.counts.surveys.records import gather_surveys, has_errors
from subtfr.counts.surveys.samples import counts_a_sample
from subtfr.counts.tfr.plausibility import check_values
from subtfr.counts.tfr.rates import Fertility
from subtfr.counts.timing import describe_interval, timing_of, warn_of_financial_years
from subtfr.counts.women.file import WomenFile
from subtfr.counts.women.joining import CountryRows, with_column_of_women, women_of_regions
from subtfr.observed.population import HALF_A_YEAR, Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.regions import unit_numbers
from subtfr.tables.meaning.series import gather
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records


class Observations:
    """The TFR of each row of a table, where a row is one region in one period.

    The series calls a region a unit. The units are numbered on from country to country.
    """

    def __init__(
        self,
        records: Records,
        countries: dict[Country, Groups],
        options: TableOptions,
        beside: Beside,
        notes: Notes,
    ) -> None:
        """Gather the records into rows, merge regions, join the women, and compute the TFR."""
        self.records = records
        self.beside = beside
        self._set_regions(countries)
        names = [region.name for groups in countries.values() for region in groups]
        places_by_unit = (places for groups in countries.values() for places in groups.values())
        units = unit_numbers(places_by_unit, records)
        is_of_surveys = has_errors(records, options)
        if is_of_surveys:
            series = gather_surveys(records, units, names, options, notes)
        else:
            series = gather(records, units, names.__getitem__)
        self.is_sample = counts_a_sample(series, is_of_surveys and options.relative_se != 0)
        self.series = with_unknown_ages_shared(series, notes)
        step = 1 if options.annual else int(self.series.steps.max(initial=1))
        self.timing = timing_of(records, step, beside.age_reached)

        self.sums = self._sums_among_regions()
        if beside.mergers:
            self._merge(options, notes)
            self.sums = self._sums_among_regions()

        self.women: dict[Country, Population] = {}
        if beside.population:
            self.women = self._join_women(beside.population, options, notes)
        self.is_indirect = are_births(self.series) and not has_ages(self.series)
        has_women_by_age = Quantity.WOMEN in self.series.values and not self.is_indirect
        if are_births(self.series) and not self.women and not has_women_by_age:
            raise women_needed(self.series, is_for_ages=beside.is_for_ages)

        self.rows_by_age: np.ndarray | None = None  # as `Fertility.by_age` gives them
        self.women_unit = 1.0
        if self.is_indirect:  # The births stand in the place of TFR, until `table` divides them.
            self.tfr = all_births(self.series)
        else:
            self._compute_tfr(options, notes)
        if records.layouts[0].table.grid.declared.dash_is_zero:
            self._check_zeros(notes)

    def _set_regions(self, countries: dict[Country, Groups]) -> None:
        """Keep the regions of each country, and the unit of its first one."""
        first_units = np.cumsum([0, *map(len, countries.values())]).tolist()
        self.countries = countries
        self._first_unit = dict(zip(countries, first_units, strict=False))

    def _sums_among_regions(self) -> dict[Country, RegionSums]:
        """Find in each country the regions whose counts are the sums of others'."""
        sums = {}
        for country, groups in self.countries.items():
            file_order = np.argsort([min(places) for places in groups.values()]).tolist()
            rows, first_unit = self.rows_of(country)
            sums[country] = sums_among_regions(
                self.series, rows, first_unit, list(groups), file_order
            )
        return sums

    def _merge(self, options: TableOptions, notes: Notes) -> None:
        """Put the merged regions in the place of their members."""
        beside = self.beside
        old = self.countries
        new = with_mergers(
            old, beside.mergers, self.records.source, must_find=not beside.is_for_ages
        )
        quantities = list(self.series.values)
        if beside.population and Quantity.RATE in quantities and Quantity.WOMEN not in quantities:
            # Each age's rate is weighted by its women, if the file has those of the old regions.
            with suppress(InputError):
                self._join_women(beside.population, options, Notes(), reach=np.inf)
        missing_is_zero = options.missing_ages == "zero"
        merged = merged_series(self.series, old, new, beside.weigh, missing_is_zero, notes)
        # Women that served only as weights are dropped again.
        values = {quantity: merged.values[quantity] for quantity in quantities}
        self.series = replace(merged, values=values)
        self._set_regions(new)

    def _join_women(
        self, file: WomenFile, options: TableOptions, notes: Notes, reach: float = HALF_A_YEAR
    ) -> dict[Country, Population]:
        """Give the series a column of the file's women, and return each country's counts."""
        file.check_serves(len(self.countries))
        describe_interval(self.timing, self.records.source, notes)
        warn_of_financial_years(self.records, notes)
        file = file.for_births(self.timing)
        women = {}
        women_and_rows = []
        for country, groups in self.countries.items():
            rows = self.rows_of(country)
            women[country] = women_of_regions(
                file, country, list(groups), self.sums[country], self.series, rows, options, notes
            )
            women_and_rows.append((women[country], rows))
        self.series = with_column_of_women(self.series, women_and_rows, reach, notes)
        return women

    def _compute_tfr(self, options: TableOptions, notes: Notes) -> None:
        """Set the TFR and the figures by age, for a table that has more than total births."""
        self.series, is_estimated = with_latest_totals_shared(self.series, notes)
        fertility = Fertility(
            self.series,
            options,
            notes,
            may_be_shares=self.beside.is_for_ages,
            women=next(iter(self.women.values()), None),
        )
        check_values(fertility, options)
        self.tfr = fertility.tfr
        self.women_unit = fertility.women_unit
        self.rows_by_age = fertility.by_age()
        if self.rows_by_age is not None:  # Estimated ages must not pass for observed ones.
            is_not_observed = is_estimated[self.rows_by_age["region"]]
            self.rows_by_age["rate"][is_not_observed] = np.nan
            self.rows_by_age["births"][is_not_observed] = np.nan

    def _check_zeros(self, notes: Notes) -> None:
        """Warn of a TFR of zero, since PC-Axis fills its gaps with zeros.

        A region that has nothing but zeros has no data.
        """
        series = self.series
        values_of_unit = np.bincount(series.units, self.tfr > 0)
        self.tfr = np.where(values_of_unit[series.units] == 0, np.nan, self.tfr)
        is_zero = self.tfr == 0
        if is_zero.any():
            notes.warn(
                f"{self.records.source} gives {counted(int(is_zero.sum()), 'TFR')} as zero, the "
                f'first for {series.describe(series.first_record(is_zero))}. In PC-Axis, "-" and '
                'a row that is left out mean zero. Write ".." where a value is missing.'
            )

    def choose_step(self, annual: bool | None) -> int:
        """Return the length of the periods to use, 1 or 5. Rows of the other are left out."""
        source = self.records.source
        steps = np.unique(self.series.steps[~np.isnan(self.tfr)])
        if len(steps) > 1 and annual is None:
            raise InputError(
                f"{source} has both single years and five-year periods. "
                f"Choose with {flags.annual} or {flags.five_year}."
            )
        if annual and steps.tolist() == [5]:
            raise InputError(
                f"{flags.annual} needs annual values, but {source} has five-year ones."
            )
        step = 1 if annual else int(steps.max(initial=1))
        self.series.mark(self.series.steps != step, Reason("they are on the other time step"))
        return step

    def rows_of(self, country: Country) -> CountryRows:
        """Return the country's rows of the series, and the unit of its first region."""
        first_unit = self._first_unit[country]
        end_unit = first_unit + len(self.countries[country])
        start, stop = np.searchsorted(self.series.units, [first_unit, end_unit])
        return CountryRows(np.arange(start, stop), first_unit)
