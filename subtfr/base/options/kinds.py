"""The kinds of value that an option can have."""

import math
import numbers
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from subtfr.base import errors
from subtfr.base.errors import InputError
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR


@dataclass(frozen=True)
class ValueKind:
    """The kind of value that an option takes, and how such a value is checked."""

    placeholder: str  # what stands for the value in --help
    check: Callable[[Any, str], Any]  # takes a value and its flag, and returns the value to use
    type: type = str
    choices: tuple[str, ...] = ()
    is_path: bool = False  # In a job file, a path is relative to that file.
    is_output: bool = False  # Such a path is written to, and must go through `base.guard`.
    split: Callable[[Any], Iterable[Any]] = errors.as_list  # the values of a repeated option

    @property
    def is_input(self) -> bool:
        return self.is_path and not self.is_output


def whole_number(
    low: float = -math.inf, high: float = math.inf, placeholder: str = "N"
) -> ValueKind:
    return ValueKind(
        placeholder, lambda value, flag: errors.whole_number(value, flag, low, high), int
    )


def number(low: float, high: float, placeholder: str = "X") -> ValueKind:
    return ValueKind(placeholder, lambda value, flag: errors.number(value, flag, low, high), float)


def choice(*choices: str) -> ValueKind:
    """Return the kind that takes one of these words, in any case and with _ or - in it."""

    def check(value: object, flag: str) -> str:
        name = str(value).lower().replace("_", "-")
        if name not in choices:
            allowed = ", ".join(map(repr, choices))
            raise InputError(f"{flag} must be one of {allowed}, not '{value}'.")
        return name

    return ValueKind("", check, choices=choices)


def text(placeholder: str) -> ValueKind:
    """Return the kind that takes a name or a code. 36, 36.0 and "36" are the same."""

    def check(value: object, flag: str) -> object:
        if value is None or (isinstance(value, Iterable) and not isinstance(value, str)):
            raise InputError(f"{flag} takes one name or code, not {value!r:.60}.")
        return str(value).removesuffix(".0") if isinstance(value, numbers.Real) else value

    return ValueKind(placeholder, check)


def path(placeholder: str) -> ValueKind:
    """Return the kind that takes the name of a file or folder to read."""

    def check(value: object, flag: str) -> object:
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"{flag} must be the name of a file or folder, not {value!r}.")
        return value

    return ValueKind(placeholder, check, is_path=True)


def output_path(placeholder: str) -> ValueKind:
    """Return the kind that takes the name of a file or folder to write."""
    return replace(path(placeholder), is_output=True)


def path_or_object(placeholder: str) -> ValueKind:
    """Return the kind that takes a path or an object in memory. Its reader checks it."""
    return ValueKind(placeholder, lambda value, _: value, is_path=True)


def _checked_switch(value: Any, flag: str) -> bool:
    """Take True and False, also as NumPy's or as 1 and 0. None is a switch that was left out."""
    plain = value.item() if getattr(value, "shape", None) == () else value
    if plain is None or (isinstance(plain, numbers.Real) and plain in (0, 1)):
        return bool(plain)
    raise InputError(f"{value!r:.60} is neither true nor false. Give {flag}, or leave it out.")


SWITCH = ValueKind("", _checked_switch, bool)
YEAR = whole_number(FIRST_YEAR, LAST_YEAR, "YEAR")
