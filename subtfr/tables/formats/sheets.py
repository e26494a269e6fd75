"""What a file holds: one sheet or several, each read only when it is asked for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from subtfr.tables.formats.grid import Grid


@dataclass(frozen=True)
class Sheet:
    """Also an object in one of R's files, or a data set in a JSON-stat bundle."""

    name: str
    read: Callable[[], Grid]
    read_start: Callable[[], Grid] | None = None  # Only a workbook's sheet may hold no table.
    is_minor: bool = False  # a matrix beside a data frame, which is read only if it is named


def unmerged(
    rows: Iterable[list[str]], merges: Iterable[tuple[int, int, int]]
) -> Iterator[list[str]]:
    """A cell that is merged down a column, as a region's name often is, counts in all its rows.

    A merge is its column, and its first and last row.
    """
    starting: dict[int, dict[int, int]] = {}
    for column, first, last in merges:
        starting.setdefault(first, {})[column] = last
    running: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(rows, 1):
        for column, last in starting.get(number, {}).items():
            running[column] = (last, "".join(cells[column : column + 1]))
        running = {column: merge for column, merge in running.items() if merge[0] >= number}
        for column, (_, text) in running.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield cells
