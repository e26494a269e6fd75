"""How a result's TFR is shared out over ages. `subtfr.ages` makes this, and computes with it."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import Coverage

# Floats of any precision. The largest arrays have half or a quarter of the usual bytes.
Compact: TypeAlias = NDArray[Any]
_BY_REGION = (
    "past", "is_observed", "start", "start_error", "births", "offsets", "women", "counted_births",
    "women_surprises", "summed_shares", "summed_births",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class AgePattern:
    """All that is needed to give every trajectory's rates again, without drawing any number.

    The rates themselves would be many times larger than the rest of a result. So each region takes
    its random numbers from a stored pool: as many columns as there are trajectories, from its own
    offset on. "Time" runs from the present on. A "term" is one smooth shape over the ages.
    """

    groups: AgeGroups
    past: Floats  # shares of TFR: region, year of the history, group
    is_observed: Bools  # region by year of the history. Otherwise `past` is an estimate.
    national_past: Floats  # year of the history by group
    national_is_observed: Bools
    national: Compact  # the nation's log shares: time, group, trajectory
    terms: Floats  # term by group
    start: Floats  # each region's difference from the nation: region by term
    start_error: Floats  # a square root of its covariance: region, term, term
    fading: Floats  # by time: how much of that difference is left
    births: Floats  # by region: the births of one period, which set the sampling noise
    start_pool: Floats  # standard normal numbers: term by column
    drift_pool: Compact  # random paths of the terms: time, term, column
    noise_pool: Compact  # standard normal numbers: time, group, column
    offsets: Ints  # by region: its first column in the pools
    usual_schedule: Floats  # log shares by single age of the groups: it guides any splitting
    wants_single_ages: bool = False
    age_reached: bool = False  # The ages of the rates and the women are those reached in the year.
    # By region, year (past and future) and age of the rates. It is NaN where they are not known.
    women: Compact | None = None
    women_source: str = ""
    # The counted yearly births, by year of the history: each region's, and those of all together.
    counted_births: Floats | None = None
    counted_total: Floats | None = None
    coverage: str = Coverage.WHOLE  # whether the sum of the regions' births is the nation's
    # Where the women were projected by cohort, a trajectory's are `women` times the exponential of
    # reach @ surprises @ pool. A "source" is one past step's surprise, or an error that none shows.
    women_reach: Compact | None = None  # time, age of the rates, single age
    women_surprises: Compact | None = None  # region, source, single age
    women_pool: Compact | None = None  # standard normal numbers: source by column
    # Groups of regions follow no model of their own, so all their trajectories are kept.
    summed_shares: Compact | None = None  # region, time, age of the rates, trajectory
    summed_births: Compact | None = None  # region, time with births, trajectory

    @property
    def ages(self) -> AgeGroups:
        """Those of the rates."""
        ages = self.groups.single_ages() if self.wants_single_ages else self.groups
        return replace(ages, are_reached=self.age_reached)

    @property
    def women_are_projected(self) -> bool:
        return self.women_pool is not None

    def of_regions(self, rows: slice | list[int]) -> "AgePattern":
        arrays = {name: getattr(self, name) for name in _BY_REGION}
        own = {name: array[rows] for name, array in arrays.items() if array is not None}
        return replace(self, counted_total=None, **own)

    def of_nation(self) -> "AgePattern":
        """Return the nation as one region, which has no difference from it and no women."""
        one = self.of_regions([0])
        random_parts = ("start", "start_error", "drift_pool", "noise_pool")
        changes: dict[str, Any] = {name: np.zeros_like(getattr(one, name)) for name in random_parts}
        changes |= dict.fromkeys(("women", "counted_births", "summed_shares", "women_pool"))
        return replace(
            one,
            past=self.national_past[None],
            is_observed=self.national_is_observed[None],
            **changes,
        )
