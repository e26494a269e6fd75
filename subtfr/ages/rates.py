"""Gives a region's shares, rates and mean ages from an `AgePattern`.

    log share = nation + fading (the region's difference at the start) + drift + sampling noise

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


class Rates:
    """Time runs from the present on. `precision` may be float32, which is enough for summaries."""

    def __init__(self, data: ResultData, precision: type = np.float64) -> None:
        if data.ages is None:
            raise InputError(
                f"The result for {data.country} has no ages. Project with {flags.by_age}."
            )
        self.data, self.pattern, self.ages = data, data.ages, data.ages.ages
        self.splitter = Splitter(self.pattern.groups, self.pattern.usual_schedule)
        self._precision = precision

    @cached_property
    def _national_median(self) -> Floats:
        median: Floats = np.median(self.pattern.national.astype(np.float64), axis=2)
        return median

    @cached_property
    def _pools(self) -> tuple[Floats, Floats]:
        """The drift and the noise, by time, group and column."""
        drift = self.pattern.terms.T @ self.pattern.drift_pool.astype(np.float64)
        return drift.astype(self._precision), self.pattern.noise_pool.astype(self._precision)

    def _projected_central(self, regions: slice | list[int]) -> Floats:
        if self.pattern.summed_shares is not None:
            means = self.pattern.summed_shares[regions].mean(axis=3, dtype=np.float64)
            return as_shares(means @ self.pattern.groups.holding(self.ages.first).T)
        differences = (self.pattern.start[regions] @ self.pattern.terms)[:, None]
        return shares_of(self._national_median + self.pattern.fading[:, None] * differences)

    def central_of_groups(self, regions: slice | list[int]) -> Floats:
        """Return the shares without any random part, by region, year (all years) and group."""
        projected = self._projected_central(regions)[:, 1:]
        return np.concatenate([self.pattern.past[regions], projected], axis=1)

    def central(self, regions: slice | list[int]) -> Floats:
        """Return the same by the ages of the rates."""
        return self._on_ages(self.central_of_groups(regions).swapaxes(1, 2)).swapaxes(1, 2)

    def shares(self, region: int, end: int | None = None) -> Floats:
        """Return a region's shares of TFR by time (up to `end`), age and trajectory."""
        pattern, precision = self.pattern, self._precision
        if pattern.summed_shares is not None:
            return pattern.summed_shares[region, :end].astype(precision)
        first = int(pattern.offsets[region])
        columns = slice(first, first + pattern.national.shape[2])
        drift, noise = (pool[:end, :, columns] for pool in self._pools)
        start = (
            pattern.start[region, :, None]
            + pattern.start_error[region] @ pattern.start_pool[:, columns]
        )
        expected_births = (
            pattern.births[region] * self._projected_central(slice(region, region + 1))[0, :end]
        )
        noise_sd = np.minimum(
            np.sqrt(np.log1p(1 / np.maximum(expected_births, 1e-9))), _LARGEST_NOISE
        )

        shares: Floats = noise * noise_sd.astype(precision)[..., None]
        shares += drift
        shares += pattern.national[:end]
        shares += pattern.fading.astype(precision)[:end, None, None] * (
            pattern.terms.T @ start
        ).astype(precision)
        np.exp(shares, out=shares)
        shares *= 1 / shares.sum(axis=1, keepdims=True)
        if pattern.is_observed[region, -1]:
            shares[0] = pattern.past[region, -1, :, None]
        return self._on_ages(shares)

    def _on_ages(self, shares: Floats) -> Floats:
        return self.splitter.split(shares) if self.pattern.wants_single_ages else shares

    def mean_ages(self, shares: Floats) -> Floats:
        """Return them by time and trajectory. A group's births count at its middle."""
        mean_ages: Floats = np.einsum("tan,a->tn", shares, self.ages.middle.astype(shares.dtype))
        return mean_ages

    def rates(self, shares: Floats, tfr: Floats) -> Floats:
        """Turn the shares into yearly rates per woman, in place."""
        shares *= tfr.astype(shares.dtype)[:, None]
        if np.any(self.ages.width > 1):
            shares *= (1 / self.ages.width).astype(shares.dtype)[:, None]
        return shares
