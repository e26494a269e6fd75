"""Scores a forecast of the rates by age, beside the last observed pattern, frozen."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.ages.history import on_periods
from subtfr.ages.rates import Rates
from subtfr.base.periods import last_year_of, on_years
from subtfr.observed.by_age import MAIN_AGES
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import as_shares, parts_on
from subtfr.results.data import ResultData

AGE_SCORES = {
    "wrong_age": "Wrong age",
    "wrong_age_frozen": "frozen",
    "mean_age_mae": "Mean age",
    "mean_age_mae_frozen": "frozen",
    "mean_age_cover80": "80%, mean age",
    "rates_cover80": "80%, rates",
}


def score_ages(result: ResultData, held_out: CountryTable, cut: int) -> pd.DataFrame:
    """Return a row for each held-out schedule of a region that had ages before the cut."""
    rates = Rates(result)
    parts = _held_out_parts(result, held_out)  # (region, time, age group)
    groups = rates.ages
    is_main = (groups.first < MAIN_AGES.stop) & (groups.first + groups.width > MAIN_AGES.start)
    rows = []
    for index, region in enumerate(result.regions):
        has_main_ages = np.isfinite(parts[index][:, is_main]).all(axis=1)
        has_births = np.nansum(parts[index], axis=1) > 0
        times = np.flatnonzero(has_main_ages & has_births)
        if not len(times) or not rates.pattern.is_observed[index].any():
            continue
        observed_parts = np.nan_to_num(parts[index, times])
        scores = _scores_of_region(rates, index, times, observed_parts, is_main)
        labels = (result.country.code, str(result.country), region.code, region.name)
        for time, *scores_at_time in zip(times, *scores, strict=True):
            horizon = int(result.years[time]) + last_year_of(0, result.step) - cut
            rows.append((*labels, cut, result.periods()[time], horizon, *scores_at_time))
    names = ["country_code", "country", "reg_code", "name", "cut", "period", "horizon"]
    return pd.DataFrame(rows, columns=[*names, *AGE_SCORES])


def _scores_of_region(
    rates: Rates, region: int, times: Ints, observed_parts: Floats, is_main: Bools
) -> list[Floats]:
    """Return the scores in the order of `AGE_SCORES`, each with one value for each of `times`.

    The per cent of TFR at the wrong age is the index of dissimilarity:

        100 * sum over the ages of |forecast share - observed share| / 2

    `observed_parts` has the shape (time, age group). `is_main` marks the groups from 20 to 39.
    """
    result, groups, pattern = rates.data, rates.ages, rates.pattern
    observed_shares = as_shares(observed_parts)
    past_and_future = rates.central_shares(slice(region, region + 1))[0]
    central_shares = past_and_future[-len(result.years) :][times]
    frozen_shares = pattern.past[region, pattern.is_observed[region]][-1]
    share_draws = rates.shares(region)[times]  # (time, age group, trajectory)

    observed_mean_age = observed_shares @ groups.middle
    mean_age_draws = rates.mean_ages(share_draws)  # (time, trajectory)
    # This overwrites the shares, so it must come after the mean ages.
    rate_draws = rates.turn_into_rates(share_draws, result.trajectories[region][times])
    rates_covered = _is_within_80(observed_parts / groups.width, rate_draws)

    scores = {
        "wrong_age": 50 * np.abs(central_shares - observed_shares).sum(axis=1),
        "wrong_age_frozen": 50 * np.abs(frozen_shares - observed_shares).sum(axis=1),
        "mean_age_mae": np.abs(np.median(mean_age_draws, axis=1) - observed_mean_age),
        "mean_age_mae_frozen": np.abs(frozen_shares @ groups.middle - observed_mean_age),
        "mean_age_cover80": _is_within_80(observed_mean_age, mean_age_draws),
        "rates_cover80": rates_covered[:, is_main].mean(axis=1),
    }
    return [scores[name] for name in AGE_SCORES]


def _held_out_parts(result: ResultData, table: CountryTable) -> Floats:
    """Return the parts of TFR by region, time and group, where the TFR itself is held out."""
    assert result.ages is not None
    groups = result.ages.groups
    by_age = table.by_age
    if by_age is None or not len(by_age.years_with_rates):
        return np.full((len(result.regions), len(result.years), len(groups)), np.nan)
    years = by_age.years_with_rates
    parts = parts_on(by_age, len(table.regions), years, groups)
    parts = on_periods(parts, years, by_age.step, result.years, result.step)
    parts[np.isnan(on_years(table.observed, table.years, result.years))] = np.nan
    position = {region.code: index for index, region in enumerate(table.regions)}
    return parts[[position[region.code] for region in result.regions]]


def _is_within_80(observed: Floats, draws: Floats) -> Floats:
    """Return 100 or 0, so that a mean of these is a coverage in per cent."""
    lower, upper = np.quantile(draws, [0.1, 0.9], axis=-1)
    return np.where((lower <= observed) & (observed <= upper), 100.0, 0.0)
