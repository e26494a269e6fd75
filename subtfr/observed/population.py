"""The women of some regions by age, past or future, whatever file they came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.notes import Mention, Note, flags
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import FERTILE_AGES, ByAge
from subtfr.observed.timing import CALENDAR_YEARS, MIDDLE, Timing

NEEDED_AGES, CHILDBEARING_AGES = range(15, 45), range(15, 50)
# A count at one end of a year may stand for that year, if the other end was not counted.
HALF_A_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class Population:
    """The counts, each on its own day. `mean_women` gives the women of a year or a period."""

    source: str
    ages: AgeGroups
    times: Floats  # 2020.5 is the middle of 2020, and 2021.0 is its end
    women: Floats  # by region, time and age; NaN where they are not known
    day: float = MIDDLE  # of the latest count
    step: int = 1  # 5 where the file has the means of five-year periods
    observed_until: float = np.inf  # Later women are a projection.
    unit_is_known: bool = False  # The user said it, or births have shown it.
    total: "Population | None" = None  # the file's row for the whole country
    filled: "Population | None" = None  # what was put in empty cells, with NaN in all others
    unmatched: tuple[str, ...] = ()  # the file's regions that the table of fertility lacks
    notes: tuple[Note, ...] = ()  # to be said only if births are made from these women
    option: Mention | None = None  # that gave the file. The table's own women have none.
    timing: Timing = CALENDAR_YEARS  # of the births that these women are for
    ages_are_reached: bool = False  # They are cohorts already, and not women by completed age.

    @classmethod
    def of_rows(
        cls, source: str, table: ByAge, regions: int, days: Floats | float = MIDDLE
    ) -> Self:
        """`days` has the day of each row. Women are taken to be even within an age group."""
        is_known = np.isfinite(table.data["women"])
        rows, days = table.data[is_known], np.broadcast_to(days, is_known.shape)[is_known]
        times, time = np.unique(rows["period"] + days, return_inverse=True)
        ends = rows["age"] + rows["age_width"]
        borders = np.union1d(rows["age"], ends).astype(np.int64)
        first, end = np.searchsorted(borders, rows["age"]), np.searchsorted(borders, ends)
        ages = AgeGroups(borders[:-1], np.diff(borders))
        women = np.full((regions, len(times), len(ages)), np.nan)
        for offset in range((end - first).max()):
            own = np.flatnonzero(first + offset < end)
            group = first[own] + offset
            share = ages.width[group] / rows["age_width"][own]
            women[rows["region"][own], time[own], group] = rows["women"][own] * share
        women *= table.women_unit
        # Offices write zeros for the years in which a region did not exist.
        women[~(women > 0).any(axis=2)] = np.nan
        is_empty, day, filled = np.isnan(women), float(days[time.argmax()]), None
        _fill_outer_ages(women, ages)
        if np.any(is_empty & np.isfinite(women)):
            filled = cls(source, ages, times, np.where(is_empty, women, np.nan), day)
        if table.step == 5:  # A period's women stand for each of its years.
            times, women = (times[:, None] + np.arange(-2, 3)).ravel(), np.repeat(women, 5, axis=1)
        is_used = np.isfinite(women).any(axis=(0, 1))
        ages = AgeGroups(ages.first[is_used], ages.width[is_used])
        return cls(source, ages, times, women[..., is_used], day, table.step, filled=filled)

    @classmethod
    def beside_births(cls, source: str, table: ByAge, regions: int, timing: Timing) -> Self:
        """Women in the same rows as the births are means over the same time, at the same ages."""
        women = cls.of_rows(source, table, regions, timing.middle)
        return replace(women, timing=timing, ages_are_reached=timing.age_reached)

    @property
    def years(self) -> Ints:
        """The years of the counts, as the file names them."""
        return np.round(self.times - self.day).astype(np.int64)

    @property
    def way_to_replace(self) -> str:
        """End the advice "Give other women ...". An option that was given is not advised again."""
        if self.option is None:
            return f"as {flags.population}"
        return f"in place of {Path(self.source).name}"

    @property
    def has_region(self) -> Bools:
        return np.asarray(np.isfinite(self.women).any(axis=(1, 2)))

    def keeping(self, regions: Bools) -> Self:
        if regions.all():
            return self
        filled = self.filled and self.filled.keeping(regions)
        return replace(self, women=self.women[regions], filled=filled)

    def of_regions(self, positions: Sequence[int]) -> Self:
        """A position of -1 gets no women."""
        women = self.women[list(positions)]
        women[np.array(positions) < 0] = np.nan
        return replace(self, women=women, filled=self.filled and self.filled.of_regions(positions))

    def at(self, kept: Bools) -> Self:
        """Keep only those counts."""
        return replace(self, times=self.times[kept], women=self.women[:, kept])

    def since(self, time: float) -> Self:
        return self.at(self.times >= time)

    def until(self, time: float) -> Self:
        return replace(self.at(self.times <= time), total=self.total and self.total.until(time))

    def through(self, year: int) -> Self:
        """Keep the counts up to the end of that year's births, or of their last calendar year."""
        last_calendar_year = year + math.ceil(self.timing.end) - 1
        is_kept = (self.times <= year + self.timing.end) | (self.years <= last_calendar_year)
        return replace(self.at(is_kept), total=self.total and self.total.through(year))

    def multiplied(self, factor: float) -> Self:
        total = self.total and self.total.multiplied(factor)
        return self if factor == 1 else replace(self, women=factor * self.women, total=total)

    def shares_in(self, groups: AgeGroups) -> Floats:
        """Return how much of each own age group each of those holds.

        An age that was not counted has as many women as the nearest one.
        """
        years = np.zeros((len(self.ages), len(groups)))
        for group, (first, end) in enumerate(zip(groups.first, groups.end, strict=True)):
            ages = np.arange(first, end)[:, None]
            distances = np.maximum(self.ages.first - ages, ages + 1 - self.ages.end)
            years[:, group] = np.bincount(distances.argmin(axis=1), minlength=len(years))
        return years / self.ages.width[:, None]

    def on_ages(self, groups: AgeGroups) -> Self:
        shares = self.shares_in(groups)
        women = np.nan_to_num(self.women) @ shares
        women[np.isnan(self.women) @ (shares > 0)] = np.nan
        return replace(self, ages=groups, women=women)

    def of_childbearing_age(self) -> Floats:
        """Return the women aged 15 to 49 by region and time."""
        group = AgeGroups(np.array([CHILDBEARING_AGES.start]), np.array([len(CHILDBEARING_AGES)]))
        return self.on_ages(group).women[..., 0]

    def extended_by(self, other: Self) -> Self:
        """Add the other's women before each region's first count and after its last one."""
        times = np.union1d(self.times, other.times)
        own, theirs = np.full((2, len(self.women), len(times), len(self.ages)), np.nan)
        own[:, np.searchsorted(times, self.times)] = self.women
        theirs[:, np.searchsorted(times, other.times)] = other.women
        is_known = np.isfinite(own)
        has_earlier = np.logical_or.accumulate(is_known, axis=1)
        has_later = np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]
        np.copyto(theirs, own, where=has_earlier & has_later)
        return replace(self, times=times, women=theirs)


def _fill_outer_ages(women: Floats, ages: AgeGroups) -> None:
    """The youngest and the oldest have few births. If missing, they are as many as the next age."""
    young = np.flatnonzero((ages.first >= FERTILE_AGES.start) & (ages.end <= NEEDED_AGES.start))
    old = np.flatnonzero(ages.first >= NEEDED_AGES.stop)
    for group, beside in [*((x, x + 1) for x in young[::-1]), *((x, x - 1) for x in old)]:
        if 0 <= beside < len(ages):
            alike = women[..., beside] * ages.width[group] / ages.width[beside]
            women[..., group] = np.where(np.isnan(women[..., group]), alike, women[..., group])
