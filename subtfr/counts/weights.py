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
    source: str
    countries: dict[Country, dict[Region, ByYear]]

    def through(self, year: int) -> "WeightTable":
        countries = {
            country: {r: {y: w for y, w in own.items() if y <= year} for r, own in regions.items()}
            for country, regions in self.countries.items()
        }
        return replace(self, countries=countries)

    def for_parent(self, country: Country) -> "WeightTable":
        """Serves under any code, if this is the country that the table of TFR names."""
        own = self.regions_of(country)
        return replace(self, countries={Country(): own}) if own else self

    def regions_of(self, country: Country) -> dict[Region, ByYear]:
        found = find_country(country, self.countries) or Country()
        return self.countries.get(found, {})

    def matrix(self, country: Country, regions: Sequence[Region], years: Ints) -> Floats:
        """Region by year: linear between the table's years and flat beyond them."""
        own, matches = self._matches(country, regions)
        series = [own[match] if match else {} for match in matches]
        if lacking := [r.name for r, one in zip(regions, series, strict=True) if not one]:
            raise InputError(
                f"{country}: {self.source} has no weight for {listing(lacking)}, "
                "by name or by a code that the two tables agree on."
            )
        return np.array(
            [np.interp(years, sorted(one), [one[y] for y in sorted(one)]) for one in series]
        )

    def unused(self, country: Country, regions: Sequence[Region]) -> list[str]:
        """The regions that have a weight but are not among `regions`, totals aside."""
        weights, matches = self._matches(country, regions)
        own, used = list(weights), set(matches)
        rest = [index for index, region in enumerate(own) if region not in used]
        totals = find_totals(country, own, None, Notes()) if rest else []
        return [own[index].name for index in rest if index not in totals]

    def _matches(
        self, country: Country, regions: Sequence[Region]
    ) -> tuple[dict[Region, ByYear], list[Region | None]]:
        """Return the country's weights with any regions merged, and each region's match."""
        notes, own = Notes(), dict(self.regions_of(country))
        for region, parts in parts_in(list(own), regions, self.source).items():
            series = [own.pop(part) if part else {} for part in parts]
            if years := sorted({year for one in series for year in one}):
                warn_of_absent_members(region, parts, self.source, notes)
                sizes = np.array([[one.get(year, np.nan) for year in years] for one in series])
                counts = counted_parts(region, sizes, list(map(str, years)), self.source, notes)
                sums = np.where(counts, sizes, 0).sum(axis=0).tolist()
                own[region] = {year: x for year, x in zip(years, sums, strict=True) if x}
        matches = matching_regions(regions, list(own), self.source, notes)
        announce(notes)
        return own, matches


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
    is_path = isinstance(source, str | os.PathLike)
    is_the_table = table and (
        source is table.source or (is_path and str(source) == str(table.source))
    )
    if table and is_the_table and not given.options:
        with suppress(InputError):  # Its --where may keep TFR alone.
            own = replace(table.options, value_column=None, per=None)
            return _read_table(UnreadTable(source, own))
    options = {"decimal_mark": table and table.options.decimal_mark, **given.options}
    if hasattr(source, "items") and all(np.isscalar(value) for _, value in source.items()):
        source, options = _as_columns(dict(source.items())), {"decimal_mark": "."}
    with opened(Input(source, options), name) as unread:
        return _read_table(unread)


def _as_columns(weights: Mapping[Any, Any]) -> dict[str, list[Any]]:
    try:
        return {"name": list(weights), "weight": [float(weight) for weight in weights.values()]}
    except ValueError:
        raise InputError(
            f"{flags.weights} must have a number for each region, or else name its table under "
            "`file`."
        ) from None


def _read_table(unread: UnreadTable) -> WeightTable:
    notes = Notes()
    groups, series = read_counts(unread, TableKind.WEIGHTS, notes)
    names = [region.name for _, region in groups]
    women = _women(series, notes)
    rows = np.flatnonzero(~np.isnan(women))
    by_unit: list[ByYear] = [{} for _ in groups]
    for unit, year, weight in zip(
        series.units[rows].tolist(),
        series.periods[rows].tolist(),
        women[rows].tolist(),
        strict=True,
    ):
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
    """For each row, the women aged 15 to 49, or else the number that it has for all ages."""
    records = series.records
    schedules = Schedules(series.of(Quantity.WOMEN), records.ages)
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
    if (lacks_ages := is_whole & (covered < covered.max(initial=0))).any():
        first = series.first_record(lacks_ages)
        notes.warn(
            f"Some ages are missing in {counted(int(lacks_ages.sum()), 'weight')}, the first for "
            f"{series.describe(first)} ({records.address(first)}). {advice}"
        )
    return women
