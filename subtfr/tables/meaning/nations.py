"""Reads a table whose rows may be whole countries, and gives every country a code."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country, find_country, iso_name, with_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.meaning.totals import without_totals

# No country has it in the UN's list. Further countries without a code count down from it.
SPARE_CODE = 999


def as_nations(tables: Sequence[CountryTable], *, several: bool) -> list[CountryTable]:
    """A country's only row becomes its national row.

    Without a column of countries, each row is one if most have a country's name or `several`
    are expected.
    """
    first = tables[0]
    if first.country == Country() and len(first.regions) > 1:
        countries = [_as_country(region) for region in first.regions]
        known = sum(with_code(Country(name=c.name)).code is not None for c in countries)
        if several or known > 0.8 * len(countries):
            rows = np.eye(len(countries), dtype=np.bool_)
            tables = [
                replace(first.keeping(row), country=country, total=None)
                for country, row in zip(countries, rows, strict=True)
            ]
    return [_with_national_row(table) for table in tables]


def _as_country(region: Region) -> Country:
    return with_code(Country(None if region.table_code else region.code, region.name))


def _with_national_row(table: CountryTable) -> CountryTable:
    if len(table.regions) > 1 or table.total:
        return table
    name = table.country.name or ("" if table.regions[0].name.isdigit() else table.regions[0].name)
    country = with_code(Country(table.country.code, name))
    return replace(table, country=country, total=table, total_is_settled=True)


def chosen_countries(
    tables: Sequence[CountryTable], wanted: Sequence[Country], source: str
) -> list[CountryTable]:
    by_country = {table.country: table for table in tables}
    if list(by_country) == [Country()] and len(wanted) == 1:
        return [replace(tables[0], country=wanted[0])]
    found = {country: find_country(country, by_country) for country in wanted}
    if lacking := [country for country, match in found.items() if match is None]:
        raise InputError(f"{source} has no rows for {listing(lacking)}.")
    return [table for table in tables if not wanted or table.country in found.values()]


def with_codes(tables: Sequence[CountryTable], notes: Notes) -> list[CountryTable]:
    """For when no national run is there to say what the countries are called."""
    countries = [with_code(table.country) for table in tables]
    spare = (
        code for code in range(SPARE_CODE, -20_000, -1) if code not in {c.code for c in countries}
    )
    named = []
    for table, country in zip(tables, countries, strict=True):
        code = next(spare) if country.code is None else country.code
        if country.code is None:
            subject = (
                f"{country} is no country of the UN's list"
                if country.name
                else "The table names no country"
            )
            notes.add(
                f"{subject}, so it goes by the code {code}. {flags.country} gives it another."
            )
        name = country.name or iso_name(code) or f"Country {code}"
        named.append(without_totals(replace(table, country=Country(code, name)), notes))
    return sorted(named, key=lambda table: table.country.code or 0)
