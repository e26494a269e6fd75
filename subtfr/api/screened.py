"""Adds the warnings of the screening to a table, and says each of them once."""

from collections.abc import Iterable
from dataclasses import replace

from subtfr import screening
from subtfr.base.notes import Note, announce
from subtfr.tables.meaning.country_table import CountryTable


def screened(
    table: CountryTable,
    through: int | None = None,
    checks: Iterable[screening.Check] = screening.CHECKS,
) -> CountryTable:
    """Screen the table up to `through`, the last year that will be used.

    These warnings take the place of those from when the table was read.
    """
    found = screening.screen(table if through is None else table.through(through), checks)
    said = [_finding(note) for note in table.notes if note.topic == screening.TOPIC]
    announce(note for note in found if _finding(note) not in said)
    others = (note for note in table.notes if note.topic != screening.TOPIC)
    return replace(table, notes=(*others, *found))


def _finding(note: Note) -> str:
    """Return the text without the country, which may have been unknown when the table was read."""
    return note.text.rpartition(": ")[2].lower()
