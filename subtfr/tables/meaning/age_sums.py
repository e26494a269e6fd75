"""Settles the ages of a series by their sums: its totals, its unknown ages and its age groups.

All values have the shape (row, age), where a row is one region in one period.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import quoted
from subtfr.base.sums import Verdict, balance_of
from subtfr.tables.layout.layout import Layout, Quantity, ValueColumn
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.age_labels import (
    Meaning,
    is_far_above_the_sum,
    meaning_of_word,
    meanings_by_sums,
)
from subtfr.tables.meaning.age_levels import (
    cells_to_leave_out,
    find_conflicts,
    finer_ages_within_groups,
)
from subtfr.tables.meaning.schedules import Schedules, counts_at_ages
from subtfr.tables.records.records import Records
from subtfr.tables.text.ages import ALL_AGES, Age, says_total

_COUNTS = (Quantity.BIRTHS, Quantity.WOMEN)
_TOLERATED_GAP = 0.02  # as a part of the total

AGE_NOT_STATED = Reason(
    "their age is not stated", "To count them, share them out over the ages first."
)
_NOT_NEEDED = Reason("they are of no age, and the sums do not need them")
_NOT_THE_SUM = Reason(
    "they are totals that the women by age beside them do not add up to", "Check those women."
)


@dataclass(frozen=True)
class SettledAges:
    """The ages of a series as the sums show them, and the cells that must not be used."""

    ages: list[Age | None]  # None is an unknown age, or a label that is left out.
    unknown_labels: tuple[str, ...]  # what the table calls an unknown age
    left_out: list[tuple[Quantity, Bools, Reason]]  # The marks have the shape (row, age).


def settle_ages(records: Records, values: dict[Quantity, Floats]) -> SettledAges:
    """Decide what the labels mean, and which of two sets of age groups is right."""
    ages = records.ages
    counts = {measure: values[measure] for measure in _COUNTS if measure in values}
    labels = {position: age.label for position, age in enumerate(ages) if age and age.label}
    has_two_levels = bool(counts and finer_ages_within_groups(ages))
    if not labels and not has_two_levels:
        return SettledAges(ages, (), [])

    conflicts = {measure: find_conflicts(counts[measure], ages) for measure in counts}
    meanings = {
        position: _meaning_without_sums(label, position, values)
        for position, label in labels.items()
    }
    for measure in reversed(counts):  # The births come last, and decide for the women beside them.
        meanings |= _meanings_from_counts(
            records, measure, counts[measure], conflicts[measure].finer_ages
        )
    settled = list(ages)
    for position, meaning in meanings.items():
        settled[position] = ALL_AGES if meaning is Meaning.TOTAL else None
    unknown = [position for position in labels if meanings[position] is Meaning.UNKNOWN_AGE]

    left_out = list(_labels_left_out(records, values, meanings))
    for measure, conflict in conflicts.items():
        for cells, reason in cells_to_leave_out(counts[measure], settled, unknown, conflict):
            left_out.append((measure, cells, reason))
    if Quantity.WOMEN in counts:
        is_wrong_total = _totals_that_do_not_add_up(counts[Quantity.WOMEN], settled)
        left_out.append((Quantity.WOMEN, is_wrong_total, _NOT_THE_SUM))
    unknown_labels = tuple(labels[position] for position in unknown)
    return SettledAges(settled, unknown_labels, left_out)


def _meaning_without_sums(label: str, position: int, values: dict[Quantity, Floats]) -> Meaning:
    """Go by the label's words. Among rates, which do not add up, nothing else can decide."""
    meaning = meaning_of_word(label)
    is_zero = not any(np.any(by_age[:, position] > 0) for by_age in values.values())
    if is_zero and meaning is Meaning.UNDECIDED:
        return Meaning.NOT_NEEDED
    return meaning


def _labels_left_out(
    records: Records, values: dict[Quantity, Floats], meanings: dict[int, Meaning]
) -> Iterator[tuple[Quantity, Bools, Reason]]:
    """Yield the cells of all labels except totals, and births of unknown age to be shared out."""
    are_births = records.layouts[0].main_values[0].measure is Quantity.BIRTHS
    for measure, by_age in values.items():
        for position, meaning in meanings.items():
            is_shared = meaning is Meaning.UNKNOWN_AGE and measure is Quantity.BIRTHS and are_births
            if meaning is not Meaning.TOTAL and not is_shared:
                cells = np.zeros(by_age.shape, np.bool_)
                cells[:, position] = True
                label = (records.ages[position] or ALL_AGES).label
                yield measure, cells, _why_left_out(label, meaning)


def _meanings_from_counts(
    records: Records, measure: Quantity, counts: Floats, is_doubtful: Bools
) -> dict[int, Meaning]:
    """Return what the sums of one measure show about each label, by its position.

    `is_doubtful` marks the finer ages that differ from their wider group. If the finer ages leave a
    label undecided, the wider groups are tried.
    """
    ages = records.ages
    layout = records.layouts[0]
    are_women = measure is Quantity.WOMEN
    by_age = counts_at_ages(counts, ages)
    meanings = meanings_by_sums(counts, ages, by_age, are_women=are_women)
    if is_doubtful.any() and Meaning.UNDECIDED in meanings.values():
        by_group = counts_at_ages(np.where(is_doubtful, np.nan, counts), ages)
        meanings = meanings_by_sums(counts, ages, by_group, are_women=are_women)
    for value in layout.main_values:
        position = ages.index(value.age or ALL_AGES)
        is_undecided = meanings.get(position) is Meaning.UNDECIDED
        if is_undecided and _is_of_another_kind(value, layout, counts[:, position], by_age):
            meanings[position] = Meaning.NOT_NEEDED
    return meanings


def _is_of_another_kind(value: ValueColumn, layout: Layout, column: Floats, by_age: Floats) -> bool:
    """Say whether a column of a wide table holds other whole numbers, such as codes.

    A column of unknown age would stand after the ages, and a total is not far above their sum.
    """
    if value.age is None or says_total(value.age.label):
        return False
    is_before_the_ages = value.column < layout.main_values[0].column
    return is_before_the_ages or is_far_above_the_sum(column, by_age)


def _why_left_out(label: str, meaning: Meaning) -> Reason:
    if meaning is Meaning.UNKNOWN_AGE:
        return AGE_NOT_STATED
    if meaning is Meaning.NOT_NEEDED:
        return _NOT_NEEDED
    if meaning_of_word(label) is Meaning.TOTAL:
        return Reason(
            f"{quoted([label])} is far from the sum of the ages, and so is not their total",
            "Check that no age is missing, and that none is given twice.",
        )
    return Reason(
        f"{quoted([label])} is not known as an age, and the sums do not show what it is",
        "If it is an age, write it as 45-49 or 45+. If it is the total, call it 'total'. If it "
        "holds those of unknown age, call it 'unknown'.",
    )


def _totals_that_do_not_add_up(women: Floats, ages: Sequence[Age | None]) -> Bools:
    """Mark the women's totals that differ from the sum of their ages, if most rows add up."""
    is_column_of_totals = np.array([bool(age and age.is_total) for age in ages])
    is_total = is_column_of_totals & ~np.isnan(women)
    if not is_total.any():
        return np.asarray(is_total)
    by_age = counts_at_ages(women, ages)
    balance = balance_of(Schedules(women, ages).totals(), by_age.T)
    differs = np.abs(balance.gap) > balance.rounding_error + _TOLERATED_GAP * balance.total
    if balance.verdict is not Verdict.EQUAL:
        return np.zeros(women.shape, np.bool_)
    has_ages = by_age.any(axis=1)
    return np.asarray(is_total & (differs & has_ages)[:, None])
