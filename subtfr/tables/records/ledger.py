"""What became of each cell that holds a digit: it is used, is a label, or is left out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, listing, quoted
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import LABEL, USED, Reason

# Every cell starts so, and a fault in the reader therefore draws a warning.
UNCLAIMED = Reason("no rule of the reader accounts for them", "Please check the result.")


@dataclass(frozen=True)
class LedgerEntry:
    """The cells of one sheet that share a fate."""

    reason: Reason
    count: int
    where: str
    example: str

    @property
    def is_left_out(self) -> bool:
        return self.reason not in (USED, LABEL)


class Ledger:
    """A cell has one number across all sheets. The first fate that it is given holds."""

    def __init__(self, layouts: Sequence[Layout], other_sheets: Mapping[str, Reason]) -> None:
        self.layouts, self.other_sheets = layouts, other_sheets
        self._starts = np.cumsum([0, *(layout.table.grid.cells.size for layout in layouts)])
        self._fates = np.zeros(self._starts[-1], np.int16)
        self._reasons = {UNCLAIMED: 0}
        for sheet, layout in enumerate(layouts):
            table, fates = layout.table, self._of_sheet(sheet)
            for reason, rows, columns in table.left_out:
                fates[rows, columns] = self._number(reason)
            for index in layout.label_columns:
                if (position := table.columns[index].position) is not None:
                    fates[table.rows, position] = self._number(LABEL)

    def _number(self, reason: Reason) -> int:
        return self._reasons.setdefault(reason, len(self._reasons))

    def _of_sheet(self, sheet: int) -> np.ndarray:
        shape = self.layouts[sheet].table.grid.cells.shape
        return self._fates[self._starts[sheet] : self._starts[sheet + 1]].reshape(shape)

    def cell_numbers(self, sheet: int, column: int) -> Ints:
        """Of a column of the sheet's table."""
        table = self.layouts[sheet].table
        position = table.columns[column].position or 0
        return np.asarray(self._starts[sheet] + table.rows * table.grid.cells.shape[1] + position)

    def mark(self, cells: Ints, reason: Reason) -> None:
        self._fates[cells[self._fates[cells] == 0]] = self._number(reason)

    def close(self, notes: Notes) -> tuple[LedgerEntry, ...]:
        """Warns of whatever could have been data."""
        entries = [entry for sheet in range(len(self.layouts)) for entry in self._entries(sheet)]
        for reason, own in by_reason(entries).items():
            if reason.advice:
                count = counted(sum(entry.count for entry in own), "cell")
                others = f", and {counted(len(own) - 1, 'other sheet')}" if own[1:] else ""
                notes.warn(
                    f"{own[0].where}{others}: left out {count}, such as '{own[0].example}', "
                    f"because {reason.text}. {reason.advice}"
                )
        for name, reason in self.other_sheets.items():
            entries.append(LedgerEntry(reason, 0, f"the sheet '{name}'", ""))
            if reason.advice:
                notes.warn(f"Left out a sheet, '{name}', because {reason.text}. {reason.advice}")
        return tuple(entries)

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Cells that were left out may be the cause of a later refusal, which then says so."""
        try:
            yield
        except InputError as error:
            notes = Notes()
            self._fates[self._fates == 0] = self._number(USED)
            self.close(notes)
            raise type(error)(
                " ".join([error.message, *(note.message for note in notes[:1])])
            ) from None

    def _entries(self, sheet: int) -> Iterable[LedgerEntry]:
        table, fates = self.layouts[sheet].table, self._of_sheet(sheet)
        grid = table.grid
        has_digit = grid.texts.has_digit[grid.cells]
        titles = {c.position: c.title for c in table.columns if c.title}
        for reason, number in self._reasons.items():
            cells = has_digit & (fates == number)
            if count := int(np.count_nonzero(cells)):
                columns = np.flatnonzero(cells.any(axis=0)).tolist()
                names = quoted((titles.get(column, column + 1) for column in columns), 4)
                where = f"{grid.source}, {_row_runs(grid.row_numbers, cells.any(axis=1))}, "
                where += f"{'columns' if columns[1:] else 'column'} {names}"
                example = grid.texts.texts[grid.cells.flat[cells.argmax()]]
                yield LedgerEntry(reason, count, where, example[:40])


def _row_runs(numbers: Ints, chosen: Bools) -> str:
    """As in "rows 2 to 9, 12"."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    runs = zip(numbers[edges[:, 0]].tolist(), numbers[edges[:, 1] - 1].tolist(), strict=True)
    texts = (f"{first} to {last}" if first < last else first for first, last in runs)
    return f"{'rows' if chosen.sum() > 1 else 'row'} {listing(texts)}"


def by_reason(entries: Iterable[LedgerEntry]) -> dict[Reason, list[LedgerEntry]]:
    grouped: dict[Reason, list[LedgerEntry]] = {}
    for entry in entries:
        grouped.setdefault(entry.reason, []).append(entry)
    return grouped
