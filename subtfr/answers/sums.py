"""The births of several years together.

    births from `first` to `last` = the sum over those years of the births a year

The sum is taken within each trajectory. The bounds of single years do not add up to its bounds.
"""

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.answers.draws import years_of
from subtfr.answers.gathering import Gathered, Span, gather
from subtfr.base.errors import InputError, as_list
from subtfr.base.options import kinds
from subtfr.base.periods import label_holding, last_year_of
from subtfr.measures.summaries import conditions_of
from subtfr.measures.table import BIRTHS
from subtfr.measures.total import ALL_REGIONS
from subtfr.results.data import ResultData
from subtfr.results.summaries import Summary, describe, interval_probabilities

if TYPE_CHECKING:
    import pandas as pd

_TWO_YEARS = re.compile(r"\s*([0-9]{4})\s*[-–:]\s*([0-9]{4})\s*")


@dataclass(frozen=True)
class YearRange:
    """Calendar years. Both the first and the last are included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    @classmethod
    def checked(cls, first: object, last: object) -> "YearRange":
        years = cls(
            kinds.YEAR.check(first, "The first year"), kinds.YEAR.check(last, "The last year")
        )
        if years.first > years.last:
            raise InputError(f"The years {years} run backwards. Give the first year first.")
        return years

    def times_among(self, birth_years: Ints, step: int) -> range:
        """Return the positions of these years among the labels of the periods that have births."""
        are_whole_periods = (self.first - 1) % step == 0 and self.last % step == 0
        if not are_whole_periods:
            raise InputError(
                f"The result has five-year periods, and the years {self} are not whole ones. "
                "The period 2025-2030, for one, is the years 2026-2030."
            )
        first, last = label_holding(self.first, step), label_holding(self.last, step)
        labels = birth_years.tolist()
        if not set(range(first, last + 1, step)) <= set(labels):
            first_with_births = last_year_of(labels[0], step) - step + 1
            raise InputError(
                f"The result has no births for some of the years {self}. Its births run from "
                f"{first_with_births} to {last_year_of(labels[-1], step)}, in the years that have "
                "women."
            )
        return range(labels.index(first), labels.index(last) + 1)


def _checked_range(value: Any, flag: str) -> YearRange:
    """Take a text such as "2026-2030", or a pair of years."""
    if isinstance(value, YearRange):
        return value
    match = _TWO_YEARS.fullmatch(value) if isinstance(value, str) else None
    years = [int(year) for year in match.groups()] if match else as_list(value)
    if len(years) != 2:
        raise InputError(f"{flag} takes a first and a last year, such as 2026-2030, not {value!r}.")
    return YearRange.checked(*years)


def _ranges_in(value: Any) -> list[Any]:
    """Plain years are one range and not several: a pair, or a run such as R's 2026:2030."""
    values = as_list(value)
    if len(values) < 2 or not all(isinstance(year, numbers.Real) for year in values):
        return values
    is_a_run = bool(np.all(np.diff(values) == 1))
    return [[values[0], values[-1]] if is_a_run else values]


YEAR_RANGE = kinds.ValueKind("FIRST-LAST", _checked_range, split=_ranges_in)


def span_of_births(data: ResultData, years: YearRange) -> Span:
    BIRTHS.check_is_in(data)
    return Span(BIRTHS, years.times_among(years_of(data, BIRTHS), data.step))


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
