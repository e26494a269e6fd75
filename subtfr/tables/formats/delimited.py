"""Splits text into rows and cells, finding its separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_ROWS, check_limit
from subtfr.tables.cells import is_measurement
from subtfr.tables.grid import Row, filled_rows, is_data
from subtfr.tables.header import header_strength

# The rarer a sign is inside cells, the earlier it is tried.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 300


def split_rows(text: str, source: str) -> list[Row]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_limit(text.count("\n"), MAX_ROWS, "rows", source)
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text)
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text, source)
    rows = filled_rows(_records(text, separator, source), source)
    if separator == " ":
        _refuse_short_rows(rows, source)
    return rows


def _refuse_short_rows(rows: list[Row], source: str) -> None:
    """Spaces cannot show an empty cell, so the values after one would move to other periods."""
    data = [row for row in rows if not row.is_comment and any(map(is_measurement, row.cells))]
    width = max((len(row.cells) for row in data), default=0)
    if short := [row for row in data if len(row.cells) < width]:
        raise InputError(
            f"{source}, row {short[0].number}: the row has fewer cells than others. Where spaces "
            "separate the columns, write NA for a missing value and put names in quotes."
        )


def _separator(text: str, source: str) -> str:
    sample = text[:2_000_000]
    strengths: dict[str, float] = {}
    for separator in _SEPARATORS:
        if separator == " " and any(strengths.values()):
            break
        lines = islice(enumerate(sample.split("\n"), 1), _SAMPLE_ROWS)
        rows = ((number, _leniently(line, separator)) for number, line in lines)
        split = filled_rows(rows, source)
        # Without a header, any separator that gives numbers beats one that does not.
        strengths[separator] = header_strength(split) or 1e-4 * sum(map(is_data, split))
    return max(strengths, key=strengths.__getitem__)


def _leniently(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"), [])
    except csv.Error:
        return []


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    lines = enumerate(io.StringIO(text), 1)
    for number, line in lines:
        if separator == " ":
            line = line.strip(" ")
        if '"' not in line and separator != " ":
            yield number, line.rstrip("\n").split(separator)
        elif line.startswith("#"):
            yield number, _leniently(line, separator)
        else:
            yield number, _quoted_record(line, lines, separator, f"{source}, row {number}")


def _quoted_record(
    line: str, following: Iterator[tuple[int, str]], separator: str, place: str
) -> list[str]:
    """A record with quotes, which may hold line breaks but must not swallow other rows."""
    cells = _leniently(line if line.endswith("\n") else line + "\n", separator)
    while cells and cells[-1].endswith("\n"):
        more = next(following, (0, ""))[1]
        is_a_row = separator in more.partition('"')[0] and cells[-1].count(separator) > 0
        if not more or is_a_row:
            raise InputError(f"{place}: a quotation mark is never closed.")
        line += more
        cells = _leniently(line if line.endswith("\n") else line + "\n", separator)
    if not cells and line.strip():
        raise InputError(f"{place}: a quotation mark is never closed, or a cell is too long.")
    return _keep_bare_quotes(line, cells, separator)


def _keep_bare_quotes(line: str, cells: list[str], separator: str) -> list[str]:
    """A file written without quoting may have a name like `"Old" Town`."""
    bare = line.rstrip("\n").split(separator)
    if len(bare) != len(cells):
        return cells
    return [
        raw if raw.strip().startswith('"') and not raw.strip().endswith('"') else cell
        for raw, cell in zip(bare, cells, strict=True)
    ]
