"""What became of each cell that holds a digit: it is used, is a label, or is left out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, listing, quoted
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import LABEL, USED, Reason, Table

# Every cell starts with this reason, so a cell that the reader forgets draws a warning.
UNCLAIMED = Reason("no rule of the reader accounts for them", "Please check the result.")
_UNCLAIMED_NUMBER = 0


@dataclass(frozen=True)
class LedgerEntry:
    """The cells of one sheet that are used, or are labels, or are left out for one reason."""

    reason: Reason
    count: int
    where: str  # their sheet, rows and columns, in words
    example: str  # the text of the first one

    @property
    def is_left_out(self) -> bool:
        return self.reason not in (USED, LABEL)


class Ledger:
    """Keeps a `Reason` for each cell of the sheets that are read.

    The cells are numbered row by row, and one sheet after another. Once the layout or `mark` has
    given a cell a reason, it keeps that one.
    """

    def __init__(self, layouts: Sequence[Layout], other_sheets: Mapping[str, Reason]) -> None:
        self.layouts = layouts
        self.other_sheets = other_sheets
        sheet_sizes = [layout.table.grid.cells.size for layout in layouts]
        self._first_cell_of_sheet = np.cumsum([0, *sheet_sizes])
        self._number_of_reason = {UNCLAIMED: _UNCLAIMED_NUMBER}
        self._reason_of_cell = np.zeros(sum(sheet_sizes), np.int16)  # All start as unclaimed.

        for sheet, layout in enumerate(layouts):
            table = layout.table
            reasons = self._reasons_in_sheet(sheet)
            for reason, rows, columns in table.left_out:
                reasons[rows, columns] = self._number(reason)
            for index in layout.label_columns:
                position = table.columns[index].position
                if position is not None:
                    reasons[table.rows, position] = self._number(LABEL)

    def _number(self, reason: Reason) -> int:
        """Return the number that stands for a reason. A new reason gets the next one."""
        return self._number_of_reason.setdefault(reason, len(self._number_of_reason))

    def _reasons_in_sheet(self, sheet: int) -> np.ndarray:
        """Return a view of one sheet's reasons, with its grid's shape (row, column)."""
        start, end = self._first_cell_of_sheet[sheet : sheet + 2]
        return self._reason_of_cell[start:end].reshape(self.layouts[sheet].table.grid.cells.shape)

    def cell_numbers(self, sheet: int, column: int) -> Ints:
        """Return the numbers of the cells in one column of a sheet's table."""
        table = self.layouts[sheet].table
        position = table.columns[column].position or 0
        grid_width = table.grid.cells.shape[1]
        return np.asarray(self._first_cell_of_sheet[sheet] + table.rows * grid_width + position)

    def mark(self, cells: Ints, reason: Reason) -> None:
        """Give the reason to those of these cells that have none yet."""
        is_unclaimed = self._reason_of_cell[cells] == _UNCLAIMED_NUMBER
        self._reason_of_cell[cells[is_unclaimed]] = self._number(reason)

    def close(self, notes: Notes) -> tuple[LedgerEntry, ...]:
        """Return the entries of all sheets, and warn of whatever could have been data."""
        entries: list[LedgerEntry] = []
        for sheet in range(len(self.layouts)):
            entries += self._entries(sheet)
        for reason, entries_of_reason in by_reason(entries).items():
            if reason.advice:
                notes.warn(_warning_of_cells(reason, entries_of_reason))
        for name, reason in self.other_sheets.items():
            entries.append(LedgerEntry(reason, 0, f"the sheet '{name}'", ""))
            if reason.advice:
                notes.warn(f"Left out a sheet, '{name}', because {reason.text}. {reason.advice}")
        return tuple(entries)

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Add the ledger's first warning to an error, since cells left out may be its cause."""
        try:
            yield
        except InputError as error:
            # The reading stopped early, so unclaimed cells are no sign of a fault.
            is_unclaimed = self._reason_of_cell == _UNCLAIMED_NUMBER
            self._reason_of_cell[is_unclaimed] = self._number(USED)
            warnings = Notes()
            self.close(warnings)
            message = error.message
            if warnings:
                message += f" {warnings[0].message}"
            raise type(error)(message) from None

    def _entries(self, sheet: int) -> Iterator[LedgerEntry]:
        """Yield an entry for each reason that a cell with a digit has in this sheet."""
        table = self.layouts[sheet].table
        grid = table.grid
        reasons = self._reasons_in_sheet(sheet)
        has_digit = grid.texts.has_digit[grid.cells]
        for reason, number in self._number_of_reason.items():
            has_reason = has_digit & (reasons == number)
            count = int(np.count_nonzero(has_reason))
            if not count:
                continue
            rows = _rows_in_words(grid.row_numbers, has_reason.any(axis=1))
            columns = _columns_in_words(table, has_reason.any(axis=0))
            first_cell = grid.cells.flat[has_reason.argmax()]
            example = grid.texts.texts[first_cell]
            yield LedgerEntry(reason, count, f"{grid.source}, {rows}, {columns}", example[:40])


def _warning_of_cells(reason: Reason, entries: list[LedgerEntry]) -> str:
    """Return the warning for the cells with one reason. `entries` has one for each sheet."""
    first, *others = entries
    where = first.where
    if others:
        where += f", and {counted(len(others), 'other sheet')}"
    cells = counted(sum(entry.count for entry in entries), "cell")
    return (
        f"{where}: left out {cells}, such as '{first.example}', because {reason.text}. "
        f"{reason.advice}"
    )


def _rows_in_words(row_numbers: Ints, is_chosen: Bools) -> str:
    """Return words such as "rows 2 to 9, 12"."""
    # A run of chosen rows starts at one change, and ends before the next.
    changes = np.flatnonzero(np.diff(is_chosen, prepend=False, append=False))
    firsts = row_numbers[changes[0::2]].tolist()
    lasts = row_numbers[changes[1::2] - 1].tolist()
    runs = listing(
        f"{first} to {last}" if first < last else first
        for first, last in zip(firsts, lasts, strict=True)
    )
    return f"rows {runs}" if is_chosen.sum() > 1 else f"row {runs}"


def _columns_in_words(table: Table, is_chosen: Bools) -> str:
    """Return words such as "columns '2020', '2021'", for some columns of the table's grid."""
    titles = {column.position: column.title for column in table.columns if column.title}
    positions = np.flatnonzero(is_chosen).tolist()
    names = quoted((titles.get(position, position + 1) for position in positions), 4)
    return f"columns {names}" if len(positions) > 1 else f"column {names}"


def by_reason(entries: Iterable[LedgerEntry]) -> dict[Reason, list[LedgerEntry]]:
    """Return the entries in groups that share a reason, in their order."""
    grouped: dict[Reason, list[LedgerEntry]] = {}
    for entry in entries:
        grouped.setdefault(entry.reason, []).append(entry)
    return grouped
