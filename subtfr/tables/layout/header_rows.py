"""Headers that take several rows. Each kind is joined into one title for each column.

The functions are given the first rows of the sheet, and the index of the row that looks most like
a header. They return None if the header is not of their kind.
"""

from itertools import pairwise
from typing import NamedTuple

from subtfr.tables.formats.grid import Row
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.numbers import is_missing, is_number
from subtfr.tables.text.periods import is_bare_period, parse_period
from subtfr.tables.text.vocabulary import ALL_HEADERS, HEADERS, key, names_tfr

_MOST_ROWS = 5  # how far a header may reach upwards or downwards from its best row


class Header(NamedTuple):
    """A title for each column, and the rows of the grid that they come from."""

    titles: list[str]
    first: int  # its first row
    end: int  # the first row under it

    @classmethod
    def from_row(cls, row: Row, index: int) -> "Header":
        """Return a header of one row, which has this index in the grid."""
        return cls(row.cells, index, index + 1)


def period_positions(row: Row) -> set[int]:
    """Return the columns in which the row has a period and nothing else."""
    return {column for column, cell in enumerate(row.cells) if is_bare_period(cell)}


def years_over_measures(rows: list[Row], index: int) -> Header | None:
    """Join a header in which each year stands above its measures, into titles like "TFR 2020".

    |        | 2020   |     | 2021   |     |
    | Region | Births | TFR | Births | TFR |
    """
    top = _row_of_years_at_or_above(rows, index)
    if top is None:
        return None
    year_row = rows[top]
    first_year_column = min(period_positions(year_row) - {0})
    end = _end_of_header(rows, index)
    lower_rows = rows[top + 1 : end]
    if not lower_rows:
        return None

    measure_row = max(lower_rows, key=lambda row: len(set(_filled_cells(row, first_year_column))))
    measures = _filled_cells(measure_row, first_year_column)
    distinct_count = len(set(measures))
    if distinct_count < 2 or any(map(parse_period, measures)):
        return None
    measures_repeat = distinct_count < len(measures) and distinct_count <= len(measures) / 2 + 1
    if not measures_repeat and not _is_one_year_over(year_row, lower_rows[0], first_year_column):
        return None

    titles = []
    year = ""  # It is written only above the first of its columns.
    for column in range(max(len(row.cells) for row in lower_rows)):
        name = measure_row[column] or next((row[column] for row in lower_rows if row[column]), "")
        if column < first_year_column:
            titles.append(name or year_row[column])
        else:
            year = year_row[column] or year
            titles.append(f"{name} {year}" if name else "")
    return Header(titles, top, end)


def _row_of_years_at_or_above(rows: list[Row], index: int) -> int | None:
    """Return the nearest row that is not data, and has a period after its first cell."""
    for candidate in range(index, max(index - _MOST_ROWS, -1), -1):
        row = rows[candidate]
        if period_positions(row) - {0} and not row.is_data:
            return candidate
    return None


def _is_one_year_over(year_row: Row, row_below: Row, year_column: int) -> bool:
    """Say whether one year heads all measures. A title such as `Updated, 2021` does not."""
    for column in range(year_column):
        cell = year_row[column]
        fits_row_below = not cell or row_below[column] in ("", cell)
        if not fits_row_below and key(cell) not in HEADERS["year"]:
            return False
    has_column_of_years = any(key(cell) in HEADERS["year"] for cell in row_below.cells)
    return len(set(_filled_cells(year_row, year_column))) == 1 and not has_column_of_years


def measures_over_runs(rows: list[Row], index: int) -> Header | None:
    """Join a header in which each measure stands above a run of periods or ages.

    |        | Births |      | TFR  |      |
    | Region | 2020   | 2021 | 2020 | 2021 |
    """
    cells = rows[index].cells
    run_cells = [cell for cell in cells if parse_period(cell) or parse_age(cell)]
    candidates = range(max(index - 2, 0), index)
    if not candidates or not run_cells:
        return None
    # The row with the most distinct cells names the measures. The other may give their units.
    top = max(candidates, key=lambda above: len(set(rows[above].cells[1:]) - {""}))
    measure_row = rows[top]

    in_runs = set(run_cells)
    measures = {measure_row[column] for column, cell in enumerate(cells) if cell in in_runs} - {""}
    runs_repeat = len(in_runs) < len(run_cells)
    has_tfr_among_others = len(measures) > 1 and any(map(names_tfr, measures))
    if not runs_repeat and not has_tfr_among_others:
        return None  # Words such as "Census" and "Estimate" may stand over one series.

    titles = []
    measure = ""  # It is written only above the first of its columns.
    for column, cell in enumerate(cells):
        measure = measure_row[column] or measure
        titles.append(f"{measure} {cell}" if cell in in_runs else cell)
    return Header(titles, top, index + 1)


def wrapped_titles(rows: list[Row], index: int) -> Header | None:
    """Join long titles that run down over several rows, or groups above their parts.

    | Region | Total     | Live   |
    |        | fertility | births |
    """
    if any(map(parse_period, rows[index].cells)):
        return None
    top = _start_of_wrapped_titles(rows, index)
    end = _end_of_wrapped_titles(rows, index)
    if end - top < 2:
        return None

    header_rows = rows[top:end]
    cells_by_column = []  # Each column's cells go from the top down.
    for column in range(max(len(row.cells) for row in header_rows)):
        cells_by_column.append([row[column] for row in header_rows])

    # Where titles start in the top row, an empty cell there belongs to the group on its left.
    first_column = cells_by_column[0]
    if first_column[0] and not first_column[-1]:
        for left, cells in pairwise(cells_by_column):
            if not cells[0] and any(cells) and any(left[1:]):
                cells[0] = left[0]
    return Header([_joined_once(cells) for cells in cells_by_column], top, end)


def _joined_once(cells: list[str]) -> str:
    """Join the filled cells with spaces. A text that is repeated is taken once."""
    return " ".join(dict.fromkeys(cell for cell in cells if cell))


def _start_of_wrapped_titles(rows: list[Row], index: int) -> int:
    """Return the first row of the titles. Only unknown titles with gaps may start further up."""
    if _has_known_title(rows[index]) or all(rows[index].cells):
        return index
    top = index
    while top > 0 and index - top < _MOST_ROWS:
        above = rows[top - 1]
        is_adjacent = above.number == rows[top].number - 1
        filled_count = sum(cell != "" for cell in above.cells)
        if not is_adjacent or filled_count < 2 or above.is_data:
            break
        top -= 1
    return top


def _end_of_wrapped_titles(rows: list[Row], index: int) -> int:
    """Return the first row under the titles."""
    row = rows[index]
    end = _end_of_header(rows, index)
    lower_rows = rows[index + 1 : end]
    # A row of text that has a first cell may be a region whose values are words.
    may_be_regions = all(lower[0] for lower in lower_rows)
    if _has_known_title(row):
        is_widest = all(len(lower.cells) <= len(row.cells) for lower in lower_rows)
        is_complete = may_be_regions or (all(row.cells) and is_widest)
    else:
        is_complete = may_be_regions and len(lower_rows) < 2
    return index + 1 if is_complete else end


def with_names_around(rows: list[Row], header: Header) -> Header:
    """Return the header with the names of label columns that stand just above or below it.

    Rows of tags or units below it become a part of it too.
    """
    titles, first, end = _with_names_from_above(rows, header)
    titles = [titles[0].lstrip("# "), *titles[1:]]
    while end < len(rows) and _continues_header(rows[end], titles):
        below = rows[end]
        if not below.is_comment and any(map(parse_period, titles)):
            for column, title in enumerate(titles):
                if not title or key(title) in HEADERS["year"]:
                    titles[column] = below[column]
        end += 1
    return Header(titles, first, end)


def _with_names_from_above(rows: list[Row], header: Header) -> Header:
    """Fill each empty title with a known title that stands above the header's last row."""
    above = header.end - 2
    if above < 0:
        return header
    titles = list(header.titles)
    for column, title in enumerate(titles):
        name = rows[above][column]
        if not title and key(name) in ALL_HEADERS:
            titles[column] = name
    if titles == header.titles:
        return header
    return Header(titles, min(header.first, above), header.end)


def _continues_header(row: Row, titles: list[str]) -> bool:
    """Say whether this is a row of tags or units, or one that names the columns of labels."""
    if row.is_data or any(map(parse_period, row.cells)):
        return False
    if _has_known_title(row):
        return True
    under_periods = [row[column] for column, title in enumerate(titles) if parse_period(title)]
    under_others = [row[column] for column, title in enumerate(titles) if not parse_period(title)]
    has_one_unit = len(set(under_periods)) == 1 and not is_missing(under_periods[0])
    return has_one_unit and not any(under_others)


def _has_known_title(row: Row) -> bool:
    return any(key(cell) in ALL_HEADERS for cell in row.cells)


def _filled_cells(row: Row, first_column: int) -> list[str]:
    """Return the cells from this column on that are neither empty nor marked as missing."""
    return [cell for cell in row.cells[first_column:] if not is_missing(cell)]


def _end_of_header(rows: list[Row], index: int) -> int:
    """Return the first later row with a number, a period, a missing value, or just a heading."""
    end = index + 1
    while end < min(len(rows) - 1, index + _MOST_ROWS):
        cells = [cell for cell in rows[end].cells[1:] if cell]
        has_data = any(
            is_missing(cell) or is_bare_period(cell) or is_number(cell) for cell in cells
        )
        if not cells or rows[end].is_comment or has_data:
            break
        end += 1
    return end
