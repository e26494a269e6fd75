"""How a result's TFR is shared out over ages. `subtfr.ages` makes this, and computes with it."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.age_groups import AgeGroups

# Floats of any precision. The largest arrays have half or a quarter of the usual bytes.
Compact: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class AgePattern:
    """All that is needed to give every trajectory's shares of TFR by age, without a new draw.

    The shares themselves would be many times larger than the rest of a result. So the random
    numbers are stored once for all regions, in pools. A region takes as many columns of each pool
    as there are trajectories, and starts at its own offset. Among hundreds of regions a few share
    an offset, and so these small errors. Their TFR still moves independently.

    In the shapes below, "year" is a year or period of the history, and "time" runs from the present
    on. A "term" is one smooth curve over the ages. A region's difference from the nation is a
    weighted sum of the terms.
    """

    groups: AgeGroups

    # The shares of the past. Where they were not observed, they are the model's estimate.
    past: Floats  # (region, year, group)
    is_observed: Bools  # (region, year)
    national_past: Floats  # (year, group)
    national_is_observed: Bools  # (year,)

    # The future
    national_log_shares: Compact  # (time, group, trajectory)
    terms: Floats  # (term, group)
    start: Floats  # (region, term): the weights of the terms in the last year with ages
    start_error: Floats  # (region, term, term): a square root of the covariance of `start`
    fading: Floats  # (time,): the part of that difference that is left
    births_of_a_period: Floats  # (region,): the fewer births, the larger the sampling noise

    # The random numbers
    start_pool: Floats  # (term, column): standard normal
    drift_pool: Compact  # (time, term, column): random paths of the terms' weights
    noise_pool: Compact  # (time, group, column): standard normal
    offsets: Ints  # (region,): the region's first column

    usual_schedule: Floats  # (single age,): log shares, which guide the splitting of groups
    wants_single_ages: bool = False
    age_reached: bool = False  # The ages of the rates and the women are those reached in the year.

    @property
    def ages(self) -> AgeGroups:
        """The ages of the rates: the groups, or single ages if the user has asked for them."""
        ages = self.groups.single_ages() if self.wants_single_ages else self.groups
        return replace(ages, are_reached=self.age_reached)

    def columns_of(self, region: int) -> slice:
        """Return the columns of the pools that are this region's trajectories."""
        first = int(self.offsets[region])
        return slice(first, first + self.national_log_shares.shape[2])

    def of_regions(self, rows: slice | list[int]) -> "AgePattern":
        """Return the pattern of the regions at these positions."""
        return replace(
            self,
            past=self.past[rows],
            is_observed=self.is_observed[rows],
            start=self.start[rows],
            start_error=self.start_error[rows],
            births_of_a_period=self.births_of_a_period[rows],
            offsets=self.offsets[rows],
        )

    def of_nation(self) -> "AgePattern":
        """Return the nation as one region, which has no difference from it and no noise."""
        one_region = self.of_regions([0])
        return replace(
            one_region,
            past=self.national_past[None],
            is_observed=self.national_is_observed[None],
            start=np.zeros_like(one_region.start),
            start_error=np.zeros_like(one_region.start_error),
            drift_pool=np.zeros_like(self.drift_pool),
            noise_pool=np.zeros_like(self.noise_pool),
        )
