"""`run`: reads, projects and writes the reports, as a job file says."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from subtfr.api.by_country import Projections
from subtfr.api.types import FilePath
from subtfr.base.errors import InputError
from subtfr.base.guard import check_outputs, paths_among, paths_read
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
from subtfr.reporting.own_files import report_file
from subtfr.reporting.publishing import publish
from subtfr.reporting.request import Subject, check_destinations, checked_request
from subtfr.storage.variants import folder_name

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
        arguments = dict(job.arguments)
        if overwrite:
            arguments["overwrite"] = True
        options = ProjectOptions.from_arguments(PROJECT.checked(arguments))
        options.check_together()
        sources = [path, job.table]
        if job.report is not None:
            inputs_read = [*paths_among(sources), *paths_read(PROJECT, vars(options))]
            with speaking(_FOR_THE_REPORT):
                report, files = _checked_report(job.report, options, inputs_read)
            sources += [report.map, report.groups, report.language]

        requests = []

        def check_report(plans: Sequence[Plan]) -> None:
            """Check the report against the regions and years, before they are simulated."""
            if job.report is not None:
                subjects = [_subject_of(plan) for plan in plans]
                with speaking(_FOR_THE_REPORT):
                    requests.append(checked_request(report, files, subjects))

        inputs = read_inputs(job.table, options, takes_variants=True)
        results = run_projection(inputs, options, sources=sources, check_plans=check_report)
        with speaking(_FOR_THE_REPORT):
            for request in requests:
                publish(results.loaded(), request)
    reports = [path for request in requests for path in (*request.files, request.charts) if path]
    return Projections(results), Path(options.out), reports


def _subject_of(plan: Plan) -> Subject:
    data = plan.data
    present = int(data.years[data.present])
    return Subject(data, plan.ages, plan.women, present, has_weights=data.weights is not None)


def _checked_report(
    section: dict[str, Any], options: ProjectOptions, inputs: Sequence[Path]
) -> tuple[ReportOptions, list[Path]]:
    """Return the report's options and its files, if they can be written beside the result."""
    arguments = REPORT_SECTION.checked(section)
    out = as_path(options.out)
    report = ReportOptions.from_arguments(arguments)
    files = paths_among(arguments["files"] or [])
    if not arguments["files"] and not report.charts:
        files = [out / "report.html"]
    charts = paths_among([report.charts])
    for target in (*files, *charts):
        path = target.resolve()
        if out.resolve() in path.parents and "subnat" in path.relative_to(out.resolve()).parts:
            raise InputError(f"{path} lies in the result's own folder subnat. Give another place.")
    variants = options.variant or ()
    result_folders = [out / folder_name(name) for name in variants] if len(variants) > 1 else [out]
    check_destinations(report, files, inputs, result_folders)
    # Which names the charts will have is not known yet.
    pictures = [path for folder in charts for path in folder.glob("*.png")]
    check_outputs([report_file(path) for path in pictures])
    return report, files
