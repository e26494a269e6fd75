"""Decides for each column whether the mark in a number such as 1.234 is decimal.

The signs are heard in this order: the column's own cells, --decimal-mark or the file's format, the
other columns of the same measure, and the rest of the table.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.tables.layout.layout import Quantity, ValueColumn
from subtfr.tables.layout.table import Table
from subtfr.tables.options import TableOptions
from subtfr.tables.text.numbers import OTHER_MARK

_MARK_OF_SEPARATOR = {";": ",", ",": "."}
_HIGHEST_RATE_PER_THOUSAND = 600
_MANY = 12  # Among so many decimals, some would have fewer than three digits.


@dataclass(frozen=True)
class _Marks:
    """What some cells show."""

    decimal: set[str]  # marks that are surely decimal
    in_doubt: set[str]
    wholes: np.ndarray  # the distinct numbers that have no mark
    distinct: int


def _cells(table: Table, value: ValueColumn) -> np.ndarray:
    return np.where(value.rows_in(table), table.columns[value.column].cells, 0)


def _marks(table: Table, cells: np.ndarray) -> _Marks:
    texts, distinct = table.grid.texts, np.unique(cells)
    distinct = distinct[~np.isnan(texts.numbers[distinct])]
    marks, in_doubt = texts.decimal_marks[distinct], texts.mark_is_in_doubt[distinct]
    sure, doubtful = (set(np.unique(marks[own]).tolist()) - {""} for own in (~in_doubt, in_doubt))
    return _Marks(sure, doubtful, texts.numbers[distinct[marks == ""]], len(distinct))


def with_number_formats(
    table: Table, values: Sequence[ValueColumn], options: TableOptions, notes: Notes
) -> list[ValueColumn]:
    """An optional column whose format stays in doubt is dropped."""
    decided: list[ValueColumn] = []
    for measure in sorted({value.measure for value in values}):  # Births come before women.
        own = [value for value in values if value.measure == measure]
        if measure is Quantity.TFR and (options.per or 1) < 100:
            decided += own  # No TFR has thousands.
            continue
        pooled = _marks(table, np.concatenate([_cells(table, value) for value in own]))
        if not pooled.in_doubt or not _may_have_thousands(measure, pooled, options):
            decided += own
            continue
        common = _common_mark(table, measure, pooled, decided)
        stated = options.decimal_mark or table.grid.declared.decimal_mark
        marks = [_column_mark(table, value, stated, common) for value in own]
        is_odd = pooled.in_doubt == {"."} and len(pooled.wholes) and not pooled.decimal
        if is_odd and "." in marks and not stated:
            # A program may have taken a thousands mark for a decimal point, and stored that.
            notes.warn(f"{_doubt(table, own[marks.index('.')])} It was read as having decimals.")
        if None in marks and not own[0].is_optional:
            if len(pooled.wholes) or pooled.decimal or len(pooled.in_doubt) > 1:
                raise InputError(_doubt(table, own[marks.index(None)]))
            # All cells are alike, so either reading gives the same shares.
            marks = [min(pooled.in_doubt)] * len(own)
        if None in marks:
            notes.warn(f"Left out a column of counts. {_doubt(table, own[marks.index(None)])}")
        else:
            decided += [replace(v, decimal_mark=m or "") for v, m in zip(own, marks, strict=True)]
    return sorted(decided, key=lambda value: value.column)


def _may_have_thousands(measure: Quantity, marks: _Marks, options: TableOptions) -> bool:
    if measure is not Quantity.RATE:
        return True
    return (options.per or 0) > 1000 or marks.wholes.max(initial=0) > _HIGHEST_RATE_PER_THOUSAND


def _column_mark(table: Table, value: ValueColumn, stated: str, common: str | None) -> str | None:
    """None where it stays in doubt."""
    own = _marks(table, _cells(table, value))
    if not own.in_doubt:
        return ""
    if stated and own.decimal == {OTHER_MARK[stated]} and not value.is_optional:
        raise InputError(
            f"{flags.decimal_mark(stated)} does not fit the column '{table.title(value.column)}' "
            f"of {table.source}, where some numbers have the decimal mark '{OTHER_MARK[stated]}'."
        )
    if len(own.decimal) == 1:
        return min(own.decimal)
    return stated or (None if own.decimal else common)


def _common_mark(
    table: Table, measure: Quantity, pooled: _Marks, decided: Sequence[ValueColumn]
) -> str | None:
    """The decimal mark for those columns of a measure whose own cells do not show it."""
    if pooled.decimal or len(pooled.in_doubt) > 1:
        return min(pooled.decimal) if len(pooled.decimal) == 1 else None
    (mark,) = pooled.in_doubt
    if measure is Quantity.TFR:  # per 1,000 women
        return OTHER_MARK[mark]
    shown = _marks(table, table.grid.cells[table.rows]).decimal
    shown = shown or {value.decimal_mark for value in decided} - {""}
    shown = shown or {_MARK_OF_SEPARATOR.get(table.grid.declared.separator, "")} - {""}
    if shown == {OTHER_MARK[mark]}:
        return OTHER_MARK[mark]
    if mark == "." and table.grid.declared.stores_numbers:
        return mark
    if shown:  # Whole numbers beside nothing but three decimals are too odd to be trusted.
        return None if len(pooled.wholes) else mark
    has_births = measure is Quantity.BIRTHS or any(v.measure is Quantity.BIRTHS for v in decided)
    is_large = measure is Quantity.BIRTHS or (has_births and not len(pooled.wholes))
    if is_large or (mark == "," and (pooled.distinct > _MANY or not len(pooled.wholes))):
        return OTHER_MARK[mark]
    return None


def _doubt(table: Table, value: ValueColumn) -> str:
    row = int(table.grid.texts.mark_is_in_doubt[_cells(table, value)].argmax())
    cell = table.columns[value.column][row]
    mark = "," if "," in cell else "."
    return (
        f"{table.address(row, value.column)}: it is not clear whether {cell} has decimals or "
        f"thousands. For thousands, give {flags.decimal_mark(OTHER_MARK[mark])}, and for decimals "
        f"{flags.decimal_mark(mark)}."
    )
