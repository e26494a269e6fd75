"""Medians that jump at the start, or that leave the nation behind."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import flags
from subtfr.methods import METHODS
from subtfr.results.checks.facts import ProjectionFacts

# Changes in one step, by the step. No large population's expected change comes near them.
_JUMP_OF_ALL, _JUMP_OF_ONE = {1: 0.06, 5: 0.2}, {1: 0.15, 5: 0.35}
_FAR = 1.15


def first_step_jumps(run: ProjectionFacts) -> Iterator[str]:
    """Regions that start below the lower bound are left to the check of that bound."""
    free = (run.median[:, 0] >= max(run.settings.min_tfr, 0.1)) & ~run.is_assumed
    if not free.any():
        return
    changes = np.where(free, run.median[:, 1] / np.maximum(run.median[:, 0], 0.1) - 1, np.nan)
    common, step = np.nanmedian(changes), run.data.step
    when = f"from {run.period(0)} to {run.period(1)}"
    national = np.median(run.data.national[run.data.present :][:2], axis=1)
    national_change = national[1] / national[0] - 1 if METHODS[run.method].scales_national else 0
    if max(abs(common), abs(national_change)) > _JUMP_OF_ALL[step]:
        remedy = _remedy_for_jump(run, national)
        yield f"the regions' medians jump by {common:+.0%} {when}. {remedy}"
    # The adaptive method rightly discounts a noisy last value.
    elif run.method != "adaptive" and (alone := np.abs(changes) > _JUMP_OF_ONE[step]).any():
        yield (
            f"the medians of {run.names(alone)} jump by up to {np.abs(changes[alone]).max():.0%} "
            f"{when}. Check their last values, or use {flags.method(choice='adaptive')}."
        )


def _remedy_for_jump(run: ProjectionFacts, national: Floats) -> str:
    or_update = f", or give {flags.update_national}" * run.can_update()
    if abs(national[1] / national[0] - 1) <= _JUMP_OF_ALL[run.data.step] / 2:
        if run.parameters.get("reconciled"):
            return (
                f"Reconciling does that: check the national values, and any {flags.weights} or "
                f"{flags.assume}{or_update}."
            )
        return (
            f"The nation does not. Use {flags.method(choice='scale-ar1')} or adaptive with their "
            "defaults."
        )
    jump = f"The nation goes from {national[0]:.2f} to {national[1]:.2f}."
    if run.nation.origin.variant or run.nation.origin.matched:
        area = run.nation.origin.area
        check = f" Check that the official figures are those of {area}." if area else ""
        return (
            f"{jump}{check} To ease into the official figures, leave their first years out of the "
            "file."
        )
    return f"{jump} Check the last national values{or_update}."


def strays_from_the_nation(run: ProjectionFacts) -> Iterator[str]:
    """Regions may close their gap to the nation, but should not open one."""
    data = run.data
    weights = None if data.weights is None else data.weights[:, data.present :]
    mean = np.average(run.median, axis=0, weights=weights)
    national = np.median(data.national[data.present :], axis=1)
    ratio = mean / national
    beyond = np.maximum(ratio / max(ratio[0], 1), min(ratio[0], 1) / ratio)
    if beyond.max() > _FAR and not run.is_assumed.any():
        time = int(np.argmax(beyond))
        yield (
            f"the regions stray from the nation. Their medians average {mean[time]:.2f} in "
            f"{run.period(time)}, under a national median of {national[time]:.2f}; at the start "
            f"they were {mean[0]:.2f} and {national[0]:.2f}. Use "
            f"{flags.method(choice='scale-ar1')} or adaptive with their defaults, which follow the "
            "nation."
        )
