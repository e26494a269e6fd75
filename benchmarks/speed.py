"""Whole processes beside the floor, the first release and bayesTFR. Needs bayesTFR and rpy2."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import (
    NATIONAL,
    REGIONAL,
    RELEASE,
    SUBTFR,
    measure,
    print_table,
    released,
    side_by_side,
    write_made_up_regions,
)

HERE = Path(__file__).parent
# bayesTFR's time for the large job is extended in a straight line from the first two sizes.
SMALL, LARGER, FULL = 10, 100, 5570


def bayestfr(work, table, national):
    command = ("Rscript", HERE / "bayestfr_regions.R", table, national)
    return side_by_side({"": command}, work / "out", 1)[""].seconds


def compare(title, work, table, national, shape, peer_seconds, rounds):
    project = ("project", table, "--national", national, "--seed", 1)
    commands = {
        RELEASE: (*released(work), *project, "--out"),
        "subtfr": (*SUBTFR, *project, "--out"),
        "subtfr, `--engine rpy2`": (*SUBTFR, *project, "--engine", "rpy2", "--out"),
        "subtfr, `adaptive`": (*SUBTFR, *project, "--method", "adaptive", "--out"),
        "The floor": (sys.executable, HERE / "floor.py", *shape),
    }
    costs = side_by_side(commands, work / "out", rounds)
    floor, before = costs["The floor"].seconds, costs[RELEASE].seconds
    rows = [["bayesTFR", f"{peer_seconds:.0f}", f"{peer_seconds / floor:.0f}", "", ""]]
    rows += [
        [name, f"{seconds:.2f}", f"{seconds / floor:.2f}", f"{before / seconds:.2f}", f"{peak:.0f}"]
        for name, (seconds, _, peak) in costs.items()
    ]
    header = ["", "Seconds", "Times the floor", f"Times faster than {RELEASE}", "Peak MB"]
    print_table(title, header, rows)


def main(work):
    print(f"`subtfr --help` takes {measure(*SUBTFR, '--help', repeats=5).seconds:.2f} s.")
    table, national = REGIONAL / "holdout-2010.tsv", NATIONAL / "wpp2019-to-2020"
    peer = bayestfr(work, table, national)
    compare("446 regions, five-year", work, table, national, (446, 17, 1000), peer, 11)
    national = NATIONAL / "wpp2024-annual"
    small, larger = (
        bayestfr(work, write_made_up_regions(work / "part.txt", n), national)
        for n in (SMALL, LARGER)
    )
    extended = larger + (larger - small) / (LARGER - SMALL) * (FULL - LARGER)
    print(f"\nbayesTFR took {small:.1f} s for {SMALL} regions and {larger:.1f} s for {LARGER}.")
    table = write_made_up_regions(work / "regions.txt", FULL)
    compare("5,570 made-up regions, annual", work, table, national, (FULL, 78, 1000), extended, 3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
