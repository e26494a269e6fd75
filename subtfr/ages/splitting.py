"""Splits shares of age groups smoothly into single ages.

The single ages are a usual schedule times the exponential of the smoothest curve that gives each
group its share. So they are never negative. Stored results rely on every step of this.
"""

from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.observed.age_groups import AgeGroups

_ROUNDS = 4
_STEEPEST_FALL = 2.5  # in log shares beside the usual schedule, from one group to the next


class Splitter:
    def __init__(self, groups: AgeGroups, usual_schedule: Floats) -> None:
        self.ages = groups.single_ages()
        self._holds = groups.holding(self.ages.first).astype(np.float64)
        self._usual = np.exp(usual_schedule)[:, None]
        self._usual_of_groups = self._holds @ self._usual
        self._curve = _smoothest_curve(self._holds * self._usual.T / self._usual_of_groups)

    def split(self, shares: Floats) -> Floats:
        """Split the last axis but one. Each group's sum is kept exactly."""
        if len(self.ages) == len(self._holds):
            return shares
        wanted = _without_cliffs(np.log(np.maximum(shares, 1e-12) / self._usual_of_groups))
        knots = wanted
        for _ in range(_ROUNDS):
            single = self._usual * np.exp(self._curve @ knots)
            sums = self._holds @ single
            # The mean of a log is not the log of a mean, so the knots are corrected.
            knots = knots + wanted - np.log(sums / self._usual_of_groups)
        exact: Floats = single * (self._holds.T @ (shares / sums))
        return exact


def _smoothest_curve(means: Floats) -> Floats:
    """Return the matrix that turns group means into the curve with the least third differences."""
    groups, ages = means.shape
    bending = np.diff(np.eye(ages), 3, axis=0)
    equations = np.block([[bending.T @ bending, means.T], [means, np.zeros((groups, groups))]])
    return np.linalg.solve(equations, np.vstack([np.zeros((ages, groups)), np.eye(groups)]))[:ages]


def _without_cliffs(logs: Floats) -> Floats:
    """A group without births must not make the curve swing in the groups beside it."""
    logs = logs.copy()
    order = list(range(logs.shape[-2]))
    for groups in (order, order[::-1]):
        for before, group in pairwise(groups):
            logs[..., group, :] = np.maximum(
                logs[..., group, :], logs[..., before, :] - _STEEPEST_FALL
            )
    return logs
