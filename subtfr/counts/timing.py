"""Finds the interval that a table's births cover, and checks that the women were counted in it."""

import calendar
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags
from subtfr.counts.births import WomenNeededError
from subtfr.observed.by_age import MAIN_AGES
from subtfr.observed.population import HALF_A_YEAR, Population
from subtfr.observed.timing import END, MIDDLE, Timing
from subtfr.tables.records.records import Records
from subtfr.tables.text.days import says_births_of_a_mean_year, says_financial_year, year_end_in
from subtfr.tables.text.periods import five_year_span

_LONGEST_GAP = 5  # years between two counts


def timing_of(records: Records, step: int, age_reached: bool) -> Timing:
    """Read the interval of the births from the table's title and from its periods."""
    layout = records.layouts[0]
    year_end = _stated_year_end(records) or END
    end = year_end
    first, last = 1, 5  # the usual form of a period, as in 2011-2015
    if step == 5:
        spans = filter(None, map(five_year_span, layout.period_texts))
        first, last = next(spans, (first, last))
    if last - first == 5 and year_end == END:
        end = MIDDLE  # 2015-2020 names six years, so it runs from July to July.
    elif last % 5 == 4:
        end = year_end - 1  # The results call 2015-2019 by the name 2015-2020.
    ends_within_a_year = end % 1 != 0
    if age_reached and ends_within_a_year:
        remedy = f"Leave out {flags.age_reached}."
        if year_end == END:
            remedy = f"If they are calendar years, write {first + 1}-{last} for {first}-{last}."
        raise InputError(
            f"{flags.age_reached} is the age reached in a calendar year, but the periods of "
            f"{records.source} end in {_month(end)}. {remedy}"
        )
    return Timing(end, year_end, age_reached)


def _titles(records: Records) -> list[str]:
    """Return the texts that speak of all the table's years."""
    layout = records.layouts[0]
    table = layout.table
    titles = [table.caption, *(column.labels[0] for column in table.columns if column.is_constant)]
    if "year" in layout.roles:
        titles.append(table.title(layout.roles["year"]))
        titles += {table.title(value.column) for value in layout.main_values}
    return titles


def _stated_year_end(records: Records) -> float | None:
    """Return the day on which the table says that its years end, as a part of the calendar year.

    The periods' labels count only if they all agree.
    """
    layout = records.layouts[0]
    if "year" in layout.roles:
        labels = layout.table.columns[layout.roles["year"]].labels
    else:
        labels = layout.period_texts
    ends = [year_end_in(title) for title in _titles(records)]
    ends_of_labels = {year_end_in(label) for label in labels if label}
    if len(ends_of_labels) == 1:
        ends += ends_of_labels
    return next(filter(None, ends), None)


def has_births_of_a_mean_year(records: Records) -> bool:
    """Say whether the table's titles say that a period has the mean births of its years."""
    return any(map(says_births_of_a_mean_year, _titles(records)))


def _month(end: float) -> str:
    """Name the month that ends when this part of the year has passed."""
    return calendar.month_name[round(12 * end)]


def warn_of_financial_years(records: Records, notes: Notes) -> None:
    """Warn if the years may be no calendar years, and the table does not say when they end."""
    name = Path(records.source).name
    if any(map(says_financial_year, _titles(records))) and not _stated_year_end(records):
        notes.warn(
            f"{name} speaks of financial years or the like, but does not say when they end. They "
            "get the women of calendar years. Write a title such as 'Year ended 30 June' above the "
            "header, and name each year by that in which it ends."
        )


def describe_interval(timing: Timing, source: str, notes: Notes) -> None:
    """Say which women the births get, where the labels of the results do not show it."""
    if timing.year_end != END:
        message = (
            f"The years of {Path(source).name} end in {_month(timing.year_end)}, as it says. Each "
            "is taken to be named by the year in which it ends, and gets the women of those twelve "
            "months."
        )
        notes.append(Note(message, NoteKind.CAUTION))
    if timing.end < timing.year_end - MIDDLE:
        notes.add(
            "Periods such as 2015-2019 get the women of those years, and end a year later in the "
            "results."
        )


def check_years(women: Population, years: Ints, step: int, are_needed: bool, notes: Notes) -> None:
    """Say which years' women are not just the mean of the counts at their two ends.

    If the women `are_needed` for TFR, a file that has none of these years is refused.
    """
    name = Path(women.source).name
    middles = years + women.timing.middle
    # By so many years, each period's outermost year lies before the first count or after the last.
    beyond = np.maximum(women.times[0] - middles, middles - women.times[-1]) + step // 2
    if np.all(beyond > HALF_A_YEAR) and are_needed:
        raise WomenNeededError(
            f"{women.source} has the women of {women.years[0]} to {women.years[-1]}, and the "
            f"births are those of {years[0]} to {years[-1]}. Add the women of those years to it."
        )
    for year in years[(beyond > 0) & (beyond <= HALF_A_YEAR)]:
        notes.add(f"{name} has a count at only one end of {year}, which stands for that year.")

    first_start = middles[0] - HALF_A_YEAR
    last_end = middles[-1] + HALF_A_YEAR
    is_used = (women.times[1:] > first_start) & (women.times[:-1] < last_end)
    longest = np.diff(women.times)[is_used].max(initial=0)
    is_known = np.isfinite(women.women[..., np.isin(women.ages.first, MAIN_AGES)])
    # An age has a hole if its run of known counts begins more than once.
    begins = np.diff(is_known.astype(np.int8), axis=1, prepend=0) > 0  # (region, time, age)
    has_holes = np.any(begins.sum(axis=1) > 1)
    if longest > step + HALF_A_YEAR or has_holes:
        report = notes.warn if longest > _LONGEST_GAP else notes.add
        report(
            f"{name} lacks some years, so straight lines join its counts. That misses any large "
            "or small cohort in between."
        )


def describe_ages_reached(women: Population | None, notes: Notes) -> None:
    """Say what --age-reached means for the results and for these women."""
    message = (
        "The mothers' ages are those reached in the year. So are the ages of the rates and of the "
        "women in the results. The mean age is that at the birth, half a year lower."
    )
    notes.append(Note(message, NoteKind.CAUTION))
    if women is None:
        return
    if women.ages_are_reached:
        notes.add("The table's own women are taken to be by the age reached too.")
    elif np.any(women.ages.width[np.isin(women.ages.first, MAIN_AGES)] > 1):
        message = (
            f"{Path(women.source).name} has age groups, so its cohorts were found by spreading the "
            "women evenly over each group. Single ages would give them exactly."
        )
        notes.append(Note(message, NoteKind.CAUTION))


def no_ages_to_reach(source: str) -> InputError:
    """Return the error for --age-reached with a table that has no ages."""
    return InputError(
        f"{flags.age_reached} says how the mothers' ages are counted, and {source} has no ages. "
        f"Leave it out, or give rates by age as {flags.ages}."
    )
