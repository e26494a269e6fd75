"""Whole processes beside bayesTFR, files written. Needs R with bayesTFR, and rpy2."""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.common import (
    NATIONAL,
    REGIONAL,
    SUBTFR,
    measure,
    print_table,
    write_made_up_regions,
)

HERE = Path(__file__).parent
# bayesTFR's time for 3,000 regions is extended in a straight line from these two sizes.
SMALL, LARGER, FULL = 10, 100, 3000


def fresh(work, *command, repeats=3):
    """The median of runs that each start without an earlier result to replace."""
    costs = []
    for _ in range(repeats):
        costs.append(measure(*command, work / "out"))
        shutil.rmtree(work / "out")
    return sorted(costs)[repeats // 2]


def bayestfr(work, table, national):
    return fresh(work, "Rscript", HERE / "bayestfr_regions.R", table, national, repeats=1).seconds


def compare(title, work, table, national, shape, peer_seconds):
    project = (*SUBTFR, "project", table, "--national", national, "--seed", 1)
    costs = {
        "subtfr, rpy2": fresh(work, *project, "--engine", "rpy2", "--out"),
        "subtfr, rdata": fresh(work, *project, "--engine", "rdata", "--out"),
        "subtfr, rpy2, `adaptive`": fresh(work, *project, "--method", "adaptive", "--out"),
        "The floor": fresh(work, sys.executable, HERE / "floor.py", *shape),
    }
    rows = [["bayesTFR", f"{peer_seconds:.0f}", 1, "", ""]]
    for name, (seconds, cpu, peak) in costs.items():
        rows.append(
            [
                name,
                f"{seconds:.2f}",
                f"{peer_seconds / seconds:.0f}",
                f"{cpu / seconds:.1f}",
                f"{peak:.0f}",
            ]
        )
    print_table(title, ["", "Seconds", "Times faster", "Cores used", "Peak MB"], rows)


def opening():
    code = "import subtfr, sys; subtfr.read_national(sys.argv[1], engine=sys.argv[2]).countries"
    run = NATIONAL / "wpp2024-annual"
    rows = [
        [
            f"Open `wpp2024-annual`, {engine}",
            f"{measure(sys.executable, '-c', code, run, engine, repeats=5).seconds:.2f}",
        ]
        for engine in ("rpy2", "rdata")
    ]
    rows.append(["`subtfr --help`", f"{measure(*SUBTFR, '--help', repeats=5).seconds:.2f}"])
    print_table("Starting up", ["Whole process", "Seconds"], rows)


def main(work):
    opening()
    table, national = REGIONAL / "holdout-2010.tsv", NATIONAL / "wpp2019-to-2020"
    compare(
        "446 regions, five-year",
        work,
        table,
        national,
        (446, 17, 1000),
        bayestfr(work, table, national),
    )
    national = NATIONAL / "wpp2024-annual"
    small, larger = (
        bayestfr(work, write_made_up_regions(work / "part.txt", n), national)
        for n in (SMALL, LARGER)
    )
    extended = larger + (larger - small) / (LARGER - SMALL) * (FULL - LARGER)
    print(f"\nbayesTFR took {small:.1f} s for {SMALL} regions and {larger:.1f} s for {LARGER}.")
    table = write_made_up_regions(work / "regions.txt", FULL)
    compare("3,000 made-up regions, annual", work, table, national, (FULL, 78, 1000), extended)
    print(f"\nThe trajectories alone are {FULL * 78 * 1000 * 8 / 1e6:.0f} MB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
