"""Gives each trajectory its women.

Women that the user gave are the same in all trajectories. Projected women are uncertain:

    error of the cohorts' growth = sum over the sources of (surprise * a standard normal number)
    women                        = central women * exp(reach @ that error)

The "sources" and the "reach" are described in `WomenErrors`, and are estimated in `cohorts.py`.
Regions share the normal numbers of all sources but the last. So regions that were surprised
together in the past are wrong together in the future.

Stored results rely on every step of this file. A change here needs a new version of their format.
"""

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData


def times_with_women(data: ResultData) -> Ints:
    """Return the positions in `data.years` at which every region has women of all ages."""
    if data.women is None:
        return np.array([], int)
    return data.women.known_times(len(data.years))


class WomenDraws:
    """The women of one result, at its `times` with women. Only those times have births."""

    def __init__(self, data: ResultData) -> None:
        self._data = data
        self.times = times_with_women(data)

    def of_region(self, region: int) -> Compact:
        """Return the region's women, with the shape (time with women, age, draw).

        Projected women have a draw for each trajectory. Women that the user gave have one draw.
        """
        data = self._data
        assert data.women is not None
        assert data.ages is not None
        if data.group_sums and data.group_sums.women is not None:
            return np.array(data.group_sums.women[region])
        from_the_present = data.women.central[region, -len(data.years) :]
        central = from_the_present[self.times, :, None]
        errors = data.women.errors
        if errors is None or data.group_sums:  # Groups in format 3 have no draws of women.
            return central

        trajectory_count = data.trajectories.shape[2]
        normal_numbers = errors.pool[:, :trajectory_count].copy()  # (source, trajectory)
        normal_numbers[-1] = errors.pool[-1, data.ages.columns_of(region)]
        effects = errors.reach[self.times] @ errors.surprises[region].T  # (time, age, source)

        # The array is large, so it is changed in place. Until `exp` it holds the log errors.
        women: Compact = effects @ normal_numbers
        np.exp(women, out=women)
        women *= central
        return women

    def nearest_times(self) -> Ints:
        """For each time from the present on, return the position in `times` of the nearest one."""
        all_times = np.arange(len(self._data.years))
        nearest: Ints = np.abs(all_times[:, None] - self.times).argmin(axis=1)
        return nearest
