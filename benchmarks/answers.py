"""The time and memory of sums and ranks from a stored result, beside the run that made it.

python -m benchmarks.answers
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.age_speed import split_in_two, write_made_up_births
from benchmarks.common import NATIONAL, SUBTFR, measure, print_table

QUESTIONS = ("births_between(2026, 2030)", "ranks(2030)", "ranks(2030, 'births')")


def main(work, regions):
    births, population = split_in_two(write_made_up_births(work / "births.csv", regions))
    women = ("--population", population, "--project-women")
    nation = ("--national", NATIONAL / "wpp2024-annual", "--seed", 1)
    run = measure(*SUBTFR, "project", births, *women, *nation, "--out", work / "out")
    costs = {"The run": run}
    for question in QUESTIONS:
        code = f"import subtfr, sys; subtfr.read_projection(sys.argv[1])[840].{question}"
        costs[f"`{question}`"] = measure(sys.executable, "-c", code, work / "out")
    rows = [
        [name, f"{cost.seconds:.0f}", f"{cost.seconds / run.seconds:.2f}", f"{cost.peak_mb:.0f}"]
        for name, cost in costs.items()
    ]
    print_table(f"{regions:,} regions", ["", "Seconds", "Times the run", "Peak MB"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 5570)
