"""The time and memory of the PDF and the Word file, beside the workbook of the same result.

python -m benchmarks.documents
"""

import tempfile
from pathlib import Path

from benchmarks.age_speed import split_in_two, write_made_up_births
from benchmarks.common import DATA, NATIONAL, SUBTFR, measure, print_table


def results(work):
    """Yield the name and the folder of each result."""
    bavaria = ("project", DATA / "by-age" / "bavaria.csv", "--by-age", "--seed", 1)
    measure(*SUBTFR, *bavaria, "--out", work / "bavaria")
    yield "Bavaria by age, 96 districts", work / "bavaria"
    for regions in (250, 500, 1000):
        births, population = split_in_two(write_made_up_births(work / "births.csv", regions))
        women = ("--population", population, "--project-women")
        nation = ("--national", NATIONAL / "wpp2024-annual", "--seed", 1)
        measure(*SUBTFR, "project", births, *women, *nation, "--out", work / str(regions))
        yield f"{regions:,} made-up regions with births", work / str(regions)


def main(work):
    rows = []
    for name, folder in results(work):
        pdf, word, workbook = (
            measure(*SUBTFR, "report", folder, "--out", work / f"report.{kind}")
            for kind in ("pdf", "docx", "xlsx")
        )
        row = [name]
        for cost in (pdf, word):
            row += [
                f"{cost.seconds:.1f}",
                f"{cost.seconds / workbook.seconds:.1f}",
                f"{cost.peak_mb:.0f}",
            ]
        rows.append(row)
    columns = ["seconds", "times the workbook", "peak MB"]
    print_table(
        "Documents", ["", *(f"{kind}, {x}" for kind in ("PDF", "Word") for x in columns)], rows
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
