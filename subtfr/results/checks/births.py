"""Compares the TFR that the regions' births imply with the nation's."""

from collections.abc import Iterator

import numpy as np

from subtfr.base.notes import Note, NoteKind, flags
from subtfr.methods import METHODS
from subtfr.results.checks.facts import ProjectionFacts

_NOTICEABLE_GAP = 0.01
_IF_WHOLE = "If the regions are the whole country and should add up"


def imply_another_tfr(run: ProjectionFacts) -> Iterator[str | Note]:
    if run.parameters.get("reconciled_by") == "births":
        return
    national = run.data.national[run.data.present :]
    gaps = np.nan_to_num(run.implied_tfr() / national.mean(axis=1) - 1)
    time = 1 + int(np.abs(gaps[1:]).argmax())
    if abs(gap := gaps[time]) <= _NOTICEABLE_GAP:
        return
    median = np.median(national[time])
    found = (
        f"the regions' births imply a national TFR of {median * (1 + gap):.3f} in "
        f"{run.period(time)}, which is {abs(gap):.1%} {'above' if gap > 0 else 'below'} the "
        f"nation's {median:.3f}. That is the largest gap."
    )
    if run.parameters.get("reconciled"):
        yield f"{found} To make the births add up, leave out {flags.weights}."
    elif METHODS[run.method].scales_national:
        alone = f", without {flags.weights}" * run.has_given_weights
        yield Note(f"{found} {_IF_WHOLE}, give {flags.reconcile}{alone}.", NoteKind.CAUTION)
    else:
        yield Note(found, NoteKind.CAUTION)
