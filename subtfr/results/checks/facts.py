"""The facts about a finished projection that the checks look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.notes import listing
from subtfr.base.periods import period_name
from subtfr.methods.align import Aligned
from subtfr.methods.settings import Settings
from subtfr.national.data import NationalPaths
from subtfr.observed.country_table import CountryTable


@dataclass(frozen=True)
class ProjectionFacts:
    """One country's finished projection. Facts that are slow to compute are functions.

    Unless a comment says otherwise, "time" runs from the present on.
    """

    table: CountryTable
    nation: NationalPaths
    data: Aligned
    method: str
    settings: Settings  # as the user gave them
    parameters: Mapping[str, Any]  # as they were used
    published: Floats  # the lower 80% limit, the median and the upper limit: (3, region, time)
    lower95: Floats  # (region, time)
    # The method's past one-step errors, divided by their standard deviation: (region, past time).
    past_errors: Floats | None
    chose_count: bool  # whether the user gave the number of trajectories
    without_bound: Callable[[Ints], Floats]  # `published` of those regions, with --min-tfr 0
    can_update: Callable[[], bool]  # whether --update-national would move the nation
    has_given_weights: bool
    is_assumed: Bools  # by region: whether the user has set its median
    # By time: the national TFR that the regions' mean births and women imply. NaN without births.
    implied_tfr: Callable[[], Floats]

    @property
    def median(self) -> Floats:
        """The medians, with the shape (region, time)."""
        median: Floats = self.published[1]
        return median

    def names(self, is_chosen: Bools) -> str:
        """Return the names of the chosen regions, as a list for a message."""
        return listing(self.data.regions[index].name for index in np.flatnonzero(is_chosen))

    def period(self, time: int) -> str:
        """Return the name of a period. `time` counts from the present."""
        return period_name(int(self.data.years[self.data.present + time]), self.data.step)

    def last_observed_tfr(self) -> Floats:
        """Return each region's last observed value."""
        return self.data.observed[np.arange(len(self.median)), self.data.last_observed()]
