"""Makes the regions' weighted mean equal the national TFR."""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.periods import period_name
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run

_NOTICEABLE_GAP = 0.01


def reconcile(
    trajectories: Floats, data: Aligned, weights: Floats, min_tfr: float, run: Run
) -> dict[str, object]:
    """Scales every projected period in place. Returns what to record of it.

    The present stays as observed, so its gap to the nation closes in the first step.
    """
    national = data.national[data.present :]
    shares = (weights / weights.sum(axis=0))[:, data.present :]
    gaps = _mean(trajectories[:, 0], shares[:, 0]) / national[0] - 1
    low, gap, high = np.quantile(gaps, [0.025, 0.5, 0.975]).tolist()

    def work(time: int) -> None:
        scale_to(trajectories[:, time], shares[:, time], national[time], min_tfr)

    run.each(work, range(1, len(national)), f"Reconciling {data.country}")
    spread = f" ({low:+.1%} to {high:+.1%} in 95% of the trajectories)" if high - low > 1e-3 else ""
    report = run.notes.warn if max(-low, high) > _NOTICEABLE_GAP else run.notes.add
    report(
        f"{data.country}: in {period_name(data.years[data.present], data.step)} the regions' "
        f"weighted mean is {abs(gap):.1%} {'above' if gap > 0 else 'below'} the national TFR"
        f"{spread}. Reconciling moves every region by that much in the first projected period."
    )
    if unreachable := np.count_nonzero(national[1:] < min_tfr):
        run.notes.warn(
            f"{data.country}: {unreachable:,} of {national[1:].size:,} national values are below "
            f"--min-tfr {min_tfr:g}. There the regions stay at that bound and do not add up."
        )
    return {"reconciled": True, "gap_at_start": gap, "gap_interval95": [low, high]}


def _mean(values: Floats, shares: Floats) -> Floats:
    # Not BLAS, whose sums may depend on its number of threads.
    mean: Floats = np.einsum("r,rn->n", shares, values)
    return mean


def scale_to(values: Floats, shares: Floats, target: Floats, min_tfr: float) -> None:
    """Finds for each trajectory the factor c with sum(share * max(c * value, min_tfr)) = target."""
    np.maximum(values, 1e-12, out=values)
    factor = target / _mean(values, shares)
    held = np.zeros(values.shape, dtype=np.bool_)
    # Holding a region at the bound lowers the factor, which may bring down others.
    while ((now := values * factor < min_tfr) & ~held).any():
        held |= now
        free = _mean(np.where(held, 0, values), shares)
        left = target - min_tfr * _mean(held.astype(np.float64), shares)
        factor = np.divide(left, free, out=np.zeros_like(free), where=free > 0)
    np.maximum(values * factor, min_tfr, out=values)
