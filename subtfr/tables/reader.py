"""Builds the table of regional TFR from any source."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np

from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_PERIODS, MAX_REGIONS, check_limit
from subtfr.base.notes import Notes, announce, listing, quoted
from subtfr.base.periods import has_values, step_name
from subtfr.tables.cells import is_missing, parse_count, parse_number, parse_period_cell
from subtfr.tables.grid import Row
from subtfr.tables.locations import Locations
from subtfr.tables.options import TableOptions, UnreadTable
from subtfr.tables.parsed import Parsed, parse_table
from subtfr.tables.plausibility import check_level, check_values
from subtfr.tables.records import Series, read_series
from subtfr.tables.regional import CountryTable, TableData
from subtfr.tables.regions import RegionRows, is_named, rows_by_region
from subtfr.tables.subtotals import warn_of_subtotals
from subtfr.tables.totals import is_whole, refuse_other_countries, without_totals
from subtfr.tables.vocabulary import is_count_header


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python's search for cycles, of which a table has none, took a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def read_table(
    unread: UnreadTable,
    countries: Sequence[Country],
    measure: str = "value",
    locations: Locations | None = None,
) -> TableData:
    notes = Notes()
    parsed = parse_table(unread.source, unread.options, measure, countries, notes)
    readers = [_CountryReader(parsed, country, unread.options) for country in parsed.countries]
    source = parsed.sheet.source
    check_limit(sum(len(reader.groups) for reader in readers), MAX_REGIONS, "regions", source)
    series = [reader.read_series() for reader in readers]
    step = _step(series, unread.options.annual, source)
    tables = [
        reader.build(own, step, locations) for reader, own in zip(readers, series, strict=True)
    ]
    notes += [note for table in tables if not table.regions for note in table.notes]
    tables = [table for table in tables if table.regions]
    if not tables:
        reasons = " ".join(note.text for note in notes[-3:])
        raise InputError(f"{source} has no region with an observed value. {reasons}".strip())
    tables.sort(key=lambda table: (table.country.code or 0, table.country.name))
    announce([*notes, *(note for table in tables for note in table.notes)])
    return TableData(source, tuple(tables), tuple(notes), unread)


def _step(series: list[list[Series]], annual: bool | None, source: str) -> int:
    steps = {step for own in series for one in own for (step, _), x in one.items() if x}
    if len(steps) > 1 and annual is None:
        raise InputError(
            f"{source} has both single years and five-year periods. "
            "Choose with --annual or --five-year."
        )
    step = (1 if annual else 5) if len(steps) > 1 else max(steps, default=1)
    if annual and step == 5:
        raise InputError(f"--annual needs annual values, but {source} has {step_name(step)} ones.")
    return step


class _CountryReader:
    def __init__(self, parsed: Parsed, country: Country, options: TableOptions) -> None:
        self.sheet, self.columns = parsed.sheet, parsed.columns
        self.country, self.options, self.notes = country, options, Notes()
        rows, self.left_out = self._included(parsed.countries[country])
        groups = rows_by_region(self.sheet.keeping(rows), self.columns, self.notes)
        patterns = options.exclusions()
        self.groups = [group for group in groups if not is_named(group.region, patterns)]
        if excluded := [g.region.name for g in groups if is_named(g.region, patterns)]:
            self.notes.add(f"{country}: left out {quoted(excluded)}, as --exclude asks.")
        if self.columns.country_code is None and self.columns.country_name is None:
            column = self.sheet.title(self.columns.code or 0)
            refuse_other_countries(country, [group.region for group in self.groups], column)

    def _included(self, rows: list[Row]) -> tuple[list[Row], list[Row]]:
        column = self.columns.include
        if column is None:
            return rows, []
        for row in rows:
            if not is_missing(row[column]) and as_code(row[column]) is None:
                raise InputError(f"{self.sheet.place(row, column)}: expected 0, 1 or 2.")
        left = {row.number: row for row in rows if as_code(row[column]) not in (1, 2, None)}
        if names := {row[self.columns.name] or row[self.columns.code] for row in left.values()}:
            self.notes.add(f"{self.country}: left out {quoted(sorted(names))} (include_code).")
        return [row for row in rows if row.number not in left], list(left.values())

    def read_series(self) -> list[Series]:
        parse = cache(parse_number)
        return [read_series(self.sheet, self.columns, group, parse) for group in self.groups]

    def build(self, series: list[Series], step: int, locations: Locations | None) -> CountryTable:
        check_values(self.sheet, self.columns, series)
        table = self._without_empty_regions(self._on_grid(self.groups, series, step))
        table = self._with_stated_total(table)
        table = locations.without_larger_areas(table, self.notes) if locations else table
        table = without_totals(table, self.notes)
        if table.regions:
            check_level(table, self.sheet.source, self.options.annual is None, self.notes)
            self._warn_of_subtotals(table)
        if table.regions and self.options.annual is False and step == 1:
            table = self._without_empty_regions(table.in_five_year_periods(self.notes))
        return replace(table, notes=tuple(self.notes))

    def _warn_of_subtotals(self, table: CountryTable) -> None:
        groups = {group.region: group.rows for group in self.groups}
        rows = [groups[region] for region in table.regions]
        orders = []
        for sheet in {self.sheet.rows[0].source, self.sheet.rows[-1].source}:
            places = [
                next((row.number for row in own if row.source == sheet), None) for own in rows
            ]
            orders.append(
                [i for _, i in sorted((n, i) for i, n in enumerate(places) if n is not None)]
            )
        counted = (
            c
            for c, header in enumerate(self.sheet.headers)
            if c not in self.columns.values and is_count_header(header)
        )
        column = next(counted, None)
        counts = (
            None
            if column is None
            else np.array([parse_count(own[-1][column]) or 0 for own in rows])
        )
        warn_of_subtotals(table, orders, counts, self.notes)

    def _with_stated_total(self, table: CountryTable) -> CountryTable:
        """The row that --national-row names, or the nation among those with include_code 0."""
        stated = self.options.national_rows()
        if named := [i for i, region in enumerate(table.regions) if is_named(region, stated)]:
            names = quoted(table.regions[index].name for index in named)
            self.notes.add(f"{self.country}: left out {names} as the national total.")
            return replace(table.with_total(named), total_is_settled=True)
        try:
            groups = [
                group
                for group in rows_by_region(
                    self.sheet.keeping(self.left_out), self.columns, Notes()
                )
                if is_named(group.region, stated)
                or (not stated and is_whole(group.region, self.country, table.regions))
            ]
            series = [
                read_series(self.sheet, self.columns, group, parse_number) for group in groups
            ]
            check_values(self.sheet, self.columns, series)
        except InputError as error:  # Such rows may hold anything.
            self.notes.add(f"{self.country}: no national row was read. {error}")
            return table
        if not groups:
            return table
        totals = self._on_grid(groups, series, table.step)
        return replace(table, total=totals.with_total(range(len(groups))).total)

    def _on_grid(self, groups: list[RegionRows], series: list[Series], step: int) -> CountryTable:
        labels = {label for one in series for own_step, label in one if own_step == step} or {0}
        years = np.arange(min(labels), max(labels) + 1, step)
        check_limit(len(years), MAX_PERIODS, "periods from first to last", self.sheet.source)
        listed, first = np.full((len(series), len(years)), np.nan), min(labels)
        for values, one in zip(listed, series, strict=True):
            for (own_step, label), record in one.items():
                if record and own_step == step:
                    values[(label - first) // step] = record.value + 0.0  # -0.0 is 0.0
        last_observed = np.array([self._last_observed(group) for group in groups])
        observed = np.where(years > last_observed.reshape(-1, 1), np.nan, listed)
        if hidden := np.isfinite(listed).sum() - np.isfinite(observed).sum():
            self.notes.add(f"{self.country}: values after last.observed were left out ({hidden}).")
        regions = tuple(group.region for group in groups)
        # A table that marks its rows with include_code has said what is a region.
        marks = [group.rows[0][self.columns.include] for group in groups]
        table = CountryTable(self.country, regions, step, years, observed, listed)
        minor = frozenset(r for r, mark in zip(regions, marks, strict=True) if as_code(mark) == 1)
        marked = not any(map(is_missing, marks))
        return replace(table, total_is_settled=marked, minor=minor)

    def _last_observed(self, group: RegionRows) -> float:
        column, years = self.columns.last_observed, [np.inf]
        for row in group.rows if column is not None else ():
            period = parse_period_cell(row[column])
            if period and period.step:
                years.append(period.label)
            elif column is not None and not is_missing(row[column]):
                raise InputError(f"{self.sheet.place(row, column)}: '{row[column]}' is not a year.")
        return min(years)

    def _without_empty_regions(self, table: CountryTable) -> CountryTable:
        observed = has_values(table.observed)
        if empty := [r.name for r, has in zip(table.regions, observed, strict=True) if not has]:
            self.notes.warn(f"{self.country}: left out for want of values: {listing(empty)}.")
        return table.keeping(observed)
