"""Keeps count of the births of a series: each is in a rate, or is left out for a stated reason."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, quoted
from subtfr.base.sums import balance_of, rounding_of
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.schedules import Schedules, counts_at_ages
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.ages import without_age

_NOTICEABLE = 0.002  # of a region's births in a year
_TOLERATED_GAP = 0.02  # between the ages and their total, as a share of it
_SUPPRESSED = 30  # So many births may be in the small cells that an office withholds.


class WomenNeededError(InputError):
    """The table has births, and no women to make rates of them."""


def women_needed(series: RegionRows, *, is_for_ages: bool = False) -> WomenNeededError:
    """Return the error for births without women, with the ways to give them.

    The file of --ages needs a column of women, since --population serves only the table.
    """
    records = series.records
    layout = records.layout(0)
    used = layout.label_columns | {value.column for value in layout.values}
    # Any other column of numbers may hold the women.
    others = [
        column.title
        for index, column in enumerate(layout.table.columns)
        if index not in used and column.title and np.isfinite(column.numbers).mean() > 0.5
    ]
    if layout.main_values[0].age:  # A measure then has a column for each age.
        names = (without_age(title) for title in others if any(map(str.isdigit, title)))
        others = list(dict.fromkeys(filter(None, names)))
    message = f"{records.source} seems to have births without women, which give no TFR. "
    if is_for_ages:
        message += "It must have rates by age, or a column of women beside its births"
    else:
        message += f"Give the population by age as {flags.population}"
    if not has_ages(series) and not is_for_ages:
        return WomenNeededError(f"{message}, and the nation's rates by age as {flags.ages}.")
    if len(others) == 1:
        message += f". If '{others[0]}' counts the women, give {flags.women_column(others[0])}"
    elif others:
        message += f", or use {flags.women_column} to choose the women among {quoted(others, 20)}"
    return WomenNeededError(f"{message}.")


def has_ages(series: RegionRows) -> bool:
    """Say whether the table has any age or age group, beside a total over all ages."""
    return any(age and not age.is_total for age in series.records.ages)


def are_births(series: RegionRows) -> bool:
    """Say whether births are the table's values, and do not only stand beside rates or TFR."""
    return series.records.layouts[0].main_values[0].measure is Quantity.BIRTHS


def with_unknown_ages_shared(series: RegionRows, notes: Notes) -> RegionRows:
    """Share the births of unknown age out over the ages, in proportion.

    births at age x = counted births at x * (1 + births of unknown age / those of known age)
    """
    ages = series.records.ages
    births = series.of(Quantity.BIRTHS)  # (row, age)
    if None not in ages or not are_births(series):
        return series
    is_unknown = np.array([age is None for age in ages])
    unknown = np.nansum(births[:, is_unknown], axis=1)
    schedules = Schedules(births, ages)
    known = schedules.weighted_sum(schedules.widths > 0)
    is_shared = (unknown > 0) & (known > 0)
    if not is_shared.any():
        return series
    factors = 1 + np.divide(unknown, known, out=np.zeros(len(known)), where=is_shared)
    births = np.where(schedules.widths > 0, births * factors[:, None], births)
    shared_cells = is_shared[:, None] & is_unknown
    births[shared_cells] = 0
    series.mark_ages(shared_cells, USED)
    message = f"Shared {counted(round(unknown.sum()), 'birth')} of unknown age out over the ages."
    if series.unknown_labels:
        message += f" The table has them under {quoted(series.unknown_labels)}."
    notes.add(message)
    return replace(series, values=series.values | {Quantity.BIRTHS: births})


def sums_over_ages(series: RegionRows) -> Floats:
    """Return each row's births at the ages that it has, or NaN if it has none."""
    schedules = Schedules(series.of(Quantity.BIRTHS), series.records.ages)
    is_counted = schedules.widths > 0
    return np.where(is_counted.any(axis=1), schedules.weighted_sum(is_counted), np.nan)


def all_births(series: RegionRows, has_all_ages: Bools | bool = True) -> Floats:
    """Return each row's total births, or else the sum over its ages if it `has_all_ages`."""
    totals = Schedules(series.of(Quantity.BIRTHS), series.records.ages).totals()
    return np.where(np.isnan(totals) & has_all_ages, sums_over_ages(series), totals)


def report_births_without_rate(
    series: RegionRows, has_rate: Bools, has_tfr: Bools, notes: Notes
) -> None:
    """Report the births that enter no rate, and ages that do not add up to their total.

    `has_rate` has the shape (row, age). A row without a TFR gets its warning elsewhere.
    """
    records = series.records
    births = series.of(Quantity.BIRTHS)
    in_rates = np.where(has_rate, np.nan_to_num(births), 0).sum(axis=1)
    at_all_ages = sums_over_ages(series)
    lost = np.where(has_tfr & (at_all_ages > in_rates + 1e-6), at_all_ages - in_rates, 0)
    if lost.any():
        is_lost = (lost > 0)[:, None] & (births > 0) & ~has_rate
        series.mark_ages(
            is_lost, Reason("no women are known at their age, or no mother is that age")
        )
        first = int(is_lost[series.row_of_record, records["age"]].argmax())
        report = notes.warn if np.any(lost > _NOTICEABLE * at_all_ages) else notes.add
        report(
            f"{counted(round(lost.sum()), 'birth')} enter no rate, because their age has no women "
            f"or lies outside 10 to 59. The first are those of {series.describe(first)} "
            f"({records.address(first)}). If a code stands for an unknown age, write 'unknown'."
        )
    _warn_unless_ages_add_up(series, has_tfr, notes)


def _warn_unless_ages_add_up(series: RegionRows, has_tfr: Bools, notes: Notes) -> None:
    """Check each row against its total, which shows an age that was lost or counted twice."""
    births = series.of(Quantity.BIRTHS)
    ages = series.records.ages
    totals = np.where(has_tfr, Schedules(births, ages).totals(), np.nan)
    if np.isnan(totals).all():
        return
    balance = balance_of(totals, counts_at_ages(births, ages).T, rounding_of(totals))
    gaps = np.abs(balance.gap)
    differs = gaps > balance.rounding_error + _TOLERATED_GAP * totals
    if gaps[differs].sum() <= _SUPPRESSED:
        return
    row = int(differs.argmax())
    others = int(differs.sum()) - 1
    first = series.first_record(np.arange(len(differs)) == row)
    message = (
        f"The births by age of {series.describe(first)} add up to "
        f"{balance.sum_of_parts[row]:,.0f}, but their total is {totals[row]:,.0f}. The TFR comes "
        "from those by age. Check that no age is missing, and that none is given twice."
    )
    if others:
        message += f" The sum also fails in {counted(others, 'other row')}."
    notes.warn(message)
