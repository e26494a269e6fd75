"""How R spells our options: in messages to R, and in the arguments that come from it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from subtfr.base.errors import InputError
from subtfr.base.notes import NATIONAL_COMMAND, VALIDATE_COMMAND, Mention
from subtfr.base.options.declaring import Interface, Option, refuse_unknown
from subtfr.base.options.kinds import SWITCH
from subtfr.base.options.languages import Language

# Where R has bayesTFR's name for an argument. Otherwise it has dots for Python's underscores.
_R_NAMES = {"national": "sim.dir", "trajectories": "nr.traj", "out": "output.dir", "path": "file"}


def in_r(name: str) -> str:
    return _R_NAMES.get(name, name.replace("_", "."))


class R(Language):
    commands: ClassVar[Mapping[Mention, str]] = {
        VALIDATE_COMMAND: "`subtfr_validate()`",
        NATIONAL_COMMAND: "`subtfr_national()`",
    }

    def value(self, value: object) -> str:
        if isinstance(value, list):
            return f"c({', '.join(map(self.value, value))})"
        if isinstance(value, bool):
            return str(value).upper()
        return json.dumps(value, ensure_ascii=False)

    def argument(self, option: Option, value: str | None) -> str:
        return f"`{in_r(option.name)}`" if value is None else f"`{in_r(option.name)} = {value}`"

    def file_argument(self, file: Option, option: Option, value: str | None) -> str:
        return f"`{in_r(file.name)} = list(file = ..., {in_r(option.name)} = {value or '...'})`"


def python_arguments(
    given: Mapping[str, Any], interface: Interface, other_arguments: Sequence[str]
) -> dict[str, Any]:
    """Return R's arguments as Python takes them. R has already turned their dots into underscores.

    R also takes every flag of the command line as a name, such as `five.year` and
    `population.date`.
    """
    known = [*interface.options, *other_arguments]
    arguments = {name: value for name, value in given.items() if name in known}
    others = {name: value for name, value in given.items() if name not in known}

    for option in interface.options.values():
        flag, opposite = _as_name(option.typed), _as_name(option.opposite_flag)
        if flag in others:
            _add(arguments, option.name, others.pop(flag), flag)
        if opposite in others:
            is_on = SWITCH.check(others.pop(opposite), f"`{in_r(opposite)}`")
            _add(arguments, option.name, not is_on, opposite)

    of_files = _options_of_files(interface)
    refuse_unknown(
        [in_r(name) for name in others if name not in of_files],
        [*map(in_r, known), *_names_for_the_same_file(others, of_files)],
        "This function",
    )
    for name, value in others.items():
        file, option_name = of_files[name]
        if file not in arguments:
            raise InputError(f"`{in_r(name)}` needs `{in_r(file)}`.")
        source = arguments[file]
        has_options = isinstance(source, Mapping) and isinstance(source.get("file"), str | Mapping)
        arguments[file] = dict(source) if has_options else {"file": source}
        _add(arguments[file], option_name, value, name)
    return arguments


def _as_name(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _add(arguments: dict[str, Any], name: str, value: Any, given_as: str) -> None:
    if name in arguments:
        raise InputError(f"`{in_r(given_as)}` says the same as `{in_r(name)}`. Give only one.")
    arguments[name] = value


def _options_of_files(interface: Interface) -> dict[str, tuple[str, str]]:
    """Return the input and the option that a name stands for, as in "population_date"."""
    found = {}
    for file in interface.options.values():
        for option in file.file_options.options if file.file_options else ():
            for prefix in (file.name, in_r(file.name).replace(".", "_")):
                found[f"{prefix}_{option}"] = (file.name, option)
    return found


def _names_for_the_same_file(
    given: Mapping[str, Any], of_files: Mapping[str, tuple[str, str]]
) -> list[str]:
    """Return what a misspelt option of a file may have meant. Those of all files are too many."""
    first_words = {name.partition("_")[0] for name in given if "_" in name}
    return [in_r(name) for name in of_files if name.partition("_")[0] in first_words]
