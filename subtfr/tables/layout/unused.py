"""Says why each column without a role is left out, and whether it could have been data."""

import re
from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import Column, LeftOut, Reason
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.vocabulary import ATTRIBUTES, names_tfr, speaks_of_fertility

_TEXT, _OTHER_MEASURE = (
    Reason("they are text that is not needed"),
    Reason("they are numbers of another kind"),
)
_STRAY = Reason(
    "they stand among text, or in a column that is otherwise empty",
    "If they are values, move them to their own column.",
)
_OTHER_PERIOD = Reason(
    "their header is no period of the measure that was read",
    "If they are values of that measure, give them a header like the others.",
)
_NO_REGION = Reason("their header does not seem to name a region", "If it does, rename it.")
_NO_AGE = Reason("their header is not known as an age", "If it is one, write it as 45-49 or 45+.")
_RIVAL = Reason(
    "another column was taken for the values",
    f"Say which column is right with {flags.value_column}.",
)


def unused_columns(layout: Layout, *, is_stated: bool) -> Iterator[LeftOut]:
    """`is_stated` says whether the user chose the measure."""
    table, main = layout.table, layout.main_values
    used = layout.label_columns | {value.column for value in layout.values}
    if "measure" in layout.roles:
        is_read = np.any([value.rows_in(table) for value in layout.values], axis=0)
        yield LeftOut(_OTHER_MEASURE, table.rows[~is_read])
    positions = {None} | {table.columns[index].position for index in used}
    columns = [c for c in table.columns if c.position not in positions]
    beyond = range(table.width, table.grid.cells.shape[1])
    columns += [Column("", table.grid.texts, table.grid.cells[table.rows, c], c) for c in beyond]
    if not columns:
        return
    values = np.concatenate([table.columns[value.column].numbers for value in main])
    values = values[np.isfinite(values)]
    low, high = np.quantile(values, [0.05, 0.95]) if len(values) else (0, 0)
    has_decimals = bool(np.any(values % 1))
    for column in columns:
        _refuse_second_list_of_regions(layout, column)
        has_digit = column.texts.has_digit[column.cells]
        if column.position is None or not has_digit.any():
            continue
        numbers = _leading_numbers(column)
        is_alike = _is_alike(numbers, low, high, has_decimals)
        is_numeric = np.isfinite(column.numbers) | (column.is_missing & (column.cells > 0))
        if is_numeric.mean() < 0.5 and not parse_period(column.title):
            yield LeftOut(_STRAY, table.rows[is_alike], column.position)
            yield LeftOut(_TEXT, table.rows[~is_alike], column.position)
        else:
            could_be_data = 2 * is_alike.sum() > has_digit.sum() and column.key not in ATTRIBUTES
            could_be_data |= bool(
                main[0].age and re.search(r"(?<![0-9])[1-5][0-9]\b", column.title)
            )
            reason = _why_not_read(layout, column, is_stated) if could_be_data else _OTHER_MEASURE
            yield LeftOut(reason, table.rows, column.position)


def _refuse_second_list_of_regions(layout: Layout, column: Column) -> None:
    """Tables that stand side by side, such as rankings, list the regions in orders of their own."""
    table, index = layout.table, layout.roles.get("name", layout.roles.get("code"))
    if index is None or column.position is None or (own := table.columns[index]).position is None:
        return
    values = (table.columns[value.column].position for value in layout.values)
    first, second = sorted((own.position, column.position))
    # A value belongs to the nearest list on its left.
    if not any(
        x is not None and (x > second if first == own.position else first < x < second)
        for x in values
    ):
        return
    shared = len({*own.labels} & {*column.labels} - {""})
    if shared < 2 or (4 * shared < 3 * len(own.labels) and column.key != own.key):
        return
    if any(column[row] not in ("", own[row]) for row in range(len(table.rows))):
        raise InputError(
            f"{table.source} lists the regions twice, in the columns {first + 1} and {second + 1}, "
            "and not in the same order. Give it one column of regions, with each region's values "
            "in its own row."
        )


def _leading_numbers(column: Column) -> Floats:
    """Also the 1.52 in "1.52 (new)"."""
    labels, indices = column.grouped
    if np.isfinite(column.numbers[~column.is_missing]).all():
        return column.numbers
    first_words = Column.of_labels("", [label.partition(" ")[0] for label in labels], indices)
    return np.where(np.isnan(column.numbers), first_words.numbers, column.numbers)


def _is_alike(numbers: Floats, low: float, high: float, has_decimals: bool) -> Bools:
    """For each number, whether it could be one of the values."""
    is_near = (numbers > low / 3) & (numbers < high * 3)
    return np.asarray(is_near & ((np.where(is_near, numbers, 0) % 1 > 0) | (not has_decimals)))


def _why_not_read(layout: Layout, column: Column, is_stated: bool) -> Reason:
    main, period = layout.main_values, parse_period(column.title)
    periods = {(value.period.label, value.period.step) for value in main if value.period}
    if periods and not (main[0].age and period):
        is_new = period is None or (period.label, period.step) not in periods
        return _OTHER_PERIOD if is_new else _OTHER_MEASURE
    if main[0].region:
        return _NO_REGION
    if main[0].age:
        may_be_age = re.search(r"(?<![0-9])[1-5][0-9]\b|^$", column.title)
        return _NO_AGE if may_be_age and not parse_age(column.title) else _OTHER_MEASURE
    title = layout.table.columns[main[0].column].title
    is_clear = names_tfr(title) or speaks_of_fertility(title) or bool(main[0].label)
    is_namesake = names_tfr(column.title) or "tfr" in column.key or not column.title
    is_namesake = is_namesake and not re.search(
        "lower|upper|error|ci$|[_ ]se$", column.title.lower()
    )
    return _RIVAL if not is_stated and (is_namesake or not is_clear) else _OTHER_MEASURE
