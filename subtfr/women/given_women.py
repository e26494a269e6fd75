"""Puts the women on the result's periods and ages, so that rates give births."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.counts.account import total_births
from subtfr.methods.align import Aligned
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import CountryTable
from subtfr.observed.mean_women import mean_women, yearly_means
from subtfr.observed.population import HALF_A_YEAR, Population
from subtfr.results.age_pattern import AgePattern


def with_women(
    pattern: AgePattern, data: Aligned, table: CountryTable, given: Population | None, notes: Notes
) -> AgePattern:
    """The `given` women serve where none were observed. They never replace an observed count."""
    sources = [own for own in (table.women, given) if own and len(own.times)]
    if not sources:
        return pattern
    names = " and ".join(dict.fromkeys(Path(own.source).name for own in sources))
    pattern = with_population(pattern, data, table, given, names)
    # A file that gave the past women to a table of births need not reach the future.
    is_projection = given is not None and not (table.women and table.women.source == given.source)
    _check_reach(pattern, data, given, is_projection, notes)
    return pattern


def with_population(
    pattern: AgePattern, data: Aligned, table: CountryTable, future: Population | None, source: str
) -> AgePattern:
    if table.timing.age_reached:
        sources = _cohorts_by_year(pattern.ages, data, table, future)
    else:
        sources = _counts(pattern.ages, table, future)
    joined = reduce(Population.extended_by, sources)
    women = mean_women(joined, pattern.ages, data.years, data.step)
    women[np.isnan(women).any(axis=2)] = np.nan
    pattern = replace(pattern, women=women.astype(np.float32), women_source=source)
    return _with_counted_births(pattern, data, table)


def _counts(groups: AgeGroups, table: CountryTable, future: Population | None) -> list[Population]:
    """Return the sources of women on these age groups. An earlier one wins over a later one."""
    given = [future.on_ages(groups)] if future and len(future.times) else []
    if not table.women or not len(table.women.times):
        return given
    of_table = table.women.on_ages(groups)
    observed = of_table.until(of_table.observed_until)
    # A year with a count at only one end keeps the women that its observed rates had.
    of_years = yearly_means(observed, groups, _observed_years(table), HALF_A_YEAR)
    return [observed.extended_by(of_years), *given, of_table]


def _cohorts_by_year(
    groups: AgeGroups, data: Aligned, table: CountryTable, future: Population | None
) -> list[Population]:
    """Return the same by the age reached, as the means of each year."""
    years = _years_of_periods(data.years[0], data.years[-1], data.step)
    of_table = table.women if table.women and len(table.women.times) else None
    sources = []
    if of_table:
        observed = of_table.until(of_table.observed_until)
        sources.append(yearly_means(observed, groups, _observed_years(table), HALF_A_YEAR))
    if future and len(future.times):
        if of_table and of_table.ages_are_reached == future.ages_are_reached:
            # The first projected year may start with an observed count.
            single_ages = AgeGroups.regular(groups.first[0] - 1, groups.end[-1], 1)
            future = observed.on_ages(single_ages).extended_by(future.on_ages(single_ages))
        # The end of a year shows its cohorts. But no births are given beyond the last count.
        sources.append(yearly_means(future, groups, years, HALF_A_YEAR).until(future.times[-1]))
    if of_table:
        sources.append(yearly_means(of_table, groups, years))
    return sources


def _observed_years(table: CountryTable) -> Ints:
    last = table.years[np.isfinite(table.observed).any(axis=0)][-1]
    return _years_of_periods(table.years[0], last, table.step)


def _years_of_periods(first_label: int, last_label: int, step: int) -> Ints:
    return np.arange(first_label - step // 2, last_year_of(last_label, step) + 1)


def _with_counted_births(pattern: AgePattern, data: Aligned, table: CountryTable) -> AgePattern:
    """Means of five years are left to the rates, with which the projected periods must agree."""
    if table.births is None or table.averaged:
        return pattern
    past = data.years[: data.present + 1]
    return replace(
        pattern,
        counted_births=on_years(table.births, table.years, past),
        counted_total=on_years(total_births(table), table.years, past),
    )


def has_all_women(pattern: AgePattern, data: Aligned) -> Bools:
    assert pattern.women is not None
    return np.asarray(np.isfinite(pattern.women[:, data.present :]).all(axis=(0, 2)))


def _check_reach(
    pattern: AgePattern, data: Aligned, given: Population | None, was_given: bool, notes: Notes
) -> None:
    assert pattern.women is not None
    years, for_all = data.years[data.present :], has_all_women(pattern, data)
    is_known = np.asarray(np.isfinite(pattern.women[:, data.present :]).all(axis=2))
    if was_given and (lacks := (~is_known & is_known.any(axis=0))[:, 1:].any(axis=1)).any():
        names = listing(data.regions[index].name for index in np.flatnonzero(lacks))
        notes.warn(
            f"{data.country}: births are given only where every region has women of all ages, and "
            f"some years are missing for {names}."
        )
    if given and was_given and not for_all[1:].any():
        first = period_name(int(years[1]), data.step)
        raise InputError(
            f"{data.country}: {given.source} has no projected period for all regions and the ages "
            f"15 to 44. It must reach at least to the end of {first}."
        )
    if not for_all.any():
        return
    first, last = (period_name(int(year), data.step) for year in years[for_all][[0, -1]])
    span = f"for {first}" if first == last else f"from {first} to {last}"
    if for_all[-1]:
        more = ""
    elif given:
        more = f" For later ones, add later years to {Path(given.source).name}."
    else:
        more = f" For later ones, give projected women as {flags.women}, or {flags.project_women}."
    notes.add(
        f"{data.country}: births are given {span}. They are conditional on the women of "
        f"{pattern.women_source}, and leave out the uncertainty of their number.{more}"
    )
