"""Makes the `Women` of a result from the user's files, with the births that were counted.

`women_on_periods` puts any counts on the result's periods and ages. Projected women use it too.
"""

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
from subtfr.results.women import Women


def given_women(
    ages: AgeGroups, data: Aligned, table: CountryTable, given: Population | None, notes: Notes
) -> Women | None:
    """Return the table's women, and the `given` ones where none were observed."""
    populations = [women for women in (table.women, given) if women and len(women.times)]
    if not populations:
        return None
    file_names = dict.fromkeys(Path(population.source).name for population in populations)
    women = women_on_periods(ages, data, table, given, " and ".join(file_names))
    # A file that gave the past women to a table of births need not reach the future.
    if given is not None and not (table.women and table.women.source == given.source):
        _check_reaches_the_future(women, data, given, notes)
    _say_which_births_are_given(women, data, given, notes)
    return women


def women_on_periods(
    ages: AgeGroups, data: Aligned, table: CountryTable, future: Population | None, source: str
) -> Women:
    """Join the table's women and the `future` ones, and take their mean over each period."""
    if table.timing.age_reached:
        populations = _cohorts_by_year(ages, data, table, future)
    else:
        populations = _counts(ages, table, future)
    joined = reduce(Population.extended_by, populations)
    central = mean_women(joined, ages, data.years, data.step)  # (region, year, age)
    lacks_an_age = np.isnan(central).any(axis=2)
    central[lacks_an_age] = np.nan
    return _with_counted_births(Women(central.astype(np.float32), source), data, table)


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
    """Return the sources of women by the age reached in the year, as the means of each year."""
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


def _with_counted_births(women: Women, data: Aligned, table: CountryTable) -> Women:
    """Keep the table's births, unless its years were averaged to five-year periods.

    The births of such periods come from their rates, as those of the projected periods do.
    """
    if table.births is None or table.averaged:
        return women
    past_years = data.years[: data.present + 1]
    return replace(
        women,
        counted_births=on_years(table.births, table.years, past_years),
        counted_total=on_years(total_births(table), table.years, past_years),
    )


def has_all_women(women: Women, data: Aligned) -> Bools:
    """Say for each time from the present on whether every region has women of all ages."""
    return np.asarray(np.isfinite(women.central[:, data.present :]).all(axis=(0, 2)))


def _check_reaches_the_future(women: Women, data: Aligned, given: Population, notes: Notes) -> None:
    future_women = women.central[:, data.present + 1 :]
    is_known = np.asarray(np.isfinite(future_women).all(axis=2))  # (region, time)
    lacks_what_others_have = (~is_known & is_known.any(axis=0)).any(axis=1)
    if lacks_what_others_have.any():
        names = listing(data.regions[row].name for row in np.flatnonzero(lacks_what_others_have))
        notes.warn(
            f"{data.country}: births are given only where every region has women of all ages, and "
            f"some years are missing for {names}."
        )
    if not is_known.all(axis=0).any():
        first = period_name(int(data.years[data.present + 1]), data.step)
        raise InputError(
            f"{data.country}: {given.source} has no projected period for all regions and the ages "
            f"15 to 44. It must reach at least to the end of {first}."
        )


def _say_which_births_are_given(
    women: Women, data: Aligned, given: Population | None, notes: Notes
) -> None:
    has_births = has_all_women(women, data)
    if not has_births.any():
        return
    years_with_births = data.years[data.present :][has_births]
    first = period_name(int(years_with_births[0]), data.step)
    last = period_name(int(years_with_births[-1]), data.step)
    span = f"for {first}" if first == last else f"from {first} to {last}"
    if has_births[-1]:
        advice = ""
    elif given:
        advice = f" For later ones, add later years to {Path(given.source).name}."
    else:
        advice = (
            f" For later ones, give projected women as {flags.women}, or {flags.project_women}."
        )
    notes.add(
        f"{data.country}: births are given {span}. They are conditional on the women of "
        f"{women.source}, and leave out the uncertainty of their number.{advice}"
    )
