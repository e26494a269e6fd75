"""The order of the regions, found in each trajectory. Rank 1 is the lowest.

Regions with the same value share their ranks: two that are both lowest have the rank 1.5, and each
counts as half a lowest one. So the probabilities of being lowest always sum to 1.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.answers.gathering import Span, gather
from subtfr.measures.table import Measure
from subtfr.results.data import ResultData
from subtfr.results.summaries import bound_names, interval_probabilities

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Ranks:
    """Every array has the shape (region,). The median and the bounds are those of the rank."""

    median: Floats
    lower: Floats
    upper: Floats
    probability_lowest: Floats
    probability_highest: Floats


def ranks_of(values: Floats, level: float) -> Ranks:
    """`values` has the shape (region, trajectory). `level` is that of the interval, in per cent."""
    ranks = np.empty(values.shape)
    for trajectory, of_regions in enumerate(values.T):
        ranks[:, trajectory] = _ranks_in_one_trajectory(of_regions)
    median, lower, upper = np.quantile(ranks, interval_probabilities([level]), axis=1)
    return Ranks(
        median,
        lower,
        upper,
        probability_lowest=_share_of_wins(values == values.min(axis=0)),
        probability_highest=_share_of_wins(values == values.max(axis=0)),
    )


def _ranks_in_one_trajectory(values: Floats) -> Floats:
    """Equal values get the mean of the ranks that they take up."""
    _, which_value, counts = np.unique(values, return_inverse=True, return_counts=True)
    last_ranks = np.cumsum(counts)
    ranks: Floats = (last_ranks - (counts - 1) / 2)[which_value]
    return ranks


def _share_of_wins(wins: Bools) -> Floats:
    """`wins` has the shape (region, trajectory). A trajectory's winners share it equally."""
    shares: Floats = (wins / wins.sum(axis=0)).mean(axis=1)
    return shares


def rank_table(data: ResultData, measure: Measure, year: object, level: float) -> "pd.DataFrame":
    """Return a row for each region."""
    import pandas as pd

    span = Span.of_year(data, measure, year)
    ranks = ranks_of(gather(data, [span])[span].regions, level)
    lower, upper = bound_names(level)
    return pd.DataFrame(
        {
            "reg_code": [region.code for region in data.regions],
            "name": [region.name for region in data.regions],
            "median": ranks.median,
            lower: ranks.lower,
            upper: ranks.upper,
            "probability_lowest": ranks.probability_lowest,
            "probability_highest": ranks.probability_highest,
        }
    )
