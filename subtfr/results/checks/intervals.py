"""Finds intervals that are too narrow, or that rest on too few trajectories."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import VALIDATE_COMMAND, Note, NoteKind, counted, flags
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned
from subtfr.results.checks.facts import ProjectionFacts

FEW_TRAJECTORIES = 100
_RECENT_YEARS = 15
# Of a standard normal error's absolute values, 80% lie below the first and half below the second.
_HALF_WIDTH_80 = 1.2816
_TYPICAL_ERROR = 0.6745
# For all regions together. Half is far from 80%, and with so many changes that is no accident.
_LOWEST_COVERAGE = 0.5
_FEWEST_CHANGES = 30
# One region has few changes, so they must be many times as large as the method expects.
_FAR_NOISIER = 3
_FEWEST_CHANGES_OF_A_REGION = 10


def _recent_errors(data: Aligned, errors: Floats | None) -> Floats:
    """Return the one-step errors of the last observed years, with the shape (region, time)."""
    if errors is None:
        return np.empty((len(data.regions), 0))
    end = int(data.last_observed().max()) + 1
    start = max(end - _RECENT_YEARS // data.step, 0)
    return errors[:, start:end]


def one_step_coverage(data: Aligned, errors: Floats | None) -> tuple[float, int]:
    """Return the share of the table's recent changes within the 80% interval, and their count."""
    recent = _recent_errors(data, errors)
    known = recent[np.isfinite(recent)]
    if not len(known):
        return np.nan, 0
    return float(np.mean(np.abs(known) < _HALF_WIDTH_80)), len(known)


def is_too_low(coverage: float, changes: int) -> bool:
    """Return whether the 80% intervals held too few of the changes for it to be chance."""
    return changes >= _FEWEST_CHANGES and coverage < _LOWEST_COVERAGE


def contradicted_by_the_past(facts: ProjectionFacts) -> Iterator[str | Note]:
    """Warn if the table's recent changes are much larger than the method's intervals allow."""
    coverage, changes = one_step_coverage(facts.data, facts.past_errors)
    if is_too_low(coverage, changes):
        yield (
            f"the intervals are too narrow. Only {coverage:.0%} of the table's own {changes:,} "
            f"changes in its last {_RECENT_YEARS} years lie within the 80% interval of "
            f"{facts.method}. Use {flags.method(choice='adaptive')}, which learns each region's "
            f"noise; {VALIDATE_COMMAND} compares them."
        )
        return
    is_noisier = _are_far_noisier(_recent_errors(facts.data, facts.past_errors))
    if is_noisier.any():
        yield Note(
            f"the intervals of {facts.names(is_noisier)} are too narrow for single years. The past "
            f"changes there are over {_FAR_NOISIER} times as large as {facts.method} expects. "
            f"{flags.method(choice='adaptive')} learns each region's noise.",
            NoteKind.CAUTION,
        )


def _are_far_noisier(errors: Floats) -> Bools:
    """Return for each region whether its typical error is far larger than the method expects."""
    has_enough = np.isfinite(errors).sum(axis=1) >= _FEWEST_CHANGES_OF_A_REGION
    is_noisier = np.zeros(len(errors), bool)
    if has_enough.any():
        typical_errors = np.nanmedian(np.abs(errors[has_enough]), axis=1)
        is_noisier[has_enough] = typical_errors > _FAR_NOISIER * _TYPICAL_ERROR
    return is_noisier


def too_few_trajectories(facts: ProjectionFacts) -> Iterator[str]:
    """Warn if a random method has few trajectories, unless the user chose their number."""
    count = facts.data.shape[2]
    is_random = METHODS[facts.method].is_random and facts.parameters.get("sigma_used") != 0
    if is_random and count < FEW_TRAJECTORIES and not facts.chose_count:
        yield (
            f"{facts.method} draws at random, and has only {counted(count, 'trajectory')}, so its "
            f"medians and intervals mean little. Give {flags.trajectories(1000)}, or "
            f"{flags.method(choice='scale')}."
        )
