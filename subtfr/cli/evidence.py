"""The commands that say how far to trust a projection."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

import subtfr
from subtfr.api.options import COMPARE
from subtfr.base.errors import InputError
from subtfr.base.guard import OutputFile, check_outputs, paths_among, paths_read
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Interface, Option
from subtfr.base.paths import as_path
from subtfr.cli.building import Decorator, command
from subtfr.evidence.options import BY, CROSSCHECK, ESTIMATE, VALIDATE
from subtfr.reporting.options import ReportOptions

_FILE = kinds.output_path("FILE")
_SCORE_FILES = {
    "csv": "Save the table of scores.",
    "forecasts": "Save every single forecast with its scores.",
    "differences": "Save all differences between methods, with standard errors.",
}
_CURVE_FILES = {"curves": "Save the points and the two loess curves."}


def _saving(interface: Interface, files: dict[str, str], *more: Option) -> Decorator:
    """Return the decorator of a command that can also save these CSV files."""
    output = [
        *more,
        *(Option(_FILE, help, name=name) for name, help in files.items()),
    ]
    groups = {"Common": interface.groups["Common"], "The output": output, **interface.groups}
    types = dict.fromkeys(files, click.Path(dir_okay=False))
    return command(Interface(groups), "TABLE", "", **types)


def _checked_tables(
    paths: Mapping[str, str | None], inputs: Sequence[Path], folders: Sequence[Path] = ()
) -> dict[str, OutputFile]:
    """Return the CSV files that were asked for, by their options, if they can all be written."""
    from subtfr.storage.saved_tables import table_file

    files = {name: table_file(path) for name, path in paths.items() if path}
    check_outputs(list(files.values()), inputs, folders)
    return files


def _save(frame: Any, file: OutputFile | None) -> None:
    """Save a table, if a file was asked for."""
    from subtfr.storage.saved_tables import save_table

    if file:
        save_table(frame, file)


@_saving(VALIDATE, _SCORE_FILES, BY)
def validate(table: str, by: str | None = None, **options: Any) -> None:
    """Score the methods on values held out from the forecast.

    \b
    Examples:
      subtfr validate regions.csv
      subtfr validate regions.csv --national run-to-1995 --through 2010
      subtfr validate regions.csv --national bayesTFR.output --given-national \\
          --cut 2005 --cut 2010 --by horizon --csv scores.csv
    """
    from subtfr.evidence.validation.text import full_text

    paths = {name: options.pop(name, None) for name in _SCORE_FILES}
    inputs = [as_path(table), *paths_read(VALIDATE, options)]
    files = _checked_tables(paths, inputs, paths_among([options.get("rerun")]))
    result = subtfr.validate(table, **options)
    click.echo(full_text(result, by))
    _save(result.table(), files.get("csv"))
    _save(result.forecasts, files.get("forecasts"))
    _save(result.differences(), files.get("differences"))


@_saving(ESTIMATE, _CURVE_FILES)
def estimate(table: str, curves: str | None = None, **options: Any) -> None:
    """Estimate Scale-AR(1)'s phi and sigma from a table.

    \b
    Example:
      subtfr estimate regions.csv --national bayesTFR.output --through 2010
    """
    files = _checked_tables({"curves": curves}, [as_path(table), *paths_read(ESTIMATE, options)])
    result = subtfr.estimate_ar1(table, **options)
    click.echo(result)
    _save(result.points, files.get("curves"))


_COMPARE = Interface({
    **COMPARE.groups,
    "The output": [
        Option(_FILE, "Save a row for each region, year and measure.", name="csv"),
        *ReportOptions.declared("path", "title", "source", "language"),
    ]
})  # fmt: skip


@command(_COMPARE, "OLD NEW", csv=click.Path(dir_okay=False))
def compare(old: str, new: str, csv: str | None = None, years: Any = None, **report: Any) -> None:
    """Say how the old projection did, and why the numbers of the new one differ.

    \b
    Examples:
      subtfr compare result-2024 result-2025
      subtfr compare result-2024 result-2025 --csv changes.csv --out changes.pdf
    """
    from subtfr.reporting.own_files import report_file
    from subtfr.reporting.request import check_destinations

    if report and "path" not in report:
        raise InputError("--title, --source and --language need --out.")
    files = _checked_tables({"csv": csv}, paths_among([old, new]))
    if report:
        check_destinations(ReportOptions(), [report["path"]])
        check_outputs([*files.values(), report_file(as_path(report["path"]))])
    comparison = subtfr.compare(old, new, years=years)
    if report:
        comparison.report(**report)
    _save(comparison.to_frame(), files.get("csv"))
    click.echo(comparison)


@command(CROSSCHECK, "TABLE", required="national")
def crosscheck(table: str, **options: Any) -> int:
    """Compare a result of bayesTFR's with ours. Exits 1 if they disagree.

    \b
    Example:
      subtfr crosscheck regions.txt --national bayesTFR.output --result bayesTFR.output
    """
    result = subtfr.crosscheck(table, **options)
    click.echo(result)
    return 0 if result.agrees else 1
