"""Splits shares of age groups smoothly into single ages.

    share of a single age = usual schedule * exp(curve)

The curve is the smoothest one that gives each group its share. So no share is negative.
Stored results rely on every step of this file.
"""

from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.observed.age_groups import AgeGroups

_ROUNDS = 4
_STEEPEST_FALL = 2.5  # of the log ratio to the usual schedule, from one group to the next
_SMALLEST_SHARE = 1e-12  # A share of zero has no logarithm.


class Splitter:
    """Splits the shares of `groups`. `usual_schedule` has a log share for each single age."""

    def __init__(self, groups: AgeGroups, usual_schedule: Floats) -> None:
        self.ages = groups.single_ages()
        # This is 1 where a group holds an age: (group, single age).
        self._ages_in_groups = groups.holding(self.ages.first).astype(np.float64)
        self._usual_by_age = np.exp(usual_schedule)[:, None]
        self._usual_by_group = self._ages_in_groups @ self._usual_by_age
        weights_of_ages = self._ages_in_groups * self._usual_by_age.T / self._usual_by_group
        self._curve_from_means = _smoothest_curve(weights_of_ages)

    def split(self, shares: Floats) -> Floats:
        """Split (..., group, column) into (..., single age, column). Each group keeps its sum."""
        if len(self.ages) == len(self._ages_in_groups):  # The groups are single ages already.
            return shares
        wanted_log_ratios = _without_cliffs(
            np.log(np.maximum(shares, _SMALLEST_SHARE) / self._usual_by_group)
        )
        means_of_curve = wanted_log_ratios
        for _ in range(_ROUNDS):
            by_age = self._usual_by_age * np.exp(self._curve_from_means @ means_of_curve)
            by_group = self._ages_in_groups @ by_age
            # The mean of a log is not the log of a mean, so each group misses its share a little.
            # The next round corrects the curve by that much.
            log_ratios = np.log(by_group / self._usual_by_group)
            means_of_curve = means_of_curve + wanted_log_ratios - log_ratios
        # What is still missed is shared out in proportion, inside each group.
        exact: Floats = by_age * (self._ages_in_groups.T @ (shares / by_group))
        return exact


def _smoothest_curve(weights_of_ages: Floats) -> Floats:
    """Return the matrix that turns group means into a curve, as (single age, group).

    Of all curves with those means, it has the least sum of squared third differences. Lagrange's
    method gives it. `weights_of_ages` has the shape (group, single age), and takes the means.
    """
    group_count, age_count = weights_of_ages.shape
    third_differences = np.diff(np.eye(age_count), 3, axis=0)
    roughness = third_differences.T @ third_differences
    equations = np.block(
        [
            [roughness, weights_of_ages.T],
            [weights_of_ages, np.zeros((group_count, group_count))],
        ]
    )
    right_sides = np.vstack([np.zeros((age_count, group_count)), np.eye(group_count)])
    curve_and_multipliers = np.linalg.solve(equations, right_sides)
    return curve_and_multipliers[:age_count]


def _without_cliffs(log_ratios: Floats) -> Floats:
    """Raise each group that lies far below a neighbour. The shape is (..., group, column).

    A group without births would otherwise make the curve swing in the groups beside it.
    """
    raised = log_ratios.copy()
    youngest_first = list(range(raised.shape[-2]))
    oldest_first = youngest_first[::-1]
    for groups in (youngest_first, oldest_first):
        for neighbour, group in pairwise(groups):
            lowest = raised[..., neighbour, :] - _STEEPEST_FALL
            raised[..., group, :] = np.maximum(raised[..., group, :], lowest)
    return raised
