"""Replaces part of a folder in one step, so that it is never seen half-written."""

import contextlib
import ctypes
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

_PREFIX = ".subtfr-writing-"
_PAUSES = (0.05, 0.1, 0.2, 0.5, 1, 2, 4) if sys.platform == "win32" else ()  # seconds
_CURRENT_DIRECTORY, _EXCHANGE = -100, 2


@contextlib.contextmanager
def _locked(folder: Path, *, wait: bool = True) -> Iterator[bool | None]:
    """Whether the lock was had; None where there are no locks. A kill releases it."""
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
    """Clears away what a killed writer left, after putting back a folder that it had moved."""
    for work in target.parent.glob(f"{_PREFIX}*"):
        with _locked(work, wait=False) as held, contextlib.suppress(OSError):
            if held is not False and (work / "old").is_dir() and not target.exists():
                _rename(work / "old", target)
            if held or (held is None and time.time() - work.stat().st_mtime > 86_400):
                shutil.rmtree(work)


@contextlib.contextmanager
def replacing(
    target: Path, is_replaced: Callable[[str], bool], before_swap: Callable[[Path], None]
) -> Iterator[Path]:
    """Gives a new folder to fill, which then takes the place of `target`.

    Every file of `target` is carried over unless `is_replaced` says otherwise of its relative
    path. `before_swap` sees the finished folder while other writers wait.
    """
    target = target.resolve()
    created = [folder for folder in target.parents if not folder.exists()]
    with contextlib.ExitStack() as stack:
        stack.callback(_remove_if_empty, created)
        target.parent.mkdir(parents=True, exist_ok=True)
        with _locked(target.parent):
            recover(target)
            # Not mkdtemp: on Windows, all that is made inside would be its owner's alone.
            (work := target.parent / f"{_PREFIX}{secrets.token_hex(4)}").mkdir()
            stack.enter_context(_locked(work))
            stack.callback(_discard, work, target)
        (new := work / "new").mkdir()
        yield new
        with _locked(target.parent):
            if target.exists():
                _carry_over(target, new, "", is_replaced)
            before_swap(new)
            _swap(new, target, work / "old")


def _remove_if_empty(folders: list[Path]) -> None:
    with contextlib.suppress(OSError):
        for folder in folders:
            folder.rmdir()


def _discard(work: Path, target: Path) -> None:
    if (work / "old").is_dir() and not target.exists():
        _rename(work / "old", target)
    shutil.rmtree(work, ignore_errors=True)


def _carry_over(old: Path, new: Path, prefix: str, is_replaced: Callable[[str], bool]) -> None:
    for entry in os.scandir(old):
        source, copy = Path(entry.path), new / entry.name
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
    if target.exists() and _exchange(new, target):
        return
    if target.exists():
        _rename(target, aside)
    _rename(new, target)


def _rename(source: Path, target: Path) -> None:
    """On Windows a virus scanner or an indexer holds new files open for a moment."""
    for pause in _PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)


def _exchange(first: Path, second: Path) -> bool:
    """One system call on Linux and macOS; Python has no name for it."""
    if sys.platform == "win32":
        return False
    libc, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return not libc.renameat2(_CURRENT_DIRECTORY, one, _CURRENT_DIRECTORY, other, _EXCHANGE)
    return hasattr(libc, "renamex_np") and not libc.renamex_np(one, other, _EXCHANGE)


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Writes one file wholly or not at all."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".subtfr-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        _rename(partial, path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
