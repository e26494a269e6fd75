"""Gives a result the women that `cohorts` projects, on its own periods and age groups."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags, listing
from subtfr.base.periods import period_name
from subtfr.base.randomness import stream
from subtfr.methods.align import Aligned
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import CountryTable
from subtfr.results.age_pattern import AgePattern
from subtfr.results.women import Women, WomenErrors
from subtfr.women import cohorts
from subtfr.women.counted_women import (
    check_counts,
    counts_to_project,
    warn_of_empty_cells,
    warn_of_filled_cells,
    without_projected_years,
)
from subtfr.women.given_women import has_all_women, women_on_periods

_WOMEN = 105  # the purpose of the random stream


def projected_women(
    pattern: AgePattern, data: Aligned, table: CountryTable, seed: int, notes: Notes
) -> Women:
    """Carry the table's women on by cohort, with the errors that each trajectory draws from."""
    table = without_projected_years(table, notes)
    counts = counts_to_project(table)
    projected = cohorts.projected_cohorts(counts, cohorts.CohortConstants())
    women = women_on_periods(pattern.ages, data, table, projected.women, Path(counts.source).name)
    middles = table.timing.middles(data.years[data.present :], data.step)
    _describe(women, data, projected, middles, notes)

    assert table.women is not None
    recent_women = table.women.since(counts.times[-1] - cohorts.YEARS_OF_SURPRISES)
    warn_of_filled_cells(recent_women, table, notes)
    warn_of_empty_cells(recent_women, table, notes)
    check_counts(projected.counts, table, notes)

    source_count = projected.surprises.shape[1]
    # A region takes the same columns from this pool as from those of the ages.
    column_count = pattern.start_pool.shape[1]
    generator = stream(seed, data.country.code or 0, 0, _WOMEN)
    errors = WomenErrors(
        reach=_reach_in_periods(projected, middles, pattern.ages).astype(np.float32),
        surprises=projected.surprises,
        pool=generator.standard_normal((source_count, column_count), np.float32),
    )
    return replace(women, errors=errors)


def _reach_in_periods(projected: cohorts.Cohorts, middles: Floats, groups: AgeGroups) -> Floats:
    """A period's error is the mean of those of its years, and an age group's that of its ages.

    `middles` has the middle of each year, with the shape (period, year of that period). The result
    has the shape (period, group, age of the ratio).
    """
    times = projected.women.times
    weights_of_years = [  # (years ahead, period)
        np.interp(middles, times, one_year).mean(axis=1) for one_year in np.eye(len(times))
    ]
    ages_in_groups = projected.women.shares_in(groups)  # (single age, group)
    weights_of_ages = ages_in_groups / ages_in_groups.sum(axis=0)
    reach = np.einsum(
        "yp,ag,yar->pgr", weights_of_years, weights_of_ages, projected.reach, optimize=True
    )
    return np.asarray(reach)


def _describe(
    women: Women, data: Aligned, projected: cohorts.Cohorts, middles: Floats, notes: Notes
) -> None:
    """Say how far the births reach and what they rest on. Refuse if they reach no period."""
    country = data.country
    name = women.source
    periods = data.years[data.present :]
    last_count = projected.women.years[0]
    has_women = has_all_women(women, data)
    if not has_women[1:].any():
        raise InputError(
            f"{country}: the women of {name} end in {last_count}, so {flags.project_women} reaches "
            f"no projected period. Give later ones {projected.counts.way_to_replace}."
        )
    last = period_name(int(periods[has_women][-1]), data.step)
    text = (
        f"{country}: births are given up to {last}, with the women of {name} carried on by cohort. "
        "The intervals include the uncertainty of their number."
    )
    if not has_women[-1]:
        text += (
            f" For later births, give a population projection, such as bayesPop's, as "
            f"{flags.women}."
        )
    notes.add(text)

    if projected.step > 1:
        notes.add(
            f"{country}: the cohorts move on {projected.step} years at a time, because of the "
            f"gaps between the counts of {name}. The years between are filled in."
        )
    counted_periods = periods[1:][middles[1:].max(axis=1) <= projected.women.times[0]]
    if len(counted_periods):
        text = (
            f"{country}: up to {period_name(int(counted_periods[-1]), data.step)}, the women are "
            f"the given women of {name}, and have no interval. Only later ones are projected."
        )
        notes.append(Note(text, NoteKind.CAUTION))
    if len(projected.rebased):
        text = (
            f"{country}: the number of women leaps in {listing(projected.rebased)}, as it does "
            "after a census. That leap is kept out of their trend."
        )
        notes.append(Note(text, NoteKind.CAUTION))
