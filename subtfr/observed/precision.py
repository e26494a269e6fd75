"""Pools several values of one TFR by their precision."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import label_holding


def pooled(values: Floats, errors: Floats, groups: Ints, group_count: int) -> tuple[Floats, Floats]:
    """Return each group's pooled value and its standard error, or NaN if it has no value.

        value = sum(value / error^2) / sum(1 / error^2)
        error = 1 / sqrt(sum(1 / error^2))

    A group with exact values has their plain mean. The three arrays have one entry for each value,
    and `groups` has the number of its group.
    """
    is_exact = errors == 0
    group_is_exact = np.bincount(groups[is_exact], minlength=group_count) > 0
    weights = np.where(is_exact, 1.0, 0.0)
    is_weighed = ~group_is_exact[groups]
    weights[is_weighed] = 1 / errors[is_weighed] ** 2

    sum_of_weights = np.bincount(groups, weights, group_count)
    sum_of_weights = np.where(sum_of_weights > 0, sum_of_weights, np.nan)
    shares = weights / sum_of_weights[groups]
    means = np.where(np.isnan(sum_of_weights), np.nan, 0.0)
    np.add.at(means, groups, shares * values)
    return means, np.where(group_is_exact, 0, 1 / np.sqrt(sum_of_weights))


def pooled_in_periods(values: Floats, errors: Floats, years: Ints) -> tuple[Floats, Floats]:
    """Pool values and errors by (region, year) into those by (region, five-year period)."""
    period_of_year = np.array([label_holding(year, 5) for year in years.tolist()]) // 5
    period_of_year -= period_of_year[0]
    shape = (len(values), int(period_of_year[-1]) + 1)
    regions, times = np.nonzero(np.isfinite(values))
    groups = np.ravel_multi_index((regions, period_of_year[times]), shape)
    means, mean_errors = pooled(
        values[regions, times], errors[regions, times], groups, shape[0] * shape[1]
    )
    return means.reshape(shape), mean_errors.reshape(shape)
