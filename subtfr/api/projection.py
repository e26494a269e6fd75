"""One country's regional projection."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.rates import Rates
from subtfr.api.options import REPORT, WRITE
from subtfr.api.public_function import public
from subtfr.api.types import (
    FilePath,
    Place,
    Places,
    ReportArguments,
    SeveralAxes,
    Shapes,
    Weights,
    WriteArguments,
    Years,
)
from subtfr.base.display import Rows, Shown
from subtfr.base.errors import InputError, number, whole_number
from subtfr.base.options.kinds import SWITCH
from subtfr.base.public_object import PublicObject
from subtfr.measures.summaries import summary_of
from subtfr.measures.table import BIRTHS, MEAN_AGE, RATES, TFR, WOMEN_BY_AGE, Measure
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import overview
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone
from subtfr.results.options import DEFAULT_INTERVALS, INTERVALS
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.storage.live import as_r_list
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Projection(PublicObject[ResultData], Shown):
    """The regional trajectories of one country. Name a region by its name or its code.

    Time starts with the present, the last period before the projection. Five-year periods are
    labelled start + 3, as in bayesTFR: 2015-2020 is 2018.

    Example:
        >>> result = subtfr.project(subtfr.example_path("office.csv"), end_year=2023, seed=1)
        >>> projection = result["Avalonia"]
        >>> projection.summary("Lakeland")["year"].tolist()
        [2020, 2021, 2022, 2023]
        >>> projection.nation_trajectories().shape  # years, trajectories
        (4, 1000)
        >>> projection.plot("Lakeland").get_title()
        'Lakeland, Avalonia'
    """

    @property
    def country(self) -> str:
        """The country's name."""
        return str(self._data.country)

    @property
    def country_code(self) -> int:
        """The country's UN code."""
        return self._data.country.code or 0

    @property
    def regions(self) -> dict[int, str]:
        """The regions' names by code, in the order of `values`."""
        return {region.code: region.name for region in self._data.regions}

    @property
    def years(self) -> Ints:
        """The years of `values`, from the present on."""
        return self._data.years

    @property
    @public()
    def values(self) -> Floats:
        """All trajectories as a read-only array: region, time, trajectory."""
        view = self._data.values.view()
        view.flags.writeable = False
        return view

    @property
    def record(self) -> dict[str, Any]:
        """What was run, as subtfr.json stores it: method, seed, inputs, job, notes and warnings.

        Its messages are the same for every caller, and name options as the command line does.
        """
        return deepcopy(self._data.record.as_json())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """What else the method found, such as the BHM's draws, errors and correlations."""
        return {name: table.copy() for name, table in self._data.tables.items()}

    @public()
    def trajectories(self, region: Place | None = None) -> pd.DataFrame:
        """Return a DataFrame of years by trajectories for a region.

        Without a region, the rows are those of all regions, by reg_code and year.
        """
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
        """Return a DataFrame of the past, with a row for each year and a column for each region.

        A series that ends before the present goes on with its projected medians.
        """
        import pandas as pd

        years = pd.Index(self._data.history_years, name="year")
        codes = pd.Index(list(self.regions), name="reg_code")
        return pd.DataFrame(self._data.history.T, years, codes, copy=True)

    @public()
    def summary(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return a DataFrame with the median, the mean and the intervals' bounds.

        It has a row for each region and period, and the columns of summary.csv.
        """
        return self._summary(TFR, region, intervals)

    @public()
    def by_age(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `summary` of the yearly rates per woman, by age, as in by_age.csv.

        Medians by age do not add up. The column `central` is the schedule that does: its rates,
        times `age_width`, sum to the median TFR.
        """
        return self._summary(RATES, region, intervals)

    @public()
    def mean_age(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `summary` of the mean age at childbearing, as in mean_age.csv."""
        return self._summary(MEAN_AGE, region, intervals)

    @public()
    def births(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `summary` of the births a year, as in births.csv.

        They are conditional on any women that were given. Without a region, the first rows are
        the sum of all regions, under the code 0. Groups have no such sum.
        """
        return self._summary(BIRTHS, region, intervals)

    @public()
    def women(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `summary` of the women that `project_women` gave, as in women.csv."""
        return self._summary(WOMEN_BY_AGE, region, intervals)

    @public()
    def rates(self, region: Place) -> pd.DataFrame:
        """Return a region's yearly rates per woman, as a DataFrame of (year, age) by trajectory.

        An age is the first of its group. In each trajectory, the rates times the groups' widths
        sum to the TFR.
        """
        import pandas as pd

        rates = Rates(self._data)
        index = self._data.region_index(region)
        values = rates.turn_into_rates(rates.shares(index), self._data.trajectories[index])
        rows = pd.MultiIndex.from_product([self.years, rates.ages.first], names=["year", "age"])
        numbers = pd.RangeIndex(1, values.shape[2] + 1, name="trajectory")
        return pd.DataFrame(values.reshape(len(rows), -1), rows, numbers)

    @public()
    def nation_summary(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return the `summary` of the nation that the regions belong to, as in nation.csv."""
        return Projection(nation_alone(self._data)).summary(intervals=intervals)

    @public()
    def nation_by_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return `by_age` for the nation, as in nation_by_age.csv."""
        return Projection(nation_alone(self._data)).by_age(intervals=intervals)

    @public()
    def nation_mean_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return `mean_age` for the nation, as in nation_mean_age.csv."""
        return Projection(nation_alone(self._data)).mean_age(intervals=intervals)

    @public()
    def nation_trajectories(self) -> pd.DataFrame:
        """Return a DataFrame of years by trajectories for the nation.

        Trajectory i of every region belongs to the nation's trajectory i.
        """
        return Projection(nation_alone(self._data)).trajectories(0)

    @public()
    def aggregate(
        self, groups: Mapping[str, Places] | None = None, *, weights: Weights | None = None
    ) -> Projection:
        """Return a `Projection` of groups of regions, with any ages and births.

        A group's TFR is its regions' weighted mean in each trajectory. If there are women by age
        and no weights were given, it is all its births over all its women instead.

        Args:
            groups: ``{name: [region, ...]}``; by default one group of all regions.
            weights: A table, a mapping from region to weight, or "equal". By default those
                that the projection was made with.
        """
        from subtfr.pipeline.aggregating import aggregate

        return Projection(aggregate(self._data, groups, weights))

    def probability_below(
        self, level: float, *, year: int | None = None, by: int | None = None
    ) -> pd.Series[float]:
        """Return a Series with each region's probability that its TFR is below `level`.

        That is in `year`, or else in any projected period up to `by`.
        """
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
        """Return the probability that `region` has a higher TFR than `other` in a year."""
        data = self._data
        time = data.time_index(whole_number(year, "The year"))
        one, two = (data.trajectories[data.region_index(place)][time] for place in (region, other))
        return float(np.mean(one > two))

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

        return schedule_chart(self._part(region), REPORT.options["years"].checked(years) or (), ax)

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

        return measure_chart(self._part(region), MEAN_AGE, INTERVALS.checked(intervals), ax)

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
        return measure_chart(self._part(region), BIRTHS, levels, ax)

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

    @public(WRITE)
    def write(self, out: FilePath, **options: Unpack[WriteArguments]) -> None:
        """Write this country alone, as `Projections.write` does. Nothing is returned."""
        write_results(self._alone(), Path(out), WriteOptions.from_arguments(WRITE.checked(options)))

    @public(REPORT)
    def report(self, path: FilePath | None = None, **options: Unpack[ReportArguments]) -> None:
        """Report on this country alone, as `Projections.report` does. Nothing is returned."""
        from subtfr.reporting.publishing import report

        report(
            [self._data], ReportOptions.from_arguments(REPORT.checked({"path": path, **options}))
        )

    @public()
    def to_r(self, *, out: FilePath | None = None) -> Any:
        """Return a live `bayesTFR.prediction`, through rpy2.

        bayesTFR reads trajectories from disk, so they are written to `out`, by default a folder
        that lasts as long as the R session.
        """
        return as_r_list(self._alone(), out)[0]

    def _alone(self) -> ResultSet:
        return ResultSet.of({ONLY_VARIANT: [self._data]})

    def _summary(
        self, measure: Measure, region: Place | None, intervals: Sequence[float]
    ) -> pd.DataFrame:
        levels = INTERVALS.checked(intervals)
        return summary_of(measure, self._part(region), levels, with_total=region is None).to_frame()

    def _part(self, region: Place | None) -> ResultData:
        return self._data if region is None else self._data.only(self._data.region_index(region))

    def _overview(self) -> tuple[str, Rows]:
        return overview(self._data)
