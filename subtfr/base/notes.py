"""What the user should know about a run: notes are logged, warnings are raised as such."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

logger = logging.getLogger("subtfr")
_collector: ContextVar[list["Note"] | None] = ContextVar("collector", default=None)


class SubtfrWarning(UserWarning):
    """The work went on, but the result may not be what the user thinks."""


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


@contextmanager
def collected() -> Iterator[Notes]:
    """Holds back what would be announced, for a caller that makes many runs."""
    notes = Notes()
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


def announce(notes: Iterable[Note]) -> None:
    collector = _collector.get()
    for note in (note for note in notes if note.is_shown):
        if collector is not None:
            collector.append(note)
        elif note.warning:
            warnings.warn(note.text, SubtfrWarning, stacklevel=3)
        else:
            logger.info(note.text)


def listing(items: Iterable[object], most: int = 6) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def quoted(items: Iterable[object], most: int = 6) -> str:
    return listing((f"'{str(item)[:80]}'" for item in items), most)


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun.removesuffix("s") + "s"
    return f"{count:,} {noun if count == 1 else plural}"
