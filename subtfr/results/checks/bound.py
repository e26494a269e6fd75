"""Finds medians and intervals that come from the lower bound, and not from the method."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.bound import in_words, is_lifted, visible_lift
from subtfr.base.notes import Note, NoteKind, flags
from subtfr.results.checks.facts import ProjectionFacts

# A region is near the bound if its 95% interval ends within this many half-widths of it.
_NEAR = 0.25
# A region is noisy if its TFR typically changes by more than this in a step. The keys are steps.
_NOISY_CHANGE = {1: 0.15, 5: 0.15 * 3}
_RECENT_VALUES = 10
# It is also noisy if the median of its last few values is this many times its last value.
_SUDDEN_FALL = 1.6
_LAST_FEW = 5


def shaped_by_the_bound(facts: ProjectionFacts) -> Iterator[str | Note]:
    """Warn where the lower bound visibly lifts a median or an 80% limit.

    Regions that come near the bound are projected once more without it, from the same draws.
    """
    bound = facts.settings.min_tfr
    is_near = _come_near(facts) | (facts.last_observed_tfr() < bound)
    if bound == 0 or not is_near.any():
        return
    unbounded = facts.published.copy()  # (quantile, region, time). The present stays as it is.
    unbounded[:, is_near, 1:] = facts.without_bound(np.flatnonzero(is_near))[:, :, 1:]
    lift = visible_lift(facts.published, unbounded)
    is_moved = is_lifted(lift)  # (region, time)

    # A noisy region that meets the bound in the first step needs another remedy than the rest.
    is_noisy = _are_noisy(facts) & is_moved[:, 1]
    is_low = is_moved.any(axis=1) & ~is_noisy
    if is_noisy.any():
        yield _warning_of_noise(facts, is_noisy)
    if is_low.any():
        first_period = facts.period(int(np.argmax(is_moved[is_low].any(axis=0))))
        yield f"in {facts.names(is_low)}, {in_words(lift[:, is_low], bound, first_period)}"
    if not is_moved.any():
        yield Note(
            f"the lower bound of {bound:g} cuts off the lowest trajectories of "
            f"{facts.names(is_near)}. It does not visibly move a median or an 80% limit.",
            NoteKind.CAUTION,
        )


def _come_near(facts: ProjectionFacts) -> Bools:
    """Return for each region whether its 95% interval comes near the bound in any period."""
    median, lower = facts.median[:, 1:], facts.lower95[:, 1:]
    margin = lower - facts.settings.min_tfr - _NEAR * (median - lower)
    comes_near: Bools = margin.min(axis=1) <= 1e-9
    return comes_near


def _are_noisy(facts: ProjectionFacts) -> Bools:
    """Return for each region whether its last observed values are noisy."""
    return np.array([_is_noisy(series, facts.data.step) for series in facts.data.observed])


def _is_noisy(series: Floats, step: int) -> bool:
    recent = series[np.isfinite(series)][-_RECENT_VALUES:]
    if len(recent) <= 2:
        return False
    if np.median(recent[-_LAST_FEW:]) > _SUDDEN_FALL * recent[-1]:
        return True
    typical_change = np.median(np.abs(np.diff(recent)))  # One odd year does not move a median.
    return bool(typical_change > _NOISY_CHANGE[step])


def _warning_of_noise(facts: ProjectionFacts, is_noisy: Bools) -> str:
    if facts.method != "adaptive":
        remedy = f"Use {flags.method(choice='adaptive')}, which sees through noise."
    elif facts.data.step == 1:
        remedy = f"Merge such areas with a neighbour, or give {flags.five_year}."
    else:
        remedy = "Merge such areas with a neighbour."
    verb = "meet" if is_noisy.sum() > 1 else "meets"
    lowest = facts.last_observed_tfr()[is_noisy].min()
    return (
        f"{facts.names(is_noisy)} {verb} the lower bound of {facts.settings.min_tfr:g} through the "
        f"noise of a small area (the lowest last value is {lowest:.2f}), which a lower bound would "
        f"not mend. {remedy}"
    )
