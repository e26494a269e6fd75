"""Opens a table and a national run together, and pairs their countries."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from subtfr.api.face import data_of
from subtfr.api.inputs import RegionalTable
from subtfr.api.readers import NationalSource, RegionalSource, read_national
from subtfr.api.types import Place, Places, Weights
from subtfr.base.countries import Country, as_country, find_country, fold
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Notes, announce, listing
from subtfr.national.data import NationalData
from subtfr.tables.options import TableOptions
from subtfr.tables.reader import UnreadTable, read_table
from subtfr.tables.regional import CountryTable, TableData
from subtfr.tables.totals import without_totals
from subtfr.tables.weights import WeightTable, read_weights


@dataclass(frozen=True)
class Inputs:
    """Each table's `country` is the national run's own entry for it."""

    regional: TableData
    national: NationalData
    country_of_parent: Country | None = None

    @property
    def tables(self) -> tuple[CountryTable, ...]:
        return self.regional.countries

    def read_weights(self, source: Weights | None) -> WeightTable | None:
        if source is None:
            return None
        weights = read_weights(source)
        return weights.for_parent(self.country_of_parent) if self.country_of_parent else weights


def open_inputs(
    regional: RegionalSource,
    national: NationalSource,
    countries: Places | None,
    parent: Place | None = None,
) -> Inputs:
    nations = data_of(read_national(national))
    wanted = [as_country(country) for country in as_list(countries)]
    if parent is None:
        wanted = [nations.find(country) for country in wanted]
    return _pair(_open_table(regional, wanted), nations, wanted, parent)


def _open_table(source: RegionalSource, wanted: list[Country]) -> TableData:
    if isinstance(source, RegionalTable):
        return data_of(source)
    unread = source if isinstance(source, UnreadTable) else UnreadTable(source, TableOptions())
    return read_table(unread, wanted)


def _pair(
    regional: TableData, national: NationalData, wanted: list[Country], parent: Place | None
) -> Inputs:
    notes = Notes()
    tables = _chosen(regional, wanted)
    if parent is None:
        paired = _paired(tables, national, notes)
    else:
        paired = [_under_parent(tables, national.find(as_country(parent)), notes)]
    announce(notes)
    regional = replace(regional, countries=tuple(paired)).with_notes(notes)
    return Inputs(regional, national, None if parent is None else tables[0].country)


def _chosen(regional: TableData, wanted: list[Country]) -> list[CountryTable]:
    tables = {table.country: table for table in regional.countries}
    if list(tables) == [Country()] and len(wanted) == 1:
        return [replace(tables[Country()], country=wanted[0])]
    found = {country: find_country(country, tables) for country in wanted}
    if lacking := [country for country, match in found.items() if match is None]:
        raise InputError(f"{regional.source} has no rows for {listing(lacking)}.")
    return [table for country, table in tables.items() if not wanted or country in found.values()]


def _paired(tables: list[CountryTable], national: NationalData, notes: Notes) -> list[CountryTable]:
    if national.countries == (Country(),) and len(tables) > 1:
        raise InputError(
            "The national trajectories name no country, and the table has several. "
            "Say which they are for with --country."
        )
    paired: dict[int, CountryTable] = {}
    absent = []
    for table in tables:
        only = national.countries[0] if len(national.countries) == 1 else Country()
        country = only if table.country == Country() else national.lookup(table.country)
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
