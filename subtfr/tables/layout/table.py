"""The rows under a header, as columns. Each step of this stage hands a `Table` to the next.

A table numbers its rows and columns from 0, and these numbers differ from those of the grid: rows
are left out, and columns are added. `Table.rows` and `Column.position` lead back to the grid.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, quoted
from subtfr.tables.formats.grid import Grid, Texts
from subtfr.tables.text.vocabulary import key

SAMPLED_ROWS = 500  # A guess about a long column looks at no more rows than this.


class Reason(NamedTuple):
    """Why cells are left out. A reason with advice draws a warning: they could have been data."""

    text: str
    advice: str = ""
    is_notable: bool = True  # A short diagnosis does not mention titles and headers.


USED = Reason("are used")
LABEL = Reason("are labels")


class LeftOut(NamedTuple):
    """Some cells of the grid that are not read, and why."""

    reason: Reason
    rows: Ints  # of the grid
    columns: slice | int = slice(None)


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table: its title, and a cell for each row."""

    title: str
    texts: Texts
    cells: Ints  # Each cell is a position in `texts`, and 0 is the empty cell.
    position: int | None = None  # in the grid; None for a column that the reader has added

    @classmethod
    def from_labels(cls, title: str, labels: Sequence[str], label_of_row: Ints) -> "Column":
        """Return a new column, in which row i has the text `labels[label_of_row[i]]`."""
        texts = list(dict.fromkeys(["", *labels]))
        position_of_text = {text: position for position, text in enumerate(texts)}
        positions = np.array([position_of_text[label] for label in labels], np.int64)
        return cls(title, Texts(texts), positions[label_of_row])

    def __getitem__(self, row: int) -> str:
        return self.texts.texts[int(self.cells[row])]

    def at(self, rows: Ints) -> list[str]:
        """Return the texts in these rows."""
        return [self.texts.texts[cell] for cell in self.cells[rows].tolist()]

    @cached_property
    def key(self) -> str:
        """The title in the form in which it is compared with the known headers."""
        return key(self.title)

    @cached_property
    def grouped(self) -> tuple[list[str], Ints]:
        """The distinct texts, and each row's index among them."""
        positions, label_of_row = np.unique(self.cells, return_inverse=True)
        return [self.texts.texts[position] for position in positions.tolist()], label_of_row

    @property
    def labels(self) -> list[str]:
        """The distinct texts."""
        labels, _ = self.grouped
        return labels

    @property
    def numbers(self) -> Floats:
        """A new array with the number in each row, or NaN."""
        return np.asarray(self.texts.numbers[self.cells])

    @property
    def is_missing(self) -> Bools:
        """For each row, whether the cell is empty or has a mark for a missing value."""
        return np.asarray(self.texts.is_missing[self.cells])

    @property
    def is_constant(self) -> bool:
        return len(self.labels) == 1

    def each(self, test: Callable[[str], object]) -> Bools:
        """Return, for each row, whether its text passes the test."""
        labels, label_of_row = self.grouped
        label_passes = np.array([bool(test(label)) for label in labels], np.bool_)
        return label_passes[label_of_row]

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Say whether most of the cells that are not missing pass the test, going by a sample."""
        present = self.cells[~self.is_missing]
        step = len(present) // SAMPLED_ROWS + 1
        sample = Counter(present[::step].tolist())
        passed = sum(count for cell, count in sample.items() if test(self.texts.texts[cell]))
        return 2 * passed > sample.total()

    def keeping(self, rows: Bools | Ints) -> "Column":
        """Return the column with only these rows."""
        return replace(self, cells=self.cells[rows])


def combinations(columns: Iterable[Column], row_count: int) -> tuple[Ints, Ints]:
    """Return the first row of each distinct combination of cells, and each row's combination."""
    keys = np.zeros(row_count, np.int64)
    for column in columns:
        labels, label_of_row = column.grouped
        if len(labels) < 2:
            continue
        if keys.max(initial=0) > row_count:  # Number the keys again, so that they do not overflow.
            _, keys = np.unique(keys, return_inverse=True)
        keys = keys * len(labels) + label_of_row
    _, first_rows, combination_of_row = np.unique(keys, return_index=True, return_inverse=True)
    return first_rows, combination_of_row


def count_combinations(columns: Iterable[Column], row_count: int) -> int:
    """Return how many distinct combinations of cells the rows have in these columns."""
    first_rows, _ = combinations(columns, row_count)
    return len(first_rows)


def last_marked(is_marked: Bools) -> Ints:
    """Return, for each position, the last marked position up to it, or 0 if there is none."""
    return np.maximum.accumulate(np.where(is_marked, np.arange(len(is_marked)), 0))


@dataclass(frozen=True)
class Table:
    """The rows of a grid that may still be data, and the account of those that are left out."""

    grid: Grid
    rows: Ints  # For each row of the table, this is its row in the grid.
    columns: tuple[Column, ...]
    header_rows: Ints
    caption: str = ""  # what stands above the header
    # Columns whose role is known before any guess: "region", "code" or "year".
    roles: Mapping[str, int] = field(default_factory=dict)
    left_out: tuple[LeftOut, ...] = ()
    counts_end_periods: bool = False  # Its people are always those at the end of a period.

    @property
    def source(self) -> str:
        """What messages call the table."""
        return self.grid.source

    @property
    def width(self) -> int:
        """How many of the grid's columns stand under the header."""
        positions = [column.position for column in self.columns if column.position is not None]
        return max(positions, default=-1) + 1

    @property
    def is_comment(self) -> Bools:
        """For each row, whether it starts with #."""
        return np.asarray(self.grid.texts.is_comment[self.grid.cells[self.rows, 0]])

    @property
    def has_one_cell(self) -> Bools:
        """For each row, whether only its first cell is filled, as in a heading or a note."""
        return np.asarray(self.grid.lengths[self.rows] == 1)

    def keeping(self, is_kept: Bools) -> "Table":
        """Return the table with only these rows. To drop rows for good, use `without`."""
        if is_kept.all():
            return self
        columns = tuple(column.keeping(is_kept) for column in self.columns)
        return replace(self, rows=self.rows[is_kept], columns=columns)

    def without(self, is_left_out: Bools, reason: Reason) -> "Table":
        """Return the table without these rows, and with the reason in its account."""
        if not is_left_out.any():
            return self
        left_out = (*self.left_out, LeftOut(reason, self.rows[is_left_out]))
        return replace(self.keeping(~is_left_out), left_out=left_out)

    def plain_rows(self) -> "Table":
        """Return the table without comments, headings and notes, which would mislead a guess."""
        is_plain = ~(self.is_comment | self.has_one_cell)
        return self.keeping(is_plain) if is_plain.any() else self

    def with_role(self, role: str, column: int) -> "Table":
        """Return the table with this role given to this column."""
        return replace(self, roles={**self.roles, role: column})

    def with_column(self, column: Column, role: str = "") -> "Table":
        """Add a column at the end, so that the positions in the user's options stay right."""
        table = replace(self, columns=(*self.columns, column))
        return table.with_role(role, len(self.columns)) if role else table

    def title(self, column: int) -> str:
        """Return the column's title, or its position from 1 if it has none."""
        return self.columns[column].title or str(column + 1)

    def name_in_option(self, column: int) -> str:
        """Return what the user must type for a column: its title, or else its position."""
        title = self.title(column)
        if "=" in title or self._title_counts[title] > 1:
            return str(column + 1)
        return title

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(column.title for column in self.columns)

    def row_number(self, row: int) -> int:
        """Return the number that the user's editor or spreadsheet shows for this row."""
        return int(self.grid.row_numbers[self.rows[row]])

    def address(self, row: int, column: int) -> str:
        """Return the file, the row and the column of a cell, for a message."""
        return f"{self.source}, row {self.row_number(row)}, column '{self.title(column)}'"

    def find(self, name: object, option: Mention) -> int:
        """Return the one column that the user has named in `option`, or raise an error."""
        matching = self._columns_named(str(name))
        if len(matching) != 1:
            problem = "has more than one column" if matching else "has no column"
            titles = [column.title for column in self.columns if column.title]
            raise InputError(
                f"{option}: {self.source} {problem} '{name}'. Its columns are {quoted(titles, 30)}."
            )
        return matching[0]

    def _columns_named(self, name: str) -> list[int]:
        """Try the exact title, the title in any case, its first words, and the position from 1."""
        exact = [index for index, column in enumerate(self.columns) if column.title == name]
        if exact:
            return exact
        folded_name = fold(name)
        folded_titles = [fold(column.title) for column in self.columns]
        if folded_name and folded_name in folded_titles:
            return [index for index, title in enumerate(folded_titles) if title == folded_name]
        for index, title in enumerate(folded_titles):
            if title.startswith(f"{folded_name} "):
                return [index]
        return [index for index in range(len(self.columns)) if str(index + 1) == name]
