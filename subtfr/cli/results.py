"""The commands that read a table, project it and show the result."""

import sys
from pathlib import Path
from typing import Any

import click

import subtfr
from subtfr.cli import options
from subtfr.cli.terminal import say


@click.command()
@click.option("--out", default="subtfr-demo", metavar="DIR", help="Where it goes (subtfr-demo).")
def demo(out: str) -> None:
    """Project a small made-up country: a table, a picture and a report.

    \b
    Example:
      subtfr demo --out my-demo
    """
    from subtfr.example.demo import run_demo

    click.echo(run_demo(Path(out)))


@click.command()
@options.flag("--explain", "Print only how it was read, with what became of every cell.")
@options.through
@options.table
def check(table: str, countries: tuple[str, ...], explain: bool, **table_options: Any) -> None:
    """Print a table as it was read, as tidy CSV. A diagnosis follows on standard error.

    \b
    Examples:
      subtfr check regions.csv
      subtfr check regions.csv --explain
      subtfr check eurostat.xlsx --sheet Data --where 'geo=SE*' --country Sweden
    """
    from subtfr.api.public_object import data_of
    from subtfr.storage.csv_files import write_tidy
    from subtfr.tables.meaning.diagnosis import diagnosis

    regional = subtfr.read_regional(table, country=countries, **table_options)
    if explain:
        click.echo(regional.explain())
        return
    write_tidy(sys.stdout, data_of(regional))
    sys.stdout.flush()  # so that the diagnosis comes last in a terminal
    for topic, text in diagnosis(data_of(regional)).items():
        say(topic, text)


@click.command()
@options.national()
@click.option("--out", required=True, metavar="DIR", help="The result goes in DIR/subnat.")
@click.option("--method", type=options.METHOD, default="scale-ar1", help="By default scale-ar1.")
@options.year(
    "--start-year", "A year of the first projected period; by default the national run's."
)
@options.year("--end-year", "By default the end of the national run, or 2100.")
@options.through
@options.world
@options.flag(
    "--update-national", "Continue the national paths from the table's own national series."
)
@options.match
@click.option(
    "--variant", metavar="NAME", help="The variant of --national to take as the known path."
)
@click.option(
    "--locations", metavar="FILE", help="bayesPop's, whose codes the regions get by name."
)
@options.simulation
@options.mu
@options.axis()
@click.option(
    "--correlation", metavar="1..11|none", help="The BHM's estimator, by number or name (8)."
)
@click.option("--chains", type=int, metavar="N", help="The BHM's chains (4).")
@click.option("--sweeps", type=int, metavar="N", help="The BHM's sweeps for each kept draw (10).")
@click.option(
    "--interval",
    "intervals",
    type=float,
    multiple=True,
    default=(80, 95),
    metavar="PERCENT",
    help="An interval for the summary (80 and 95). Repeatable.",
)
@options.flag("--trajectory-csv", "Also write the trajectories as bayesPop's CSV.")
@options.flag("--rds", "Also write the summary as an .rds file.")
@options.flag("--overwrite", "Replace an earlier result for the same country.")
@options.table
def project(**arguments: Any) -> None:
    """Project the regions, and write a result that bayesTFR and bayesPop read.

    \b
    Examples:
      subtfr project regions.csv --out out --seed 1
      subtfr project regions.csv --national bayesTFR.output --out out --seed 1
      subtfr project counties.xlsx --national bayesTFR.output --out out --country USA \\
          --method adaptive --weights women.csv --end-year 2050
    """
    kept = {name: arguments[name] for name in ("engine", "annual")}
    regional, national = options.take_inputs(arguments)
    click.echo(subtfr.project(regional, national, **kept, **arguments))
    out = Path(arguments["out"])
    click.echo(f"Written to {out / 'subnat'}, with summary.csv.")
    if (out / "report.html").exists():
        say(
            "warning",
            f"{out / 'report.html'} is of an earlier result. Renew it: subtfr report {out}",
        )
    if out.suffix.lower() in (".xlsx", ".pdf", ".html"):
        say("warning", f"{out} is a folder. For a file: subtfr report {out} --out FILE{out.suffix}")


@click.command()
@click.option("--out", required=True, metavar="SIM", help="The folder to write.")
@options.world
@options.flag("--fit-world", "Fit the world's parameters too, to a table of many countries.")
@options.through
@click.option("--end-year", default=2100, metavar="YEAR", help="The end of the projection (2100).")
@click.option("--trajectories", default=1000, metavar="N", help="How many (1,000).")
@options.match
@options.seed
@options.min_tfr
@options.weights
@click.option("--chains", type=int, metavar="N", help="How many (4).")
@click.option(
    "--iterations", type=int, metavar="N", help="Of each chain of --fit-world; by default enough."
)
@options.threads
@options.flag("--overwrite", "Replace an earlier national projection.")
@options.engine
@options.table
def national(**arguments: Any) -> None:
    """Fit the national model, and write a projection that --national and bayesTFR take.

    \b
    Examples:
      subtfr national regions.csv --out nation --seed 1
      subtfr national countries.tsv --fit-world --through 2010 --out world
    """
    annual = arguments["annual"]
    click.echo(subtfr.fit_national(options.take_table(arguments), annual=annual, **arguments))
    click.echo(f"Written to {arguments['out']}, with summary.csv.")


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--out", metavar="FILE", help="A page (.html), workbook (.xlsx) or document of charts (.pdf)."
)
@click.option("--charts", metavar="FOLDER", help="A folder that gets a PNG for each region.")
@click.option("--map", metavar="FILE.geojson", help="Borders, matched by code or name.")
@options.year(
    "--year", "A year to show, in the place of round ones. Repeatable.", "years", multiple=True
)
@options.flag("--same-axis", "Give all charts one y axis.")
@options.flag("--replacement", "Show the replacement level in the charts.")
@click.option("--national", metavar="SIM", help="The national run, to show with bayesTFR's result.")
@options.engine
def report(folder: str, out: str | None, national: str | None, engine: str, **shown: Any) -> None:
    """Write a report, a workbook or charts of a result, ours or bayesTFR's.

    Without --out and --charts, it writes DIR/report.html.

    \b
    Examples:
      subtfr report out --map regions.geojson
      subtfr report out --out regions.xlsx
      subtfr report out --out regions.pdf --charts charts --same-axis
    """
    out = out or (None if shown["charts"] else str(Path(folder) / "report.html"))
    subtfr.read_projection(folder, national=national, engine=engine).report(out, **shown)
    click.echo("\n".join(filter(None, (out, shown["charts"]))))
