"""Puts the rows of a table by age on one set of age groups, as arrays."""

from collections import Counter

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import MAIN_AGES, ByAge

# An age group is packed into one number that can be sorted: first age * GROUP_KEY + width.
GROUP_KEY = 1000


def as_shares(parts: Floats) -> Floats:
    """Return each part divided by the sum over the last axis, or NaN where that sum is 0."""
    total = np.nansum(parts, axis=-1, keepdims=True)
    shares: Floats = parts / np.where(total > 0, total, np.nan)
    return shares


def groups_of(tables: list[ByAge]) -> AgeGroups:
    """Choose the groups of the latest period. Other groups are added where they overlap none."""
    data = np.concatenate([table.data for table in tables])
    data = data[np.isfinite(data["rate"])]
    keys = data["age"].astype(np.int64) * GROUP_KEY + data["age_width"]
    latest = Counter(keys[data["period"] == data["period"].max()].tolist())
    width_by_first_age: dict[int, int] = {}
    commonest_first = [key for key, _ in latest.most_common()]
    for key in commonest_first + np.unique(keys).tolist():
        first, width = divmod(key, GROUP_KEY)
        overlaps = any(
            other_first < first + width and first < other_first + other_width
            for other_first, other_width in width_by_first_age.items()
        )
        if not overlaps:
            width_by_first_age[first] = width
    firsts = sorted(width_by_first_age)
    return AgeGroups(np.array(firsts), np.array([width_by_first_age[first] for first in firsts]))


def is_inside(data: np.ndarray, groups: AgeGroups) -> tuple[Bools, Ints]:
    """Say for each row of a `ByAge` whether its ages lie within one group, and in which."""
    group = np.maximum(np.searchsorted(groups.first, data["age"], "right") - 1, 0)
    first = groups.first[group]
    end = groups.end[group]
    return (data["age"] >= first) & (data["age"] + data["age_width"] <= end), group


def summed_on(table: ByAge, values: Floats, areas: int, years: Ints, groups: AgeGroups) -> Floats:
    """Sum a value of each row by area, period and group.

    A group has a sum where finer groups, or the same one, fill it exactly.
    """
    data = table.data
    shape = (areas, len(years), len(groups))
    fits, group = is_inside(data, groups)
    used = fits & np.isfinite(values) & np.isin(data["period"], years)
    times = np.searchsorted(years, data["period"][used])
    cells = np.ravel_multi_index((data["region"][used], times, group[used]), shape)
    total = np.bincount(cells, values[used], np.prod(shape)).reshape(shape)
    ages_covered = np.bincount(cells, data["age_width"][used], np.prod(shape)).reshape(shape)
    return np.where(ages_covered == groups.width, total, np.nan)


def parts_on(table: ByAge, areas: int, years: Ints, groups: AgeGroups) -> Floats:
    """Return the parts of TFR, which are rates times widths, by area, period and group."""
    return summed_on(table, table.data["rate"] * table.data["age_width"], areas, years, groups)


def has_main_ages(parts: Floats, groups: AgeGroups) -> Bools:
    """Say for each schedule whether all of the ages 20 to 39 are known."""
    is_main = (groups.first < MAIN_AGES.stop) & (groups.end > MAIN_AGES.start)
    return np.asarray(np.isfinite(parts[..., is_main]).all(axis=-1))
