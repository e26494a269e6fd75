"""Puts the women on the result's periods and ages, so that rates give births."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, listing
from subtfr.base.periods import on_years, period_name
from subtfr.methods.align import Aligned
from subtfr.results.age_pattern import AgeGroups, AgePattern, Compact
from subtfr.tables.meaning.schedules import ByAge
from subtfr.tables.meaning.women import NEEDED_AGES, WomenTable

_CLEARLY_DIFFERENT = 1.15
_JUMP = 3  # times as many women as in the file's year before
_CHANCE = 100  # Among so few women, a group may jump by chance.
_FEW_WOMEN = 100_000  # in all regions together


def with_women(
    pattern: AgePattern,
    data: Aligned,
    own: ByAge | None,
    given: tuple[WomenTable, ByAge] | None,
    notes: Notes,
) -> AgePattern:
    """`own` is the table's. Its women serve for the years that the `given` file does not have."""
    regions, sources = len(data.regions), {}
    if own is not None and np.isfinite(own.data["women"]).any():
        own_years, values = _by_year(own, regions, pattern.ages)
        sources["the table"] = (own_years, values * _unit_of_the_table(own, data, notes))
    if given is not None:
        file = _by_year(given[1], regions, pattern.ages)
        factor = _unit_of(file, given[0], sources.get("the table"), data, notes)
        sources[Path(given[0].source).name] = (file[0], factor * file[1])
        _warn_of_jumps(file[0], factor * file[1], pattern.ages, data, notes)
    if not sources:
        return pattern
    years = np.unique(np.concatenate([own_years for own_years, _ in sources.values()]))
    women: Compact = np.full((regions, len(pattern.ages), len(years)), np.nan, np.float32)
    for own_years, values in sources.values():
        times = np.searchsorted(years, own_years)
        women[..., times] = np.where(np.isnan(values), women[..., times], values)
    women = _on_periods(women, years, data)
    source = " and ".join(sources)
    _describe(women[:, data.present :], data, source, given is not None, notes)
    return replace(pattern, women=women, women_source=source)


def _by_year(table: ByAge, regions: int, ages: AgeGroups) -> tuple[Ints, Compact]:
    """Return the years, and the women by region, age and year. They are even within a group."""
    data = table.data[np.isfinite(table.data["women"])]
    years, times = np.unique(data["period"], return_inverse=True)
    cells, shape = data["region"] * len(years) + times, (regions, len(years))
    ends, per_age = data["age"] + data["age_width"], data["women"] / data["age_width"]
    women = np.empty((regions, len(ages), len(years)), np.float32)
    for group, (first, width) in enumerate(zip(ages.first, ages.width, strict=True)):
        overlap = np.maximum(np.minimum(ends, first + width) - np.maximum(data["age"], first), 0)
        counted, covered = (
            np.bincount(cells, own, np.prod(shape)).reshape(shape)
            for own in (overlap * per_age, overlap)
        )
        women[:, group] = width * counted / np.where(covered > 0, covered, np.nan)
    # The youngest and the oldest have few births. If missing, they are as many as the next age.
    needed = np.flatnonzero(np.isin(ages.first, NEEDED_AGES))
    outer = [(x, x + 1) for x in range(needed[0])[::-1]]
    for group, beside in outer + [(x, x - 1) for x in range(needed[-1] + 1, len(ages))]:
        alike = women[:, beside] * ages.width[group] / ages.width[beside]
        women[:, group] = np.where(np.isnan(women[:, group]), alike, women[:, group])
    women = np.where(np.isnan(women).any(axis=1, keepdims=True), np.nan, women)
    if table.step == 5:  # A period's women stand for each of its years.
        return (years[:, None] + np.arange(-2, 3)).ravel(), np.repeat(women, 5, axis=2)
    return years.astype(np.int64), women


def _on_periods(women: Compact, years: Ints, data: Aligned) -> Compact:
    """Straight lines join the known years. Nothing is assumed outside them."""
    within = data.years[:, None] + np.arange(data.step) - data.step // 2
    on_periods = np.full((len(women), len(data.years), women.shape[1]), np.nan, np.float32)
    known, which = np.unique(np.isfinite(women[:, 0]), axis=0, return_inverse=True)
    for number, seen in enumerate(known):
        if seen.any():
            # A period's women are a weighted sum of those of the known years.
            lines = [np.interp(within, years[seen], x, np.nan, np.nan) for x in np.eye(seen.sum())]
            alike = which.ravel() == number
            on_periods[alike] = (women[alike][..., seen] @ np.mean(lines, axis=2)).swapaxes(1, 2)
    return on_periods


def _unit_of_the_table(own: ByAge, data: Aligned, notes: Notes) -> float:
    """Beside rates and births, the table's women may be in thousands."""
    if own.step == 5:
        notes.add(
            f"{data.country}: the table's women are taken as the mean number in each period. If "
            "they are person-years, the births that they give are those of five years."
        )
    rows = own.data[(own.data["births"] > 0) & (own.data["rate"] * own.data["women"] > 0)]
    if len(rows) and 900 < np.median(rows["births"] / (rows["rate"] * rows["women"])) < 1100:
        notes.add(f"{data.country}: the table's women are in thousands, as its births show.")
        return 1000
    return 1


def _unit_of(
    file: tuple[Ints, Compact],
    given: WomenTable,
    table: tuple[Ints, Compact] | None,
    data: Aligned,
    notes: Notes,
) -> float:
    """Return what the file's values must be multiplied by. bayesPop's are often in thousands."""
    years, totals = file[0], file[1].sum(axis=1)
    if table is None or not np.isfinite(table[1]).any() or not np.isfinite(totals).any():
        if not given.has_unit and np.nansum(totals, axis=0).max() < _FEW_WOMEN:
            notes.warn(
                f"{data.country}: {given.source} has so few women that they may be in thousands, "
                "and then so are the births. Say which with --women.per 1000 or --women.per 1."
            )
        return 1
    # Compare the two where their years are nearest, and as late as possible.
    theirs = table[1].sum(axis=1)
    known, own_known = table[0][np.isfinite(theirs).any(0)], years[np.isfinite(totals).any(0)]
    _, _, year, own_year = min((abs(a - b), -a, a, b) for a in known for b in own_known)
    theirs = on_years(theirs, table[0], np.array([year]))[:, 0]
    ratios = on_years(totals, years, np.array([own_year]))[:, 0] / np.where(
        theirs > 0, theirs, np.nan
    )
    if not np.isfinite(ratios).any():
        return 1
    factor = 1000 if not given.has_unit and 0.5 < 1000 * np.nanmedian(ratios) < 2 else 1
    if factor > 1:
        notes.add(f"{data.country}: {given.source} is in thousands, as the table's women show.")
    ratios, allowed = factor * ratios, _CLEARLY_DIFFERENT * 1.02 ** abs(year - own_year)
    if (differs := (ratios > allowed) | (ratios < 1 / allowed)).any():
        names = (f"{data.regions[x].name} ({ratios[x]:.3g} times)" for x in np.flatnonzero(differs))
        notes.warn(
            f"{data.country}: the women of {given.source} in {own_year} are unlike the table's in "
            f"{year}, for {listing(names)}. The births differ as much. Check that the file has "
            "only women, and the same regions."
        )
    return factor


def _warn_of_jumps(
    years: Ints, women: Compact, ages: AgeGroups, data: Aligned, notes: Notes
) -> None:
    """A zero for a missing value, a lost digit or a change of unit would go into the births."""
    steps = np.abs(np.diff(np.log(women + _CHANCE), axis=2))
    jumps = np.argwhere(steps > np.log(_JUMP) + 0.02 * np.diff(years))
    if len(jumps):
        region, age, time = jumps[0]
        notes.warn(
            f"{data.country}: the women of {data.regions[region].name} aged {ages.labels[age]} go "
            f"from {women[region, age, time]:,.0f} in {years[time]} to "
            f"{women[region, age, time + 1]:,.0f} in {years[time + 1]}. The file has "
            f"{counted(len(jumps), 'such jump')}. Check it, since the births follow its numbers."
        )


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
            f"{data.country}: --women has no projected period for all regions and the ages 15 to "
            f"44. It must reach at least to the end of {first}."
        )
    if not for_all.any():
        return
    first, last = (period_name(int(year), data.step) for year in years[for_all][[0, -1]])
    span = f"for {first}" if first == last else f"from {first} to {last}"
    more = "" if for_all[-1] else " For later ones, give projected women as --women."
    notes.add(
        f"{data.country}: births are given {span}. They are conditional on the women of {source}, "
        f"and leave out the uncertainty of their number.{more}"
    )
