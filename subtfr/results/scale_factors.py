"""Finds the factor c that reconciles the regions, for each time and trajectory.

It solves sum(share * max(c * value, min_tfr)) = target, where the sum is over the regions.


Holding a region at the bound lowers c, which may bring down others, so c is found in rounds. The
regions are never all in memory, so a round is a pass over them. Once few cells (pairs of a time
and a trajectory) are unsettled, one last pass gathers their values, for rounds in memory.
"""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.deferred import Trajectories, region_blocks
from subtfr.base.threads import fold_in_order, in_parallel

TINY, _HUGE = 1e-12, 1e100
_MOST_GATHERED = 2_000_000  # values


@dataclass
class _Sums:
    """Sums over the regions. A cell is one time in one trajectory."""

    free: Floats  # share times value, of the regions that are not held at the bound
    held: Floats  # the share of those that are
    lowest: Floats  # the lowest free value

    @classmethod
    def of(cls, values: Floats, shares: Floats, factors: Floats, bound: Floats) -> "_Sums":
        """`values` and `shares` are region by cell."""
        is_held = values * factors < bound
        if not is_held.any():
            # Not BLAS, whose sums may depend on its number of threads.
            return cls(np.einsum("rc,rc->c", shares, values), 0 * factors, values.min(axis=0))
        free = np.einsum("rc,rc->c", shares, np.where(is_held, 0, values))
        lowest = np.where(is_held, _HUGE, values).min(axis=0)
        return cls(free, (shares * is_held).sum(axis=0), lowest)

    def add(self, other: "_Sums") -> None:
        self.free += other.free
        self.held += other.held
        self.lowest = np.minimum(self.lowest, other.lowest)


def scale_factors(
    trajectories: Trajectories, shares: Floats, target: Floats, min_tfr: float, threads: int | None
) -> Floats:
    """Return the factors by time and trajectory. The present has no lower bound."""
    factors, wanted = np.full(target.size, _HUGE), target.ravel()
    times, blocks = np.arange(target.size) // target.shape[1], region_blocks(trajectories)
    bound = np.where(times > 0, min_tfr, 0)

    def read(block: slice, cells: Ints) -> tuple[Floats, Floats]:
        paths = trajectories[block]
        values = paths.reshape(len(paths), -1).take(cells, axis=1)
        return np.maximum(values, TINY, out=values), shares[block].take(times[cells], axis=1)

    def lower(cells: Ints, sums: _Sums) -> Ints:
        """Returns the cells in which that brings another region down to the bound."""
        left, any_free = wanted[cells] - bound[cells] * sums.held, sums.free > 0
        found = np.divide(left, sums.free, out=np.zeros_like(left), where=any_free)
        factors[cells] = np.minimum(factors[cells], found)
        return np.extract(any_free & (sums.lowest * factors[cells] < bound[cells]), cells)

    def pass_over(cells: Ints) -> _Sums:
        def sums(block: slice) -> _Sums:
            return _Sums.of(*read(block, cells), factors[cells], bound[cells])

        total = _Sums(np.zeros(len(cells)), np.zeros(len(cells)), np.full(len(cells), _HUGE))
        fold_in_order(sums, total.add, blocks, threads, "Reconciling")
        return total

    cells = np.arange(target.size)
    while len(cells) * len(shares) > _MOST_GATHERED:
        cells = lower(cells, pass_over(cells))
    if len(cells):
        parts = in_parallel(lambda block: read(block, cells), blocks, threads, "Reconciling")
        values, own_shares = map(np.vstack, zip(*parts, strict=True))
        while len(lower(cells, _Sums.of(values, own_shares, factors[cells], bound[cells]))):
            pass
    return factors.reshape(target.shape)
