"""The births of several years together.

    births from `first` to `last` = the sum over those years of the births a year

The sum is taken within each trajectory. The bounds of single years do not add up to its bounds.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.answers.draws import years_of
from subtfr.answers.gathering import Gathered, Span, gather
from subtfr.base.errors import InputError
from subtfr.base.options.year_range import YearRange
from subtfr.base.periods import label_holding, last_year_of
from subtfr.measures.summaries import conditions_of
from subtfr.measures.table import BIRTHS
from subtfr.measures.total import ALL_REGIONS
from subtfr.results.data import ResultData
from subtfr.results.summaries import Summary, describe, interval_probabilities

if TYPE_CHECKING:
    import pandas as pd


def times_of_years(years: YearRange, labels: Sequence[int], step: int) -> range:
    """Return the positions of the years among the labels of the periods that have births."""
    are_whole_periods = (years.first - 1) % step == 0 and years.last % step == 0
    if not are_whole_periods:
        raise InputError(
            f"The result has five-year periods, and the years {years} are not whole ones. "
            "The period 2025-2030, for one, is the years 2026-2030."
        )
    first, last = label_holding(years.first, step), label_holding(years.last, step)
    if not set(range(first, last + 1, step)) <= set(labels):
        first_with_births = last_year_of(labels[0], step) - step + 1
        raise InputError(
            f"The result has no draws of births for some of the years {years}. They run from "
            f"{first_with_births} to {last_year_of(labels[-1], step)}, in the years that have "
            "women."
        )
    return range(labels.index(first), labels.index(last) + 1)


def span_of_births(data: ResultData, years: YearRange) -> Span:
    BIRTHS.check_is_in(data)
    return Span(BIRTHS, times_of_years(years, years_of(data, BIRTHS).tolist(), data.step))


def summed_births(data: ResultData, births_a_year: Gathered) -> Gathered:
    """Turn the sum over periods into one over years: a five-year period counts five times."""
    total = None if births_a_year.total is None else data.step * births_a_year.total
    return Gathered(data.step * births_a_year.regions, total)


def births_between(
    data: ResultData, years: YearRange, intervals: Sequence[float]
) -> "pd.DataFrame":
    """Return the columns of births.csv for the sum. Any total comes first."""
    span = span_of_births(data, years)
    births = summed_births(data, gather(data, [span])[span])
    regions, draws = data.regions, births.regions
    if births.total is not None:
        regions = (ALL_REGIONS, *regions)
        draws = np.vstack([births.total, draws])

    as_one_time: Floats = draws[:, None]
    columns = describe(as_one_time, interval_probabilities(intervals)).summary_columns(intervals)
    conditions = conditions_of(BIRTHS, data)
    summary = Summary(data.country, regions, 1, np.array([years.last]), columns, conditions)
    return summary.to_frame().assign(period=str(years))
