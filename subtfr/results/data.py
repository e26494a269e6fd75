"""The arrays of one country's projection, which `Projection` presents and storage keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.deferred import Trajectories, whole
from subtfr.base.errors import InputError
from subtfr.base.periods import label_holding, period_name
from subtfr.observed.regions import Region
from subtfr.results.age_pattern import AgePattern
from subtfr.results.group_sums import GroupSums
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.record import Record
from subtfr.results.region_index import RegionIndex
from subtfr.results.women import Women

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ResultData:
    """One country's projection. "Time" runs from the present on, and "year" is of the history."""

    country: Country
    regions: tuple[Region, ...]
    step: int
    history_years: Ints  # ends with the present
    listed: Floats  # (region, year): the table's TFR, with any that follows `last.observed`
    observed: Floats  # (region, year)
    history: Floats  # (region, year): the observed TFR, then the medians of any that was simulated
    trajectories: Trajectories  # (region, time, trajectory): TFR
    record: Record
    national: Floats | None = None  # (past and future year, trajectory): the nation's TFR
    tables: "Mapping[str, pd.DataFrame]" = field(default_factory=dict)
    ages: AgePattern | None = None
    women: Women | None = None  # Only a result with ages has them.
    group_sums: GroupSums | None = None  # if the regions are groups of regions, and have ages
    intervals: tuple[float, ...] = DEFAULT_INTERVALS  # those that the run asked for

    @cached_property
    def values(self) -> Floats:
        """All trajectories in memory, for what cannot go region by region."""
        return whole(self.trajectories, f"Reading {self.country}")

    @property
    def years(self) -> Ints:
        """The years of the trajectories, from the present on."""
        years: Ints = self.history_years[-1] + self.step * np.arange(self.trajectories.shape[1])
        return years

    @property
    def all_years(self) -> Ints:
        """The past and the future years."""
        return np.concatenate([self.history_years[:-1], self.years])

    @property
    def variant(self) -> str | None:
        """The national path that the intervals are conditional on."""
        return self.record.origin.variant or None

    @property
    def name_of_nation(self) -> str:
        origin = self.record.origin
        return f"{origin.area or self.country} ({origin.kind_of_whole})"

    def only(self, region: int) -> "ResultData":
        """Return the result of the one region at this position."""
        return self.of_regions([region])

    def of_regions(self, rows: list[int]) -> "ResultData":
        """Return the result of the regions at these positions, with their TFR in memory."""
        return replace(
            self,
            regions=tuple(self.regions[row] for row in rows),
            listed=self.listed[rows],
            observed=self.observed[rows],
            history=self.history[rows],
            trajectories=np.array([self.trajectories[row] for row in rows]),
            ages=self.ages and self.ages.of_regions(rows),
            women=self.women and self.women.of_regions(rows),
            group_sums=self.group_sums and self.group_sums.of_groups(rows),
        )

    def periods(self) -> list[str]:
        return [period_name(year, self.step) for year in self.years.tolist()]

    def region_index(self, wanted: object) -> int:
        """Find a region by its code, the table's own code or its name."""
        return self._region_index.position_of(wanted)

    def has_region(self, wanted: object) -> bool:
        return wanted in self._region_index

    @cached_property
    def _region_index(self) -> RegionIndex:
        return RegionIndex(self.regions, str(self.country))

    def time_index(self, year: int) -> int:
        """Find the period that holds the year. 2015-2020 holds 2016 to 2020."""
        index = (label_holding(year, self.step) - int(self.years[0])) // self.step
        if not 0 <= index < len(self.years):
            periods = self.periods()
            raise InputError(f"{year} is outside the projection, {periods[0]} to {periods[-1]}.")
        return index
