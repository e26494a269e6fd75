"""What the R package calls. Only plain lists and scalars cross, which every reticulate converts."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import subtfr
from subtfr.api.by_country import code_in
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Note, announce, collected
from subtfr.tables.options import TableOptions, UnreadTable


def call(job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Gives the value, or an error of one line, with the notes and warnings for R to raise."""
    value, error = None, None
    with collected() as notes, warnings.catch_warnings(record=True) as others:
        try:
            value = _JOBS[job]({name: x for name, x in arguments.items() if x is not None})
        except (InputError, OSError, MemoryError, TypeError) as problem:
            error = " ".join(str(problem).split()) or "Out of memory."
            error = re.sub(r".* unexpected keyword argument", "Unknown argument", error)
    return {
        "value": value,
        "error": error,
        "notes": [note.text for note in notes if not note.warning],
        "warnings": [note.text for note in notes if note.warning]
        + [str(w.message) for w in others],
    }


def _table(arguments: dict[str, Any]) -> UnreadTable:
    names = TableOptions.__dataclass_fields__.keys() & arguments.keys()
    options = TableOptions(**{name: arguments.pop(name) for name in names})
    return UnreadTable(arguments.pop("regional"), options)


def _inputs(arguments: dict[str, Any]) -> tuple[UnreadTable, Any]:
    source, subdir = arguments.pop("national", None), arguments.pop("subdir")
    if source is None:
        return _table(arguments), None
    options = {name: arguments.pop(name, None) for name in ("variant", "present_year")}
    run = subtfr.read_national(source, subdir=subdir, **options)
    return _table(arguments), run


def _columns(frame: Any) -> dict[str, list[Any]]:
    """NaN stands for a missing number, and R makes NA of it."""
    numeric = frame.select_dtypes("number").columns
    return {name: (c.astype(float) if name in numeric else c).tolist() for name, c in frame.items()}


def _project(arguments: dict[str, Any]) -> list[int]:
    """The countries' codes, in the order in which they were asked for, as bayesTFR gives them."""
    annual = arguments.get("annual")
    regional, national = _inputs(arguments)
    result = subtfr.project(regional, national, annual=annual, **arguments)
    order = [code_in(result, country) for country in as_list(arguments.get("countries"))]
    return sorted(result, key=lambda code: order.index(code) if code in order else 0)


def _national(arguments: dict[str, Any]) -> dict[str, Any]:
    annual = arguments.get("annual")
    result = subtfr.fit_national(_table(arguments), annual=annual, **arguments)
    return _columns(result.convergence.rename_axis("name").reset_index())


def _report(arguments: dict[str, Any]) -> None:
    folder, national = arguments.pop("folder"), arguments.pop("national", None)
    subtfr.read_projection(folder, national=national).report(**arguments)


def _validate(arguments: dict[str, Any]) -> dict[str, Any]:
    by = arguments.pop("by", None)
    result = subtfr.validate(*_inputs(arguments), **arguments)
    frames = {
        "table": result.table(by),
        "forecasts": result.forecasts,
        "differences": result.differences(),
    }
    if result.conditional:
        announce([Note("The scores are conditional on the observed national path.")])
    announce([Note(result.verdict)])
    return {name: _columns(frame) for name, frame in frames.items()} | {"verdict": result.verdict}


def _estimate(arguments: dict[str, Any]) -> dict[str, Any]:
    result = subtfr.estimate_ar1(*_inputs(arguments), **arguments)
    return {"table": _columns(result.to_frame()), "points": _columns(result.points)}


_JOBS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "project": _project,
    "national": _national,
    "report": _report,
    "validate": _validate,
    "estimate": _estimate,
}
