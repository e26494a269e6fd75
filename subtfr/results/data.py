"""The arrays of one country's projection, which `Projection` presents and storage keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_code, fold
from subtfr.base.deferred import Trajectories, whole
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.base.periods import label_holding, period_name
from subtfr.national.origin import Basis
from subtfr.observed.regions import Region
from subtfr.results.age_pattern import AgePattern
from subtfr.results.record import Record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ResultData:
    country: Country
    regions: tuple[Region, ...]
    step: int
    history_years: Ints  # ends with the present
    listed: Floats  # region by year, with what follows `last.observed`
    observed: Floats
    history: Floats  # observed, then the medians of what was simulated up to the present
    trajectories: Trajectories  # region, time from the present on, trajectory
    record: Record
    national: Floats | None = None  # all years by trajectory
    tables: "Mapping[str, pd.DataFrame]" = field(default_factory=dict)
    ages: AgePattern | None = None

    @cached_property
    def values(self) -> Floats:
        """All trajectories in memory, for what cannot go region by region."""
        return whole(self.trajectories, f"Reading {self.country}")

    @property
    def years(self) -> Ints:
        years: Ints = self.history_years[-1] + self.step * np.arange(self.trajectories.shape[1])
        return years

    @property
    def all_years(self) -> Ints:
        return np.concatenate([self.history_years[:-1], self.years])

    @property
    def variant(self) -> str | None:
        """The national path that the intervals are conditional on."""
        return self.record.origin.variant or None

    @property
    def name_of_nation(self) -> str:
        """The total of one state's counties must not be published as the country's TFR."""
        origin = self.record.origin
        if origin.area or origin.region_of:
            return f"{origin.area or self.country} (total)"
        if origin.is_mean_of_regions:
            return f"{self.country} (mean of the regions)"
        if origin.series is Basis.COUNTS:
            return f"{self.country} (all regions)"
        return f"{self.country} (national)"

    def only(self, region: int) -> "ResultData":
        row = slice(region, region + 1)
        arrays = ("regions", "listed", "observed", "history", "trajectories")
        ages = self.ages and self.ages.of_regions(row)
        return replace(self, ages=ages, **{name: getattr(self, name)[row] for name in arrays})

    def periods(self) -> list[str]:
        return [period_name(year, self.step) for year in self.years.tolist()]

    def region_index(self, wanted: object) -> int:
        """Find a region by its code, the table's own code or its name. Exact matches go first."""
        text, code = str(wanted), as_code(wanted)
        found = [i for i, r in enumerate(self.regions) if r.code == code or r.table_code == text]
        found = found or [i for i, r in enumerate(self.regions) if r.name == text]
        found = found or [i for i, r in enumerate(self.regions) if fold(r.name) == fold(text) != ""]
        if not found:
            names = listing((region.name for region in self.regions), 12)
            raise InputError(f"{self.country} has no region '{wanted}'. It has {names}.")
        if len(found) > 1:
            codes = listing(self.regions[index].code for index in found)
            raise InputError(f"Several regions are called '{wanted}'. Use a code: {codes}.")
        return found[0]

    def time_index(self, year: int) -> int:
        """Find the period that holds the year. 2015-2020 holds 2016 to 2020."""
        index = (label_holding(year, self.step) - int(self.years[0])) // self.step
        if not 0 <= index < len(self.years):
            periods = self.periods()
            raise InputError(f"{year} is outside the projection, {periods[0]} to {periods[-1]}.")
        return index
