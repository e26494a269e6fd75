"""`subtfr check` of 20,000 made-up regions, beside the release that had the earlier reader."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common import SUBTFR, measure, print_table, released, write_made_up_regions

EARLIER, REGIONS, ROUNDS = "02a2b7a", 20_000, 5


def tables(work):
    wide = write_made_up_regions(work / "wide.txt", REGIONS)
    labels = ["country_code", "reg_code", "name"]
    long = pd.read_csv(wide, sep="\t").melt(labels, var_name="year", value_name="tfr")
    long.sort_values(["reg_code", "year"]).to_csv(work / "long.csv", index=False)
    return {"A column for each year": wide, "A row for each region and year": work / "long.csv"}


def main(work):
    rows = []
    for shape, table in tables(work).items():
        commands = (SUBTFR, released(work, EARLIER))
        # In turn, so that a slow minute hits both alike.
        rounds = [[measure(*own, "check", table) for own in commands] for _ in range(ROUNDS)]
        now, before = (sorted(costs)[ROUNDS // 2] for costs in zip(*rounds, strict=True))
        seconds = (now.seconds, before.seconds, before.seconds / now.seconds)
        rows.append(
            [shape, *(f"{x:.1f}" for x in seconds), f"{now.peak_mb:.0f}", f"{before.peak_mb:.0f}"]
        )
    header = ["34 years", "Seconds", f"In {EARLIER}", "Times faster", "Peak MB", f"In {EARLIER}"]
    print_table(f"`check` of {REGIONS:,} regions", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
