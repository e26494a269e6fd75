"""Makes the regions' weighted mean equal the national TFR."""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.deferred import Deferred, Trajectories, region_blocks
from subtfr.base.notes import flags
from subtfr.base.periods import period_name
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run
from subtfr.results.scale_factors import TINY, scale_factors

_NOTICEABLE_GAP = 0.01


def reconcile(
    trajectories: Trajectories, data: Aligned, weights: Floats, min_tfr: float, run: Run
) -> tuple[Trajectories, dict[str, object]]:
    """Scale the regions in each projected period. Return them, and what to record about it.

    The present stays as observed, so its gap to the nation closes in the first step.
    """
    national = data.national[data.present :]
    shares = (weights / weights.sum(axis=0))[:, data.present :]
    factors = scale_factors(trajectories, shares, national, min_tfr, run.threads)

    def scaled(block: slice) -> Floats:
        paths = trajectories[block]
        future = paths[:, 1:]
        future.clip(TINY, np.inf, out=future)  # This is faster than np.maximum.
        future *= factors[1:]
        future.clip(min_tfr, np.inf, out=future)
        return paths

    record = _report(1 / factors[0] - 1, data, min_tfr, run)
    if isinstance(trajectories, Deferred):
        return Deferred(trajectories.shape, scaled), record
    run.each(scaled, region_blocks(trajectories), "")
    return trajectories, record


def _report(gaps: Floats, data: Aligned, min_tfr: float, run: Run) -> dict[str, object]:
    national = data.national[data.present :]
    low, gap, high = np.quantile(gaps, [0.025, 0.5, 0.975]).tolist()
    spread = f" ({low:+.1%} to {high:+.1%} in 95% of the trajectories)" if high - low > 1e-3 else ""
    report = run.notes.warn if max(-low, high) > _NOTICEABLE_GAP else run.notes.add
    report(
        f"{data.country}: in {period_name(data.years[data.present], data.step)} the regions' "
        f"weighted mean is {abs(gap):.1%} {'above' if gap > 0 else 'below'} the national TFR"
        f"{spread}. Reconciling moves every region by that much in the first projected period."
    )
    if unreachable := np.count_nonzero(national[1:] < min_tfr):
        enough = np.floor(national[1:].min() * 10) / 10
        run.notes.warn(
            f"{data.country}: {unreachable:,} of {national[1:].size:,} national values are below "
            f"{flags.min_tfr(min_tfr)}. There the regions stay at that bound and do not add up. "
            f"To have them add up everywhere, give {flags.min_tfr(enough)}."
        )
    return {"reconciled": True, "gap_at_start": gap, "gap_interval95": [low, high]}
