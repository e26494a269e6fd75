"""Gives each region's weight in the TFR of several regions.

The TFR of several regions is the sum over the ages of all their births over all their women. That
is a weighted sum of the regions' TFRs, with

    weight = sum over the ages of (the age's share of the region's TFR
                                   * the region's share of all women of that age)

These weights need not sum to 1, because regions have their children at different ages.
"""

from collections.abc import Sequence

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.deferred import Deferred
from subtfr.base.gaps import interpolated
from subtfr.base.threads import blocks, fold_in_order
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.women.draws import WomenDraws

# This is added to all women. Where no region has women of an age, the regions then weigh the same.
NEARLY_NOBODY = 1e-9


def women_without_gaps(data: ResultData, regions: Sequence[int]) -> Compact:
    """Return the central women of all years, with the shape (region, year, age).

    A year between two known ones is interpolated. Any other gets the women of the nearest year.
    """
    assert data.women is not None
    years = data.all_years.astype(np.float64)
    return interpolated(data.women.central[list(regions)], years, years, np.inf) + NEARLY_NOBODY


def central_weights(rates: Rates, regions: Sequence[int]) -> Floats:
    """Return the weights of all years without any random part, with the shape (region, year)."""
    data = rates.data
    assert data.women is not None
    region_blocks = blocks(len(regions), 20 * data.women.central[0].size)
    all_women = sum(
        women_without_gaps(data, regions[block]).sum(axis=0, dtype=float) for block in region_blocks
    )
    weights = np.empty((len(regions), len(data.all_years)))
    for block in region_blocks:
        shares = rates.central_shares(list(regions[block]))
        women = women_without_gaps(data, regions[block])
        weights[block] = (shares * women / all_women).sum(axis=2)
    return weights


def weight_draws(rates: Rates, regions: Sequence[int], threads: int | None = None) -> Deferred:
    """Return the weights from the present on, with the shape (region, time, trajectory).

    A time without women has the weights of the nearest time with them.
    """
    women = WomenDraws(rates.data)
    _, time_count, trajectory_count = rates.data.trajectories.shape
    if not len(women.times):
        central = central_weights(rates, regions)[:, -time_count:, None]
        return Deferred(central.shape, lambda block: central[block].copy())

    one_over_all_women = (1 / _sum_of_women(women, regions, threads)).astype(np.float32)
    end_of_women = int(women.times[-1]) + 1
    nearest_times = women.nearest_times()

    def of_region(region: int) -> Floats:
        shares = rates.shares(region, end_of_women)[women.times]
        shares *= one_over_all_women
        weights: Floats = np.einsum("tan,tan->tn", shares, women.of_region(region) + NEARLY_NOBODY)
        return weights.astype(np.float64)[nearest_times]

    def of_block(block: slice) -> Floats:
        return np.array([of_region(region) for region in regions[block]])

    return Deferred((len(regions), time_count, trajectory_count), of_block)


def _sum_of_women(women: WomenDraws, regions: Sequence[int], threads: int | None) -> Floats:
    """Return the women of all `regions` together, with the shape (time with women, age, draw)."""
    total = np.full(women.of_region(regions[0]).shape, NEARLY_NOBODY * len(regions))

    def sum_of_block(block: slice) -> Floats:
        subtotal = np.zeros_like(total)
        for region in regions[block]:
            subtotal += women.of_region(region)
        return subtotal

    def add_to_total(subtotal: Floats) -> None:
        np.add(total, subtotal, out=total)

    region_blocks = blocks(len(regions), total.size // 10)
    fold_in_order(sum_of_block, add_to_total, region_blocks, threads, "Women")
    return total
