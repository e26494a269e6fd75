"""Each series is projected from its own last value, so a slip there moves all of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import flags, listing
from subtfr.observed.country_table import CountryTable
from subtfr.screening.recent import CLIP_IN_SDS, clipped_sd, last_seen, median, recent_years

_FEWEST_SERIES = 3
_SLIP_IN_SDS = 5
_SMALLEST_SLIP = 0.10  # as a share of the value before
_LONGEST_GAP = 3  # years from the value before to a series' last value
_LONGEST_DELAY = 5  # years from a series' last value to the table's last
# Since 1990, one in 200 of the yearly changes in the world's countries was larger.
_LARGE_CHANGE = 0.12
_ROUNDING = 0.011


class Slip(NamedTuple):
    """A last value that is probably wrong, with the value before it."""

    name: str
    year: int
    value: float
    before: float


def probable_slips(table: CountryTable) -> Iterator[str]:
    """Warn of the series whose last value is probably a slip."""
    if table.errors is not None:  # A survey is judged by its error, when the run is reviewed.
        return
    slips = find_slips(table)
    if not slips:
        return
    descriptions = [
        f"{slip.name}'s {slip.value:.4g} in {slip.year} (after {slip.before:.4g})" for slip in slips
    ]
    first_year = min(slip.year for slip in slips)
    yield (
        f"there may be a slip in {listing(descriptions)}. Such a change is far from the usual ones "
        "and from those of the other regions, and the projection starts from it. Check it, or "
        f"give {flags.through(first_year - 1)}."
    )


def find_slips(table: CountryTable) -> list[Slip]:
    """Find the last changes that neither the other regions nor the series' past would explain.

    The changes are those of 2 * sqrt(TFR), whose Poisson noise does not depend on the level, less
    the change that the series have in common. A last change is unusual if

        |change| > 5 * sd of the series' earlier changes * sqrt(years since the value before)

    The arrays have the shape (series, year), or one value for each series.
    """
    recent = recent_years(table)
    if recent is None or len(recent.values) < _FEWEST_SERIES:
        return []
    rows = np.arange(len(recent.values))
    levels = 2 * np.sqrt(recent.values)
    departures = _without_common_changes(levels)

    last = last_seen(levels)
    earlier_departures = departures.copy()
    earlier_departures[rows, last] = np.nan
    before = last_seen(earlier_departures)
    years_between = last - before

    yearly_sd = clipped_sd(np.diff(earlier_departures))
    # A series that has been smooth by chance is held to the noise of the others.
    yearly_sd = np.maximum(yearly_sd, median(yearly_sd, axis=0))
    usual_change = yearly_sd * np.sqrt(years_between)
    last_change = departures[rows, last] - departures[rows, before]
    is_unusual = np.abs(last_change) > _SLIP_IN_SDS * usual_change

    last_tfr = recent.values[rows, last]
    tfr_before = recent.values[rows, before]
    is_large = np.abs(last_tfr - tfr_before) > _SMALLEST_SLIP * tfr_before
    is_recent = (years_between <= _LONGEST_GAP) & (last.max() - last <= _LONGEST_DELAY)
    return [
        Slip(recent.names[row], int(recent.years[last[row]]), last_tfr[row], tfr_before[row])
        for row in rows[is_unusual & is_large & is_recent]
    ]


def _without_common_changes(levels: Floats) -> Floats:
    """Take each year's median change out of all series. `levels` has the shape (series, year)."""
    changes = np.diff(levels)
    has_enough_series = np.isfinite(changes).sum(axis=0) >= _FEWEST_SERIES
    common_changes = np.where(has_enough_series, median(changes, axis=0), 0)
    departures: Floats = levels - np.append(0, common_changes.cumsum())
    return departures


def all_move_together(table: CountryTable) -> Iterator[str]:
    """Warn if the regions all rise or fall far, in the last year that most of them have."""
    recent = recent_years(table)
    if recent is None:
        return
    last = int(np.median(last_seen(recent.regions)))
    if last < 1:
        return
    year = recent.years[last]
    tfr = recent.regions[:, : last + 1]  # (region, year)
    tfr_before = np.where(tfr > 0, tfr, np.nan)[:, :-1]
    common_changes = median(tfr[:, 1:] / tfr_before - 1, axis=0)
    last_change = common_changes[-1]
    # One small area, or a few, can move far in any year. So their earlier changes count too.
    usual_change = np.nan_to_num(clipped_sd(common_changes[None, :-1])[0])
    if abs(last_change) > max(_LARGE_CHANGE, CLIP_IN_SDS * usual_change):
        subject = "the regions are" if len(tfr) > 1 else "TFR is"
        if last_change < 0:
            direction, cause = "lower", "it holds only some months' births"
        else:
            direction, cause = "higher", "it is measured in another way"
        yield (
            f"in {year}, {subject} about {abs(last_change):.0%} {direction} than in {year - 1}, "
            f"which seldom happens to a nation. If {cause}, give {flags.through(year - 1)}."
        )


def nation_outside_its_regions(table: CountryTable) -> Iterator[str]:
    """Warn if the nation's last value is above or below those of all its regions.

    A nation that was outside the year before too has regions that the table leaves out. That is
    no slip.
    """
    recent = recent_years(table)
    if recent is None or table.total is None:
        return
    last = last_seen(recent.values)[-1]
    if last < 1:
        return
    year = recent.years[last]
    last_two = [last - 1, last]
    nation = recent.values[-1, last_two]
    regions = recent.regions[:, last_two]  # (region, 2)
    regions = regions[np.isfinite(regions[:, 0])]
    if len(regions) < 2 or np.isnan(regions).any():
        return
    lowest, highest = regions.min(axis=0), regions.max(axis=0)
    outside_before, outside_now = np.maximum(nation - highest, lowest - nation)
    if outside_before <= 0 and outside_now > _ROUNDING:
        side = "above" if nation[1] > highest[1] else "below"
        yield (
            f"the nation's {nation[1]:.4g} in {year} is {side} every region ({lowest[1]:.4g} to "
            f"{highest[1]:.4g}), though it is their mean. Check it, or give "
            f"{flags.through(year - 1)}."
        )
