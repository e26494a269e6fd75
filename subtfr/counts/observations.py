"""The observed TFR of some countries' regions, and its way into each country's table."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_PERIODS, check_limit
from subtfr.base.notes import Notes, counted, flags
from subtfr.base.periods import last_year_of
from subtfr.counts.births import (
    all_births,
    are_births,
    has_ages,
    with_unknown_ages_shared,
    women_needed,
)
from subtfr.counts.merging.members import Merger
from subtfr.counts.merging.rows import Groups, merged_series, with_mergers
from subtfr.counts.merging.values import Weigher
from subtfr.counts.other_ages import ages_of_country
from subtfr.counts.provisional import with_latest_totals_shared
from subtfr.counts.region_sums import RegionSums, sums_among_regions
from subtfr.counts.tfr.indirect import standardised
from subtfr.counts.tfr.plausibility import check_values
from subtfr.counts.tfr.rates import Fertility
from subtfr.counts.timing import describe_interval, timing_of
from subtfr.counts.units import with_units
from subtfr.counts.women.checks import warn_of_jumps, warn_of_open_groups, warn_unless_women
from subtfr.counts.women.file import WomenFile
from subtfr.counts.women.joining import CountryRows, with_column_of_women, women_of_regions
from subtfr.observed.by_age import ByAge
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import HALF_A_YEAR, Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.regions import unit_numbers
from subtfr.tables.meaning.series import gather
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import parse_period_cell


@dataclass(frozen=True)
class Beside:
    """The files that a table of births needs, and the regions to merge."""

    population: WomenFile | None = None
    ages: TableData | None = None
    mergers: Sequence[Merger] = ()
    weigh: Weigher | None = None  # for merging rates
    is_for_ages: bool = False  # The file of --ages may lack merged regions, and hold percentages.
    age_reached: bool = False


NOTHING_BESIDE = Beside()


class Observations:
    """The regions are numbered on from country to country."""

    def __init__(
        self,
        records: Records,
        countries: dict[Country, Groups],
        options: TableOptions,
        beside: Beside,
        notes: Notes,
    ) -> None:
        self.records, self.beside = records, beside
        self._set_regions(countries)
        names = [region.name for groups in countries.values() for region in groups]
        places = (own for groups in countries.values() for own in groups.values())
        self.series = gather(records, unit_numbers(places, records), names.__getitem__)
        self.series = with_unknown_ages_shared(self.series, notes)
        step = 1 if options.annual else int(self.series.steps.max(initial=1))
        self._timing = timing_of(records, step, beside.age_reached)
        self.sums = self._sums_among_regions()
        if beside.mergers:
            self._merge(options, notes)
            self.sums = self._sums_among_regions()

        self._women = self._join(beside.population, options, notes) if beside.population else {}
        self._is_indirect = are_births(self.series) and not has_ages(self.series)
        has_women = self._women or (Quantity.WOMEN in self.series.values and not self._is_indirect)
        if are_births(self.series) and not has_women:
            raise women_needed(self.series, is_for_ages=beside.is_for_ages)
        if self._is_indirect:  # The births stand in the place of TFR, until `table` divides them.
            self.tfr, self.by_age, self._women_unit = all_births(self.series), None, 1.0
        else:
            self.series, is_estimated = with_latest_totals_shared(self.series, notes)
            fertility = Fertility(
                self.series,
                options,
                notes,
                may_be_shares=beside.is_for_ages,
                women=next(iter(self._women.values()), None),
            )
            check_values(fertility)
            self.tfr, self.by_age = fertility.tfr, fertility.by_age()
            self._women_unit = fertility.women_unit
            if self.by_age is not None:  # Estimated ages must not pass for observed ones.
                is_not_observed = is_estimated[self.by_age["region"]]
                self.by_age["rate"][is_not_observed] = np.nan
                self.by_age["births"][is_not_observed] = np.nan
        if records.layouts[0].table.grid.declared.dash_is_zero:
            self._warn_of_nil(notes)

    def _set_regions(self, countries: dict[Country, Groups]) -> None:
        starts = np.cumsum([0, *map(len, countries.values())]).tolist()
        self.countries, self._first_unit = countries, dict(zip(countries, starts, strict=False))

    def _sums_among_regions(self) -> dict[Country, RegionSums]:
        sums = {}
        for country, groups in self.countries.items():
            rows, first_unit = self._all_rows(country), self._first_unit[country]
            order = np.argsort([min(places) for places in groups.values()]).tolist()
            sums[country] = sums_among_regions(self.series, rows, first_unit, list(groups), order)
        return sums

    def _merge(self, options: TableOptions, notes: Notes) -> None:
        beside, old, measures = self.beside, self.countries, list(self.series.values)
        new = with_mergers(
            old, beside.mergers, self.records.source, must_find=not beside.is_for_ages
        )
        if beside.population and Quantity.RATE in measures and Quantity.WOMEN not in measures:
            # Each age's rate weighs by its own women, if the file has those of the old regions.
            with suppress(InputError):
                self._join(beside.population, options, Notes(), reach=np.inf)
        is_zero = options.missing_ages == "zero"
        merged = merged_series(self.series, old, new, beside.weigh, is_zero, notes)
        self.series = replace(merged, values={x: merged.values[x] for x in measures})
        self._set_regions(new)

    def _join(
        self, file: WomenFile, options: TableOptions, notes: Notes, reach: float = HALF_A_YEAR
    ) -> dict[Country, Population]:
        file.check_serves(len(self.countries))
        describe_interval(self._timing, self.records.source, notes)
        file, joined = file.for_births(self._timing), {}
        for country, groups in self.countries.items():
            rows = CountryRows(self._all_rows(country), self._first_unit[country])
            sums = self.sums[country]
            women = women_of_regions(
                file, country, list(groups), sums, self.series, rows, options, notes
            )
            joined[country] = (women, rows)
        self.series = with_column_of_women(self.series, list(joined.values()), reach, notes)
        return {country: women for country, (women, _) in joined.items()}

    def _warn_of_nil(self, notes: Notes) -> None:
        """PC-Axis fills its gaps with zeros. A region that has nothing else has no data."""
        series = self.series
        is_empty = np.bincount(series.units, self.tfr > 0)[series.units] == 0
        self.tfr = np.where(is_empty, np.nan, self.tfr)
        if (is_zero := self.tfr == 0).any():
            notes.warn(
                f"{self.records.source} gives {counted(int(is_zero.sum()), 'TFR')} as zero, the "
                f'first for {series.describe(series.first_record(is_zero))}. In PC-Axis, "-" and '
                'a row that is left out mean zero. Write ".." where a value is missing.'
            )

    def step(self, annual: bool | None) -> int:
        source, steps = self.records.source, np.unique(self.series.steps[~np.isnan(self.tfr)])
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
        first = self._first_unit[country]
        return np.arange(
            *np.searchsorted(self.series.units, [first, first + len(self.countries[country])])
        )

    def _rows(self, country: Country, step: int) -> tuple[Ints, Ints]:
        """The country's rows of the series, and the position of each one's region."""
        rows = self._all_rows(country)
        rows = rows[self.series.steps[rows] == step]
        return rows, self.series.units[rows] - self._first_unit[country]

    def table(self, country: Country, step: int, notes: Notes) -> CountryTable:
        groups, (rows, regions) = self.countries[country], self._rows(country, step)
        periods = self.series.periods[rows]
        years = np.arange(periods.min(), periods.max() + 1, step) if len(rows) else np.array([0])
        check_limit(len(years), MAX_PERIODS, "periods from first to last", self.records.source)
        listed = np.full((len(groups), len(years)), np.nan)
        listed[regions, (periods - years[0]) // step] = self.tfr[rows]
        last_observed = np.array([min(map(self._last_observed, own)) for own in groups.values()])
        observed = np.where(years > last_observed.reshape(-1, 1), np.nan, listed)
        is_later = periods > last_observed[regions]
        self.series.mark(rows[is_later], Reason("they come after last.observed"))
        if hidden := np.isfinite(self.tfr[rows[is_later]]).sum():
            notes.add(f"{country}: values after last.observed were left out ({hidden}).")
        # A table that marks its rows with include_code has said what is a region.
        marks = {region: self.records.places[own[0]].include for region, own in groups.items()}
        table = CountryTable(
            country,
            tuple(groups),
            step,
            years,
            observed,
            listed,
            total_is_settled=not any(map(is_missing, marks.values())),
            minor=frozenset(region for region, x in marks.items() if x and as_code(x) == 1),
            by_age=self._by_age(country, rows[~is_later], step),
            timing=self._timing,
        )
        table = self._with_women(table, notes)
        table = self._with_births(table, rows[~is_later])
        return self._standardised(table, notes) if self._is_indirect else table

    def _with_women(self, table: CountryTable, notes: Notes) -> CountryTable:
        """Add the women of --population, or else the table's own, and settle the counts' units."""
        women, by_age, later = self._women.get(table.country), table.by_age, Notes()
        is_counted = Quantity.BIRTHS in self.series.values and by_age is not None
        if by_age is not None:
            called = "mean women" if women else self.records.name_of(Quantity.WOMEN)
            by_age = with_units(by_age, called, f"{table.country}: the table's", later)
        if women:
            unit = self._women_unit * (by_age.women_unit if by_age else 1)
            women = replace(women.multiplied(unit), notes=(*women.notes, *later))
        elif by_age is not None and np.any(by_age.data["women"] > 0):
            women = Population.beside_births("the table", by_age, len(table.regions), table.timing)
            # Beside rates, wrong women do no harm unless births are made from them.
            doubts = notes if are_births(self.series) else later
            warn_unless_women(self.records, doubts)
            warn_of_open_groups(women, str(table.country), doubts)
            warn_of_jumps(women, table.regions, str(table.country), doubts)
            last = last_year_of(int(by_age.years_with_rates.max(initial=0)), table.step)
            women = replace(women, observed_until=last + table.timing.end, notes=tuple(later))
        if women and is_counted:
            women = replace(women, unit_is_known=True)
        return replace(table, by_age=by_age, women=women)

    def _with_births(self, table: CountryTable, rows: Ints) -> CountryTable:
        series = self.series
        if Quantity.BIRTHS not in series.values or (
            table.by_age is None and not are_births(series)
        ):
            return table
        # A total row may have all its births and yet no TFR, for want of women.
        is_whole = np.isfinite(self.tfr) | np.isnan(series.of(Quantity.WOMEN)).all(axis=1)
        births = np.full(table.observed.shape, np.nan)
        regions = series.units[rows] - self._first_unit[table.country]
        times = (series.periods[rows] - table.years[0]) // table.step
        births[regions, times] = all_births(series, is_whole)[rows]
        to_yearly = table.by_age.births_unit / table.step if table.by_age else 1
        return replace(table, births=to_yearly * births)

    def _standardised(self, table: CountryTable, notes: Notes) -> CountryTable:
        if (ages := self.beside.ages) is None:
            raise InputError(
                f"{self.records.source} has total births, and no ages of the mothers. Give rates "
                f"by age as {flags.ages}. Those of the nation in a few years are enough."
            )
        own = ages_of_country(table.country, ages, is_alone=len(self.countries) == 1)
        return standardised(table, own, ages.source, notes)

    def _by_age(self, country: Country, rows: Ints, step: int) -> ByAge | None:
        if self.by_age is None or not len(rows):
            return None
        data = self.by_age[slice(*np.searchsorted(self.by_age["region"], [rows[0], rows[-1] + 1]))]
        data = data[np.isin(data["region"], rows)]
        # A period that gives no TFR, such as a future one, keeps only its women.
        lacks_tfr = np.isnan(self.tfr[data["region"]])
        data["rate"][lacks_tfr] = data["births"][lacks_tfr] = np.nan
        data = data[~lacks_tfr | np.isfinite(data["women"])]
        data["region"] = self.series.units[data["region"]] - self._first_unit[country]
        return ByAge(step, data)

    def _last_observed(self, place: int) -> float:
        text = self.records.places[place].last_observed
        if not text or is_missing(text):
            return np.inf
        if not (period := parse_period_cell(text)) or not period.step:
            address = self.records.address(self.records.first_of(place), "last_observed")
            raise InputError(f"{address}: '{text}' is not a year.")
        return period.label

    def account_for(self, table: CountryTable, step: int) -> None:
        """Tells the ledger which of the country's rows have reached its finished table."""
        rows, regions = self._rows(table.country, step)
        is_used = np.zeros(len(rows), np.bool_)
        for part in filter(None, (table, table.total)):
            positions = {region: row for row, region in enumerate(part.regions)}
            own = np.array([positions.get(x, -1) for x in self.countries[table.country]], int)[
                regions
            ]
            times = (self.series.periods[rows] + part.step // 2 - part.years[0]) // part.step
            is_used[own >= 0] = np.isfinite(part.observed[own[own >= 0], times[own >= 0]])
        reason = "they give no TFR, are of a larger area, or are in too short a five-year period"
        self.series.mark(rows[~is_used], Reason(reason))
        self.series.mark(rows[is_used], USED)

    @cached_property
    def _places_in_last_sheet(self) -> dict[int, int]:
        places = self.records["place"][self.records["sheet"] == len(self.records.layouts) - 1]
        return {place: order for order, place in enumerate(dict.fromkeys(places.tolist()))}

    def file_orders(self, table: CountryTable) -> list[list[int]]:
        """The table's regions in the order of the file, and in that of its last sheet."""
        places = [min(self.countries[table.country][region]) for region in table.regions]
        orders = [sorted(range(len(places)), key=places.__getitem__)]
        if self.records.layouts[1:]:
            last = self._places_in_last_sheet
            found = sorted((last[place], row) for row, place in enumerate(places) if place in last)
            orders.append([row for _, row in found])
        return orders

    def latest_counts(self, table: CountryTable) -> Floats:
        """Return each region's women or births, or 0 where the table has none."""
        counts = self.series.values.get(Quantity.WOMEN, self.series.values.get(Quantity.BIRTHS))
        if counts is None:
            return np.zeros(len(table.regions))
        rows, regions = self._rows(table.country, table.step)
        sums = np.nansum(counts[rows], axis=1)
        latest = dict(zip(regions[sums > 0].tolist(), sums[sums > 0].tolist(), strict=True))
        positions = {region: i for i, region in enumerate(self.countries[table.country])}
        return np.array([latest.get(positions[region], 0.0) for region in table.regions])
