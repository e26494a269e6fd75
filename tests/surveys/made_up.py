"""Made-up surveys of a country whose true TFR is known."""

import numpy as np
import pandas as pd

import subtfr
from subtfr.methods.scale_ar1.model import default_parameters

from ..support import CASES, may_warn, simulate_ar1

SURVEYS = CASES / "surveys"
YEARS = np.arange(1995, 2041)
SURVEY_YEARS = [1995, 2000, 2005, 2008, 2010]
NATION = 6 - (YEARS - 1995) * 2 / 35
short_history = may_warn("whole history", "national series has only")


def simulated(regions=8, share=0.06, biases=(1, 1, 1, 1, 1), years=SURVEY_YEARS):
    """Return the table, with a national row, and the true TFR by year and region."""
    rng = np.random.default_rng(0)
    truth = NATION * simulate_ar1(rng, regions, len(YEARS), *default_parameters(1))
    rows = []
    for year, bias in zip(years, biases, strict=True):
        time = year - YEARS[0]
        rows.append((0, "Total", year, bias * NATION[time], np.nan))
        for code, tfr in enumerate(truth[:, time], 1):
            error = share * NATION[time] * rng.choice([0.5, 1, 1.5])
            rows.append((code, f"Area {code}", year, bias * rng.normal(tfr, error), bias * error))
    table = pd.DataFrame(rows, columns=["reg_code", "name", "year", "tfr", "se"])
    return table.assign(country_code=288), pd.DataFrame(truth.T, YEARS, range(1, regions + 1))


def known_nation(present=2010, trajectories=1000):
    paths = np.tile(NATION[:, None], trajectories)
    return subtfr.read_national(paths, years=YEARS, present_year=present)


def with_value(table, name, year, **cells):
    table = table.copy()
    for column, cell in cells.items():
        table[column] = table[column].astype(object if isinstance(cell, str) else float)
        table.loc[(table["name"] == name) & (table["year"] == year), column] = cell
    return table
