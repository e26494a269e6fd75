"""The rows under a header, as columns. The steps of this stage hand one on to the next."""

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

_SAMPLED_ROWS = 500


class Reason(NamedTuple):
    """Why cells are left out. A reason with advice draws a warning: they could have been data."""

    text: str
    advice: str = ""
    is_notable: bool = True  # Titles and headers are not worth a word in a short diagnosis.


USED, LABEL = Reason("are used"), Reason("are labels")


class LeftOut(NamedTuple):
    reason: Reason
    rows: Ints  # of the grid
    columns: slice | int = slice(None)


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    texts: Texts
    cells: Ints  # positions in `texts`
    position: int | None = None  # in the grid; None for labels that stand elsewhere

    @classmethod
    def of_labels(cls, title: str, labels: Sequence[str], indices: Ints) -> "Column":
        positions = {label: i for i, label in enumerate(dict.fromkeys(["", *labels]))}
        cells = np.array([positions[label] for label in labels], np.int64)[indices]
        return cls(title, Texts(list(positions)), cells)

    def __getitem__(self, row: int) -> str:
        return self.texts.texts[int(self.cells[row])]

    def at(self, rows: Ints) -> list[str]:
        return [self.texts.texts[cell] for cell in self.cells[rows].tolist()]

    @cached_property
    def key(self) -> str:
        return key(self.title)

    @cached_property
    def grouped(self) -> tuple[list[str], Ints]:
        """The distinct texts, and each row's index among them."""
        positions, indices = np.unique(self.cells, return_inverse=True)
        return [self.texts.texts[position] for position in positions.tolist()], indices

    @property
    def labels(self) -> list[str]:
        return self.grouped[0]

    @property
    def numbers(self) -> Floats:
        return np.asarray(self.texts.numbers[self.cells])

    @property
    def is_missing(self) -> Bools:
        return np.asarray(self.texts.is_missing[self.cells])

    def each(self, test: Callable[[str], object]) -> Bools:
        labels, indices = self.grouped
        return np.array([bool(test(label)) for label in labels], np.bool_)[indices]

    @property
    def is_constant(self) -> bool:
        return len(self.labels) == 1

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether most of the cells that are not missing pass the test, going by a sample."""
        present = self.cells[~self.is_missing]
        sample = Counter(present[:: len(present) // _SAMPLED_ROWS + 1].tolist())
        passed = sum(count for cell, count in sample.items() if test(self.texts.texts[cell]))
        return 2 * passed > sample.total()

    def keeping(self, rows: Bools | Ints) -> "Column":
        return replace(self, cells=self.cells[rows])


def combinations(columns: Iterable[Column], rows: int) -> tuple[Ints, Ints]:
    """The first row of each distinct combination of cells, and each row's index among them."""
    keys = np.zeros(rows, np.int64)
    for column in (column for column in columns if len(column.labels) > 1):
        labels, indices = column.grouped
        if keys.max(initial=0) > rows:  # so that the keys do not overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(labels) + indices
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Ints  # of the grid
    columns: tuple[Column, ...]
    header_rows: Ints
    caption: str = ""  # what stands above the header
    # Columns whose role is known before any guess: "region", "code" or "year".
    roles: Mapping[str, int] = field(default_factory=dict)
    left_out: tuple[LeftOut, ...] = ()
    counts_end_periods: bool = False  # Its people are always those at the end of a period.

    @property
    def source(self) -> str:
        return self.grid.source

    @property
    def width(self) -> int:
        """How many of the grid's columns stand under the header."""
        return max((c.position + 1 for c in self.columns if c.position is not None), default=0)

    @property
    def is_comment(self) -> Bools:
        return np.asarray(self.grid.texts.is_comment[self.grid.cells[self.rows, 0]])

    @property
    def has_one_cell(self) -> Bools:
        return np.asarray(self.grid.lengths[self.rows] == 1)

    def keeping(self, kept: Bools) -> "Table":
        if kept.all():
            return self
        columns = tuple(column.keeping(kept) for column in self.columns)
        return replace(self, rows=self.rows[kept], columns=columns)

    def without(self, left: Bools, reason: Reason) -> "Table":
        if not left.any():
            return self
        left_out = (*self.left_out, LeftOut(reason, self.rows[left]))
        return replace(self.keeping(~left), left_out=left_out)

    def plain_rows(self) -> "Table":
        """Without comments, headings and notes, which would mislead a guess."""
        is_plain = ~(self.is_comment | self.has_one_cell)
        return self.keeping(is_plain) if is_plain.any() else self

    def with_column(self, column: Column, role: str = "") -> "Table":
        """After the last column, so that the positions in the user's options stay right."""
        roles = {**self.roles, role: len(self.columns)} if role else self.roles
        return replace(self, columns=(*self.columns, column), roles=roles)

    def title(self, column: int) -> str:
        return self.columns[column].title or str(column + 1)

    def name_in_option(self, column: int) -> str:
        """The title, or the position where the title would not do."""
        title = self.title(column)
        return str(column + 1) if "=" in title or self._title_counts[title] > 1 else title

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(column.title for column in self.columns)

    def row_number(self, row: int) -> int:
        return int(self.grid.row_numbers[self.rows[row]])

    def address(self, row: int, column: int) -> str:
        return f"{self.source}, row {self.row_number(row)}, column '{self.title(column)}'"

    def find(self, name: object, option: Mention) -> int:
        """By title in any case and padding, by the start of one, or by position from 1."""
        titles = [column.title for column in self.columns]
        folded, text = [fold(title) for title in titles], str(name)
        wanted = fold(text)
        found = [i for i, title in enumerate(titles) if title == text]
        found = found or [i for i, title in enumerate(folded) if title == wanted != ""]
        found = found or [i for i, title in enumerate(folded) if title.startswith(f"{wanted} ")][:1]
        found = found or [i for i in range(len(titles)) if str(i + 1) == text]
        if len(found) != 1:
            problem = "has more than one column" if found else "has no column"
            raise InputError(
                f"{option}: {self.source} {problem} '{name}'. "
                f"Its columns are {quoted(filter(None, titles), 30)}."
            )
        return found[0]
