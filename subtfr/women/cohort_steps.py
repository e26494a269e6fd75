"""Turns counts of women into observations of how cohorts grow in one step of the projection."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import median_filter

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.population import Population
from subtfr.women.between_counts import single_ages, women_after

_OLDEST_AGE = 54
# A rebasing is a year whose growth leaps from that of the years around it.
_LEAST_LEAP, _LEAP_OVER_USUAL = 0.01, 6


@dataclass(frozen=True)
class Steps:
    """The years and the ages by which cohorts move on. A "pair" is two counts in a row."""

    years: int  # the length of one step
    ages: AgeGroups  # single ages
    groups: AgeGroups  # Each has one cohort change ratio.
    gaps: Ints  # by pair: the years between its counts
    recent_years: Ints  # by pair: how many of those years set the trend

    @classmethod
    def of(cls, counted: Population, years_of_trend: int) -> Self:
        """A step is as long as the gap between counts that covers most of the recent years."""
        gaps = np.diff(counted.times).round().astype(np.int64).clip(1)
        years_after_pair = gaps.sum() - gaps.cumsum()
        recent_years = (years_of_trend - years_after_pair).clip(0, gaps)
        years = max(gaps.tolist(), key=lambda gap: (recent_years[gaps == gap].sum(), gap))

        youngest, end = counted.ages.first[0], min(counted.ages.end[-1], _OLDEST_AGE + 1)
        ages = AgeGroups.regular(youngest, end, 1)
        borders = np.union1d(youngest, counted.ages.end.clip(max=end))
        groups = AgeGroups(borders[:-1], np.diff(borders))
        if years < groups.width.max():
            # Most women would stay in their group, and its ratio would follow no cohort.
            groups = ages
        return cls(years, ages, groups, gaps, recent_years)

    @property
    def age_a_step_before(self) -> Ints:
        """For each single age, the position of the age that its women had one step before.

        The youngest ages were not counted then, so they are compared with themselves.
        """
        positions = np.arange(len(self.ages))
        return np.where(positions >= self.years, positions - self.years, positions)

    @property
    def is_new(self) -> Bools:
        """For each group, whether none of its women was counted one step before."""
        return np.asarray(self.groups.end <= self.ages.first[0] + self.years)

    def in_groups(self, women: Floats) -> Floats:
        """Sum women of the shape (..., single age) to (..., group)."""
        if len(self.groups) == len(self.ages):
            return women
        return np.add.reduceat(women, self.groups.first - self.ages.first[0], axis=-1)

    def in_single_ages(self, women: Floats) -> Floats:
        """Split women of the shape (..., group) into (..., single age)."""
        if len(self.groups) == len(self.ages):
            return women
        return single_ages(women, self.groups, self.ages)

    def before_and_after(self, counts: Floats) -> tuple[Floats, Floats]:
        """Return the size of each cohort before and after one step, as each pair shows it.

        A pair with another gap than the step's shows it by `women_after`. `counts` has the shape
        (region, count, single age), and both results (region, pair, group after the step). They
        have zeros where a region lacks one of the two counts.
        """
        before = counts[:, :-1, self.age_a_step_before]
        after = np.empty_like(before)
        for pair, gap in enumerate(self.gaps.tolist()):
            after[:, pair] = women_after(counts[:, pair], counts[:, pair + 1], gap, self.years)
        is_known = np.isfinite(before + after)
        before, after = np.where(is_known, before, 0), np.where(is_known, after, 0)
        return self.in_groups(before), self.in_groups(after)

    def is_rebased(self, before: Floats, after: Floats) -> Bools:
        """Find where a census has moved the whole population in one year: (region, pair).

        Over a longer gap, such a leap cannot be told from migration.
        """
        if len(self.gaps) <= 2:  # Of two pairs, either could be the odd one.
            return np.zeros(before.shape[:2], np.bool_)
        all_before = before[..., ~self.is_new].sum(axis=2) + 1
        all_after = after[..., ~self.is_new].sum(axis=2) + 1
        growth = (all_after / all_before) ** (1 / self.years)
        leaps = np.abs(growth - median_filter(growth, (1, 5), mode="mirror"))
        changes = np.abs(np.diff(growth, prepend=growth[:, :1]))
        usual_change = np.quantile(changes, 0.4, axis=1, keepdims=True)
        is_leap = leaps > np.maximum(_LEAST_LEAP, _LEAP_OVER_USUAL * usual_change)
        return np.asarray(is_leap & (self.gaps == 1))


def about_a_step_apart(counted: Population, step: int) -> Population:
    """Join pairs of counts that are much shorter than a step, by leaving out the counts between.

    A cohort's growth over the joined pair is the product of its growth over the parts, so each
    year keeps its weight. Stretching one year to a whole step would multiply its noise.
    """
    times = counted.times
    kept = [times[-1]]
    while kept[-1] - times[0] >= step / 2:
        earlier = times[times <= kept[-1] - step / 2]
        kept.append(earlier[np.abs(kept[-1] - step - earlier).argmin()])
    # Any years that are left over at the start join the oldest pair.
    return counted.at(np.isin(times, [times[0], times[-1], *kept[:-1]]))
