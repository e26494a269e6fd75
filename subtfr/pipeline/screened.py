"""Adds the warnings of the screening to a table, and says each of them once."""

from collections.abc import Iterable
from dataclasses import replace

from subtfr import screening
from subtfr.base.notes import Topic, announce
from subtfr.observed.country_table import CountryTable


def screened(
    table: CountryTable,
    through: int | None = None,
    checks: Iterable[screening.Check] = screening.CHECKS,
) -> CountryTable:
    """Screen the table up to `through`, the last year that will be used.

    These warnings take the place of those from when the table was read.
    """
    findings = screening.screen(table if through is None else table.through(through), checks)
    already_announced = [note.message for note in table.notes if note.topic is Topic.SCREENING]
    announce(note for note in findings if note.message not in already_announced)
    others = (note for note in table.notes if note.topic is not Topic.SCREENING)
    return replace(table, notes=(*others, *findings))
