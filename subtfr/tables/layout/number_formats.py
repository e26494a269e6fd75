"""Decides for each column whether the mark in a number such as 1.234 is decimal.

The evidence counts in this order: the column's cells, --decimal-mark or the file's format, the
other columns of the same measure, and the rest of the table.

A column's decimal mark is "." or ",". It is empty if either will do, and None if it stays in doubt.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.tables.layout.layout import Quantity, ValueColumn
from subtfr.tables.layout.table import Table
from subtfr.tables.options import TableOptions
from subtfr.tables.text.numbers import OTHER_MARK

HIGHEST_RATE_PER_THOUSAND = 600
_MARK_OF_SEPARATOR = {";": ",", ",": "."}
_MANY_NUMBERS = 12  # Among so many decimals, some would have fewer than three digits.


@dataclass(frozen=True)
class _Marks:
    """The marks that some cells show."""

    decimal: set[str]  # marks that are surely decimal, as in 1.25
    in_doubt: set[str]  # marks that may also separate thousands, as in 1.250
    whole_numbers: Floats  # the distinct numbers that have no mark
    distinct_count: int  # of all numbers

    @property
    def has_whole_numbers(self) -> bool:
        return len(self.whole_numbers) > 0


def with_number_formats(
    table: Table, values: Sequence[ValueColumn], options: TableOptions, notes: Notes
) -> list[ValueColumn]:
    """Return the columns with their decimal marks. An optional one in doubt is dropped."""
    decided: list[ValueColumn] = []
    for measure in sorted({value.measure for value in values}):  # Births come before women.
        columns = [value for value in values if value.measure == measure]
        decided += _formats_of_measure(table, columns, decided, options, notes)
    return sorted(decided, key=lambda value: value.column)


def _formats_of_measure(
    table: Table,
    values: list[ValueColumn],
    decided: Sequence[ValueColumn],
    options: TableOptions,
    notes: Notes,
) -> list[ValueColumn]:
    """Return the columns of one measure with their marks. `decided` are those of other measures."""
    measure = values[0].measure
    if measure is Quantity.TFR and (options.per or 1) < 100:
        return values  # No TFR has thousands.
    pooled = _marks_in(table, np.concatenate([_cells(table, value) for value in values]))
    if not pooled.in_doubt or not _may_have_thousands(measure, pooled, options):
        return values

    common_mark = _common_mark(table, measure, pooled, decided)
    stated_mark = options.decimal_mark or table.grid.declared.decimal_mark
    marks = [_column_mark(table, value, stated_mark, common_mark) for value in values]

    # A program may have taken a thousands mark for a decimal point, and stored that.
    is_suspect = pooled.in_doubt == {"."} and pooled.has_whole_numbers and not pooled.decimal
    if is_suspect and "." in marks and not stated_mark:
        doubt = _doubt_in_words(table, values[marks.index(".")])
        notes.warn(f"{doubt} It was read as having decimals.")

    if None in marks:
        doubt = _doubt_in_words(table, values[marks.index(None)])
        if values[0].is_optional:
            notes.warn(f"Left out a column of counts. {doubt}")
            return []
        if pooled.has_whole_numbers or pooled.decimal or len(pooled.in_doubt) > 1:
            raise InputError(doubt)
        # All cells are alike, so either reading gives the same shares.
        (only_mark,) = pooled.in_doubt
        marks = [only_mark] * len(values)
    return [
        replace(value, decimal_mark=mark or "") for value, mark in zip(values, marks, strict=True)
    ]


def _cells(table: Table, value: ValueColumn) -> Ints:
    """Return a column's cells, with empty ones in the rows of other measures."""
    return np.where(value.rows_in(table), table.columns[value.column].cells, 0)


def _marks_in(table: Table, cells: Ints) -> _Marks:
    """Return the marks that the numbers among these cells show."""
    texts = table.grid.texts
    distinct = np.unique(cells)
    distinct = distinct[~np.isnan(texts.numbers[distinct])]
    marks = texts.decimal_marks[distinct]
    is_in_doubt = texts.mark_is_in_doubt[distinct]
    return _Marks(
        decimal=set(np.unique(marks[~is_in_doubt]).tolist()) - {""},
        in_doubt=set(np.unique(marks[is_in_doubt]).tolist()) - {""},
        whole_numbers=texts.numbers[distinct[marks == ""]],
        distinct_count=len(distinct),
    )


def _may_have_thousands(measure: Quantity, marks: _Marks, options: TableOptions) -> bool:
    """Say whether the values can reach 1,000. Rates can only if they are per more women."""
    if measure is not Quantity.RATE:
        return True
    largest_whole = marks.whole_numbers.max(initial=0)
    return (options.per or 0) > 1000 or bool(largest_whole > HIGHEST_RATE_PER_THOUSAND)


def _column_mark(
    table: Table, value: ValueColumn, stated_mark: str, common_mark: str | None
) -> str | None:
    """Return one column's decimal mark. Refuse a stated mark that its cells contradict."""
    marks = _marks_in(table, _cells(table, value))
    if not marks.in_doubt:
        return ""
    if len(marks.decimal) == 1:
        (shown_mark,) = marks.decimal
        if stated_mark and shown_mark != stated_mark and not value.is_optional:
            raise InputError(
                f"{flags.decimal_mark(stated_mark)} does not fit the column "
                f"'{table.title(value.column)}' of {table.source}, where some numbers have the "
                f"decimal mark '{shown_mark}'."
            )
        return shown_mark
    if stated_mark:
        return stated_mark
    if marks.decimal:  # The column uses both marks for decimals.
        return None
    return common_mark


def _common_mark(
    table: Table, measure: Quantity, pooled: _Marks, decided: Sequence[ValueColumn]
) -> str | None:
    """Return the decimal mark for those columns of a measure whose cells do not show it.

    `pooled` are the marks in all columns of that measure.
    """
    if len(pooled.decimal) == 1:
        (shown_mark,) = pooled.decimal
        return shown_mark
    if pooled.decimal or len(pooled.in_doubt) > 1:
        return None

    # One mark is in doubt. If it separates the thousands, the decimal mark is the other one.
    (mark,) = pooled.in_doubt
    other_mark = OTHER_MARK[mark]
    if measure is Quantity.TFR:  # It is per 1,000 women, or it would not be in doubt.
        return other_mark
    marks_elsewhere = _decimal_marks_elsewhere(table, decided)
    if marks_elsewhere == {other_mark}:
        return other_mark
    if mark == "." and table.grid.declared.stores_numbers:
        return mark
    if marks_elsewhere:
        # Whole numbers beside nothing but three decimals are too odd to be trusted.
        return None if pooled.has_whole_numbers else mark
    return other_mark if _are_likely_thousands(measure, mark, pooled, decided) else None


def _decimal_marks_elsewhere(table: Table, decided: Sequence[ValueColumn]) -> set[str]:
    """Return the decimal marks that any cell shows, or other measures have, or the separator has.

    A file with semicolons usually has decimal commas, and one with commas has decimal points.
    """
    in_cells = _marks_in(table, table.grid.cells[table.rows]).decimal
    of_other_measures = {value.decimal_mark for value in decided} - {""}
    by_separator = {_MARK_OF_SEPARATOR.get(table.grid.declared.separator, "")} - {""}
    return in_cells or of_other_measures or by_separator


def _are_likely_thousands(
    measure: Quantity, mark: str, pooled: _Marks, decided: Sequence[ValueColumn]
) -> bool:
    """Say whether the mark separates thousands, where nothing in the table shows a decimal mark."""
    if measure is Quantity.BIRTHS:
        return True
    has_births = any(value.measure is Quantity.BIRTHS for value in decided)
    if has_births and not pooled.has_whole_numbers:  # The women must be more than their births.
        return True
    return mark == "," and (pooled.distinct_count > _MANY_NUMBERS or not pooled.has_whole_numbers)


def _doubt_in_words(table: Table, value: ValueColumn) -> str:
    """Return a message that shows the first number in doubt, and says how to settle it."""
    is_in_doubt = table.grid.texts.mark_is_in_doubt[_cells(table, value)]
    row = int(is_in_doubt.argmax())
    cell = table.columns[value.column][row]
    mark = "," if "," in cell else "."
    return (
        f"{table.address(row, value.column)}: it is not clear whether {cell} has decimals or "
        f"thousands. For thousands, give {flags.decimal_mark(OTHER_MARK[mark])}, and for decimals "
        f"{flags.decimal_mark(mark)}."
    )
