"""Opens the files of ages and of women."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import announce, collected, flags, listing
from subtfr.counts.table import read_table
from subtfr.counts.women_file import WomenTable, read_women
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.options import ProjectOptions
from subtfr.tables.layout.layout import Kind
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.options import opened


@dataclass(frozen=True)
class AgeInputs:
    wants_single_ages: bool = False
    source: str = ""  # of the ages, if they are not the table's own
    tables: Mapping[Country, CountryTable] = field(default_factory=dict)
    women: WomenTable | None = None
    has_parent: bool = False


def open_age_inputs(options: ProjectOptions, regional: Sequence[CountryTable]) -> AgeInputs:
    ages = AgeInputs(options.single_ages, has_parent=options.parent is not None)
    if options.ages:
        with opened(options.ages, "ages") as unread:
            with collected() as said:
                other = read_table(unread, [], Kind.NATIONS, through=options.through)
            tables = {x.country: _same_country(x.country, other, ages, regional) for x in regional}
            about_others = {note for own in other.countries for note in own.notes}
            about_others -= {note for own in tables.values() for note in own.notes}
            announce(note for note in said if note.warning and note not in about_others)
        ages = replace(ages, source=other.source, tables=tables)
    if options.women:
        with opened(options.women, "women") as unread:
            women = read_women(unread)
        if len(regional) > 1 and women.places[0][0] == Country():
            raise InputError(
                f"{women.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )
        ages = replace(ages, women=women)
    return ages


def _same_country(
    country: Country, other: TableData, ages: AgeInputs, regional: Sequence[CountryTable]
) -> CountryTable:
    tables = {table.country: table for table in other.countries}
    found = find_country(country, tables)
    if found is None and len(tables) == 1 == len(regional):
        # The file may name no country, and the code of a parent region is no country's.
        found = next(iter(tables)) if ages.has_parent or Country() in tables else None
    if found is None:
        raise InputError(f"{other.source} has no ages for {country}. It has {listing(tables)}.")
    if not tables[found].has_ages:
        raise InputError(
            f"{other.source} has no rates by age. Name its column of ages with {flags.age_column}."
        )
    return tables[found]
