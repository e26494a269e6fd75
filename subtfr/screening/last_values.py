"""A projection starts from the last value, so a slip there moves all of it.

These checks need single years. A mean of five years hides most of a slip.
"""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import listing
from subtfr.base.periods import on_years
from subtfr.tables.meaning.country_table import CountryTable

_YEARS_BEFORE, _FEWEST_CHANGES, _FEWEST_SERIES = 20, 4, 3
_SLIP_IN_SDS, _SMALLEST_SLIP = 5, 0.10
_CLIP_IN_SDS, _SD_PER_MEDIAN_SIZE = 3, 1.4826
# Since 1990, one in 200 of the yearly changes in the world's countries was larger.
_LARGE_CHANGE = 0.12
_ROUNDING = 0.011


def probable_slips(table: CountryTable) -> Iterator[str]:
    if slips := find_slips(table):
        year = _recent(table)[2]
        found = (
            f"{name}'s {last:.4g} after {before:.4g}" for name, (before, last) in slips.items()
        )
        yield (
            f"in {year}, {listing(found)} may be a slip. Such a change is far from the usual ones "
            "and from those of the other regions, and the projection starts from it. Check it, or "
            f"give --through {year - 1}."
        )


def find_slips(table: CountryTable) -> dict[str, Floats]:
    """The last two values, where neither the other regions nor the past explain their change."""
    names, values, _ = _recent(table)
    if len(values) < _FEWEST_SERIES or values.shape[1] < 2 + _FEWEST_CHANGES:
        return {}
    changes = np.diff(2 * np.sqrt(values))  # On this scale, noise does not depend on the level.
    own_changes = changes - _median(changes, axis=0)
    usual = _clipped_sd(own_changes[:, :-1])
    # A series that has been smooth by chance is held to the noise of the others.
    usual = np.maximum(usual, _median(usual, axis=0))
    is_unusual = np.abs(own_changes[:, -1]) > _SLIP_IN_SDS * usual
    is_large = np.abs(values[:, -1] - values[:, -2]) > _SMALLEST_SLIP * values[:, -2]
    return {names[row]: values[row, -2:] for row in np.flatnonzero(is_unusual & is_large)}


def all_move_together(table: CountryTable) -> Iterator[str]:
    _, values, year = _recent(table)
    if values.shape[1] < 2:
        return
    common = _median(values[:, 1:] / np.where(values > 0, values, np.nan)[:, :-1] - 1, axis=0)
    change, usual = common[-1], np.nan_to_num(_clipped_sd(common[None, :-1])[0])
    # One small area, or a few, can move that much in any year.
    if abs(change) > max(_LARGE_CHANGE, _CLIP_IN_SDS * usual):
        what = "everything is" if len(table.regions) > 1 else "TFR is"
        direction, cause = (
            ("lower", "it holds only some months' births")
            if change < 0
            else ("higher", "it is measured in another way")
        )
        yield (
            f"in {year}, {what} about {abs(change):.0%} {direction} than in {year - 1}, which "
            f"seldom happens to a nation. If {cause}, give --through {year - 1}."
        )


def nation_outside_its_regions(table: CountryTable) -> Iterator[str]:
    """A nation that was outside before has regions that the table leaves out."""
    _, values, year = _recent(table)
    if (table.in_single_years() or table).total is None or min(values.shape) < _FEWEST_SERIES:
        return
    nation, regions = values[-1, -2:], values[:-1, -2:]
    regions = regions[np.isfinite(regions[:, 0])]
    if len(regions) < 2 or np.isnan(regions).any():
        return
    lowest, highest = regions.min(axis=0), regions.max(axis=0)
    excess = np.maximum(nation - highest, lowest - nation)
    if excess[0] <= 0 and excess[1] > _ROUNDING:
        side = "above" if nation[1] > highest[1] else "below"
        yield (
            f"the nation's {nation[1]:.4g} in {year} is {side} every region ({lowest[1]:.4g} to "
            f"{highest[1]:.4g}), though it is their mean. Check it, or give --through {year - 1}."
        )


def _recent(table: CountryTable) -> tuple[list[str], Floats, int]:
    """Names, the last years' values with any national row at the end, and the last year."""
    table = table.in_single_years() or table
    parts = [table, table.total] if table.total else [table]
    seen = np.concatenate([p.years[np.isfinite(p.observed).any(axis=0)] for p in parts])
    first, last = max(seen.min(), seen.max() - _YEARS_BEFORE - 1), int(seen.max())
    years = np.arange(first if table.step == 1 else last, last + 1)
    values = np.vstack([on_years(part.observed, part.years, years) for part in parts])
    return [region.name for part in parts for region in part.regions], values, last


def _clipped_sd(changes: Floats) -> Floats:
    """For each row, around 0. An earlier slip must not hide this one."""
    counts = np.isfinite(changes).sum(axis=1)
    limit = _CLIP_IN_SDS * _SD_PER_MEDIAN_SIZE * _median(np.abs(changes), axis=1)
    squares = np.nansum(np.minimum(np.abs(changes), limit[:, None]) ** 2, axis=1)
    return np.where(counts >= _FEWEST_CHANGES, np.sqrt(squares / np.maximum(counts, 1)), np.nan)


def _median(values: Floats, axis: int) -> Floats:
    """Of the values that are there. It is NaN, without numpy's warning, where none is."""
    if not values.shape[axis]:
        return np.full(np.delete(values.shape, axis), np.nan)
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    middles = (np.take_along_axis(ordered, i, axis) for i in ((count - 1) // 2, count // 2))
    median: Floats = np.squeeze(np.mean(list(middles), axis=0), axis)
    return median
