"""Finds a slip in published national figures, which every region would follow."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Floats, Ints

# The largest believable changes in the log of TFR. Each allows more for every year of the gap.
_LARGEST_STEP, _STEP_PER_YEAR = 0.2, 0.035
_LARGEST_SPIKE, _SPIKE_PER_YEAR = 0.15, 0.005
_ROUNDING = 0.011  # children
_STEP_OF_A_VARIANT = 0.25  # The UN's low variant falls by so many children, at any level.
# How the names of the low, the middle and the high variant begin, in several languages.
_RISING_VARIANTS = (
    "low|l[aå]g|niedrig|baj|bas",
    "med|mid|main|princ|central|mittl",
    "high|h[oö][cg]|alt[ao]|haut",
)


def slips_in(years: Ints, columns: Mapping[str, Floats]) -> Iterator[str]:
    """Yield the first probable slip, if there is one. `columns` has each variant or bound."""
    for label, column in columns.items():
        is_given = column > 0
        values, given_years = column[is_given], years[is_given]
        time = _time_of_odd_value(given_years, np.log(values))
        if time is not None:
            yield (
                f"'{label}' is {values[time]:g} in {given_years[time]}, after "
                f"{values[time - 1]:g} in {given_years[time - 1]}"
            )
            return
    for lower, higher in pairwise(_variants_in_rising_order(list(columns))):
        is_above = columns[lower] > columns[higher] + _ROUNDING
        if is_above.any():
            yield f"'{lower}' is above '{higher}' in {years[is_above.argmax()]}"
            return


def _variants_in_rising_order(labels: list[str]) -> list[str]:
    """Return the labels of the low, middle and high variant, as far as each is clear."""
    variants = []
    for beginnings in _RISING_VARIANTS:
        matches = [label for label in labels if re.search(rf"(?i)\b(?:{beginnings})", label)]
        if len(matches) == 1:
            variants.append(matches[0])
    return variants


def _time_of_odd_value(years: Ints, logs: Floats) -> int | None:
    """Find a value that lies far outside both its neighbours, or comes after too fast a change."""
    changes = np.diff(logs)
    gaps = np.diff(years)
    is_turn = changes[:-1] * changes[1:] < 0
    spikes = np.where(is_turn, np.minimum(np.abs(changes[:-1]), np.abs(changes[1:])), 0)
    is_spike = spikes > _LARGEST_SPIKE + _SPIKE_PER_YEAR * np.minimum(gaps[:-1], gaps[1:])
    if is_spike.any():
        return int(is_spike.argmax()) + 1
    is_fast = np.abs(changes) > _LARGEST_STEP + _STEP_PER_YEAR * gaps
    is_fast &= np.abs(np.diff(np.exp(logs))) > _STEP_OF_A_VARIANT
    return int(is_fast.argmax()) + 1 if is_fast.any() else None
