"""Puts the options that a message names into the caller's language.

All messages are written for the command line, as in "give --through 2020". A Python user reads
"give `through=2020`". An option for a file other than the table is written --weights.sheet.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import ClassVar

from subtfr.base.notes import reworded
from subtfr.base.options.declaring import Interface, Option

_QUOTED = r"""'[^']*'(?!\w)|"[^"]*"(?!\w)"""
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?(?!\w)"
_PLACEHOLDER = r"(?:YEAR|FOLDER|FILE)\b"
_FLAG = r"(?<![^\s(])--[a-z]+(?:[-.][a-z]+)*"
# Quoted text is the user's own, and is stepped over.
_QUOTED_OR_FLAG = re.compile(rf"(?<!\w)(?:{_QUOTED})|({_FLAG})")


class Language:
    """Python. The other languages change how a value or an argument is written."""

    commands: ClassVar[Mapping[str, str]] = {
        "`subtfr validate`": "`subtfr.validate()`",
        "`subtfr national`": "`subtfr.fit_national()`",
    }

    def __init__(self, *interfaces: Interface) -> None:
        """The first interface is the called function's. A message may name another function's."""
        options = [own for each in reversed(interfaces) for own in each.options.values()]
        self._options = {flag: own for own in options for flag in (own.typed, own.opposite_flag)}

    def value(self, value: object) -> str:
        return repr(value)

    def argument(self, option: Option, value: str | None) -> str:
        return f"`{option.name}`" if value is None else f"`{option.name}={value}`"

    def file_argument(self, file: Option, option: Option, value: str | None) -> str:
        return f"`{file.name}={{'file': ..., '{option.name}': {value or '...'}}}`"

    def translated(self, text: str) -> str:
        for command, function in self.commands.items():
            text = text.replace(command, function)
        position = 0
        while found := _QUOTED_OR_FLAG.search(text, position):
            words, end = self._advice(text, found) if found[1] else (found[0], found.end())
            text, position = text[: found.start()] + words + text[end:], found.start() + len(words)
        return text

    def _advice(self, text: str, found: re.Match[str]) -> tuple[str, int]:
        """Return the words for a flag with its values, and where that advice ends in the text."""
        flag, _, own_flag = found[1].partition(".")
        option, file = self._options.get(flag), None
        if option and (its_own := option.file_options) and own_flag:
            file, flag = option, f"--{own_flag}"
            option = next((x for x in its_own.options.values() if x.typed == flag), None)
        if option is None:
            return found[0], found.end()
        values, end = _values_after(text, found, option)
        if option.kind.type is bool:
            values = [flag != option.opposite_flag]
        value = "..." if values else None
        if values and ... not in values:
            value = self.value(values if len(values) > 1 else values[0])
        words = self.file_argument(file, option, value) if file else self.argument(option, value)
        return words, end


def _values_after(text: str, found: re.Match[str], option: Option) -> tuple[list[object], int]:
    """Read the values in "--exclude 'A' --exclude 'B'", and return them with their end."""
    choices = (rf"{re.escape(choice)}(?![\w-])" for choice in option.kind.choices)
    forms = "|".join([_QUOTED, _NUMBER, _PLACEHOLDER, *choices])
    pattern = re.compile(rf" ?{re.escape(found[1])} ({forms})")
    values: list[object] = []
    start, end = found.span()
    while option.kind.type is not bool and (given := pattern.match(text, start)):
        word, start, end = given[1], given.end(), given.end()
        if re.fullmatch(_NUMBER, word):
            values.append(int(word) if word.isdigit() else float(word))
        elif re.fullmatch(_PLACEHOLDER, word):
            values.append(...)
        else:
            values.append(word if word in option.kind.choices else word[1:-1])
    return values, end


class CommandLine(Language):
    def translated(self, text: str) -> str:
        return text


_language: ContextVar[Language | None] = ContextVar("language", default=None)


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _language.set(language)
    try:
        with reworded(language.translated):
            yield
    finally:
        _language.reset(token)


def current_language() -> Language | None:
    """Return None if a Python user is calling, and no call of ours is under way."""
    return _language.get()


def advising_on(name: str, options: Sequence[Option]) -> AbstractContextManager[None]:
    """While the input `name` is read, a table option in a message is that file's own."""
    flags = {option.typed for option in options}

    def for_that_file(found: re.Match[str]) -> str:
        return f"--{name}.{found[1][2:]}" if found[1] in flags else found[0]

    return reworded(lambda text: _QUOTED_OR_FLAG.sub(for_that_file, text))
