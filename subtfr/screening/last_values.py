"""Each series is projected from its own last value, so a slip there moves all of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from subtfr.base.notes import flags, listing
from subtfr.observed.country_table import CountryTable
from subtfr.screening.recent import CLIP_IN_SDS, clipped_sd, last_seen, median, recent_years

_FEWEST_SERIES = 3
_SLIP_IN_SDS, _SMALLEST_SLIP = 5, 0.10
_LONGEST_GAP, _LONGEST_DELAY = 3, 5  # years before a last value, and after it
# Since 1990, one in 200 of the yearly changes in the world's countries was larger.
_LARGE_CHANGE = 0.12
_ROUNDING = 0.011


class Slip(NamedTuple):
    name: str
    year: int
    value: float
    before: float


def probable_slips(table: CountryTable) -> Iterator[str]:
    if slips := find_slips(table):
        found = (f"{s.name}'s {s.value:.4g} in {s.year} (after {s.before:.4g})" for s in slips)
        yield (
            f"there may be a slip in {listing(found)}. Such a change is far from the usual ones "
            "and from those of the other regions, and the projection starts from it. Check it, or "
            f"give {flags.through(min(slip.year for slip in slips) - 1)}."
        )


def find_slips(table: CountryTable) -> list[Slip]:
    """Last changes that neither the other regions nor the series' own past would explain."""
    recent = recent_years(table)
    if recent is None or len(recent.values) < _FEWEST_SERIES:
        return []
    # On this scale, noise does not depend on the level.
    levels, rows = 2 * np.sqrt(recent.values), np.arange(len(recent.values))
    changes = np.diff(levels)
    has_company = np.isfinite(changes).sum(axis=0) >= _FEWEST_SERIES
    common = np.where(has_company, median(changes, axis=0), 0)
    own_levels = levels - np.append(0, common.cumsum())

    last, earlier = last_seen(levels), own_levels.copy()
    earlier[rows, last] = np.nan
    before, usual = last_seen(earlier), clipped_sd(np.diff(earlier))
    # A series that has been smooth by chance is held to the noise of the others.
    usual = np.maximum(usual, median(usual, axis=0)) * np.sqrt(last - before)

    is_unusual = np.abs(own_levels[rows, last] - own_levels[rows, before]) > _SLIP_IN_SDS * usual
    value, previous = recent.values[rows, last], recent.values[rows, before]
    is_large = np.abs(value - previous) > _SMALLEST_SLIP * previous
    is_fresh = (last - before <= _LONGEST_GAP) & (last.max() - last <= _LONGEST_DELAY)
    return [
        Slip(recent.names[row], int(recent.years[last[row]]), value[row], previous[row])
        for row in rows[is_unusual & is_large & is_fresh]
    ]


def all_move_together(table: CountryTable) -> Iterator[str]:
    """In the last year that most regions have."""
    recent = recent_years(table)
    if recent is None or (last := int(np.median(last_seen(recent.regions)))) < 1:
        return
    values, year = recent.regions[:, : last + 1], recent.years[last]
    common = median(values[:, 1:] / np.where(values > 0, values, np.nan)[:, :-1] - 1, axis=0)
    change, usual = common[-1], np.nan_to_num(clipped_sd(common[None, :-1])[0])
    # One small area, or a few, can move that much in any year.
    if abs(change) > max(_LARGE_CHANGE, CLIP_IN_SDS * usual):
        what = "the regions are" if len(values) > 1 else "TFR is"
        direction, cause = (
            ("lower", "it holds only some months' births")
            if change < 0
            else ("higher", "it is measured in another way")
        )
        yield (
            f"in {year}, {what} about {abs(change):.0%} {direction} than in {year - 1}, which "
            f"seldom happens to a nation. If {cause}, give {flags.through(year - 1)}."
        )


def nation_outside_its_regions(table: CountryTable) -> Iterator[str]:
    """A nation that was outside before has regions that the table leaves out."""
    recent = recent_years(table)
    if recent is None or table.total is None or (last := last_seen(recent.values)[-1]) < 1:
        return
    nation, regions = recent.values[-1, [last - 1, last]], recent.regions[:, [last - 1, last]]
    regions, year = regions[np.isfinite(regions[:, 0])], recent.years[last]
    if len(regions) < 2 or np.isnan(regions).any():
        return
    lowest, highest = regions.min(axis=0), regions.max(axis=0)
    excess = np.maximum(nation - highest, lowest - nation)
    if excess[0] <= 0 and excess[1] > _ROUNDING:
        side = "above" if nation[1] > highest[1] else "below"
        yield (
            f"the nation's {nation[1]:.4g} in {year} is {side} every region ({lowest[1]:.4g} to "
            f"{highest[1]:.4g}), though it is their mean. Check it, or give "
            f"{flags.through(year - 1)}."
        )
