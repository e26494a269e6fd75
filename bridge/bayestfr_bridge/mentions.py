"""How a message names an option: as data, so that each caller can get its own spelling.

    InputError(f"The table has no value up to {flags.through(2020)}.")

Python's f-strings can only hold text. So a `Mention` puts itself there as JSON between two marks,
and `parts_of` takes it out again. Nothing ever searches the sentence around it.
"""

import json
import numbers
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

_MARK = "\ufdd0\ufdd1"  # Unicode keeps these two for a program's own use.


@dataclass(frozen=True)
class Mention:
    """An option that a message names, with any values that it advises."""

    flag: str  # as on the command line: "--through", or a command such as "`subtfr validate`"
    values: tuple[str | int | float, ...] = ()
    is_choice: bool = False  # The value is one of the option's own words, and needs no quotes.
    file: str = ""  # the flag of the input whose own option this is, such as "--weights"

    def __call__(self, *values: object, choice: str = "") -> "Mention":
        if choice:
            return replace(self, values=(choice,), is_choice=True)
        return replace(self, values=tuple(map(_plain, values)))

    def of(self, file: "Mention") -> "Mention":
        """Return this option as that of another input, as in --weights.sheet."""
        return replace(self, file=file.flag)

    def __str__(self) -> str:
        return _MARK + json.dumps(astuple(self)) + _MARK

    def as_typed(self) -> str:
        """Return the option as it can be pasted into a shell."""
        flag = f"{self.file}.{self.flag[2:]}" if self.file else self.flag
        return " ".join(f"{flag} {self._quoted(value)}" for value in self.values) or flag

    def _quoted(self, value: object) -> str:
        if self.is_choice or not isinstance(value, str):
            return str(value)
        return f'"{value}"' if "'" in value else f"'{value}'"


def _plain(value: object) -> str | int | float:
    if not isinstance(value, numbers.Real):
        return str(value)
    number = float(value)
    return int(number) if number.is_integer() else float(f"{number:g}")


class _Flags:
    """`flags.start_year` is the option --start-year. A test finds any that no command has."""

    def __getattr__(self, name: str) -> Mention:
        return Mention("--" + name.replace("_", "-"))


flags = _Flags()


def parts_of(message: str) -> list[str | Mention]:
    """Return the message's words and its options, in their order."""
    parts: list[str | Mention] = list(message.split(_MARK))
    for position in range(1, len(parts), 2):
        flag, values, is_choice, file = json.loads(str(parts[position]))
        parts[position] = Mention(flag, tuple(values), is_choice, file)
    return parts


def respelled(message: str, spell: Callable[[Mention], object] = Mention.as_typed) -> str:
    """Return the message with each option as `spell` gives it, by default as a flag."""
    return "".join(
        part if isinstance(part, str) else str(spell(part)) for part in parts_of(message)
    )
