"""Finds the rows whose births or women are the sums of other regions', whatever they are called."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.notes import Notes, flags, listing
from subtfr.base.sum_search import find_sums
from subtfr.base.sums import Verdict
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows

_MOST_REGIONS_BY_AGE = 300  # Among more regions, the counts of all ages together are compared.
# A capital may have about as many births as a few other regions together, but not as many others.
_MANY_REGIONS = 6
_FEW_REGIONS = 3  # Of so few, the largest often has over half of the births.


@dataclass(frozen=True)
class RegionSums:
    """What the counts show about the rows of one country."""

    are_births: bool = False  # or else women
    whole: Region | None = None  # the total of all the others
    nearly_whole: Region | None = None  # It may be that total, or a very large region.
    above_the_rest: Region | None = None  # It may be the total of a table that lacks a region.
    subtotals: tuple[Region, ...] = ()
    twins: tuple[tuple[Region, Region], ...] = ()  # pairs with the same counts


def sums_among_regions(
    series: RegionRows, rows: Ints, first_unit: int, regions: Sequence[Region], order: Sequence[int]
) -> RegionSums:
    """Find the total, the subtotals and the twins among a country's regions.

    `rows` are the country's rows of the series. `order` has its regions as the file has them.
    """
    measure = Quantity.BIRTHS if Quantity.BIRTHS in series.values else Quantity.WOMEN
    if measure not in series.values or len(regions) < 2 or not len(rows):
        return RegionSums()
    counts = _counts_by_region(series, measure, rows, first_unit, len(regions))
    sums = find_sums(counts[list(order)])
    in_order = [regions[position] for position in order]

    largest = in_order[sums.largest]
    is_total = sums.verdict.shows_a_total
    plain_regions = len(regions) - len(sums.subtotals)
    has_many_parts = plain_regions > _MANY_REGIONS
    is_whole = sums.verdict is Verdict.EQUAL or (is_total and sums.balance.is_steadier_than_chance)
    is_nearly_whole = is_total or (sums.verdict is Verdict.NEAR and has_many_parts)
    if has_many_parts:
        is_above_the_rest = sums.balance.may_lack_a_part
    else:
        is_above_the_rest = plain_regions > _FEW_REGIONS and sums.balance.likely_lacks_a_part
    return RegionSums(
        are_births=measure is Quantity.BIRTHS,
        whole=largest if is_whole else None,
        nearly_whole=largest if is_nearly_whole and not is_whole else None,
        above_the_rest=largest if is_above_the_rest else None,
        subtotals=tuple(in_order[row] for row in sums.subtotals),
        twins=tuple((in_order[first], in_order[twin]) for twin, first in sums.twins.items()),
    )


def _counts_by_region(
    series: RegionRows, measure: Quantity, rows: Ints, first_unit: int, regions: int
) -> Floats:
    """Return the counts with the shape (region, cell). A cell is a period, or an age in one."""
    schedules = Schedules(series.values[measure][rows], series.records.ages)
    is_age_group = schedules.widths > 0
    has_ages = np.asarray(is_age_group.any(axis=1))
    totals = schedules.totals()
    of_all_ages = np.where(
        np.isnan(totals) & has_ages, schedules.weighted_sum(is_age_group), totals
    )

    # The ages are the sharper test, but a row that has only its total cannot take part in it.
    has_only_total = np.isfinite(totals) & ~has_ages
    if regions <= _MOST_REGIONS_BY_AGE and not has_only_total.any():
        counts_of_rows = schedules.values
    else:
        counts_of_rows = of_all_ages[:, None]
    period_keys = 10 * series.periods[rows] + series.steps[rows]  # one for each label and step
    periods, times = np.unique(period_keys, return_inverse=True)
    counts = np.full((regions, len(periods), counts_of_rows.shape[1]), np.nan)
    counts[series.units[rows] - first_unit, times] = counts_of_rows
    return np.where(np.isfinite(counts) & (counts >= 0), counts, np.nan).reshape(regions, -1)


def warn_of_doubtful_sums(table: CountryTable, sums: RegionSums, notes: Notes) -> None:
    """Name the regions that the counts can neither clear nor show to be sums."""
    remaining = set(table.regions)
    what = "births" if sums.are_births else "women"
    for region, how_many in (
        (sums.nearly_whole, f"about as many {what} as"),
        (sums.above_the_rest, f"more {what} than"),
    ):
        if region in remaining and table.total is None:
            notes.warn(
                f"{table.country}: '{region.name}' has {how_many} all the other regions together. "
                f"If it is their total, say so with {flags.national_row(region.name)}."
            )
    twins = [pair for pair in sums.twins if remaining.issuperset(pair)]
    # Only a model gives most regions the same births.
    if twins and sums.are_births and len(twins) <= len(table.regions) / 2:
        pairs = listing(f"{first.name} and {twin.name}" for first, twin in twins)
        notes.warn(
            f"{table.country}: {pairs} have the same births. If one repeats the other, leave it "
            "out."
        )
