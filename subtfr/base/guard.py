"""The one guard that every file we write goes through.

A command calls `check_outputs` before its work starts, and writes each file with `new_file`.
Only our own earlier output is ever replaced, and never an input of the same command. The folders
of results have their own rules in `storage/`, and ask here about the command's inputs.
"""

import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from subtfr.base.atomic import rename
from subtfr.base.errors import InputError
from subtfr.base.options.declaring import Input, Interface
from subtfr.base.paths import as_path

_OPEN_STREAMS = (Path("/dev/stdout"), Path("/dev/stderr"))


@dataclass(frozen=True)
class OutputFile:
    """A file that a command is going to write."""

    path: Path
    kind: str  # what a message calls it, such as "report"
    is_ours: Callable[[Path], bool]  # says whether we wrote the file that is there now


def paths_among(sources: Iterable[object]) -> list[Path]:
    """Return the files and folders among some inputs. Others are objects in memory."""
    paths = []
    for source in sources:
        if isinstance(source, Input):
            source = source.source
        elif isinstance(source, Mapping):
            source = source.get("file")
        if isinstance(source, str | os.PathLike):
            paths.append(as_path(source))
    return paths


def paths_read(interface: Interface, arguments: Mapping[str, object]) -> list[Path]:
    """Return the files and folders that these arguments name as inputs."""
    options = interface.options.values()
    return paths_among(arguments.get(option.name) for option in options if option.kind.is_input)


def check_outputs(
    files: Sequence[OutputFile], inputs: Iterable[Path] = (), folders: Sequence[Path] = ()
) -> None:
    """Refuse unless every file can be written without a loss. `folders` are filled too."""
    files = [file for file in files if not _is_stream(file.path)]
    refuse_to_replace_inputs([file.path for file in files], inputs)
    _refuse_shared_paths([file.path for file in files], folders)
    for folder in (*folders, *(file.path.parent for file in files)):
        _check_folder(folder)
    for file in files:
        _refuse_a_users_file(file)


def refuse_to_replace_inputs(replaced: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse if a file that would be replaced is one of the inputs, under any of its names."""
    identities = {_identity(path) for path in inputs if os.path.exists(path)}  # noqa: PTH110
    for path in replaced:
        if _identity(path) in identities:
            raise InputError(
                f"{path} is an input of this command, and would be replaced. Choose another "
                "place for the output."
            )


@contextmanager
def new_file(output: OutputFile) -> Iterator[BinaryIO]:
    """Write one file, wholly or not at all."""
    path = output.path
    try:
        with path.open("ab") if _is_stream(path) else _written_aside(output) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        remedy = "Choose another place."
        if path.is_file():
            remedy = f"What was there is unchanged. {remedy}"
            if isinstance(error, PermissionError):
                remedy = "Close any program that has it open, or choose another place."
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. {remedy}"
        ) from error


@contextmanager
def _written_aside(output: OutputFile) -> Iterator[BinaryIO]:
    """Give a hidden file to fill, which takes the output's name once it is complete."""
    target = _real(output.path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".subtfr-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        _refuse_a_users_file(output)  # One may have been saved there during the work.
        rename(partial, target)
    finally:
        with suppress(OSError):
            partial.unlink()


def _is_stream(path: Path) -> bool:
    """Say whether the path is a pipe, a terminal or the standard output, where nothing is lost."""
    is_open_already = path in _OPEN_STREAMS or path.parent == Path("/dev/fd")
    return is_open_already or path.is_fifo() or path.is_char_device()


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `Path.resolve` fails on a loop of links.


def _place(path: Path) -> Path:
    """Return a path in a form for comparing. Windows and macOS usually ignore capital letters."""
    if sys.platform in ("win32", "darwin"):
        return Path(str(_real(path)).casefold())
    return _real(path)


def _identity(path: Path) -> object:
    """Return what all the names of one file have in common, even its hard links."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:  # Some network drives do not number their files.
            return status.st_dev, status.st_ino
    return _place(path)


def _refuse_shared_paths(files: Sequence[Path], folders: Sequence[Path]) -> None:
    """Refuse two outputs that are one file, and a file where another output needs a folder."""
    needed_folders = {_place(folder) for folder in folders}
    for path in (*files, *folders):
        needed_folders.update(_place(path).parents)
    first_names: dict[object, Path] = {}
    for path in files:
        if _place(path) in needed_folders:
            raise InputError(f"{path} will be a folder. Give the file another name.")
        identity = _identity(path)
        if identity in first_names:
            names = " and ".join(dict.fromkeys([str(first_names[identity]), str(path)]))
            raise InputError(f"Two outputs would go to one file: {names}. Give each its own name.")
        first_names[identity] = path


def _check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be made, or cannot be written to."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, and the output needs a folder there.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} cannot be written to. Choose another place for the output.")


def _refuse_a_users_file(output: OutputFile) -> None:
    """Refuse to replace anything but an empty file, or an earlier output of the same kind."""
    path = output.path
    if not path.exists():
        return
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the {output.kind}'s file name.")
    can_be_replaced = path.is_file() and (path.stat().st_size == 0 or output.is_ours(path))
    if not can_be_replaced:
        raise InputError(
            f"{path} exists and is not an earlier {output.kind} of subtfr's, or has been edited. "
            "Choose another name."
        )
