"""Replaces folders all at once or not at all, so that a result is never seen half-written.

Each new folder is filled in a hidden work folder beside its target. One folder is then exchanged
in one step. Several need several steps, so a journal lists them until the last is done. Whoever
finds a journal that its writer has left, after an error or a kill, puts everything back.
"""

import contextlib
import ctypes
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_PREFIX = ".subtfr-writing-"  # starts the name of a work folder, which holds these four:
_NEW = "new"
_OLD = "old"
_ABOUT = "about.json"
_JOURNAL = "journal.json"

_LONGEST_WORK = 86_400  # seconds. Where there are no locks, an older work folder is abandoned.
_LONGEST_SWAP = 120  # seconds. Where there are no locks, an older journal has lost its writer.
_PAUSES = (0.05, 0.1, 0.2, 0.5, 1, 2, 4) if sys.platform == "win32" else ()  # seconds
_CURRENT_DIRECTORY = -100  # AT_FDCWD on Linux
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, and RENAME_SWAP on macOS


class Part(NamedTuple):
    """A folder or a file to replace."""

    target: Path
    # A folder's files are carried over, unless this says otherwise of their relative paths.
    is_replaced: Callable[[str], bool] = lambda _: False

    def replaced_files(self) -> Iterator[Path]:
        """Yield the paths in the folder that would not be carried over."""
        for path in self.target.rglob("*"):
            if self.is_replaced(path.relative_to(self.target).as_posix()):
                yield path


@contextlib.contextmanager
def _locked(folder: Path, *, wait: bool = True) -> Iterator[bool | None]:
    """Lock a folder or a file, and say whether that worked.

    The answer is False if another process has the lock, and None on a system without locks. The
    system releases the lock of a process that is killed.
    """
    with contextlib.ExitStack() as stack:
        held: bool | None = None
        if sys.platform != "win32":
            import fcntl

            try:
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
            except OSError as error:
                held = False if isinstance(error, BlockingIOError) else None
        yield held


def recover(target: Path) -> None:
    """Put back what a killed writer had moved beside `target`, and clear away its work."""
    undo_unfinished_swaps(target.parent)
    with _locked(target.parent, wait=False) as held:
        if held is not False:  # Else a writer is just starting its work, or finishing it.
            _clear_abandoned_work(target)


@contextlib.contextmanager
def replacing(
    target: Path, is_replaced: Callable[[str], bool], before_swap: Callable[[Path], None]
) -> Iterator[Path]:
    """Give a new folder to fill, which then takes the place of `target`."""
    home = target.resolve().parent
    parts = [Part(target, is_replaced)]
    with replacing_all(home, parts, lambda paths: before_swap(paths[0])) as (folder,):
        folder.mkdir()
        yield folder


@contextlib.contextmanager
def replacing_all(
    home: Path, parts: Sequence[Part], before_swap: Callable[[list[Path]], None]
) -> Iterator[list[Path]]:
    """Give a path for each part, where its new folder or file is to be made.

    On leaving, they all take their targets' places, or none does. `before_swap` sees the finished
    parts while all other writers in `home` wait.
    """
    targets = [part.target.resolve() for part in parts]
    works = [target.parent / f"{_PREFIX}{secrets.token_hex(4)}" for target in targets]
    new_paths = [work / _NEW for work in works]
    journal = works[0] / _JOURNAL
    # Every writer takes its locks in this order, so that none waits for another in a circle.
    folders_to_lock = sorted({home.resolve(), *(target.parent for target in targets)})
    with contextlib.ExitStack() as cleanup:
        created = {folder for target in targets for folder in target.parents if not folder.exists()}
        cleanup.callback(_remove_if_empty, sorted(created, reverse=True))
        for work, target in zip(works, targets, strict=True):
            _start_work(work, target, journal, cleanup)
        yield new_paths
        with contextlib.ExitStack() as locks:
            for folder in folders_to_lock:
                locks.enter_context(_locked(folder))
            for folder in folders_to_lock:
                undo_unfinished_swaps(folder)
            for part, target, new in zip(parts, targets, new_paths, strict=True):
                if target.is_dir():
                    _carry_over(target, new, "", part.is_replaced)
            before_swap(new_paths)
            if len(parts) == 1:
                _swap(new_paths[0], targets[0], works[0] / _OLD)
            else:
                _swap_all(works, targets, journal)


def _start_work(work: Path, target: Path, journal: Path, cleanup: contextlib.ExitStack) -> None:
    """Make and lock a work folder, and write down in it what it is for."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with _locked(target.parent):
        undo_unfinished_swaps(target.parent)
        _clear_abandoned_work(target)
        # Not mkdtemp: on Windows, all that is made inside would be its owner's alone.
        work.mkdir()
        cleanup.enter_context(_locked(work))
        cleanup.callback(_discard, work, target, journal)
        about = {"target": target.name, "journal": os.path.relpath(journal, work)}
        (work / _ABOUT).write_text(json.dumps(about))


def _target_and_journal(work: Path, usual_name: str = "") -> tuple[Path, Path]:
    """Return the path that a work folder is to replace, and the path of its journal.

    Earlier releases did not write these down. Their target is taken to be `usual_name`.
    """
    try:
        about = json.loads((work / _ABOUT).read_bytes())
        return work.parent / about["target"], (work / about["journal"]).resolve()
    except (OSError, ValueError, KeyError, TypeError):
        return work.parent / usual_name, work / _JOURNAL


def _swap_all(works: Sequence[Path], targets: Sequence[Path], journal: Path) -> None:
    """Move each new part to its target. If one move fails, undo all of them."""
    draft = journal.with_suffix(".draft")
    draft.write_text(json.dumps([os.path.relpath(work, journal.parent) for work in works]))
    try:
        with _locked(draft):  # The lock stays with the file, and tells others to wait.
            rename(draft, journal)
            for work, target in zip(works, targets, strict=True):
                if target.exists():
                    rename(target, work / _OLD)
                rename(work / _NEW, target)
            journal.unlink()  # From here on, the new parts stand.
    finally:
        _undo(journal)


def _undo(journal: Path) -> None:
    """Put the old parts back, unless the swap was finished. This can itself be stopped anywhere."""
    with _locked(journal):
        if not journal.exists():
            return
        for relative_path in json.loads(journal.read_bytes()):
            work = (journal.parent / relative_path).resolve()
            if not (work / _ABOUT).exists():  # Someone has removed this part's folder since.
                continue
            target, _ = _target_and_journal(work)
            if target.exists() and not (work / _NEW).exists():
                rename(target, work / _NEW)
            if (work / _OLD).exists():
                rename(work / _OLD, target)
        journal.unlink()


def undo_unfinished_swaps(folder: Path) -> None:
    """Wait for any swap that is under way in a folder, and undo those that were broken off."""
    for work in folder.glob(f"{_PREFIX}*"):
        _, journal = _target_and_journal(work)
        with contextlib.suppress(OSError):  # There is no journal, or we may only read here.
            with _locked(journal) as held:
                while held is None and time.time() - journal.stat().st_mtime < _LONGEST_SWAP:
                    time.sleep(0.1)
            _undo(journal)


def _clear_abandoned_work(beside: Path) -> None:
    """Remove the work folders next to the path `beside` whose writers have gone."""
    for work in beside.parent.glob(f"{_PREFIX}*"):
        with _locked(work, wait=False) as held, contextlib.suppress(OSError):
            target, journal = _target_and_journal(work, beside.name)
            if held is False or journal.exists():
                continue
            _put_back(work, target)
            if held or time.time() - work.stat().st_mtime > _LONGEST_WORK:
                shutil.rmtree(work)


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()


def _put_back(work: Path, target: Path) -> None:
    """Restore the old folder, if it was moved aside and nothing took its place."""
    if (work / _OLD).is_dir() and not target.exists():
        rename(work / _OLD, target)


def _discard(work: Path, target: Path, journal: Path) -> None:
    """Remove a writer's work folder, after success or failure."""
    if journal.exists():  # The old parts could not be put back yet, so their copies must stay.
        return
    _put_back(work, target)
    shutil.rmtree(work, ignore_errors=True)


def _carry_over(old: Path, new: Path, prefix: str, is_replaced: Callable[[str], bool]) -> None:
    """Link or copy into the new folder all the files of the old one that are to stay."""
    for entry in os.scandir(old):
        source = Path(entry.path)
        copy = new / entry.name
        if entry.is_dir(follow_symlinks=False):
            copy.mkdir(exist_ok=True)
            _carry_over(source, copy, f"{prefix}{entry.name}/", is_replaced)
        elif not is_replaced(prefix + entry.name):
            if os.path.lexists(copy):
                raise FileExistsError(f"{source} is in the way and is not part of a result")
            try:
                os.link(source, copy, follow_symlinks=False)
            except (OSError, NotImplementedError):
                shutil.copy2(source, copy, follow_symlinks=False)
    shutil.copymode(old, new)


def _swap(new: Path, target: Path, aside: Path) -> None:
    """Put `new` in the place of `target`, in one step if the system can do that."""
    if target.exists() and _exchange(new, target):
        return
    if target.exists():
        rename(target, aside)
    rename(new, target)


def rename(source: Path, target: Path) -> None:
    """Move a file or a folder, and replace any file that is at `target`.

    On Windows, a virus scanner may hold a new file open for a moment, so we try several times.
    """
    for pause in _PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def _exchange(first: Path, second: Path) -> bool:
    """Exchange two paths in one step, and say whether that worked.

    Linux and macOS have a system call for this, which Python does not offer. It returns 0 if it
    succeeds.
    """
    if sys.platform == "win32":
        return False
    libc = ctypes.CDLL(None)
    first_name = os.fsencode(first)
    second_name = os.fsencode(second)
    status = -1
    if hasattr(libc, "renameat2"):
        here = _CURRENT_DIRECTORY
        status = libc.renameat2(here, first_name, here, second_name, _EXCHANGE)
    elif hasattr(libc, "renamex_np"):
        status = libc.renamex_np(first_name, second_name, _EXCHANGE)
    return status == 0
