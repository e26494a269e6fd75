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

NEEDED_AGES = range(15, 45)  # A file of women must have these ages.
CHILDBEARING_AGES = range(15, 50)  # The women of these ages are a region's weight.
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
        """Return the women of a table by age. `days` has the day of the count in each row."""
        is_known = np.isfinite(table.data["women"])
        rows = table.data[is_known]
        days = np.broadcast_to(days, is_known.shape)[is_known]
        times, time_of_row = np.unique(rows["period"] + days, return_inverse=True)
        latest_day = float(days[time_of_row.argmax()])

        ages, women = _on_finest_groups(rows, time_of_row, regions, len(times))
        women *= table.women_unit
        # Offices write zeros for the years in which a region did not exist.
        women[~(women > 0).any(axis=2)] = np.nan

        was_empty = np.isnan(women)
        _fill_outer_ages(women, ages)
        filled = None
        if np.any(was_empty & np.isfinite(women)):
            filled = cls(source, ages, times, np.where(was_empty, women, np.nan), latest_day)

        if table.step == 5:  # A period's women stand for each of its years.
            times = (times[:, None] + np.arange(-2, 3)).ravel()
            women = np.repeat(women, 5, axis=1)
        is_used = np.isfinite(women).any(axis=(0, 1))
        ages = AgeGroups(ages.first[is_used], ages.width[is_used])
        return cls(source, ages, times, women[..., is_used], latest_day, table.step, filled=filled)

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
        """Whether any women are known, for each region."""
        return np.asarray(np.isfinite(self.women).any(axis=(1, 2)))

    def keeping(self, regions: Bools) -> Self:
        """Return the women of the regions that are marked True."""
        if regions.all():
            return self
        filled = self.filled.keeping(regions) if self.filled else None
        return replace(self, women=self.women[regions], filled=filled)

    def of_regions(self, positions: Sequence[int]) -> Self:
        """Return the regions at these positions, in this order. Position -1 gets no women."""
        women = self.women[list(positions)]
        women[np.array(positions) < 0] = np.nan
        filled = self.filled.of_regions(positions) if self.filled else None
        return replace(self, women=women, filled=filled)

    def at(self, kept: Bools) -> Self:
        """Return only the counts whose times are marked True."""
        return replace(self, times=self.times[kept], women=self.women[:, kept])

    def since(self, time: float) -> Self:
        """Return the counts of that time and later."""
        return self.at(self.times >= time)

    def until(self, time: float) -> Self:
        """Return the counts of that time and earlier."""
        total = self.total.until(time) if self.total else None
        return replace(self.at(self.times <= time), total=total)

    def through(self, year: int) -> Self:
        """Keep the counts up to the end of that year's births, or of their last calendar year."""
        last_calendar_year = year + math.ceil(self.timing.end) - 1
        is_kept = (self.times <= year + self.timing.end) | (self.years <= last_calendar_year)
        total = self.total.through(year) if self.total else None
        return replace(self.at(is_kept), total=total)

    def multiplied(self, factor: float) -> Self:
        """Return the women times a factor, such as 1,000 for a file in thousands."""
        if factor == 1:
            return self
        total = self.total.multiplied(factor) if self.total else None
        return replace(self, women=factor * self.women, total=total)

    def shares_in(self, groups: AgeGroups) -> Floats:
        """Return the share of each counted age group that lies in each of `groups`.

        The shape is (counted group, wanted group). Women are taken to be even within a group, and
        an age that was not counted has as many women as the nearest one.
        """
        ages_in_common = np.zeros((len(self.ages), len(groups)))
        for group, (first, end) in enumerate(zip(groups.first, groups.end, strict=True)):
            ages = np.arange(first, end)[:, None]
            distances = np.maximum(self.ages.first - ages, ages + 1 - self.ages.end)
            ages_in_common[:, group] = np.bincount(
                distances.argmin(axis=1), minlength=len(ages_in_common)
            )
        return ages_in_common / self.ages.width[:, None]

    def on_ages(self, groups: AgeGroups) -> Self:
        """Return the women in other age groups. A group with an unknown part is unknown."""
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
        shape = (len(self.women), len(times), len(self.ages))
        these = np.full(shape, np.nan)
        extended = np.full(shape, np.nan)
        these[:, np.searchsorted(times, self.times)] = self.women
        extended[:, np.searchsorted(times, other.times)] = other.women
        is_known = np.isfinite(these)
        has_earlier = np.logical_or.accumulate(is_known, axis=1)
        has_later = np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]
        np.copyto(extended, these, where=has_earlier & has_later)
        return replace(self, times=times, women=extended)


def _on_finest_groups(
    rows: np.ndarray, time_of_row: Ints, regions: int, times: int
) -> tuple[AgeGroups, Floats]:
    """Return groups that end wherever some row's group ends, and the women in them.

    `rows` are of `BY_AGE`. A row's women are spread evenly over its ages. The result has the shape
    (region, time, age group).
    """
    ends = rows["age"] + rows["age_width"]
    borders = np.union1d(rows["age"], ends).astype(np.int64)
    ages = AgeGroups(borders[:-1], np.diff(borders))
    first_group = np.searchsorted(borders, rows["age"])
    groups_in_row = np.searchsorted(borders, ends) - first_group
    women = np.full((regions, times, len(ages)), np.nan)
    # Fill the first group of every row, then the second of the rows that have two, and so on.
    for offset in range(groups_in_row.max()):
        chosen = np.flatnonzero(offset < groups_in_row)
        group = first_group[chosen] + offset
        share = ages.width[group] / rows["age_width"][chosen]
        women[rows["region"][chosen], time_of_row[chosen], group] = rows["women"][chosen] * share
    return ages, women


def _fill_outer_ages(women: Floats, ages: AgeGroups) -> None:
    """Give a missing group below 15 or above 44 as many women per age as its inner neighbour.

    These ages have few births, so the error is small. `women` is changed in place.
    """
    young = np.flatnonzero((ages.first >= FERTILE_AGES.start) & (ages.end <= NEEDED_AGES.start))
    old = np.flatnonzero(ages.first >= NEEDED_AGES.stop)
    # Go outwards, so that a group that was just filled can serve the next one.
    pairs = [(group, group + 1) for group in young[::-1]]
    pairs += [(group, group - 1) for group in old]
    for group, neighbour in pairs:
        if 0 <= neighbour < len(ages):
            estimate = women[..., neighbour] * ages.width[group] / ages.width[neighbour]
            women[..., group] = np.where(np.isnan(women[..., group]), estimate, women[..., group])
