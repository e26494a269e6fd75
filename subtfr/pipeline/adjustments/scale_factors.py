"""Finds the factor c that reconciles the regions, for each time and trajectory (each "cell").

It solves sum(share * max(c * value, min_tfr)) = target, where the sum is over the regions.

Holding a region at the bound lowers c, which may bring down others, so c is found in rounds. The
regions are never all in memory, and a pass over them simulates them again. So a pass also gathers
the few values that are low enough to be held later, and the rounds go on with those in memory.
Mostly one pass is enough.
"""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.deferred import Deferred, Trajectories, region_blocks
from subtfr.base.threads import fold_in_order

TINY, _HUGE = 1e-12, 1e100
_LEAST_ROOM, _MOST_GATHERED = 100_000, 3_000_000  # values
_LOW = np.dtype([("cell", np.int32), ("value", float), ("share", float)])
_SAMPLED_REGIONS = 40  # They give a first guess of the factor.
_EXPECTED_FALL = 0.85  # Values are gathered if they would be held at this part of the guess.
_NEAR_THE_BOUND = 1.25  # Where the nation is so low, any region may be held.


@dataclass
class _Sums:
    """By cell, over the regions."""

    free: Floats  # share times value, of the regions that are not held at the bound
    held: Floats  # the share of those that are
    free_count: Ints
    low_count: Ints
    low: np.ndarray  # The low ones among the free values, as `_LOW`. A total has room to spare.
    low_total: int = 0

    def add(self, other: "_Sums") -> None:
        self.free += other.free
        self.held += other.held
        self.free_count += other.free_count
        self.low_count += other.low_count
        start, self.low_total = self.low_total, self.low_total + len(other.low)
        if self.has_all_low_values:
            self.low[start : self.low_total] = other.low

    @property
    def has_all_low_values(self) -> bool:
        return self.low_total <= len(self.low)


def _low_values(cells: Ints, values: Floats, shares: Floats) -> np.ndarray:
    low = np.empty(len(cells), _LOW)
    low["cell"], low["value"], low["share"] = cells, values, shares
    return low


def scale_factors(
    trajectories: Trajectories,
    shares: Trajectories,
    target: Floats,
    min_tfr: float,
    threads: int | None,
) -> Floats:
    """Return the factors by time and trajectory. The present has no lower bound.

    `shares` is by region, time and trajectory, and one trajectory may stand for all.
    """
    (times, columns), wanted = np.divmod(np.arange(target.size), target.shape[1]), target.ravel()
    factors, bound = np.full(target.size, _HUGE), np.where(times > 0, min_tfr, 0)
    is_near = wanted < _NEAR_THE_BOUND * bound
    guess = _guessed_factors(trajectories, target).ravel()
    gathered_below = np.where(is_near, np.inf, bound / (_EXPECTED_FALL * guess).clip(TINY))

    def first_sums(block: slice) -> _Sums:
        """No region is held yet, so this needs no copy of the values."""
        paths = (
            trajectories[block]
            if isinstance(trajectories, Deferred)
            else trajectories[block].copy()
        )
        values = paths.clip(TINY, np.inf, out=paths).reshape(len(paths), -1)
        # Not BLAS, whose sums may depend on its number of threads.
        own_shares = np.broadcast_to(shares[block], paths.shape)
        free = np.einsum("rtn,rtn->tn", own_shares, paths).ravel()
        regions, low = np.divmod(np.flatnonzero(values < gathered_below), values.shape[1])
        gathered = _low_values(
            low, values[regions, low], own_shares[regions, times[low], columns[low]]
        )
        return _Sums(
            free,
            np.zeros(1),
            np.array([len(paths)]),
            np.bincount(low, minlength=len(free)),
            gathered,
        )

    def later_sums(block: slice) -> _Sums:
        paths = trajectories[block]
        own_shares = np.broadcast_to(shares[block], paths.shape)[:, times[cells], columns[cells]]
        values = np.maximum(paths.reshape(len(paths), -1).take(cells, axis=1), TINY)
        is_free = values * factors[cells] >= bound[cells]
        is_low = is_free & (values < gathered_below[cells])
        gathered = _low_values(np.nonzero(is_low)[1], values[is_low], own_shares[is_low])
        free, held = (
            (own_shares * values * is_free).sum(axis=0),
            (own_shares * ~is_free).sum(axis=0),
        )
        return _Sums(free, held, is_free.sum(axis=0), is_low.sum(axis=0), gathered)

    room = min(_MOST_GATHERED, max(_LEAST_ROOM, trajectories.shape[0] * target.size // 50))
    cells, sums_of = np.arange(target.size), first_sums
    while len(cells):
        sums, counts = np.zeros((2, len(cells))), np.zeros((2, len(cells)), np.int64)
        # One large array goes back to the system afterwards. Many small ones would not.
        total = _Sums(sums[0], sums[1], counts[0], counts[1], np.empty(room, _LOW))
        fold_in_order(sums_of, total.add, region_blocks(trajectories), threads, "Reconciling")
        found, is_settled = _rounds(
            total, wanted[cells], bound[cells], factors[cells], gathered_below[cells]
        )
        factors[cells] = found
        cells, sums_of = cells[~is_settled], later_sums
        gathered_below[cells] = bound[cells] / (_EXPECTED_FALL * factors[cells]).clip(TINY)
    return factors.reshape(target.shape)


def _guessed_factors(trajectories: Trajectories, target: Floats) -> Floats:
    """From a few regions across the table. A poor guess costs another pass, and changes nothing."""
    regions = trajectories.shape[0]
    sample = np.linspace(0, regions - 1, min(regions, _SAMPLED_REGIONS)).astype(int).tolist()
    mean = sum(trajectories[region] for region in sample) / len(sample)
    guess: Floats = target / np.maximum(mean, TINY)
    return guess


def _rounds(
    sums: _Sums, target: Floats, bound: Floats, before: Floats, gathered_below: Floats
) -> tuple[Floats, Bools]:
    """Lower the factors as far as the gathered values show. Also say which of them are final."""
    low = sums.low[: sums.low_total if sums.has_all_low_values else 0]
    cells, values, shares = low["cell"], low["value"], low["share"]
    is_free = np.ones(len(low), bool)
    free, held, free_count, factors = sums.free, sums.held, sums.free_count, before
    while True:
        found = np.divide(
            target - bound * held,
            free,
            out=np.zeros_like(free),
            where=(free_count > 0) & (free > 0),
        )
        factors = np.minimum(factors, found)
        is_held = is_free & (values * factors[cells] < bound[cells])
        if not is_held.any():
            break
        own, own_shares = cells[is_held], shares[is_held]
        free = free - np.bincount(own, own_shares * values[is_held], len(free))
        held = held + np.bincount(own, own_shares, len(free))
        free_count = free_count - np.bincount(own, minlength=len(free))
        is_free &= ~is_held
    # No value that was left out can be held, if the lowest that it could have is not.
    saw_enough = factors * gathered_below.clip(max=_HUGE) >= bound
    saw_enough &= sums.has_all_low_values | (sums.low_count == 0)
    return factors, saw_enough | (factors <= 0) | (factors == before) | (bound == 0)
