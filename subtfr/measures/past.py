"""The past of each measure, which reports show before its projection."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.ages.rates import Rates
from subtfr.base.threads import blocks
from subtfr.measures.summaries import Summaries
from subtfr.measures.table import BIRTHS, MEAN_AGE, TFR, Measure
from subtfr.results.data import ResultData


@dataclass(frozen=True)
class PastValues:
    """Both arrays have the shape (region, year of the history), with NaN where nothing is known."""

    observed: Floats
    history: Floats  # the observed values, and estimates where there are none


def past_of(measure: Measure, summaries: Summaries) -> PastValues:
    """Return the regions' past. A measure that no table gives has an empty one.

    What a survey found is an estimate, and never counts as observed.
    """
    data, rates = summaries.data, summaries.draws.rates
    if measure is TFR:
        return PastValues(np.where(_is_exact(data), data.observed, np.nan), data.history)
    if measure is MEAN_AGE and rates:
        return _past_mean_ages(rates)
    if measure is BIRTHS:
        return _past_births(summaries)
    unknown = np.full(data.history.shape, np.nan)
    return PastValues(unknown, unknown)


def past_of_total(measure: Measure, regions: PastValues, data: ResultData) -> PastValues:
    """Return the past of the regions' sum, as one row. A stated total comes first."""
    observed = regions.observed.sum(axis=0)
    if measure is BIRTHS and data.women and data.women.counted_total is not None:
        observed = _first_known(data.women.counted_total.round(), observed)
    history = _first_known(observed, regions.history.sum(axis=0))
    return PastValues(observed[None], history[None])


def _past_mean_ages(rates: Rates) -> PastValues:
    """mean age = the sum over the ages of (the age's share of TFR * the middle of that age)"""
    region_count, year_count = rates.data.history.shape
    history = np.empty((region_count, year_count))
    for block in blocks(region_count, 10 * len(rates.data.all_years) * len(rates.ages)):
        history[block] = rates.central_shares(block)[:, :year_count] @ rates.ages.middle
    history[np.isnan(rates.data.history)] = np.nan
    is_observed = rates.pattern.is_observed & (not rates.data.record.from_surveys)
    return PastValues(np.where(is_observed, history, np.nan), history)


def _past_births(summaries: Summaries) -> PastValues:
    """Return the counted births. Where there are none, they are the rates times the women."""
    data, women = summaries.data, summaries.data.women
    assert women is not None
    year_count = len(data.history_years)
    rates = summaries.central_rates(data.all_years)[:, :year_count]
    from_rates = np.einsum("rya,rya->ry", rates, women.central[:, :year_count])

    observed = np.where(_is_exact(data), from_rates.round(), np.nan)
    if women.counted_births is not None:
        observed = _first_known(women.counted_births.round(), observed)
    return PastValues(observed, _first_known(observed, from_rates))


def _is_exact(data: ResultData) -> Bools:
    """Mark the TFRs that were observed, and not by a survey."""
    return np.isfinite(data.observed) & (not data.record.from_surveys)


def _first_known(values: Floats, others: Floats) -> Floats:
    return np.where(np.isnan(values), others, values)
