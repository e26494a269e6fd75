"""Calculations on series that have gaps."""

from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats


def chained_mean(values: Floats, weights: Floats) -> Floats:
    """Return the weighted mean of all regions, in the periods in which any is observed.

    A missing region is carried on, or back, with the change in the others. So the mean does not
    jump where a region joins or leaves. The rule is this project's own:

        value[r, t] = value[r, s] * sum(weight[k, t] value[k, t]) / sum(weight[k, t] value[k, s])

    Here s is the period next to t, and the sums are over the regions k with a value in both.
    `values` and `weights` have the shape (region, period), and the result has the shape (period,).
    """
    filled = values.copy()
    observed = np.flatnonzero(np.isfinite(values).any(axis=0))
    for periods in (observed, observed[::-1]):  # forwards, and then backwards
        for before, now in pairwise(periods):
            has_both = np.isfinite(filled[:, before] + filled[:, now])
            sum_before = (weights[has_both, now] * filled[has_both, before]).sum()
            sum_now = (weights[has_both, now] * filled[has_both, now]).sum()
            change = sum_now / sum_before if sum_before > 0 else 1.0
            missing = np.isnan(filled[:, now])
            filled[missing, now] = filled[missing, before] * change
    known_weights = np.where(np.isfinite(filled), weights, 0)
    weighted_sum = (known_weights * np.nan_to_num(filled)).sum(axis=0)
    mean = np.full(values.shape[1], np.nan)
    mean[observed] = weighted_sum[observed] / known_weights.sum(axis=0)[observed]
    return mean


def interpolated(values: Floats, times: Floats, wanted: Floats, reach: float = 0) -> Floats:
    """Return the values at the `wanted` times, on straight lines between the known values.

        value = earlier + since / (since + until) * (later - earlier)

    `since` is the time since the last known value, and `until` the time until the next. The first
    and the last known value also hold for `reach` years beyond them. Further out, the result is
    NaN. `values` has the shape (region, time, ...), and the result (region, wanted, ...).
    """
    # With an unknown value at each end, every wanted time lies between two positions.
    edge = np.full((len(values), 1, *values.shape[2:]), np.nan, values.dtype)
    values = np.concatenate([edge, values, edge], axis=1)
    times = np.array([-np.inf, *times, np.inf])
    end = len(times) - 1

    # For each position, find the nearest known one on each side. It may be that position itself.
    is_known = np.isfinite(values)
    further_axes = [1] * (values.ndim - 2)
    positions = np.arange(len(times), dtype=np.int16).reshape(-1, *further_axes)
    last_known = np.maximum.accumulate(np.where(is_known, positions, 0), axis=1)
    next_known = np.minimum.accumulate(np.where(is_known, positions, end)[:, ::-1], 1)[:, ::-1]

    moved = np.empty((len(values), len(wanted), *values.shape[2:]), values.dtype)
    for index, time in enumerate(wanted):
        before = last_known[:, np.searchsorted(times, time, "right") - 1]
        after = next_known[:, np.searchsorted(times, time)]
        earlier = np.take_along_axis(values, before[:, None], axis=1)[:, 0]
        later = np.take_along_axis(values, after[:, None], axis=1)[:, 0]
        since = time - times[before]
        until = times[after] - time
        with np.errstate(invalid="ignore"):
            between = earlier + since / (since + until) * (later - earlier)
        carried = np.where((since <= reach) & (before > 0), earlier, np.nan)
        carried = np.where((until <= reach) & (after < end), later, carried)
        moved[:, index] = np.where(np.isnan(between), carried, between)
    return moved
