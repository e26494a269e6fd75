"""Gathers one number for each region and trajectory, in one pass over the regions.

All draws of all regions may not fit in memory, but those of one time do. Ranks, extremes and sums
over years need no more.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.answers.draws import for_each_region, time_of, values_of
from subtfr.base.limits import check_memory
from subtfr.measures.region_draws import RegionDraws
from subtfr.measures.table import Measure
from subtfr.measures.total import RunningTotal, has_total
from subtfr.results.data import ResultData


@dataclass(frozen=True)
class Span:
    """A measure at one time, or its sum over several."""

    measure: Measure
    times: range  # positions among the measure's own times

    @classmethod
    def of_year(cls, data: ResultData, measure: Measure, year: object) -> "Span":
        measure.check_is_in(data)
        time = time_of(data, measure, year)
        return cls(measure, range(time, time + 1))

    def sum_of(self, draws: Floats) -> Floats:
        """Turn draws with the shape (time, trajectory) into one value for each trajectory."""
        total: Floats = draws[self.times].sum(axis=0)
        return total


@dataclass(frozen=True)
class Gathered:
    regions: Floats  # (region, trajectory)
    total: Floats | None  # (trajectory,): the sum of the regions, if that means anything


def gather(data: ResultData, spans: Iterable[Span]) -> dict[Span, Gathered]:
    """Return the values of each span."""
    spans = list(dict.fromkeys(spans))
    measures = list(dict.fromkeys(span.measure for span in spans))
    region_count, _, trajectory_count = data.trajectories.shape
    check_memory(len(spans) * region_count * trajectory_count, "Comparing the regions")
    of_regions = {span: np.empty((region_count, trajectory_count)) for span in spans}
    totals = {
        measure: RunningTotal(measure, data) for measure in measures if has_total(measure, data)
    }

    def keep(region: int, region_draws: RegionDraws) -> None:
        draws = {measure: values_of(measure, region_draws) for measure in measures}
        for span in spans:
            of_regions[span][region] = span.sum_of(draws[span.measure])
        for measure, total in totals.items():
            total.add(draws[measure])

    for_each_region(data, measures, keep)
    gathered = {}
    for span in spans:
        of_total = span.sum_of(totals[span.measure].draws()) if span.measure in totals else None
        gathered[span] = Gathered(of_regions[span], of_total)
    return gathered
