"""Rows of text, before and after their header is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_COLUMNS, MAX_ROWS, check_limit
from subtfr.base.notes import quoted
from subtfr.tables.cells import tidy


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # as the user's editor or spreadsheet shows it
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#")


def filled_rows(rows: Iterable[tuple[int, Sequence[str]]], source: str) -> list[Row]:
    """Tidies the cells, and drops empty rows and the empty ends of rows."""
    kept: list[Row] = []
    tidied: dict[str, str] = {}  # also lets equal cells share one string
    for number, raw in rows:
        check_limit(number, MAX_ROWS, "rows", source)
        cells = [tidied.get(cell) or tidied.setdefault(cell, tidy(cell)) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            check_limit(len(cells), MAX_COLUMNS, "columns", source)
            kept.append(Row(number, cells))
    return kept


@dataclass(frozen=True)
class Sheet:
    source: str
    headers: list[str]
    rows: list[Row]

    def keeping(self, rows: Iterable[Row]) -> "Sheet":
        return replace(self, rows=list(rows))

    def title(self, column: int) -> str:
        return self.headers[column] or str(column + 1)

    def place(self, row: Row, column: int) -> str:
        return f"{self.source}, row {row.number}, column '{self.title(column)}'"

    def column(self, name: str, option: str) -> int:
        """By header in any case and padding, by the start of one, or by position from 1."""
        headers, wanted = [fold(header) for header in self.headers], fold(name)
        found = [i for i, header in enumerate(self.headers) if header == name]
        found = found or [i for i, header in enumerate(headers) if header == wanted != ""]
        found = found or [i for i, text in enumerate(headers) if text.startswith(f"{wanted} ")][:1]
        if not found and (position := _position(name)) in range(len(headers)):
            found = [position]
        if len(found) != 1:
            problem = "has more than one column" if found else "has no column"
            raise InputError(
                f"{option}: {self.source} {problem} '{name}'. "
                f"Its columns are {quoted(filter(None, self.headers), 30)}."
            )
        return found[0]


def _position(name: str) -> int:
    return int(name) - 1 if name.isascii() and name.isdigit() and len(name) < 4 else -1
