"""Scores a forecast of the births, beside the last observed births kept constant."""

import numpy as np
import pandas as pd

from subtfr.base.periods import last_year_of, on_years
from subtfr.evidence.validation.scores import score
from subtfr.measures.region_draws import ResultDraws
from subtfr.measures.table import BIRTHS
from subtfr.observed.country_table import CountryTable
from subtfr.results.data import ResultData

BIRTH_SCORES = {"error": "Error", "error_constant": "constant", "bias": "bias", "cover80": "80%"}


def score_births(result: ResultData, held_out: CountryTable, cut: int) -> pd.DataFrame:
    """Return a row for each held-out count, and for the sum of each year in which all have one."""
    assert held_out.births is not None
    times = BIRTHS.times(result)
    years = result.years[times]
    position = {region.code: row for row, region in enumerate(held_out.regions)}
    rows = [position[region.code] for region in result.regions]
    is_held_out = np.isfinite(held_out.observed[rows])
    observed = on_years(np.where(is_held_out, held_out.births[rows], np.nan), held_out.years, years)
    last = on_years(held_out.births[rows], held_out.years, result.years[:1])
    result_draws = ResultDraws(result)
    draws = np.array(
        [result_draws.of_region(row, tfr).births for row, tfr in enumerate(result.trajectories)]
    )
    draws, observed, last = (
        np.concatenate([x, x.sum(axis=0)[None]]) for x in (draws, observed, last)
    )
    area, time = np.nonzero((observed > 0) & np.isfinite(last))
    codes = [*(region.code for region in result.regions), 0]
    labels = {
        "scope": np.where(area < len(rows), "regions", "totals"),
        "country_code": result.country.code,
        "country": str(result.country),
        "reg_code": np.array(codes)[area],
        "name": np.array([*(region.name for region in result.regions), ""])[area],
        "cut": cut,
        "period": np.array(result.periods())[times[time]],
        "horizon": years[time] + last_year_of(0, result.step) - cut,
        "constant": last[area, 0],
    }
    return pd.DataFrame(labels | score(draws[area, time], observed[area, time]))


def mean_scores(forecasts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """An error is the sum of the misses, in per cent of the births. So small areas weigh little."""
    observed = forecasts["observed"]
    parts = forecasts[keys].assign(
        observed=observed,
        error=forecasts["error"].abs(),
        error_constant=(observed - forecasts["constant"]).abs(),
        bias=forecasts["error"],
        cover80=100.0 * observed.between(forecasts["lower80"], forecasts["upper80"]),
    )
    groups = parts.groupby(keys, sort=False)
    means = groups.mean()
    errors = means[["error", "error_constant", "bias"]].div(means["observed"] / 100, axis=0)
    return pd.concat([groups.size().rename("n"), errors, means["cover80"]], axis=1).reset_index()
