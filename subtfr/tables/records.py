"""Reads the values of one region, and refuses what cannot be read in just one way."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from subtfr.base.errors import InputError
from subtfr.base.periods import period_name
from subtfr.tables.cells import Period, is_missing, parse_period_cell
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.period_columns import UNUSABLE_SPAN
from subtfr.tables.regions import RegionRows
from subtfr.tables.remedies import remedy_for_twins

TIMELESS = Period(0, 1)


class Record(NamedTuple):
    value: float
    row: Row
    column: int


# By step and label. A value that is listed as missing is None.
Series = dict[tuple[int, int], Record | None]


def read_series(
    sheet: Sheet, columns: Columns, group: RegionRows, parse: Callable[[str], float | None]
) -> Series:
    series: Series = {}
    for row, column, period in cells_of(sheet, columns, group.rows):
        when, value = (period.step, period.label), parse(row[column])
        if value is None:
            number_in(sheet, row, column, parse)
        record = None if value is None else Record(value, row, column)
        earlier = series.get(when)
        if earlier and record and earlier.value != record.value:
            raise given_twice(sheet, columns, group.region.name, period, earlier, record)
        series[when] = earlier or record
    return series


def number_in(
    sheet: Sheet, row: Row, column: int, parse: Callable[[str], float | None]
) -> float | None:
    value = parse(row[column])
    if value is None and not is_missing(row[column]):
        raise InputError(
            f"{sheet.place(row, column)}: '{row[column][:60]}' is not a number. Correct it, or "
            "leave it empty if it is missing."
        )
    return value


def cells_of(sheet: Sheet, columns: Columns, rows: list[Row]) -> Iterator[tuple[Row, int, Period]]:
    for row in rows:
        own_period = (
            TIMELESS if columns.year is None else _period(sheet, columns, row, columns.year)
        )
        if own_period:
            for column, period in columns.values.items():
                yield row, column, period or own_period


def _period(sheet: Sheet, columns: Columns, row: Row, column: int) -> Period | None:
    period = parse_period_cell(row[column])
    if period and period.step:
        return period
    if all(is_missing(row[value]) for value in columns.values):
        return None
    raise InputError(f"{sheet.place(row, column)}: '{row[column][:60]}' {UNUSABLE_SPAN}.")


def given_twice(
    sheet: Sheet, columns: Columns, region: str, period: Period, first: Record, second: Record
) -> InputError:
    when = f" in {period_name(period.label, period.step)}" if period.label else ""
    remedy = remedy_for_twins(sheet, columns, first.row, second.row)
    return InputError(
        f"{sheet.place(second.row, second.column)}: {region}{when} is given twice, as "
        f"{second.value:g} here and as {first.value:g} in row {first.row.number}. {remedy}"
    )
