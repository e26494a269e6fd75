"""The command line. Commands import the library only when they run, so that --help is quick."""

import click

import subtfr
from subtfr.cli import evidence, results
from subtfr.cli.terminal import run


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(subtfr.__version__, prog_name="subtfr")
def commands() -> None:
    """Probabilistic projections of regional TFR, from a table or under a bayesTFR simulation.

    \b
    Examples:
      subtfr demo
      subtfr check regions.csv
      subtfr project regions.csv --out out --seed 1
      subtfr project regions.csv --national bayesTFR.output --out out --seed 1
      subtfr validate regions.csv
      subtfr run job.toml
      subtfr report out
    """


for command in (
    results.demo,
    results.check,
    results.project,
    results.run,
    results.national,
    results.report,
    results.phrases,
    evidence.compare,
    evidence.validate,
    evidence.estimate,
    evidence.crosscheck,
):
    commands.add_command(command)


def main() -> None:
    run(commands)
