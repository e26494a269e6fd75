"""Arranges the observations of one country as its table of regions by periods."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_PERIODS, check_limit
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import all_births, are_births
from subtfr.counts.choosing import last_observed_label
from subtfr.counts.observations import Observations
from subtfr.counts.other_ages import ages_of_country
from subtfr.counts.surveys.samples import without_sample_counts
from subtfr.counts.tfr.indirect import standardised
from subtfr.counts.women.in_table import table_with_women
from subtfr.observed.by_age import ByAge
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.text.ages import ALL_AGES
from subtfr.tables.text.numbers import is_missing


class CountryObservations:
    """The rows of one country whose periods are `step` years long.

    It makes the country's table, and later traces that table's regions back to the file.
    """

    def __init__(self, observations: Observations, country: Country, step: int) -> None:
        """Find the country's rows in the series of all countries."""
        self.observations = observations
        self._series = observations.series
        self._country = country
        self._step = step
        self._places = observations.countries[country]  # of each region
        all_rows, self._first_unit = observations.rows_of(country)
        self._rows = all_rows[self._series.steps[all_rows] == step]
        self._region_of_row = self._regions_of(self._rows)

    def _regions_of(self, rows: Ints) -> Ints:
        """Return the position of each row's region among the regions of the country."""
        return self._series.units[rows] - self._first_unit

    def _arranged(self, values: Floats, rows: Ints, years: Ints) -> Floats:
        """Return the values of these rows as (regions, periods), with NaN in the gaps.

        `values` has one number for each row of the whole series.
        """
        times = (self._series.periods[rows] - years[0]) // self._step
        arranged = np.full((len(self._places), len(years)), np.nan)
        arranged[self._regions_of(rows), times] = values[rows]
        return arranged

    def table(self, notes: Notes) -> CountryTable:
        """Return the country's table. Any totals are still among its regions."""
        observations = self.observations
        table, observed_rows = self._table_of_tfr(notes)
        table = self._with_errors(table)
        has_only_sample_counts = observations.is_sample and not observations.is_indirect
        if has_only_sample_counts:
            table = without_sample_counts(table, notes)
        women = observations.women.get(self._country)
        table = table_with_women(table, self._series, women, observations.women_unit, notes)
        if not has_only_sample_counts:
            table = self._with_births(table, observed_rows)
        if observations.is_indirect:
            return self._standardised(table, notes)
        return table

    def _table_of_tfr(self, notes: Notes) -> tuple[CountryTable, Ints]:
        """Return the table without its counts, and the rows that are not after last.observed."""
        records = self.observations.records
        tfr = self.observations.tfr
        rows = self._rows
        step = self._step
        periods = self._series.periods[rows]
        years = np.arange(periods.min(), periods.max() + 1, step) if len(rows) else np.array([0])
        check_limit(len(years), MAX_PERIODS, "periods from first to last", records.source)

        last_observed = np.array(
            [last_observed_label(records, places) for places in self._places.values()]
        )
        is_later = periods > last_observed[self._region_of_row]
        self._series.mark(rows[is_later], Reason("they come after last.observed"))
        later_values = np.isfinite(tfr[rows[is_later]]).sum()
        if later_values:
            notes.add(
                f"{self._country}: values after last.observed were left out ({later_values})."
            )
        observed_rows = rows[~is_later]
        listed = self._arranged(tfr, rows, years)
        observed = np.where(years > last_observed[:, None], np.nan, listed)

        # A table that marks its rows with include_code has said what is a region.
        codes = {
            region: records.places[places[0]].include for region, places in self._places.items()
        }
        minor = frozenset(region for region, code in codes.items() if code and as_code(code) == 1)
        table = CountryTable(
            self._country,
            tuple(self._places),
            step,
            years,
            observed,
            listed,
            total_is_settled=not any(map(is_missing, codes.values())),
            minor=minor,
            by_age=self._by_age(observed_rows),
            timing=self.observations.timing,
        )
        return table, observed_rows

    def _by_age(self, rows: Ints) -> ByAge | None:
        """Return the figures by age of these rows, numbered by the country's regions."""
        rows_by_age = self.observations.rows_by_age
        if rows_by_age is None or not len(rows):
            return None
        # Until the last step, the field "region" holds the row of the series.
        start, stop = np.searchsorted(rows_by_age["region"], [rows[0], rows[-1] + 1])
        data = rows_by_age[start:stop]
        data = data[np.isin(data["region"], rows)]
        # A period that gives no TFR, such as a future one, keeps only its women.
        lacks_tfr = np.isnan(self.observations.tfr[data["region"]])
        data["rate"][lacks_tfr] = np.nan
        data["births"][lacks_tfr] = np.nan
        data = data[~lacks_tfr | np.isfinite(data["women"])]
        data["region"] = self._regions_of(data["region"])
        return ByAge(self._step, data)

    def _with_errors(self, table: CountryTable) -> CountryTable:
        """Add the standard error of each observed TFR, if the table has any."""
        series = self._series
        if Quantity.ERROR not in series.values:
            return table
        all_ages = series.records.ages.index(ALL_AGES)
        errors = self._arranged(series.values[Quantity.ERROR][:, all_ages], self._rows, table.years)
        return replace(table, errors=np.where(np.isnan(table.observed), np.nan, errors))

    def _with_births(self, table: CountryTable, rows: Ints) -> CountryTable:
        """Add the yearly births of these rows, if the table has counted any."""
        series = self._series
        if Quantity.BIRTHS not in series.values:
            return table
        if table.by_age is None and not are_births(series):
            return table
        # A total row may have all its births and yet no TFR, because it has no women.
        has_no_women = np.isnan(series.of(Quantity.WOMEN)).all(axis=1)
        has_all_ages = np.isfinite(self.observations.tfr) | has_no_women
        births = self._arranged(all_births(series, has_all_ages), rows, table.years)
        to_yearly = table.by_age.births_unit / table.step if table.by_age else 1
        return replace(table, births=to_yearly * births)

    def _standardised(self, table: CountryTable, notes: Notes) -> CountryTable:
        """Turn total births into TFR, with the age pattern of --ages."""
        observations = self.observations
        ages = observations.beside.ages
        if ages is None:
            raise InputError(
                f"{observations.records.source} has total births, and no ages of the mothers. Give "
                f"rates by age as {flags.ages}. Those of the nation in a few years are enough."
            )
        is_alone = len(observations.countries) == 1
        country_ages = ages_of_country(self._country, ages, is_alone=is_alone)
        return standardised(table, country_ages, ages.source, notes)

    def account_for(self, table: CountryTable) -> None:
        """Tell the ledger which of the country's rows have reached its finished table."""
        rows = self._rows
        is_used = np.zeros(len(rows), np.bool_)
        for part in filter(None, (table, table.total)):
            position_of = {region: position for position, region in enumerate(part.regions)}
            by_region = [position_of.get(region, -1) for region in self._places]
            positions = np.array(by_region, int)[self._region_of_row]
            # The rows may be single years that were averaged into the part's five-year periods.
            times = (self._series.periods[rows] + part.step // 2 - part.years[0]) // part.step
            in_part = positions >= 0
            is_used[in_part] = np.isfinite(part.observed[positions[in_part], times[in_part]])
        reason = "they give no TFR, are of a larger area, or are in too short a five-year period"
        self._series.mark(rows[~is_used], Reason(reason))
        self._series.mark(rows[is_used], USED)

    def file_orders(self, table: CountryTable) -> list[list[int]]:
        """Return the table's regions in the order of the file, and in that of its last sheet."""
        records = self.observations.records
        places = [min(self._places[region]) for region in table.regions]
        orders = [sorted(range(len(places)), key=places.__getitem__)]
        if len(records.layouts) > 1:
            order_of = records.order_in_last_sheet
            in_last_sheet = [row for row, place in enumerate(places) if place in order_of]
            orders.append(sorted(in_last_sheet, key=lambda row: order_of[places[row]]))
        return orders

    def latest_counts(self, table: CountryTable) -> Floats:
        """Return each region's latest women or births, or 0 where the table has none."""
        values = self._series.values
        counts = values.get(Quantity.WOMEN, values.get(Quantity.BIRTHS))
        if counts is None:
            return np.zeros(len(table.regions))
        sums = np.nansum(counts[self._rows], axis=1)
        is_counted = sums > 0
        counted_regions = self._region_of_row[is_counted].tolist()
        # A later row overwrites an earlier one of the same region.
        latest = dict(zip(counted_regions, sums[is_counted].tolist(), strict=True))
        position_of = {region: position for position, region in enumerate(self._places)}
        return np.array([latest.get(position_of[region], 0.0) for region in table.regions])
