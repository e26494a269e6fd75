"""Values by age: which age groups of a row count, and their sums."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.tables.text.ages import CALLED_TFR, HIGHEST_AGE, OLDEST, Age

_WIDEST_OPEN_GROUP = 5  # years of age


class Schedules:
    """Values of the shape (row, group), where a row is one region in one period.

    A table may have overlapping age groups, such as 15-19 beside 15, 16 and so on. In each row only
    the finest groups that do not overlap "count", so that nobody is counted twice.
    """

    def __init__(self, values: Floats, ages: Sequence[Age | None]) -> None:
        self.values = values
        self.ages = ages
        is_true_age = [bool(age and not age.is_total) for age in ages]
        is_given = ~np.isnan(values) & is_true_age

        # Rows that have the same groups share a pattern, which is worked out once. To find those
        # rows quickly, each row's marks are packed into one string of bytes.
        packed = np.packbits(is_given, axis=1)
        row_keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
        _, example_rows, self._pattern_of_row = np.unique(
            row_keys, return_index=True, return_inverse=True
        )

        # The first age and the end of each group that counts, and else zeros: (pattern, group, 2).
        self._spans = np.zeros((len(example_rows), len(ages), 2), np.int16)
        for pattern, has_group in enumerate(is_given[example_rows]):
            positions = {age: group for group, age in enumerate(ages) if age and has_group[group]}
            for age, span in _without_overlaps(list(positions)).items():
                self._spans[pattern, positions[age]] = span.start, span.stop

    @property
    def first_ages(self) -> Ints:
        """The first age of each group, as (row, group). It is 0 where a group does not count."""
        return np.asarray(self._spans[self._pattern_of_row, :, 0])

    def years_within(self, ages: range) -> Ints:
        """Count each group's years of age that lie among these `ages`, as (row, group)."""
        spans = np.clip(self._spans, ages.start, ages.stop)
        years_by_pattern = spans[..., 1] - spans[..., 0]
        return np.asarray(years_by_pattern[self._pattern_of_row])

    @property
    def widths(self) -> Ints:
        """The years of age in each group, as (row, group). A group that does not count has 0."""
        return self.years_within(range(OLDEST))

    @property
    def is_fertile(self) -> Bools:
        """Whether each group counts and begins at a fertile age, as (row, group)."""
        first_ages = self.first_ages
        return np.asarray((first_ages >= FERTILE_AGES.start) & (first_ages < FERTILE_AGES.stop))

    def covers(self, ages: range) -> Bools:
        """Say for each row whether its groups hold all of these `ages`."""
        return np.asarray(self.years_within(ages).sum(axis=1) == len(ages))

    def gaps(self) -> Bools:
        """Mark the groups that other rows use and whose ages this row lacks, as (row, group)."""
        is_missing = np.isnan(self.values)
        # This is one made-up row, which has every group that any row has.
        full_row = Schedules(np.where(is_missing.all(axis=0), np.nan, 0)[None], self.ages)
        row_is_empty = is_missing.all(axis=1, keepdims=True)
        is_gap = is_missing & (full_row.widths > 0) & ~row_is_empty
        for group in np.flatnonzero(is_gap.any(axis=0)).tolist():
            first_age = full_row.first_ages[0, group]
            ages = range(first_age, first_age + full_row.widths[0, group])
            is_in_another_group = self.years_within(ages).any(axis=1)
            is_gap[:, group] &= ~is_in_another_group
        return np.asarray(is_gap)

    def weighted_sum(self, weights: np.ndarray) -> Floats:
        """Sum values * weights in each row. A missing value with the weight 0 does no harm."""
        # Summing in the order of age makes the last digit independent of the order of the columns.
        last_ages = [age.last if age else OLDEST for age in self.ages]
        total = np.zeros(len(self.values))
        for group in sorted(range(len(self.ages)), key=lambda group: last_ages[group]):
            total += np.where(weights[:, group] > 0, self.values[:, group], 0) * weights[:, group]
        return total

    def rate_sum(self) -> Floats:
        """Return each row's TFR, which is the sum of rate * width over the fertile ages."""
        return self.weighted_sum(np.where(self.is_fertile, self.widths, 0))

    def totals(self) -> Floats:
        """Return each row's stated value for all ages. One that is called TFR is preferred."""
        total_groups = [group for group, age in enumerate(self.ages) if age and age.is_total]
        tfr_groups = [group for group in total_groups if self.ages[group] == CALLED_TFR]
        totals = np.full(len(self.values), np.nan)
        for group in tfr_groups or total_groups:
            totals = np.where(np.isnan(totals), self.values[:, group], totals)
        return totals

    def by_single_age(self, rows: Ints) -> Floats:
        """Repeat each group's value at its years of age, as (row, age from 0 on), for some rows.

        An age that is in no group gets NaN.
        """
        by_age = np.full((len(rows), OLDEST), np.nan)
        for index, row in enumerate(rows.tolist()):
            spans = self._spans[self._pattern_of_row[row]]
            for (start, stop), value in zip(spans, self.values[row], strict=True):
                by_age[index, start:stop] = value
        return by_age


def counts_at_ages(counts: Floats, ages: Sequence[Age | None]) -> Floats:
    """Return the counts that enter each row's sum, and zero for all others, as (row, group)."""
    return np.where(Schedules(counts, ages).widths > 0, counts, 0)


class _Choice(NamedTuple):
    """Age groups that do not overlap. A greater choice covers more, or else has more groups."""

    years_covered: float
    group_count: int
    groups: tuple[Age, ...]


def _without_overlaps(ages: list[Age]) -> dict[Age, range]:
    """Choose the finest groups that together cover most ages. Return each with its years of age."""
    closed_widths = [age.last - age.first + 1 for age in ages if age.first and age.last < OLDEST]
    open_width = _WIDEST_OPEN_GROUP
    if closed_widths:
        open_width = min(int(median(closed_widths)), _WIDEST_OPEN_GROUP)

    # Going up the ages, each group is added to the best choice that ends before it.
    best_by_last_age = {-1: _Choice(0, 0, ())}
    true_ages = [age for age in ages if age.first < HIGHEST_AGE]
    for age in sorted(true_ages, key=lambda age: age.last):
        before = max(choice for last, choice in best_by_last_age.items() if last < age.first)
        years: float = len(_years_of_age(age, open_width))
        if age.last == OLDEST:  # Of "40 and over" and "45 and over", the first covers a bit more.
            years += (OLDEST - age.first) / 1000
        choice = _Choice(
            before.years_covered + years, before.group_count + 1, (*before.groups, age)
        )
        best_by_last_age[age.last] = max(best_by_last_age.get(age.last, choice), choice)
    best = max(best_by_last_age.values())
    return {age: _years_of_age(age, open_width) for age in best.groups}


def _years_of_age(age: Age, open_width: int) -> range:
    """Return the years of age that a group stands for.

    An open-ended group is as wide as the others, since its births are usually related to that many
    years of women. But a group such as "under 20" begins at 15.
    """
    end = age.last + 1
    if age.first == 0 and age.last >= 9:  # A younger group, such as 0-4, really begins at 0.
        start = end - open_width if age.last <= 15 else 15
        return range(start, end)
    if age.last == OLDEST:
        return range(age.first, age.first + open_width)
    return range(age.first, end)
