"""Gives a TFR to the latest years, if they have only their total births so far.

Offices publish a year's total before the ages of its mothers. That total is shared out as the
region's last rates by age would share it, which is indirect standardisation:

    births at age x = total * (last rate at x * women at x) / (sum over x of the same)
"""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.notes import Note, NoteKind, Notes, listing
from subtfr.base.periods import period_name
from subtfr.counts.births import are_births
from subtfr.observed.by_age import MAIN_AGES
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows

_LONGEST_WAIT = 5  # years since the last ages


def with_latest_totals_shared(series: RegionRows, notes: Notes) -> tuple[RegionRows, Bools]:
    """Return the series, and which of its rows now have estimated births by age."""
    is_estimated = np.zeros(len(series.units), np.bool_)
    if not are_births(series) or Quantity.WOMEN not in series.values:
        return series, is_estimated
    # These have the shape (row, age).
    births = series.of(Quantity.BIRTHS)
    women = series.of(Quantity.WOMEN)
    ages = series.records.ages
    counted = Schedules(births, ages)
    has_only_total = np.isfinite(counted.totals()) & ~(counted.widths > 0).any(axis=1)
    if not has_only_total.any():
        return series, is_estimated
    rates = Schedules(births / np.where(women > 0, women, np.nan), ages)

    rows = np.flatnonzero(has_only_total)
    with_ages = np.flatnonzero(rates.covers(MAIN_AGES))
    last_with_ages = np.full(series.units.max() + 1, -1)  # by region
    np.maximum.at(last_with_ages, series.units[with_ages], with_ages)
    patterns = last_with_ages[series.units[rows]]  # the row that lends its rates, or -1
    wait = series.periods[rows] - series.periods[patterns]
    is_recent = (patterns >= 0) & (wait > 0) & (wait <= _LONGEST_WAIT)
    rows = rows[is_recent]
    patterns = patterns[is_recent]

    has_rate = rates.is_fertile[patterns]
    expected = np.where(has_rate, rates.values[patterns] * women[rows], 0)
    all_expected = expected.sum(axis=1)
    is_known = all_expected > 0  # It is NaN where some age has no women.
    if not is_known.any():
        return series, is_estimated
    rows = rows[is_known]
    shares = expected[is_known] / all_expected[is_known, None]
    shared_births = shares * counted.totals()[rows, None]
    births = births.copy()
    births[rows] = np.where(has_rate[is_known], shared_births, births[rows])
    is_estimated[rows] = True
    _say_which(series, is_estimated, notes)
    return replace(series, values=series.values | {Quantity.BIRTHS: births}), is_estimated


def _say_which(series: RegionRows, is_estimated: Bools, notes: Notes) -> None:
    """Name the periods with an estimated TFR, and their regions unless those are all."""
    periods = np.unique([series.periods[is_estimated], series.steps[is_estimated]], axis=1)
    which = listing(period_name(period, step) for period, step in periods.T.tolist())
    if not is_estimated[np.isin(series.periods, periods[0])].all():
        units = np.unique(series.units[is_estimated]).tolist()
        which += f" in {listing(map(series.name_of, units))}"
    message = (
        f"The TFR of {which} is indirect. The table has only the total births there, so the "
        "mothers' ages are taken from the region's last year with ages."
    )
    notes.append(Note(message, NoteKind.CAUTION))
