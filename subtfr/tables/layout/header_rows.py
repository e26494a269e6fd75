"""Headers that take several rows. Each kind is joined into one title for each column."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from subtfr.tables.formats.grid import Row
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.numbers import is_missing, is_number
from subtfr.tables.text.periods import is_bare_period, parse_period
from subtfr.tables.text.vocabulary import ALL_HEADERS, HEADERS, key, names_tfr

_MOST_ROWS = 5


class Header(NamedTuple):
    titles: list[str]
    first: int  # its first row
    end: int  # the first row under it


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
            or any(is_missing(x) or is_bare_period(x) or is_number(x) for x in cells)
        ):
            break
        end += 1
    return end


def _spread_right(cells: list[str]) -> list[str]:
    """A cell over a run of columns is written only above the first."""
    spread: Iterable[str] = accumulate(cells, lambda last, own: own or last)
    return list(spread)


def years_over_measures(rows: list[Row], index: int) -> Header | None:
    """Each year stands above a run of measures, which repeats unless there is only one year."""
    above = range(index, max(index - _MOST_ROWS, -1), -1)
    top = next((i for i in above if period_positions(rows[i]) - {0} and not rows[i].is_data), None)
    if top is None:
        return None
    first, end = min(period_positions(rows[top]) - {0}), _end_of_header(rows, index)
    lower = rows[top + 1 : end]
    named = max(lower, key=lambda row: len(set(_words(row, first))), default=None)
    measures = _words(named, first) if named else []
    repeats = len(set(measures)) < len(measures) and len(set(measures)) <= len(measures) / 2 + 1
    if not named or len(set(measures)) < 2 or any(map(parse_period, measures)):
        return None
    if not repeats and not _is_one_year_over(rows[top], lower[0], first):
        return None
    columns = range(max(len(row.cells) for row in lower))
    names = [named[c] or next((row[c] for row in lower if row[c]), "") for c in columns]
    years = _spread_right([rows[top][c] if c >= first else "" for c in columns])
    titles = [f"{name} {years[c]}" if name and years[c] else name for c, name in enumerate(names)]
    return Header(
        [t or (rows[top][c] if c < first else "") for c, t in enumerate(titles)], top, end
    )


def _is_one_year_over(top: Row, below: Row, first: int) -> bool:
    """A title such as `Updated, 2021` is no part of the header."""
    fits_left = all(
        not top[c] or below[c] in ("", top[c]) or key(top[c]) in HEADERS["year"]
        for c in range(first)
    )
    has_own_years = any(key(cell) in HEADERS["year"] for cell in below.cells)
    return fits_left and len(set(_words(top, first))) == 1 and not has_own_years


def measures_over_runs(rows: list[Row], index: int) -> Header | None:
    """Each measure stands above its own run of periods or ages."""
    cells, above = rows[index].cells, rows[max(index - 2, 0) : index]
    runs = [cell for cell in cells if parse_period(cell) or parse_age(cell)]
    in_runs = set(runs)
    if not above or not runs:
        return None
    named = max(above, key=lambda row: len(set(row.cells[1:]) - {""}))  # not the row of units
    over_runs = {named[c] for c, cell in enumerate(cells) if cell in in_runs} - {""}
    if len(in_runs) == len(runs) and not (len(over_runs) > 1 and any(map(names_tfr, over_runs))):
        return None  # Words such as "Census" and "Estimate" may stand over one series.
    measures = _spread_right([named[c] for c in range(len(cells))])
    titles = [f"{measures[c]} {cell}" if cell in in_runs else cell for c, cell in enumerate(cells)]
    return Header(titles, index - len(above) + above.index(named), index + 1)


def wrapped(rows: list[Row], index: int) -> Header | None:
    """Long names that run down over several rows, or groups above their parts."""
    header = rows[index]
    if any(map(parse_period, header.cells)):
        return None
    top, is_known = index, any(key(cell) in ALL_HEADERS for cell in header.cells)
    may_start_above = not is_known and not all(header.cells)
    while may_start_above and index - top < _MOST_ROWS and _goes_on_above(rows, top):
        top -= 1
    end = _end_of_header(rows, index)
    lower = rows[index + 1 : end]
    is_full = is_known and all(header.cells)
    is_full = is_full and all(len(row.cells) <= len(header.cells) for row in lower)
    # A lone row of text under a full header may be a region whose values are words.
    if (is_full or all(row[0] for row in lower)) and (is_known or len(lower) < 2):
        end = index + 1
    if end - top < 2:
        return None
    block = rows[top:end]
    columns = range(max(len(row.cells) for row in block))
    parts = [[row[c] for row in block] for c in columns]
    # Where titles start in the top row, an empty cell there belongs to the group on its left.
    if parts[0][0] and not parts[0][-1]:
        for left, own in pairwise(parts):
            if not own[0] and any(own) and any(left[1:]):
                own[0] = left[0]
    return Header([" ".join(dict.fromkeys(filter(None, own))) for own in parts], top, end)


def _goes_on_above(rows: list[Row], top: int) -> bool:
    above = rows[top - 1]
    is_next = top > 0 and above.number == rows[top].number - 1
    return is_next and sum(map(bool, above.cells)) > 1 and not above.is_data


def with_names_around(rows: list[Row], header: Header) -> Header:
    """Takes the names of label columns from the row above, or from rows of tags or units below."""
    titles, first, end = header
    above = rows[end - 2] if end > 1 else None
    if above and any(not text and key(above[c]) in ALL_HEADERS for c, text in enumerate(titles)):
        names = (above[c] if key(above[c]) in ALL_HEADERS else "" for c in range(len(titles)))
        titles = [own or name for own, name in zip(titles, names, strict=True)]
        first = min(first, end - 2)
    titles = [titles[0].lstrip("# "), *titles[1:]]
    while end < len(rows) and _continues(below := rows[end], titles):
        if not below.is_comment and any(map(parse_period, titles)):
            is_open = [not title or key(title) in HEADERS["year"] for title in titles]
            titles = [below[c] if is_open[c] else title for c, title in enumerate(titles)]
        end += 1
    return Header(titles, first, end)


def _continues(row: Row, titles: list[str]) -> bool:
    """A row of tags or units, or one that names the label columns under a row of periods."""
    if row.is_data or any(parse_period(cell) for cell in row.cells):
        return False
    under_periods = [row[c] for c, title in enumerate(titles) if parse_period(title)]
    labels = [row[c] for c, title in enumerate(titles) if not parse_period(title)]
    are_units = len(set(under_periods)) == 1 and not any(labels)
    names_columns = any(key(cell) in ALL_HEADERS for cell in row.cells)
    return names_columns or (are_units and not is_missing(under_periods[0]))
