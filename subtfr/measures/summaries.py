"""The medians, means and intervals of any measures, from one pass over the regions."""

from collections.abc import Callable, Sequence

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.limits import BYTES_PER_NUMBER, check_memory
from subtfr.base.threads import blocks
from subtfr.measures.region_draws import ResultDraws
from subtfr.measures.table import RATES, TFR, Measure
from subtfr.measures.total import ALL_REGIONS, RunningTotal, has_total
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.results.summaries import (
    Summary,
    column_names,
    describe,
    interval_probabilities,
    sorted_quantiles,
)

_WOMEN_COLUMN = "conditional_on_women"


class Summaries:
    """Making this object makes the pass. Then `summary` gives the table of each of the measures.

    Attributes:
        tfr: The quantiles and moments of TFR, which is always summarised.
    """

    def __init__(
        self,
        data: ResultData,
        measures: Sequence[Measure],
        intervals: Sequence[float],
        *,
        other_quantiles_of_tfr: Sequence[float] = (),
        threads: int | None = None,
        also: Callable[[int, Floats], None] | None = None,
    ) -> None:
        """`also` is given each region's position and TFR trajectories, while they are at hand."""
        for measure in measures:
            measure.check_is_in(data)
        self.data = data
        self.measures = measures
        self.draws = ResultDraws(data)
        self._intervals = intervals
        self._probabilities = interval_probabilities(intervals)

        # `describe` summarises TFR, with the many quantiles that bayesTFR needs.
        other_measures = [measure for measure in measures if measure is not TFR]
        self._statistics = self._room_for_statistics(other_measures)
        self._totals = {
            measure: RunningTotal(measure, data)
            for measure in other_measures
            if has_total(measure, data)
        }

        def visit(region: int, tfr: Floats) -> None:
            if also:
                also(region, tfr)
            if other_measures:
                self._add_region(region, tfr)

        probabilities = [*self._probabilities, *other_quantiles_of_tfr]
        self.tfr = describe(data.trajectories, probabilities, threads, visit)

    def summary(self, measure: Measure, *, with_total: bool = True) -> Summary:
        """Return the table of a measure. If it has a total, that is its first region."""
        data = self.data
        if measure is TFR:
            return Summary.of(data, self.tfr.summary_columns(self._intervals))

        regions = data.regions
        statistics = self._statistics[measure]
        if with_total and measure in self._totals:
            of_total = self._sort_and_summarise(self._totals[measure].draws())
            statistics = np.concatenate([of_total[:, None], statistics], axis=1)
            regions = (ALL_REGIONS, *regions)
        columns = dict(zip(column_names(self._intervals), statistics, strict=True))
        if measure is RATES:
            columns["central"] = self.central_rates(data.years)

        return Summary(
            country=data.country,
            step=data.step,
            columns=columns,
            regions=regions,
            years=data.years[measure.times(data)],
            conditions=conditions_of(measure, data),
            ages=data.ages.ages if data.ages and measure.is_by_age else None,
        )

    def central_rates(self, years: Ints) -> Floats:
        """Return the schedules that sum to the median TFR, with the shape (region, year, age).

        The medians by age do not sum to it. `years` are the last ones of `data.all_years`.
        """
        rates = self.draws.rates
        assert rates is not None
        tfr = np.hstack([self.data.history[:, :-1], self.tfr.quantiles[0.5]])[:, -len(years) :]
        central = np.empty((len(tfr), len(years), len(rates.ages)))
        for block in blocks(len(tfr), 10 * central[0].size):
            shares = rates.central_shares(block)[:, -len(years) :]
            central[block] = shares * tfr[block, :, None] / rates.ages.width
        return central

    def _room_for_statistics(self, measures: Sequence[Measure]) -> dict[Measure, Compact]:
        """Return an empty array for each measure, with the shape (column, region, time[, age])."""
        data = self.data
        shapes: dict[Measure, tuple[int, ...]] = {}
        for measure in measures:
            shapes[measure] = (len(column_names(self._intervals)), len(data.regions))
            shapes[measure] += (len(measure.times(data)),)
            if data.ages and measure.is_by_age:
                shapes[measure] += (len(data.ages.ages),)
        needed_bytes = sum(
            np.prod(shape) * np.dtype(measure.precision).itemsize
            for measure, shape in shapes.items()
        )
        if shapes:
            check_memory(needed_bytes / BYTES_PER_NUMBER, f"The ages of {data.country}")
        return {measure: np.empty(shape, measure.precision) for measure, shape in shapes.items()}

    def _add_region(self, region: int, tfr: Floats) -> None:
        region_draws = self.draws.of_region(region, tfr)
        # One measure may be computed from another, so all are taken before any is sorted.
        draws_by_measure = {measure: measure.draws(region_draws) for measure in self._statistics}
        for measure, draws in draws_by_measure.items():
            if measure in self._totals:
                self._totals[measure].add(draws)
            self._statistics[measure][:, region] = self._sort_and_summarise(draws)

    def _sort_and_summarise(self, draws: Compact) -> Compact:
        """Sort the trajectories in place. Return the columns of a summary, on a new first axis."""
        draws.sort(axis=-1)
        quantiles = sorted_quantiles(draws, self._probabilities)
        median, *bounds = np.moveaxis(quantiles, -1, 0)
        return np.array([median, draws.mean(axis=-1), *bounds])


def conditions_of(measure: Measure, data: ResultData) -> dict[str, str]:
    """Return the last columns of a summary, which say what its intervals take as known."""
    conditions = dict(Summary.of(data, {}).conditions)
    if measure.needs_women and data.women and not data.women.are_projected:
        conditions[_WOMEN_COLUMN] = data.women.source
    return conditions


def summary_of(
    measure: Measure, data: ResultData, intervals: Sequence[float], *, with_total: bool = True
) -> Summary:
    """Return the table of one measure."""
    return Summaries(data, [measure], intervals).summary(measure, with_total=with_total)
