"""What the R package calls. Only plain lists and scalars cross, which every reticulate converts."""

import json
import traceback
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import subtfr
from subtfr.api.options import FIT_NATIONAL, READ_PROJECTION, REPORT
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import (
    NATIONAL_COMMAND,
    VALIDATE_COMMAND,
    Mention,
    Note,
    announce,
    collected,
    flags,
)
from subtfr.base.options.declaring import Input, Interface, Option, refuse_unknown
from subtfr.base.options.languages import Language, speaking
from subtfr.base.paths import as_path
from subtfr.base.public_object import data_of
from subtfr.evidence.options import ESTIMATE, WITH_BY
from subtfr.jobs.running import run_job
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import RATES, TFR, measures_in
from subtfr.pipeline.options import PROJECT
from subtfr.results.nations import nation_alone
from subtfr.results.options import INTERVALS
from subtfr.storage.variants import folder_name, refuse_several_variants

# Where R has bayesTFR's name for an argument. Otherwise it has dots for Python's underscores.
_R_NAMES = {"national": "sim.dir", "trajectories": "nr.traj", "out": "output.dir", "path": "file"}
# R takes these beside its other arguments, and hands them to the national source.
_OF_THE_NATIONAL_SOURCE = ("present_year", "variant")


def _in_r(name: str) -> str:
    return _R_NAMES.get(name, name.replace("_", "."))


class R(Language):
    commands: ClassVar[Mapping[Mention, str]] = {
        VALIDATE_COMMAND: "`subtfr_validate()`",
        NATIONAL_COMMAND: "`subtfr_national()`",
    }

    def value(self, value: object) -> str:
        if isinstance(value, list):
            return f"c({', '.join(map(self.value, value))})"
        return (
            str(value).upper() if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
        )

    def argument(self, option: Option, value: str | None) -> str:
        return f"`{_in_r(option.name)}`" if value is None else f"`{_in_r(option.name)} = {value}`"

    def file_argument(self, file: Option, option: Option, value: str | None) -> str:
        return f"`{_in_r(file.name)} = list(file = ..., {_in_r(option.name)} = {value or '...'})`"


def call(job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the value, or an error of one line, with the notes and warnings for R to raise."""
    value, error, function = None, None, _FUNCTIONS[job]
    given = {name: x for name, x in arguments.items() if x is not None}
    with collected() as notes, warnings.catch_warnings(record=True) as others:
        try:
            with speaking(R(function.interface, PROJECT, FIT_NATIONAL)):
                known = [*function.interface.options, *function.other_arguments]
                refuse_unknown(map(_in_r, given), map(_in_r, known), "This function")
                value = function.work(**given)
        except (InputError, OSError, MemoryError) as problem:
            error = " ".join(str(problem).split()) or "Out of memory."
        except Exception as fault:
            place = traceback.extract_tb(fault.__traceback__)[-1]
            error = (
                f"This is a fault in subtfr, and not in your input. Please report it: {fault!r} "
                f"in {Path(place.filename).name}, line {place.lineno}."
            )
    return {
        "value": value,
        "error": error,
        "notes": [note.text for note in notes if not note.warning],
        "warnings": [note.text for note in notes if note.warning]
        + [str(w.message) for w in others],
    }


def _with_national_options(arguments: dict[str, Any], *names: str) -> dict[str, Any]:
    own = {name: arguments.pop(name) for name in names if name in arguments}
    if own and "national" not in arguments:
        raise InputError(f"`{_in_r(next(iter(own)))}` needs {flags.national}.")
    if own:
        given: Input = PROJECT.options["national"].checked(arguments["national"])
        arguments["national"] = {"file": given.source, **given.options, **own}
    return arguments


def _columns(frame: Any) -> dict[str, list[Any]]:
    """NaN stands for a missing number, and R makes NA of it."""
    numeric = frame.select_dtypes("number").columns
    return {name: (c.astype(float) if name in numeric else c).tolist() for name, c in frame.items()}


def _where_it_is(result: subtfr.Projections, countries: Any = None) -> Any:
    """Return the countries' codes in the order asked for, and any variants with their folders."""
    order = [data_of(result).code_of(country) for country in as_list(countries)]
    codes = sorted(result, key=lambda code: order.index(code) if code in order else 0)
    folders = {name: folder_name(name) for name in result.variants}
    return {"codes": codes, "variants": folders} if folders else codes


def _project(regional: Any, **arguments: Any) -> Any:
    result = subtfr.project(regional, **_with_national_options(arguments, "present_year"))
    return _where_it_is(result, arguments.get("countries"))


def _run(job: str = "", overwrite: bool = False) -> dict[str, Any]:
    result, out, reports = run_job(job, overwrite)
    return {"stored": _where_it_is(result), "out": str(out), "reports": list(map(str, reports))}


def _national(regional: Any, **arguments: Any) -> dict[str, Any]:
    result = subtfr.fit_national(regional, **arguments)
    return _columns(result.convergence.rename_axis("name").reset_index())


def _only_country(folder: str, country: Any, national: Any) -> subtfr.Projection:
    refuse_several_variants(as_path(folder))
    result = subtfr.read_projection(folder, national=national)
    if country is None and len(result) > 1:
        raise InputError(f"{folder} holds several countries. Choose one with `country`.")
    return result[next(iter(result)) if country is None else country]


def _nation(folder: str, intervals: Any = (), country: Any = None, national: Any = None) -> Any:
    projection = _only_country(folder, country, national)
    nation = nation_alone(data_of(projection))
    return {
        "summary": _columns(projection.nation_summary(intervals=intervals)),
        "trajectories": projection.nation_trajectories().to_numpy().ravel().tolist(),
        "history": {"year": nation.history_years.tolist(), "tfr": nation.history[0].tolist()},
    }


def _ages(folder: str, intervals: Any = (), country: Any = None) -> dict[str, Any]:
    """Return each table that a result with ages stores, under R's form of its file's name."""
    data = data_of(_only_country(folder, country, None))
    intervals = INTERVALS.checked(intervals)
    RATES.check_is_in(data)
    measures = [measure for measure in measures_in(data) if measure.file and measure is not TFR]
    national_measures = [measure for measure in measures if measure.nation_file]
    regions = Summaries(data, measures, intervals)
    nation = Summaries(nation_alone(data), national_measures, intervals)
    tables = {measure.file: regions.summary(measure) for measure in measures}
    tables |= {measure.nation_file: nation.summary(measure) for measure in national_measures}
    return {_in_r(Path(file).stem): _columns(table.to_frame()) for file, table in tables.items()}


def _report(folder: str, national: Any = None, **arguments: Any) -> None:
    subtfr.read_projection(folder, national=national).report(**arguments)


def _validate(regional: Any, by: str | None = None, **arguments: Any) -> dict[str, Any]:
    result = subtfr.validate(
        regional, **_with_national_options(arguments, *_OF_THE_NATIONAL_SOURCE)
    )
    frames = {
        "table": result.table(by),
        "forecasts": result.forecasts,
        "differences": result.differences(),
    }
    if result.age_forecasts is not None:
        frames |= {"by.age": result.by_age(by), "age.forecasts": result.age_forecasts}
    if result.birth_forecasts is not None:
        frames |= {"births": result.births(by), "birth.forecasts": result.birth_forecasts}
    if result.national_forecasts is not None:
        frames |= {"national.models": result.national_models(by)}
    if result.known_nation is not None:
        frames |= {"known.nation": result.known_nation.table(by)}
    if result.conditional:
        announce([Note("The scores are conditional on the observed national path.")])
    announce([Note(result.verdict)])
    return {name: _columns(frame) for name, frame in frames.items()} | {"verdict": result.verdict}


def _compare(old: str = "", new: str = "", **report: Any) -> dict[str, Any]:
    comparison = subtfr.compare(old, new)
    if "path" in report:
        comparison.report(**report)
    announce([Note(str(comparison))])
    return {"table": _columns(comparison.to_frame()), "account": str(comparison)}


def _estimate(regional: Any, **arguments: Any) -> dict[str, Any]:
    arguments = _with_national_options(arguments, *_OF_THE_NATIONAL_SOURCE)
    result = subtfr.estimate_ar1(regional, **arguments)
    return {"table": _columns(result.to_frame()), "points": _columns(result.points)}


class _Function(NamedTuple):
    work: Callable[..., Any]
    interface: Interface
    other_arguments: tuple[str, ...]


_FUNCTIONS = {
    "project": _Function(_project, PROJECT, ("regional", "present_year")),
    "run": _Function(_run, PROJECT, ("job",)),
    "national": _Function(_national, FIT_NATIONAL, ("regional",)),
    "nation": _Function(_nation, READ_PROJECTION, ("folder", "country", "intervals")),
    "ages": _Function(_ages, READ_PROJECTION, ("folder", "country", "intervals")),
    "report": _Function(_report, REPORT, ("folder", "national")),
    "validate": _Function(_validate, WITH_BY, ("regional", *_OF_THE_NATIONAL_SOURCE)),
    "compare": _Function(_compare, REPORT, ("old", "new")),
    "estimate": _Function(_estimate, ESTIMATE, ("regional", *_OF_THE_NATIONAL_SOURCE)),
}
