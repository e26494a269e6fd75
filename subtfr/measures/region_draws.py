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
_CHILDBEARING_AGES = np.arange(15, 50)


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

    def women_aged_15_to_49(self) -> Floats:
        """Return them with the shape (time with women, draw)."""
        assert self.ages is not None
        # A group that reaches beyond these ages counts with its share of years within them.
        share_within = self.ages.holding(_CHILDBEARING_AGES).sum(axis=1) / self.ages.width
        women: Floats = np.einsum("tan,a->tn", self.women, share_within)
        return women


def lacking_childbearing_ages(ages: AgeGroups) -> list[int]:
    """Return those of the ages 15 to 49 that are in none of the groups."""
    is_held = ages.holding(_CHILDBEARING_AGES).any(axis=0)
    return [int(age) for age in _CHILDBEARING_AGES[~is_held]]


class ResultDraws:
    """Gives the `RegionDraws` of any region of a result, from any thread."""

    def __init__(self, data: ResultData, end: int | None = None) -> None:
        """To save work, the rates may `end` at a position in time that is after all women."""
        self.data = data
        self._end = end
        # Seven digits are enough for rates, and take half the time.
        self.rates = None if data.ages is None else Rates(data, np.float32)
        self._women = WomenDraws(data)

    def of_region(self, region: int, tfr: Floats) -> RegionDraws:
        """`tfr` is that region's `data.trajectories`. All other arrays are new."""
        if self.rates is None:
            return RegionDraws(tfr)
        ages = self.rates.ages
        shares = self.rates.shares(region, self._end)
        mean_age = self.rates.mean_ages(shares)
        rates = self.rates.turn_into_rates(shares, tfr[: self._end])
        times = self._women.times
        if not len(times):
            return RegionDraws(tfr, ages, mean_age, rates)
        women = self._women.of_region(region)
        births = birth_draws(self.data, region, rates, women, times)
        return RegionDraws(tfr, ages, mean_age, rates, women, births)
