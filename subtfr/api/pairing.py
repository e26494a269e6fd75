"""Opens a table and a national run together, and pairs their countries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from subtfr.api.inputs import RegionalTable
from subtfr.api.options import InputOptions
from subtfr.api.public_object import data_of
from subtfr.api.readers import RegionalSource, open_national
from subtfr.base.countries import Country, as_country, fold, iso_name
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Notes, announce, flags, listing
from subtfr.methods import METHODS
from subtfr.national.data import KEEPS_FIVE_YEARS, NationalData, with_notes
from subtfr.national.series import as_history, national_series
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import Kind
from subtfr.tables.meaning.locations import Locations, read_locations
from subtfr.tables.meaning.nations import chosen_countries, with_codes
from subtfr.tables.meaning.regional import read_table
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.meaning.totals import without_totals
from subtfr.tables.meaning.weights import WeightTable, read_weights
from subtfr.tables.options import TableOptions, UnreadTable, opened


@dataclass(frozen=True)
class Inputs:
    """The table, the nation and the weights. A table's `country` is as the nation names it."""

    regional: TableData
    national: NationalData
    weights: WeightTable | None = None
    # Without a national run, `national` is the table's own series, which is still to be projected.
    is_table_alone: bool = False
    locations: str | None = None  # the source of the regions' codes

    @property
    def tables(self) -> tuple[CountryTable, ...]:
        return self.regional.countries

    def for_method(self, method: str) -> Inputs:
        """Choose the five-year fit for a method that needs the nation's parameters on that step."""
        fit = self.national.five_year_fit
        if fit is None or not METHODS[method].needs_posterior:
            return self
        return replace(self, national=with_notes(fit, [Note(f"{method} {KEEPS_FIVE_YEARS}")]))


def open_inputs(regional: RegionalSource, arguments: Mapping[str, Any]) -> Inputs:
    """`arguments` are checked. They hold the table options and those of `InputOptions`."""
    given, notes = InputOptions.of(arguments), Notes()
    national, parent = open_national(given), given.parent
    run = data_of(national) if national else None
    wanted = [as_country(country) for country in given.countries or ()]
    if run and parent is None:
        wanted = [run.find(country) for country in wanted]
    places = None
    if given.locations:
        with opened(given.locations, "locations") as unread:
            places = read_locations(unread)
    options = TableOptions.of(arguments)
    table = open_table(regional, options, wanted, locations=places, through=given.through)
    tables = chosen_countries(table.countries, wanted, table.source)
    if places and len(tables) > 1:
        raise InputError(
            f"{flags.locations} needs a table of one country: choose it with {flags.country}."
        )
    tables = [places.recoded(tables[0], notes)] if places else tables
    weight_table = read_weights(given.weights, table.unread) if given.weights else None
    if run is None and parent is not None:
        raise InputError(
            f"{flags.parent} needs {flags.national}: the regional result that holds that region."
        )
    if run is None:
        paired = with_codes(tables, notes)
    elif parent is None:
        if run.countries == (Country(),) and len(tables) == 1 and tables[0].country.code is None:
            tables = with_codes(tables, notes)  # Neither of the two has a code for the country.
        paired = _paired(tables, run, notes)
    else:
        paired = [_under_parent(tables, run.find(as_country(parent)), notes)]
        weight_table = weight_table and weight_table.for_parent(tables[0].country)
    announce(notes)
    table = replace(table, countries=tuple(paired)).with_notes(notes)
    inputs = Inputs(table, run, weight_table) if run else table_alone(table, weight_table)
    return replace(inputs, locations=places.source) if places else inputs


def table_alone(table: TableData, weights: WeightTable | None) -> Inputs:
    nations = [national_series(own, weights) for own in table.countries]
    return Inputs(table, as_history(nations, table.source), weights, is_table_alone=True)


def open_table(
    source: RegionalSource,
    options: TableOptions,
    wanted: list[Country],
    kind: Kind = Kind.REGIONS,
    locations: Locations | None = None,
    through: int | None = None,
) -> TableData:
    if isinstance(source, Mapping) and isinstance(source.get("file"), str):
        raise InputError(
            f"Give the table of regions by itself, and options such as {flags.sheet} beside it."
        )
    if not isinstance(source, RegionalTable):
        return read_table(UnreadTable(source, options), wanted, kind, locations, through)
    for option in TableOptions.declared():
        if option.name != "annual" and getattr(options, option.name) is not None:
            raise InputError(
                f"{source.source} has already been read. Give {option.mention} to read_regional(), "
                "or give the file here."
            )
    table = data_of(source)
    # What was read as five-year periods is cut at the end of a period.
    return table if through is None else table.through(through - through % table.countries[0].step)


def _paired(tables: list[CountryTable], national: NationalData, notes: Notes) -> list[CountryTable]:
    if national.countries == (Country(),) and len(tables) > 1:
        raise InputError(
            "The national trajectories name no country, and the table has several. "
            f"Say which they are for with {flags.country}."
        )
    paired: dict[int, CountryTable] = {}
    absent = []
    for table in tables:
        only = national.countries[0] if len(national.countries) == 1 else Country()
        country = only if table.country == Country() else national.lookup(table.country)
        if country is None:
            absent.append(table.country)
        elif country.code is None:
            raise InputError(
                f"The table does not say which country it is for: give {flags.country}."
            )
        elif country.code in paired:
            raise InputError(f"The table has {country} under two names or codes. Use one.")
        else:
            named = Country(
                country.code, country.name or table.country.name or iso_name(country.code)
            )
            paired[country.code] = without_totals(replace(table, country=named), notes)
    if not paired:
        raise InputError(
            f"{national.source} has no trajectories for {listing(absent)}. If the table belongs "
            f"under one of its regions, name that with {flags.parent}."
        )
    if absent:
        notes.warn(f"Left out for want of national trajectories: {listing(absent)}.")
    return [paired[code] for code in sorted(paired)]


def _under_parent(tables: list[CountryTable], parent: Country, notes: Notes) -> CountryTable:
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
