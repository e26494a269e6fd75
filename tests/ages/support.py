"""Made-up tables by age, whose true schedules are known."""

import numpy as np
import pandas as pd

import subtfr

BIRTHS, FUTURE_WOMEN, OFFICE = map(
    subtfr.example_path, ("births.csv", "future-women.csv", "office.csv")
)
AGES = np.arange(15, 50, 5)


def example(path=BIRTHS):
    return pd.read_csv(path, comment="#")


def true_shares(mean_age):
    shares = np.exp(-0.5 * ((AGES + 2.5 - mean_age) / 5) ** 2)
    return shares / shares.sum()


def made_up(regions, years=range(2001, 2021), seed=0):
    """`regions` has each one's mean age and yearly births. The nation's mean age is 30."""
    rng, rows = np.random.default_rng(seed), []
    for name, (mean_age, births) in ({"Norway": (30, 1e7)} | regions).items():
        for year in years:
            women = round(births / 1.6 * 5)
            drawn = rng.poisson(births * true_shares(mean_age))
            place = {"country": "Norway", "name": name, "year": year, "age": AGES}
            rows.append(pd.DataFrame(place | {"births": drawn, "women": women}))
    return pd.concat(rows, ignore_index=True)


def by_age(table=BIRTHS, national=None, **options):
    options = {"by_age": True, "seed": 1, "end_year": 2035, "trajectories": 200} | options
    (result,) = subtfr.project(table, national, **options).values()
    return result


def central_shares(result, region, year):
    rows = result.by_age(region).query(f"year == {year}")
    parts = rows["central"].to_numpy() * rows["age_width"].to_numpy()
    return parts / parts.sum()
