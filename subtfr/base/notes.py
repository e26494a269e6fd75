"""What the user should know about a run: notes are logged, warnings are raised as such."""

import inspect
import logging
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import Enum, auto

from bayestfr_bridge.mentions import Mention as Mention
from bayestfr_bridge.mentions import flags as flags
from bayestfr_bridge.mentions import parts_of, respelled
from subtfr.base.errors import InputError

VALIDATE_COMMAND, NATIONAL_COMMAND = Mention("`subtfr validate`"), Mention("`subtfr national`")
Spelling = Callable[[Mention], str | Mention]  # An option that is given back stays data.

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


class NoteKind(Enum):
    """How much a note matters, which decides where it is shown."""

    WARNING = auto()  # The result may not be what the user thinks.
    CAUTION = auto()  # It needs no action, but bears on the numbers, so every report shows it.
    NOTE = auto()
    RECORD = auto()  # Nobody can act on it, so it is only kept in the result's record.


class Topic(Enum):
    """What a note is about, where a later step must find it again."""

    SCREENING = auto()
    LOWER_BOUND = auto()
    CHOICE_OF_MEASURE = auto()
    HOW_IT_WAS_READ = auto()
    NATIONAL_ROW = auto()


@dataclass(frozen=True)
class Note:
    message: str  # with its options as data
    kind: NoteKind = NoteKind.NOTE
    topic: Topic | None = None
    place: str | None = None  # what a finding is about: a country, or "" if that is not known yet

    @property
    def warning(self) -> bool:
        return self.kind is NoteKind.WARNING

    @property
    def options(self) -> list[Mention]:
        return [part for part in parts_of(self.message) if isinstance(part, Mention)]

    def worded(self, spell: Spelling = Mention.as_typed) -> str:
        """Return the whole sentence, with each option as `spell` gives it."""
        text = respelled(self.message, spell)
        if self.place is None:
            return text
        return f"{self.place}: {text}" if self.place else text[0].upper() + text[1:]

    @property
    def text(self) -> str:
        """The sentence as it is stored, with the command line's flags."""
        return self.worded()


class Notes(list[Note]):
    def add(self, message: str, topic: Topic | None = None) -> None:
        self.append(Note(message, topic=topic))

    def record(self, message: str) -> None:
        self.append(Note(message, NoteKind.RECORD))

    def warn(self, message: str) -> None:
        self.append(Note(message, NoteKind.WARNING))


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
        if note.kind is not NoteKind.RECORD:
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
def options_spelled(spell: Spelling) -> Iterator[None]:
    """Respell the options in every note, warning and error. Each note is said only once."""
    outer_listener, said = _listener.get(), set()

    def listener(note: Note) -> None:
        if note not in said:
            said.add(note)
            outer_listener(replace(note, message=respelled(note.message, spell)))

    try:
        with _heard_by(listener):
            yield
    except InputError as error:
        error.message = respelled(error.message, spell)
        error.args = (respelled(error.message),)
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
