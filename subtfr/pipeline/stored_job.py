"""Describes a run as the job file that repeats it, without the folders of the user's computer."""

import os
from pathlib import Path
from typing import Any

from subtfr.base.countries import as_code
from subtfr.base.options.declaring import Input
from subtfr.base.paths import as_path
from subtfr.base.public_object import unwrapped
from subtfr.national.data import NationalData
from subtfr.pipeline.options import PROJECT, ProjectOptions
from subtfr.storage.options import WriteOptions
from subtfr.tables.options import TableOptions

# These change no number. The options for writing are added when the result is written.
_NOT_RECORDED = {"out", *(option.name for option in WriteOptions.declared())}


def job_of(regional: object, run: NationalData | None, given: ProjectOptions) -> dict[str, Any]:
    """Return the keys and the sections of the job file."""
    table = _as_it_was_read(Input(regional, {}))
    options = _options_in_effect(table, given)

    # Each input file becomes a section, and takes its options out of the job's keys.
    table_options = {}
    for option in TableOptions.declared():
        if option.name in options:
            table_options[option.name] = options.pop(option.name)
    inputs = {"table": Input(table.source, table_options)}
    for name, value in list(options.items()):
        if isinstance(value, Input):
            inputs[name] = _as_it_was_read(options.pop(name))
    if run:
        inputs["national"] = _national_input(run, options)

    file_names = _FileNames()
    sections = {name: _section(name, file, file_names) for name, file in inputs.items()}
    if options.get("world") is not None:
        world = _as_it_was_read(Input(options["world"], {})).source
        options["world"] = as_code(world) or file_names.name_for(world, "world")
    keys = [name for name in PROJECT.options if name in options and name not in _NOT_RECORDED]
    return {name: _for_toml(name, options[name]) for name in keys} | sections


def _options_in_effect(table: Input, given: ProjectOptions) -> dict[str, Any]:
    """Return the options of the run, together with those that the table was read with before."""
    options = dict(table.options)
    country = options.pop("country", None)
    if country:
        options["countries"] = country
    options |= PROJECT.without_defaults(vars(given))
    options["method"] = given.method  # It is recorded even if it is the default.
    if table.options.get("annual") is False and given.through:
        # The table had five-year periods already, so it was cut at the end of a period.
        options["through"] -= options["through"] % 5
    if "through" in table.options:
        options["through"] = min(options["through"], table.options["through"])
    return options


def _national_input(run: NationalData, job_options: dict[str, Any]) -> Input:
    """Return the national source. Its variant and its subdir are moved into `job_options`."""
    national = run.read_from or Input(run, {})
    file_options = dict(national.options)
    if "variant" in file_options:
        variant = file_options.pop("variant")
        job_options.setdefault("variant", (variant,))
    job_options.pop("subdir", None)  # The source knows the one that was really used.
    if "subdir" in file_options:
        job_options["subdir"] = Path(file_options.pop("subdir")).name
    return Input(national.source, file_options)


def _as_it_was_read(given: Input) -> Input:
    """If the input is an object that we read earlier, return the file and the options of then."""
    earlier = getattr(unwrapped(given.source), "read_from", None)
    if not earlier:
        return given
    return Input(earlier.source, {**earlier.options, **given.options})


class _FileNames:
    """Names the files of a job without their folders, and keeps two files of one name apart."""

    def __init__(self) -> None:
        self._first_paths: dict[str, Path] = {}

    def name_for(self, source: object, section: str) -> str:
        """Return the file's name, or "" for an object in memory.

        A second file of the same name is put in a folder that is named after its section.
        """
        if not isinstance(source, str | os.PathLike):
            return ""
        path = Path(os.path.abspath(as_path(source)))  # noqa: PTH100 (keeps links)
        first_path = self._first_paths.setdefault(path.name, path)
        return path.name if path == first_path else f"{section}/{path.name}"


def _section(name: str, given: Input, file_names: _FileNames) -> dict[str, Any]:
    """Return the section of one input: its file and its options."""
    section = {"file": file_names.name_for(given.source, name)}
    for key, value in given.options.items():
        if key not in _NOT_RECORDED:
            section[key] = _for_toml(key, value)
    return section


def _for_toml(name: str, value: Any) -> Any:
    """Return the checked value of an option as a job file has it."""
    if name == "where":
        by_column: dict[str, list[Any]] = {}
        for column, wanted in value:
            by_column.setdefault(column, []).append(wanted)
        return by_column
    if name == "merge":
        return {merged: list(members) for merged, members in value}
    if name == "correlation":
        return value or "none"
    if isinstance(value, tuple):
        values = [_for_toml("", item) for item in value]
        return values[0] if len(values) == 1 else values
    return value if isinstance(value, bool | int | float | str) else str(value)
