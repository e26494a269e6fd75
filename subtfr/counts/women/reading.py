"""Reads a file of women by region, age and year."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, Note, Notes, announce, collected, flags
from subtfr.base.options.declaring import Input
from subtfr.counts.people import close_counts, read_counts
from subtfr.counts.units import with_units
from subtfr.counts.women.checks import warn_of_unstated_sex, warn_unless_women
from subtfr.counts.women.file import Dating, WomenFile
from subtfr.observed.by_age import BY_AGE, FERTILE_AGES, ByAge
from subtfr.observed.population import NEEDED_AGES, Population
from subtfr.observed.timing import END, MIDDLE, START
from subtfr.tables.layout.layout import Quantity, TableKind
from subtfr.tables.layout.people import days_of_counts
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.options import UnreadTable, opened
from subtfr.tables.text.ages import OLDEST, Age

_DAYS = {"start": START, "middle": MIDDLE, "end": END}
_IN_WORDS = {START: "at the start", MIDDLE: "in the middle", END: "at the end"}
_OTHER_YEARS = 0  # the key of the day for the years that have none of their own


def open_women(given: Input, option_name: str) -> WomenFile:
    """Read the file that was given as "population" or as "women". Its notes are kept for later."""
    with collected() as notes, opened(given, option_name) as unread:
        file = _read(unread, given.options.get("date"), getattr(flags, option_name))
    return replace(file, notes=notes)


def _read(unread: UnreadTable, date: str | None, option: Mention) -> WomenFile:
    """Read the women of every place, and find their unit and the days of their counts."""
    notes = Notes()
    places, series = read_counts(unread, TableKind.WOMEN, notes)
    records = series.records
    step = int(series.steps.max(initial=1))
    table = ByAge(step, _rows(series))
    table.data["women"] *= unread.options.per or 1
    notes_for_births = Notes()  # They matter only if births are made from these women.
    whose = f"{Path(records.source).name}'s"
    table = with_units(table, records.name_of(Quantity.WOMEN), whose, notes_for_births)
    warn_unless_women(records, notes)
    if option == flags.population:  # The name of the other option says that they are women.
        warn_of_unstated_sex(records, notes)
    close_counts(series, notes)

    days, dating = _days(series, date)
    all_years = range(series.periods.max() + 1)
    day_of_year = np.array([days.get(year, days[_OTHER_YEARS]) for year in all_years])
    day_of_row = day_of_year[table.data["period"]]
    population = replace(
        Population.of_rows(records.source, table, len(places), day_of_row),
        option=option,
        unit_is_known=unread.options.per is not None,
        notes=tuple(notes_for_births),
    )
    return WomenFile(places, population, dating=dating)


def _is_open(age: Age | None) -> bool:
    """Say whether this is a group like "45 and over" or "0-19", with far too many women."""
    if age is None:
        return False
    return age.last == OLDEST or (age.first == 0 and age.last >= 9)


def _rows(series: RegionRows) -> np.ndarray:
    """Return the women as `BY_AGE`, without the open groups."""
    records = series.records
    women = series.of(Quantity.WOMEN)  # (row, age)
    is_open = [_is_open(age) for age in records.ages]
    schedules = Schedules(np.where(is_open, np.nan, women), records.ages)
    if not series.periods.all():
        raise InputError(
            f"{records.source} does not say in which year its women were counted. If it is of one "
            f"year, give that as {flags.year}. If a column has the years, name it with "
            f"{flags.year_column}."
        )
    if not schedules.covers(NEEDED_AGES).any():
        raise InputError(
            f"{records.source} must have the women of each region by year and by age, at least "
            "for the ages 15 to 44. Open groups, such as 0-19 or 40 and over, cannot serve."
        )
    if len(np.unique(series.steps)) > 1:
        raise InputError(f"{records.source} has both single years and periods. Keep one kind.")
    is_wrong = np.asarray(((women < 0) | np.isinf(women)).any(axis=1))
    if is_wrong.any():
        address = records.address(series.first_record(is_wrong))
        raise InputError(f"{address}: women cannot be negative.")
    if not np.any(schedules.values[schedules.is_fertile] > 0):
        raise InputError(
            f"{records.source} has only zeros for the women at the mothers' ages. Check that it is "
            "the right file, and the right column of it."
        )

    is_used = (schedules.widths > 0) & (schedules.first_ages < FERTILE_AGES.stop)
    rows, ages = np.nonzero(is_used)
    data = np.zeros(len(rows), BY_AGE)
    data["region"] = series.units[rows]
    data["period"] = series.periods[rows]
    data["age"] = schedules.first_ages[rows, ages]
    data["age_width"] = schedules.widths[rows, ages]
    data["rate"] = np.nan
    data["births"] = np.nan
    data["women"] = women[rows, ages]
    series.mark_ages(~is_used, Reason("they overlap other ages, or are of an open or old group"))
    series.mark(rows, USED)
    return data


def _days(series: RegionRows, date: str | None) -> tuple[dict[int, float], Dating]:
    """Return the day of the count in each year, and what those days are measured in."""
    layouts = series.records.layouts
    if series.steps.max(initial=1) == 5:
        return {_OTHER_YEARS: MIDDLE}, Dating.PERIOD_OF_BIRTHS
    if layouts[0].table.counts_end_periods and date in (None, "end"):
        return {_OTHER_YEARS: END}, Dating.PERIOD_OF_BIRTHS
    if date is not None:
        return {_OTHER_YEARS: _DAYS[date]}, Dating.YEAR_OF_BIRTHS
    years = np.unique(series.periods).tolist()
    days: dict[int, float] = {}
    for layout in layouts:
        days |= days_of_counts(layout, years)
    if not days:
        return {_OTHER_YEARS: MIDDLE}, Dating.UNKNOWN
    name = Path(series.records.source).name
    latest = days[max(days)]
    when = _IN_WORDS.get(latest, f"after {12 * latest:.0f} months")
    announce([Note(f"By its headers, the women of {name} were counted {when} of each year.")])
    return {_OTHER_YEARS: latest} | days, Dating.CALENDAR
