"""Says why each column without a role is left out, and whether it could have been data."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.survey_errors import looks_like_errors
from subtfr.tables.layout.table import USED, Column, LeftOut, Reason
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.vocabulary import ATTRIBUTES, names_tfr, speaks_of_fertility

_AGE_OF_MOTHERS = re.compile(r"(?<![0-9])[1-5][0-9]\b")
_UNCERTAINTY = re.compile("lower|upper|error|ci$|[_ ]se$")

_TEXT = Reason("they are text that is not needed")
_OTHER_MEASURE = Reason("they are numbers of another kind")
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


class _ValueRange(NamedTuple):
    """What the values that were read are like."""

    low: float  # their 5% quantile
    high: float  # their 95% quantile
    has_decimals: bool

    def fits(self, numbers: Floats) -> Bools:
        """Return, for each number, whether it could be one of the values.

        It must be within a factor of 3 of their range, and have decimals if they have.
        """
        is_near = (numbers > self.low / 3) & (numbers < self.high * 3)
        if not self.has_decimals:
            return is_near
        return np.asarray(np.where(is_near, numbers, 0) % 1 > 0)


def unused_columns(layout: Layout, *, user_chose_values: bool) -> Iterator[LeftOut]:
    """Yield the cells of the columns that are not read, and the rows of other measures."""
    table = layout.table
    if "measure" in layout.roles:
        is_read = np.any([value.rows_in(table) for value in layout.values], axis=0)
        yield LeftOut(_OTHER_MEASURE, table.rows[~is_read])

    for index in sorted(layout.error_columns):
        yield LeftOut(USED, table.rows, table.columns[index].position or 0)

    columns = _columns_without_role(layout)
    if not columns:
        return
    value_range = _value_range(layout)
    for position, column in columns:
        _refuse_second_list_of_regions(layout, column, position)
        has_digit = column.texts.has_digit[column.cells]
        if not has_digit.any():
            continue
        if looks_like_errors(column.title) and _is_mostly_empty(column):
            yield LeftOut(_OTHER_MEASURE, table.rows, position)
            continue
        is_like_a_value = value_range.fits(_leading_numbers(column))
        if _is_mostly_text(column):
            yield LeftOut(_STRAY, table.rows[is_like_a_value], position)
            yield LeftOut(_TEXT, table.rows[~is_like_a_value], position)
            continue

        is_like_values = 2 * is_like_a_value.sum() > has_digit.sum()
        may_be_another_age = layout.main_values[0].age and _AGE_OF_MOTHERS.search(column.title)
        reason = _OTHER_MEASURE
        if (is_like_values and column.key not in ATTRIBUTES) or may_be_another_age:
            reason = _why_not_read(layout, column, user_chose_values)
        yield LeftOut(reason, table.rows, position)


def _columns_without_role(layout: Layout) -> list[tuple[int, Column]]:
    """Return the unused columns with their positions in the grid, also those beyond the header."""
    table = layout.table
    grid = table.grid
    used_positions = {table.columns[index].position for index in layout.used_columns}
    columns = [
        (column.position, column)
        for column in table.columns
        if column.position is not None and column.position not in used_positions
    ]
    for position in range(table.width, grid.cells.shape[1]):
        columns.append((position, Column("", grid.texts, grid.cells[table.rows, position])))
    return columns


def _value_range(layout: Layout) -> _ValueRange:
    columns = [layout.table.columns[value.column] for value in layout.main_values]
    numbers = np.concatenate([column.numbers for column in columns])
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers):
        return _ValueRange(0, 0, has_decimals=False)
    low, high = np.quantile(numbers, [0.05, 0.95])
    return _ValueRange(low, high, has_decimals=bool(np.any(numbers % 1)))


def _is_mostly_text(column: Column) -> bool:
    """Say whether most cells are words or are empty, and the header is not a period."""
    is_marked_as_missing = column.is_missing & (column.cells > 0)
    is_numeric = np.isfinite(column.numbers) | is_marked_as_missing
    return bool(is_numeric.mean() < 0.5) and not parse_period(column.title)


def _is_mostly_empty(column: Column) -> bool:
    return bool(column.is_missing.mean() > 0.5)


def _refuse_second_list_of_regions(layout: Layout, column: Column, position: int) -> None:
    """Refuse tables that stand side by side, such as rankings, with the regions in other orders."""
    table = layout.table
    if layout.region_column is None:
        return
    regions = table.columns[layout.region_column]
    if regions.position is None or not _is_nearest_to_values(layout, position, regions.position):
        return

    shared_count = len((set(regions.labels) & set(column.labels)) - {""})
    has_most_regions = 4 * shared_count >= 3 * len(regions.labels)
    if shared_count < 2 or not (has_most_regions or column.key == regions.key):
        return
    if any(column[row] not in ("", regions[row]) for row in range(len(table.rows))):
        left, right = sorted((regions.position, position))
        raise InputError(
            f"{table.source} lists the regions twice, in the columns {left + 1} and {right + 1}, "
            "and not in the same order. Give it one column of regions, with each region's values "
            "in its own row."
        )


def _is_nearest_to_values(layout: Layout, position: int, region_position: int) -> bool:
    """Say whether some values would belong to a list of regions at this position of the grid.

    A value belongs to the nearest list on its left.
    """
    for value in layout.values:
        value_position = layout.table.columns[value.column].position
        if value_position is None or value_position <= position:
            continue
        if region_position <= position or value_position < region_position:
            return True
    return False


def _leading_numbers(column: Column) -> Floats:
    """Return the number with which each cell starts, such as the 1.52 in "1.52 (new)"."""
    numbers = column.numbers
    if np.isfinite(numbers[~column.is_missing]).all():
        return numbers
    labels, label_of_row = column.grouped
    first_words = [label.partition(" ")[0] for label in labels]
    leading = Column.from_labels("", first_words, label_of_row).numbers
    return np.where(np.isnan(numbers), leading, numbers)


def _why_not_read(layout: Layout, column: Column, user_chose_values: bool) -> Reason:
    """Return the reason for a column whose numbers look like the values."""
    first = layout.main_values[0]
    period = parse_period(column.title)
    periods_read = {
        (value.period.label, value.period.step) for value in layout.main_values if value.period
    }
    if periods_read and period is None:
        return _OTHER_PERIOD
    if periods_read and period is not None and not first.age:
        was_read = (period.label, period.step) in periods_read
        return _OTHER_MEASURE if was_read else _OTHER_PERIOD
    if first.region:
        return _NO_REGION
    if first.age:
        may_be_an_age = not column.title or _AGE_OF_MOTHERS.search(column.title)
        return _NO_AGE if may_be_an_age and not parse_age(column.title) else _OTHER_MEASURE

    title = layout.table.columns[first.column].title
    choice_is_clear = names_tfr(title) or speaks_of_fertility(title) or bool(first.label)
    if user_chose_values or (choice_is_clear and not _may_be_tfr_too(column)):
        return _OTHER_MEASURE
    return _RIVAL


def _may_be_tfr_too(column: Column) -> bool:
    """Say whether a column has no title, or is called TFR and is not a bound or an error of it."""
    may_be_tfr = names_tfr(column.title) or "tfr" in column.key or not column.title
    return may_be_tfr and not _UNCERTAINTY.search(column.title.lower())
