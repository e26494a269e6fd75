"""The commands that read a table, project it and show the result."""

import sys
from pathlib import Path
from typing import Any

import click

import subtfr
from subtfr.api.options import FIT_NATIONAL, READ_PROJECTION, READ_REGIONAL, REPORT
from subtfr.base.guard import paths_among, paths_read
from subtfr.base.notes import Note
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Interface, Option
from subtfr.base.paths import as_path
from subtfr.cli.building import command
from subtfr.cli.terminal import say
from subtfr.pipeline.options import PROJECT
from subtfr.reporting.options import ReportOptions
from subtfr.storage.options import WriteOptions

_DEMO_FOLDER = "subtfr-demo"
_DEMO_OUT = Option(kinds.output_path("DIR"), "The folder to write.", _DEMO_FOLDER, "out")
_EXPLAIN = Option(
    kinds.SWITCH, "Print only how it was read, with what became of every cell.", False, "explain"
)


@command(Interface({"Options": [_DEMO_OUT]}))
def demo(out: str = _DEMO_FOLDER) -> None:
    """Project a small made-up country: a table, a picture, a report and a job file.

    \b
    Example:
      subtfr demo --out my-demo
    """
    from subtfr.example.demo import run_demo

    click.echo(run_demo(Path(out)))


@command(
    Interface({**READ_REGIONAL.groups, "Common": [_EXPLAIN, *READ_REGIONAL.groups["Common"]]}),
    "TABLE",
)
def check(table: str, explain: bool = False, **options: Any) -> None:
    """Print a table as it was read, as tidy CSV. A diagnosis follows on standard error.

    \b
    Examples:
      subtfr check regions.csv
      subtfr check regions.csv --explain
      subtfr check eurostat.xlsx --sheet Data --where 'geo=SE*' --country Sweden
    """
    from subtfr.base.public_object import data_of
    from subtfr.storage.tidy import write_tidy
    from subtfr.tables.meaning.diagnosis import diagnosis

    regional = subtfr.read_regional(table, **options)
    if explain:
        click.echo(regional.explain())
        return
    write_tidy(sys.stdout, data_of(regional))
    sys.stdout.flush()  # so that the diagnosis comes last in a terminal
    for topic, text in diagnosis(data_of(regional)).items():
        say(topic, Note(text).text)


@command(PROJECT, "TABLE", required="out")
def project(table: str, **options: Any) -> None:
    """Project the regions, and write a result that bayesTFR and bayesPop read.

    \b
    Examples:
      subtfr project regions.csv --out out --seed 1
      subtfr project regions.csv --national bayesTFR.output --out out --seed 1
      subtfr project regions.csv --national variants.csv --variant low --variant high --out out
    """
    out = Path(options["out"])
    _tell_what_was_written(subtfr.project(table, **options), out, [])
    if out.suffix.lower() in (".xlsx", ".pdf", ".docx", ".html"):
        say("warning", f"{out} is a folder. For a file: subtfr report {out} --out FILE{out.suffix}")


@command(Interface({"Options": WriteOptions.declared("overwrite")}), "JOB")
def run(job: str, overwrite: bool = False) -> None:
    """Read, project and write the reports, as a job file says.

    JOB is a TOML file. `subtfr demo` leaves a commented one, and every result holds its own.

    \b
    Example:
      subtfr run job.toml
    """
    from subtfr.jobs.running import run_job

    _tell_what_was_written(*run_job(job, overwrite))


def _tell_what_was_written(result: "subtfr.Projections", out: Path, reports: list[Path]) -> None:
    """Print the result and where it is, and warn if an earlier result's report is still there."""
    from subtfr.results.result_set import ONLY_VARIANT
    from subtfr.storage.csv_files import is_summary
    from subtfr.storage.variants import folder_name

    click.echo(result)
    for variant in result.variants or [ONLY_VARIANT]:
        subnat = out / folder_name(variant) / "subnat"
        if is_summary(subnat / "summary.csv"):
            click.echo(f"Written to {subnat}, with summary.csv.")
        else:  # A user's file of that name was kept, with a warning.
            click.echo(f"Written to {subnat}.")
    for path in reports:
        click.echo(path)
    page = out / "report.html"
    if page.exists() and page not in reports:
        say("warning", f"{page} is of an earlier result. Renew it: subtfr report {out}")


@command(FIT_NATIONAL, "TABLE", required="out")
def national(table: str, **options: Any) -> None:
    """Fit the national model, and write a projection that --national and bayesTFR take.

    \b
    Examples:
      subtfr national regions.csv --out nation --seed 1
      subtfr national countries.tsv --fit-world --through 2010 --out world
    """
    click.echo(subtfr.fit_national(table, **options))
    click.echo(f"Written to {options['out']}, with summary.csv.")


@command(Interface({**REPORT.groups, **READ_PROJECTION.groups}), "DIR")
def report(folder: str, **options: Any) -> None:
    """Write a report, a workbook or charts of a result, ours or bayesTFR's.

    Without --out and --charts, it writes DIR/report.html.

    \b
    Examples:
      subtfr report out --map regions.geojson
      subtfr report out --out regions.xlsx --groups areas.csv
      subtfr report out --out lakeland.pdf --region Lakeland --sum-years 2026-2030
      subtfr report out --out regiones.docx --language es
      subtfr report out --out regions.pdf --charts charts --same-axis
    """
    from subtfr.reporting.request import check_destinations

    reading_options = {
        name: options.pop(name) for name in READ_PROJECTION.options if name in options
    }
    if "charts" not in options:
        options.setdefault("path", str(Path(folder) / "report.html"))
    files = paths_among([options.get("path")])
    check_destinations(
        ReportOptions.from_arguments(options), files, paths_read(READ_PROJECTION, reading_options)
    )
    subtfr.read_projection(folder, **reading_options).report(**options)
    click.echo("\n".join(options[name] for name in ("path", "charts") if name in options))


_PHRASES_OUT = Option(kinds.output_path("FILE"), "The .po file to write.", name="out")


@command(Interface({"Options": [_PHRASES_OUT]}), "LANGUAGE", required="out")
def phrases(language: str, out: str) -> None:
    """Write the phrases of the reports, for you to translate or to correct.

    LANGUAGE is a code such as fi or pt-BR. Give the finished file to --language.

    \b
    Example:
      subtfr phrases fi --out fi.po
    """
    from subtfr.reporting.language.template import write_template

    write_template(language, as_path(out))
    click.echo(out)
