"""What the R package calls. Only lists, scalars and bytes cross, which every reticulate converts.

Released R packages call `call` too, so a job's name, its arguments and its answer must stay.
"""

import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from subtfr.api.options import FIT_NATIONAL, READ_PROJECTION, REPORT
from subtfr.base.errors import InputError
from subtfr.base.notes import collected
from subtfr.base.options.declaring import Interface
from subtfr.base.options.languages import speaking
from subtfr.evidence.options import ESTIMATE, WITH_BY
from subtfr.from_r import describing, questions, results, running, tables
from subtfr.from_r.language import R, python_arguments
from subtfr.pipeline.options import PROJECT

# It rises when the R package needs a new job, so that R can tell if this package is too old.
INTERFACE_VERSION = 2


class Job(NamedTuple):
    work: Callable[..., Any]
    interface: Interface
    other_arguments: tuple[str, ...]


def _on_a_result(work: Callable[..., Any], *arguments: str) -> Job:
    return Job(work, READ_PROJECTION, ("folder", *arguments))


JOBS = {
    "project": Job(running.project, PROJECT, ("regional", "present_year")),
    "run": Job(running.run, PROJECT, ("job",)),
    "national": Job(running.national, FIT_NATIONAL, ("regional",)),
    "validate": Job(running.validate, WITH_BY, ("regional", *running.OF_THE_NATIONAL_SOURCE)),
    "estimate": Job(running.estimate, ESTIMATE, ("regional", *running.OF_THE_NATIONAL_SOURCE)),
    "example": Job(running.example, Interface({}), ("name",)),
    "report": Job(results.report, REPORT, ("folder", "national")),
    "compare": Job(results.compare, REPORT, ("old", "new")),
    "aggregate": Job(results.aggregate, PROJECT, ("folder", "groups")),
    "read": _on_a_result(results.read),
    "nation": _on_a_result(results.nation, "country", "intervals"),
    "ages": _on_a_result(results.ages, "country", "intervals"),
    "table": _on_a_result(tables.summaries, "measure", "regions", "years", "intervals"),
    "draws": _on_a_result(tables.draws, "measure", "regions", "years"),
    "history": _on_a_result(tables.history, "measure", "regions"),
    "overview": _on_a_result(describing.overview),
    "summary": _on_a_result(describing.summary, "measure", "regions", "years", "intervals"),
    "chart": _on_a_result(describing.chart, "measure", "regions", "years", "intervals"),
    "births_between": _on_a_result(questions.births_between, "first", "last", "intervals"),
    "ranks": _on_a_result(questions.ranks, "year", "measure"),
    "probability": _on_a_result(
        questions.probability, "side", "level", "other", "year", "by", "measure"
    ),
}


def call(job: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the value, or an error of one line, with the notes and warnings for R to raise."""
    work, interface, other_arguments = JOBS[job]
    value, error, is_fault = None, None, False
    given = {name: argument for name, argument in arguments.items() if argument is not None}
    with collected() as notes, warnings.catch_warnings(record=True) as other_warnings:
        try:
            with speaking(R(interface, PROJECT, FIT_NATIONAL)):
                value = work(**python_arguments(given, interface, other_arguments))
        except (InputError, OSError, MemoryError) as problem:
            error = " ".join(str(problem).split()) or "Out of memory."
        except Exception as fault:
            is_fault = True
            place = traceback.extract_tb(fault.__traceback__)[-1]
            error = (
                f"This is a fault in subtfr, and not in your input. Please report it: {fault!r} "
                f"in {Path(place.filename).name}, line {place.lineno}."
            )
    warning_texts = [note.text for note in notes if note.warning]
    warning_texts += [str(warning.message) for warning in other_warnings]
    return {
        "value": value,
        "error": error,
        "is_fault": is_fault,
        "notes": list(dict.fromkeys(note.text for note in notes if not note.warning)),
        "warnings": list(dict.fromkeys(warning_texts)),
    }
