"""Adds the warnings of the screening to a table, and says each of them once."""

from collections.abc import Iterable
from dataclasses import replace

from subtfr import screening
from subtfr.base.notes import Note, announce
from subtfr.tables.meaning.country_table import CountryTable, TableData


def screened(
    data: TableData,
    as_used: Iterable[CountryTable] | None = None,
    checks: Iterable[screening.Check] = screening.CHECKS,
) -> TableData:
    """`as_used` has each of the countries as it will be projected, with its years and its step.

    These warnings take the place of those from when the table was read.
    """
    tables = []
    for table, used in zip(data.countries, as_used or data.countries, strict=True):
        found = screening.screen(used, checks)
        said = [_finding(note) for note in table.notes if note.topic == screening.TOPIC]
        announce(note for note in found if _finding(note) not in said)
        others = (note for note in table.notes if note.topic != screening.TOPIC)
        tables.append(replace(table, notes=(*others, *found)))
    return replace(data, countries=tuple(tables))


def _finding(note: Note) -> str:
    """Without the country, which may have been unknown when the table was read."""
    return note.text.partition(": ")[2].lower() or note.text.lower()
