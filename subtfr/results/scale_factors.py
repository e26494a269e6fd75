"""For each time and trajectory, the c with sum(share * max(c * value, min_tfr)) = target.

Holding a region at the bound lowers c, which may bring down others, so c is found in rounds. The
regions are never all in memory. A pass over them sums the values that are held and those that are
well clear of the bound, and keeps the few in between, among which the rounds go on.
"""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.deferred import Trajectories, region_blocks
from subtfr.base.threads import fold_in_order

TINY, _HUGE = 1e-12, 1e100
_NEAR, _MOST_NEAR_IN_A_BLOCK = 1.02, 5000


@dataclass
class _Sums:
    """Over regions. A cell is a time and a trajectory."""

    clear: Floats  # share times value, by cell
    held: Floats  # the share, by cell
    lowest: Floats  # the lowest of the clear values, by cell
    near: list[tuple[Ints, Floats, Floats]]  # cells, shares and values

    def add(self, other: "_Sums") -> None:
        self.clear += other.clear
        self.held += other.held
        self.lowest = np.minimum(self.lowest, other.lowest)
        self.near += other.near


def scale_factors(
    trajectories: Trajectories, shares: Floats, target: Floats, min_tfr: float, threads: int | None
) -> Floats:
    """Time by trajectory. The first time, the present, has no bound."""
    factors, wanted = np.full(target.size, _HUGE), target.ravel()
    bound = np.where(np.arange(target.size) < target.shape[1], -np.inf, min_tfr)

    def sums(block: slice) -> _Sums:
        return _sums(trajectories[block], shares[block], factors, bound)

    while True:
        total = _Sums(np.zeros(target.size), np.zeros(target.size), np.full(target.size, _HUGE), [])
        fold_in_order(sums, total.add, region_blocks(trajectories), threads, "Reconciling")
        factors = _lowered(factors, total, wanted, min_tfr)
        if not np.any((total.clear > 0) & (total.lowest * factors < bound)):
            return factors.reshape(target.shape)


def _sums(paths: Floats, shares: Floats, factors: Floats, bound: Floats) -> _Sums:
    values = np.maximum(paths, TINY).reshape(len(paths), -1)
    lowest, held = values.min(axis=0), np.zeros(len(factors))
    cells = np.flatnonzero(lowest * factors < _NEAR * bound)
    low, own_shares = values[:, cells], shares[:, cells // paths.shape[2]]
    is_held = low * factors[cells] < bound[cells]
    is_near = ~is_held & (low * factors[cells] < _NEAR * bound[cells])
    is_near &= np.count_nonzero(is_near) <= _MOST_NEAR_IN_A_BLOCK
    near = (cells[np.nonzero(is_near)[1]], own_shares[is_near], low[is_near])

    held[cells] = (own_shares * is_held).sum(axis=0)
    lowest[cells] = np.where(is_held | is_near, _HUGE, low).min(axis=0)
    values[:, cells] = np.where(is_held | is_near, 0, low)
    # Not BLAS, whose sums may depend on its number of threads.
    clear = np.einsum("rt,rtn->tn", shares, values.reshape(paths.shape)).ravel()
    return _Sums(clear, held, lowest, [near])


def _lowered(factors: Floats, total: _Sums, target: Floats, min_tfr: float) -> Floats:
    cells, shares, values = map(np.concatenate, zip(*total.near, strict=True))
    is_held = np.zeros(len(cells), dtype=np.bool_)
    while True:
        free = total.clear + np.bincount(cells, shares * values * ~is_held, len(target))
        left = target - min_tfr * (total.held + np.bincount(cells, shares * is_held, len(target)))
        factors = np.minimum(
            factors, np.divide(left, free, out=np.zeros_like(free), where=free > 0)
        )
        before, is_held = is_held, values * factors[cells] < min_tfr
        if np.array_equal(before, is_held):
            return factors
