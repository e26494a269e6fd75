"""The methods of a `Projection` that draw it. matplotlib is imported only when one is called."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from subtfr.api.options import REPORT
from subtfr.api.public_function import public
from subtfr.api.types import (
    Place,
    SeveralAxes,
    Shapes,
    Years,
)
from subtfr.base.errors import whole_number
from subtfr.base.options.kinds import SWITCH
from subtfr.base.public_object import PublicObject
from subtfr.measures.table import BIRTHS, MEAN_AGE
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS, INTERVALS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plots(PublicObject[ResultData]):
    """A part of `Projection`."""

    @public()
    def plot(
        self,
        region: Place,
        *,
        intervals: Sequence[float] = DEFAULT_INTERVALS,
        ax: Axes | None = None,
        replacement: bool = False,
    ) -> Axes:
        """Draw a region's past, median and intervals with the national median. Return the axes."""
        from subtfr.reporting.plots.projections import fan_chart

        return fan_chart(
            self._data,
            self._data.region_index(region),
            INTERVALS.checked(intervals),
            ax,
            SWITCH.check(replacement, "`replacement=True`"),
        )

    @public()
    def plot_nation(
        self, *, intervals: Sequence[float] = DEFAULT_INTERVALS, ax: Axes | None = None
    ) -> Axes:
        """Draw the nation's past, median and intervals. Return the axes."""
        from subtfr.reporting.plots.projections import nation_chart

        return nation_chart(self._data, INTERVALS.checked(intervals), ax)

    @public()
    def plot_ages(
        self, region: Place, *, years: Years | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw a region's central rates by age in some years, by default round ones.

        Return the axes.
        """
        from subtfr.reporting.plots.ages import schedule_chart

        return schedule_chart(self._only(region), REPORT.options["years"].checked(years) or (), ax)

    @public()
    def plot_mean_age(
        self,
        region: Place,
        *,
        intervals: Sequence[float] = DEFAULT_INTERVALS,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a region's mean age at childbearing, with its intervals. Return the axes."""
        from subtfr.reporting.plots.ages import measure_chart

        return measure_chart(self._only(region), MEAN_AGE, INTERVALS.checked(intervals), ax)

    @public()
    def plot_births(
        self,
        region: Place | None = None,
        *,
        intervals: Sequence[float] = DEFAULT_INTERVALS,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the yearly births of a region, or of all together. Return the axes."""
        from subtfr.reporting.plots.ages import measure_chart, total_births_chart

        levels = INTERVALS.checked(intervals)
        if region is None:
            return total_births_chart(self._data, levels, ax)
        return measure_chart(self._only(region), BIRTHS, levels, ax)

    def plot_trajectory(self, trajectory: int = 1, *, ax: Axes | None = None) -> Axes:
        """Draw one trajectory of all regions and of their nation. Return the axes."""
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
        """Draw small fan charts of all regions, or of those named. Return an array of the axes."""
        from subtfr.reporting.plots.projections import small_multiples

        replacement = SWITCH.check(replacement, "`replacement=True`")
        chosen = [region.code for region in self._data.regions] if regions is None else regions
        return small_multiples(
            self._data, [self._data.region_index(region) for region in chosen], axes, replacement
        )

    def plot_map(
        self,
        shapes: Shapes,
        *,
        year: int | None = None,
        measure: str = "median",
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a map of the regions, in classes that suit that year. Return the axes.

        Args:
            shapes: GeoJSON or TopoJSON, matched by code or name. A warning names what is left.
            year: By default the first round year of the projection.
            measure: "median", its "ratio" to the nation's, its "change" since the present, or the
                80% interval's "width".
        """
        from subtfr.reporting.plots.maps import region_map

        return region_map(self._data, shapes, year, measure, ax)

    def plot_decline(self, region: Place, *, ax: Axes | None = None) -> Axes:
        """Draw the BHM's decline curves for a region, and its observed falls. Return the axes."""
        from subtfr.reporting.plots.bhm import decline_curves

        return decline_curves(self._data, self._data.region_index(region), ax)

    def plot_correlation(self, level: str = "low", *, ax: Axes | None = None) -> Axes:
        """Draw the BHM's matrix of correlations. Return the axes.

        `level` is "low" for a national TFR below 5, and "high" for one from 5 up.
        """
        from subtfr.reporting.plots.bhm import correlation_matrix

        return correlation_matrix(self._data, level, ax)

    def _only(self, region: Place) -> ResultData:
        return self._data.only(self._data.region_index(region))
