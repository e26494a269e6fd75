"""Options that several commands share, and the inputs that they describe."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

import subtfr
from subtfr.methods import METHODS

Command = TypeVar("Command", bound=Callable[..., Any])
METHOD = click.Choice(list(METHODS), case_sensitive=False)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def year(name: str, text: str, *names: str, multiple: bool = False) -> Callable[[Command], Command]:
    return click.option(name, *names, type=int, metavar="YEAR", multiple=multiple, help=text)


def flag(name: str, text: str) -> Callable[[Command], Command]:
    return click.option(name, is_flag=True, help=text)


def _repeated(name: str, metavar: str, text: str, *names: str) -> Callable[[Command], Command]:
    return click.option(name, *names, multiple=True, metavar=metavar, help=f"{text} Repeatable.")


table = _together(
    click.argument("table"),
    _repeated(
        "--country",
        "C",
        "A country to keep, or that of a table without any: code, name or ISO code.",
        "countries",
    ),
    _repeated("--region-column", "HEADER", "A column that names the regions."),
    click.option("--year-column", metavar="HEADER", help="The column of periods in a long table."),
    click.option(
        "--value-column", metavar="HEADER", help="The column, or the measure, that is TFR."
    ),
    click.option(
        "--age-column", metavar="HEADER", help="The column of ages, over which rates are summed."
    ),
    click.option("--births-column", metavar="HEADER", help="The column of births by age."),
    click.option("--women-column", metavar="HEADER", help="The column of women by age."),
    click.option(
        "--missing-ages", type=click.Choice(["zero"]), help="Count an age without a value as zero."
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice([".", ","]),
        help="The decimal mark, where 1.234 could be read in two ways.",
    ),
    click.option(
        "--per", type=float, metavar="N", help="How many women the values are for, such as 1000."
    ),
    click.option("--year", metavar="YEAR", help="The year of a table that has only one."),
    click.option(
        "--header-row", type=int, metavar="N", help="The header's row, or 0 if there is none."
    ),
    _repeated("--where", "COLUMN=VALUE", "Keep only such rows; VALUE may end in *."),
    _repeated("--exclude", "REGION", "Leave out a region, by name or code; it may end in *."),
    click.option(
        "--national-row", metavar="REGION", help="The row that is the whole, by name or code."
    ),
    _repeated("--sheet", "NAME", "A sheet, or an object in an .RData file; it may end in *."),
    click.option(
        "--encoding", metavar="NAME", help="The code page of a text file, such as cp1250."
    ),
    click.option("--annual/--five-year", default=None, help="The step; by default the table's."),
)
engine = click.option(
    "--engine",
    type=click.Choice(["auto", "rpy2", "rdata"]),
    default="auto",
    help="What reads R's files: R itself through rpy2, or by default rdata, which needs no R.",
)
subdir = click.option(
    "--subdir", default="predictions", metavar="NAME", help="The simulation's prediction folder."
)


def national(*, required: bool = False) -> Callable[[Command], Command]:
    text = "A simulation of bayesTFR's or ours, a table of national figures, or a regional result."
    text += "" if required else " Without it, the nation is fitted to the table."
    option = click.option("--national", required=required, metavar="SIM", help=text)
    return _together(option, subdir, engine)


match = click.option(
    "--match", metavar="FILE", help="A published national median, and any bounds, to meet."
)
world = click.option(
    "--world",
    metavar="SIM|YEAR",
    help="The world that the nation is fitted under: a run, or the year of a built-in one (2023).",
)
through = year("--through", "The last year of the table to use.")
parent = click.option(
    "--parent", metavar="REGION", help="The region that the table lies in, under a regional result."
)
seed = click.option("--seed", type=int, metavar="S", help="By default one is drawn and shown.")
min_tfr = click.option(
    "--min-tfr", type=float, default=0.5, metavar="X", help="The lower bound (0.5)."
)
weights = click.option(
    "--weights", metavar="TABLE", help="Women aged 15 to 49, or population, by region."
)
threads = click.option(
    "--threads", type=int, metavar="N", help="By default one for each core, up to 8."
)
mu = click.option("--mu", type=float, metavar="X", help="Scale-AR(1)'s long-run ratio (1).")
ar1 = _together(
    click.option("--phi", type=float, metavar="X", help="Scale-AR(1)'s autocorrelation per step."),
    click.option(
        "--sigma", type=float, metavar="X", help="Scale-AR(1)'s sd per step, before the cap."
    ),
    min_tfr,
)
simulation = _together(
    seed,
    click.option(
        "--trajectories", type=int, metavar="N", help="By default as the national run, or 1,000."
    ),
    ar1,
    flag("--estimate", "Estimate phi and sigma from the table."),
    weights,
    flag("--reconcile", "Make the regions' weighted mean equal the national value."),
    parent,
    threads,
)


def axis(default: str | None = None) -> Callable[[Command], Command]:
    text = "Whose TFR the loess curves of a five-year estimate run along (regional)."
    return click.option(
        "--axis", type=click.Choice(["regional", "national"]), default=default, help=text
    )


def take_table(options: dict[str, Any]) -> Any:
    """Removes the table's options, and gives the table that they describe."""
    from subtfr.tables.options import (
        TableOptions,  # These need NumPy.
        UnreadTable,
    )

    table_options = {name: options.pop(name) for name in TableOptions.__dataclass_fields__}
    return UnreadTable(options.pop("table"), TableOptions(**table_options))


def take_inputs(options: dict[str, Any]) -> tuple[Any, Any]:
    """Likewise with the national run's options."""
    source, subdir, engine = (options.pop(name) for name in ("national", "subdir", "engine"))
    variant = options.pop("variant", None) if source else None
    run = source and subtfr.read_national(source, subdir=subdir, engine=engine, variant=variant)
    return take_table(options), run
