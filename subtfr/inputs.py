"""Opens a table and a national run together, and pairs their countries."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from subtfr.countries import Country, as_country, find_country, fold
from subtfr.errors import InputError, as_list
from subtfr.national import National, read_national
from subtfr.notes import Notes, announce, listing
from subtfr.tables.options import TableOptions
from subtfr.tables.reader import UnreadTable, read_table
from subtfr.tables.regional import CountryTable, RegionalTable
from subtfr.tables.totals import without_totals
from subtfr.tables.weights import WeightTable, read_weights


@dataclass(frozen=True)
class Inputs:
    """Each table's `country` is the national run's own entry for it."""

    regional: RegionalTable
    national: National
    country_of_parent: Country | None = None

    @property
    def tables(self) -> tuple[CountryTable, ...]:
        return self.regional._countries

    def read_weights(self, source: Any) -> WeightTable | None:
        if source is None:
            return None
        weights = read_weights(source)
        return weights.for_parent(self.country_of_parent) if self.country_of_parent else weights


def open_inputs(regional: Any, national: Any, countries: Any, parent: Any = None) -> Inputs:
    national = read_national(national)
    wanted = [as_country(country) for country in as_list(countries)]
    if parent is None:
        wanted = [national._find(country) for country in wanted]
    if not isinstance(regional, RegionalTable):
        unread = (
            regional if isinstance(regional, UnreadTable) else UnreadTable(regional, TableOptions())
        )
        regional = read_table(unread, wanted)
    notes = Notes()
    tables = _chosen(regional, wanted)
    if parent is None:
        paired = _paired(tables, national, notes)
    else:
        paired = [_under_parent(tables, national._find(as_country(parent)), notes)]
    announce(notes)
    regional = replace(regional, _countries=tuple(paired), _notes=(*regional._notes, *notes))
    return Inputs(regional, national, None if parent is None else tables[0].country)


def _chosen(regional: RegionalTable, wanted: list[Country]) -> list[CountryTable]:
    tables = {table.country: table for table in regional._countries}
    if list(tables) == [Country()] and len(wanted) == 1:
        return [replace(tables[Country()], country=wanted[0])]
    found = {country: find_country(country, tables) for country in wanted}
    if lacking := [country for country, match in found.items() if match is None]:
        raise InputError(f"{regional.source} has no rows for {listing(lacking)}.")
    return [table for country, table in tables.items() if not wanted or country in found.values()]


def _paired(tables: list[CountryTable], national: National, notes: Notes) -> list[CountryTable]:
    if national._countries == (Country(),) and len(tables) > 1:
        raise InputError(
            "The national trajectories name no country, and the table has several. "
            "Say which they are for with --country."
        )
    paired: dict[int, CountryTable] = {}
    absent = []
    for table in tables:
        only = national._countries[0] if len(national._countries) == 1 else Country()
        country = only if table.country == Country() else national._lookup(table.country)
        if country is None:
            absent.append(table.country)
        elif country.code is None:
            raise InputError("The table does not say which country it is for: give --country.")
        elif country.code in paired:
            raise InputError(f"The table has {country} under two names or codes. Use one.")
        else:
            named = Country(country.code, country.name or table.country.name)
            paired[country.code] = without_totals(replace(table, country=named), notes)
    if not paired:
        raise InputError(
            f"{national.source} has no trajectories for {listing(absent)}. If the table belongs "
            "under one of its regions, name that with --parent."
        )
    if absent:
        notes.warn(f"Left out for want of national trajectories: {listing(absent)}.")
    return [paired[code] for code in sorted(paired)]


def _under_parent(tables: list[CountryTable], parent: Country, notes: Notes) -> CountryTable:
    if len(tables) > 1:
        raise InputError("--parent needs a table of one country: choose it with --country.")
    table = replace(tables[0], country=parent, total_is_settled=True)
    namesakes = [region for region in table.regions if fold(region.name) == fold(parent.name)]
    if not namesakes or len(table.regions) == 1:
        return table
    totals = [region for region in namesakes if region.code in (parent.code, 0)]
    if not totals:
        notes.warn(
            f"'{parent}' is also the name of a row, which was read as a subdivision. If it is the "
            "total, leave it out with --exclude."
        )
        return table
    notes.add(f"{parent}: left out the row of that name and code as the total.")
    return table.keeping(np.array([region not in totals for region in table.regions]))
