"""Computes the draws of one region at a time, since those of all regions may not fit in memory."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.births.draws import birth_draws
from subtfr.observed.age_groups import AgeGroups
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.women.draws import WomenDraws

_NOTHING = partial(np.empty, 0)


@dataclass(frozen=True)
class RegionDraws:
    """One region's draws. "Time" runs from the present on, and what a result lacks is empty."""

    tfr: Floats  # (time, trajectory)
    ages: AgeGroups | None = None
    # (time, trajectory)
    mean_age: Compact = field(default_factory=_NOTHING)
    # (time, age, trajectory): births per woman and year
    rates: Compact = field(default_factory=_NOTHING)
    # (time with women, age, draw). Women that the user gave have only one draw.
    women: Compact = field(default_factory=_NOTHING)
    # (time with women, trajectory): births a year
    births: Floats = field(default_factory=_NOTHING)


class ResultDraws:
    """Gives the `RegionDraws` of any region of a result, from any thread."""

    def __init__(self, data: ResultData) -> None:
        self.data = data
        # Seven digits are enough for rates, and take half the time.
        self.rates = None if data.ages is None else Rates(data, np.float32)
        self._women = WomenDraws(data)

    def of_region(self, region: int, tfr: Floats) -> RegionDraws:
        """`tfr` is that region's `data.trajectories`. All other arrays are new."""
        if self.rates is None:
            return RegionDraws(tfr)
        ages = self.rates.ages
        shares = self.rates.shares(region)
        mean_age = self.rates.mean_ages(shares)
        rates = self.rates.turn_into_rates(shares, tfr)
        times = self._women.times
        if not len(times):
            return RegionDraws(tfr, ages, mean_age, rates)
        women = self._women.of_region(region)
        births = birth_draws(self.data, region, rates, women, times)
        return RegionDraws(tfr, ages, mean_age, rates, women, births)
