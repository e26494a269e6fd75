"""The observed TFR of some countries' regions, and its way into each country's table."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_PERIODS, check_limit
from subtfr.base.notes import Notes, counted, flags
from subtfr.counts.beside import Beside
from subtfr.counts.births import (
    all_births,
    are_births,
    has_ages,
    with_unknown_ages_shared,
    women_needed,
)
from subtfr.counts.choosing import last_observed_label
from subtfr.counts.merging.rows import Groups, merged_series, with_mergers
from subtfr.counts.other_ages import ages_of_country
from subtfr.counts.provisional import with_latest_totals_shared
from subtfr.counts.region_sums import RegionSums, sums_among_regions
from subtfr.counts.surveys.records import gather_surveys, has_errors
from subtfr.counts.surveys.samples import counts_a_sample, without_sample_counts
from subtfr.counts.tfr.indirect import standardised
from subtfr.counts.tfr.plausibility import check_values
from subtfr.counts.tfr.rates import Fertility
from subtfr.counts.timing import describe_interval, timing_of, warn_of_financial_years
from subtfr.counts.women.file import WomenFile
from subtfr.counts.women.in_table import table_with_women
from subtfr.counts.women.joining import CountryRows, with_column_of_women, women_of_regions
from subtfr.observed.by_age import ByAge
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import HALF_A_YEAR, Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.regions import unit_numbers
from subtfr.tables.meaning.series import gather
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records
from subtfr.tables.text.ages import ALL_AGES
from subtfr.tables.text.numbers import is_missing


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
        self._is_sample = counts_a_sample(series, is_of_surveys and options.relative_se != 0)
        self.series = with_unknown_ages_shared(series, notes)
        step = 1 if options.annual else int(self.series.steps.max(initial=1))
        self._timing = timing_of(records, step, beside.age_reached)

        self.sums = self._sums_among_regions()
        if beside.mergers:
            self._merge(options, notes)
            self.sums = self._sums_among_regions()

        self._women: dict[Country, Population] = {}
        if beside.population:
            self._women = self._join_women(beside.population, options, notes)
        self._is_indirect = are_births(self.series) and not has_ages(self.series)
        has_women_by_age = Quantity.WOMEN in self.series.values and not self._is_indirect
        if are_births(self.series) and not self._women and not has_women_by_age:
            raise women_needed(self.series, is_for_ages=beside.is_for_ages)

        self._rows_by_age: np.ndarray | None = None  # as `Fertility.by_age` gives them
        self._women_unit = 1.0
        if self._is_indirect:  # The births stand in the place of TFR, until `table` divides them.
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
            rows = self._all_rows(country)
            first_unit = self._first_unit[country]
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
        describe_interval(self._timing, self.records.source, notes)
        warn_of_financial_years(self.records, notes)
        file = file.for_births(self._timing)
        women = {}
        women_and_rows = []
        for country, groups in self.countries.items():
            rows = CountryRows(self._all_rows(country), self._first_unit[country])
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
            women=next(iter(self._women.values()), None),
        )
        check_values(fertility, options)
        self.tfr = fertility.tfr
        self._women_unit = fertility.women_unit
        self._rows_by_age = fertility.by_age()
        if self._rows_by_age is not None:  # Estimated ages must not pass for observed ones.
            is_not_observed = is_estimated[self._rows_by_age["region"]]
            self._rows_by_age["rate"][is_not_observed] = np.nan
            self._rows_by_age["births"][is_not_observed] = np.nan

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

    def _all_rows(self, country: Country) -> Ints:
        """Return the country's rows of the series."""
        first_unit = self._first_unit[country]
        end_unit = first_unit + len(self.countries[country])
        start, stop = np.searchsorted(self.series.units, [first_unit, end_unit])
        return np.arange(start, stop)

    def _rows(self, country: Country, step: int) -> tuple[Ints, Ints]:
        """Return the country's rows with this step, and the position of each one's region."""
        rows = self._all_rows(country)
        rows = rows[self.series.steps[rows] == step]
        return rows, self.series.units[rows] - self._first_unit[country]

    def table(self, country: Country, step: int, notes: Notes) -> CountryTable:
        """Return the country's table. Any totals are still among its regions."""
        groups = self.countries[country]
        rows, region_of_row = self._rows(country, step)
        periods = self.series.periods[rows]
        years = np.arange(periods.min(), periods.max() + 1, step) if len(rows) else np.array([0])
        check_limit(len(years), MAX_PERIODS, "periods from first to last", self.records.source)
        listed = np.full((len(groups), len(years)), np.nan)
        listed[region_of_row, (periods - years[0]) // step] = self.tfr[rows]

        last_observed = np.array(
            [last_observed_label(self.records, places) for places in groups.values()]
        )
        observed = np.where(years > last_observed[:, None], np.nan, listed)
        is_later = periods > last_observed[region_of_row]
        self.series.mark(rows[is_later], Reason("they come after last.observed"))
        later_values = np.isfinite(self.tfr[rows[is_later]]).sum()
        if later_values:
            notes.add(f"{country}: values after last.observed were left out ({later_values}).")
        observed_rows = rows[~is_later]

        # A table that marks its rows with include_code has said what is a region.
        codes = {
            region: self.records.places[places[0]].include for region, places in groups.items()
        }
        minor = frozenset(region for region, code in codes.items() if code and as_code(code) == 1)
        table = CountryTable(
            country,
            tuple(groups),
            step,
            years,
            observed,
            listed,
            total_is_settled=not any(map(is_missing, codes.values())),
            minor=minor,
            by_age=self._by_age(country, observed_rows, step),
            timing=self._timing,
        )
        if Quantity.ERROR in self.series.values:
            errors = np.full(observed.shape, np.nan)
            times = (periods - years[0]) // step
            all_ages = self.series.records.ages.index(ALL_AGES)
            errors[region_of_row, times] = self.series.values[Quantity.ERROR][rows, all_ages]
            table = replace(table, errors=np.where(np.isnan(observed), np.nan, errors))
        women = self._women.get(country)
        if self._is_sample and not self._is_indirect:
            table = without_sample_counts(table, notes)
            return table_with_women(table, self.series, women, self._women_unit, notes)
        table = table_with_women(table, self.series, women, self._women_unit, notes)
        table = self._with_births(table, observed_rows)
        if self._is_indirect:
            return self._standardised(table, notes)
        return table

    def _with_births(self, table: CountryTable, rows: Ints) -> CountryTable:
        """Add the yearly births of these rows, if the table has counted any."""
        series = self.series
        if Quantity.BIRTHS not in series.values:
            return table
        if table.by_age is None and not are_births(series):
            return table
        # A total row may have all its births and yet no TFR, because it has no women.
        has_all_ages = np.isfinite(self.tfr) | np.isnan(series.of(Quantity.WOMEN)).all(axis=1)
        births = np.full(table.observed.shape, np.nan)
        regions = series.units[rows] - self._first_unit[table.country]
        times = (series.periods[rows] - table.years[0]) // table.step
        births[regions, times] = all_births(series, has_all_ages)[rows]
        to_yearly = table.by_age.births_unit / table.step if table.by_age else 1
        return replace(table, births=to_yearly * births)

    def _standardised(self, table: CountryTable, notes: Notes) -> CountryTable:
        """Turn total births into TFR, with the age pattern of --ages."""
        ages = self.beside.ages
        if ages is None:
            raise InputError(
                f"{self.records.source} has total births, and no ages of the mothers. Give rates "
                f"by age as {flags.ages}. Those of the nation in a few years are enough."
            )
        country_ages = ages_of_country(table.country, ages, is_alone=len(self.countries) == 1)
        return standardised(table, country_ages, ages.source, notes)

    def _by_age(self, country: Country, rows: Ints, step: int) -> ByAge | None:
        """Return the figures by age of these rows, numbered by the country's regions."""
        if self._rows_by_age is None or not len(rows):
            return None
        # Until the last step, the field "region" holds the row of the series.
        start, stop = np.searchsorted(self._rows_by_age["region"], [rows[0], rows[-1] + 1])
        data = self._rows_by_age[start:stop]
        data = data[np.isin(data["region"], rows)]
        # A period that gives no TFR, such as a future one, keeps only its women.
        lacks_tfr = np.isnan(self.tfr[data["region"]])
        data["rate"][lacks_tfr] = np.nan
        data["births"][lacks_tfr] = np.nan
        data = data[~lacks_tfr | np.isfinite(data["women"])]
        data["region"] = self.series.units[data["region"]] - self._first_unit[country]
        return ByAge(step, data)

    def account_for(self, table: CountryTable, step: int) -> None:
        """Tell the ledger which of the country's rows have reached its finished table."""
        rows, region_of_row = self._rows(table.country, step)
        is_used = np.zeros(len(rows), np.bool_)
        for part in filter(None, (table, table.total)):
            position_of = {region: position for position, region in enumerate(part.regions)}
            by_region = [position_of.get(region, -1) for region in self.countries[table.country]]
            positions = np.array(by_region, int)[region_of_row]
            # The rows may be single years that were averaged into the part's five-year periods.
            times = (self.series.periods[rows] + part.step // 2 - part.years[0]) // part.step
            in_part = positions >= 0
            is_used[in_part] = np.isfinite(part.observed[positions[in_part], times[in_part]])
        reason = "they give no TFR, are of a larger area, or are in too short a five-year period"
        self.series.mark(rows[~is_used], Reason(reason))
        self.series.mark(rows[is_used], USED)

    @cached_property
    def _order_in_last_sheet(self) -> dict[int, int]:
        """The position of each place among those of the file's last sheet."""
        places = self.records["place"][self.records["sheet"] == len(self.records.layouts) - 1]
        return {place: order for order, place in enumerate(dict.fromkeys(places.tolist()))}

    def file_orders(self, table: CountryTable) -> list[list[int]]:
        """Return the table's regions in the order of the file, and in that of its last sheet."""
        places = [min(self.countries[table.country][region]) for region in table.regions]
        orders = [sorted(range(len(places)), key=places.__getitem__)]
        if len(self.records.layouts) > 1:
            order_of = self._order_in_last_sheet
            in_last_sheet = [row for row, place in enumerate(places) if place in order_of]
            orders.append(sorted(in_last_sheet, key=lambda row: order_of[places[row]]))
        return orders

    def latest_counts(self, table: CountryTable) -> Floats:
        """Return each region's latest women or births, or 0 where the table has none."""
        counts = self.series.values.get(Quantity.WOMEN, self.series.values.get(Quantity.BIRTHS))
        if counts is None:
            return np.zeros(len(table.regions))
        rows, region_of_row = self._rows(table.country, table.step)
        sums = np.nansum(counts[rows], axis=1)
        # A later row overwrites an earlier one of the same region.
        latest = dict(zip(region_of_row[sums > 0].tolist(), sums[sums > 0].tolist(), strict=True))
        all_regions = self.countries[table.country]
        position_of = {region: position for position, region in enumerate(all_regions)}
        return np.array([latest.get(position_of[region], 0.0) for region in table.regions])
