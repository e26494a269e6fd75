"""Gives each row the labels that are written only once, above it: in a cell, or as a heading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.countries import fold
from subtfr.base.notes import Notes, quoted
from subtfr.tables.layout.table import LABEL, Column, Table, combinations, last_marked
from subtfr.tables.options import TableOptions
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.periods import (
    is_bare_period,
    is_measurement,
    parse_period,
    parse_period_cell,
)
from subtfr.tables.text.vocabulary import ATTRIBUTES, HEADERS, is_age_header

# The titles of the columns that are added here.
_HEADING = "heading"
_JOINED = "joined regions"
_MOST_FILLED_COLUMNS = 8


def filled_down(table: Table, notes: Notes) -> Table:
    """Repeat a label that stands only in the first row of its run, in the blank cells under it."""
    columns = list(table.columns)
    last_label_column = _last_label_column(columns)
    rows = np.flatnonzero((table.grid.lengths[table.rows] > 2) & ~table.is_comment)
    for index in range(min(last_label_column, _MOST_FILLED_COLUMNS)):
        column = columns[index]
        cells = column.cells[rows]
        if cells.all() or not _is_written_once_per_run(table, rows, index):
            continue
        later_columns = columns[index + 1 : last_label_column + 1]
        has_later_label = np.any([later.cells[rows] > 0 for later in later_columns], axis=0)
        last_written = cells[last_marked(cells > 0)]
        filled = column.cells.copy()
        filled[rows] = np.where(has_later_label, last_written, cells)
        columns[index] = replace(column, cells=filled)
        notes.add(f"Blank cells in the column '{table.title(index)}' repeat the one above.")
    return replace(table, columns=tuple(columns))


def _last_label_column(columns: Sequence[Column]) -> int:
    """Return the column before the periods of a wide table, or else the last column."""
    last_column = len(columns) - 1
    periods = [index for index, column in enumerate(columns) if parse_period(column.title)]
    is_wide = len(periods) > 1 or periods == [last_column]
    return periods[0] - 1 if is_wide else last_column


def _is_written_once_per_run(table: Table, rows: Ints, index: int) -> bool:
    """Say whether no label repeats the one above, and a later column tells a run's rows apart."""
    column = table.columns[index].keeping(rows)
    cells = column.cells
    repeats_the_one_above = (cells[1:] == cells[:-1]) & (cells[1:] > 0)
    if not cells[0] or repeats_the_one_above.any():
        return False
    if any(is_measurement(label) and not label.isdigit() for label in column.labels):
        return False

    data_rows = rows[table.grid.is_data[table.rows[rows]]]
    for whole_column in table.columns[index + 1 : index + 4]:
        later = whole_column.keeping(data_rows)
        if not _has_label_in_every_row(later):
            continue
        are_years_or_ages = all(
            parse_period_cell(label) or parse_age(label) for label in later.labels
        )
        are_countries = column.key in HEADERS["country_code"] + HEADERS["country_name"]
        later_labels_repeat = len(later.labels) < len(later.cells)
        return are_years_or_ages or are_countries or later_labels_repeat
    return False


def _has_label_in_every_row(column: Column) -> bool:
    """Say whether every cell is filled, and the column holds ages, years or words."""
    if not column.labels or not all(column.labels):
        return False
    if is_age_header(column.title) or column.key in HEADERS["year"]:
        return True
    return not any(map(is_measurement, column.labels))


def with_headings(table: Table, options: TableOptions, notes: Notes) -> Table:
    """Add a column of headings, if the labels of the first column come again under several.

    A heading is a row with one cell. It may be the year of the rows under it, or their region, or
    the province that tells two regions of one name apart.
    """
    is_heading = table.has_one_cell & ~table.is_comment
    if not is_heading[:3].any():
        return table
    first = table.columns[0]
    has_heading_above = np.logical_or.accumulate(is_heading)
    heading_of_row = np.where(has_heading_above, first.cells[last_marked(is_heading)], 0)
    is_member = has_heading_above & ~is_heading & ~table.is_comment
    # Each distinct pair of a heading and a first cell under it. Both are positions in `texts`.
    pair_headings, pair_labels = np.unique(
        np.stack([heading_of_row, first.cells])[:, is_member], axis=1
    )
    labels, heading_counts = np.unique(pair_labels, return_counts=True)
    if heading_counts.max(initial=0) < 2:
        return table

    columns_of_names = name_columns(table)
    had_periods = has_periods(table)
    headings = [first.texts.texts[cell] for cell in np.unique(pair_headings).tolist()]
    has_members = is_heading & np.isin(heading_of_row, pair_headings)
    heading_column = len(table.columns)
    table = table.with_column(Column(_HEADING, first.texts, heading_of_row))
    table = table.without(has_members, LABEL)

    if not had_periods and all(map(parse_period, headings)):
        return table.with_role("year", heading_column)
    if options.region_column or any(fold(name) == _HEADING for name, _ in options.conditions()):
        return table
    if not columns_of_names:
        return table.with_role("region", heading_column)
    all_headings_have_all_labels = heading_counts.min() == len(headings)
    if all_headings_have_all_labels or 0 not in columns_of_names:
        return table  # Such headings may as well be measures, so the user must say.
    notes.add(f"Names that come again are told apart by their headings: {quoted(headings, 3)}.")
    return _with_headings_in_names(table, repeated_names=labels[heading_counts > 1])


def _with_headings_in_names(table: Table, repeated_names: Ints) -> Table:
    """Add a column of regions, in which these names have their heading in front of them."""
    names = table.columns[0]
    headings = table.columns[-1]
    is_repeated = np.isin(names.cells, repeated_names)
    needed_headings = replace(headings, cells=np.where(is_repeated, headings.cells, 0))
    return table.with_column(joined_names([needed_headings, names]), "region")


def joined_names(parts: list[Column]) -> Column:
    """Return a column of names such as "North, Springfield", from the filled cells of the parts."""
    first_rows, name_of_row = combinations(parts, len(parts[0].cells))
    names = []
    for row in first_rows.tolist():
        names.append(", ".join(part[row] for part in parts if part[row]))
    return Column.from_labels(_JOINED, names, name_of_row)


def name_columns(table: Table) -> list[int]:
    """Return the columns that may hold the names of regions."""
    return [
        index
        for index, column in enumerate(table.plain_rows().columns)
        if column.key not in ATTRIBUTES and column.mostly(_is_name)
    ]


def _is_name(cell: str) -> bool:
    return not is_number(cell) and not is_bare_period(cell) and not parse_age(cell)


def has_periods(table: Table) -> bool:
    """Say whether there is a period in any header, or a column of periods."""
    columns = table.plain_rows().columns
    return any(parse_period(column.title) or column.mostly(parse_period) for column in columns)
