"""One country's regional projection."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats, Ints
from subtfr.api.public_object import PublicObject
from subtfr.api.types import (
    FilePath,
    Place,
    Places,
    ReportArguments,
    SeveralAxes,
    Shapes,
    Weights,
    WriteArguments,
)
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError, number, whole_number
from subtfr.reporting.overview import overview
from subtfr.reporting.publishing import make_request, publish
from subtfr.results.aggregating import aggregate
from subtfr.results.data import ResultData
from subtfr.results.summaries import (
    PendingResult,
    checked_intervals,
    summarise,
)
from subtfr.storage.live import as_r_list
from subtfr.storage.writing import WriteOptions, write_results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Projection(PublicObject[ResultData], Shown):
    """Regional trajectories of one country. Regions go by name or code.

    Time starts with the present, the last period before the projection. Five-year periods are
    labelled start + 3, as in bayesTFR: 2015-2020 is 2018.
    """

    @property
    def country(self) -> str:
        return str(self._data.country)

    @property
    def country_code(self) -> int:
        return self._data.country.code or 0

    @property
    def regions(self) -> dict[int, str]:
        """Names by code, in the order of `values`."""
        return {region.code: region.name for region in self._data.regions}

    @property
    def years(self) -> Ints:
        return self._data.years

    @property
    def values(self) -> Floats:
        """All trajectories as a read-only array: region, time, trajectory."""
        view = self._data.values.view()
        view.flags.writeable = False
        return view

    @property
    def record(self) -> dict[str, Any]:
        """What was run: method, parameters, seed, inputs, notes and warnings."""
        return deepcopy(dict(self._data.record))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """What else the method found, such as the BHM's draws, errors and correlations."""
        return {name: table.copy() for name, table in self._data.tables.items()}

    def trajectories(self, region: Place | None = None) -> pd.DataFrame:
        """Year by trajectory for a region; without one, (reg_code, year) by trajectory."""
        import pandas as pd

        data, years = self._data, pd.Index(self.years, name="year")
        numbers = pd.RangeIndex(1, data.trajectories.shape[2] + 1, name="trajectory")
        if region is not None:
            return pd.DataFrame(
                data.trajectories[data.region_index(region)], years, numbers, copy=True
            )
        index = pd.MultiIndex.from_product([list(self.regions), years], names=["reg_code", "year"])
        return pd.DataFrame(self.values.reshape(len(index), -1), index, numbers, copy=True)

    def history(self) -> pd.DataFrame:
        """Year by region code up to the present. A series that ends early goes on in medians."""
        import pandas as pd

        years = pd.Index(self._data.history_years, name="year")
        codes = pd.Index(list(self.regions), name="reg_code")
        return pd.DataFrame(self._data.history.T, years, codes, copy=True)

    def summary(
        self, region: Place | None = None, *, intervals: Sequence[float] = (80, 95)
    ) -> pd.DataFrame:
        """A row for each region and period, with the median, the mean and the intervals' bounds."""
        data = self._data if region is None else self._data.only(self._data.region_index(region))
        return summarise(data, checked_intervals(intervals))

    def aggregate(
        self, groups: Mapping[str, Places] | None = None, *, weights: Weights | None = None
    ) -> Projection:
        """A projection of groups of regions: their weighted mean in every trajectory.

        Args:
            groups: ``{name: [region, ...]}``; by default one group of all regions.
            weights: A table, a mapping from region to weight, or "equal". By default those
                that the projection was made with.
        """
        return Projection(aggregate(self._data, groups, weights))

    def probability_below(
        self, level: float, *, year: int | None = None, by: int | None = None
    ) -> pd.Series[float]:
        """For each region, P(TFR < level) in `year`, or in any projected period up to `by`."""
        import pandas as pd

        if (year is None) == (by is None):
            raise InputError("Give either `year` or `by`.")
        last = self._data.time_index(whole_number(by if year is None else year, "The year"))
        first = last if by is None else min(1, last)
        level = number(level, "level")
        lowest = (paths[first : last + 1].min(axis=0) for paths in self._data.trajectories)
        names = pd.Index(list(self.regions.values()), name="name")
        return pd.Series([np.mean(own < level) for own in lowest], names, name="probability")

    def probability_above(self, region: Place, other: Place, *, year: int) -> float:
        """The probability that `region` has a higher TFR than `other` in a year."""
        data = self._data
        time = data.time_index(whole_number(year, "The year"))
        one, two = (data.trajectories[data.region_index(place)][time] for place in (region, other))
        return float(np.mean(one > two))

    def plot(
        self,
        region: Place,
        *,
        intervals: Sequence[float] = (80, 95),
        ax: Axes | None = None,
        replacement: bool = False,
    ) -> Axes:
        """A region's history, median and intervals, with the national median."""
        from subtfr.reporting.plots.projections import fan_chart

        return fan_chart(
            self._data,
            self._data.region_index(region),
            checked_intervals(intervals),
            ax,
            replacement,
        )

    def plot_trajectory(self, trajectory: int = 1, *, ax: Axes | None = None) -> Axes:
        """One joint trajectory of all regions, with the national path that it belongs to."""
        from subtfr.reporting.plots.projections import joint_trajectory

        index = whole_number(trajectory, "trajectory", 1, self._data.trajectories.shape[2]) - 1
        return joint_trajectory(self._data, index, ax)

    def plot_regions(
        self,
        regions: Sequence[Place] | None = None,
        *,
        axes: SeveralAxes | None = None,
        replacement: bool = False,
    ) -> NDArray[np.object_]:
        """Small fan charts of all regions, or of those named."""
        from subtfr.reporting.plots.projections import small_multiples

        chosen = self.regions if regions is None else regions
        return small_multiples(
            self._data, [self._data.region_index(r) for r in chosen], axes, replacement
        )

    def plot_map(
        self,
        shapes: Shapes,
        *,
        year: int | None = None,
        measure: str = "median",
        ax: Axes | None = None,
    ) -> Axes:
        """A map of the regions, on one scale of colours for all years.

        Args:
            shapes: GeoJSON, matched by code or name. What is left over is named in a warning.
            year: By default the first round year of the projection.
            measure: "median", its "change" since the present, or the 80% interval's "width".
        """
        from subtfr.reporting.plots.maps import region_map

        return region_map(self._data, shapes, year, measure, ax)

    def plot_decline(self, region: Place, *, ax: Axes | None = None) -> Axes:
        """The BHM's decline curves for a region, with its observed decrements."""
        from subtfr.reporting.plots.bhm import decline_curves

        return decline_curves(self._data, self._data.region_index(region), ax)

    def plot_correlation(self, level: str = "low", *, ax: Axes | None = None) -> Axes:
        """The BHM's correlation matrix for national TFR below 5 ("low") or from 5 up ("high")."""
        from subtfr.reporting.plots.bhm import correlation_matrix

        return correlation_matrix(self._data, level, ax)

    def write(self, out: FilePath, **options: Unpack[WriteArguments]) -> None:
        """As `Projections.write`, for this country alone."""
        write_results(
            [PendingResult.of(self._data)], [self.country_code], Path(out), WriteOptions(**options)
        )

    def report(self, path: FilePath | None = None, **options: Unpack[ReportArguments]) -> None:
        """As `Projections.report`, for this country alone."""
        publish([lambda: self._data], make_request(path, **options))

    def to_r(self, *, out: FilePath | None = None) -> Any:
        """A live `bayesTFR.prediction`, through rpy2.

        bayesTFR reads trajectories from disk, so they are written to `out`, by default a folder
        that lasts as long as the R session.
        """
        return as_r_list([self._data], [self.country_code], None if out is None else Path(out))[0]

    def _overview(self) -> tuple[str, Rows]:
        return overview(self._data)
