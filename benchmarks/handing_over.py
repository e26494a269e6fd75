"""The workbook and --reconcile for 5,570 regions, beside 02a2b7a, with a check of the numbers.

python -m benchmarks.handing_over
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from benchmarks.common import (
    NATIONAL,
    SUBTFR,
    measure,
    print_table,
    released,
    side_by_side,
    write_made_up_regions,
)
from benchmarks.memory import write_weights

REGIONS, RELEASE = 5570, "02a2b7a"


def main(work):
    table, out = write_made_up_regions(work / "regions.txt", REGIONS), work / "out"
    project = ("project", table, "--national", NATIONAL / "wpp2024-annual", "--seed", 1)
    reconcile = ("--reconcile", "--weights", write_weights(work / "women.csv", REGIONS))
    rows, summaries = [], []
    for name, program in {RELEASE: released(work, RELEASE), "subtfr": SUBTFR}.items():
        commands = {
            "plain": (*program, *project, "--out"),
            "reconciled": (*program, *project, *reconcile, "--out"),
        }
        plain, reconciled = side_by_side(commands, out, 3).values()
        summaries.append((out / "subnat" / "summary.csv").rename(work / f"{name}.csv"))
        workbook = measure(*program, "report", out, "--out", work / f"{name}.xlsx")
        rows.append([
            name, f"{plain.seconds:.0f}", f"{reconciled.seconds:.0f}",
            f"{reconciled.seconds / plain.seconds:.2f}", f"{reconciled.peak_mb:.0f}",
            f"{workbook.seconds:.0f}", f"{workbook.peak_mb:.0f}",
        ])  # fmt: skip
    header = ["", "Seconds", "With --reconcile", "Ratio", "MB", "The workbook", "MB"]
    print_table(f"{REGIONS} annual regions", header, rows)
    old, new = (pd.read_csv(path).select_dtypes(float) for path in summaries)
    print(f"\nThe reconciled summaries differ by at most {np.abs(old - new).max(axis=None):.1g}.")
    books = [CalamineWorkbook.from_path(work / f"{name}.xlsx") for name in (RELEASE, "subtfr")]
    old, new = (
        pd.DataFrame(own.get_sheet_by_name("Upper 95").to_python()).iloc[:, 2:].astype(float)
        for own in books
    )
    print(
        f"The workbooks' upper 95% bounds differ by at most {np.abs(old - new).max(axis=None):.1g}."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
