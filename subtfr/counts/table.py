"""Reads a table of regional TFR: chooses its regions, and finds the nation among them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_REGIONS, check_limit
from subtfr.base.notes import Notes, Topic, announce, flags, listing, quoted
from subtfr.base.periods import has_values
from subtfr.counts.merging.rows import Groups
from subtfr.counts.observations import NOTHING_BESIDE, Beside, Observations
from subtfr.counts.region_sums import warn_of_doubtful_sums
from subtfr.counts.summing import summed_over
from subtfr.counts.tfr.plausibility import check_level
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning import regions as places
from subtfr.tables.meaning.diagnosis import describe_layout, what_was_read
from subtfr.tables.meaning.regions import is_named
from subtfr.tables.meaning.subtotals import warn_of_subtotals
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.meaning.totals import (
    has_zero_for_nation,
    is_whole,
    refuse_other_countries,
    without_totals,
)
from subtfr.tables.options import TableOptions, UnreadTable, as_texts
from subtfr.tables.records.reading import read_records
from subtfr.tables.records.records import Records
from subtfr.tables.text.numbers import is_missing

if TYPE_CHECKING:
    from subtfr.tables.meaning.locations import Locations


class _Choice(NamedTuple):
    """Among the places of one country."""

    regions: Groups
    not_included: list[int]  # by their include_code
    excluded: list[int]
    notes: Notes


def read_table(
    unread: UnreadTable,
    wanted: Sequence[Country],
    kind: TableKind = TableKind.REGIONS,
    locations: "Locations | None" = None,
    through: int | None = None,
    beside: Beside = NOTHING_BESIDE,
) -> TableData:
    notes, options = Notes(), unread.options
    records = read_records(replace(unread, has_women_beside=bool(beside.population)), kind, notes)
    records = summed_over(places.last_spellings(records), options, notes)
    source = records.source
    if through is not None:
        records = _up_to(records, through)
    places.check_named(records, as_texts(options.exclude), flags.exclude)
    places.check_named(records, as_texts(options.national_row), flags.national_row)
    by_country = places.places_by_country(records, wanted)
    choices = {
        country: _choose(records, country, own, options) for country, own in by_country.items()
    }
    regions = {country: choice.regions for country, choice in choices.items()}
    check_limit(sum(map(len, regions.values())), MAX_REGIONS, "regions", source)

    with records.ledger.explaining_errors():
        observations = Observations(records, regions, options, beside, notes)
    step, tables = observations.step(options.annual), []
    for country, choice in choices.items():
        table = observations.table(country, step, choice.notes)
        # A total of births serves the account, even if it has no women and so no TFR.
        table = _without_empty_regions(table, choice.notes, unless_counted=True)
        table = _without_larger_areas(table, observations, choice, options, locations)
        table = _without_empty_regions(table, choice.notes)
        if kind is TableKind.NATIONS and table.total and not table.regions:
            table = replace(table.total, total=table.total, total_is_settled=True)
        table = _checked(table, observations, options.annual, choice.notes)
        observations.account_for(table, step)
        tables.append(replace(table, notes=tuple(choice.notes)))

    observations.series.settle()
    _account_for_other_places(records, by_country.values(), list(choices.values()))
    ledger = records.ledger.close(notes)
    notes += [note for table in tables if not table.regions for note in table.notes]
    tables = [table for table in tables if table.regions]
    if not tables:
        reasons = " ".join(note.message for note in notes[-3:])
        raise InputError(f"{source} has no region with an observed value. {reasons}".strip())
    tables.sort(key=lambda table: (table.country.code or 0, table.country.name))
    layout = describe_layout(records.layouts)
    data = TableData(source, tuple(tables), tuple(notes), unread, layout, ledger, beside.ages)
    announce(what_was_read(data))
    return data


def _up_to(records: Records, year: int) -> Records:
    is_later = records["period"] + records["step"] // 2 > year
    if is_later.all():
        raise InputError(f"{records.source} has no value up to {flags.through(year)}.")
    records.ledger.mark(records["cell"][is_later], Reason(f"they come after {flags.through}"))
    return records.keeping(~is_later)


def _choose(records: Records, country: Country, own: list[int], options: TableOptions) -> _Choice:
    included: list[int] = []
    choice = _Choice({}, [], [], Notes())
    for place in own:
        mark = records.places[place].include
        code = as_code(mark) if mark else None
        if mark and code is None and not is_missing(mark):
            address = records.address(records.first_of(place), "include")
            raise InputError(f"{address}: expected 0, 1 or 2.")
        (included if code in (1, 2, None) else choice.not_included).append(place)
    if names := {records.places[p].name or records.places[p].code for p in choice.not_included}:
        choice.notes.add(
            f"{country}: left out {quoted(sorted(names))} (include_code).",
            Topic.NATIONAL_ROW if len(names) == 1 else None,
        )
    choice.regions.update(places.places_by_region(records, included, choice.notes))
    patterns = as_texts(options.exclude)
    if excluded := [region for region in choice.regions if is_named(region, patterns)]:
        choice.excluded.extend(place for region in excluded for place in choice.regions.pop(region))
        names_text = quoted(region.name for region in excluded)
        choice.notes.add(f"{country}: left out {names_text}, as {flags.exclude} asks.")
    layout = records.layouts[0]
    if not {"country_code", "country_name"} & layout.roles.keys():
        column = layout.table.name_in_option(layout.roles.get("code", layout.roles.get("name", 0)))
        refuse_other_countries(country, list(choice.regions), column)
    return choice


def _account_for_other_places(
    records: Records, wanted: Iterable[list[int]], choices: list[_Choice]
) -> None:
    units = {
        "they are of a country that was not asked for": places.unit_numbers(wanted, records) < 0,
        "their include_code leaves them out": places.unit_numbers(
            (x.not_included for x in choices), records
        )
        >= 0,
        f"{flags.exclude} leaves them out": places.unit_numbers(
            (x.excluded for x in choices), records
        )
        >= 0,
    }
    for reason, is_left in units.items():
        records.ledger.mark(records["cell"][is_left], Reason(reason))


def _without_larger_areas(
    table: CountryTable,
    observations: Observations,
    choice: _Choice,
    options: TableOptions,
    locations: "Locations | None",
) -> CountryTable:
    """The nation is the row that --national-row, include_code or the locations point to, if any."""
    stated, notes = as_texts(options.national_row), choice.notes
    if named := [i for i, region in enumerate(table.regions) if is_named(region, stated)]:
        names = quoted(table.regions[index].name for index in named)
        notes.add(f"{table.country}: left out {names} as the national total.", Topic.NATIONAL_ROW)
        table = replace(table.with_total(named), total_is_settled=True)
    elif choice.not_included:
        try:
            table = replace(
                table, total=_nation_among(choice.not_included, table, observations, options)
            )
        except InputError as error:  # Such rows may hold anything.
            notes.add(f"{table.country}: no national row was read. {error.message}")
    table = locations.without_larger_areas(table, notes) if locations else table
    return without_totals(
        table,
        notes,
        zero_is_nation=has_zero_for_nation(observations.records),
        whole_by_counts=observations.sums[table.country].whole,
    )


def _nation_among(
    own: list[int], table: CountryTable, regions: Observations, options: TableOptions
) -> CountryTable | None:
    stated, country, records = as_texts(options.national_row), table.country, regions.records
    wholes = {
        region: group
        for region, group in places.places_by_region(records, own, Notes()).items()
        if is_named(region, stated) or (not stated and is_whole(region, country, table.regions))
    }
    if not wholes:
        return None
    beside = replace(regions.beside, mergers=())
    observations = Observations(records, {country: wholes}, options, beside, Notes())
    nation = observations.table(country, table.step, Notes()).with_total(range(len(wholes)))
    observations.account_for(nation, table.step)
    observations.series.settle()
    return nation.total


def _checked(
    table: CountryTable, observations: Observations, annual: bool | None, notes: Notes
) -> CountryTable:
    """Also averages the years into periods, where that is asked for."""
    if not table.regions:
        return table
    check_level(table, observations.records.source, annual is None, notes)
    names = [region.name for region in table.regions]
    places.warn_of_split_series(names, np.isfinite(table.observed), notes)
    sums = observations.sums[table.country]
    table = replace(table, subtotals=frozenset(table.regions) & {*sums.subtotals, sums.whole})
    warn_of_doubtful_sums(table, sums, notes)
    orders, sizes = observations.file_orders(table), observations.latest_counts(table)
    warn_of_subtotals(table, orders, sizes, notes)
    if annual is False and table.step == 1:
        return _without_empty_regions(table.in_five_year_periods(notes), notes)
    return table


def _without_empty_regions(
    table: CountryTable, notes: Notes, *, unless_counted: bool = False
) -> CountryTable:
    observed = has_values(table.observed)
    if unless_counted and table.births is not None:
        observed |= has_values(table.births)
    if empty := [r.name for r, has in zip(table.regions, observed, strict=True) if not has]:
        notes.warn(f"{table.country}: left out for want of values: {listing(empty)}.")
    return table.keeping(observed)
