"""When the lower bound of TFR is worth a warning."""

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import flags

PUBLISHED = (0.1, 0.5, 0.9)  # the 80% limits, with the median between them
# Another seed can move an 80% limit of 1,000 trajectories by a twentieth of the interval.
_SHARE_OF_INTERVAL, _ROUNDING = 0.05, 0.01


def published(paths: Floats) -> Floats:
    """Of paths by time and trajectory: the quantiles of `PUBLISHED`, by time."""
    return np.quantile(paths, PUBLISHED, axis=-1)


def visible_lift(bounded: Floats, free: Floats) -> Floats:
    """How far the bound lifts each of `PUBLISHED`, or 0 where a reader would not see it."""
    lift, smallest = bounded - free, _SHARE_OF_INTERVAL * (bounded[2] - bounded[0])
    return np.where(lift > np.maximum(smallest, _ROUNDING), lift, 0)


def is_lifted(lift: Floats) -> Bools:
    lifted: Bools = lift.max(axis=0) > 0
    return lifted


def in_words(lift: Floats, min_tfr: float, when: str) -> str:
    what, size = ("the median", lift[1].max()) if lift[1].any() else ("an 80% limit", lift.max())
    return (
        f"the lower bound of {min_tfr:g} lifts {what} by up to {size:.2f}, and shows from {when} "
        f"on. If TFR can be that low, give {flags.min_tfr(0)}."
    )
