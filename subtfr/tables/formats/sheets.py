"""What a file holds: one sheet or several, each read only when it is asked for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from subtfr.tables.formats.grid import Grid


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, an object in one of R's files, or a data set of JSON-stat."""

    name: str
    read: Callable[[], Grid]
    # This reads the first rows, to see if the sheet holds a table at all. Only a workbook needs it.
    read_start: Callable[[], Grid] | None = None
    is_minor: bool = False  # a matrix beside a data frame, which is read only if it is named


def unmerged(
    rows: Iterable[list[str]], merges: Iterable[tuple[int, int, int]]
) -> Iterator[list[str]]:
    """Repeat a cell that is merged down a column, as a region's name often is, in all its rows.

    Each of the `merges` has its column, counted from 0, and its first and last row, counted from 1.
    """
    merges_by_first_row: dict[int, dict[int, int]] = {}
    for column, first_row, last_row in merges:
        merges_by_first_row.setdefault(first_row, {})[column] = last_row

    running: dict[int, tuple[int, str]] = {}  # the last row and the text of each column's merge
    for row_number, cells in enumerate(rows, 1):
        for column, last_row in merges_by_first_row.get(row_number, {}).items():
            text = cells[column] if column < len(cells) else ""
            running[column] = (last_row, text)
        for column, (last_row, text) in list(running.items()):
            if row_number <= last_row:
                set_cell(cells, column, text)
            else:
                del running[column]
        yield cells


def set_cell(cells: list[str], column: int, text: str) -> None:
    """Put a text into a row, after adding empty cells if the row is too short."""
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = text
