"""The BHM's speed, convergence on the real panels, and agreement with the authors' program."""

import tempfile
import time
import warnings
from unittest import mock

import pandas as pd

import subtfr
from benchmarks.common import (
    DATA,
    NATIONAL,
    REGIONAL,
    SUBTFR,
    measure,
    print_table,
)
from subtfr.methods.bhm import model
from subtfr.transition import chains

TABLE, RUN = REGIONAL / "holdout-long.tsv", NATIONAL / "wpp2012-to-1995"
# Measured by others, on another computer: the authors' program is in no released package.
AUTHORS_SECONDS_PER_ITERATION = 0.9e-3


def convergence(result):
    return pd.concat(projection.tables["convergence"] for projection in result.values())


def speed():
    with tempfile.TemporaryDirectory() as out:
        command = (*SUBTFR, "project", TABLE, "--national", RUN, "--method", "bhm", "--seed", 1)
        whole = measure(*command, "--out", out, "--overwrite", repeats=3)
    spent, sweeps = [], []

    def timed(series, priors, order, length, rng, run_chains=chains.run_chains):
        start = time.perf_counter()
        draws = run_chains(series, priors, order, length, rng)
        spent.append(time.perf_counter() - start)
        sweeps.append((order.size + len(order) * chains.BURN_IN_DRAWS) * length)
        return draws

    subtfr.project(TABLE, RUN, countries=36, method="bhm", seed=2)  # loads the compiled code
    with mock.patch.object(chains, "run_chains", timed):
        result = subtfr.project(TABLE, RUN, method="bhm", seed=1, threads=1)
    each = sum(spent) / sum(sweeps)
    rows = [
        ["Whole process, 158 regions, files written", f"{whole.seconds:.1f} s"],
        ["One sweep of one region, on one core", f"{each * 1e6:.1f} µs"],
        [
            "Against the authors' 0.9 ms an iteration",
            f"{AUTHORS_SECONDS_PER_ITERATION / each:.0f} times",
        ],
        [
            "Effective draws of a region's slowest parameter",
            f"{convergence(result)['ess'].sum() / sum(spent):,.0f} a second",
        ],
    ]
    print_table("Speed", ["", ""], rows)


def panels():
    rows = []
    annual = {"countries": [36, 124, 246, 484, 724, 840]}
    for table, run, options in (
        ("panel-5yr.tsv", "wpp2019-to-2020", {}),
        ("panel-annual.csv", "wpp2024-annual", annual),
        ("washington-counties.txt", "wpp2024-annual", {"exclude": 53}),
    ):
        start = time.perf_counter()
        found = convergence(
            subtfr.project(REGIONAL / table, NATIONAL / run, method="bhm", seed=1, **options)
        )
        longer = (found["sweeps"] > chains.DEFAULT_SWEEPS).sum()
        figures = [
            f"{found['rhat'].max():.3f}",
            f"{found['ess'].min():.0f}",
            f"{time.perf_counter() - start:.0f}",
        ]
        rows.append([table, len(found), found["converged"].sum(), longer, *figures])
    print_table(
        "Convergence",
        ["Table", "Regions", "Converged", "Run longer", "Highest R-hat", "Lowest ESS", "Seconds"],
        rows,
    )


def agreement():
    from tests.methods.authors_bhm import distance_from_authors, with_the_authors_upper_levels

    rows = [["As specified", *distance_from_authors(DATA)]]
    with mock.patch.object(model, "regional_series", with_the_authors_upper_levels(DATA)):
        rows.append(["With their values of U", *distance_from_authors(DATA)])
    rows = [[name, *(f"{x:.4f}" for x in rest)] for name, *rest in rows]
    print_table(
        "Against the authors' program",
        ["", "Mean |difference|", "Mean difference", "Ratio of widths"],
        rows,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    speed()
    panels()
    agreement()
