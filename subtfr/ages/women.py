"""Puts the women on the result's periods and ages, so that rates give births."""

from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, listing
from subtfr.base.periods import on_years, period_name
from subtfr.counts.units import usual_counts
from subtfr.counts.women_file import NEEDED_AGES, WomenTable
from subtfr.methods.align import Aligned
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import ByAge
from subtfr.results.age_pattern import AgePattern, Compact

_CLEARLY_DIFFERENT = 1.15
_JUMP = 3  # times as many women as in the file's year before
_CHANCE = 100  # Among so few women, a group may jump by chance.
_MOST_THOUSANDS = 500_000  # No country has more women of these ages than so many thousands.


@dataclass(frozen=True)
class _Women:
    source: str
    years: Ints
    values: Compact  # region, age, year

    @property
    def known_years(self) -> list[int]:
        return list(self.years[np.isfinite(self.values[:, 0]).any(axis=0)].tolist())

    def total_in(self, year: int) -> Floats:
        return on_years(self.values.sum(axis=1), self.years, np.array([year]))[:, 0]


def with_women(
    pattern: AgePattern,
    data: Aligned,
    own: ByAge | None,
    given: WomenTable | None,
    beside_ages: tuple[str, ByAge | None],
    notes: Notes,
) -> AgePattern:
    """`own` is the table's. Its women serve for the years that the `given` file does not have.

    The women `beside_ages` of another file may be a survey's, so they only check the given ones.
    """
    regions = len(data.regions)

    def women_of(source: str, table: ByAge | None) -> _Women | None:
        if table is None or not np.isfinite(table.data["women"]).any():
            return None
        return _Women(source, *_by_year(table, regions, pattern.ages))

    of_the_table, file = women_of("the table", own), None
    if given is not None:
        name = Path(given.source).name
        counts = usual_counts(given.by_age, f"{data.country}: {name}'s", notes)
        file = _Women(name, *_by_year(counts, regions, pattern.ages))
        factor = _unit_of(file, given, of_the_table or women_of(*beside_ages), data, notes)
        file = replace(file, values=factor * file.values)
        _warn_of_jumps(file, pattern.ages, data, notes)
    sources = [source for source in (of_the_table, file) if source]
    if not sources:
        return pattern
    years = np.unique(np.concatenate([source.years for source in sources]))
    women: Compact = np.full((regions, len(pattern.ages), len(years)), np.nan, np.float32)
    for source in sources:
        times = np.searchsorted(years, source.years)
        women[..., times] = np.where(np.isnan(source.values), women[..., times], source.values)
    women = _on_periods(women, years, data)
    names = " and ".join(source.source for source in sources)
    _describe(women[:, data.present :], data, names, given is not None, notes)
    return replace(pattern, women=women, women_source=names)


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


def _unit_of(
    file: _Women, given: WomenTable, other: _Women | None, data: Aligned, notes: Notes
) -> float:
    """Return what the file's values must be multiplied by. bayesPop's are often in thousands."""
    factor, is_confirmed = 1, False
    if other is not None:
        year, other_year, ratios = _ratios_in_nearest_years(file, other)
        usual = np.nanmedian(ratios) if np.isfinite(ratios).any() else np.nan
        if not given.has_unit and 0.5 < 1000 * usual < 2:
            factor = 1000
            notes.add(
                f"{data.country}: {given.source} is in thousands, as the women of "
                f"{other.source} show."
            )
        ratios, allowed = factor * ratios, _CLEARLY_DIFFERENT * 1.02 ** abs(year - other_year)
        differs = np.flatnonzero((ratios > allowed) | (ratios < 1 / allowed))
        if len(differs):
            names = (f"{data.regions[x].name} ({ratios[x]:.3g} times)" for x in differs)
            notes.warn(
                f"{data.country}: the women of {given.source} in {year} are unlike those of "
                f"{other.source} in {other_year}, for {listing(names)}. The births differ as much. "
                "Check that the file has only women, and the same regions."
            )
        is_confirmed = bool(np.isfinite(usual))
    most = np.nansum(file.values, axis=(0, 1)).max()
    if not (given.has_unit or is_confirmed) and most < _MOST_THOUSANDS:
        notes.warn(
            f"{data.country}: {given.source} has so few women that they may be in thousands, and "
            f"then so are the births. Say which with {flags.per(1000).of(flags.women)} or "
            f"{flags.per(1).of(flags.women)}."
        )
    return factor


def _ratios_in_nearest_years(file: _Women, other: _Women) -> tuple[int, int, Floats]:
    """Return the two years, as late as possible, and each region's ratio of the two totals."""
    pairs = product(file.known_years, other.known_years)
    year, other_year = min(pairs, key=lambda x: (abs(x[0] - x[1]), -x[1]), default=(0, 0))
    ours, theirs = file.total_in(year), other.total_in(other_year)
    return year, other_year, ours / np.where(theirs > 0, theirs, np.nan)


def _warn_of_jumps(file: _Women, ages: AgeGroups, data: Aligned, notes: Notes) -> None:
    """A zero for a missing value, a lost digit or a change of unit would go into the births."""
    years, women = file.years, file.values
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
