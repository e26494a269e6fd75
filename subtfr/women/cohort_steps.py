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

# A register is "rebased" when a census corrects all its counts at once. That shows as a year whose
# growth leaps away from the growth of the years around it.
_YEARS_AROUND = 5
_LEAST_LEAP = 0.01
_LEAP_OVER_USUAL = 6  # A leap is also so many times the usual change of the growth.
_QUANTILE_OF_USUAL = 0.4  # It is below the median, because one leap makes two large changes.


@dataclass(frozen=True)
class CohortSteps:
    """The years and the ages by which cohorts move on. A "pair" is two counts in a row."""

    years: int  # the length of one step
    ages: AgeGroups  # single ages
    groups: AgeGroups  # Each has one cohort change ratio.
    gaps: Ints  # by pair: the years between its counts
    recent_years: Ints  # by pair: how many of those years set the trend

    @classmethod
    def from_counts(cls, counts: Population, years_of_trend: int) -> Self:
        """Make a step as long as the gap between counts that covers most of the recent years."""
        gaps = np.diff(counts.times).round().astype(np.int64).clip(1)
        years_after_pair = gaps.sum() - gaps.cumsum()
        recent_years = (years_of_trend - years_after_pair).clip(0, gaps)
        years_covered = {gap: recent_years[gaps == gap].sum() for gap in gaps.tolist()}
        # Of two gaps that cover as many years, the longer one is taken.
        years = max(years_covered, key=lambda gap: (years_covered[gap], gap))

        youngest_age = counts.ages.first[0]
        end_of_ages = min(counts.ages.end[-1], _OLDEST_AGE + 1)
        ages = AgeGroups.regular(youngest_age, end_of_ages, 1)
        borders = np.union1d(youngest_age, counts.ages.end.clip(max=end_of_ages))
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

        If a pair's gap is not one step, `women_after` estimates the women after one step. `counts`
        has the shape (region, count, single age), and both results (region, pair, group after the
        step). They have zeros where a region lacks one of the two counts.
        """
        before = counts[:, :-1, self.age_a_step_before]
        after = np.empty_like(before)
        for pair, gap in enumerate(self.gaps.tolist()):
            after[:, pair] = women_after(counts[:, pair], counts[:, pair + 1], gap, self.years)
        is_known = np.isfinite(before + after)
        before = np.where(is_known, before, 0)
        after = np.where(is_known, after, 0)
        return self.in_groups(before), self.in_groups(after)

    def is_rebased(self, before: Floats, after: Floats) -> Bools:
        """Find where a census has moved the whole population in one year, as (region, pair).

        Over a longer gap, such a leap cannot be told from migration. `before` and `after` have the
        shape (region, pair, group).
        """
        if len(self.gaps) <= 2:  # Of two pairs, either could be the odd one.
            return np.zeros(before.shape[:2], np.bool_)
        all_before = before[..., ~self.is_new].sum(axis=2) + 1
        all_after = after[..., ~self.is_new].sum(axis=2) + 1
        growth = (all_after / all_before) ** (1 / self.years)
        growth_around = median_filter(growth, (1, _YEARS_AROUND), mode="mirror")
        leaps = np.abs(growth - growth_around)
        changes = np.abs(np.diff(growth, prepend=growth[:, :1]))
        usual_change = np.quantile(changes, _QUANTILE_OF_USUAL, axis=1, keepdims=True)
        is_leap = leaps > np.maximum(_LEAST_LEAP, _LEAP_OVER_USUAL * usual_change)
        return np.asarray(is_leap & (self.gaps == 1))


def about_a_step_apart(counts: Population, step: int) -> Population:
    """Join pairs of counts that are much shorter than a step, by leaving out the counts between.

    A cohort's growth over the joined pair is the product of its growth over the parts, so each
    year keeps its weight. Stretching one year to a whole step would multiply its noise.
    """
    times = counts.times
    # Go back from the last count, each time to the count that is nearest to one step before.
    kept_times = [times[-1]]
    while kept_times[-1] - times[0] >= step / 2:
        candidates = times[times <= kept_times[-1] - step / 2]
        ideal_time = kept_times[-1] - step
        kept_times.append(candidates[np.abs(ideal_time - candidates).argmin()])
    # The first count replaces the oldest one found, so that any years left over join that pair.
    is_kept = np.isin(times, [times[0], times[-1], *kept_times[:-1]])
    return counts.at(is_kept)
