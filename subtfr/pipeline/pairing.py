"""Pairs the countries of a table with those of a national run."""

from dataclasses import replace

from subtfr.base.countries import Country, as_country, fold, iso_name
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing
from subtfr.national.data import NationalData
from subtfr.observed.country_table import CountryTable
from subtfr.tables.meaning.nations import with_codes
from subtfr.tables.meaning.totals import without_totals


def paired(
    tables: list[CountryTable], run: NationalData | None, parent: str | None, notes: Notes
) -> list[CountryTable]:
    """Return the tables, each under the name and the code that the national run has for it."""
    if run is None and parent is not None:
        raise InputError(
            f"{flags.parent} needs {flags.national}: the regional result that holds that region."
        )
    if run is None:
        return with_codes(tables, notes)
    if parent is not None:
        return [_under_parent(tables, run.find(as_country(parent)), notes)]
    if run.countries == (Country(),) and len(tables) == 1 and tables[0].country.code is None:
        tables = with_codes(tables, notes)  # Neither of the two has a code for the country.
    return _with_countries_of(tables, run, notes)


def _with_countries_of(
    tables: list[CountryTable], national: NationalData, notes: Notes
) -> list[CountryTable]:
    """Return the tables of the countries that have national trajectories, ordered by code."""
    if national.countries == (Country(),) and len(tables) > 1:
        raise InputError(
            "The national trajectories name no country, and the table has several. "
            f"Say which they are for with {flags.country}."
        )
    by_code: dict[int, CountryTable] = {}
    absent = []
    for table in tables:
        country = _country_in_run(table, national)
        if country is None:
            absent.append(table.country)
        elif country.code is None:
            raise InputError(
                f"The table does not say which country it is for: give {flags.country}."
            )
        elif country.code in by_code:
            raise InputError(f"The table has {country} under two names or codes. Use one.")
        else:
            name = country.name or table.country.name or iso_name(country.code)
            named = Country(country.code, name)
            by_code[country.code] = without_totals(replace(table, country=named), notes)
    if not by_code:
        raise InputError(
            f"{national.source} has no trajectories for {listing(absent)}. If the table belongs "
            f"under one of its regions, name that with {flags.parent}."
        )
    if absent:
        notes.warn(f"Left out for want of national trajectories: {listing(absent)}.")
    return [by_code[code] for code in sorted(by_code)]


def _country_in_run(table: CountryTable, national: NationalData) -> Country | None:
    """Return the run's country for this table, or None if the run lacks it.

    A table that names no country belongs to the run's only one. If the run has several, an empty
    `Country` is returned.
    """
    if table.country != Country():
        return national.lookup(table.country)
    return national.countries[0] if len(national.countries) == 1 else Country()


def _under_parent(tables: list[CountryTable], parent: Country, notes: Notes) -> CountryTable:
    """Return the table of a region's subdivisions. The region `parent` stands as their country."""
    if len(tables) > 1:
        raise InputError(
            f"{flags.parent} needs a table of one country: choose it with {flags.country}."
        )
    table = replace(tables[0], country=parent, total_is_settled=True)
    namesakes = [region for region in table.regions if fold(region.name) == fold(parent.name)]
    if not namesakes or len(table.regions) == 1:
        return table
    totals = [region for region in namesakes if region.code in (parent.code, 0)]
    if not totals:
        notes.warn(
            f"'{parent}' is also the name of a row, which was read as a subdivision. If it is the "
            f"total, leave it out with {flags.exclude}."
        )
        return table
    notes.add(f"{parent}: left out the row of that name and code as the total.")
    return table.with_total([table.regions.index(region) for region in totals])
