"""The trajectories of groups of regions. `subtfr.births.groups` makes them."""

from dataclasses import dataclass

from subtfr.results.age_pattern import Compact


@dataclass(frozen=True, eq=False)
class GroupSums:
    """A group follows no model of its own, so the sums over its members are kept in full."""

    shares: Compact  # (group, time, age of the rates, trajectory): the shares of TFR
    births: Compact  # (group, time with women, trajectory)
    # (group, time with women, age of the rates, trajectory). Only projected women have draws.
    women: Compact | None = None

    def of_groups(self, rows: slice | list[int]) -> "GroupSums":
        """Return the sums of the groups at these positions."""
        women = None if self.women is None else self.women[rows]
        return GroupSums(self.shares[rows], self.births[rows], women)
