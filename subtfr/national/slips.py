"""Finds a slip in published national figures, which every region would follow."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats, Ints

# The largest believable changes in the log of TFR: at once, for each further year, and in a spike.
_LARGEST_STEP, _FASTEST_PACE, _LARGEST_SPIKE = 0.2, 0.035, 0.15
_STEP_OF_A_VARIANT = 0.25  # The UN's low variant falls by so many children, at any level.
_ORDER = (
    "low|l[aå]g|niedrig|baj|bas",
    "med|mid|main|princ|central|mittl",
    "high|h[oö][cg]|alt[ao]|haut",
)


def slips_in(years: Ints, columns: Mapping[str, Floats]) -> Iterator[str]:
    """`columns` has each variant or bound by year."""
    for label, values in columns.items():
        is_given = values > 0
        if (time := _odd_time(years[is_given], np.log(values[is_given]))) is not None:
            own, when = values[is_given], years[is_given]
            yield (
                f"'{label}' is {own[time]:g} in {when[time]}, after {own[time - 1]:g} in "
                f"{when[time - 1]}"
            )
            return
    found = ([x for x in columns if re.search(rf"(?i)\b(?:{words})", x)] for words in _ORDER)
    labels = [own[0] for own in found if len(own) == 1]
    for lower, higher in pairwise(labels):
        if (is_above := columns[lower] > columns[higher] + 0.011).any():
            yield f"'{lower}' is above '{higher}' in {years[is_above.argmax()]}"
            return


def _odd_time(years: Ints, logs: Floats) -> int | None:
    """Find a value that lies far outside both its neighbours, or comes after too fast a change."""
    changes = np.diff(logs)
    turns = changes[:-1] * changes[1:] < 0
    spikes = np.where(turns, np.minimum(np.abs(changes[:-1]), np.abs(changes[1:])), 0)
    gaps = np.diff(years)
    if (is_spike := spikes > _LARGEST_SPIKE + 0.005 * np.minimum(gaps[:-1], gaps[1:])).any():
        return int(is_spike.argmax()) + 1
    is_fast = np.abs(changes) > _LARGEST_STEP + _FASTEST_PACE * gaps
    is_fast &= np.abs(np.diff(np.exp(logs))) > _STEP_OF_A_VARIANT
    return int(is_fast.argmax()) + 1 if is_fast.any() else None
