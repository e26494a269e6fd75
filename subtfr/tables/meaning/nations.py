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
_LOWEST_SPARE_CODE = -20_000
_SHARE_OF_KNOWN_NAMES = 0.8  # If more of the rows have a country's name, all rows are countries.


def as_nations(tables: Sequence[CountryTable], *, several: bool) -> list[CountryTable]:
    """Return a table for each nation. A country's only row becomes its national row.

    In a table without a column of countries, each row is a country if most rows have a country's
    name, or if the caller expects `several` countries.
    """
    first = tables[0]
    if first.country == Country() and len(first.regions) > 1:
        countries = [_as_country(region) for region in first.regions]
        by_name_alone = [with_code(Country(name=country.name)) for country in countries]
        known_count = sum(country.code is not None for country in by_name_alone)
        if several or known_count > _SHARE_OF_KNOWN_NAMES * len(countries):
            rows = np.arange(len(countries))
            tables = [
                replace(first.keeping(rows == row), country=country, total=None)
                for row, country in enumerate(countries)
            ]
    return [_with_national_row(table) for table in tables]


def _as_country(region: Region) -> Country:
    """Read a row as a country. A code that was made from text is no country's code."""
    code = None if region.table_code else region.code
    return with_code(Country(code, region.name))


def _with_national_row(table: CountryTable) -> CountryTable:
    """Make a table's only row its national row, and name the country after it if need be."""
    if len(table.regions) > 1 or table.total:
        return table
    name = table.country.name
    if not name:
        row_name = table.regions[0].name
        name = "" if row_name.isdigit() else row_name
    country = with_code(Country(table.country.code, name))
    return replace(table, country=country, total=table, total_is_settled=True)


def chosen_countries(
    tables: Sequence[CountryTable], wanted: Sequence[Country], source: str
) -> list[CountryTable]:
    """Return the tables of the `wanted` countries, or all tables if none is named.

    A table that names no country is taken for the one that is wanted.
    """
    by_country = {table.country: table for table in tables}
    if list(by_country) == [Country()] and len(wanted) == 1:
        return [replace(tables[0], country=wanted[0])]
    matches = {country: find_country(country, by_country) for country in wanted}
    lacking = [country for country, match in matches.items() if match is None]
    if lacking:
        raise InputError(f"{source} has no rows for {listing(lacking)}.")
    return [table for table in tables if not wanted or table.country in matches.values()]


def with_codes(tables: Sequence[CountryTable], notes: Notes) -> list[CountryTable]:
    """Give every country a code and a name, when there is no national run to take them from."""
    countries = [with_code(table.country) for table in tables]
    used_codes = {country.code for country in countries}
    spare_codes = (
        code for code in range(SPARE_CODE, _LOWEST_SPARE_CODE, -1) if code not in used_codes
    )
    named_tables = []
    for table, country in zip(tables, countries, strict=True):
        code = country.code
        if code is None:
            code = next(spare_codes)
            if country.name:
                cause = f"{country} is no country of the UN's list"
            else:
                cause = "The table names no country"
            notes.add(f"{cause}, so it goes by the code {code}. {flags.country} gives it another.")
        name = country.name or iso_name(code) or f"Country {code}"
        named_table = replace(table, country=Country(code, name))
        # Now that the country has a name, a row with that name is seen to be the national one.
        named_tables.append(without_totals(named_table, notes))
    return sorted(named_tables, key=lambda table: table.country.code or 0)
