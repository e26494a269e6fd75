"""A table's last years, and measures of their usual change that one slip does not move."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import on_years
from subtfr.observed.country_table import CountryTable

FEWEST_CHANGES, CLIP_IN_SDS = 4, 3
_YEARS, _SD_PER_MEDIAN_SIZE = 22, 1.4826


@dataclass(frozen=True)
class Recent:
    years: Ints
    names: list[str]  # of the regions, and then of any national row
    values: Floats  # name by year
    region_count: int

    @property
    def regions(self) -> Floats:
        return self.values[: self.region_count]


def recent_years(table: CountryTable) -> Recent | None:
    """None for five-year values, since a mean hides most of a slip."""
    table = table.in_single_years()
    if table.step != 1:
        return None
    seen, parts = observed_years(table), with_national_row(table)
    years = np.arange(max(seen[0], seen[-1] - _YEARS + 1), seen[-1] + 1)
    values = np.vstack([on_years(part.observed, part.years, years) for part in parts])
    names = [region.name for part in parts for region in part.regions]
    return Recent(years, names, values, len(table.regions))


def with_national_row(table: CountryTable) -> list[CountryTable]:
    return [table, table.total] if table.total else [table]


def observed_years(table: CountryTable) -> Ints:
    """Those in which a region or the national row has a value."""
    parts = with_national_row(table)
    return np.unique(np.concatenate([p.years[np.isfinite(p.observed).any(axis=0)] for p in parts]))


def last_seen(values: Floats) -> Ints:
    """The position of each row's last value, or -1."""
    last: Ints = np.where(np.isfinite(values), np.arange(values.shape[1]), -1).max(1, initial=-1)
    return last


def clipped_sd(changes: Floats) -> Floats:
    """For each row, around 0. An earlier slip must not hide this one."""
    counts = np.isfinite(changes).sum(axis=1)
    limit = CLIP_IN_SDS * _SD_PER_MEDIAN_SIZE * median(np.abs(changes), axis=1)
    squares = np.nansum(np.minimum(np.abs(changes), limit[:, None]) ** 2, axis=1)
    return np.where(counts >= FEWEST_CHANGES, np.sqrt(squares / np.maximum(counts, 1)), np.nan)


def median(values: Floats, axis: int) -> Floats:
    """Of the values that are there. It is NaN, without numpy's warning, where none is."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    middles = (np.take_along_axis(ordered, i, axis) for i in ((count - 1) // 2, count // 2))
    middle: Floats = np.squeeze(np.mean(list(middles), axis=0), axis)
    return middle
