"""Chooses the sheets to read: by --sheet, or else the only one that holds a table."""

from collections.abc import Sequence
from typing import NamedTuple

from subtfr.base.errors import InputError
from subtfr.base.notes import flags, quoted
from subtfr.tables.formats.sheets import Sheet
from subtfr.tables.layout.header import header_strength
from subtfr.tables.layout.table import Reason
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.vocabulary import names_tfr

_UNLIKE = Reason(
    "the other sheets are of another kind",
    f"Name the sheets that you want one by one, with {flags.sheet}.",
)


class SheetChoice(NamedTuple):
    chosen: list[Sheet]
    left_out: dict[str, Reason]  # by name


def choose_sheets(sheets: Sequence[Sheet], patterns: list[str], source: str) -> SheetChoice:
    """A * takes only sheets with a table, and only those named by a year if most are."""
    if [sheet.name for sheet in sheets] == [""]:
        return SheetChoice(list(sheets), {})
    named = [sheet for pattern in patterns for sheet in _named(sheets, pattern, source)]
    candidates = list(dict.fromkeys(named)) or [sheet for sheet in sheets if not sheet.is_minor]
    reasons = {s.name: Reason("other sheets were asked for") for s in sheets if s not in candidates}
    if len(candidates) < 2 or (patterns and not any(x.endswith("*") for x in patterns)):
        return SheetChoice(candidates, reasons)
    without_table = {s.name: reason for s in candidates if (reason := _lack_of_a_table(s))}
    tables = [sheet for sheet in candidates if sheet.name not in without_table] or candidates[:1]
    if len(tables) > 1 and not patterns:
        called_tfr = [sheet.name for sheet in tables if names_tfr(sheet.name)]
        raise InputError(
            f"{source} has the tables {quoted((sheet.name for sheet in tables), 20)}: name one "
            f"with {flags.sheet(*called_tfr) if len(called_tfr) == 1 else flags.sheet}. "
            f"With a sheet for each year or region, {flags.sheet('*')} reads them all."
        )
    years = [sheet for sheet in tables if parse_period(sheet.name)]
    chosen = years if 2 * len(years) > len(tables) else tables
    reasons |= {s.name: without_table.get(s.name, _UNLIKE) for s in candidates if s not in chosen}
    return SheetChoice(chosen, reasons)


def _lack_of_a_table(sheet: Sheet) -> Reason | None:
    if sheet.read_start is None or header_strength(start := sheet.read_start()):
        return None
    if start.is_data.sum() > len(start.cells) / 2:
        return Reason("the numbers there have no header", "If they are data, give them a header.")
    return Reason("no table was found there")


def _named(sheets: Sequence[Sheet], pattern: str, source: str) -> list[Sheet]:
    """By its name, its number, or its start and a *."""
    plain, names = pattern.strip().casefold(), {s: s.name.strip().casefold() for s in sheets}
    found = [sheet for sheet in sheets if sheet.name == pattern]
    found = found or [sheet for sheet in sheets if names[sheet] == plain][:1]
    found = found or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == pattern]
    if not found and plain.endswith("*"):
        found = [sheet for sheet in sheets if names[sheet].startswith(plain[:-1])]
    if not found:
        present = quoted((sheet.name for sheet in sheets), 20)
        raise InputError(f"{flags.sheet}: {source} has no '{pattern}'. It has {present}.")
    return found
