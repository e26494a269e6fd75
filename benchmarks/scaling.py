"""Time and memory as the regions grow tenfold, the largest job, and refusals past the limits."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.common import (
    NATIONAL,
    REGIONAL,
    SUBTFR,
    measure,
    print_table,
    write_made_up_regions,
)

RUN = NATIONAL / "wpp2024-annual"


def row(name, *arguments):
    cost = measure(*SUBTFR, *arguments)
    return [name, f"{cost.seconds:.1f}", f"{cost.peak_mb:.0f}"]


def refusal(name, *arguments):
    start = time.perf_counter()
    done = subprocess.run(
        [*SUBTFR, *map(str, arguments)], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2, done.stderr
    return [name, f"{time.perf_counter() - start:.1f}", ""]


def main(work):
    rows, out = [], work / "out"
    project = ("project", "--national", RUN, "--out", out, "--seed", 1)
    for regions in (2000, 20_000):
        table = write_made_up_regions(work / "regions.txt", regions)
        rows.append(row(f"`check`, {regions:,} regions", "check", table))
    for regions in (5, 557, 5570):
        table = write_made_up_regions(work / "regions.txt", regions)
        rows.append(row(f"`project`, {regions:,} regions", *project, table, "--trajectories", 2000))
        shutil.rmtree(out)
    brazil = REGIONAL / "brazil-municipalities.csv"
    rows.append(
        row("`project`, Brazil's 5,565 municipalities", *project, brazil, "--trajectories", 2000)
    )
    shutil.rmtree(out)
    rows.append(
        refusal(
            "Refusal: 5,570 regions, 100,000 trajectories",
            *project,
            table,
            "--trajectories",
            100_000,
        )
    )
    rows.append(refusal("Refusal: 200,000 regions", "check", write_made_up_regions(table, 200_000)))
    print_table("Annual, to 2100, 2,000 trajectories", ["", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
