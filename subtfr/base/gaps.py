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
