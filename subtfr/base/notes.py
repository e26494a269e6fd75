"""What the user should know about a run: notes are logged, warnings are raised as such."""

import inspect
import logging
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from subtfr.base.errors import InputError

logger = logging.getLogger("subtfr")


class SubtfrWarning(UserWarning):
    """The work went on, but the result may not be what you think.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     result = subtfr.project(subtfr.example_path("office.csv"), mu=2.1, seed=1)
        >>> caught[0].category is subtfr.SubtfrWarning
        True
    """


@dataclass(frozen=True)
class Note:
    text: str
    warning: bool = False
    is_shown: bool = True  # What nobody can act on is only kept in the result's record.
    topic: str = ""


class Notes(list[Note]):
    def add(self, text: str) -> None:
        self.append(Note(text))

    def record(self, text: str) -> None:
        self.append(Note(text, is_shown=False))

    def warn(self, text: str) -> None:
        self.append(Note(text, warning=True))


def _tell_the_user(note: Note) -> None:
    if note.warning:
        warnings.warn(note.text, SubtfrWarning, stacklevel=_levels_inside_the_package())
    else:
        logger.info(note.text)


def _levels_inside_the_package() -> int:
    """A warning should point to the user's own line of code."""
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    modules = (frame.f_globals.get("__name__", "") for frame in frames)
    # The installed tests call the package as a user does.
    is_ours = (x.startswith("subtfr.") and not x.startswith("subtfr.tests.") for x in modules)
    return max(level for level, is_inside in enumerate(is_ours, 1) if is_inside)


_listener: ContextVar[Callable[[Note], None]] = ContextVar("listener", default=_tell_the_user)


def announce(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.is_shown:
            _listener.get()(note)


@contextmanager
def _heard_by(listener: Callable[[Note], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected() -> Iterator[Notes]:
    """Hold back what would be announced, for a caller that chooses what to say."""
    notes = Notes()
    with _heard_by(notes.append):
        yield notes


@contextmanager
def reworded(reword: Callable[[str], str]) -> Iterator[None]:
    """Change the words of every note, warning and error. Each note is said only once."""
    outer_listener, said = _listener.get(), set()

    def listener(note: Note) -> None:
        if note not in said:
            said.add(note)
            outer_listener(replace(note, text=reword(note.text)))

    try:
        with _heard_by(listener):
            yield
    except InputError as error:
        error.args = (reword(str(error)),)
        raise


def listing(items: Iterable[object], most: int = 6) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def quoted(items: Iterable[object], most: int = 6) -> str:
    return listing((f"'{str(item)[:80]}'" for item in items), most)


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun.removesuffix("s") + "s"
    return f"{count:,} {noun if count == 1 else plural}"
