"""Spells the options that a message names in the caller's language.

`flags.through(2020)` is "--through 2020" on the command line, and "`through=2020`" in Python.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import ClassVar

from subtfr.base.notes import NATIONAL_COMMAND, VALIDATE_COMMAND, Mention, options_spelled
from subtfr.base.options.declaring import Interface, Option


class Language:
    """Python. The other languages change how a value or an argument is written."""

    commands: ClassVar[Mapping[Mention, str]] = {
        VALIDATE_COMMAND: "`subtfr.validate()`",
        NATIONAL_COMMAND: "`subtfr.fit_national()`",
    }

    def __init__(self, *interfaces: Interface) -> None:
        """The first interface is the called function's. A message may name another function's."""
        self._interfaces = interfaces

    def value(self, value: object) -> str:
        """Write a value as this language does."""
        return repr(value)

    def argument(self, option: Option, value: str | None) -> str:
        """Write an option, with its value if the message has one."""
        return f"`{option.name}`" if value is None else f"`{option.name}={value}`"

    def file_argument(self, file: Option, option: Option, value: str | None) -> str:
        """Write an option that is given for one input file alone."""
        return f"`{file.name}={{'file': ..., '{option.name}': {value or '...'}}}`"

    def spelled(self, mention: Mention) -> str | Mention:
        """Return the words for an option. One that this language does not have stays as it is."""
        file = None
        interfaces: Sequence[Interface] = self._interfaces
        if mention.file:
            file = _find(mention.file, self._interfaces)
            interfaces = [file.file_options] if file and file.file_options else []
        option = _find(mention.flag, interfaces)
        if option is None:
            return self.commands.get(mention, mention)
        values: list[object] = list(mention.values)
        if option.kind.type is bool:
            values = [mention.flag != option.opposite_flag]
        value = None
        if values:
            value = self.value(values if len(values) > 1 else values[0])
        return self.file_argument(file, option, value) if file else self.argument(option, value)


def _find(flag: str, interfaces: Sequence[Interface]) -> Option | None:
    """Return the first option that has this flag."""
    for interface in interfaces:
        for option in interface.options.values():
            if flag in (option.typed, option.opposite_flag):
                return option
    return None


class CommandLine(Language):
    def spelled(self, mention: Mention) -> str:
        return mention.as_typed()


_language: ContextVar[Language | None] = ContextVar("language", default=None)


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Spell the options of all messages inside the block in this language."""
    token = _language.set(language)
    try:
        with options_spelled(language.spelled):
            yield
    finally:
        _language.reset(token)


def current_language() -> Language | None:
    """Return None if a Python user is calling, and no call of ours is under way."""
    return _language.get()


def advising_on(name: str, options: Sequence[Option]) -> AbstractContextManager[None]:
    """While the input `name` is read, let advice name its options, as in --women.sheet."""
    file_flags = {option.typed for option in options}

    def for_that_file(mention: Mention) -> Mention:
        is_for_the_file = mention.flag in file_flags and not mention.file
        return replace(mention, file=f"--{name}") if is_for_the_file else mention

    return options_spelled(for_that_file)
