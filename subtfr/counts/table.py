"""Reads a table of regional TFR: chooses its regions, and finds the nation among them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_REGIONS, check_limit
from subtfr.base.notes import Notes, Topic, announce, flags, listing, quoted
from subtfr.base.periods import has_values
from subtfr.counts.beside import NOTHING_BESIDE, Beside
from subtfr.counts.choosing import Choice, account_for_other_places, choose_regions
from subtfr.counts.country_observations import CountryObservations
from subtfr.counts.observations import Observations
from subtfr.counts.region_sums import warn_of_doubtful_sums
from subtfr.counts.summing import summed_over
from subtfr.counts.surveys.defaults import with_default_errors
from subtfr.counts.surveys.successors import warn_of_successors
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
    without_totals,
)
from subtfr.tables.options import TableOptions, UnreadTable, as_texts
from subtfr.tables.records.reading import read_records
from subtfr.tables.records.records import Records

if TYPE_CHECKING:
    from subtfr.tables.meaning.locations import Locations


def read_table(
    unread: UnreadTable,
    wanted: Sequence[Country],
    kind: TableKind = TableKind.REGIONS,
    locations: "Locations | None" = None,
    through: int | None = None,
    beside: Beside = NOTHING_BESIDE,
) -> TableData:
    """Return the table of each `wanted` country, or of all countries if none is named.

    Periods that end after the year `through` are left out. `beside` has the other files that a
    table of births needs.
    """
    notes = Notes()
    options = unread.options
    records = read_records(replace(unread, has_women_beside=bool(beside.population)), kind, notes)
    records = summed_over(places.last_spellings(records), options, notes, through)
    source = records.source
    if through is not None:
        records = _up_to(records, through)
    places.check_named(records, as_texts(options.exclude), flags.exclude)
    places.check_named(records, as_texts(options.national_row), flags.national_row)
    by_country = places.places_by_country(records, wanted)
    choices = {
        country: choose_regions(records, country, in_country, options)
        for country, in_country in by_country.items()
    }
    regions = {country: choice.regions for country, choice in choices.items()}
    check_limit(sum(map(len, regions.values())), MAX_REGIONS, "regions", source)

    with records.ledger.explaining_errors():
        observations = Observations(records, regions, options, beside, notes)
    step = observations.choose_step(options.annual)
    tables = []
    for country, choice in choices.items():
        of_country = CountryObservations(observations, country, step)
        table = of_country.table(choice.notes)
        # A total of births serves the account, even if it has no women and so no TFR.
        table = _without_empty_regions(table, choice.notes, unless_counted=True)
        table = _without_larger_areas(table, observations, choice, options, locations)
        table = _without_empty_regions(table, choice.notes)
        table = with_default_errors(table, options, choice.notes)
        if kind is TableKind.NATIONS and table.total and not table.regions:
            table = replace(table.total, total=table.total, total_is_settled=True)
        table = _checked(table, of_country, options.annual, choice.notes)
        of_country.account_for(table)
        tables.append(replace(table, notes=tuple(choice.notes)))

    observations.series.settle()
    account_for_other_places(records, by_country.values(), list(choices.values()))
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
    """Return the records of the periods that end in `year` or earlier."""
    is_later = records["period"] + records["step"] // 2 > year
    if is_later.all():
        raise InputError(f"{records.source} has no value up to {flags.through(year)}.")
    records.ledger.mark(records["cell"][is_later], Reason(f"they come after {flags.through}"))
    return records.keeping(~is_later)


def _without_larger_areas(
    table: CountryTable,
    observations: Observations,
    choice: Choice,
    options: TableOptions,
    locations: "Locations | None",
) -> CountryTable:
    """Take the nation and other larger areas out of the regions.

    The nation is the row that --national-row, include_code or the locations point to. Without
    those, the counts and the names must show it.
    """
    notes = choice.notes
    stated = as_texts(options.national_row)
    named_rows = [row for row, region in enumerate(table.regions) if is_named(region, stated)]
    if named_rows:
        names = quoted(table.regions[row].name for row in named_rows)
        notes.add(f"{table.country}: left out {names} as the national total.", Topic.NATIONAL_ROW)
        table = replace(table.with_total(named_rows), total_is_settled=True)
    elif choice.not_included:
        try:
            nation = _nation_among(choice.not_included, table, observations, options)
            table = replace(table, total=nation)
        except InputError as error:  # Such rows may hold anything.
            notes.add(f"{table.country}: no national row was read. {error.message}")
    if locations:
        table = locations.without_larger_areas(table, notes)
    return without_totals(
        table,
        notes,
        zero_is_nation=has_zero_for_nation(observations.records),
        whole_by_counts=observations.sums[table.country].whole,
    )


def _nation_among(
    not_included: list[int], table: CountryTable, observations: Observations, options: TableOptions
) -> CountryTable | None:
    """Read the national row, if it is among the places that include_code leaves out."""
    records = observations.records
    country = table.country
    stated = as_texts(options.national_row)
    candidates = places.places_by_region(records, not_included, Notes())
    if stated:
        national_rows = [region for region in candidates if is_named(region, stated)]
    else:
        national_rows = [
            region for region in candidates if is_whole(region, country, table.regions)
        ]
    if not national_rows:
        return None
    wholes = {region: candidates[region] for region in national_rows}
    beside = replace(observations.beside, mergers=())
    national = Observations(records, {country: wholes}, options, beside, Notes())
    of_nation = CountryObservations(national, country, table.step)
    nation = of_nation.table(Notes()).with_total(range(len(wholes)))
    of_nation.account_for(nation)
    national.series.settle()
    return nation.total


def _checked(
    table: CountryTable, of_country: CountryObservations, annual: bool | None, notes: Notes
) -> CountryTable:
    """Check the regions that remain, and average the years into periods if that is asked for."""
    if not table.regions:
        return table
    observations = of_country.observations
    check_level(table, observations.records.source, annual is None, notes)
    names = [region.name for region in table.regions]
    places.warn_of_split_series(names, np.isfinite(table.observed), notes)
    sums = observations.sums[table.country]
    table = replace(table, subtotals=frozenset(table.regions) & {*sums.subtotals, sums.whole})
    warn_of_doubtful_sums(table, sums, notes)
    orders = of_country.file_orders(table)
    sizes = of_country.latest_counts(table)
    warn_of_subtotals(table, orders, sizes, notes)
    has_counts = table.births is not None or table.women is not None
    if table.errors is not None or (table.has_years_far_apart and not has_counts):
        warn_of_successors(table, orders[0], notes)
    if annual is False and table.step == 1:
        return _without_empty_regions(table.in_five_year_periods(notes), notes)
    return table


def _without_empty_regions(
    table: CountryTable, notes: Notes, *, unless_counted: bool = False
) -> CountryTable:
    """Leave out the regions without any TFR. With `unless_counted`, those with births stay."""
    is_kept = has_values(table.observed)
    if unless_counted and table.births is not None:
        is_kept |= has_values(table.births)
    empty = [table.regions[row].name for row in np.flatnonzero(~is_kept)]
    if empty:
        notes.warn(f"{table.country}: left out for want of values: {listing(empty)}.")
    return table.keeping(is_kept)
