"""Gives the women and the births of a result, and each region's weight in the TFR of several.

The TFR of several regions is the sum over ages of all their births over all their women. That is
a weighted sum of the regions' TFRs, with

    weight = sum over ages of (the age's share of its TFR * its share of the women of that age)
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.rates import Rates
from subtfr.base.deferred import Deferred
from subtfr.base.gaps import interpolated
from subtfr.base.threads import blocks, fold_in_order
from subtfr.results.age_pattern import Compact

_NOBODY = 1e-9  # Where no region has women of an age, they all weigh the same.


class Births:
    def __init__(self, rates: Rates) -> None:
        self.rates, self._pattern = rates, rates.pattern
        _, periods, self._count = rates.data.trajectories.shape
        women = self._pattern.women
        self._women = np.full((1, periods, 1), np.nan) if women is None else women[:, -periods:]
        # There are births only where all regions have women.
        self.times: Ints = np.flatnonzero(np.isfinite(self._women).all(axis=(0, 2)))

    def women(self, region: int) -> Compact:
        """Return them by `times`, age and trajectory. Given ones, and a group's, have only one."""
        pattern, women = self._pattern, self._women[region, self.times, :, None]
        if pattern.women_pool is None or pattern.summed_shares is not None:
            return women
        assert pattern.women_surprises is not None
        # The last source of error is the region's own, and the others are common to all.
        mix, first = pattern.women_pool[:, : self._count].copy(), int(pattern.offsets[region])
        mix[-1] = pattern.women_pool[-1, first : first + self._count]
        drawn: Compact = (self._reach @ pattern.women_surprises[region].T) @ mix
        np.exp(drawn, out=drawn)
        drawn *= women
        return drawn

    @cached_property
    def _reach(self) -> Compact:
        assert self._pattern.women_reach is not None
        return self._pattern.women_reach[self.times]

    def of(self, region: int, rates: Floats, women: Compact) -> Floats:
        """Return the births by `times` and trajectory. Those that were counted stay as they are."""
        if self._pattern.summed_births is not None:
            return np.array(self._pattern.summed_births[region], np.float64)
        births: Floats = np.einsum("tan,tan->tn", rates[self.times], women).astype(np.float64)
        counted = self._pattern.counted_births
        if self.times[0] == 0 and counted is not None and np.isfinite(counted[region, -1]):
            births[0] = counted[region, -1]
        return births

    def nearest_women(self, regions: Sequence[int]) -> Compact:
        """Return the central women by region, year (all years) and age, with every gap filled."""
        assert self._pattern.women is not None
        years = self.rates.data.all_years.astype(np.float64)
        return interpolated(self._pattern.women[list(regions)], years, years, np.inf) + _NOBODY

    def central_weights(self, regions: Sequence[int]) -> Floats:
        """Return the weights without any random part, by region and year (all years)."""
        assert self._pattern.women is not None
        parts = blocks(len(regions), 20 * self._pattern.women[0].size)
        all_women = sum(self.nearest_women(regions[x]).sum(axis=0, dtype=float) for x in parts)
        weights = np.empty((len(regions), len(self.rates.data.all_years)))
        for block in parts:
            shares = self.rates.central(list(regions[block]))
            weights[block] = (shares * self.nearest_women(regions[block]) / all_women).sum(axis=2)
        return weights

    def weights(self, regions: Sequence[int], threads: int | None = None) -> Deferred:
        """Return the weights by region, time and trajectory.

        A time without women has the weights of the nearest time with them.
        """
        periods = self._women.shape[1]
        if not len(self.times):
            central = self.central_weights(regions)[:, -periods, None, None]
            shape = (len(regions), periods, 1)
            return Deferred(shape, lambda block: central[block].repeat(periods, axis=1))
        all_women, end = self.all_women(regions, threads), int(self.times[-1]) + 1
        over_all_women, nearest = (1 / all_women).astype(np.float32), self.nearest_times

        def of_region(region: int) -> Floats:
            shares = self.rates.shares(region, end)[self.times]
            shares *= over_all_women
            weights: Floats = np.einsum("tan,tan->tn", shares, self.women(region) + _NOBODY)
            return weights.astype(np.float64)[nearest]

        shape = (len(regions), periods, self._count)
        return Deferred(shape, lambda block: np.array([of_region(x) for x in regions[block]]))

    @property
    def nearest_times(self) -> Ints:
        """For each time, the position in `times` of the nearest one."""
        nearest: Ints = np.abs(np.arange(self._women.shape[1])[:, None] - self.times).argmin(axis=1)
        return nearest

    def all_women(self, regions: Sequence[int], threads: int | None = None) -> Floats:
        """Return the sum of their `women`."""
        total = np.full(self.women(regions[0]).shape, _NOBODY * len(regions))

        def sum_of(block: slice) -> Floats:
            own = np.zeros_like(total)
            for region in regions[block]:
                own += self.women(region)
            return own

        parts = blocks(len(regions), total.size // 10)
        fold_in_order(sum_of, lambda own: np.add(total, own, out=total), parts, threads, "Women")
        return total
