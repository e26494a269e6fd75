"""Fits the constants of the national model of recent trends, for each built-in world's year.

Each fit sees the UN's estimates for the 201 larger countries, and nothing after its year.

python -m benchmarks.fit_trend
"""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import WORLD
from subtfr.national import world
from subtfr.national.trend.equation import HIGHEST_TFR, TrendConstants, recent_noise, terms

FIRST_YEAR, DEGREES_OF_FREEDOM, BLOCK, DRAWS = 1970, 5, 5, 1000
# Below and above a TFR of 1.9, a path must come back by at least so much a year.
LEAST_PULL = 0.005
RESTING_LEVELS = (0.9, 2.5)  # A path without errors must come to rest between these.


def larger_countries():
    """Annual TFR by country code and year."""
    table = pd.read_csv(WORLD / "wpp2024-annual.tsv", sep="\t", index_col="country_code")
    return (
        table.query("include_code == 2").drop(columns=["name", "include_code"]).rename(columns=int)
    )


def rows_of(table):
    """Each change that follows a TFR below 3: its year, its size, the past noise, and the terms."""
    rows = [
        [year, logs[time] - logs[time - 1], recent_noise(logs[:time]), *terms(logs[:time])]
        for logs in np.log(table.to_numpy())
        for time, year in enumerate(table.columns)
        if year > FIRST_YEAR and logs[time - 1] < np.log(HIGHEST_TFR)
    ]
    years, changes, noise, *columns = np.array(rows).T
    return years, changes, noise, np.transpose(columns)


def student_fit(x, y):
    weights = np.ones(len(y))
    for _ in range(15):
        coefficients = np.linalg.solve((x.T * weights) @ x, (x.T * weights) @ y)
        squares = (y - x @ coefficients) ** 2
        scale = np.mean(weights * squares)
        weights = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + squares / scale)
    return coefficients


def stays_in_bounds(coefficients):
    _, a, k, *trends = coefficients
    at_lowest, at_highest = terms(np.log([RESTING_LEVELS])) @ coefficients
    return max(a, a + k) <= -LEAST_PULL and sum(trends) < 0.85 and at_lowest > 0 > at_highest


def fitted(table, last_year):
    """Countries move together, so each draw is a fit to resampled blocks of years."""
    years, changes, noise, x = rows_of(table.loc[:, :last_year])
    usual = np.median(noise)
    sd = np.sqrt((noise + usual) / 2)
    x, y, rng = x / sd[:, None], changes / sd, np.random.default_rng(last_year)
    starts = np.arange(FIRST_YEAR + 1, last_year - BLOCK + 2)
    blocks = [np.flatnonzero((years >= start) & (years < start + BLOCK)) for start in starts]
    draws, tries = [], 0
    while len(draws) < DRAWS:
        chosen = rng.integers(len(blocks), size=round((last_year - FIRST_YEAR) / BLOCK))
        rows, tries = np.concatenate([blocks[index] for index in chosen]), tries + 1
        if stays_in_bounds(draw := student_fit(x[rows], y[rows])):
            draws.append(draw)
    errors = np.quantile(y - x @ student_fit(x, y), (np.arange(DRAWS) + 0.5) / DRAWS)
    print(
        last_year,
        np.round(np.mean(draws, axis=0), 3),
        f"s {usual**0.5:.3f}, kept {DRAWS / tries:.0%}",
    )
    return TrendConstants(np.array(draws, "<f4"), errors.astype("<f4"), usual)


if __name__ == "__main__":
    for year in world.BUILT_IN_YEARS:
        path = Path(world.__file__).with_name("worlds") / f"trend-{year}.npz"
        np.savez(path, **vars(fitted(larger_countries(), year)))
