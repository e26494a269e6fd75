"""The women of a result. `subtfr.women` makes them, and draws their trajectories."""

from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.observed.country_table import Coverage
from subtfr.results.age_pattern import Compact


@dataclass(frozen=True, eq=False)
class WomenErrors:
    """How far projected women may be from their central number. `women/draws.py` has the formula.

    A "source" of error is the surprise of one past step: how much more or less each cohort grew
    than was expected. The last two sources are errors that no past step shows: one that all regions
    share, and one of each region's own.
    """

    # (time, age of the rates, single age): how much an error in the growth of the cohorts at one
    # single age changes the log of the women of each time and age
    reach: Compact
    surprises: Compact  # (region, source, single age)
    pool: Compact  # (source, column): standard normal numbers, like the pools of `AgePattern`


@dataclass(frozen=True, eq=False)
class Women:
    """The women who bear a result's births, with the births that were counted in the past."""

    # (region, year, age of the rates), for past and future years. Each is the mean number of women
    # during the year or period, and NaN where that is not known.
    central: Compact
    source: str  # the name of their file
    errors: WomenErrors | None = None  # Women that the user gave have none.
    counted_births: Floats | None = None  # (region, year of the history): births a year
    counted_total: Floats | None = None  # (year of the history,): those of all regions together
    coverage: str = Coverage.WHOLE  # whether the sum of the regions is the nation

    @property
    def are_projected(self) -> bool:
        """Whether we carried them on by cohort. Otherwise the user gave them."""
        return self.errors is not None

    @property
    def are_in_every_region(self) -> bool:
        """Whether every region has women by age in some year."""
        return bool(np.isfinite(self.central).any(axis=(1, 2)).all())

    def known_times(self, time_count: int) -> Ints:
        """Return those of the last times at which every region has women of all ages."""
        return np.flatnonzero(np.isfinite(self.central[:, -time_count:]).all(axis=(0, 2)))

    def of_regions(self, rows: slice | list[int]) -> "Women":
        """Return the women of the regions at these positions. They have no counted total."""
        errors = self.errors and replace(self.errors, surprises=self.errors.surprises[rows])
        counted_births = None if self.counted_births is None else self.counted_births[rows]
        return replace(
            self,
            central=self.central[rows],
            errors=errors,
            counted_births=counted_births,
            counted_total=None,
        )
