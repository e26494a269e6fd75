"""One made-up country of four regions. In 2024 it has 12,410 births and a TFR of 1.4991."""

import pandas as pd

import subtfr

from ..support import CASES, alone

COUNTS = CASES / "counts"
BIRTHS, POPULATION, CLEAN, WOMEN = (
    COUNTS / f"{name}.csv" for name in ("births", "population", "clean", "women")
)


def case(name):
    return pd.read_csv(COUNTS / f"{name}.csv")


def projected(table=CLEAN, **options):
    return alone(table, **{"countries": "Finland", "trajectories": 100} | options)


def all_births(result, year):
    return result.births().query(f"reg_code == 0 and year == {year}")["median"].item()


def national_tfr(result, year):
    return result.nation_summary().query(f"year == {year}")["median"].item()


def tfr_of(table, **options):
    """The TFR that is read, by region and year."""
    frame = subtfr.read_regional(table, **{"country": "Finland"} | options).to_frame()
    return frame.set_index(["name", "period"])["tfr"].sort_index()
