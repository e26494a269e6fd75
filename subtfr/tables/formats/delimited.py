"""Splits text into rows and cells, finding its separator."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_COLUMNS, check_limit
from subtfr.tables.formats.grid import Declared, Grid, grid_of

# The rarer a sign is inside cells, the earlier it is tried.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS, _LETTERS_AT_A_TIME = 300, 30_000


def read_delimited(text: str, source: str, score: Callable[[Grid], float], most_rows: int) -> Grid:
    """`score` says how much some cells look like a table."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_limit(text.count("\n"), most_rows, "rows", source)
    stated = re.match(r'"?sep=([\t;|, ])"?[^\w\n]*\n', text)
    separator = stated[1] if stated else _likeliest_separator(text, source, score)
    rows = chain.from_iterable(_batches(text, separator, source))
    grid = grid_of(rows, source, most_rows=most_rows)
    if separator == " ":
        _refuse_short_rows(grid)
    return replace(grid, declared=Declared(separator=separator, stores_numbers=False))


def _refuse_short_rows(grid: Grid) -> None:
    """Spaces cannot show an empty cell, so the values after one would move to other periods."""
    has_number = grid.texts.is_measurement[grid.cells].any(axis=1)
    is_data = has_number & ~grid.texts.is_comment[grid.cells[:, 0]]
    short = grid.row_numbers[is_data & (grid.lengths < grid.lengths[is_data].max(initial=0))]
    if len(short):
        raise InputError(
            f"{grid.source}, row {short[0]}: the row has fewer cells than others. Where spaces "
            "separate the columns, write NA for a missing value and put names in quotes."
        )


def _likeliest_separator(text: str, source: str, score: Callable[[Grid], float]) -> str:
    lines = text[:2_000_000].split("\n")[:_SAMPLE_ROWS]
    scores: dict[str, float] = {}
    for separator in _SEPARATORS:
        if separator == " " and any(scores.values()):
            break
        if not any(separator in line for line in lines):
            scores[separator] = 0
            continue
        grid = grid_of((_leniently(line, separator) for line in lines), source)
        # Without a header, any separator that gives numbers beats one that does not.
        scores[separator] = score(grid) or 1e-4 * grid.is_data.sum()
    return max(scores, key=scores.__getitem__)


def _reader(lines: list[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=strict)


def _leniently(line: str, separator: str) -> list[str]:
    try:
        return next(_reader([line], separator, strict=False), [])
    except csv.Error:
        return []


def _batches(text: str, separator: str, source: str) -> Iterator[list[list[str]]]:
    """A row for each line, so that rows keep the numbers that an editor shows."""
    start, number = 0, 1

    def take_lines(letters: int) -> list[str]:
        nonlocal start
        end = text.find("\n", start + letters) + 1 or len(text)
        part, start = text[start:end], end
        lines = part.removesuffix("\n").split("\n") if part else []
        return [line.strip(" ") for line in lines] if separator == " " else lines

    while lines := take_lines(_LETTERS_AT_A_TIME):
        # Only the last line can be longer than a batch.
        check_limit(lines[-1].count(separator), MAX_COLUMNS, "columns", source)
        rows = _plain_rows(lines, separator)
        if rows is None:
            rows, own = [], iter(lines)
            following = chain(own, chain.from_iterable(iter(lambda: take_lines(0), [])))
            for line in own:
                place = f"{source}, row {number + len(rows)}"
                rows += _quoted_record(line, following, separator, place)
        number += len(rows)
        yield rows


def _plain_rows(lines: list[str], separator: str) -> list[list[str]] | None:
    """None if a quotation mark is out of place, or encloses a line break."""
    with suppress(csv.Error):
        rows = list(_reader(lines, separator, strict=True))
        return rows if len(rows) == len(lines) else None
    return None


def _quoted_record(
    line: str, following: Iterator[str], separator: str, place: str
) -> list[list[str]]:
    """A record may hold line breaks, but must not swallow other rows. Empty rows fill its lines."""
    if line.startswith("#"):
        return [_leniently(line, separator)]
    if '"' not in line and separator != " ":
        return [line.split(separator)]
    while (cells := _leniently(line + "\n", separator)) and cells[-1].endswith("\n"):
        more = next(following, None)
        if more is None or (separator in more.partition('"')[0] and separator in cells[-1]):
            raise InputError(f"{place}: a quotation mark is never closed.")
        line += "\n" + more
    if not cells and line.strip():
        raise InputError(f"{place}: a quotation mark is never closed, or a cell is too long.")
    return [_keep_bare_quotes(line, cells, separator), *[[]] * line.count("\n")]


def _keep_bare_quotes(line: str, cells: list[str], separator: str) -> list[str]:
    """A file written without quoting may have a name like `"Old" Town`."""
    bare = line.split(separator)
    if len(bare) != len(cells):
        return cells
    return [
        raw if raw.strip().startswith('"') and not raw.strip().endswith('"') else cell
        for raw, cell in zip(bare, cells, strict=True)
    ]
