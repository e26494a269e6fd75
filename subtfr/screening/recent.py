"""A table's last years, and measures of their usual change that one slip does not move."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import on_years
from subtfr.observed.country_table import CountryTable

FEWEST_CHANGES = 4
CLIP_IN_SDS = 3
# For normal changes around 0, the standard deviation is this times the median of |change|.
SD_PER_MEDIAN_SIZE = 1.4826
_RECENT_YEARS = 22


@dataclass(frozen=True)
class Recent:
    """The TFR of a table's last years."""

    years: Ints
    names: list[str]  # of the regions, and then of any national row
    values: Floats  # (name, year)
    region_count: int

    @property
    def regions(self) -> Floats:
        return self.values[: self.region_count]


def recent_years(table: CountryTable) -> Recent | None:
    """Return the last years, or None for five-year values, since a mean hides most of a slip."""
    table = table.in_single_years()
    if table.step != 1:
        return None
    observed = observed_years(table)
    first_year = max(observed[0], observed[-1] - _RECENT_YEARS + 1)
    years = np.arange(first_year, observed[-1] + 1)
    parts = with_national_row(table)
    values = np.vstack([on_years(part.observed, part.years, years) for part in parts])
    names = [region.name for part in parts for region in part.regions]
    return Recent(years, names, values, len(table.regions))


def with_national_row(table: CountryTable) -> list[CountryTable]:
    """Return the table of the regions, and then that of the national row if there is one."""
    return [table, table.total] if table.total else [table]


def observed_years(table: CountryTable) -> Ints:
    """Return the years in which a region or the national row has a value."""
    years = [
        part.years[np.isfinite(part.observed).any(axis=0)] for part in with_national_row(table)
    ]
    return np.unique(np.concatenate(years))


def last_seen(values: Floats) -> Ints:
    """Return the position of each row's last value, or -1. `values` has the shape (row, time)."""
    positions = np.where(np.isfinite(values), np.arange(values.shape[1]), -1)
    last: Ints = positions.max(axis=1, initial=-1)
    return last


def clipped_sd(changes: Floats) -> Floats:
    """Return each row's standard deviation around 0. `changes` has the shape (row, time).

        sd = sqrt(mean of min(|change|, limit)^2), where limit = 3 * 1.4826 * median of |change|

    The limit keeps an earlier slip from hiding a new one. A row with few changes gets NaN.
    """
    sizes = np.abs(changes)
    counts = np.isfinite(changes).sum(axis=1)
    limit = CLIP_IN_SDS * SD_PER_MEDIAN_SIZE * median(sizes, axis=1)
    sum_of_squares = np.nansum(np.minimum(sizes, limit[:, None]) ** 2, axis=1)
    sd = np.sqrt(sum_of_squares / np.maximum(counts, 1))
    return np.where(counts >= FEWEST_CHANGES, sd, np.nan)


def median(values: Floats, axis: int) -> Floats:
    """Return the median of the values that are there, or NaN without numpy's warning."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    ordered = np.sort(values, axis)  # NaN comes last.
    count = np.isfinite(values).sum(axis, keepdims=True)
    lower_middle = np.take_along_axis(ordered, (count - 1) // 2, axis)
    upper_middle = np.take_along_axis(ordered, count // 2, axis)
    middle: Floats = np.squeeze((lower_middle + upper_middle) / 2, axis)
    return middle
