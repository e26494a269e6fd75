"""Reads a job file into the arguments of `project` and `report`. The file is data only."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from subtfr.base.errors import InputError, as_list
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Option, refuse_unknown
from subtfr.base.paths import as_path
from subtfr.jobs.language import REPORT_SECTION, REPORTS, TABLE, TABLE_OPTIONS
from subtfr.pipeline.options import PROJECT

_LARGEST_FILE = 1_000_000  # bytes
_FILE = {"file": Option(kinds.path("FILE"), "", name="file")}
_TABLE_SECTION = {
    **_FILE,
    "country": replace(PROJECT.options["countries"], name="country"),
    **{
        name: option
        for name, option in PROJECT.options.items()
        if name in (*TABLE_OPTIONS, "through")
    },
}
_SECTIONS = {TABLE: _TABLE_SECTION, REPORTS: REPORT_SECTION.options} | {
    name: _FILE | option.file_options.options
    for name, option in PROJECT.options.items()
    if option.file_options
}


@dataclass(frozen=True)
class Job:
    """What a job file asks for."""

    table: str
    arguments: dict[str, Any]  # of `project`, not yet checked
    report: dict[str, Any] | None


def read_job(path: Path) -> Job:
    """Read a job file. Its paths are made to start from the file's folder."""
    content = _parsed(path)
    refuse_unknown(content, dict.fromkeys([*_SECTIONS, *PROJECT.options]), str(path), _places())
    arguments: dict[str, Any] = {}
    for name, value in content.items():
        if name in _SECTIONS:
            arguments[name] = _section(path, name, value)
        else:
            arguments[name] = _value(path, PROJECT.options[name], value)
    table = arguments.pop(TABLE, None)
    report = arguments.pop(REPORTS, None)
    if table is None:
        raise InputError(f'{path} needs a section [{TABLE}], with a line such as file = "tfr.csv".')
    if "out" not in arguments:
        raise InputError(f'{path} needs a line such as out = "result", above its first section.')

    # The keys of [table], and two keys of [national], are plain arguments of `project`.
    file = table.pop("file")
    if "country" in table:
        table["countries"] = table.pop("country")
    from_sections = dict(table)
    national = arguments.get("national", {})
    for name in ("variant", "subdir"):
        if name in national:
            from_sections[name] = national.pop(name)
    twice = sorted(from_sections.keys() & arguments.keys())
    if twice:
        raise InputError(f"{path} has `{twice[0]}` both at its top and in a section. Keep one.")
    return Job(file, arguments | from_sections, report)


def _parsed(path: Path) -> dict[str, Any]:
    """Return the keys and values of a TOML file."""
    if not path.is_file():
        raise InputError(f"The job file {path} is {'a folder' if path.is_dir() else 'missing'}.")
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"{path} is too large for a job file. Give the .toml file, not a table.")
    content = path.read_bytes()
    try:
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not Unicode text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a valid TOML file: {error}. Each key may come once. Text needs "
            'straight "quotes", true and false are in lower case, and paths need / and not \\.'
        ) from None


def _places() -> dict[str, str]:
    """Return where each key belongs, for one that stands in the wrong place."""
    places = dict.fromkeys(REPORT_SECTION.options, f"under [{REPORTS}]")
    places |= dict.fromkeys(PROJECT.options, "at the top of the file, above the first section")
    return places | dict.fromkeys(_TABLE_SECTION, f"under [{TABLE}]")


def _section(path: Path, name: str, content: Any) -> dict[str, Any]:
    """Return the values of one section. A file's name alone stands for a section with that file."""
    if isinstance(content, str) and name != REPORTS:
        content = {"file": content}
    if not isinstance(content, dict):
        raise InputError(
            f"{path}: `{name}` must be one section, which starts with a line [{name}]."
        )
    options = _SECTIONS[name]
    if name == "national":
        options = options | {"variant": PROJECT.options["variant"]}
    refuse_unknown(content, options, f"{path}: [{name}]", _places())
    if "file" in options and not content.get("file"):
        raise InputError(f'{path}: [{name}] needs the name of its file, as in file = "{name}.csv".')
    return {key: _value(path, options[key], value) for key, value in content.items()}


def _value(path: Path, option: Option, value: Any) -> Any:
    """Return one value, with any path in it starting from the job file's folder.

    Refuse what Python would convert silently, such as the text "no" for a switch.
    """
    if option.kind.type is bool and not isinstance(value, bool):
        raise InputError(f"{path}: `{option.name}` must be true or false, without quotes.")
    items = [value]
    if option.name in ("where", "merge") and isinstance(value, Mapping):
        items = [item for values in value.values() for item in as_list(values)]
    elif option.is_repeatable and isinstance(value, list):
        items = value
    are_plain = all(type(item) in (str, int, float) for item in items)
    if option.kind.type is not bool and not are_plain:
        wanted = "a number" if option.kind.type in (int, float) else "a text"
        raise InputError(f"{path}: `{option.name}` must be {wanted}, not {value}.")
    if not option.kind.is_path:
        return value
    paths = [_beside(path, option, item) for item in items]
    return paths if isinstance(value, list) else paths[0]


def _beside(job: Path, option: Option, name: Any) -> Any:
    """Return the path of a file that the job names. A year or a language's code stays as it is."""
    if not isinstance(name, str) or (option.name == "world" and name.isdigit()):
        return name
    if option.name == "language" and "." not in name:
        return name
    if not name or any(letter < " " for letter in name):
        raise InputError(
            f"{job}: `{option.name}` is {name!r}, which is no file's name. Write / between "
            "folders, and not \\."
        )
    return str(job.parent / as_path(name.replace("\\", "/")))
