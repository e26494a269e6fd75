"""The observed shares of TFR by age, of the regions and of the nation, on one set of age groups."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.periods import five_year_means, on_years
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.by_age import ByAge

_MOST_BIRTHS = 1e7


@dataclass(frozen=True)
class AgeHistory:
    """NaN stands for what was not observed."""

    groups: AgeGroups
    step: int
    years: Ints  # the periods that have any rates
    parts: Floats  # of TFR, which are rates times widths: region, period, group
    births: Floats  # region by period: counted, or as the noise of the shares implies
    national_parts: Floats  # period by group
    national_births: Floats
    national: Floats  # the nation's shares, with its gaps filled in and without zeros

    @property
    def shares(self) -> Floats:
        return as_shares(self.parts)


def as_shares(parts: Floats) -> Floats:
    total = np.nansum(parts, axis=-1, keepdims=True)
    shares: Floats = parts / np.where(total > 0, total, np.nan)
    return shares


def groups_of(tables: list[ByAge]) -> AgeGroups:
    """Choose the groups of the latest period. Other groups are added where they overlap none."""
    data = np.concatenate([table.data for table in tables])
    data = data[np.isfinite(data["rate"])]
    keys = data["age"].astype(np.int64) * 1000 + data["age_width"]
    latest = Counter(keys[data["period"] == data["period"].max()].tolist())
    chosen: dict[int, int] = {}
    for key in [key for key, _ in latest.most_common()] + np.unique(keys).tolist():
        first, width = divmod(key, 1000)
        if all(first + width <= other or other + own <= first for other, own in chosen.items()):
            chosen[first] = width
    firsts = sorted(chosen)
    return AgeGroups(np.array(firsts), np.array([chosen[first] for first in firsts]))


def is_inside(data: np.ndarray, groups: AgeGroups) -> tuple[Bools, Ints]:
    """Say for each row of a `ByAge` whether its ages lie within one group, and in which."""
    group = np.maximum(np.searchsorted(groups.first, data["age"], "right") - 1, 0)
    first, end = groups.first[group], (groups.first + groups.width)[group]
    return (data["age"] >= first) & (data["age"] + data["age_width"] <= end), group


def observed_on(table: ByAge, areas: int, years: Ints, groups: AgeGroups) -> tuple[Floats, Floats]:
    """Return the parts of TFR by area, period and group, and the births by area and period.

    A group has a value where finer groups, or the same one, fill it exactly.
    """
    data = table.data[np.isin(table.data["period"], years)]
    fits, group = is_inside(data, groups)
    shape = (areas, len(years), len(groups))
    cells = np.ravel_multi_index(
        (data["region"], np.searchsorted(years, data["period"]), group), shape
    )

    def summed(values: Floats) -> Floats:
        used = fits & np.isfinite(values)
        total, width = (
            np.bincount(cells[used], own[used], np.prod(shape)).reshape(shape)
            for own in (values, data["age_width"])
        )
        return np.where(width == groups.width, total, np.nan)

    expected = table.step * data["rate"] * data["women"]
    births = summed(np.where(np.isnan(data["births"]), expected, data["births"]))
    total = np.where(np.isnan(births).all(axis=2), np.nan, np.nansum(births, axis=2))
    return summed(data["rate"] * data["age_width"]), total


def births_from_noise(deviations: Floats, typical: Floats) -> Floats:
    """Return for each area the births that would make its shares as rough as they are.

    `deviations` are shares by area, period and group. With B births, a share p has the variance
    p (1 - p) / B, and a second difference six times that. Too short a series gives NaN.
    """
    births = np.full(len(deviations), np.nan)
    for area, own in enumerate(deviations):
        seen = own[np.isfinite(own).any(axis=1)][-20:]
        if len(seen) > 2:
            chi_squared = np.nansum(np.diff(seen, 2, axis=0) ** 2 / typical, axis=1) / 6
            births[area] = (len(typical) - 1) / max(chi_squared.mean(), 1 / _MOST_BIRTHS)
    return births


def on_periods(parts: Floats, years: Ints, step: int, wanted: Ints, wanted_step: int) -> Floats:
    """Move parts of TFR to other periods. Years are averaged, but a period is not split."""
    by_group = np.moveaxis(parts, -2, -1)
    if step < wanted_step:
        every_year = np.arange(years[0], years[-1] + 1)
        years, by_group, _ = five_year_means(on_years(by_group, years, every_year), every_year)
    years = years if step <= wanted_step else years[:0]
    return np.moveaxis(on_years(by_group, years, wanted), -1, -2)
