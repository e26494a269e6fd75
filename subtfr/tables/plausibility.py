"""Refuses numbers that cannot be a total fertility rate."""

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Sheet
from subtfr.tables.records import Series
from subtfr.tables.regional import CountryTable
from subtfr.tables.remedies import where_for_tfr

# Above any recorded population, with room for the noise of a tiny area; below any mean age.
HIGHEST_TFR = 15
_OTHER_MEASURE = "If the table has several measures, choose with --value-column or --where."


def check_values(sheet: Sheet, columns: Columns, series: list[Series]) -> None:
    wrong = [x for one in series for x in one.values() if x and not 0 <= x.value <= HIGHEST_TFR]
    if not wrong:
        return
    value, row, column = min(wrong, key=lambda record: (record.row.number, record.column))
    if value < 0:
        cause = "it is negative. Leave the cell empty if the value is missing."
    elif condition := where_for_tfr(sheet, columns):
        cause = f"the table has several measures, and TFR seems to be {condition}."
    elif value < 60:
        cause = f"it may be a mean age or a crude birth rate. {_OTHER_MEASURE}"
    else:
        cause = f"if it is per 1,000 women, give --per 1000. {_OTHER_MEASURE}"
    raise InputError(f"{sheet.place(row, column)}: {row[column]} cannot be a TFR: {cause}")


def check_level(table: CountryTable, source: str, step_is_open: bool, notes: Notes) -> None:
    highest, middle = np.nanmax(table.observed), np.nanmedian(table.observed)
    if 0 < highest < 0.4:
        raise InputError(
            f"{source}: no value for {table.country} is above {highest:g}, so these cannot be "
            f"TFR; they may be rates for one age. {_OTHER_MEASURE}"
        )
    years = table.years[np.isfinite(table.observed).any(axis=0)]
    if table.step == 1 and step_is_open and len(years) > 2 and set(np.diff(years)) == {5}:
        notes.warn(
            f"{table.country}: the years are five apart, and were read as single years. If they "
            "stand for five-year periods, give --five-year; if not, --annual."
        )
    if middle > 9:
        notes.warn(f"{table.country}: the median value is {middle:g}, too high for a TFR.")
