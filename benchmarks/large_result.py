"""The adaptive method's time in memory beside Scale-AR(1)'s, and a large report in a browser."""

import shutil
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

import subtfr
from benchmarks.common import NATIONAL, REGIONAL, print_table, write_made_up_regions


def method_times(name, table, national):
    regional = subtfr.read_regional(table)
    runs = (
        partial(subtfr.project, regional, national, method=m) for m in ("scale-ar1", "adaptive")
    )
    plain, adaptive = (min(timeit.repeat(run, number=1, repeat=3)) for run in runs)
    return [name, f"{plain:.2f}", f"{adaptive:.2f}", f"{adaptive / plain:.1f}"]


def report(table, national, path):
    subtfr.project(table, national, seed=1).report(path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("tbody tr")
        seconds = time.perf_counter() - start
    print(f"\nA report of 3,000 regions has {path.stat().st_size / 1e6:.0f} MB", end=" ")
    print(f"and opens in {seconds:.1f} s.")


def main(work):
    annual = subtfr.read_national(NATIONAL / "wpp2024-annual")
    five_year = subtfr.read_national(NATIONAL / "wpp2019-to-2020")
    table = write_made_up_regions(work / "regions.txt", 3000)
    rows = [
        method_times("484 regions, five-year", REGIONAL / "panel-5yr.tsv", five_year),
        method_times("40 regions, annual", REGIONAL / "washington-counties.txt", annual),
        method_times("3,000 made-up regions, annual", table, annual),
    ]
    print_table("Seconds in `project`", ["", "scale-ar1", "adaptive", "Ratio"], rows)
    report(table, annual, work / "report.html")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
