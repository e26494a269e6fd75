"""`run`: reads, projects and writes the reports, as a job file says."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from subtfr.api.by_country import Projections
from subtfr.api.types import FilePath
from subtfr.base.errors import InputError
from subtfr.base.options import kinds
from subtfr.base.options.languages import speaking
from subtfr.base.paths import as_path
from subtfr.jobs.language import REPORT_SECTION, JobLanguage
from subtfr.jobs.reading import read_job
from subtfr.pipeline.inputs import read_inputs
from subtfr.pipeline.options import PROJECT, ProjectOptions
from subtfr.pipeline.plans import Plan
from subtfr.pipeline.steps import run_projection
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.publishing import publish
from subtfr.reporting.request import Request, checked_request, refuse_to_replace

_FOR_THE_PROJECTION = JobLanguage(PROJECT, REPORT_SECTION)
_FOR_THE_REPORT = JobLanguage(REPORT_SECTION, PROJECT)


def run(job: FilePath, *, overwrite: bool = False) -> Projections:
    """Read, project and write the reports, as a job file says.

    The file's keys are the arguments of `project`, and its paths are relative to the file.
    Everything is checked before anything is written. docs/jobs.md describes the file.

    Args:
        job: A TOML file.
        overwrite: Replace an earlier result, even if the file does not say so.

    Returns:
        The `Projections` that were written.

    Example:
        >>> import pathlib, shutil
        >>> table = shutil.copy(subtfr.example_path("office.csv"), "tfr.csv")
        >>> text = 'out = "from-a-job" \\n seed = 1 \\n [table] \\n file = "tfr.csv"'
        >>> size = pathlib.Path("small.toml").write_text(text)
        >>> list(subtfr.run("small.toml"))
        [9001]
    """
    return run_job(job, overwrite)[0]


def run_job(path: FilePath, overwrite: bool) -> tuple[Projections, Path, list[Path]]:
    """Return the result, its folder, and the reports that were written."""
    overwrite = kinds.SWITCH.check(overwrite, "`overwrite`")
    path = kinds.path("JOB").check(path, "The job")
    with speaking(_FOR_THE_PROJECTION):
        job = read_job(as_path(path))
        arguments = job.arguments | ({"overwrite": True} if overwrite else {})
        options, requests = ProjectOptions.of(PROJECT.checked(arguments)), []
        options.check_together()
        out = Path(options.out)

        def check_report(plans: Sequence[Plan]) -> None:
            if job.report is not None:
                with speaking(_FOR_THE_REPORT):
                    requests.append(_request(job.report, plans, out))

        inputs = read_inputs(job.table, options, takes_variants=True)
        results = run_projection(inputs, options, check_plans=check_report)
        with speaking(_FOR_THE_REPORT):
            for request in requests:
                publish(results.loaded(), request)
    reports = [path for own in requests for path in (*own.files, own.charts) if path]
    return Projections(results), out, reports


def _request(section: dict[str, Any], plans: Sequence[Plan], out: Path) -> Request:
    arguments = REPORT_SECTION.checked(section)
    files = arguments["files"] or ([] if arguments["charts"] else [out / "report.html"])
    planned = [plan.data for plan in plans]
    request = checked_request(
        ReportOptions.of(arguments), files, planned, [plan.ages for plan in plans]
    )
    targets = [own.resolve() for own in (*request.files, request.charts) if own]
    for path in request.files:
        if any(path.resolve() in other.parents for other in (out.resolve() / "subnat", *targets)):
            raise InputError(f"{path} will be a folder. Give the report's file name.")
    for path in targets:
        if out.resolve() in path.parents and "subnat" in path.relative_to(out.resolve()).parts:
            raise InputError(f"{path} lies in the result's own folder subnat. Give another place.")
    # Which names the charts will have is not known yet.
    for path in request.charts.glob("*.png") if request.charts else ():
        refuse_to_replace(path)
    return request
