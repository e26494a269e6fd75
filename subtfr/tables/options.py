"""What the user says about a table, and the choice of rows by `--where`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError, as_list, number
from subtfr.base.notes import Notes, counted, quoted
from subtfr.tables.cells import tidy
from subtfr.tables.formats.frames import cell_text
from subtfr.tables.grid import Sheet


@dataclass(frozen=True)
class TableOptions:
    region_column: Any = None
    year_column: str | None = None
    value_column: str | None = None
    where: Any = None
    sheet: Any = None
    encoding: str | None = None
    exclude: Any = None
    annual: bool | None = None
    national_row: int | str | None = None
    year: int | str | None = None
    header_row: int | None = None
    age_column: str | None = None
    per: float | None = None

    def conditions(self) -> list[tuple[str, str]]:
        """`where` as pairs, from a mapping or from texts like "COLUMN=VALUE"."""
        if isinstance(self.where, Mapping):
            items = self.where.items()
            return [(str(name), cell_text(v)) for name, values in items for v in as_list(values)]
        parts = [str(condition).partition("=") for condition in as_list(self.where)]
        for column, equals, _ in parts:
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not '{column}'.")
        return [(column, value) for column, _, value in parts]

    def sheets(self) -> list[str]:
        return [cell_text(sheet) for sheet in as_list(self.sheet)]

    def region_columns(self) -> list[str]:
        return [cell_text(column) for column in as_list(self.region_column)]

    def divisor(self) -> float | None:
        return None if self.per is None else number(self.per, "--per", 1e-3, 1e9)

    def exclusions(self) -> list[str]:
        return [cell_text(region) for region in as_list(self.exclude)]

    def national_rows(self) -> list[str]:
        return [cell_text(region) for region in as_list(self.national_row)]


def matches(text: str, pattern: str) -> bool:
    """In any case; a trailing * stands for any ending, and 7 is 07."""
    text, pattern = text.casefold(), tidy(pattern).casefold()
    if pattern.endswith("*") and text.startswith(pattern[:-1]):
        return True
    return text == pattern or (as_code(text) is not None and as_code(text) == as_code(pattern))


def select_rows(sheet: Sheet, options: TableOptions, notes: Notes) -> Sheet:
    """Keeps the rows that have one of the wanted values in each named column."""
    wanted: dict[int, set[str]] = {}
    for name, pattern in options.conditions():
        column = sheet.column(name, "--where")
        wanted.setdefault(column, set()).update(_matching_values(sheet, column, pattern))
    if not wanted:
        return sheet
    rows = [row for row in sheet.rows if all(row[c] in values for c, values in wanted.items())]
    if not rows:
        raise InputError(f"--where: no row of {sheet.source} meets all the conditions.")
    notes.add(f"--where kept {len(rows):,} of {counted(len(sheet.rows), 'row')}.")
    return sheet.keeping(rows)


def _matching_values(sheet: Sheet, column: int, pattern: str) -> set[str]:
    present = dict.fromkeys(row[column] for row in sheet.rows)
    # A comma separates values only if the text as a whole is not a value.
    for patterns in ([pattern], pattern.split(",")):
        found = [{value for value in present if matches(value, each)} for each in patterns]
        if all(found):
            return set().union(*found)
    raise InputError(
        f"--where: the column '{sheet.title(column)}' of {sheet.source} has no '{pattern}'. "
        f"It has {quoted(present, 12)}."
    )


@dataclass(frozen=True)
class UnreadTable:
    """A table to be read once the national run has said what the countries' names mean."""

    source: Any
    options: TableOptions
