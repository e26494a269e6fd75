"""Gives a result the women that `cohorts` projects, after checking that it can."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.ages import cohorts
from subtfr.ages.women import has_all_women, with_population
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags, listing
from subtfr.base.periods import period_name
from subtfr.base.randomness import stream
from subtfr.counts.women_checks import warn_of_jumps
from subtfr.methods.align import Aligned
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import CHILDBEARING_AGES, Population
from subtfr.results.age_pattern import AgePattern

_WOMEN = 105  # the purpose of the random stream
_LONGEST_GAP = 12  # years, as between two censuses
_GIRLS_FROM, _YOUNG_MOTHERS = 5, 20  # ages


def with_projected_women(
    pattern: AgePattern, data: Aligned, table: CountryTable, seed: int, notes: Notes
) -> AgePattern:
    """Carry the table's women on by cohort."""
    counted = counts_to_project(table)
    found = cohorts.projected_cohorts(counted, cohorts.CohortConstants())
    future, name = found.women, Path(counted.source).name
    pattern = with_population(pattern, data, table, future, name)
    if not (is_known := has_all_women(pattern, data))[1:].any():
        raise InputError(
            f"{data.country}: the women of {name} end in {counted.years[-1]}, so "
            f"{flags.project_women} reaches no projected period. Give later ones "
            f"{counted.way_to_replace}."
        )
    last = period_name(int(data.years[data.present :][is_known][-1]), data.step)
    later = (
        f" For later births, give a population projection, such as bayesPop's, as {flags.women}."
    )
    notes.add(
        f"{data.country}: births are given up to {last}, with the women of {name} carried on by "
        "cohort. The intervals include the uncertainty of their "
        f"number.{later * (not is_known[-1])}"
    )
    _describe_cohorts(counted, found.rebased, str(data.country), notes)
    _check_regions(counted, table, notes)

    # A period's error is the mean of those of its years, and an age group's that of its ages.
    ahead, middles = (
        np.eye(len(future.times)),
        table.timing.middles(data.years[data.present :], data.step),
    )
    in_time = [np.interp(middles, future.times, own).mean(axis=1) for own in ahead]
    in_groups = future.shares_in(pattern.ages)
    passed = cohorts.steps_passed(len(future.ages))
    reach = np.einsum(
        "kt,ag,kab->tgb", in_time, in_groups / in_groups.sum(axis=0), passed, optimize=True
    )
    shape = (found.surprises.shape[1], pattern.start_pool.shape[1])
    pool = stream(seed, data.country.code or 0, 0, _WOMEN).standard_normal(shape, np.float32)
    return replace(
        pattern,
        women_reach=reach.astype(np.float32),
        women_surprises=found.surprises,
        women_pool=pool,
    )


def counts_to_project(table: CountryTable) -> Population:
    """Return the counts that cohorts can be followed through, or say why there are none."""
    women, start = table.women, f"{table.country}: {flags.project_women} needs"
    if women is None or not np.isfinite(women.women).any():
        raise InputError(
            f"{start} the observed girls and women by age. Give them as {flags.population}."
        )
    is_counted = np.asarray(np.isfinite(women.women).all(axis=2).any(axis=0))
    if women.step == 5:  # The mean of five years is taken for a count in their middle.
        is_counted &= np.arange(len(is_counted)) % 5 == 2
    women = women.at(is_counted)
    if len(women.times) < 2 or women.times[-1] - women.times[-2] > _LONGEST_GAP:
        raise InputError(
            f"{start} two counts that are at most {_LONGEST_GAP} years apart, to see how cohorts "
            f"grow. Add earlier years to {women.source}, or give projected women as {flags.women}."
        )
    if (lacks := np.isnan(women.women[:, -1]).any(axis=1)).any():
        names = listing(table.regions[index].name for index in np.flatnonzero(lacks))
        raise InputError(
            f"{start} the women of every region at the last count, and {women.source} lacks some "
            f"or all of {names} in {women.years[-1]}. Add them, or leave such a region out with "
            f"{flags.exclude}."
        )
    return women


def _check_regions(counted: Population, table: CountryTable, notes: Notes) -> None:
    """The women have been checked. Now the girls and each region's past matter too."""
    whose = f"{table.country}: {Path(counted.source).name}"
    warn_of_jumps(counted, table.regions, whose, notes, range(CHILDBEARING_AGES.start))
    has_count = np.asarray(np.isfinite(counted.women).all(axis=2))
    if len(new := np.flatnonzero(~(has_count[:, 1:] & has_count[:, :-1]).any(axis=1))):
        notes.warn(
            f"{whose} has no two counts in a row for "
            f"{listing(table.regions[x].name for x in new)}. Such a region's cohorts grow as the "
            "nation's do, and its intervals are too narrow. Where young women move away, its "
            "births are then far too many. Add earlier counts."
        )


def _describe_cohorts(counted: Population, rebased: Ints, country: str, notes: Notes) -> None:
    if len(rebased):
        said = (
            f"{country}: the number of women leaps in {listing(rebased)}, as it does after a "
            "census. That leap is kept out of their trend."
        )
        notes.append(Note(said, NoteKind.CAUTION))
    if (youngest := counted.ages.first[0]) > _GIRLS_FROM:
        notes.warn(
            f"{country}: {Path(counted.source).name} has no girls under {youngest}, so their "
            f"cohorts are taken to be as large as the youngest that it has. Births more than "
            f"{max(_YOUNG_MOTHERS - youngest, 1)} years ahead then rest more and more on a guess. "
            f"Give the population of all ages {counted.way_to_replace}."
        )
