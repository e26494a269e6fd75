"""The commands that say how far to trust a projection."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import subtfr
from subtfr.cli import options


def _csv(name: str, text: str) -> Callable[[options.Command], options.Command]:
    return click.option(name, metavar="FILE", type=click.Path(dir_okay=False), help=text)


def _save(frame: Any, path: str | None) -> None:
    from subtfr.base.atomic import writing
    from subtfr.storage.csv_files import frame_as_csv

    if path:
        with writing(Path(path).expanduser()) as file:
            file.write(frame_as_csv(frame).encode(errors="replace"))


@click.command()
@options.national()
@click.option(
    "--method", "methods", type=options.METHOD, multiple=True, help="Repeatable; by default all."
)
@options.year("--through", "The last year to score.")
@click.option("--horizon", type=int, metavar="YEARS", help="The most years ahead to score.")
@options.world
@options.flag("--given-national", "Take the observed national path as known.")
@options.year(
    "--cut", "The last year that the forecast may see. Repeatable.", "cuts", multiple=True
)
@click.option(
    "--rerun", metavar="DIR", help="Have bayesTFR fit the national model up to --cut, here."
)
@click.option("--iterations", default=3000, metavar="N", help="Of each chain of --rerun (3000).")
@click.option(
    "--correlation",
    multiple=True,
    metavar="1..11|none|all",
    help="The BHM's estimator (8). Repeatable.",
)
@click.option(
    "--by", type=click.Choice(["horizon", "country", "cut"]), help="Also show scores by this."
)
@_csv("--csv", "Save the table of scores.")
@_csv("--forecasts", "Save every single forecast with its scores.")
@_csv("--differences", "Save all differences between methods, with standard errors.")
@options.simulation
@options.table
def validate(by: str | None, csv: str, forecasts: str, differences: str, **arguments: Any) -> None:
    """Score the methods on values held out from the forecast.

    \b
    Examples:
      subtfr validate regions.csv
      subtfr validate regions.csv --national run-to-1995 --through 2010
      subtfr validate regions.csv --national bayesTFR.output --given-national \\
          --cut 2005 --cut 2010 --by horizon --csv scores.csv
    """
    from subtfr.evidence.validation.text import full_text

    result = subtfr.validate(*options.take_inputs(arguments), **arguments)
    click.echo(full_text(result, by))
    _save(result.table(), csv)
    _save(result.forecasts, forecasts)
    _save(result.differences(), differences)


@click.command()
@options.national()
@options.year("--through", "The last year to use.")
@options.axis(default="regional")
@click.option("--bootstrap", default=200, metavar="N", help="Resamples for the intervals (200).")
@_csv("--curves", "Save the points and the two loess curves.")
@options.seed
@options.parent
@options.table
def estimate(curves: str, **arguments: Any) -> None:
    """Estimate Scale-AR(1)'s phi and sigma from a table.

    \b
    Example:
      subtfr estimate regions.csv --national bayesTFR.output --through 2010
    """
    result = subtfr.estimate_ar1(*options.take_inputs(arguments), **arguments)
    click.echo(result)
    _save(result.points, curves)


@click.command()
@options.national(required=True)
@click.option("--result", metavar="DIR", help="bayesTFR's result. Without it, bayesTFR makes one.")
@options.ar1
@options.mu
@options.seed
@options.table
def crosscheck(**arguments: Any) -> int:
    """Compare a result of bayesTFR's with ours. Exits 1 if they disagree.

    \b
    Example:
      subtfr crosscheck regions.txt --national bayesTFR.output --result bayesTFR.output
    """
    result = subtfr.crosscheck(*options.take_inputs(arguments), **arguments)
    click.echo(result)
    return 0 if result.agrees else 1
