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
    """An age group that has finer ages within it."""

    years: range  # its years of age
    finer_ages: list[int]  # the positions of the ages within it


class Conflicts(NamedTuple):
    """Where groups and finer ages disagree. Both arrays have the shape (row, age)."""

    groups: Bools  # the groups that are not the sum of their finer ages
    finer_ages: Bools  # the ages that must be left out if the groups are taken


def finer_ages_within_groups(ages: Sequence[Age | None]) -> dict[int, Group]:
    """Return each group that has finer ages within it, by position. The narrowest come first."""
    years_by_position = {
        position: range(age.first, age.last + 1)
        for position, age in enumerate(ages)
        if age and age.first > 0 and age.last < OLDEST and not age.is_total
    }
    groups = {}
    for position, years in sorted(years_by_position.items(), key=lambda item: len(item[1])):
        finer_ages = [
            other
            for other, inner in years_by_position.items()
            if len(inner) < len(years) and inner[0] in years and inner[-1] in years
        ]
        if finer_ages:
            groups[position] = Group(years, finer_ages)
    return groups


def find_conflicts(counts: Floats, ages: Sequence[Age | None]) -> Conflicts:
    """Compare each group with the sum of its finer ages, from the narrowest groups upwards."""
    groups = finer_ages_within_groups(ages)
    differs = np.zeros(counts.shape, np.bool_)
    is_replaced = np.zeros(counts.shape, np.bool_)
    rounding = rounding_of(counts) if groups else None
    for width in sorted({len(group.years) for group in groups.values()}):
        level = {position: group for position, group in groups.items() if len(group.years) == width}
        for position, (years, finer_ages) in level.items():
            finer_counts = np.where(is_replaced[:, finer_ages], np.nan, counts[:, finer_ages])
            schedules = Schedules(finer_counts, [ages[other] for other in finer_ages])
            parts = np.where(schedules.widths > 0, finer_counts, np.nan)
            balance = balance_of(counts[:, position], parts.T, rounding)
            is_off = np.abs(balance.gap) > balance.rounding_error + _TOLERATED_GAP * balance.total
            # Where a finer age is missing, the group is taken anyway.
            differs[:, position] = is_off & schedules.covers(years)
        # A row is read by single ages or by groups, and not by some of each.
        has_conflict = differs[:, list(level)].any(axis=1)
        for position, group in level.items():
            has_group = has_conflict & ~np.isnan(counts[:, position])
            is_replaced[:, group.finer_ages] |= has_group[:, None]
    return Conflicts(differs, is_replaced)


def cells_to_leave_out(
    counts: Floats, ages: Sequence[Age | None], unknown: list[int], conflicts: Conflicts
) -> Iterator[tuple[Bools, Reason]]:
    """Yield the cells to leave out, so that each row keeps the ages that add up to its total.

    `unknown` has the positions of any unknown ages, whose counts are in the total too.
    """
    if not conflicts.groups.any():
        return
    totals = Schedules(counts, ages).totals() - np.nansum(counts[:, unknown], axis=1)
    without_finer_ages = np.where(conflicts.finer_ages, np.nan, counts)
    balance_of_finer_ages = balance_of(totals, counts_at_ages(counts, ages).T)
    balance_of_groups = balance_of(totals, counts_at_ages(without_finer_ages, ages).T)
    groups_fit = np.abs(balance_of_groups.gap) < np.abs(balance_of_finer_ages.gap)
    finer_ages_fit = np.abs(balance_of_finer_ages.gap) <= balance_of_finer_ages.rounding_error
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
