"""One country's regional projection."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.rates import Rates
from subtfr.api.options import REPORT, WRITE
from subtfr.api.projection_answers import Answers
from subtfr.api.projection_plots import Plots
from subtfr.api.public_function import public
from subtfr.api.types import (
    FilePath,
    Place,
    ReportArguments,
    WriteArguments,
)
from subtfr.base.display import Rows, Shown
from subtfr.measures.summaries import summary_of
from subtfr.measures.table import BIRTHS, MEAN_AGE, RATES, TFR, WOMEN_BY_AGE, Measure
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.overview import overview
from subtfr.results.nations import nation_alone
from subtfr.results.options import DEFAULT_INTERVALS, INTERVALS
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.storage.live import as_r_list
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results

if TYPE_CHECKING:
    import pandas as pd


class Projection(Answers, Plots, Shown):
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
        data = self._data if region is None else self._only(region)
        return summary_of(measure, data, levels, with_total=region is None).to_frame()

    def _overview(self) -> tuple[str, Rows]:
        return overview(self._data)
