"""The cells of one sheet. Each distinct text is kept and parsed once, however often it occurs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from subtfr.tables.text.cleaning import tidy
from subtfr.tables.text.numbers import is_missing, read_number
from subtfr.tables.text.periods import looks_like_date

NO_STORED_VALUE = "formula without a value in "  # and the cell's address
_ROWS_AT_A_TIME = 500
_DIGIT = re.compile(r"\d")
# What `read_number` returns
_PARSED_NUMBER = np.dtype([("value", "f8"), ("decimal_mark", "U1"), ("mark_is_in_doubt", "?")])
_NO_NUMBER = (np.nan, "", False)


class Texts:
    """The distinct texts of a sheet, and what each one is. Every array has the shape (text,).

    A cell holds a position among them. The position 0 is the empty text.
    """

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        readings = (read_number(text) or _NO_NUMBER for text in texts)
        parsed = np.fromiter(readings, _PARSED_NUMBER, len(texts))
        self.numbers = parsed["value"]
        self.decimal_marks = parsed["decimal_mark"]
        self.mark_is_in_doubt = parsed["mark_is_in_doubt"]

        # A measurement is a number that is not a year or a date.
        is_number = ~np.isnan(self.numbers)
        self.is_measurement = is_number.copy()
        self.is_measurement[is_number] = [
            not looks_like_date(text) for text in self._among(is_number)
        ]

        other_texts = self._among(~is_number)
        self.has_digit = is_number.copy()
        self.has_digit[~is_number] = [_DIGIT.search(text) is not None for text in other_texts]
        self.is_missing = np.zeros(len(texts), np.bool_)
        self.is_missing[~is_number] = [is_missing(text) for text in other_texts]
        self.is_comment = np.zeros(len(texts), np.bool_)
        self.is_comment[~is_number] = [text.startswith("#") for text in other_texts]

    def _among(self, chosen: Bools) -> list[str]:
        return [self.texts[index] for index in np.flatnonzero(chosen).tolist()]


@dataclass(frozen=True)
class Declared:
    """What the format itself says about its cells. It comes before any guess."""

    has_column_names: bool = False  # as a data frame has
    # For each column that is a dimension: "time", "place" or "measure", or "" if that is not said
    dimensions: Mapping[int, str] = field(default_factory=dict)
    # For each column of a dimension that has codes too: the column of those codes
    codes: Mapping[int, int] = field(default_factory=dict)
    decimal_mark: str = ""
    dash_is_zero: bool = False
    separator: str = ""  # of a text file
    stores_numbers: bool = True  # It has true numbers, whose texts here have a decimal point.


@dataclass(frozen=True)
class Row:
    """One row of a grid, as text."""

    number: int  # as the user's editor or spreadsheet shows it
    cells: list[str]  # up to the last that is filled
    is_data: bool  # See `Grid.is_data`.

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#")


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet, without its empty rows."""

    source: str  # what to call it in messages
    texts: Texts
    cells: Ints  # (row, column): positions in `texts`
    row_numbers: Ints  # (row,): as the user's editor or spreadsheet shows them
    written: Ints  # (row,): the number of its cells in the file, with the empty ones at its end
    declared: Declared = field(default_factory=Declared)
    name: str = ""  # of the sheet

    @cached_property
    def lengths(self) -> Ints:
        """For each row, the number of its cells up to the last filled one."""
        empty_cells_at_end = np.argmax(self.cells[:, ::-1] > 0, axis=1)
        return np.asarray(self.cells.shape[1] - empty_cells_at_end)

    @cached_property
    def is_data(self) -> Bools:
        """For each row, whether it has several cells, and a number that is not a year."""
        has_number = self.texts.is_measurement[self.cells].any(axis=1)
        return np.asarray(has_number & (np.count_nonzero(self.cells, axis=1) > 1))

    def row(self, index: int) -> Row:
        """Return the row at this position, as text."""
        positions = self.cells[index, : self.lengths[index]].tolist()
        cells = [self.texts.texts[position] for position in positions]
        return Row(int(self.row_numbers[index]), cells, bool(self.is_data[index]))


class _Positions(dict[str, int]):
    """Gives each text, as it was written, the position of its tidy form."""

    def __init__(self) -> None:
        self.texts = [""]
        self[""] = 0

    def __missing__(self, written: str) -> int:
        text = tidy(written)
        position = self.get(text)
        if position is None:
            position = len(self.texts)
            self.texts.append(text)
            self[text] = position
        self[written] = position
        return position


def grid_of(
    rows: Iterable[Sequence[str]], source: str, first_number: int = 1, most_rows: int = MAX_ROWS
) -> Grid:
    """Make a grid of rows of text, whose first row has the number `first_number`.

    The rows are taken in batches, so that a table over a limit is refused before it fills memory.
    """
    positions = _Positions()
    remaining_rows = iter(rows)
    blocks = []
    row_numbers = [np.zeros(0, np.int64)]
    written_lengths = [np.zeros(0, np.int64)]
    height = 0
    width = 1
    cells_written = 0
    while batch := list(islice(remaining_rows, _ROWS_AT_A_TIME)):
        check_limit(first_number + len(batch) - 1, most_rows, "rows", source)
        lengths = np.fromiter(map(len, batch), np.int64)
        # A row may end in a separator, and so have one empty cell more than the limit.
        check_limit(lengths.max() - 1, MAX_COLUMNS, "columns", source)

        cells = np.fromiter(map(positions.__getitem__, chain.from_iterable(batch)), np.int32)
        block = np.zeros((len(batch), lengths.max()), np.int32)
        is_written = np.arange(block.shape[1]) < lengths[:, None]
        block[is_written] = cells

        # Empty rows are dropped, and so are empty columns at the right.
        filled_rows = np.flatnonzero(block.any(axis=1))
        last_filled_column = np.flatnonzero(block.any(axis=0)).max(initial=-1)
        block = block[filled_rows, : last_filled_column + 1]
        blocks.append(block)
        row_numbers.append(first_number + filled_rows)
        written_lengths.append(lengths[filled_rows])

        first_number += len(batch)
        cells_written += len(cells)
        height += len(block)
        width = max(width, block.shape[1])
        check_limit(width, MAX_COLUMNS, "columns", source)
        # One long row must not make a huge rectangle of a small file.
        check_limit(height * width, max(MAX_CELLS, 2 * cells_written), "cells", source)

    all_cells: np.ndarray = np.zeros((height, width), np.int32)
    top = 0
    for block in blocks:
        all_cells[top : top + len(block), : block.shape[1]] = block
        top += len(block)
    return Grid(
        source=source,
        texts=Texts(positions.texts),
        cells=all_cells,
        row_numbers=np.hstack(row_numbers),
        written=np.hstack(written_lengths),
    )


def refuse_formulas(source: str, cells: Iterable[str]) -> None:
    """Refuse the first of these cells that is a formula without a stored value."""
    for cell in cells:
        if cell.startswith(NO_STORED_VALUE):
            raise InputError(
                f"{source}, cell {cell.removeprefix(NO_STORED_VALUE)}: a formula has no stored "
                "value. Open the workbook in a spreadsheet program and save it again."
            ) from None
