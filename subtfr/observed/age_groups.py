"""A set of age groups."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """Rising groups that do not overlap. An open-ended group counts as wide as the others."""

    first: Ints
    width: Ints
    are_reached: bool = False  # in the year, so that on average the women are half a year younger

    def __len__(self) -> int:
        return len(self.first)

    @classmethod
    def regular(cls, first: int, end: int, width: int) -> Self:
        """Return groups of one width that cover the ages from `first` to `end` - 1."""
        firsts = np.arange(first, end, width)
        return cls(firsts, np.full(len(firsts), width))

    @property
    def end(self) -> Ints:
        """The first age after each group."""
        return self.first + self.width

    @property
    def middle(self) -> Floats:
        """The mean exact age in each group."""
        middle: Floats = self.first + self.width / 2
        return middle - 0.5 if self.are_reached else middle

    @property
    def labels(self) -> list[str]:
        """The name of each group, as in "15-19", or "15" for a single age."""
        ends = (self.end - 1).tolist()
        pairs = zip(self.first.tolist(), ends, strict=True)
        return [str(first) if first == last else f"{first}-{last}" for first, last in pairs]

    def single_ages(self) -> "AgeGroups":
        """Return one group for each year of age in these groups."""
        limits = zip(self.first, self.end, strict=True)
        ages = np.concatenate([np.arange(first, end) for first, end in limits])
        return AgeGroups(ages, np.ones_like(ages))

    def holding(self, ages: Ints, *, open_ends: bool = False) -> Bools:
        """Say whether each group holds each of these ages, with the shape (group, age).

        With `open_ends`, the first group also holds all younger ages, and the last all older ones.
        """
        ages = np.clip(ages, self.first[0], self.first[-1]) if open_ends else ages
        holds: Bools = (self.first[:, None] <= ages) & (ages < self.end[:, None])
        return holds
