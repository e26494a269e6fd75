"""Finds medians that jump at the start, or that leave the nation behind."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import flags
from subtfr.methods import METHODS
from subtfr.results.checks.facts import ProjectionFacts

# Relative changes in one step that count as a jump. The keys are steps. No large population's
# expected change comes near them.
_JUMP_OF_ALL = {1: 0.06, 5: 0.2}
_JUMP_OF_ONE = {1: 0.15, 5: 0.35}
_LOWEST_START = 0.1  # From a lower TFR, a relative change means little.
_STRAYING_FACTOR = 1.15


def first_step_jumps(facts: ProjectionFacts) -> Iterator[str]:
    """Warn if the medians jump from the present to the first projected period.

    Regions that start below the lower bound are left to the check of that bound.
    """
    data = facts.data
    start, first_projected = facts.median[:, 0], facts.median[:, 1]
    is_checked = (start >= max(facts.settings.min_tfr, _LOWEST_START)) & ~facts.is_assumed
    if not is_checked.any():
        return
    changes = np.where(is_checked, first_projected / np.maximum(start, _LOWEST_START) - 1, np.nan)
    typical_change = np.nanmedian(changes)
    national = np.median(data.national[data.present : data.present + 2], axis=1)
    national_change = national[1] / national[0] - 1 if METHODS[facts.method].scales_national else 0

    when = f"from {facts.period(0)} to {facts.period(1)}"
    if max(abs(typical_change), abs(national_change)) > _JUMP_OF_ALL[data.step]:
        remedy = _remedy_for_jump(facts, national)
        yield f"the regions' medians jump by {typical_change:+.0%} {when}. {remedy}"
        return

    jumps = np.abs(changes) > _JUMP_OF_ONE[data.step]
    # The adaptive method rightly discounts a noisy last value.
    if jumps.any() and facts.method != "adaptive":
        yield (
            f"the medians of {facts.names(jumps)} jump by up to {np.abs(changes[jumps]).max():.0%} "
            f"{when}. Check their last values, or use {flags.method(choice='adaptive')}."
        )


def _remedy_for_jump(facts: ProjectionFacts, national: Floats) -> str:
    """Say why all regions jump, and what to do. `national` has the nation's first two medians."""
    start, first_projected = national
    or_update = f", or give {flags.update_national}" if facts.can_update() else ""
    nation_is_steady = abs(first_projected / start - 1) <= _JUMP_OF_ALL[facts.data.step] / 2
    if nation_is_steady and facts.parameters.get("reconciled"):
        return (
            f"Reconciling does that: check the national values, and any {flags.weights} or "
            f"{flags.assume}{or_update}."
        )
    if nation_is_steady:
        return (
            f"The nation does not. Use {flags.method(choice='scale-ar1')} or adaptive with their "
            "defaults."
        )

    origin = facts.nation.origin
    sentences = [f"The nation goes from {start:.2f} to {first_projected:.2f}."]
    if origin.variant or origin.matched:
        if origin.area:
            sentences.append(f"Check that the official figures are those of {origin.area}.")
        sentences.append(
            "To ease into the official figures, leave their first years out of the file."
        )
    else:
        sentences.append(f"Check the last national values{or_update}.")
    return " ".join(sentences)


def strays_from_the_nation(facts: ProjectionFacts) -> Iterator[str]:
    """Warn if the regions' mean opens a gap to the nation. It may close one that it starts with."""
    data = facts.data
    weights = None if data.weights is None else data.weights[:, data.present :]
    mean = np.average(facts.median, axis=0, weights=weights)
    national = np.median(data.national[data.present :], axis=1)

    # The ratio may lie anywhere between 1 and its value at the start.
    ratio = mean / national
    factor_above = ratio / max(ratio[0], 1)
    factor_below = min(ratio[0], 1) / ratio
    factor_outside = np.maximum(factor_above, factor_below)
    if factor_outside.max() > _STRAYING_FACTOR and not facts.is_assumed.any():
        time = int(np.argmax(factor_outside))
        yield (
            f"the regions stray from the nation. Their medians average {mean[time]:.2f} in "
            f"{facts.period(time)}, under a national median of {national[time]:.2f}; at the start "
            f"they were {mean[0]:.2f} and {national[0]:.2f}. Use "
            f"{flags.method(choice='scale-ar1')} or adaptive with their defaults, which follow the "
            "nation."
        )
