"""The summaries of the rates by age, of the mean age at childbearing, and of the births."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.births import Births
from subtfr.ages.rates import Rates
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import flags
from subtfr.base.threads import blocks
from subtfr.observed.country_table import Coverage
from subtfr.observed.regions import Region
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.results.summaries import Summary, describe, interval_probabilities, sorted_quantiles

ALL_REGIONS = Region(0, "All regions")
WOMEN_COLUMN = "conditional_on_women"
TO_GET_BIRTHS = f"Project with {flags.women} or {flags.project_women}."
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

        self._births = Births(self.rates)
        shape = (len(self._names), regions, len(self._births.times))
        self._of_births = np.empty(shape)
        self._all_births, self._lock = np.zeros((shape[2], count), np.int64), threading.Lock()
        pattern = self.rates.pattern
        self.has_births, are_groups = bool(shape[2]), pattern.summed_shares is not None
        self.has_total = not are_groups and pattern.coverage != Coverage.OVERLAPPING
        self.has_women = by_age and pattern.women_are_projected and not are_groups
        self._of_women = np.empty((*shape, ages * self.has_women), np.float32)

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
        if self.has_births:
            women = self._births.women(region)
            births = self._births.of(region, rates, women)
            whole = np.rint(births * _PARTS_OF_A_BIRTH).astype(np.int64)
            with self._lock:
                self._all_births += whole
            self._of_births[:, region] = self._statistics(births)
            if self.has_women:
                self._of_women[:, region] = self._statistics(women)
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

    def women(self) -> Summary:
        """Summarise the projected women. They are the mean number in the year or period."""
        if not self.has_women:
            raise InputError(
                f"The result for {self.data.country} has no projected women of regions. Project "
                f"with {flags.project_women}. For a group, ask the result for its regions' women."
            )
        years = self.data.years[self._births.times]
        return replace(self._summary(self._of_women), years=years, ages=self.rates.ages)

    def births(self, *, with_total: bool = True) -> Summary:
        """Summarise the births of one year, also in a period.

        The first region is the sum of all. Regions that overlap have none, and nor have groups.
        """
        if not self.has_births:
            raise InputError(f"The result for {self.data.country} has no births. {TO_GET_BIRTHS}")
        pattern, statistics, regions = self.rates.pattern, self._of_births, self.data.regions
        if with_total and self.has_total:
            total, counted = self._all_births / _PARTS_OF_A_BIRTH, pattern.counted_total
            if self._births.times[0] == 0 and counted is not None and np.isfinite(counted[-1]):
                total[0] = counted[-1]
            statistics = np.concatenate([self._statistics(total)[:, None], statistics], axis=1)
            regions = (ALL_REGIONS, *regions)
        summary = self._summary(statistics)
        given = {} if pattern.women_are_projected else {WOMEN_COLUMN: pattern.women_source}
        return replace(
            summary,
            regions=regions,
            years=summary.years[self._births.times],
            conditions={**summary.conditions, **given},
        )
