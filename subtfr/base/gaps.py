"""Calculations on series that have gaps."""

from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats


def chained_mean(values: Floats, weights: Floats) -> Floats:
    """Return the weighted mean of all regions, in the periods in which any is observed.

    A missing region is carried on, or back, with the change in the others. So the mean does not
    jump where a region joins or leaves.
    """
    filled, times = values.copy(), np.flatnonzero(np.isfinite(values).any(axis=0))
    for order in (times, times[::-1]):
        for before, now in pairwise(order):
            both = np.isfinite(filled[:, before] + filled[:, now])
            earlier, later = ((weights[both, now] * filled[both, t]).sum() for t in (before, now))
            change = later / earlier if earlier > 0 else 1.0
            missing = np.isnan(filled[:, now])
            filled[missing, now] = filled[missing, before] * change
    known = np.where(np.isfinite(filled), weights, 0)
    mean = np.full(values.shape[1], np.nan)
    mean[times] = (known * np.nan_to_num(filled)).sum(axis=0)[times] / known.sum(axis=0)[times]
    return mean


def interpolated(values: Floats, times: Floats, wanted: Floats, reach: float = 0) -> Floats:
    """Move the second axis from `times` to `wanted`, along straight lines between known values.

    The first and the last known value also hold for `reach` years beyond them.
    """
    edge = np.full((len(values), 1, *values.shape[2:]), np.nan, values.dtype)
    values, times = np.concatenate([edge, values, edge], 1), np.array([-np.inf, *times, np.inf])
    is_known, end = np.isfinite(values), len(times) - 1
    positions = np.arange(len(times), dtype=np.int16).reshape(-1, *[1] * (values.ndim - 2))
    last_known = np.maximum.accumulate(np.where(is_known, positions, 0), axis=1)
    next_known = np.minimum.accumulate(np.where(is_known, positions, end)[:, ::-1], 1)[:, ::-1]

    moved = np.empty((len(values), len(wanted), *values.shape[2:]), values.dtype)
    for index, time in enumerate(wanted):
        before = last_known[:, np.searchsorted(times, time, "right") - 1]
        after = next_known[:, np.searchsorted(times, time)]
        earlier, later = (np.take_along_axis(values, x[:, None], 1)[:, 0] for x in (before, after))
        since, until = time - times[before], times[after] - time
        with np.errstate(invalid="ignore"):
            between = earlier + since / (since + until) * (later - earlier)
        carried = np.where((since <= reach) & (before > 0), earlier, np.nan)
        carried = np.where((until <= reach) & (after < end), later, carried)
        moved[:, index] = np.where(np.isnan(between), carried, between)
    return moved
