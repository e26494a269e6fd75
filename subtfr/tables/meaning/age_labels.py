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

_MOST_UNKNOWNS, _MOST_CANDIDATES = 3, 8  # Offices may have "not stated" beside "not recorded".
# A label that is called a total is believed within these multiples of the sum of the ages.
_LOWEST_TOTAL, _HIGHEST_TOTAL = 0.9, 2


class Meaning(Enum):
    TOTAL = auto()
    UNKNOWN_AGE = auto()
    NOT_NEEDED = auto()  # a subtotal, or a count of something else
    UNDECIDED = auto()


def meaning_of_word(label: str) -> Meaning:
    if says_total(label):
        return Meaning.TOTAL
    return Meaning.UNKNOWN_AGE if says_not_stated(label) else Meaning.UNDECIDED


def meanings_by_sums(
    counts: Floats, ages: Sequence[Age | None], by_age: Floats, *, are_women: bool
) -> dict[int, Meaning]:
    """Return the meaning of each label that has counts beside those of the ages, by its position.

    `by_age` has the counts that enter the sums.
    """
    has_ages = by_age.sum(axis=1) > 0
    counts, by_age = counts[has_ages], by_age[has_ages]
    labels = {
        position: age.label
        for position, age in enumerate(ages)
        if age and age.is_total and np.any(counts[:, position] > 0)
    }
    sizes = {position: _times_the_sum(counts[:, position], by_age) for position in labels}
    small = [
        position
        for position, label in labels.items()
        if label and sizes[position] < _LOWEST_TOTAL and not has_age_of_mothers(label)
    ]
    meanings: dict[int, Meaning] = {}
    adds_up_exactly = False
    for position in sorted(labels, key=sizes.__getitem__, reverse=True):
        if sizes[position] < _LOWEST_TOTAL:
            break
        total = counts[:, position]
        unknown = _labels_that_fill_the_gap(total, by_age, counts, small)
        parts = np.hstack([by_age, np.nan_to_num(counts[:, unknown])])
        verdict = balance_of(total, parts.T).verdict
        if verdict.shows_a_total and _has_a_total_already(total, counts, meanings):
            meanings[position] = Meaning.NOT_NEEDED
        elif verdict.shows_a_total:
            meanings |= {position: Meaning.TOTAL} | dict.fromkeys(unknown, Meaning.UNKNOWN_AGE)
            adds_up_exactly = verdict is Verdict.EQUAL

    for position, label in labels.items():
        if position in meanings or not label:  # A range such as 15-49 says what it is.
            continue
        word, size = meaning_of_word(label), sizes[position]
        # A population's total also holds the ages that are not read.
        highest = np.inf if are_women else _HIGHEST_TOTAL
        may_be_total = word is Meaning.TOTAL and _LOWEST_TOTAL <= size <= highest
        if word is Meaning.UNKNOWN_AGE and size < _LOWEST_TOTAL:
            meanings[position] = Meaning.UNKNOWN_AGE
        elif may_be_total and not _has_a_total_already(counts[:, position], counts, meanings):
            meanings[position] = Meaning.TOTAL
        elif adds_up_exactly or (are_women and size >= _LOWEST_TOTAL):
            meanings[position] = Meaning.NOT_NEEDED
        else:
            meanings[position] = Meaning.UNDECIDED
    return {
        position: meaning
        for position, meaning in meanings.items()
        if labels[position] or (meaning is Meaning.NOT_NEEDED and not are_women)
    }


def is_far_above_the_sum(column: Floats, by_age: Floats) -> bool:
    return _times_the_sum(column, by_age) > _HIGHEST_TOTAL


def _times_the_sum(column: Floats, by_age: Floats) -> float:
    """Divide a label's counts by those of the ages, over the rows that have both."""
    sums = by_age.sum(axis=1)
    has_both = ~np.isnan(column) & (sums > 0)
    return float(column[has_both].sum() / sums[has_both].sum()) if has_both.any() else 0.0


def _labels_that_fill_the_gap(
    total: Floats, by_age: Floats, counts: Floats, candidates: list[int]
) -> list[int]:
    """Return the fewest labels that bring the sum of the ages nearest to the total.

    They must close at least half of the gap in a typical row. A small count of something else
    would narrow any gap a little.
    """
    is_given = ~np.isnan(total)
    gap = (total - by_age.sum(axis=1))[is_given]
    candidates = candidates[:_MOST_CANDIDATES]
    fillers = {position: np.nan_to_num(counts[is_given, position]) for position in candidates}

    def rest_of_gap(chosen: Sequence[int]) -> Floats:
        return np.asarray(np.abs(gap - sum(fillers[position] for position in chosen)))

    sets = [x for size in range(_MOST_UNKNOWNS + 1) for x in combinations(candidates, size)]
    best = min(sets, key=lambda chosen: rest_of_gap(chosen).sum())
    is_halved = rest_of_gap(best) <= np.abs(gap) / 2
    return list(best) if best and is_halved[gap != 0].mean() > 0.5 else []


def _has_a_total_already(column: Floats, counts: Floats, meanings: dict[int, Meaning]) -> bool:
    """Two labels may both be the total, if they stand in different years."""
    totals = [position for position, meaning in meanings.items() if meaning is Meaning.TOTAL]
    others = counts[:, totals][~np.isnan(column)]
    return bool(np.isfinite(others).any(axis=1).mean() > 0.5)
