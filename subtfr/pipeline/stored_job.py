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
    options = dict(table.options)
    if country := options.pop("country", None):
        options["countries"] = country
    options |= PROJECT.without_defaults(vars(given)) | {"method": given.method}
    if table.options.get("annual") is False and given.through:
        options["through"] -= options["through"] % 5  # It cut whole periods, and not single years.
    if "through" in table.options:
        options["through"] = min(options["through"], table.options["through"])
    own = {x.name: options.pop(x.name) for x in TableOptions.declared() if x.name in options}

    inputs = {"table": Input(table.source, own)}
    for name in [name for name, value in options.items() if isinstance(value, Input)]:
        inputs[name] = _as_it_was_read(options.pop(name))
    if run:
        national = run.read_from or Input(run, {})
        its_own = dict(national.options)
        if "variant" in its_own:
            options.setdefault("variant", (its_own["variant"],))
            del its_own["variant"]
        options.pop("subdir", None)  # The source knows the one that was really used.
        options |= {"subdir": Path(its_own.pop("subdir")).name} if "subdir" in its_own else {}
        inputs["national"] = Input(national.source, its_own)

    file_names = _FileNames()
    sections = {name: _section(name, own, file_names) for name, own in inputs.items()}
    if (world := options.get("world")) is not None:
        source = _as_it_was_read(Input(world, {})).source
        options["world"] = as_code(source) or file_names.of(source, "world")
    keys = [name for name in PROJECT.options if name in options and name not in _NOT_RECORDED]
    return {name: _plain(name, options[name]) for name in keys} | sections


def _as_it_was_read(given: Input) -> Input:
    earlier = getattr(unwrapped(given.source), "read_from", None)
    return Input(earlier.source, {**earlier.options, **given.options}) if earlier else given


class _FileNames(dict[str, Path]):
    def of(self, source: object, owner: str) -> str:
        """Return "" for an object in memory. Two files of one name are put in two folders."""
        if not isinstance(source, str | os.PathLike):
            return ""
        path = Path(os.path.abspath(as_path(source)))  # noqa: PTH100 (keeps links)
        return path.name if self.setdefault(path.name, path) == path else f"{owner}/{path.name}"


def _section(name: str, given: Input, file_names: _FileNames) -> dict[str, Any]:
    options = {key: _plain(key, x) for key, x in given.options.items() if key not in _NOT_RECORDED}
    return {"file": file_names.of(given.source, name), **options}


def _plain(name: str, value: Any) -> Any:
    if name == "where":
        return {column: [x for own, x in value if own == column] for column, _ in value}
    if name == "merge":
        return {new: list(olds) for new, olds in value}
    if name == "correlation":
        return value or "none"
    if isinstance(value, tuple):
        values = [_plain("", one) for one in value]
        return values[0] if len(values) == 1 else values
    return value if isinstance(value, bool | int | float | str) else str(value)
