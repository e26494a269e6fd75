"""Rows of text, before and after their header is known."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_COLUMNS, MAX_ROWS, check_limit
from subtfr.base.notes import quoted
from subtfr.tables.cells import is_measurement, is_missing, tidy

_SAMPLED_ROWS = 500


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # as the user's editor or spreadsheet shows it
    cells: list[str]
    source: str = ""  # where a table is made of several sheets

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#")


def is_data(row: Row) -> bool:
    return sum(map(bool, row.cells)) > 1 and any(map(is_measurement, row.cells))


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
    caption: str = ""  # what stands above the header

    def keeping(self, rows: Iterable[Row]) -> "Sheet":
        return replace(self, rows=list(rows))

    def sample(self) -> list[Row]:
        """Rows with more than a title or a note, evenly spread."""
        rows = self.rows[:: len(self.rows) // _SAMPLED_ROWS + 1]
        return [row for row in rows if len(row.cells) > 1 and not row.is_comment]

    def with_column(self, header: str, cell_of: Callable[[Row], str]) -> "Sheet":
        """After the last header, so that positions stay. Titles and notes get no cell."""
        width = len(self.headers)
        last = next((row.number for row in reversed(self.rows) if is_data(row)), 0)

        def extended(row: Row) -> Row:
            is_note = row.number > last and not any(
                cell and is_missing(cell) for cell in row.cells[1:]
            )
            if len(row.cells) == 1 or is_note:
                return row
            return Row(
                row.number, [*(row[c] for c in range(width)), cell_of(row), *row.cells[width:]]
            )

        return replace(self, headers=[*self.headers, header], rows=list(map(extended, self.rows)))

    def title(self, column: int) -> str:
        return self.headers[column] or str(column + 1)

    def place(self, row: Row, column: int) -> str:
        return f"{row.source or self.source}, row {row.number}, column '{self.title(column)}'"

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
