"""An option, a dataclass of options, and all the options of one function or command."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Mention, flags
from subtfr.base.options.kinds import Kind


class UnknownOptionError(InputError, TypeError):
    """It is a TypeError too, which is what Python raises for an unknown argument."""


@dataclass(frozen=True)
class Option:
    kind: Kind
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
        return Mention(self.typed)

    @property
    def full_help(self) -> str:
        if self.default is None or self.kind.type is bool:
            return self.help
        return f"{self.help} The default is {' and '.join(map(str, as_list(self.default)))}."

    def is_default(self, value: object) -> bool:
        return value is None or (self.default is not None and bool(value == self.default))

    def field(self) -> Any:
        """Return a field of a dataclass of options, which gives the option its name."""
        return dataclasses.field(default=self.default, metadata={"option": self})

    def checked(self, value: Any, file: str = "") -> Any:
        """`file` is the flag of the input whose own option this is."""
        flag = str(Mention(self.typed, file=file))
        if self.is_repeatable:
            values = (self.kind.check(own, flag) for own in self.kind.split(value))
            return tuple(dict.fromkeys(values)) or (None if self.default is None else ())
        if value is None and self.default is None:
            return None
        if self.file_options is not None:
            return Input.of(value, self.file_options, self.mention)
        return self.kind.check(value, flag)


def option(kind: Kind, help: str, default: Any = None, **details: Any) -> Any:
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
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Take this class's options from arguments that an `Interface` has checked."""
        return cls(
            **{name: arguments[name] for name in cls.__dataclass_fields__ & arguments.keys()}
        )


class Interface:
    """All the options of one function or command, under the headings that --help shows."""

    def __init__(self, groups: Mapping[str, Iterable[Option]]) -> None:
        self.options: dict[str, Option] = {}
        self.groups: dict[str, list[Option]] = {}
        for heading, options in groups.items():
            self.groups[heading] = []
            for own in options:
                if own.name not in self.options:  # The first of a name stands.
                    self.options[own.name] = own
                    self.groups[heading].append(own)

    def checked(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Return a value for every option: the given one after its check, or else the default."""
        return {
            name: own.checked(arguments[name]) if name in arguments else own.default
            for name, own in self.options.items()
        }

    def without_defaults(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: arguments[name]
            for name, own in self.options.items()
            if not own.is_default(arguments.get(name))
        }


@dataclass(frozen=True, eq=False)
class Input:
    """A file or an object, with the options that were given for it alone."""

    source: Any
    options: Mapping[str, Any]

    @classmethod
    def of(cls, value: Any, interface: Interface, option: Mention) -> "Input":
        """Take a source by itself, or a mapping such as {"file": "a.xlsx", "sheet": "TFR"}."""
        if isinstance(value, Input):
            return value
        file = value.get("file") if isinstance(value, Mapping) else None
        # A dict of columns may have a column called "file", and weights a region of that name.
        if file is None or isinstance(file, list | tuple | int | float):
            return cls(value, {})
        refuse_unknown(value, ["file", *interface.options], str(option))
        checked = {
            key: own.checked(value[key], option.flag)
            for key, own in interface.options.items()
            if value.get(key) is not None
        }
        return cls(file, interface.without_defaults(checked))


def refuse_unknown(
    given: Iterable[object],
    known: Iterable[str],
    owner: str,
    places: Mapping[str, str] | None = None,
) -> None:
    """`places` says where else a name belongs."""
    names = list(known)
    for name in (str(name) for name in given if name not in names):
        nearest = difflib.get_close_matches(name.lower().replace("-", "_"), names, 1, 0.6)
        advice = f"Did you mean `{nearest[0]}`?" if nearest else f"It takes {', '.join(names)}."
        if name.replace(".", "_") == "five_year" and "annual" in names:
            advice = f"For five-year periods, give {flags.five_year}."
        if places and name in places:
            advice = f"It belongs {places[name]}."
        raise UnknownOptionError(f"{owner} does not take `{name}`. {advice}")
