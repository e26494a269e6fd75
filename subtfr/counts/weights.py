"""Reads the regions' weights: women aged 15 to 49, or population."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.gaps import interpolated
from subtfr.base.notes import Notes, announce, counted, flags, listing
from subtfr.base.options.declaring import Input
from subtfr.counts.merging.members import counted_parts, parts_in, warn_of_absent_members
from subtfr.counts.people import close_counts, read_counts
from subtfr.observed.by_age import MAIN_AGES
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import CHILDBEARING_AGES
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity, TableKind
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning import regions as places
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.meaning.totals import find_totals
from subtfr.tables.options import UnreadTable, opened

ByYear = dict[int, float]  # a constant weight has the year 0


@dataclass(frozen=True)
class WeightTable:
    """The weights that the user gave, by country, region and year."""

    source: str
    countries: dict[Country, dict[Region, ByYear]]

    def through(self, year: int) -> "WeightTable":
        """Return the table without the weights of later years."""
        countries: dict[Country, dict[Region, ByYear]] = {}
        for country, regions in self.countries.items():
            countries[country] = {}
            for region, by_year in regions.items():
                kept = {when: weight for when, weight in by_year.items() if when <= year}
                countries[country][region] = kept
        return replace(self, countries=countries)

    def for_parent(self, country: Country) -> "WeightTable":
        """Return this country's weights without its name, so that they serve under any code."""
        regions = self.regions_of(country)
        return replace(self, countries={Country(): regions}) if regions else self

    def regions_of(self, country: Country) -> dict[Region, ByYear]:
        """Return the weights of this country, or else those that name no country."""
        in_table = find_country(country, self.countries) or Country()
        return self.countries.get(in_table, {})

    def matrix(self, country: Country, regions: Sequence[Region], years: Ints) -> Floats:
        """Return the weights with the shape (region, year).

        Straight lines join the table's years, and its first and last weights hold beyond them.
        """
        weights, matches = self._matches(country, regions)
        rows = []
        lacking = []
        for region, match in zip(regions, matches, strict=True):
            by_year = weights[match] if match else {}
            if by_year:
                known_years = sorted(by_year)
                rows.append(np.interp(years, known_years, [by_year[year] for year in known_years]))
            else:
                lacking.append(region.name)
        if lacking:
            raise InputError(
                f"{country}: {self.source} has no weight for {listing(lacking)}, "
                "by name or by a code that the two tables agree on."
            )
        return np.array(rows)

    def unused(self, country: Country, regions: Sequence[Region]) -> list[str]:
        """Name the regions that have a weight but are not among `regions`. Totals do not count."""
        weights, matches = self._matches(country, regions)
        in_table = list(weights)
        used = set(matches)
        unused_rows = [row for row, region in enumerate(in_table) if region not in used]
        totals = find_totals(country, in_table, None, Notes()) if unused_rows else []
        return [in_table[row].name for row in unused_rows if row not in totals]

    def _matches(
        self, country: Country, regions: Sequence[Region]
    ) -> tuple[dict[Region, ByYear], list[Region | None]]:
        """Return the country's weights with any regions merged, and each region's match."""
        notes = Notes()
        weights = dict(self.regions_of(country))
        for region, parts in parts_in(list(weights), regions, self.source).items():
            by_part = [weights.pop(part) if part else {} for part in parts]
            if any(by_part):
                warn_of_absent_members(region, parts, self.source, notes)
                weights[region] = self._sum_of_parts(region, by_part, notes)
        matches = matching_regions(regions, list(weights), self.source, notes)
        announce(notes)
        return weights, matches

    def _sum_of_parts(self, region: Region, by_part: list[ByYear], notes: Notes) -> ByYear:
        """Return a merged region's weight in each year in which its parts are known."""
        years = sorted(set().union(*by_part))
        sizes = np.full((len(by_part), len(years)), np.nan)
        for part, by_year in enumerate(by_part):
            sizes[part] = [by_year.get(year, np.nan) for year in years]
        is_counted = counted_parts(region, sizes, list(map(str, years)), self.source, notes)
        sums = np.where(is_counted, sizes, 0).sum(axis=0).tolist()
        return {year: weight for year, weight in zip(years, sums, strict=True) if weight}


def weights_of(table: CountryTable, given: WeightTable | None, years: Ints) -> Floats | None:
    """Return the weights by region and year: the given ones, or else the table's own women."""
    if given:
        return given.matrix(table.country, table.regions, years)
    if table.women is None:
        return None
    women = table.women.of_childbearing_age()
    weights = interpolated(women, table.women.times, np.add(years, table.timing.middle), np.inf)
    return weights if np.all(weights > 0) else None


def read_weights(
    given: Input, table: UnreadTable | None = None, name: str = "weights"
) -> WeightTable:
    """Read a table like those of TFR, with or without years, or a mapping from region to weight.

    If it is the `table` of TFR itself, it is read with that table's options. Any other table shares
    its --decimal-mark. `name` is that of the option that gave the file.
    """
    source = given.source
    if table and not given.options and _is_same_source(source, table.source):
        with suppress(InputError):  # Its --where may keep TFR alone.
            table_options = replace(table.options, value_column=None, per=None)
            return _read_table(UnreadTable(source, table_options))
    options = {"decimal_mark": table.options.decimal_mark if table else None, **given.options}
    is_mapping = hasattr(source, "items") and all(np.isscalar(value) for _, value in source.items())
    if is_mapping:
        source = _as_columns(dict(source.items()))
        options = {"decimal_mark": "."}
    with opened(Input(source, options), name) as unread:
        return _read_table(unread)


def _is_same_source(source: Any, other: Any) -> bool:
    """Say whether both are the same data frame or the same path."""
    is_path = isinstance(source, str | os.PathLike)
    return source is other or (is_path and str(source) == str(other))


def _as_columns(weights: Mapping[Any, Any]) -> dict[str, list[Any]]:
    """Turn a mapping from region to weight into a table of two columns."""
    try:
        return {"name": list(weights), "weight": [float(weight) for weight in weights.values()]}
    except ValueError:
        raise InputError(
            f"{flags.weights} must have a number for each region, or else name its table under "
            "`file`."
        ) from None


def _read_table(unread: UnreadTable) -> WeightTable:
    """Read each region's weight in each year."""
    notes = Notes()
    groups, series = read_counts(unread, TableKind.WEIGHTS, notes)
    names = [region.name for _, region in groups]
    women = _women(series, notes)
    rows = np.flatnonzero(~np.isnan(women))
    by_unit: list[ByYear] = [{} for _ in groups]
    units = series.units[rows].tolist()
    periods = series.periods[rows].tolist()
    for unit, year, weight in zip(units, periods, women[rows].tolist(), strict=True):
        by_unit[unit][year] = weight

    years = np.unique(series.periods)
    has_value = np.zeros((len(names), len(years)), np.bool_)
    has_value[series.units[rows], np.searchsorted(years, series.periods[rows])] = True
    places.warn_of_split_series(names, has_value, notes)
    series.mark(rows, USED)
    close_counts(series, notes)
    countries: dict[Country, dict[Region, ByYear]] = {}
    for (country, region), weights in zip(groups, by_unit, strict=True):
        countries.setdefault(country, {})[region] = weights
    return WeightTable(series.records.source, countries)


def _women(series: RegionRows, notes: Notes) -> Floats:
    """Return for each row its women aged 15 to 49, or else its number for all ages."""
    records = series.records
    schedules = Schedules(series.of(Quantity.WOMEN), records.ages)
    # The share of each age group that lies within 15 to 49, with the shape (row, age).
    shares = schedules.years_within(CHILDBEARING_AGES) / np.maximum(schedules.widths, 1)
    is_whole = schedules.covers(MAIN_AGES)
    women = np.where(is_whole, schedules.weighted_sum(shares), schedules.totals())
    is_wrong = (women <= 0) | np.isinf(women) | (schedules.values < 0).any(axis=1)
    if is_wrong.any():
        raise InputError(
            f"{records.address(series.first_record(is_wrong))}: a weight must be above 0."
        )
    series.mark_ages(
        is_whole[:, None] & (shares == 0), Reason("they are not of women aged 15 to 49")
    )
    advice = "Give each region and year all ages from 15 to 49."
    series.mark(np.isnan(women), Reason("their region lacks some main age", advice))
    covered = schedules.years_within(CHILDBEARING_AGES).sum(axis=1)
    lacks_ages = is_whole & (covered < covered.max(initial=0))
    if lacks_ages.any():
        first = series.first_record(lacks_ages)
        notes.warn(
            f"Some ages are missing in {counted(int(lacks_ages.sum()), 'weight')}, the first for "
            f"{series.describe(first)} ({records.address(first)}). {advice}"
        )
    return women
