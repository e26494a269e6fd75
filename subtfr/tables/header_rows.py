"""Headers that take several rows. Each function gives them joined, and where the data start."""

from collections.abc import Iterable
from itertools import accumulate

from subtfr.tables.cells import is_bare_period, is_missing, parse_number, parse_period
from subtfr.tables.grid import Row, is_data
from subtfr.tables.vocabulary import ALL_HEADERS, key

_MOST_ROWS = 5


def period_positions(row: Row) -> set[int]:
    return {column for column, cell in enumerate(row.cells) if is_bare_period(cell)}


def _words(row: Row, start: int) -> list[str]:
    return [cell for cell in row.cells[start:] if not is_missing(cell)]


def _end_of_header(rows: list[Row], index: int) -> int:
    """The first row after it with a number, a period, a missing value, or just a heading."""
    end = index + 1
    while end < min(len(rows) - 1, index + _MOST_ROWS):
        cells = [cell for cell in rows[end].cells[1:] if cell]
        if (
            not cells
            or rows[end].is_comment
            or any(is_missing(x) or is_bare_period(x) or parse_number(x) is not None for x in cells)
        ):
            break
        end += 1
    return end


def years_over_measures(rows: list[Row], index: int) -> tuple[list[str], int] | None:
    """Each year stands above a run of measures, which repeats."""
    above = range(index, max(index - _MOST_ROWS, -1), -1)
    top = next((i for i in above if period_positions(rows[i]) - {0} and not is_data(rows[i])), None)
    if top is None:
        return None
    first, end = min(period_positions(rows[top]) - {0}), _end_of_header(rows, index)
    lower = rows[top + 1 : end]
    named = max(lower, key=lambda row: len(set(_words(row, first))), default=None)
    measures = _words(named, first) if named else []
    if (
        not named
        or not 2 <= len(set(measures)) <= len(measures) / 2 + 1
        or len(set(measures)) == len(measures)
        or any(map(parse_period, measures))
    ):
        return None
    columns = range(max(len(row.cells) for row in lower))
    names = [named[c] or next((row[c] for row in lower if row[c]), "") for c in columns]
    years: Iterable[str] = accumulate(
        (rows[top][c] if c >= first else "" for c in columns), lambda last, own: own or last
    )
    headers = [
        f"{name} {year}" if name and year else name for name, year in zip(names, years, strict=True)
    ]
    return [header or rows[top][c] * (c < first) for c, header in enumerate(headers)], end


def wrapped(rows: list[Row], index: int) -> tuple[list[str], int] | None:
    """Long names that run down over several rows, or groups above their parts."""
    header = rows[index]
    if any(map(parse_period, header.cells)):
        return None
    top, is_known = index, any(key(cell) in ALL_HEADERS for cell in header.cells)
    while (
        not is_known
        and top
        and index - top < _MOST_ROWS
        and rows[top - 1].number == rows[top].number - 1
    ):
        if (
            sum(map(bool, rows[top - 1].cells)) < 2
            or is_data(rows[top - 1])
            or (header[0] and not any(not x for x in header.cells))
        ):
            break
        top -= 1
    end = _end_of_header(rows, index)
    lower = rows[index + 1 : end]
    # A lone row of text under a full header may be a region whose values are words.
    if not any(not row[0] for row in lower) or (
        is_known and all(header.cells) and len(header.cells) >= max(len(row.cells) for row in lower)
    ):
        end = index + 1 if is_known or len(lower) < 2 else end
    if end - top < 2:
        return None
    block = rows[top:end]
    columns = range(max(len(row.cells) for row in block))
    return [" ".join(dict.fromkeys(row[c] for row in block if row[c])) for c in columns], end
