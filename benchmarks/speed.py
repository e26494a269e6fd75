"""Whole processes beside the floor and bayesTFR. Needs bayesTFR and rpy2."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import (
    NATIONAL,
    REGIONAL,
    SUBTFR,
    measure,
    print_table,
    side_by_side,
    write_made_up_regions,
    write_weights,
)

HERE = Path(__file__).parent
# bayesTFR's time for the large job is extended in a straight line from the first two sizes.
SMALL, LARGER, FULL = 10, 100, 5570


def bayestfr(work, table, national):
    command = ("Rscript", HERE / "bayestfr_regions.R", table, national)
    return side_by_side({"": command}, work / "out", 1)[""].seconds


def compare(title, work, job, shape, peer_seconds, rounds):
    """`job` has the table, the national run and the weights."""
    table, national, weights = job
    project = (*SUBTFR, "project", table, "--national", national, "--seed", 1)
    commands = {
        "The floor": (sys.executable, HERE / "floor.py", *shape),
        "subtfr": (*project, "--out"),
        "`--engine rpy2`": (*project, "--engine", "rpy2", "--out"),
        "`--method adaptive`": (*project, "--method", "adaptive", "--out"),
    }
    if weights:
        commands["`--reconcile`"] = (*project, "--reconcile", "--weights", weights, "--out")
    costs = side_by_side(commands, work / "out", rounds)
    seconds = {name: cost.seconds for name, cost in costs.items()} | {"bayesTFR": peer_seconds}
    rows = [
        [name, f"{own:.3g}", f"{own / seconds['The floor']:.3g}", f"{peer_seconds / own:.0f}"]
        for name, own in seconds.items()
    ]
    print_table(title, ["", "Seconds", "Times the floor", "Times as fast as bayesTFR"], rows)


def main(work):
    print(f"`subtfr --help` takes {measure(*SUBTFR, '--help', repeats=5).seconds:.2f} s.")
    table, national = REGIONAL / "holdout-2010.tsv", NATIONAL / "wpp2019-to-2020"
    peer = bayestfr(work, table, national)
    compare("446 regions, five-year", work, (table, national, None), (446, 17, 1000), peer, 11)
    national = NATIONAL / "wpp2024-annual"
    small, larger = (
        bayestfr(work, write_made_up_regions(work / "part.txt", n), national)
        for n in (SMALL, LARGER)
    )
    extended = larger + (larger - small) / (LARGER - SMALL) * (FULL - LARGER)
    print(f"\nbayesTFR took {small:.1f} s for {SMALL} regions and {larger:.1f} s for {LARGER}.")
    table = write_made_up_regions(work / "regions.txt", FULL)
    job = (table, national, write_weights(work / "women.csv", FULL))
    compare("5,570 made-up regions, annual", work, job, (FULL, 78, 1000), extended, 3)
    workbook = measure(*SUBTFR, "report", work / "out", "--out", work / "result.xlsx")
    print(f"\nIts workbook takes {workbook.seconds:.0f} s and {workbook.peak_mb:.0f} MB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
