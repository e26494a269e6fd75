"""Peak memory as the regions grow tenfold, and what the largest result costs to hand over."""

import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import (
    FIRST_CODE,
    NATIONAL,
    SUBTFR,
    measure,
    print_table,
    write_made_up_regions,
    write_weights,
)

SIZES = (557, 5570)
SUMMARY = "import subtfr, sys; subtfr.read_projection(sys.argv[1]).summary()"


def write_squares(path, regions):
    def square(index):
        x, y = index % 75 / 10, index // 75 / 10
        ring = [[x, y], [x + 0.1, y], [x + 0.1, y + 0.1], [x, y + 0.1], [x, y]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "id": FIRST_CODE + index, "geometry": geometry}

    features = list(map(square, range(regions)))
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def costs(work, regions):
    out, table = work / "out", write_made_up_regions(work / "regions.txt", regions)
    alone = ("project", table, "--out", out, "--seed", 1)
    project = (*alone, "--national", NATIONAL / "wpp2024-annual")
    reconcile = ("--reconcile", "--weights", write_weights(work / "women.csv", regions))
    runs = {
        "`project`, from the table alone": (*SUBTFR, *alone),
        "`--method scale`": (*SUBTFR, *project, "--method", "scale"),
        "`--method persistence`": (*SUBTFR, *project, "--method", "persistence"),
        "`--method adaptive`": (*SUBTFR, *project, "--method", "adaptive"),
        "`--method adaptive --reconcile`": (*SUBTFR, *project, "--method", "adaptive", *reconcile),
        "The same, from the table alone": (*SUBTFR, *alone, "--method", "adaptive", *reconcile),
        "`project`": (*SUBTFR, *project),
    }
    found = {}
    for name, command in runs.items():
        shutil.rmtree(out, ignore_errors=True)
        found[name] = measure(*command)
    borders = write_squares(work / "map.geojson", regions)
    found["`summary()` of that result"] = measure(sys.executable, "-c", SUMMARY, out)
    found["`report --map`"] = measure(*SUBTFR, "report", out, "--map", borders)
    return found


def opening(path):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#map .area")
        seconds = time.perf_counter() - start
    print(
        f"\nThe larger report has {path.stat().st_size / 1e6:.0f} MB and opens in {seconds:.1f} s."
    )


def main(work):
    small, large = (costs(work, regions) for regions in SIZES)
    rows = [
        [name, f"{small[name].peak_mb:.0f}", f"{cost.peak_mb:.0f}"] for name, cost in large.items()
    ]
    print_table("Annual, 1,000 trajectories", ["", "MB, 557", "MB, 5,570"], rows)
    opening(work / "out" / "report.html")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
