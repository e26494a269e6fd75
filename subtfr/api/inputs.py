"""The two inputs as users hold them: the regional table and the national trajectories."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from subtfr.api.options import FIT_NATIONAL, READ_REGIONAL
from subtfr.api.public_function import for_the_caller, public
from subtfr.api.types import FilePath, Place
from subtfr.base.countries import as_country
from subtfr.base.notes import Note, counted
from subtfr.base.options.kinds import SWITCH
from subtfr.base.periods import period_name, step_name
from subtfr.base.public_object import PublicObject
from subtfr.national.data import NationalData, NationalPaths
from subtfr.observed.country_table import BY_AGE_COLUMNS, TIDY_COLUMNS
from subtfr.reporting.overview import fit_in_brief
from subtfr.results.nations import as_result
from subtfr.results.options import DEFAULT_INTERVALS, INTERVALS
from subtfr.results.summaries import national_summary
from subtfr.storage.national import write_national
from subtfr.tables.meaning.diagnosis import diagnosis, ledger_lines, regions_and_years
from subtfr.tables.meaning.table_data import TableData

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class RegionalTable(PublicObject[TableData]):
    """Observed TFR by country, region and period. `read_regional` returns one.

    Example:
        >>> table = subtfr.read_regional(subtfr.example_path("office.csv"))
        >>> list(table.to_frame().columns)
        ['country_code', 'reg_code', 'name', 'period', 'tfr']
    """

    @property
    def source(self) -> str:
        """The name of the file, folder or object that was read."""
        return self._data.source

    @property
    def notes(self) -> list[str]:
        """What was left out or guessed while reading."""
        notes = list(self._data.notes)
        for table in self._data.countries:
            notes += table.notes
        return [for_the_caller(note, READ_REGIONAL) for note in notes]

    def to_frame(self) -> pd.DataFrame:
        """Return the observed values as a DataFrame, with a row for each region and period.

        A table of surveys also has the column `se`, with their standard errors.
        """
        import pandas as pd

        frame = pd.DataFrame(self._data.tidy_rows(), columns=TIDY_COLUMNS)
        if self._data.has_errors:
            frame["se"] = list(self._data.tidy_errors())
        return frame.astype({"country_code": "Int64"})

    def by_age(self, *, national: bool = False) -> pd.DataFrame:
        """Give the rates by age, with the births and women where the table has them.

        Args:
            national: Give the national row, and not the regions.

        Returns:
            A DataFrame with a row for each region, period and age group. Its columns are
            country_code, reg_code, name, period, age (the first of the group), age_width, rate
            (per woman and year), births and women. A period without a TFR has only its
            women. It has no rows if the table has no ages.
        """
        import pandas as pd

        national = SWITCH.check(national, "`national=True`")
        tables = [table.total if national else table for table in self._data.countries]
        parts = [pd.DataFrame(table.by_age_columns()) for table in tables if table and table.by_age]
        frame = (
            pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=BY_AGE_COLUMNS)
        )
        return frame.astype({"country_code": "Int64"})

    def explain(self) -> str:
        """Return a text on how the table was read, and what became of each cell with a digit."""
        lines = [f"{topic}: {text}" for topic, text in diagnosis(self._data).items()]
        lines += ["", *ledger_lines(self._data)]
        return for_the_caller(Note("\n".join(lines)), READ_REGIONAL)

    def __repr__(self) -> str:
        return f"Regional TFR from {self.source}: {regions_and_years(self._data)}"


class National(PublicObject[NationalData]):
    """National trajectories and history, loaded country by country.

    `read_national` and `fit_national` return one.

    Example:
        >>> national = subtfr.read_national(subtfr.example_path("national"))
        >>> national.trajectories("Avalonia").index[:3].tolist()
        [2018, 2023, 2028]
    """

    @property
    def source(self) -> str:
        """The name of the file, folder or object that was read."""
        return self._data.source

    @property
    def countries(self) -> dict[int, str]:
        """The countries' names by code."""
        return self._data.names_by_code()

    @public(FIT_NATIONAL)
    def trajectories(self, country: Place) -> pd.DataFrame:
        """Return a DataFrame of years by trajectories from the present on, with any shift."""
        import pandas as pd

        paths = self._paths(country)
        numbers = pd.RangeIndex(1, paths.trajectories.shape[1] + 1, name="trajectory")
        return pd.DataFrame(paths.trajectories, pd.Index(paths.years, name="year"), numbers)

    @public(FIT_NATIONAL)
    def history(self, country: Place) -> pd.Series[float]:
        """Return a Series of the past TFR by year."""
        import pandas as pd

        paths = self._paths(country)
        return pd.Series(paths.history, pd.Index(paths.history_years, name="year"), name="tfr")

    @public(FIT_NATIONAL)
    def summary(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return a DataFrame of the median, the mean and the bounds, by country and period."""
        nations = [self._data.load(country) for country in self._data.countries]
        return national_summary(as_result(nations), INTERVALS.checked(intervals))

    @property
    def convergence(self) -> pd.DataFrame:
        """R-hat and ESS of a fit of our own: for each world parameter, or else for each country."""
        import pandas as pd

        figures = self._data.record.get("convergence", {})
        return pd.DataFrame.from_dict(figures, orient="index", columns=["rhat", "ess"])

    @public(FIT_NATIONAL)
    def plot(
        self,
        country: Place,
        *,
        intervals: Sequence[float] = DEFAULT_INTERVALS,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a country's past, median and intervals. Return the axes."""
        from subtfr.reporting.plots.projections import fan_chart

        nation = as_result([self._paths(country)])  # a result whose only region is the country
        return fan_chart(nation, 0, INTERVALS.checked(intervals), ax)

    @public(FIT_NATIONAL)
    def write(self, out: FilePath, *, overwrite: bool = False, engine: str = "auto") -> None:
        """Write a folder for bayesTFR and bayesPop, wholly or not at all. Nothing is returned."""
        overwrite = SWITCH.check(overwrite, "`overwrite=True`")
        write_national(self._data, Path(out), overwrite, engine)

    def _paths(self, country: Place) -> NationalPaths:
        return self._data.load(self._data.find(as_country(country)))

    def __repr__(self) -> str:
        data = self._data
        present = period_name(data.years[0], data.step)
        last = period_name(data.years[-1], data.step)
        about_the_fit = fit_in_brief(data.record)
        if not about_the_fit and "seed" in data.record:  # The model of trends has no chains.
            about_the_fit = f"\nSeed {data.record['seed']}"
        known = "surveyed" if data.record.get("from_surveys") else "observed"
        return (
            f"National TFR from {self.source}: {counted(len(data.countries), 'country')}, "
            f"{step_name(data.step)}, {known} to {present}, projected to {last}"
        ) + about_the_fit
