"""Chooses between single ages and their groups, where a table has both and they disagree.

An office may show small counts at single ages as zero, while its groups have all the births. All
arrays have the shape (row, age), where a row is one region in one period.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import quoted
from subtfr.base.sums import balance_of, rounding_of
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.schedules import Schedules, counts_at_ages
from subtfr.tables.text.ages import OLDEST, Age

_LESS_EXACT = Reason("the wider age groups add up to the total, and these ages do not")
_TOLERATED_GAP = 0.002  # of a group, for estimates that were made apart


class Group(NamedTuple):
    years: range
    finer_ages: list[int]  # the positions of the ages within it


class Conflicts(NamedTuple):
    groups: Bools  # those that are not the sum of their finer ages
    finer_ages: Bools  # what must go if the groups are taken


def finer_ages_within_groups(ages: Sequence[Age | None]) -> dict[int, Group]:
    """Return each group that has finer ages within it, by position. The narrowest come first."""
    closed = {
        position: range(age.first, age.last + 1)
        for position, age in enumerate(ages)
        if age and age.first > 0 and age.last < OLDEST and not age.is_total
    }
    groups = {}
    for position, years in sorted(closed.items(), key=lambda item: len(item[1])):
        finer_ages = [
            other
            for other, inner in closed.items()
            if len(inner) < len(years) and inner[0] in years and inner[-1] in years
        ]
        if finer_ages:
            groups[position] = Group(years, finer_ages)
    return groups


def find_conflicts(counts: Floats, ages: Sequence[Age | None]) -> Conflicts:
    groups = finer_ages_within_groups(ages)
    differs, is_replaced = np.zeros((2, *counts.shape), np.bool_)
    rounding = rounding_of(counts) if groups else None
    for width in sorted({len(group.years) for group in groups.values()}):
        level = {position: x for position, x in groups.items() if len(x.years) == width}
        for position, (years, finer_ages) in level.items():
            finer = np.where(is_replaced[:, finer_ages], np.nan, counts[:, finer_ages])
            within = Schedules(finer, [ages[other] for other in finer_ages])
            parts = np.where(within.widths > 0, finer, np.nan)
            balance = balance_of(counts[:, position], parts.T, rounding)
            is_off = np.abs(balance.gap) > balance.rounding_error + _TOLERATED_GAP * balance.total
            # Where a finer age is missing, the group is taken anyway.
            differs[:, position] = is_off & within.covers(years)
        # A row is read by single ages or by groups, and not by some of each.
        has_conflict = differs[:, list(level)].any(axis=1)
        for position, group in level.items():
            has_group = has_conflict & ~np.isnan(counts[:, position])
            is_replaced[:, group.finer_ages] |= has_group[:, None]
    return Conflicts(differs, is_replaced)


def losing_cells(
    counts: Floats, ages: Sequence[Age | None], unknown: list[int], conflicts: Conflicts
) -> Iterator[tuple[Bools, Reason]]:
    """Yield the cells to leave out, so that each row keeps the ages that add up to its total.

    `unknown` has the positions of any unknown ages, whose counts are in the total too.
    """
    if not conflicts.groups.any():
        return
    totals = Schedules(counts, ages).totals() - np.nansum(counts[:, unknown], axis=1)
    without_finer_ages = np.where(conflicts.finer_ages, np.nan, counts)
    by_finer_ages = balance_of(totals, counts_at_ages(counts, ages).T)
    by_groups = balance_of(totals, counts_at_ages(without_finer_ages, ages).T)
    groups_fit = np.abs(by_groups.gap) < np.abs(by_finer_ages.gap)
    finer_ages_fit = np.abs(by_finer_ages.gap) <= by_finer_ages.rounding_error
    yield conflicts.finer_ages & groups_fit[:, None], _LESS_EXACT

    is_undecided = conflicts.groups & ~(groups_fit | finer_ages_fit)[:, None]
    groups = [ages[position] for position in np.flatnonzero(is_undecided.any(axis=0)).tolist()]
    names = quoted(f"{group.first}-{group.last}" for group in groups if group)
    reason = Reason(
        f"the finer ages within {names} add up to another number, and no total shows which is "
        "right",
        "The finer ages were taken. If they are the wrong ones, remove them.",
    )
    yield is_undecided, reason
