"""Gives a region's shares of TFR, its rates and its mean ages, from an `AgePattern`.

In each trajectory, at each time and for each age group:

    log share = the nation's log share
                + fading * the region's difference from the nation at the start
                + the random drift of that difference since then
                + sampling noise

The shares are then scaled so that they sum to 1 over the ages, and

    rate     = TFR * share / width of the age group        (births per woman and year)
    mean age = sum over the ages of (share * middle of the age group)

Stored results rely on every step of this file. A change here needs a new version of their format.
"""

from functools import cached_property

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.shapes import shares_of
from subtfr.ages.splitting import Splitter
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.observed.on_groups import as_shares
from subtfr.results.data import ResultData

_LARGEST_NOISE = 0.5  # as an sd of the log share, which a group with three births reaches
_FEWEST_BIRTHS = 1e-9  # Nothing is divided by zero.


def lack_of_ages(data: ResultData) -> str:
    """Return the message for a result without ages."""
    return f"The result for {data.country} has no ages. Project with {flags.by_age}."


class Rates:
    """The rates by age of one result. "Time" runs from the present on.

    `precision` may be float32, which is faster and is enough for summaries.
    """

    def __init__(self, data: ResultData, precision: type = np.float64) -> None:
        if data.ages is None:
            raise InputError(lack_of_ages(data))
        self.data = data
        self.pattern = data.ages
        self.ages = data.ages.ages
        self.splitter = Splitter(self.pattern.groups, self.pattern.usual_schedule)
        self._precision = precision

    def shares(self, region: int, end: int | None = None) -> Floats:
        """Return a region's shares of TFR, with the shape (time, age, trajectory).

        With `end`, only the times before that position are returned. The array is new.
        """
        if self.data.group_sums:
            return self.data.group_sums.shares[region, :end].astype(self._precision)
        pattern = self.pattern
        columns = pattern.columns_of(region)
        fading: Floats = pattern.fading.astype(self._precision)[:end, None, None]

        # The array is large, so it is changed in place. Until `exp` it holds the logs.
        shares = self._sampling_noise(region, end)
        shares += self._drift_pool[:end, :, columns]
        shares += pattern.national_log_shares[:end]
        shares += fading * self._difference_at_the_start(region)
        np.exp(shares, out=shares)
        shares *= 1 / shares.sum(axis=1, keepdims=True)

        present_is_observed = pattern.is_observed[region, -1]
        if present_is_observed:
            shares[0] = pattern.past[region, -1, :, None]
        return self._on_ages_of_rates(shares)

    def mean_ages(self, shares: Floats) -> Floats:
        """Return the mean ages of `shares`, with the shape (time, trajectory)."""
        middles = self.ages.middle.astype(shares.dtype)
        mean_ages: Floats = np.einsum("tan,a->tn", shares, middles)
        return mean_ages

    def turn_into_rates(self, shares: Floats, tfr: Floats) -> Floats:
        """Turn `shares` into rates, in place. `tfr` has the shape (time, trajectory)."""
        shares *= tfr.astype(shares.dtype)[:, None]
        if np.any(self.ages.width > 1):
            shares *= (1 / self.ages.width).astype(shares.dtype)[:, None]
        return shares

    def central_shares(self, regions: slice | list[int]) -> Floats:
        """Return the shares without any random part, with the shape (region, year, age).

        The years are all years, past and future.
        """
        by_group = self.central_shares_by_group(regions)
        return self._on_ages_of_rates(by_group.swapaxes(1, 2)).swapaxes(1, 2)

    def central_shares_by_group(self, regions: slice | list[int]) -> Floats:
        """Return `central_shares` by the table's age groups, also where rates have single ages."""
        after_the_present = self._projected_central_shares(regions)[:, 1:]
        return np.concatenate([self.pattern.past[regions], after_the_present], axis=1)

    def _projected_central_shares(self, regions: slice | list[int]) -> Floats:
        """Return them with the shape (region, time, age group)."""
        pattern = self.pattern
        if self.data.group_sums:
            means = self.data.group_sums.shares[regions].mean(axis=3, dtype=np.float64)
            return as_shares(means @ pattern.groups.holding(self.ages.first).T)
        differences = (pattern.start[regions] @ pattern.terms)[:, None]
        return shares_of(self._national_median + pattern.fading[:, None] * differences)

    def _difference_at_the_start(self, region: int) -> Floats:
        """Return draws of the region's difference from the nation: (age group, trajectory)."""
        pattern = self.pattern
        errors = pattern.start_error[region] @ pattern.start_pool[:, pattern.columns_of(region)]
        weights_of_terms = pattern.start[region, :, None] + errors
        difference: Floats = pattern.terms.T @ weights_of_terms
        return difference.astype(self._precision)

    def _sampling_noise(self, region: int, end: int | None) -> Floats:
        """Return the noise of the log shares, with the shape (time, age group, trajectory).

        A Poisson count with the mean B has the relative variance 1 / B. A log-normal number with
        that relative variance has log(1 + 1 / B) as the variance of its log.
        """
        central_shares = self._projected_central_shares(slice(region, region + 1))[0, :end]
        expected_births = self.pattern.births_of_a_period[region] * central_shares
        variance = np.log1p(1 / np.maximum(expected_births, _FEWEST_BIRTHS))
        sd = np.minimum(np.sqrt(variance), _LARGEST_NOISE).astype(self._precision)
        noise: Floats = self._noise_pool[:end, :, self.pattern.columns_of(region)] * sd[..., None]
        return noise

    def _on_ages_of_rates(self, shares: Floats) -> Floats:
        return self.splitter.split(shares) if self.pattern.wants_single_ages else shares

    @cached_property
    def _national_median(self) -> Floats:
        """The median of the nation's log shares, with the shape (time, age group)."""
        median: Floats = np.median(self.pattern.national_log_shares.astype(np.float64), axis=2)
        return median

    @cached_property
    def _drift_pool(self) -> Floats:
        """The drift by age in place of by term, with the shape (time, age group, column)."""
        drift: Floats = self.pattern.terms.T @ self.pattern.drift_pool.astype(np.float64)
        return drift.astype(self._precision)

    @cached_property
    def _noise_pool(self) -> Floats:
        return self.pattern.noise_pool.astype(self._precision)
