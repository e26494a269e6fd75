"""`subtfr check` of 20,000 made-up regions, beside pandas, which only parses the file."""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common import SUBTFR, measure, print_table, write_made_up_regions

REGIONS, ROUNDS = 20_000, 5
PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1], sep=sys.argv[2])"


def tables(work):
    wide = write_made_up_regions(work / "wide.txt", REGIONS)
    labels = ["country_code", "reg_code", "name"]
    long = pd.read_csv(wide, sep="\t").melt(labels, var_name="year", value_name="tfr")
    long.sort_values(["reg_code", "year"]).to_csv(work / "long.csv", index=False)
    return {"A column for each year": wide, "A row for each region and year": work / "long.csv"}


def main(work):
    rows = []
    for shape, table in tables(work).items():
        separator = "," if table.suffix == ".csv" else "\t"
        commands = ((*SUBTFR, "check", table), (sys.executable, "-c", PANDAS, table, separator))
        # In turn, so that a slow minute hits both alike.
        rounds = [[measure(*command) for command in commands] for _ in range(ROUNDS)]
        ours, peer = (sorted(costs)[ROUNDS // 2] for costs in zip(*rounds, strict=True))
        ratio = ours.seconds / peer.seconds
        rows.append([shape, f"{ours.seconds:.1f}", f"{ratio:.1f}", f"{ours.peak_mb:.0f}"])
    header = ["34 years", "Seconds", "Times as long as pandas", "Peak MB"]
    print_table(f"`check` of {REGIONS:,} regions", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
