"""Splits text into rows and cells, finding its separator."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_COLUMNS, check_limit
from subtfr.tables.formats.grid import Declared, Grid, grid_of

# The rarer a sign is inside cells, the earlier it is tried.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_STATED_SEPARATOR = re.compile(r'"?sep=([\t;|, ])"?[^\w\n]*\n')  # a first line, as Excel has it
# The separator is chosen on the start of the text.
_SAMPLE_ROWS = 300
_SAMPLE_LETTERS = 2_000_000
_SCORE_OF_A_ROW = 1e-4  # where no header is found. Any header counts for more.
_LETTERS_AT_A_TIME = 30_000


def read_delimited(text: str, source: str, score: Callable[[Grid], float], most_rows: int) -> Grid:
    """Return the cells of a text file. `score` says how much some cells look like a table."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_limit(text.count("\n"), most_rows, "rows", source)
    stated = _STATED_SEPARATOR.match(text)
    separator = stated[1] if stated else _likeliest_separator(text, source, score)
    rows = chain.from_iterable(_batches(text, separator, source))
    grid = grid_of(rows, source, most_rows=most_rows)
    if separator == " ":
        _refuse_short_rows(grid)
    return replace(grid, declared=Declared(separator=separator, stores_numbers=False))


def _refuse_short_rows(grid: Grid) -> None:
    """Refuse a short row of data, in a file that is separated by spaces.

    Spaces cannot show an empty cell, so the values after one would move to other periods.
    """
    has_number = grid.texts.is_measurement[grid.cells].any(axis=1)
    is_data = has_number & ~grid.texts.is_comment[grid.cells[:, 0]]
    longest = grid.lengths[is_data].max(initial=0)
    short_rows = grid.row_numbers[is_data & (grid.lengths < longest)]
    if len(short_rows):
        raise InputError(
            f"{grid.source}, row {short_rows[0]}: the row has fewer cells than others. Where "
            "spaces separate the columns, write NA for a missing value and put names in quotes."
        )


def _likeliest_separator(text: str, source: str, score: Callable[[Grid], float]) -> str:
    """Try each separator, and return the best. A space is tried only if all others fail."""
    lines = text[:_SAMPLE_LETTERS].split("\n")[:_SAMPLE_ROWS]
    scores: dict[str, float] = {}
    for separator in _SEPARATORS:
        if separator == " " and any(scores.values()):
            break
        if not any(separator in line for line in lines):
            scores[separator] = 0
            continue
        grid = grid_of((_split_leniently(line, separator) for line in lines), source)
        # Without a header, any separator that gives numbers beats one that does not.
        scores[separator] = score(grid) or _SCORE_OF_A_ROW * grid.is_data.sum()
    return max(scores, key=lambda separator: scores[separator])


def _reader(lines: list[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=strict)


def _split_leniently(line: str, separator: str) -> list[str]:
    """Split one line, whatever its quotation marks. A line that cannot be split has no cells."""
    try:
        return next(_reader([line], separator, strict=False), [])
    except csv.Error:
        return []


class _Lines:
    """Hands out the lines of a text a few at a time, so that a large text is never split whole."""

    def __init__(self, text: str, separator: str) -> None:
        self._text = text
        self._separator = separator
        self._start = 0

    def take(self, letters: int) -> list[str]:
        """Return the next whole lines that hold so many letters. At the end there are none."""
        line_break = self._text.find("\n", self._start + letters)
        end = len(self._text) if line_break < 0 else line_break + 1
        part = self._text[self._start : end]
        self._start = end
        if not part:
            return []
        lines = part.removesuffix("\n").split("\n")
        if self._separator == " ":
            return [line.strip(" ") for line in lines]
        return lines

    def one_by_one(self) -> Iterator[str]:
        """Take each further line only when it is asked for."""
        while lines := self.take(0):
            yield from lines


def _batches(text: str, separator: str, source: str) -> Iterator[list[list[str]]]:
    """Yield batches of rows. Each line gives a row, so rows keep the numbers of an editor."""
    all_lines = _Lines(text, separator)
    first_number = 1
    while lines := all_lines.take(_LETTERS_AT_A_TIME):
        # Only the last line can be longer than a batch.
        check_limit(lines[-1].count(separator), MAX_COLUMNS, "columns", source)
        rows = _plain_rows(lines, separator)
        if rows is None:
            # A quoted cell may take in the following lines, also those beyond this batch.
            rows = []
            lines_of_batch = iter(lines)
            following = chain(lines_of_batch, all_lines.one_by_one())
            for line in lines_of_batch:
                place = f"{source}, row {first_number + len(rows)}"
                rows += _quoted_record(line, following, separator, place)
        first_number += len(rows)
        yield rows


def _plain_rows(lines: list[str], separator: str) -> list[list[str]] | None:
    """Split all lines at once. Return None if a quotation mark is stray, or spans lines."""
    try:
        rows = list(_reader(lines, separator, strict=True))
    except csv.Error:
        return None
    return rows if len(rows) == len(lines) else None


def _quoted_record(
    line: str, following: Iterator[str], separator: str, place: str
) -> list[list[str]]:
    """Return the row that starts in this line, and an empty row for each further line that it has.

    A quoted cell may hold line breaks, but it must not swallow other rows.
    """
    if line.startswith("#"):
        return [_split_leniently(line, separator)]
    if '"' not in line and separator != " ":
        return [line.split(separator)]

    # The added line break ends up inside the last cell only if that cell's quotation is still open.
    cells = _split_leniently(line + "\n", separator)
    while cells and cells[-1].endswith("\n"):
        next_line = next(following, None)
        if next_line is None or _swallows_a_row(cells[-1], next_line, separator):
            raise InputError(f"{place}: a quotation mark is never closed.")
        line += "\n" + next_line
        cells = _split_leniently(line + "\n", separator)
    if not cells and line.strip():
        raise InputError(f"{place}: a quotation mark is never closed, or a cell is too long.")
    empty_rows: list[list[str]] = [[] for _ in range(line.count("\n"))]
    return [_keep_bare_quotes(line, cells, separator), *empty_rows]


def _swallows_a_row(open_cell: str, next_line: str, separator: str) -> bool:
    """Say whether an open quotation has separators in both lines, as two rows of data would."""
    before_any_quote, _, _ = next_line.partition('"')
    return separator in open_cell and separator in before_any_quote


def _keep_bare_quotes(line: str, cells: list[str], separator: str) -> list[str]:
    """Restore a name such as `"Old" Town`, in a file that was written without quoting."""
    raw_cells = line.split(separator)
    if len(raw_cells) != len(cells):
        return cells
    restored = []
    for raw_cell, cell in zip(raw_cells, cells, strict=True):
        text = raw_cell.strip()
        is_partly_quoted = text.startswith('"') and not text.endswith('"')
        restored.append(raw_cell if is_partly_quoted else cell)
    return restored
