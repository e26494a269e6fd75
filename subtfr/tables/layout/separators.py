"""Finds the rows whose values have moved, because a separator is missing or stands in a cell."""

import re

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.tables.layout.table import Table
from subtfr.tables.text.vocabulary import FOOTNOTE_STARTS

ADVICE_TO_QUOTE = "Put quotes around names and numbers that contain the separator."
_ENDS_IN_VALUES = re.compile(r"(?:[;|\t]|[;|, ][0-9.,]+[;|, ]+)[0-9]+[.,][0-9]+$")


def refuse_unsplit_rows(table: Table) -> None:
    """Refuse a row that is one cell, and ends in values with another separator between them."""
    for index in table.rows[table.has_one_cell].tolist():
        row = table.grid.row(index)
        text = row[0]
        is_footnote = text.casefold().startswith(FOOTNOTE_STARTS)
        if not is_footnote and _ENDS_IN_VALUES.search(text[-60:]):
            raise InputError(
                f"{table.source}, row {row.number}, column 1: '{text[:60]}' does not use the "
                "same separator as the header."
            )


def has_numbers_beyond_header(table: Table) -> Bools:
    """Return, for each row, whether it has a number to the right of the header's last column.

    A mark for a missing value counts as a number here.
    """
    texts = table.grid.texts
    cells = table.grid.cells[table.rows, table.width :]
    is_value = (cells > 0) & (texts.is_missing[cells] | ~np.isnan(texts.numbers[cells]))
    return np.asarray(is_value.any(axis=1))


def refuse_long_rows(table: Table, last_value_column: int | None = None) -> None:
    """Refuse a row that is longer than the header, unless it only has a remark at its end.

    A separator inside a cell moves every value after it one column to the right.
    """
    lengths = table.grid.lengths[table.rows]
    is_shifted = has_numbers_beyond_header(table)
    if last_value_column is not None:
        lacks_last_value = np.isnan(table.columns[last_value_column].numbers)
        is_shifted |= (lengths > table.width) & lacks_last_value
    if is_shifted.any():
        row = int(is_shifted.argmax())
        raise InputError(
            f"{table.source}, row {table.row_number(row)}, column {lengths[row]}: the row has more "
            f"cells than the header's {table.width}. {ADVICE_TO_QUOTE}"
        ) from None


def warn_of_odd_rows(table: Table, has_number: Bools, last_value_column: int, notes: Notes) -> None:
    """Warn of a row of values that has more separators than the others, or too few.

    Where a row ends in empty cells, only its separators show that the values have moved.
    """
    if not table.grid.declared.separator or not has_number.any():
        return
    cell_counts = table.grid.written[table.rows]
    usual_count = np.median(cell_counts[has_number])
    is_long = cell_counts > max(usual_count, table.width)

    last_position = table.columns[last_value_column].position or 0
    most_rows_are_full = usual_count >= table.width
    is_short = (cell_counts <= last_position) & most_rows_are_full

    for is_odd, amount in ((is_long & has_number, "more"), (is_short & has_number, "fewer")):
        if is_odd.any():
            notes.warn(
                f"{table.source}, row {table.row_number(int(is_odd.argmax()))}: the row has "
                f"{amount} separators than the others, so its values may be in the wrong columns."
            )
