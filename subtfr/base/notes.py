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

VALIDATE_COMMAND = Mention("`subtfr validate`")
NATIONAL_COMMAND = Mention("`subtfr national`")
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
    """One message to the user."""

    message: str  # with its options as data
    kind: NoteKind = NoteKind.NOTE
    topic: Topic | None = None
    place: str | None = None  # what a finding is about: a country, or "" if that is not known yet

    @property
    def warning(self) -> bool:
        return self.kind is NoteKind.WARNING

    @property
    def options(self) -> list[Mention]:
        """The options that the message names."""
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
    """The notes that a step gathers, in their order."""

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
    """Return the `stacklevel` at which a warning points to the user's line of code."""
    outermost = 0
    for level, (frame, _) in enumerate(traceback.walk_stack(inspect.currentframe()), start=1):
        module = frame.f_globals.get("__name__", "")
        # The installed tests call the package as a user does.
        if module.startswith("subtfr.") and not module.startswith("subtfr.tests."):
            outermost = level
    return outermost


_listener: ContextVar[Callable[[Note], None]] = ContextVar("listener", default=_tell_the_user)


def announce(notes: Iterable[Note]) -> None:
    """Tell the user these notes, except those that are only for the record."""
    for note in notes:
        if note.kind is not NoteKind.RECORD:
            _listener.get()(note)


@contextmanager
def _heard_by(listener: Callable[[Note], None]) -> Iterator[None]:
    """Send all notes that are announced inside the block to `listener`."""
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
    outer_listener = _listener.get()
    announced: set[Note] = set()

    def listener(note: Note) -> None:
        if note not in announced:
            announced.add(note)
            outer_listener(replace(note, message=respelled(note.message, spell)))

    try:
        with _heard_by(listener):
            yield
    except InputError as error:
        error.message = respelled(error.message, spell)
        error.args = (respelled(error.message),)
        raise


def listing(items: Iterable[object], most: int = 6) -> str:
    """Return a list such as "a, b and 3 more", with at most `most` items written out."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def quoted(items: Iterable[object], most: int = 6) -> str:
    """Return a `listing` with each item in quotes, and cut to 80 characters."""
    return listing((f"'{str(item)[:80]}'" for item in items), most)


def counted(count: int, noun: str) -> str:
    """Return words such as "1 country" or "2 countries"."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun.removesuffix("s") + "s"
    return f"{count:,} {noun if count == 1 else plural}"
