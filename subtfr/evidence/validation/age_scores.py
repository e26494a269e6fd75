"""Scores a forecast of the rates by age, beside the last observed pattern, frozen."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats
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
    rates, parts = Rates(result), _held_out_parts(result, held_out)
    groups, pattern = rates.ages, rates.pattern
    is_main = (groups.first < MAIN_AGES.stop) & (groups.first + groups.width > MAIN_AGES.start)
    rows = []
    for index, region in enumerate(result.regions):
        is_whole = np.isfinite(parts[index][:, is_main]).all(axis=1)
        times = np.flatnonzero(is_whole & (np.nansum(parts[index], axis=1) > 0))
        if not len(times) or not pattern.is_observed[index].any():
            continue
        observed_parts = np.nan_to_num(parts[index, times])
        observed, shares = as_shares(observed_parts), rates.shares(index)[times]
        central = rates.central_shares(slice(index, index + 1))[0, -len(result.years) :][times]
        frozen = pattern.past[index, pattern.is_observed[index]][-1]
        mean_age, mean_ages = observed @ groups.middle, rates.mean_ages(shares)
        drawn = rates.turn_into_rates(shares, result.trajectories[index][times])
        rates_held = _is_within_80(observed_parts / groups.width, drawn)[:, is_main]
        scores = (
            50 * np.abs(central - observed).sum(axis=1),
            50 * np.abs(frozen - observed).sum(axis=1),
            np.abs(np.median(mean_ages, axis=1) - mean_age),
            np.abs(frozen @ groups.middle - mean_age),
            _is_within_80(mean_age, mean_ages),
            rates_held.mean(axis=1),
        )
        for time, *own in zip(times, *scores, strict=True):
            horizon = int(result.years[time]) + last_year_of(0, result.step) - cut
            labels = (result.country.code, str(result.country), region.code, region.name)
            rows.append((*labels, cut, result.periods()[time], horizon, *own))
    names = ["country_code", "country", "reg_code", "name", "cut", "period", "horizon"]
    return pd.DataFrame(rows, columns=[*names, *AGE_SCORES])


def _held_out_parts(result: ResultData, table: CountryTable) -> Floats:
    """Return the parts of TFR by region, time and group, where the TFR itself is held out."""
    assert result.ages is not None
    groups, by_age = result.ages.groups, table.by_age
    if by_age is None or not len(years := by_age.years_with_rates):
        return np.full((len(result.regions), len(result.years), len(groups)), np.nan)
    parts = parts_on(by_age, len(table.regions), years, groups)
    parts = on_periods(parts, years, by_age.step, result.years, result.step)
    parts[np.isnan(on_years(table.observed, table.years, result.years))] = np.nan
    position = {region.code: index for index, region in enumerate(table.regions)}
    return parts[[position[region.code] for region in result.regions]]


def _is_within_80(observed: Floats, draws: Floats) -> Floats:
    """Return 100 or 0, so that a mean of these is a coverage in per cent."""
    lower, upper = np.quantile(draws, [0.1, 0.9], axis=-1)
    return np.where((lower <= observed) & (observed <= upper), 100.0, 0.0)
