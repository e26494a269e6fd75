"""Work on several threads."""

import warnings

from subtfr.base.notes import Note, NoteKind, announce
from subtfr.base.threads import in_parallel

from ..support import (
    warned,
)


def test_threads_cannot_leave_our_warnings_silenced():
    with warned("still heard"):
        in_parallel(warnings.simplefilter, ["ignore"] * 2, 2, "")
        announce([Note("still heard", NoteKind.WARNING)])
