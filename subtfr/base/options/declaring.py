"""An option, a dataclass of options, and all the options of one function or command."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Mention, flags
from subtfr.base.options.kinds import ValueKind


class UnknownOptionError(InputError, TypeError):
    """It is a TypeError too, which is what Python raises for an unknown argument."""


@dataclass(frozen=True)
class Option:
    """One option, which Python, R, the command line and job files all take."""

    kind: ValueKind
    help: str
    default: Any = None
    name: str = ""  # the Python argument, and the key in a job file
    flag: str = ""  # only where it is not the name with dashes
    opposite_flag: str = ""  # of a switch that can also be turned off
    is_repeatable: bool = False
    # The options that the file of an input may have for itself, such as its sheet.
    file_options: "Interface | None" = None

    @property
    def typed(self) -> str:
        """The flag, as it is typed on the command line."""
        return self.flag or "--" + self.name.replace("_", "-")

    @property
    def mention(self) -> Mention:
        """The option as a message names it, to be spelled later in the caller's language."""
        return Mention(self.typed)

    @property
    def full_help(self) -> str:
        """The help, with a sentence about the default if there is one."""
        if self.default is None or self.kind.type is bool:
            return self.help
        return f"{self.help} The default is {' and '.join(map(str, as_list(self.default)))}."

    def is_default(self, value: object) -> bool:
        """Say whether giving this value is the same as leaving the option out."""
        return value is None or (self.default is not None and bool(value == self.default))

    def field(self) -> Any:
        """Return a field of a dataclass of options, which gives the option its name."""
        return dataclasses.field(default=self.default, metadata={"option": self})

    def checked(self, value: Any, file: str = "") -> Any:
        """Return the value to use, or raise an error that says what is wrong with it.

        If the option was given for one input alone, as in --women.sheet, `file` is that input's
        flag.
        """
        flag = str(Mention(self.typed, file=file))
        if self.is_repeatable:
            values = [self.kind.check(item, flag) for item in self.kind.split(value)]
            if not values and self.default is None:
                return None
            return tuple(dict.fromkeys(values))  # each value once, in the given order
        if value is None and self.default is None:
            return None
        if self.file_options is not None:
            return Input.from_value(value, self.file_options, self.mention)
        return self.kind.check(value, flag)


def option(kind: ValueKind, help: str, default: Any = None, **details: Any) -> Any:
    """Declare an option as a field of a dataclass. `details` are the other fields of `Option`."""
    return Option(kind, help, default, **details).field()


class Options:
    """The base of a dataclass whose fields are options."""

    __dataclass_fields__: dict[str, dataclasses.Field[Any]]

    @classmethod
    def declared(cls, *names: str) -> list[Option]:
        """Return the options with these names, or all."""
        fields = cls.__dataclass_fields__
        return [replace(fields[name].metadata["option"], name=name) for name in names or fields]

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Take this class's options from arguments that an `Interface` has checked."""
        names = cls.__dataclass_fields__ & arguments.keys()
        return cls(**{name: arguments[name] for name in names})


class Interface:
    """All the options of one function or command, under the headings that --help shows."""

    def __init__(self, groups: Mapping[str, Iterable[Option]]) -> None:
        self.options: dict[str, Option] = {}
        self.groups: dict[str, list[Option]] = {}
        for heading, options in groups.items():
            self.groups[heading] = []
            for option in options:
                if option.name not in self.options:  # The first of a name stands.
                    self.options[option.name] = option
                    self.groups[heading].append(option)

    def checked(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Return a value for every option: the given one after its check, or else the default."""
        return {
            name: option.checked(arguments[name]) if name in arguments else option.default
            for name, option in self.options.items()
        }

    def without_defaults(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Return only the arguments that differ from their defaults."""
        return {
            name: arguments[name]
            for name, option in self.options.items()
            if not option.is_default(arguments.get(name))
        }


@dataclass(frozen=True, eq=False)
class Input:
    """A file or an object, with the options that were given for it alone."""

    source: Any
    options: Mapping[str, Any]

    @classmethod
    def from_value(cls, value: Any, interface: Interface, input_flag: Mention) -> "Input":
        """Take a source by itself, or a mapping such as {"file": "a.xlsx", "sheet": "TFR"}."""
        if isinstance(value, Input):
            return value
        file = value.get("file") if isinstance(value, Mapping) else None
        # A dict of columns may have a column called "file", and weights a region of that name.
        if file is None or isinstance(file, list | tuple | int | float):
            return cls(value, {})
        refuse_unknown(value, ["file", *interface.options], str(input_flag))
        checked = {
            key: option.checked(value[key], input_flag.flag)
            for key, option in interface.options.items()
            if value.get(key) is not None
        }
        return cls(file, interface.without_defaults(checked))


def refuse_unknown(
    given: Iterable[object],
    known: Iterable[str],
    owner: str,
    places: Mapping[str, str] | None = None,
) -> None:
    """Raise an error for the first given name that is not known, with advice on what was meant.

    `owner` is what the names were given to. `places` says where else a name may belong.
    """
    names = list(known)
    unknown = [str(name) for name in given if name not in names]
    for name in unknown:
        nearest = difflib.get_close_matches(name.lower().replace("-", "_"), names, n=1)
        advice = f"Did you mean `{nearest[0]}`?" if nearest else f"It takes {', '.join(names)}."
        if name.replace(".", "_") == "five_year" and "annual" in names:
            advice = f"For five-year periods, give {flags.five_year}."
        if places and name in places:
            advice = f"It belongs {places[name]}."
        raise UnknownOptionError(f"{owner} does not take `{name}`. {advice}")
