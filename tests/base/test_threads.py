"""Work on several threads."""

import threading
import warnings

from subtfr.base.notes import Note, NoteKind, announce
from subtfr.base.threads import fold_in_order, in_parallel

from ..support import (
    warned,
)


def test_threads_cannot_leave_our_warnings_silenced():
    with warned("still heard"):
        in_parallel(warnings.simplefilter, ["ignore"] * 2, 2, "")
        announce([Note("still heard", NoteKind.WARNING)])


def test_results_do_not_pile_up_behind_a_slow_item():
    started, waiting, release = [], [], threading.Event()

    def work(item):
        started.append(item)
        if item == 0:
            release.wait(0.2)
        elif item == 99:
            release.set()
        return item

    fold_in_order(work, lambda item: waiting.append(len(started) - item), range(100), 2, "")
    assert max(waiting) <= 10
