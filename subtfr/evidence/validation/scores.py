"""Scores single forecasts against what was observed."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats
from subtfr.base.periods import last_year_of, on_years
from subtfr.observed.country_table import CountryTable
from subtfr.results.data import ResultData
from subtfr.results.summaries import interval_probabilities, sorted_quantiles


def crps(ordered: Floats, observed: Floats) -> Floats:
    """E|X - y| - E|X - X'| / 2, exactly, for draws sorted along the last axis. Lower is better."""
    count = ordered.shape[-1]
    weights = (2 * np.arange(count) + 1 - count) / count**2
    score: Floats = np.abs(ordered - observed[..., None]).mean(-1) - (ordered * weights).sum(-1)
    return score


def score(draws: Floats, observed: Floats) -> dict[str, Floats]:
    """`draws` is forecast by trajectory."""
    ordered = np.sort(draws, axis=-1)
    median, low80, high80, low95, high95 = sorted_quantiles(
        ordered, interval_probabilities([80, 95])
    ).T
    below, at_most = (
        compare(ordered, observed[:, None]).mean(-1) for compare in (np.less, np.less_equal)
    )
    return {
        "observed": observed,
        "median": median,
        "lower80": low80,
        "upper80": high80,
        "lower95": low95,
        "upper95": high95,
        "error": observed - median,
        "crps": crps(ordered, observed),
        "pit": (below + at_most) / 2,
    }


def score_country(result: ResultData, held_out: CountryTable, cut: int) -> pd.DataFrame:
    """A row for each held-out value, and for each period's mean of the regions observed in it."""
    position = {region.code: index for index, region in enumerate(held_out.regions)}
    truth = on_years(held_out.observed, held_out.years, result.years)
    truth = truth[[position[region.code] for region in result.regions]]
    region, time = np.nonzero(np.isfinite(truth))
    times = np.unique(time)
    means = np.zeros((len(times), result.values.shape[2]))
    for index, period in enumerate(times):
        means[index] = result.values[region[time == period], period].mean(axis=0)
    time = np.concatenate([time, times])
    labels = {
        "scope": ["regions"] * len(region) + ["averages"] * len(times),
        "country_code": result.country.code,
        "country": str(result.country),
        "reg_code": pd.array(
            [result.regions[r].code for r in region] + [None] * len(times), "Int64"
        ),
        "name": [result.regions[r].name for r in region] + [""] * len(times),
        "cut": cut,
        "period": np.array(result.periods())[time],
        "horizon": result.years[time] + last_year_of(0, result.step) - cut,
    }
    draws = np.concatenate([result.values[region, time[: len(region)]], means])
    observed = np.concatenate(
        [truth[region, time[: len(region)]], np.nanmean(truth[:, times], axis=0)]
    )
    return pd.DataFrame(labels | score(draws, observed))
