"""Chooses the counts that cohorts are followed through, and says what is doubtful about them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, listing
from subtfr.base.periods import last_year_of, period_name
from subtfr.counts.women.checks import warn_of_jumps
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import CHILDBEARING_AGES, Population
from subtfr.observed.regions import Region

_LONGEST_GAP = 12  # years, as between two censuses
_LONGEST_LEAD = 2  # years by which an office's population may be newer than its fertility
_GIRLS_FROM = 5  # Counts that begin above this age get a warning.
_AGE_OF_YOUNG_MOTHERS = 20
_MOST_CELLS_IN_A_WARNING = 20


def without_projected_years(table: CountryTable, notes: Notes) -> CountryTable:
    """Leave out the women of a file that runs far beyond the table's last year.

    Those are somebody's projection. As counts, they would set the trend and have no uncertainty.
    """
    women = table.women
    fertility = table.in_single_years()
    if women is None or not len(women.times):
        return table
    has_fertility = np.isfinite(fertility.observed).any(axis=0)
    last_period = int(fertility.years[has_fertility][-1])
    end_of_fertility = last_year_of(last_period, fertility.step) + women.timing.end
    if women.times[-1] <= min(end_of_fertility + _LONGEST_LEAD, women.observed_until):
        return table
    if women.step == 5 or women.observed_until < np.inf:
        kept = women.until(min(end_of_fertility, women.observed_until))
    else:
        # The rates of the last year need one count from the middle of that year or later.
        later_times = women.times[women.times >= end_of_fertility - 0.5]
        kept = women.until(later_times[0])
    if len(kept.times) == 0 or len(kept.times) == len(women.times):
        return table
    notes.warn(
        f"{table.country}: the women of {Path(women.source).name} go on to {women.years[-1]}, but "
        f"fertility ends in {period_name(last_period, fertility.step)}. Those after "
        f"{kept.years[-1]} are taken for a projection, and are not used. To use them, give that "
        f"file as {flags.women}, in place of {flags.project_women}."
    )
    return replace(table, women=kept)


def counts_to_project(table: CountryTable) -> Population:
    """Return the counts that cohorts can be followed through, or say why there are none."""
    women = table.women
    option_needs = f"{table.country}: {flags.project_women} needs"
    if women is None or not np.isfinite(women.women).any():
        raise InputError(
            f"{option_needs} the observed girls and women by age. Give them as {flags.population}."
        )
    is_counted = np.asarray(np.isfinite(women.women).all(axis=2).any(axis=0))
    if women.step == 5:
        is_counted &= _is_middle_of_five_years(women)
    women = women.at(is_counted)
    if len(women.times) < 2 or women.times[-1] - women.times[-2] > _LONGEST_GAP:
        raise InputError(
            f"{option_needs} two counts that are at most {_LONGEST_GAP} years apart, to see how "
            f"cohorts grow. Add earlier years to {women.source}, or give projected women as "
            f"{flags.women}."
        )
    regions_with_gaps = np.flatnonzero(np.isnan(women.women[:, -1]).any(axis=1))
    if len(regions_with_gaps):
        names = listing(table.regions[index].name for index in regions_with_gaps)
        raise InputError(
            f"{option_needs} the women of every region at the last count, and {women.source} "
            f"lacks some or all of {names} in {women.years[-1]}. Add them, or leave such a region "
            f"out with {flags.exclude}."
        )
    return women


def _is_middle_of_five_years(women: Population) -> Bools:
    """Mark the middle year of each five-year period. The period's mean stands for a count then."""
    return np.asarray(np.arange(len(women.times)) % 5 == 2)


def check_counts(counts: Population, table: CountryTable, notes: Notes) -> None:
    """Warn of jumps among the girls, of regions without a past, and of missing girls.

    The women of childbearing age were checked when they were read.
    """
    country_and_file = f"{table.country}: {Path(counts.source).name}"
    warn_of_jumps(counts, table.regions, country_and_file, notes, range(CHILDBEARING_AGES.start))
    has_count = np.asarray(np.isfinite(counts.women).all(axis=2))
    has_pair = (has_count[:, 1:] & has_count[:, :-1]).any(axis=1)
    if not has_pair.all():
        names = listing(table.regions[index].name for index in np.flatnonzero(~has_pair))
        notes.warn(
            f"{country_and_file} has no two counts in a row for {names}. Such a region's cohorts "
            "grow as the nation's do, and its intervals are too narrow. Where young women move "
            "away, its births are then far too many. Add earlier counts."
        )
    youngest = counts.ages.first[0]
    if youngest > _GIRLS_FROM:
        safe_years = max(_AGE_OF_YOUNG_MOTHERS - youngest, 1)
        notes.warn(
            f"{country_and_file} has no girls under {youngest}, or has them only in a group as "
            "wide as 0-14, which cannot be used. So their cohorts are taken to be as large as the "
            f"youngest that it has. Births more than {safe_years} years "
            "ahead then rest more and more on a guess. Give the population of all ages, in "
            f"groups of at most five years, {counts.way_to_replace}."
        )


def warn_of_filled_cells(women: Population, table: CountryTable, notes: Notes) -> None:
    """Name the empty cells of the youngest and the oldest, which the reader has filled in."""
    if women.filled is None:
        return
    filled = women.filled.at(np.isin(women.filled.years, women.years))
    cells = _names_of_cells(filled, np.isfinite(filled.women), table.regions)
    what_was_done = (
        "Each is filled in with as many women, for each year of age, as the nearest age group has. "
        "The births follow those numbers, so add the true ones."
    )
    _warn_of_cells(cells, what_was_done, women, table, notes)


def warn_of_empty_cells(women: Population, table: CountryTable, notes: Notes) -> None:
    """Name the cells that are still empty, in a count that has other ages of that region."""
    if women.step == 5:
        women = women.at(_is_middle_of_five_years(women))
    is_empty = np.isnan(women.women)
    has_other_ages = ~is_empty.all(axis=2, keepdims=True)
    cells = _names_of_cells(women, is_empty & has_other_ages, table.regions)
    what_was_done = (
        "Such a count is left out of its region's cohorts. Between two counts, the women of that "
        "age are filled in along a straight line."
    )
    _warn_of_cells(cells, what_was_done, women, table, notes)


def _names_of_cells(women: Population, is_named: Bools, regions: Sequence[Region]) -> list[str]:
    """Name the cells that `is_named` marks, latest first. Its shape is (region, count, age)."""
    labels = women.ages.labels
    years = women.years[::-1]
    latest_first = is_named[:, ::-1].transpose(1, 0, 2)  # (count, region, age)
    cells = np.argwhere(latest_first).tolist()
    return [
        f"{regions[region].name} aged {labels[age]} in {years[count]}"
        for count, region, age in cells
    ]


def _warn_of_cells(
    cells: list[str], what_was_done: str, women: Population, table: CountryTable, notes: Notes
) -> None:
    """Warn of the first empty cells. If there are many, the record names all of them."""
    if not cells:
        return
    file_name = Path(women.source).name
    opening = f"{table.country}: {file_name} has {counted(len(cells), 'empty cell')}"
    if len(cells) > _MOST_CELLS_IN_A_WARNING:
        notes.record(f"{opening}: {listing(cells, len(cells))}.")
        what_was_done += " The result's record names them all."
    notes.warn(f"{opening}: {listing(cells, _MOST_CELLS_IN_A_WARNING)}. {what_was_done}")
