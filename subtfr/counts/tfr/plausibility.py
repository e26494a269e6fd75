"""Refuses numbers that cannot be a total fertility rate."""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.counts.births import WomenNeededError, women_needed
from subtfr.counts.tfr.rates import Fertility
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.advice import where_for_tfr
from subtfr.tables.layout.births import looks_like_births
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.options import TableOptions

_HIGHEST_MEAN_AGE = 60  # or crude birth rate
_LOWEST_PEAK = 0.4  # Some region in some period must have at least this TFR.
_HIGHEST_MEDIAN = 9
_OTHER_MEASURE = (
    f"If the table has several measures, choose with {flags.value_column} or {flags.where}."
)


def check_values(fertility: Fertility, options: TableOptions) -> None:
    """Refuse the first value that no TFR can have, and name its likeliest cause."""
    series = fertility.series
    records = series.records
    tfr = fertility.tfr
    is_wrong = (tfr < 0) | (tfr > HIGHEST_TFR)
    if not is_wrong.any():
        return
    first = series.first_record(is_wrong)
    value = tfr[series.row_of_record[first]]
    shown = records.text(first)
    if records["measure"][first] != Quantity.TFR:
        shown = f"the sum over the ages of {series.describe(first)}, {value:.4g},"
        cause = "check its cells"
        if fertility.women:
            cause += f" and its women in {fertility.women.source}"
        if options.decimal_mark is None:
            cause += f", and say with {flags.decimal_mark} what a number like 1.234 means"
        cause += "."
    elif value < 0:
        cause = "it is negative. Leave the cell empty if the value is missing."
    elif condition := where_for_tfr(records.layout(first)):
        cause = f"the table has several measures, and TFR seems to be {condition}."
    elif value < _HIGHEST_MEAN_AGE:
        cause = f"it may be a mean age or a crude birth rate. {_OTHER_MEASURE}"
    elif np.nanmedian(tfr) < HIGHEST_TFR:
        cause = f"its decimal mark may be missing. {_OTHER_MEASURE}"
    elif looks_like_births(records.layout(first)) and _differ_as_counts_do(tfr):
        raise WomenNeededError(f"{women_needed(series).message} {_OTHER_MEASURE}")
    else:
        cause = f"if it is per 1,000 women, give {flags.per(1000)}. {_OTHER_MEASURE}"
    raise InputError(f"{records.address(first)}: {shown} cannot be a TFR: {cause}")


def _differ_as_counts_do(values: Floats) -> bool:
    """Say whether the largest value is more than three times the lowest tenth."""
    return bool(np.nanmax(values) > 3 * np.nanquantile(values, 0.1))


def check_level(table: CountryTable, source: str, step_is_open: bool, notes: Notes) -> None:
    """Check that a country's values are about as high as TFR is, and that they are annual.

    `step_is_open` says that the user has chosen neither single years nor five-year periods.
    """
    highest = np.nanmax(table.observed)
    median = np.nanmedian(table.observed)
    if 0 < highest < _LOWEST_PEAK:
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
    if median > _HIGHEST_MEDIAN:
        notes.warn(f"{table.country}: the median value is {median:g}, too high for a TFR.")
