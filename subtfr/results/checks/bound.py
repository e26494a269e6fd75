"""Finds medians and intervals that come from the lower bound, and not from the method."""

import math
from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.bound import in_words, is_lifted, visible_lift
from subtfr.base.notes import Note, NoteKind, flags
from subtfr.results.checks.facts import ProjectionFacts

# The distance from the bound to the 95% interval, in half-widths of that interval.
_NEAR = 0.25
_NOISY_CHANGE, _RECENT = 0.15, 10


def shaped_by_the_bound(run: ProjectionFacts) -> Iterator[str | Note]:
    """Regions that come near the bound are projected once more without it, from the same draws."""
    bound, starts_below = run.settings.min_tfr, run.latest() < run.settings.min_tfr
    near = _come_near(run) | starts_below
    if bound == 0 or not near.any():
        return
    free = run.published.copy()  # quantile by region by time; the present stays as it is
    free[:, near, 1:] = run.without_bound(np.flatnonzero(near))[:, :, 1:]
    lift = visible_lift(run.published, free)
    is_moved = is_lifted(lift)
    noisy = _are_noisy(run) & is_moved[:, 1]
    if noisy.any():
        yield _of_noisy_areas(run, noisy)
    if (low := is_moved.any(axis=1) & ~noisy).any():
        when = run.period(int(np.argmax(is_moved[low].any(axis=0))))
        yield f"in {run.names(low)}, {in_words(lift[:, low], bound, when)}"
    elif not noisy.any():
        yield Note(
            f"the lower bound of {bound:g} cuts off the lowest trajectories of "
            f"{run.names(near)}. It does not visibly move a median or an 80% limit.",
            NoteKind.CAUTION,
        )


def _come_near(run: ProjectionFacts) -> Bools:
    median, lower = run.median[:, 1:], run.lower95[:, 1:]
    distance = lower - run.settings.min_tfr - _NEAR * (median - lower)
    comes: Bools = distance.min(axis=1) <= 1e-9
    return comes


def _are_noisy(run: ProjectionFacts) -> Bools:
    """Judge by the typical change in the last values, which one odd year does not move."""

    def typical_change(values: Floats) -> float:
        recent = values[np.isfinite(values)][-_RECENT:]
        turns = np.abs(np.diff(recent))
        is_odd_end = len(recent) > 2 and np.median(recent[-5:]) > 1.6 * recent[-1]
        return math.inf if is_odd_end else float(np.median(turns)) if len(turns) > 1 else 0

    changes = np.array([typical_change(values) for values in run.data.observed])
    return changes > _NOISY_CHANGE * (1 if run.data.step == 1 else 3)


def _of_noisy_areas(run: ProjectionFacts, noisy: Bools) -> str:
    remedy = "Merge such areas with a neighbour" + (
        f", or give {flags.five_year}" * (run.data.step == 1)
    )
    remedy = (
        remedy
        if run.method == "adaptive"
        else f"Use {flags.method(choice='adaptive')}, which sees through noise"
    )
    return (
        f"{run.names(noisy)} {'meet' if noisy.sum() > 1 else 'meets'} the lower bound of "
        f"{run.settings.min_tfr:g} through the noise of a small area (the lowest last value is "
        f"{run.latest()[noisy].min():.2f}), which a lower bound would not mend. {remedy}."
    )
