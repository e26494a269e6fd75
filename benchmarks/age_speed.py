"""The time and memory of --by-age, beside a floor that only draws and sorts that many values.

python -m benchmarks.age_speed
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import NATIONAL, SUBTFR, print_table, side_by_side

AGES, YEARS, PERIODS, TRAJECTORIES = np.arange(15, 50, 5), np.arange(1990, 2024), 78, 1000


def write_made_up_births(path, regions):
    """Made-up births and women by age, under the code of the USA."""
    rng, shape = np.random.default_rng(0), (regions, len(YEARS), len(AGES))
    mean_age = rng.normal(27.5, 1, (regions, 1, 1)) + 0.08 * (YEARS - 1990)[:, None]
    shares = np.exp(-0.5 * ((AGES + 2.5 - mean_age) / 5.6) ** 2)
    tfr = np.linspace(2.05, 1.65, len(YEARS))[:, None] * rng.lognormal(0, 0.13, (regions, 1, 1))
    women = np.broadcast_to(rng.lognormal(8, 0.8, (regions, 1, 1)).astype(int) + 500, shape)
    births = rng.poisson(women * tfr * shares / shares.sum(axis=2, keepdims=True) / 5)
    region, year, age = np.indices(shape).reshape(3, -1)
    columns = {
        "country_code": 840,
        "reg_code": 10_001 + region,
        "year": YEARS[year],
        "age": AGES[age],
    }
    pd.DataFrame(columns | {"births": births.ravel(), "women": women.ravel()}).to_csv(
        path, index=False
    )
    return path


def split_in_two(table):
    """Return a file of the births, and one of both sexes by age with a column for each year."""
    counts = pd.read_csv(table)
    births, population = table.with_name("only-births.csv"), table.with_name("population.csv")
    counts.drop(columns="women").to_csv(births, index=False)
    women = counts.pivot(index=["reg_code", "age"], columns="year", values="women")
    girls = (women.xs(15, level="age").assign(age=age) for age in (0, 5, 10))
    women = pd.concat([*(x.set_index("age", append=True) for x in girls), women]).sort_index()
    pd.concat({"female": women, "male": women + 9}, names=["sex"]).to_csv(population)
    return births, population


def main(work):
    rows = []
    for regions in map(int, sys.argv[1:] or (557, 5570)):
        table = write_made_up_births(work / "births.csv", regions)
        births, population = split_in_two(table)
        nation = ("--national", NATIONAL / "wpp2024-annual", "--seed", 1)
        project = (*SUBTFR, "project", table, *nation)
        two_files = (*SUBTFR, "project", births, "--population", population, *nation)
        size = (regions, PERIODS * len(AGES), TRAJECTORIES)
        commands = {
            "floor": (sys.executable, "-m", "benchmarks.floor", *size, "--no-files"),
            "without ages": (*project, "--out"),
            "--by-age": (*project, "--by-age", "--out"),
            "from two files": (*two_files, "--by-age", "--out"),
            "with projected women, reconciled": (
                *two_files,
                "--project-women",
                "--reconcile",
                "--out",
            ),
        }
        costs = side_by_side(commands, work / "out", 3 if regions < 1000 else 1)
        for name, cost in costs.items():
            ratio = cost.seconds / costs["floor"].seconds
            rows.append(
                [regions, name, f"{cost.seconds:.1f}", f"{ratio:.2f}", f"{cost.peak_mb:.0f}"]
            )
    print_table(
        "Annual, seven age groups", ["Regions", "", "Seconds", "Over the floor", "MB"], rows
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
