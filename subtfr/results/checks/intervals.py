"""Finds intervals that are too narrow, or that rest on too few trajectories."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import VALIDATE_COMMAND, Note, NoteKind, counted, flags
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned
from subtfr.results.checks.facts import ProjectionFacts

FEW_TRAJECTORIES = 100
_YEARS = 15
_HALF_WIDTH_80 = 1.2816
# Half is far from 80%, and with so many changes that is no accident.
_LOWEST_COVERAGE, _FEWEST_CHANGES = 0.5, 30
# One region has few changes, so they must be much larger than the method expects.
_FAR_NOISIER, _FEWEST_OWN_CHANGES, _TYPICAL_ERROR = 3, 10, 0.6745


def _recent_errors(data: Aligned, errors: Floats | None) -> Floats:
    if errors is None:
        return np.empty((len(data.regions), 0))
    end = int(data.last_observed().max()) + 1
    return errors[:, max(end - _YEARS // data.step, 0) : end]


def one_step_coverage(data: Aligned, errors: Floats | None) -> tuple[float, int]:
    """Return the share of the table's recent changes within the 80% interval, and their count."""
    recent = _recent_errors(data, errors)
    known = recent[np.isfinite(recent)]
    return (float(np.mean(np.abs(known) < _HALF_WIDTH_80)) if len(known) else np.nan), len(known)


def is_too_low(coverage: float, changes: int) -> bool:
    return changes >= _FEWEST_CHANGES and coverage < _LOWEST_COVERAGE


def contradicted_by_the_past(run: ProjectionFacts) -> Iterator[str | Note]:
    coverage, changes = one_step_coverage(run.data, run.past_errors)
    if is_too_low(coverage, changes):
        yield (
            f"the intervals are too narrow. Only {coverage:.0%} of the table's own {changes:,} "
            f"changes in its last {_YEARS} years lie within the 80% interval of {run.method}. Use "
            f"{flags.method(choice='adaptive')}, which learns each region's noise; "
            f"{VALIDATE_COMMAND} compares them."
        )
    elif (noisy := _are_far_noisier(_recent_errors(run.data, run.past_errors))).any():
        yield Note(
            f"the intervals of {run.names(noisy)} are too narrow for single years. The past "
            f"changes there are over {_FAR_NOISIER} times as large as {run.method} expects. "
            f"{flags.method(choice='adaptive')} learns each region's noise.",
            NoteKind.CAUTION,
        )


def _are_far_noisier(errors: Floats) -> Bools:
    noisy = np.asarray(np.isfinite(errors).sum(axis=1) >= _FEWEST_OWN_CHANGES)
    if noisy.any():
        noisy[noisy] = np.nanmedian(np.abs(errors[noisy]), axis=1) > _FAR_NOISIER * _TYPICAL_ERROR
    return noisy


def too_few_trajectories(run: ProjectionFacts) -> Iterator[str]:
    count = run.data.shape[2]
    is_random = METHODS[run.method].is_random and run.parameters.get("sigma_used") != 0
    if is_random and count < FEW_TRAJECTORIES and not run.chose_count:
        yield (
            f"{run.method} draws at random, and has only {counted(count, 'trajectory')}, so its "
            f"medians and intervals mean little. Give {flags.trajectories(1000)}, or "
            f"{flags.method(choice='scale')}."
        )
