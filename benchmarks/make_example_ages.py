"""Makes up births and women by age for the example country, with about the TFR of office.csv.

python -m benchmarks.make_example_ages
"""

from pathlib import Path

import numpy as np
import pandas as pd

import subtfr

EXAMPLE = Path(subtfr.example_path("office.csv")).parent
AGES = np.arange(15, 50, 5)
YEARS_LATER = {101: 1.8, 102: -1.0, 103: 0, 104: 0.4, 105: 0.2, 106: -0.4, 107: -1.2, 108: -0.8}
GROWTH = {
    101: 0.006,
    102: -0.009,
    103: -0.002,
    104: 0.002,
    105: 0.001,
    106: -0.001,
    107: -0.005,
    108: -0.012,
}


def women(total, growth, year, ages=AGES):
    """Large and small cohorts take turns."""
    cohorts = 1 + 0.08 * np.sin((year - ages - 1960) / 4.5)
    return np.rint(total / len(AGES) * cohorts * np.exp(growth * (year - 2020))).astype(int)


def save(frame, name):
    text = frame.to_csv(index=False, lineterminator="\n")
    (EXAMPLE / name).write_text("# Made-up data: no real place is described.\n" + text)


rng, labels = np.random.default_rng(1), [f"{age}-{age + 4}" for age in AGES]
tfr = pd.read_csv(EXAMPLE / "office.csv", comment="#", index_col="reg_code")
totals = pd.read_csv(EXAMPLE / "women.tsv", sep="\t", comment="#", index_col="reg_code")["women"]
past, future, population = [], [], []
for code, later in YEARS_LATER.items():
    place = {
        "country_code": 9001,
        "country": "Avalonia",
        "reg_code": code,
        "name": tfr.loc[code, "name"],
    }
    for year in range(2000, 2021):
        mean_age = 28.6 + later + 0.09 * (year - 2000)
        shares = np.exp(-0.5 * ((AGES + 2.5 - mean_age) / 5.3) ** 2) * np.where(AGES > 40, 0.3, 1)
        own = women(totals[code], GROWTH[code], year)
        births = rng.poisson(own * tfr.loc[code, str(year)] * shares / shares.sum() / 5)
        past.append(
            pd.DataFrame(place | {"year": year, "age": labels, "births": births, "women": own})
        )
    by_year = {year: women(totals[code], GROWTH[code], year) for year in range(2020, 2061, 5)}
    future.append(pd.DataFrame({"name": place["name"], "age": labels} | by_year))
    ages = np.arange(0, 50, 5)
    by_year = {year: women(totals[code], GROWTH[code], year, ages) for year in range(2000, 2021)}
    groups = {"name": place["name"], "sex": "female", "age": [f"{x}-{x + 4}" for x in ages]}
    population.append(pd.DataFrame(groups | by_year))
past = pd.concat(past)
nation = past.groupby(["year", "age"], as_index=False)[["births", "women"]].sum()
save(
    pd.concat([nation.assign(**place | {"reg_code": 0, "name": "Avalonia"})[past.columns], past]),
    "births.csv",
)
save(pd.concat(future), "future-women.csv")
save(pd.concat(population), "population.csv")
