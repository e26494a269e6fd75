"""When the lower bound of TFR is worth a warning."""

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import flags

PUBLISHED = (0.1, 0.5, 0.9)  # the 80% limits, with the median between them
# Another seed can move an 80% limit of 1,000 trajectories by a twentieth of the interval.
_SHARE_OF_INTERVAL = 0.05
_ROUNDING = 0.01  # TFR is published with two decimals.


def published(paths: Floats) -> Floats:
    """Return the quantiles `PUBLISHED` of paths (time, draw), with the shape (quantile, time)."""
    return np.quantile(paths, PUBLISHED, axis=-1)


def visible_lift(bounded: Floats, free: Floats) -> Floats:
    """Return how far the bound lifts each quantile, or 0 where a reader would not see it.

    `bounded` and `free` are the published quantiles with and without the bound. They and the
    result have the shape (quantile, ...). The rule is this project's own: a lift counts if it is
    more than a twentieth of the 80% interval, and more than 0.01.
    """
    lift = bounded - free
    lower, _, upper = bounded
    smallest_visible = np.maximum(_SHARE_OF_INTERVAL * (upper - lower), _ROUNDING)
    return np.where(lift > smallest_visible, lift, 0)


def is_lifted(lift: Floats) -> Bools:
    """Say where any quantile is lifted.

    The result has the shape of `lift` without its first axis.
    """
    lifted: Bools = lift.max(axis=0) > 0
    return lifted


def in_words(lift: Floats, min_tfr: float, when: str) -> str:
    """Return the warning about a visible lift, which starts in the period `when`."""
    _, median_lift, _ = lift
    if median_lift.any():
        what, size = "the median", median_lift.max()
    else:
        what, size = "an 80% limit", lift.max()
    return (
        f"the lower bound of {min_tfr:g} lifts {what} by up to {size:.2f}, and shows from {when} "
        f"on. If TFR can be that low, give {flags.min_tfr(0)}."
    )
