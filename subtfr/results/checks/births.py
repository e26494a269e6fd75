"""Compares the TFR that the regions' births imply with the nation's."""

from collections.abc import Iterator

import numpy as np

from subtfr.base.notes import Note, NoteKind, flags
from subtfr.methods import METHODS
from subtfr.results.checks.facts import ProjectionFacts

_NOTICEABLE_GAP = 0.01  # as a share of the national TFR


def imply_another_tfr(facts: ProjectionFacts) -> Iterator[str | Note]:
    """Tell the largest gap between the TFR that the projected births imply and the nation's."""
    if facts.parameters.get("reconciled_by") == "births":
        return
    national = facts.data.national[facts.data.present :]  # (time, trajectory)
    gaps = np.nan_to_num(facts.implied_tfr() / national.mean(axis=1) - 1)
    time = 1 + int(np.abs(gaps[1:]).argmax())  # The present, at time 0, is not projected.
    gap = gaps[time]
    if abs(gap) <= _NOTICEABLE_GAP:
        return

    median = np.median(national[time])
    side = "above" if gap > 0 else "below"
    finding = (
        f"the regions' births imply a national TFR of {median * (1 + gap):.3f} in "
        f"{facts.period(time)}, which is {abs(gap):.1%} {side} the nation's {median:.3f}. "
        "That is the largest gap."
    )
    if facts.parameters.get("reconciled"):
        yield f"{finding} To make the births add up, leave out {flags.weights}."
    elif METHODS[facts.method].scales_national:
        remedy = f"give {flags.reconcile}"
        if facts.has_given_weights:
            remedy = f"give {flags.reconcile}, without {flags.weights}"
        yield Note(
            f"{finding} If the regions are the whole country and should add up, {remedy}.",
            NoteKind.CAUTION,
        )
    else:
        yield Note(finding, NoteKind.CAUTION)
