"""Puts the women on the result's periods and ages, so that rates give births."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.gaps import interpolated
from subtfr.base.notes import Notes, flags, listing
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.methods.align import Aligned
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import HALF_A_YEAR, MIDDLE, Population
from subtfr.results.age_pattern import AgePattern, Compact


def with_women(
    pattern: AgePattern, data: Aligned, table: CountryTable, given: Population | None, notes: Notes
) -> AgePattern:
    """The `given` women serve where none were observed. They never replace an observed count."""
    sources = [own.on_ages(pattern.ages) for own in (table.women, given) if own and len(own.times)]
    if not sources:
        return pattern
    names = " and ".join(dict.fromkeys(Path(own.source).name for own in sources))
    if table.women and len(table.women.times):
        sources = [_observed(sources[0], table), *sources[1:], sources[0]]
    women = reduce(Population.extended_by, sources).in_periods(data.years, data.step)
    women[np.isnan(women).any(axis=2)] = np.nan
    # A file that gave the past women to a table of births need not reach the future.
    is_projection = given is not None and not (table.women and table.women.source == given.source)
    _describe(women[:, data.present :], data, names, is_projection, notes)
    pattern = replace(pattern, women=women.astype(np.float32), women_source=names)
    return _with_counted_births(pattern, data, table)


def _observed(women: Population, table: CountryTable) -> Population:
    """Return the observed counts, and the women of any year that has a count at only one end."""
    women = women.until(women.observed_until)
    last = table.years[np.isfinite(table.observed).any(axis=0)][-1]
    middles = (
        np.arange(table.years[0] - table.step // 2, last_year_of(last, table.step) + 1) + MIDDLE
    )
    of_years = interpolated(women.women, women.times, middles, HALF_A_YEAR)
    return women.extended_by(replace(women, times=middles, women=of_years))


def _with_counted_births(pattern: AgePattern, data: Aligned, table: CountryTable) -> AgePattern:
    """Means of five years are left to the rates, with which the projected periods must agree."""
    if table.births is None or table.averaged:
        return pattern
    past, total = data.years[: data.present + 1], table.total
    rows = [on_years(table.births, table.years, past), np.full((1, len(past)), np.nan)]
    if total and total.births is not None:
        rows[1] = on_years(total.births, total.years, past)
    return replace(pattern, counted_births=rows[0], counted_total=rows[1][0])


def _describe(women: Compact, data: Aligned, source: str, was_given: bool, notes: Notes) -> None:
    years, is_known = data.years[data.present :], np.asarray(np.isfinite(women).all(axis=2))
    for_all = np.asarray(is_known.all(axis=0))
    if was_given and (lacks := (~is_known & is_known.any(axis=0))[:, 1:].any(axis=1)).any():
        names = listing(data.regions[index].name for index in np.flatnonzero(lacks))
        notes.warn(
            f"{data.country}: births are given only where every region has women of all ages, and "
            f"some years are missing for {names}."
        )
    if was_given and not for_all[1:].any():
        first = period_name(int(years[1]), data.step)
        raise InputError(
            f"{data.country}: {flags.women} has no projected period for all regions and the ages "
            f"15 to 44. It must reach at least to the end of {first}."
        )
    if not for_all.any():
        return
    first, last = (period_name(int(year), data.step) for year in years[for_all][[0, -1]])
    span = f"for {first}" if first == last else f"from {first} to {last}"
    more = "" if for_all[-1] else f" For later ones, give projected women as {flags.women}."
    notes.add(
        f"{data.country}: births are given {span}. They are conditional on the women of {source}, "
        f"and leave out the uncertainty of their number.{more}"
    )
