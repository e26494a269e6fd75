"""Chooses the sheets to read: by --sheet, or else the only one that holds a table."""

from collections.abc import Sequence
from typing import NamedTuple

from subtfr.base.errors import InputError
from subtfr.base.notes import flags, quoted
from subtfr.tables.formats.sheets import Sheet
from subtfr.tables.layout.header_search import header_strength
from subtfr.tables.layout.table import Reason
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.vocabulary import names_tfr

_NOT_ASKED_FOR = Reason("other sheets were asked for")
_UNLIKE = Reason(
    "the other sheets are of another kind",
    f"Name the sheets that you want one by one, with {flags.sheet}.",
)


class SheetChoice(NamedTuple):
    """The sheets to read, and why each of the others is left out."""

    chosen: list[Sheet]
    left_out: dict[str, Reason]  # by the sheet's name


def choose_sheets(sheets: Sequence[Sheet], patterns: list[str], source: str) -> SheetChoice:
    """Return the sheets that the patterns of --sheet name, or else the only one with a table.

    A pattern with * takes only sheets with a table, and only those named by a year if most are.
    """
    if [sheet.name for sheet in sheets] == [""]:  # The file is not a workbook.
        return SheetChoice(list(sheets), {})
    named = []
    for pattern in patterns:
        named += _sheets_named(sheets, pattern, source)
    candidates = list(dict.fromkeys(named)) or [sheet for sheet in sheets if not sheet.is_minor]
    left_out = {sheet.name: _NOT_ASKED_FOR for sheet in sheets if sheet not in candidates}
    are_named_in_full = patterns and not any(pattern.endswith("*") for pattern in patterns)
    if len(candidates) < 2 or are_named_in_full:
        return SheetChoice(candidates, left_out)

    why_no_table = {sheet.name: _why_no_table(sheet) for sheet in candidates}
    tables = [sheet for sheet in candidates if why_no_table[sheet.name] is None] or candidates[:1]
    if len(tables) > 1 and not patterns:
        raise _several_tables_error(tables, source)
    named_by_year = [sheet for sheet in tables if parse_period(sheet.name)]
    chosen = named_by_year if 2 * len(named_by_year) > len(tables) else tables
    for sheet in candidates:
        if sheet not in chosen:
            left_out[sheet.name] = why_no_table[sheet.name] or _UNLIKE
    return SheetChoice(chosen, left_out)


def _several_tables_error(tables: list[Sheet], source: str) -> InputError:
    names = [sheet.name for sheet in tables]
    called_tfr = [name for name in names if names_tfr(name)]
    option = flags.sheet(called_tfr[0]) if len(called_tfr) == 1 else flags.sheet
    return InputError(
        f"{source} has the tables {quoted(names, 20)}: name one with {option}. "
        f"With a sheet for each year or region, {flags.sheet('*')} reads them all."
    )


def _why_no_table(sheet: Sheet) -> Reason | None:
    """Return why the first rows of a sheet are not a table, or None if they may be one."""
    if sheet.read_start is None:
        return None
    start = sheet.read_start()
    if header_strength(start):
        return None
    if start.is_data.sum() > len(start.cells) / 2:
        return Reason("the numbers there have no header", "If they are data, give them a header.")
    return Reason("no table was found there")


def _sheets_named(sheets: Sequence[Sheet], pattern: str, source: str) -> list[Sheet]:
    """Try the exact name, the name in any case, the number from 1, and a start with a *."""
    exact = [sheet for sheet in sheets if sheet.name == pattern]
    if exact:
        return exact
    plain_pattern = pattern.strip().casefold()
    plain_names = {sheet: sheet.name.strip().casefold() for sheet in sheets}
    for sheet in sheets:
        if plain_names[sheet] == plain_pattern:
            return [sheet]
    for number, sheet in enumerate(sheets, start=1):
        if str(number) == pattern:
            return [sheet]
    if plain_pattern.endswith("*"):
        start = plain_pattern.removesuffix("*")
        starting = [sheet for sheet in sheets if plain_names[sheet].startswith(start)]
        if starting:
            return starting
    present = quoted((sheet.name for sheet in sheets), 20)
    raise InputError(f"{flags.sheet}: {source} has no '{pattern}'. It has {present}.")
