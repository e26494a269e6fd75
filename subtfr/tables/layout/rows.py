"""Separates the rows of data from comments, footnotes and stray cells."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.notes import Notes, counted, flags
from subtfr.tables.layout.separators import refuse_long_rows, refuse_unsplit_rows, warn_of_odd_rows
from subtfr.tables.layout.table import Column, Reason, Table
from subtfr.tables.text.numbers import is_missing, is_number
from subtfr.tables.text.periods import is_measurement, parse_period
from subtfr.tables.text.vocabulary import FOOTNOTE_STARTS, TOTALS, key

_DECIMAL = re.compile(r"[0-9]+[.,][0-9]")
_PART_OF_A_YEAR = re.compile(
    r"(?i)(?<![a-z])(?:[qhk][1-4]|m[01][0-9])\b|jan\w*\.? ?(?:[-–]|to) ?(?!de[cz])[a-z]|half|months"
)
_FOOTNOTE = Reason("they stand in a footnote")
_DOUBTFUL_NOTE = Reason(
    "they stand in what seems to be a note", "If the row holds data, correct its cells."
)


def data_rows(
    table: Table, roles: Mapping[str, int], value_columns: Sequence[int], notes: Notes
) -> Table:
    """Return the table with only its rows of data. Refuse rows whose values have moved."""
    table = _without_comments(table, roles, value_columns, notes)
    refuse_unsplit_rows(table)
    table = _without_end_notes(table, roles, value_columns, notes)
    if "year" in roles:
        table = _without_lone_cells(table)
    last_value_column = max(value_columns)
    refuse_long_rows(table, last_value_column)
    warn_of_odd_rows(table, _has_number(table, value_columns), last_value_column, notes)
    return table


def _has_number(table: Table, value_columns: Sequence[int]) -> Bools:
    """Return, for each row, whether it has a number in any of these columns."""
    by_column = [~np.isnan(table.columns[index].numbers) for index in value_columns]
    return np.asarray(np.any(by_column, axis=0))


def _without_comments(
    table: Table, roles: Mapping[str, int], value_columns: Sequence[int], notes: Notes
) -> Table:
    """Leave out the rows that start with #, except a region whose name is like "#1 District"."""
    is_comment = table.is_comment
    if not is_comment.any():
        return table
    has_numbers = is_comment & _has_number(table, value_columns)
    is_region = np.zeros(len(table.rows), np.bool_)
    if roles.get("name") == 0:
        has_no_space_after_mark = table.columns[0].each(lambda name: name[1:2].strip())
        is_region = has_numbers & has_no_space_after_mark
    if is_region.any():
        notes.warn(
            f"Row {table.row_number(int(is_region.argmax()))} starts with # and has values, so it "
            "was read as a region. If it is a comment, put a space after the # or use "
            f"{flags.exclude}."
        )
    skipped = int(np.count_nonzero(has_numbers & ~is_region))
    if skipped:
        notes.add(f"Left out {counted(skipped, 'row')} of numbers that # makes a comment.")
    return table.without(is_comment & ~is_region, Reason("# makes them a comment"))


def _without_lone_cells(table: Table) -> Table:
    """Leave out the rows with one filled cell, which cannot have both a year and a value."""
    cells = table.grid.cells[table.rows]
    is_alone = np.count_nonzero(cells, axis=1) == 1
    is_lone_value = is_alone & table.grid.texts.is_measurement[cells].any(axis=1)
    table = table.without(is_lone_value, _DOUBTFUL_NOTE)
    return table.without(is_alone[~is_lone_value], Reason("they stand alone in their row"))


def _without_end_notes(
    table: Table, roles: Mapping[str, int], value_columns: Sequence[int], notes: Notes
) -> Table:
    """Leave out the rows under the last row of data."""
    notes_by_reason: dict[Reason, list[int]] = {}  # The rows are those of the grid.
    first_note = len(table.rows)
    for row in reversed(range(len(table.rows))):
        reason = _why_end_note(table, row, roles, value_columns)
        if reason is None:
            break
        notes_by_reason.setdefault(reason, []).append(table.rows[row])
        first_note = row
    if not notes_by_reason:
        return table

    count = counted(len(table.rows) - first_note, "row")
    notes.add(f"Left out {count} without data at the end, from row {table.row_number(first_note)}.")
    for reason, grid_rows in notes_by_reason.items():
        table = table.without(np.isin(table.rows, grid_rows), reason)
    return table


def _why_end_note(
    table: Table, row: int, roles: Mapping[str, int], value_columns: Sequence[int]
) -> Reason | None:
    """Return why a row at the end of the table is left out, or None if it is a row of data."""
    first_cell = next(cell for cell in table.grid.row(table.rows[row]).cells if cell)
    value_cells = [table.columns[index][row] for index in value_columns]
    filled_cells = [cell for cell in value_cells if cell]
    years = table.columns[roles["year"]] if "year" in roles else None

    has_region = any(table.columns[roles[role]][row] for role in ("code", "name") if role in roles)
    has_period = years is None or bool(years[row])
    if key(first_cell) in TOTALS and not (has_region and has_period):
        return Reason("they are in a last row of totals, which has no region or no period")
    if any(_DECIMAL.match(cell) or is_measurement(cell) for cell in filled_cells):
        return None
    if first_cell.casefold().startswith(FOOTNOTE_STARTS):
        return _FOOTNOTE
    if any(map(is_number, filled_cells)):
        return None
    if not _looks_like_a_note(row, years, filled_cells, len(value_columns)):
        return None
    has_digits = re.search(r"\d", "".join(filled_cells))
    return _DOUBTFUL_NOTE if has_digits else _FOOTNOTE


def _looks_like_a_note(
    row: int, years: Column | None, filled_cells: list[str], value_count: int
) -> bool:
    """Say whether a row without numbers is a note, and not a region whose values are missing.

    `filled_cells` are its filled cells in the columns of values, of which there are `value_count`.
    """
    if years is None:  # A region whose values are all missing, or all text, is no note.
        are_all_missing = bool(filled_cells) and all(map(is_missing, filled_cells))
        return not are_all_missing and 2 * len(filled_cells) <= value_count
    if years.position is None:  # The year is not written in the row, so it shows nothing.
        return not any(map(is_missing, filled_cells))
    period = parse_period(years[row])
    return period is None or (bool(period.stem) and not filled_cells)


def warn_of_parts_of_years(table: Table, year_column: int, notes: Notes) -> None:
    """Warn of a period such as "2024 Q1" or "2024 Jan-Jun", which is read as a whole year."""
    years = table.columns[year_column]
    is_part = years.each(_PART_OF_A_YEAR.search)
    if is_part.any():
        row = int(is_part.argmax())
        notes.warn(
            f"{table.address(row, year_column)}: '{years[row]}' was read as a whole year. "
            "If it is only a part of one, leave it out."
        )
