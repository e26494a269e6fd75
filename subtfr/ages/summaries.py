"""The summaries of the rates by age, of the mean age at childbearing, and of the births."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import flags
from subtfr.base.threads import blocks
from subtfr.observed.regions import Region
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.results.summaries import Summary, describe, interval_probabilities, sorted_quantiles

ALL_REGIONS = Region(0, "All regions")
WOMEN_COLUMN = "conditional_on_women"
# Births are added up as whole multiples of a tiny unit, so that the threads' order does not matter.
_PARTS_OF_A_BIRTH = 2.0**24


class AgeSummaries:
    """Each region is added once, from any thread. Then the summaries can be asked for."""

    def __init__(
        self, data: ResultData, intervals: Sequence[float], *, by_age: bool = True
    ) -> None:
        """Without `by_age`, only the mean age and the births are summarised, which is quicker."""
        self.data, self.rates = data, Rates(data, np.float32)
        self._probabilities = interval_probabilities(intervals)
        bounds = (f"{side}{level:g}" for level in intervals for side in ("lower", "upper"))
        self._names = ["median", "mean", *bounds]
        regions, periods, count = data.trajectories.shape
        shape, ages = (len(self._names), regions, periods), len(self.rates.ages)
        check_memory(np.prod(shape) * (ages * by_age + 4) / 2, f"The ages of {data.country}")
        self._of_rates = np.empty((*shape, ages), np.float32) if by_age else None
        self._of_mean_age = np.empty(shape, np.float32)
        self._median_tfr = np.empty((regions, periods))

        women = self.rates.pattern.women
        future = np.full((1, periods, 1), np.nan) if women is None else women[:, -periods:]
        self._times_of_births = np.flatnonzero(np.isfinite(future).all(axis=(0, 2)))
        self._women, times = future, len(self._times_of_births)
        self._of_births = np.empty((len(self._names), regions, times))
        self._all_births, self._lock = np.zeros((times, count), np.int64), threading.Lock()

    @classmethod
    def of(
        cls, data: ResultData, intervals: Sequence[float], *, by_age: bool = True
    ) -> "AgeSummaries":
        summaries = cls(data, intervals, by_age=by_age)
        describe(data.trajectories, [0.5], also=summaries.add)
        return summaries

    def add(self, region: int, tfr: Floats) -> None:
        shares = self.rates.shares(region)
        self._of_mean_age[:, region] = self._statistics(self.rates.mean_ages(shares))
        self._median_tfr[region] = sorted_quantiles(np.sort(tfr, axis=-1), [0.5])[:, 0]
        rates = self.rates.rates(shares, tfr)
        if len(times := self._times_of_births):
            births = np.einsum("tan,ta->tn", rates[times], self._women[region, times]).astype(
                np.float64
            )
            counted = self.rates.pattern.counted_births
            if times[0] == 0 and counted is not None and np.isfinite(counted[region, -1]):
                births[0] = counted[region, -1]
            whole = np.rint(births * _PARTS_OF_A_BIRTH).astype(np.int64)
            with self._lock:
                self._all_births += whole
            self._of_births[:, region] = self._statistics(births)
        if self._of_rates is not None:
            self._of_rates[:, region] = self._statistics(rates)

    def _statistics(self, values: Floats) -> Floats:
        """Return the columns of a summary along a new first axis. This sorts the values."""
        values.sort(axis=-1)
        median, *bounds = np.moveaxis(sorted_quantiles(values, self._probabilities), -1, 0)
        return np.array([median, values.mean(axis=-1), *bounds])

    def _summary(self, statistics: Compact) -> Summary:
        return Summary.of(self.data, dict(zip(self._names, statistics, strict=True)))

    def by_age(self) -> Summary:
        """Medians do not add up. So `central` is the schedule that sums to the median TFR."""
        assert self._of_rates is not None
        ages, central = self.rates.ages, np.empty(self._of_rates.shape[1:])
        for block in blocks(len(central), 10 * central[0].size):
            shares = self.rates.central(block)[:, -central.shape[1] :]
            central[block] = shares * self._median_tfr[block, :, None] / ages.width
        summary = self._summary(self._of_rates)
        return replace(summary, ages=ages, columns={**summary.columns, "central": central})

    def mean_age(self) -> Summary:
        return self._summary(self._of_mean_age)

    def national_mean_age(self) -> dict[str, Floats]:
        statistics = self._statistics(self.rates.mean_ages(self.rates.national_shares()))
        return dict(zip(self._names, statistics, strict=True))

    @property
    def has_births(self) -> bool:
        return bool(len(self._times_of_births))

    def births(self) -> Summary:
        """The first region is the sum of all. Births are those of one year, also in a period."""
        if not self.has_births:
            raise InputError(
                f"The result for {self.data.country} has no births. Project with {flags.women}."
            )
        total = self._statistics(self._all_births / _PARTS_OF_A_BIRTH)[:, None]
        summary = self._summary(np.concatenate([total, self._of_births], axis=1))
        return replace(
            summary,
            regions=(ALL_REGIONS, *summary.regions),
            years=summary.years[self._times_of_births],
            conditions={**summary.conditions, WOMEN_COLUMN: self.rates.pattern.women_source},
        )
