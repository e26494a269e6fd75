"""The jobs that start from a table."""

from typing import Any

import subtfr
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, announce, flags
from subtfr.base.options.declaring import Input
from subtfr.from_r.frames import columns_of
from subtfr.from_r.language import in_r
from subtfr.from_r.opening import where_it_is
from subtfr.jobs.running import run_job
from subtfr.pipeline.options import PROJECT

# R takes these beside its other arguments, and hands them to the national source.
OF_THE_NATIONAL_SOURCE = ("present_year", "variant")


def project(regional: Any, **arguments: Any) -> Any:
    result = subtfr.project(regional, **_with_national_options(arguments, "present_year"))
    return where_it_is(result, arguments.get("countries"))


def run(job: str = "", overwrite: bool = False) -> dict[str, Any]:
    result, out, reports = run_job(job, overwrite)
    return {"stored": where_it_is(result), "out": str(out), "reports": list(map(str, reports))}


def national(regional: Any, **arguments: Any) -> dict[str, Any]:
    result = subtfr.fit_national(regional, **arguments)
    return columns_of(result.convergence.rename_axis("name").reset_index())


def validate(regional: Any, by: str | None = None, **arguments: Any) -> dict[str, Any]:
    result = subtfr.validate(regional, **_with_national_options(arguments, *OF_THE_NATIONAL_SOURCE))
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
    return {name: columns_of(frame) for name, frame in frames.items()} | {"verdict": result.verdict}


def estimate(regional: Any, **arguments: Any) -> dict[str, Any]:
    arguments = _with_national_options(arguments, *OF_THE_NATIONAL_SOURCE)
    result = subtfr.estimate_ar1(regional, **arguments)
    return {"table": columns_of(result.to_frame()), "points": columns_of(result.points)}


def example(name: str = "") -> str:
    return str(subtfr.example_path(name))


def _with_national_options(arguments: dict[str, Any], *names: str) -> dict[str, Any]:
    options = {name: arguments.pop(name) for name in names if name in arguments}
    if options and "national" not in arguments:
        raise InputError(f"`{in_r(next(iter(options)))}` needs {flags.national}.")
    if options:
        given: Input = PROJECT.options["national"].checked(arguments["national"])
        arguments["national"] = {"file": given.source, **given.options, **options}
    return arguments
