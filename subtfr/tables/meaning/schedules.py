"""Values by age: which age groups of a row count, and their sums."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.tables.text.ages import CALLED_TFR, OLDEST, Age


class Schedules:
    """Each row has the finest of its age groups that do not overlap, so that none counts twice."""

    def __init__(self, values: Floats, ages: Sequence[Age | None]) -> None:
        self.values, self.ages = values, ages
        is_given = ~np.isnan(values) & [bool(age and not age.is_total) for age in ages]
        packed = np.packbits(is_given, axis=1)
        rows = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
        # Rows that have the same groups share a pattern.
        _, examples, self._patterns = np.unique(rows, return_index=True, return_inverse=True)
        self._spans = np.zeros((len(examples), len(ages), 2), np.int16)
        for spans, given in zip(self._spans, is_given[examples], strict=True):
            own = {age: i for i, age in enumerate(ages) if age and given[i]}
            for age, span in _without_overlaps(list(own)).items():
                spans[own[age]] = span.start, span.stop

    @property
    def first_ages(self) -> Ints:
        return np.asarray(self._spans[self._patterns, :, 0])

    def years_within(self, ages: range) -> Ints:
        """Row by group: how many of the group's years of age lie in that range."""
        within = np.clip(self._spans, ages.start, ages.stop)
        return np.asarray((within[..., 1] - within[..., 0])[self._patterns])

    @property
    def widths(self) -> Ints:
        """Row by group. A group that does not count has the width 0."""
        return self.years_within(range(OLDEST))

    @property
    def is_fertile(self) -> Bools:
        first = self.first_ages
        return np.asarray((first >= FERTILE_AGES.start) & (first < FERTILE_AGES.stop))

    def covers(self, ages: range) -> Bools:
        return np.asarray(self.years_within(ages).sum(axis=1) == len(ages))

    def gaps(self) -> Bools:
        """Row by group: the groups that other rows use, and whose ages this row lacks."""
        is_missing = np.isnan(self.values)
        in_use = Schedules(np.where(is_missing.all(axis=0), np.nan, 0)[None], self.ages)
        is_gap = is_missing & (in_use.widths > 0) & ~is_missing.all(axis=1, keepdims=True)
        for group in np.flatnonzero(is_gap.any(axis=0)).tolist():
            first, width = in_use.first_ages[0, group], in_use.widths[0, group]
            is_gap[:, group] &= ~self.years_within(range(first, first + width)).any(axis=1)
        return np.asarray(is_gap)

    def weighted_sum(self, weights: np.ndarray) -> Floats:
        total = np.zeros(len(self.values))
        for group in sorted(range(len(self.ages)), key=lambda i: (self.ages[i] or CALLED_TFR).last):
            total += np.where(weights[:, group] > 0, self.values[:, group], 0) * weights[:, group]
        return total

    def rate_sum(self) -> Floats:
        return self.weighted_sum(self.widths * self.is_fertile)

    def totals(self) -> Floats:
        """The value for all ages. One that is called TFR comes first."""
        groups = [i for i, age in enumerate(self.ages) if age and age.is_total]
        totals = np.full(len(self.values), np.nan)
        for group in [i for i in groups if self.ages[i] == CALLED_TFR] or groups:
            totals = np.where(np.isnan(totals), self.values[:, group], totals)
        return totals

    def by_single_age(self, rows: Ints) -> Floats:
        """Some rows by year of age from 0 on, with NaN where no group has that age."""
        single = np.full((len(rows), OLDEST), np.nan)
        for own, row in zip(single, rows.tolist(), strict=True):
            for (start, stop), value in zip(
                self._spans[self._patterns[row]], self.values[row], strict=True
            ):
                own[start:stop] = value
        return single


def counts_at_ages(counts: Floats, ages: Sequence[Age | None]) -> Floats:
    """Return the counts that enter each row's sum, and zero for all others, by row and age."""
    return np.where(Schedules(counts, ages).widths > 0, counts, 0)


def _without_overlaps(ages: list[Age]) -> dict[Age, range]:
    """The finest groups that together cover most, each with its years of age.

    An open-ended group counts as wide as the others, whose women it is usually related to.
    """
    closed = [age.last - age.first + 1 for age in ages if age.first and age.last < OLDEST]
    width = min(int(median(closed)), 5) if closed else 5

    def span(age: Age) -> range:
        if not age.first and age.last >= 9:
            return range(age.last + 1 - (width if age.last <= 15 else age.last - 14), age.last + 1)
        return range(age.first, age.first + width if age.last == OLDEST else age.last + 1)

    best: dict[int, tuple[float, int, tuple[Age, ...]]] = {-1: (0, 0, ())}  # by the last age used
    for age in sorted((age for age in ages if age.first < 130), key=lambda age: age.last):
        covered, count, chosen = max(found for last, found in best.items() if last < age.first)
        # Of "40 and over" and "45 and over", the first covers more.
        reach = len(span(age)) + (age.last == OLDEST) * (OLDEST - age.first) / 1000
        own = (covered + reach, count + 1, (*chosen, age))
        best[age.last] = max(best.get(age.last, own), own)
    return {age: span(age) for age in max(best.values())[2]}
