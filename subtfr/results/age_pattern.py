"""How a result's TFR is shared out over ages. `subtfr.ages` makes this, and computes with it."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from numpy.typing import NDArray

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.observed.age_groups import AgeGroups

# Floats of any precision. The largest arrays have half or a quarter of the usual bytes.
Compact: TypeAlias = NDArray[Any]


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
    # By region, year (past and future) and age of the rates. It is NaN where they are not known.
    women: Compact | None = None
    women_source: str = ""
    # The table's own yearly births, by year of the history: each region's, and its total row's.
    counted_births: Floats | None = None
    counted_total: Floats | None = None

    @property
    def ages(self) -> AgeGroups:
        """Those of the rates."""
        return self.groups.single_ages() if self.wants_single_ages else self.groups

    def only(self, region: int) -> "AgePattern":
        row = slice(region, region + 1)
        by_region = (
            "past",
            "is_observed",
            "start",
            "start_error",
            "births",
            "offsets",
            "women",
            "counted_births",
        )
        arrays = {name: getattr(self, name) for name in by_region}
        own = {name: array[row] for name, array in arrays.items() if array is not None}
        return replace(self, counted_total=None, **own)
