"""The interval of time that a table's births cover, and the way in which it counts ages.

A time is a number of years: 2020.0 is the start of 2020, 2020.5 is its middle, and 2021.0 its end.
"""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import last_year_of

# A day is the part of its year that has passed.
START, MIDDLE, END = 0.0, 0.5, 1.0


@dataclass(frozen=True)
class Timing:
    """The results name a period by its last year, and `end` says when in that year it ends.

    The table says        The results say   The births run from   to       `end`
    2020                  2020              2020.0                2021.0   1
    year to 30 June 2020  2020              2019.5                2020.5   0.5
    2016-2020             2015-2020         2016.0                2021.0   1
    2015-2020 (the UN's)  2015-2020         2015.5                2020.5   0.5
    2015-2019             2015-2020         2015.0                2020.0   0
    """

    end: float = END
    year_end: float = END  # the day on which the office's years end, if they are not calendar years
    # A mother's age is the one that she reaches in the year, and not the one at the birth.
    age_reached: bool = False

    def middles(self, labels: Ints, step: int) -> Floats:
        """Return the middle of each year of each period, with the shape (period, year)."""
        ends = np.asarray(labels) + last_year_of(0, step) + self.end
        return np.asarray(ends[:, None] - MIDDLE - np.arange(step))

    @property
    def middle(self) -> float:
        """The time from the start of a label's calendar year to the middle of its period."""
        return self.end - MIDDLE


CALENDAR_YEARS = Timing()
