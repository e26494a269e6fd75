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

TINY = 1e-12  # A lower TFR is raised to this, so that a factor can move it.
_HUGE = 1e100  # the factor of a cell before its first round
# A pass has room to gather one value in `_GATHERED_ONE_IN`, within these limits.
_GATHERED_ONE_IN = 50
_LEAST_ROOM = 100_000
_MOST_GATHERED = 3_000_000
_LOW_VALUE = np.dtype([("cell", np.int32), ("value", float), ("share", float)])
_SAMPLED_REGIONS = 40  # They give a first guess of the factor.
# A value is gathered if it would be held once the factor fell to this share of its guess.
_EXPECTED_FALL = 0.85
# Where the target is below this multiple of the bound, any region may be held.
_NEAR_THE_BOUND = 1.25


@dataclass
class _Sums:
    """Sums over regions, by cell. A region is "held" if it is at the bound, and else "free"."""

    free: Floats  # the sum of share * value over the free regions
    held: Floats  # the sum of the shares of the held regions
    free_count: Ints
    low_count: Ints
    # The free values that may be held later, as `_LOW_VALUE`. In a total, only the first
    # `low_total` places are filled.
    low: np.ndarray
    low_total: int = 0

    @classmethod
    def empty(cls, cell_count: int, room: int) -> "_Sums":
        """Return a total of no regions, with room for that many low values."""
        return cls(
            free=np.zeros(cell_count),
            held=np.zeros(cell_count),
            free_count=np.zeros(cell_count, np.int64),
            low_count=np.zeros(cell_count, np.int64),
            # One large array goes back to the system afterwards. Many small ones would not.
            low=np.empty(room, _LOW_VALUE),
        )

    def add(self, other: "_Sums") -> None:
        """Add the sums of some more regions, and keep their low values if there is room."""
        self.free += other.free
        self.held += other.held
        self.free_count += other.free_count
        self.low_count += other.low_count
        start = self.low_total
        self.low_total += len(other.low)
        if self.has_all_low_values:
            self.low[start : self.low_total] = other.low

    @property
    def has_all_low_values(self) -> bool:
        return self.low_total <= len(self.low)


def _low_values(cells: Ints, values: Floats, shares: Floats) -> np.ndarray:
    """Return the three arrays as one of the type `_LOW_VALUE`."""
    low = np.empty(len(cells), _LOW_VALUE)
    low["cell"], low["value"], low["share"] = cells, values, shares
    return low


def scale_factors(
    trajectories: Trajectories,
    shares: Trajectories,
    target: Floats,
    min_tfr: float,
    threads: int | None,
) -> Floats:
    """Return the factors, with the shape (time, trajectory). The present has no lower bound.

    `trajectories` and `shares` have the shape (region, time, trajectory). In `shares`, one
    trajectory may stand for all. `target` has the shape (time, trajectory).
    """
    # These arrays have one value for each cell.
    cell_times, cell_trajectories = np.divmod(np.arange(target.size), target.shape[1])
    targets = target.ravel()
    bound = np.where(cell_times > 0, min_tfr, 0)
    factors = np.full(target.size, _HUGE)
    guess = _guessed_factors(trajectories, target).ravel()
    is_near = targets < _NEAR_THE_BOUND * bound
    gathered_below = np.where(is_near, np.inf, _gathering_limit(bound, guess))

    def first_sums(block: slice) -> _Sums:
        """Sum a block of regions in all cells. No region is held yet."""
        paths = trajectories[block]
        if not isinstance(trajectories, Deferred):  # Then it is a view, which must not change.
            paths = paths.copy()
        values = paths.clip(TINY, np.inf, out=paths).reshape(len(paths), -1)  # (region, cell)
        block_shares = np.broadcast_to(shares[block], paths.shape)
        # Not BLAS, whose sums may depend on its number of threads.
        free = np.einsum("rtn,rtn->tn", block_shares, paths).ravel()

        low_regions, low_cells = np.divmod(np.flatnonzero(values < gathered_below), target.size)
        low_shares = block_shares[low_regions, cell_times[low_cells], cell_trajectories[low_cells]]
        return _Sums(
            free=free,
            held=np.zeros(1),  # This and the next are the same in every cell.
            free_count=np.array([len(paths)]),
            low_count=np.bincount(low_cells, minlength=target.size),
            low=_low_values(low_cells, values[low_regions, low_cells], low_shares),
        )

    def later_sums(block: slice) -> _Sums:
        """Sum a block of regions in the unsettled cells, under the factors found so far."""
        paths = trajectories[block]
        all_shares = np.broadcast_to(shares[block], paths.shape)
        # These four have the shape (region, unsettled cell).
        block_shares = all_shares[:, cell_times[unsettled], cell_trajectories[unsettled]]
        values = np.maximum(paths.reshape(len(paths), -1).take(unsettled, axis=1), TINY)
        is_free = values * factors[unsettled] >= bound[unsettled]
        is_low = is_free & (values < gathered_below[unsettled])

        _, low_cells = np.nonzero(is_low)
        return _Sums(
            free=_sum_where(is_free, block_shares * values),
            held=_sum_where(~is_free, block_shares),
            free_count=is_free.sum(axis=0),
            low_count=is_low.sum(axis=0),
            low=_low_values(low_cells, values[is_low], block_shares[is_low]),
        )

    value_count = trajectories.shape[0] * target.size
    room = min(_MOST_GATHERED, max(_LEAST_ROOM, value_count // _GATHERED_ONE_IN))
    unsettled = np.arange(target.size)
    sum_block = first_sums
    while len(unsettled):
        total = _Sums.empty(len(unsettled), room)
        fold_in_order(sum_block, total.add, region_blocks(trajectories), threads, "Reconciling")
        factors[unsettled], is_settled = _lowered_factors(
            total,
            targets[unsettled],
            bound[unsettled],
            factors[unsettled],
            gathered_below[unsettled],
        )
        unsettled = unsettled[~is_settled]
        gathered_below[unsettled] = _gathering_limit(bound[unsettled], factors[unsettled])
        sum_block = later_sums
    return factors.reshape(target.shape)


def _sum_where(is_included: Bools, values: Floats) -> Floats:
    """Sum the included values over the regions. Both arrays have the shape (region, cell)."""
    sums: Floats = np.where(is_included, values, 0).sum(axis=0)
    return sums


def _gathering_limit(bound: Floats, factors: Floats) -> Floats:
    """Return the TFR below which a region would be held, if the factors fell as far as expected."""
    limit: Floats = bound / (_EXPECTED_FALL * factors).clip(TINY)
    return limit


def _guessed_factors(trajectories: Trajectories, target: Floats) -> Floats:
    """Guess the factors from a few regions across the table, with the shape (time, trajectory).

    A poor guess costs another pass, and does not change the result.
    """
    regions = trajectories.shape[0]
    sample = np.linspace(0, regions - 1, min(regions, _SAMPLED_REGIONS)).astype(int).tolist()
    mean = sum(trajectories[region] for region in sample) / len(sample)
    guess: Floats = target / np.maximum(mean, TINY)
    return guess


def _lowered_factors(
    sums: _Sums, target: Floats, bound: Floats, earlier_factors: Floats, gathered_below: Floats
) -> tuple[Floats, Bools]:
    """Lower the factors as far as the gathered values show. Also return which of them are final.

    Each round solves the equation for the regions that are free,

        c = (target - bound * sum of the held shares) / sum of the free shares * values

    and then holds every gathered value that c takes below the bound. All arguments are by cell.
    """
    low = sums.low[: sums.low_total] if sums.has_all_low_values else sums.low[:0]
    cells, values, shares = low["cell"], low["value"], low["share"]
    is_free = np.ones(len(low), bool)
    free, held, free_count = sums.free, sums.held, sums.free_count
    factors = earlier_factors
    while True:
        can_be_scaled = (free_count > 0) & (free > 0)
        left_for_free = target - bound * held
        solved = np.divide(left_for_free, free, out=np.zeros_like(free), where=can_be_scaled)
        factors = np.minimum(factors, solved)
        is_newly_held = is_free & (values * factors[cells] < bound[cells])
        if not is_newly_held.any():
            break
        held_cells, held_shares = cells[is_newly_held], shares[is_newly_held]
        free = free - np.bincount(held_cells, held_shares * values[is_newly_held], len(free))
        held = held + np.bincount(held_cells, held_shares, len(free))
        free_count = free_count - np.bincount(held_cells, minlength=len(free))
        is_free &= ~is_newly_held

    # Every value that was not gathered is at least `gathered_below`. If that limit stays above the
    # bound, so do all those values.
    saw_enough = factors * gathered_below.clip(max=_HUGE) >= bound
    saw_enough &= sums.has_all_low_values | (sums.low_count == 0)
    cannot_fall = (factors <= 0) | (factors == earlier_factors) | (bound == 0)
    return factors, saw_enough | cannot_fall
