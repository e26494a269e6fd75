"""Medians and intervals that are the lower bound's doing, and not the method's."""

import math
from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.results.checks.finished import Finished

# A normal that is cut off within a tenth of its 95% half-width has that end moved by as much.
_NEAR = 0.1
_NOISY_CHANGE, _RECENT = 0.15, 10


def shaped_by_the_bound(run: Finished) -> Iterator[str]:
    bound = run.settings.min_tfr
    median, lower = run.median[:, 1:], run.lower95[:, 1:]
    pressed = lower - bound <= _NEAR * (median - lower) + 1e-9
    shaped, starts_below = pressed.any(axis=1), run.latest() < bound
    if bound == 0 or not (shaped | starts_below).any():
        return
    noisy = _are_noisy(run) & (starts_below | pressed[:, 0])
    if noisy.any():
        yield _of_noisy_areas(run, noisy)
    if (low := (shaped | starts_below) & ~noisy).any():
        time = int(np.argmax(pressed[low].any(axis=0))) + 1
        lifted = low & starts_below
        effect = (
            f"lifts {run.names(lifted)} from as low as {run.latest()[lifted].min():.2f}, and so "
            "sets the median and the intervals"
            if lifted.any()
            else f"cuts off the 95% interval of {run.names(low)}, from {run.period(time)} on"
        )
        yield (
            f"the lower bound of {bound:g} {effect}. Give --min-tfr {_harmless_bound(run, low):g}."
        )


def _are_noisy(run: Finished) -> Bools:
    """By the typical change in the last values, which one odd year does not move."""

    def typical_change(values: Floats) -> float:
        recent = values[np.isfinite(values)][-_RECENT:]
        turns = np.abs(np.diff(recent))
        is_odd_end = len(recent) > 2 and np.median(recent[-5:]) > 1.6 * recent[-1]
        return math.inf if is_odd_end else float(np.median(turns)) if len(turns) > 1 else 0

    changes = np.array([typical_change(values) for values in run.data.observed])
    return changes > _NOISY_CHANGE * (1 if run.data.step == 1 else 3)


def _of_noisy_areas(run: Finished, noisy: Bools) -> str:
    remedy = "Merge such areas with a neighbour" + (", or give --five-year" * (run.data.step == 1))
    remedy = (
        remedy if run.method == "adaptive" else "Use --method adaptive, which sees through noise"
    )
    return (
        f"{run.names(noisy)} {'meet' if noisy.sum() > 1 else 'meets'} the lower bound of "
        f"{run.settings.min_tfr:g} through the noise of a small area (the lowest last value is "
        f"{run.latest()[noisy].min():.2f}), which a lower bound would not mend. {remedy}."
    )


def _harmless_bound(run: Finished, low: Bools) -> float:
    """Below where the lowest trajectories would go, as far as can be told without running again."""
    national = run.data.national[run.data.present :]
    national_low = np.quantile(national, 0.025, axis=1).min()
    if "world" in run.nation.origin and national_low < run.settings.min_tfr + 0.3:
        return 0  # Our own national paths are held up by the bound too.
    ratio = min(run.latest()[low].min() / np.median(national[0]), 1)
    lowest = min(ratio * national_low, run.lower95[low, 1:].min())
    return math.floor(10 * max(lowest - 0.3, 0)) / 10
