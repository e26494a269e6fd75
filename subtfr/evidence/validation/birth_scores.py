"""Scores a forecast of the births, beside the last observed births kept constant."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats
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
    held_out_births = np.where(is_held_out, held_out.births[rows], np.nan)
    observed = on_years(held_out_births, held_out.years, years)
    at_the_cut = on_years(held_out.births[rows], held_out.years, result.years[:1])
    result_draws = ResultDraws(result)
    draws = np.array(
        [result_draws.of_region(row, tfr).births for row, tfr in enumerate(result.trajectories)]
    )

    # The areas are the regions, and then their total.
    draws = _with_total(draws)  # (area, time, trajectory)
    observed = _with_total(observed)  # (area, time)
    at_the_cut = _with_total(at_the_cut)  # (area, 1)
    codes = [*(region.code for region in result.regions), 0]
    names = [*(region.name for region in result.regions), ""]
    area, time = np.nonzero((observed > 0) & np.isfinite(at_the_cut))
    labels = {
        "scope": np.where(area < len(rows), "regions", "totals"),
        "country_code": result.country.code,
        "country": str(result.country),
        "reg_code": np.array(codes)[area],
        "name": np.array(names)[area],
        "cut": cut,
        "period": np.array(result.periods())[times[time]],
        "horizon": years[time] + last_year_of(0, result.step) - cut,
        "constant": at_the_cut[area, 0],
    }
    return pd.DataFrame(labels | score(draws[area, time], observed[area, time]))


def _with_total(births: Floats) -> Floats:
    """Add the sum over the regions as a last row. It is missing where one region's births are."""
    return np.concatenate([births, births.sum(axis=0, keepdims=True)])


def mean_scores(forecasts: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return the scores of each group of forecasts. Small areas weigh little in the errors:

    error = 100 * sum of |observed - median| / sum of observed
    bias  = 100 * sum of (observed - median) / sum of observed
    """
    observed = forecasts["observed"]
    is_covered = observed.between(forecasts["lower80"], forecasts["upper80"])
    parts = forecasts[keys].assign(
        observed=observed,
        error=forecasts["error"].abs(),
        error_constant=(observed - forecasts["constant"]).abs(),
        bias=forecasts["error"],
        cover80=np.where(is_covered, 100.0, 0.0),
    )
    groups = parts.groupby(keys, sort=False)
    means = groups.mean()
    errors = means[["error", "error_constant", "bias"]].div(means["observed"] / 100, axis=0)
    return pd.concat([groups.size().rename("n"), errors, means["cover80"]], axis=1).reset_index()
