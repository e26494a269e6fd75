"""Finds the row that looks most like a header, among the first rows of a sheet."""

from typing import NamedTuple

import numpy as np

from subtfr.tables.formats.grid import Grid, Row
from subtfr.tables.layout.header_rows import period_positions
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import is_measurement, parse_period
from subtfr.tables.text.vocabulary import ALL_HEADERS, key, names_tfr

SEARCHED_ROWS = 300
_WEAKEST = 1e-3  # the strength of a header that has no clear row of data under it
_CELLS_COMPARED_WITH_KNOWN_HEADERS = 50
_ROWS_SEARCHED_FOR_PERIODS_ABOVE = 50


class BestHeader(NamedTuple):
    """The row that looks most like a header."""

    strength: float  # It is 0 if no row does.
    row: int


def header_strength(grid: Grid) -> float:
    """Return how much the best header looks like one, or 0 if the sheet has no table."""
    return best_header(first_rows(grid, SEARCHED_ROWS)).strength


def first_rows(grid: Grid, count: int) -> list[Row]:
    """Return at most `count` rows from the top of the grid."""
    return [grid.row(index) for index in range(min(count, len(grid.cells)))]


def best_header(rows: list[Row]) -> BestHeader:
    """Return the strongest of the rows that have no values, and have a row of data under them."""
    data_rows = [
        index
        for index, row in enumerate(rows)
        if row.is_data and not row.is_comment and not _is_row_of_ages(row)
    ]
    if not data_rows:
        return _header_with_known_titles(rows)

    width = max(len(rows[index].cells) for index in data_rows)
    ranks = []
    for index, row in enumerate(rows[: data_rows[-1]]):
        has_values = any(map(is_measurement, row.cells)) and not _is_row_of_ages(row)
        if has_values or _has_counts_like_years(rows, index):
            continue
        # Of equals, take the one with the least data above it. Then take the last one, since
        # titles come first.
        data_rows_above = sum(data_row < index for data_row in data_rows)
        ranks.append((_strength(row, width), -data_rows_above, index))
    strength, _, index = max(ranks, default=(0, 0, 0))
    return BestHeader(strength, index)


def _header_with_known_titles(rows: list[Row]) -> BestHeader:
    """Go by the titles "name" and "reg_code", for a table whose numbers all look like years."""
    for index, row in enumerate(rows[:-1]):
        if len(row.cells) > 1 and any(key(cell) in ("name", "regcode") for cell in row.cells):
            return BestHeader(_WEAKEST, index)
    return BestHeader(0, 0)


def _strength(row: Row, width: int) -> float:
    """Return a score that grows with the row's filled cells, known titles and periods."""
    cells = [cell for cell in row.cells[:width] if not is_missing(cell)]
    period_count = sum(parse_period(cell) is not None for cell in row.cells)
    known_count = sum(
        key(cell) in ALL_HEADERS for cell in cells[:_CELLS_COMPARED_WITH_KNOWN_HEADERS]
    )
    # Columns of labels may lack their titles, but then the values have one.
    has_title_of_values = len(row.cells) > 1 and (period_count or any(map(names_tfr, cells)))
    if len(cells) < 2 and not has_title_of_values:
        return 0

    strength: float = len(cells) + 2 * known_count
    if period_count > 1:
        strength += period_count
    elif period_count == 1:  # This more likely marks a row of data whose value is missing.
        strength -= 0.5
    if row.is_comment and not known_count:
        return strength / 4
    return strength


def _is_row_of_ages(row: Row) -> bool:
    """Say whether the row is a header of bare ages, as in 15, 20, 25 and so on."""
    if not {"20", "25", "30", "35"} <= set(row.cells):
        return False
    return all(cell.isdigit() for cell in row.cells if is_measurement(cell))


def _has_counts_like_years(rows: list[Row], index: int) -> bool:
    """Say whether the row's "years" are counts, such as 1985 births and 2054 births.

    They are if they stand under a row of periods, or if one of them is in a column of periods.
    """
    row = rows[index]
    positions = period_positions(row)
    cells = [row[position] for position in sorted(positions)]
    if len(cells) < 2 or _are_years_in_even_steps(cells):
        return False

    next_rows = [below for below in rows[index + 1 : index + 4] if len(below.cells) > 1]
    positions_below = [period_positions(below) for below in next_rows]
    if len(next_rows) > 1 and positions.intersection(*positions_below):
        return True
    rows_above = rows[max(index - _ROWS_SEARCHED_FOR_PERIODS_ABOVE, 0) : index]
    return any(positions <= period_positions(above) for above in rows_above)


def _are_years_in_even_steps(cells: list[str]) -> bool:
    """Say whether the numbers rise or fall by 1 or by 5, as years do and counts seldom do."""
    years = [int(cell) for cell in cells if cell.isascii() and cell.isdigit()]
    return len(years) > 2 and set(np.diff(years)) in ({1}, {-1}, {5}, {-5})
