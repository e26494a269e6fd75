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


class Texts:
    """Distinct texts, and what each is. A cell holds a position among them; 0 is the empty text."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        parsed = (read_number(text) or (np.nan, "", False) for text in texts)
        facts = np.fromiter(parsed, np.dtype("f8, U1, ?"), len(texts))
        self.numbers, self.decimal_marks, self.mark_is_in_doubt = (facts[f"f{i}"] for i in range(3))
        is_number = ~np.isnan(self.numbers)
        self.is_measurement, self.has_digit = is_number.copy(), is_number.copy()
        self.is_measurement[is_number] = [not looks_like_date(x) for x in self._among(is_number)]
        others = self._among(~is_number)
        self.has_digit[~is_number] = [_DIGIT.search(text) is not None for text in others]
        self.is_missing, self.is_comment = np.zeros((2, len(texts)), np.bool_)
        self.is_missing[~is_number] = [is_missing(text) for text in others]
        self.is_comment[~is_number] = [text.startswith("#") for text in others]

    def _among(self, chosen: Bools) -> list[str]:
        return [self.texts[index] for index in np.flatnonzero(chosen).tolist()]


@dataclass(frozen=True)
class Declared:
    """What the format itself says about its cells. It comes before any guess."""

    has_column_names: bool = False  # as a data frame has
    dimensions: Mapping[int, str] = field(default_factory=dict)  # time, place, measure or unsaid
    codes: Mapping[int, int] = field(default_factory=dict)  # the column of a dimension's codes
    decimal_mark: str = ""
    dash_is_zero: bool = False
    separator: str = ""  # of a text file
    stores_numbers: bool = True  # as numbers, which are shown here with a decimal point


@dataclass(frozen=True)
class Row:
    number: int  # as the user's editor or spreadsheet shows it
    cells: list[str]  # up to the last that is filled
    is_data: bool

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#")


@dataclass(frozen=True)
class Grid:
    source: str  # what to call it in messages
    texts: Texts
    cells: Ints  # row by column, without the empty rows
    row_numbers: Ints
    written: Ints  # how many cells each row has in the file, with the empty ones at its end
    declared: Declared = field(default_factory=Declared)
    name: str = ""  # of the sheet

    @cached_property
    def lengths(self) -> Ints:
        """Of each row, up to its last filled cell."""
        return np.asarray(self.cells.shape[1] - np.argmax(self.cells[:, ::-1] > 0, axis=1))

    @cached_property
    def is_data(self) -> Bools:
        """For each row, whether it has several cells, and a number that is not a year."""
        has_number = self.texts.is_measurement[self.cells].any(axis=1)
        return np.asarray(has_number & (np.count_nonzero(self.cells, axis=1) > 1))

    def row(self, index: int) -> Row:
        cells = [self.texts.texts[i] for i in self.cells[index, : self.lengths[index]].tolist()]
        return Row(int(self.row_numbers[index]), cells, bool(self.is_data[index]))


class _Positions(dict[str, int]):
    """Gives each text, as it was written, the position of its tidy form."""

    def __init__(self) -> None:
        self.texts = [""]
        self[""] = 0

    def __missing__(self, written: str) -> int:
        if (text := tidy(written)) == written:
            self[written] = len(self.texts)
            self.texts.append(written)
        elif (position := self.get(text)) is None:
            self[written] = self[text] = len(self.texts)
            self.texts.append(text)
        else:
            self[written] = position
        return self[written]


def grid_of(
    rows: Iterable[Sequence[str]], source: str, first_number: int = 1, most_rows: int = MAX_ROWS
) -> Grid:
    positions, remaining = _Positions(), iter(rows)
    blocks, numbers, lengths = [], [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    height, width, cells_written = 0, 1, 0
    while batch := list(islice(remaining, _ROWS_AT_A_TIME)):
        check_limit(first_number + len(batch) - 1, most_rows, "rows", source)
        written = np.fromiter(map(len, batch), np.int64)
        block = np.zeros((len(batch), min(written.max(), MAX_COLUMNS + 1)), np.int32)
        check_limit(written.max() - 1, MAX_COLUMNS, "columns", source)
        cells = np.fromiter(map(positions.__getitem__, chain.from_iterable(batch)), np.int32)
        block[np.arange(block.shape[1]) < written[:, None]] = cells
        filled = np.flatnonzero(block.any(axis=1))
        blocks.append(block[filled, : np.flatnonzero(block.any(axis=0)).max(initial=-1) + 1])
        numbers.append(first_number + filled)
        lengths.append(written[filled])
        height, width = height + len(filled), max(width, blocks[-1].shape[1])
        first_number, cells_written = first_number + len(batch), cells_written + len(cells)
        check_limit(width, MAX_COLUMNS, "columns", source)
        # One long row must not make a huge rectangle of a small file.
        check_limit(height * width, max(MAX_CELLS, 2 * cells_written), "cells", source)
    whole: np.ndarray = np.zeros((height, width), np.int32)
    top = 0
    for block in blocks:
        whole[top : top + len(block), : block.shape[1]] = block
        top += len(block)
    return Grid(source, Texts(positions.texts), whole, np.hstack(numbers), np.hstack(lengths))


def refuse_formulas(source: str, cells: Iterable[str]) -> None:
    for cell in cells:
        if cell.startswith(NO_STORED_VALUE):
            raise InputError(
                f"{source}, cell {cell.removeprefix(NO_STORED_VALUE)}: a formula has no stored "
                "value. Open the workbook in a spreadsheet program and save it again."
            ) from None
