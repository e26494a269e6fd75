"""Scores single forecasts against what was observed."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats
from subtfr.base.periods import last_year_of, on_years
from subtfr.observed.country_table import CountryTable
from subtfr.results.data import ResultData
from subtfr.results.summaries import interval_probabilities, sorted_quantiles


def crps(ordered: Floats, observed: Floats) -> Floats:
    """Return the continuous ranked probability score (Gneiting and Raftery 2007). Lower is better.

        CRPS = E|X - y| - E|X - X'| / 2

    X and X' are draws, and y is the observed value. For n sorted draws, counted from 0, the second
    term is exactly the sum of draw i * (2 i + 1 - n) / n^2.

    `ordered` has the shape (forecast, draw), with the draws sorted. `observed` and the result have
    one value for each forecast.
    """
    count = ordered.shape[-1]
    weights = (2 * np.arange(count) + 1 - count) / count**2
    mean_distance = np.abs(ordered - observed[..., None]).mean(axis=-1)
    half_spread = (ordered * weights).sum(axis=-1)
    scores: Floats = mean_distance - half_spread
    return scores


def score(draws: Floats, observed: Floats) -> dict[str, Floats]:
    """Return the columns that describe and score each forecast.

    `draws` has the shape (forecast, trajectory), and `observed` has one value for each forecast.
    "pit" is the share of the draws that lie below the observed value, where a tie counts as half.
    """
    ordered = np.sort(draws, axis=-1)
    quantiles = sorted_quantiles(ordered, interval_probabilities([80, 95]))
    median, low80, high80, low95, high95 = quantiles.T
    below = (ordered < observed[:, None]).mean(axis=-1)
    at_most = (ordered <= observed[:, None]).mean(axis=-1)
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
    """Return a row for each held-out value, and for each period's mean of its observed regions."""
    position = {region.code: index for index, region in enumerate(held_out.regions)}
    truth = on_years(held_out.observed, held_out.years, result.years)
    truth = truth[[position[region.code] for region in result.regions]]  # (region, time)
    value_rows, value_times = np.nonzero(np.isfinite(truth))
    regions = [result.regions[row] for row in value_rows]

    average_times = np.unique(value_times)
    average_count = len(average_times)
    average_draws = np.zeros((average_count, result.values.shape[2]))
    for index, time in enumerate(average_times):
        observed_rows = value_rows[value_times == time]
        average_draws[index] = result.values[observed_rows, time].mean(axis=0)
    observed_averages = np.nanmean(truth[:, average_times], axis=0)

    times = np.concatenate([value_times, average_times])
    draws = np.concatenate([result.values[value_rows, value_times], average_draws])
    observed = np.concatenate([truth[value_rows, value_times], observed_averages])
    labels = {
        "scope": ["regions"] * len(regions) + ["averages"] * average_count,
        "country_code": result.country.code,
        "country": str(result.country),
        "reg_code": pd.array([region.code for region in regions] + [None] * average_count, "Int64"),
        "name": [region.name for region in regions] + [""] * average_count,
        "cut": cut,
        "period": np.array(result.periods())[times],
        "horizon": result.years[times] + last_year_of(0, result.step) - cut,
    }
    return pd.DataFrame(labels | score(draws, observed))
