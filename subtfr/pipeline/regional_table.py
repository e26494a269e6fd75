"""Opens the table of regions, with the files that its births need beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, Notes, announce, collected, flags
from subtfr.base.options.declaring import Input
from subtfr.base.public_object import unwrapped
from subtfr.counts.beside import Beside
from subtfr.counts.births import WomenNeededError
from subtfr.counts.merging.values import Weigher
from subtfr.counts.options import CountOptions
from subtfr.counts.table import read_table
from subtfr.counts.timing import describe_ages_reached, no_ages_to_reach
from subtfr.counts.weights import WeightTable, read_weights
from subtfr.counts.women.file import WomenFile
from subtfr.counts.women.reading import open_women
from subtfr.observed.timing import CALENDAR_YEARS, Timing
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.options import TableOptions, UnreadTable, opened

if TYPE_CHECKING:
    from subtfr.tables.meaning.locations import Locations


def open_table(
    source: object,
    arguments: Mapping[str, Any],
    wanted: Sequence[Country],
    kind: TableKind = TableKind.REGIONS,
    locations: "Locations | None" = None,
    through: int | None = None,
) -> TableData:
    """Read a table, or take one that was read before. `arguments` are the checked options."""
    table_options = TableOptions.from_arguments(arguments)
    count_options = CountOptions.from_arguments(arguments)
    if isinstance(source, Mapping) and isinstance(source.get("file"), str):
        raise InputError(
            f"Give the table of regions by itself, and options such as {flags.sheet} beside it."
        )
    unread = UnreadTable(source, table_options)
    beside = Beside(
        mergers=count_options.merge or (),
        weigh=_weigher(arguments, unread),
        age_reached=count_options.age_reached,
    )
    ages = _read_ages(count_options.ages, through, beside) if count_options.ages else None
    table = unwrapped(source)
    if isinstance(table, TableData):
        table = _already_read(replace(table, ages=ages or table.ages), arguments, through)
        return _by_age_reached(table) if count_options.age_reached else table

    def read(women: Input | None, name: str = "population") -> TableData:
        population = _up_to(open_women(women, name), through) if women else None
        other_files = replace(beside, population=population, ages=ages)
        table = read_table(unread, wanted, kind, locations, through, other_files)
        return _with_ages_described(table) if beside.age_reached else table

    try:
        return read(count_options.population)
    except WomenNeededError:
        if count_options.population or not arguments.get("women"):
            raise
    return read(arguments["women"], "women")  # That file may have the past years too.


def _up_to(file: WomenFile, year: int | None) -> WomenFile:
    """Return the file without the women who were counted after `year`."""
    if year is None:
        return file
    women = file.population.through(year)
    if not len(women.times):
        raise InputError(
            f"{file.source} has no women up to {year}, the last year that is used. Its first count "
            f"is of {file.population.years[0]}. Add earlier years to it."
        )
    return replace(file, population=women)


def _with_ages_described(table: TableData) -> TableData:
    """Say what --age-reached does, and refuse it where it would do nothing."""
    if table.ages is None and not any(country.has_ages for country in table.countries):
        raise no_ages_to_reach(table.source)
    notes = Notes()
    describe_ages_reached(table.countries[0].women, notes)
    announce(notes)
    return table.with_notes(notes)


def _by_age_reached(table: TableData) -> TableData:
    """Apply --age-reached to a table that was read before. Its rates cannot be made again."""
    if all(country.timing.age_reached for country in table.countries):
        return table
    for country in table.countries:
        if country.has_ages or country.women or country.timing != CALENDAR_YEARS:
            raise _too_late_for(flags.age_reached, table)
    countries = (replace(country, timing=Timing(age_reached=True)) for country in table.countries)
    return _with_ages_described(replace(table, countries=tuple(countries)))


def _too_late_for(option: Mention, table: TableData) -> InputError:
    return InputError(
        f"{table.source} has already been read. Give {option} to read_regional(), "
        "or give the file here."
    )


def _weigher(arguments: Mapping[str, Any], table: UnreadTable) -> Weigher | None:
    """Return the function that weights the rates of regions that are merged, if there are weights.

    They are those of --weights, or else the women of --population. Few runs merge rates, so the
    file is read only when the function is called.
    """
    weights = arguments.get("weights")
    sizes = weights or arguments.get("population")
    if not sizes:
        return None

    @cache
    def read() -> WeightTable:
        with collected():  # The file's warnings are announced when it is read for its usual use.
            return read_weights(sizes, table) if weights else read_weights(sizes, name="population")

    return lambda country, regions, years: read().matrix(country, regions, years)


def _read_ages(given: Input, through: int | None, beside: Beside) -> TableData:
    """Read the file of --ages, and announce the warnings about the whole file.

    Those about one of its countries wait until that country is used.
    """
    with opened(given, "ages") as unread:
        with collected():
            beside = replace(beside, is_for_ages=True)
            table = read_table(unread, [], TableKind.NATIONS, through=through, beside=beside)
        announce(note for note in table.notes if note.warning)
    return table


def _already_read(table: TableData, arguments: Mapping[str, Any], through: int | None) -> TableData:
    """Refuse the options that come too late for this table, and cut it at `through`."""
    for option in (*TableOptions.declared(), *CountOptions.declared("population", "merge")):
        if option.name != "annual" and arguments.get(option.name) is not None:
            raise _too_late_for(option.mention, table)
    if through is None:
        return table
    # What was read as five-year periods is cut at the end of a period.
    return table.through(through - through % table.countries[0].step)
