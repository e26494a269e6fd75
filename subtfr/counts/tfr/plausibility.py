"""Refuses numbers that cannot be a total fertility rate."""

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import WomenNeededError, women_needed
from subtfr.counts.tfr.rates import Fertility
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.advice import where_for_tfr
from subtfr.tables.layout.births import looks_like_births
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.other_kinds import HIGHEST_TFR

_OTHER_MEASURE = (
    f"If the table has several measures, choose with {flags.value_column} or {flags.where}."
)


def check_values(fertility: Fertility) -> None:
    series, records, tfr = fertility.series, fertility.series.records, fertility.tfr
    is_wrong = (tfr < 0) | (tfr > HIGHEST_TFR)
    if not is_wrong.any():
        return
    first = series.first_record(is_wrong)
    value, shown = tfr[series.row_of_record[first]], records.text(first)
    if records["measure"][first] != Quantity.TFR:
        shown = f"the sum over the ages of {series.describe(first)}, {value:.4g},"
        cause = (
            f"check its cells, and say with {flags.decimal_mark} what a number like 1.234 means."
        )
    elif value < 0:
        cause = "it is negative. Leave the cell empty if the value is missing."
    elif condition := where_for_tfr(records.layout(first)):
        cause = f"the table has several measures, and TFR seems to be {condition}."
    elif value < 60:
        cause = f"it may be a mean age or a crude birth rate. {_OTHER_MEASURE}"
    elif np.nanmedian(tfr) < HIGHEST_TFR:
        cause = f"its decimal mark may be missing. {_OTHER_MEASURE}"
    elif looks_like_births(records.layout(first)) and np.nanmax(tfr) > 3 * np.nanquantile(tfr, 0.1):
        raise WomenNeededError(f"{women_needed(series).message} {_OTHER_MEASURE}")
    else:
        cause = f"if it is per 1,000 women, give {flags.per(1000)}. {_OTHER_MEASURE}"
    raise InputError(f"{records.address(first)}: {shown} cannot be a TFR: {cause}")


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
            f"stand for five-year periods, give {flags.five_year}; if not, {flags.annual}."
        )
    if middle > 9:
        notes.warn(f"{table.country}: the median value is {middle:g}, too high for a TFR.")
