"""Decides by the sums what a label among the ages means, if it names no ages.

A label is the total if its counts are the sum of the ages, or slightly exceed it. A label holds
those of unknown age if it makes up the gap between the ages and the total. A word such as "Total"
or "Not stated" is believed only where the counts do not contradict it.

All counts have the shape (row, age), where a row is one region in one period.
"""

from collections.abc import Sequence
from enum import Enum, auto
from itertools import combinations

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.sums import Verdict, balance_of
from subtfr.tables.text.ages import Age, has_age_of_mothers, says_not_stated, says_total

_MOST_UNKNOWNS = 3  # Offices may have "not stated" beside "not recorded".
_MOST_CANDIDATES = 8  # Only so many small labels are tried as unknown ages.
# A label that is called a total is believed within these multiples of the sum of the ages.
_LOWEST_TOTAL = 0.9
_HIGHEST_TOTAL = 2


class Meaning(Enum):
    """What a label among the ages stands for."""

    TOTAL = auto()
    UNKNOWN_AGE = auto()
    NOT_NEEDED = auto()  # a subtotal, or a count of something else
    UNDECIDED = auto()


def meaning_of_word(label: str) -> Meaning:
    """Return what the label's words suggest, without looking at any counts."""
    if says_total(label):
        return Meaning.TOTAL
    if says_not_stated(label):
        return Meaning.UNKNOWN_AGE
    return Meaning.UNDECIDED


def meanings_by_sums(
    counts: Floats, ages: Sequence[Age | None], by_age: Floats, *, are_women: bool
) -> dict[int, Meaning]:
    """Return the meaning of each label that has counts beside those of the ages, by its position.

    `counts` has all the counts. `by_age` has those of true ages, and zero for the others.
    """
    has_ages = by_age.sum(axis=1) > 0
    counts = counts[has_ages]
    by_age = by_age[has_ages]
    # A range such as 15-49 is among these too. Its label is empty.
    labels = {
        position: age.label
        for position, age in enumerate(ages)
        if age and age.is_total and np.any(counts[:, position] > 0)
    }
    sizes = {position: _ratio_to_sum(counts[:, position], by_age) for position in labels}
    meanings, adds_up_exactly = _meanings_that_sums_show(counts, by_age, labels, sizes)

    # For the remaining labels the word decides, if their size does not contradict it.
    # A population's total also holds the ages that are not read, and so may have any size.
    highest_total = np.inf if are_women else _HIGHEST_TOTAL
    for position, label in labels.items():
        if position in meanings or not label:
            continue
        by_word = meaning_of_word(label)
        size = sizes[position]
        may_be_total = by_word is Meaning.TOTAL and _LOWEST_TOTAL <= size <= highest_total
        if by_word is Meaning.UNKNOWN_AGE and size < _LOWEST_TOTAL:
            meanings[position] = Meaning.UNKNOWN_AGE
        elif may_be_total and not _has_a_total_already(counts[:, position], counts, meanings):
            meanings[position] = Meaning.TOTAL
        elif adds_up_exactly or (are_women and size >= _LOWEST_TOTAL):
            meanings[position] = Meaning.NOT_NEEDED
        else:
            meanings[position] = Meaning.UNDECIDED

    # A range such as 15-49 says what it is. It is returned only if it is a second total of births.
    return {
        position: meaning
        for position, meaning in meanings.items()
        if labels[position] or (meaning is Meaning.NOT_NEEDED and not are_women)
    }


def _meanings_that_sums_show(
    counts: Floats, by_age: Floats, labels: dict[int, str], sizes: dict[int, float]
) -> tuple[dict[int, Meaning], bool]:
    """Try each large label as the total, with some of the small ones as unknown ages.

    Return the meanings by position, and whether the total equals the sum of its parts exactly.
    """
    small_labels = [
        position
        for position, label in labels.items()
        if label and sizes[position] < _LOWEST_TOTAL and not has_age_of_mothers(label)
    ]
    meanings: dict[int, Meaning] = {}
    adds_up_exactly = False
    largest_first = sorted(labels, key=lambda position: sizes[position], reverse=True)
    for position in largest_first:
        if sizes[position] < _LOWEST_TOTAL:
            break
        total = counts[:, position]
        unknown_ages = _labels_that_fill_the_gap(total, by_age, counts, small_labels)
        parts = np.hstack([by_age, np.nan_to_num(counts[:, unknown_ages])])
        verdict = balance_of(total, parts.T).verdict
        if not verdict.shows_a_total:
            continue
        if _has_a_total_already(total, counts, meanings):
            meanings[position] = Meaning.NOT_NEEDED
        else:
            meanings[position] = Meaning.TOTAL
            meanings |= dict.fromkeys(unknown_ages, Meaning.UNKNOWN_AGE)
            adds_up_exactly = verdict is Verdict.EQUAL
    return meanings, adds_up_exactly


def is_far_above_the_sum(column: Floats, by_age: Floats) -> bool:
    """Say whether a column's counts are too large to be the total of the ages."""
    return _ratio_to_sum(column, by_age) > _HIGHEST_TOTAL


def _ratio_to_sum(column: Floats, by_age: Floats) -> float:
    """Divide a label's counts by those of the ages, over the rows that have both."""
    sums = by_age.sum(axis=1)
    has_both = ~np.isnan(column) & (sums > 0)
    if not has_both.any():
        return 0.0
    return float(column[has_both].sum() / sums[has_both].sum())


def _labels_that_fill_the_gap(
    total: Floats, by_age: Floats, counts: Floats, candidates: list[int]
) -> list[int]:
    """Return the fewest labels that bring the sum of the ages nearest to the total.

    They must close at least half of the gap in a typical row. A small count of something else
    would narrow any gap a little.
    """
    has_total = ~np.isnan(total)
    gap = (total - by_age.sum(axis=1))[has_total]
    candidates = candidates[:_MOST_CANDIDATES]
    columns = {position: np.nan_to_num(counts[has_total, position]) for position in candidates}

    def rest_of_gap(chosen: Sequence[int]) -> Floats:
        filled = sum(columns[position] for position in chosen)
        return np.asarray(np.abs(gap - filled))

    choices: list[tuple[int, ...]] = []
    for size in range(_MOST_UNKNOWNS + 1):
        choices += combinations(candidates, size)
    best = min(choices, key=lambda chosen: rest_of_gap(chosen).sum())
    is_halved = rest_of_gap(best) <= np.abs(gap) / 2
    if best and is_halved[gap != 0].mean() > 0.5:
        return list(best)
    return []


def _has_a_total_already(column: Floats, counts: Floats, meanings: dict[int, Meaning]) -> bool:
    """Say whether most rows of this column have a total under another label.

    Two labels may both be the total, if they stand in different years.
    """
    totals = [position for position, meaning in meanings.items() if meaning is Meaning.TOTAL]
    other_totals = counts[:, totals][~np.isnan(column)]
    return bool(np.isfinite(other_totals).any(axis=1).mean() > 0.5)
