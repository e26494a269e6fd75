"""Observed rates, births and women by age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.periods import last_year_of

MAIN_AGES = range(20, 40)  # Rates that lack one of these ages give no TFR.
FERTILE_AGES = range(10, 60)  # Births at other ages enter no rate.
BY_AGE = np.dtype(
    [
        ("region", "i4"),
        ("period", "i2"),
        ("age", "i2"),  # the first of its group
        ("age_width", "i2"),
        ("rate", "f8"),  # per woman and year
        ("births", "f8"),
        ("women", "f8"),
    ]
)


@dataclass(frozen=True)
class ByAge:
    """A country's rates by age, in the periods in which the table has them."""

    step: int
    data: np.ndarray  # of `BY_AGE`
    # `data` has the counts as the table has them. Times these factors, they are the mean number of
    # women and all births of a period.
    women_unit: float = 1
    births_unit: float = 1

    def keeping(self, regions: Bools) -> "ByAge":
        """Return the rows of the regions that are marked True, with those numbered from 0."""
        data = self.data[regions[self.data["region"]]]
        data["region"] = np.cumsum(regions)[data["region"]] - 1
        return replace(self, data=data)

    def of_regions(self, positions: Sequence[int], count: int) -> "ByAge":
        """Renumber the regions by their place in `positions`. A position of -1 gets no data."""
        numbers = np.full(count + 1, -1)
        numbers[list(positions)] = np.arange(len(positions))
        data = self.data[numbers[self.data["region"]] >= 0]
        data["region"] = numbers[data["region"]]
        return replace(self, data=data)

    @property
    def years_with_rates(self) -> Ints:
        """The labels of the periods in which some region has a rate."""
        return np.unique(self.data["period"][np.isfinite(self.data["rate"])]).astype(np.int64)

    def through(self, year: int) -> "ByAge":
        """Return the rows of the periods that end in `year` or earlier."""
        last_label = year - last_year_of(0, self.step)
        return replace(self, data=self.data[self.data["period"] <= last_label])
