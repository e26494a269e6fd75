"""The methods of a `Projection` that give its draws, and answer questions from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from subtfr.answers import draws, probabilities
from subtfr.answers.dataset import dataset_of
from subtfr.answers.ranks import rank_table
from subtfr.answers.sums import births_between
from subtfr.api.public_function import public
from subtfr.api.types import Groups, Place, Texts, Weights
from subtfr.base.options.year_range import YearRange
from subtfr.base.public_object import PublicObject
from subtfr.measures.table import measure_named, measures_asked
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS, INTERVALS

if TYPE_CHECKING:
    import pandas as pd
    import xarray


class Answers(PublicObject[ResultData]):
    """A part of `Projection`.

    A `measure` is "tfr", "births", "mean_age", or "women", who are those aged 15 to 49.
    """

    @public()
    def trajectories(self, region: Place | None = None, measure: str = "tfr") -> pd.DataFrame:
        """Return a DataFrame of years by trajectories for a region.

        A trajectory's number stands for one future in all regions, years and measures. So the
        columns of several calls can be added and compared.

        Args:
            region: Without it, the rows are those of all regions, by reg_code and year. The code 0
                gives the nation's TFR and mean age, and the sum of the regions' births and women.
            measure: "tfr", "births", "mean_age", or "women", who are those aged 15 to 49. "rates"
                and "women_by_age" have a row for each year and age.
        """
        import pandas as pd

        data = self._data
        chosen = measure_named(measure)
        axes: dict[str, Any] = {}
        if region is None:
            values = draws.draws_of_all_regions(data, chosen)
            axes["reg_code"] = [area.code for area in data.regions]
        else:
            values = draws.draws_of_place(data, chosen, region)
        axes["year"] = draws.years_of(data, chosen)
        if data.ages and chosen.is_by_age:
            axes["age"] = data.ages.ages.first

        rows: pd.Index[Any] = pd.Index(axes["year"], name="year")
        if len(axes) > 1:
            rows = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
        numbers = pd.RangeIndex(1, values.shape[-1] + 1, name="trajectory")
        return pd.DataFrame(values.reshape(len(rows), -1), rows, numbers, copy=False)

    @public()
    def births_between(
        self, first: int, last: int, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return a DataFrame of the births from the year `first` to the year `last`, together.

        It has the columns of `births`, with `last` as the year. There is a row for each region,
        and the total has the code 0. In five-year steps, 2026 to 2030 is the period 2025-2030.
        """
        years = YearRange.checked(first, last)
        return births_between(self._data, years, INTERVALS.checked(intervals))

    @public()
    def ranks(self, year: int, measure: str = "tfr") -> pd.DataFrame:
        """Return a DataFrame of each region's rank in a year. Rank 1 is the lowest.

        The regions are ranked in each trajectory. `median`, `lower80` and `upper80` are those of
        the rank. `probability_lowest` and `probability_highest` each sum to 1.
        """
        return rank_table(self._data, measure_named(measure, by_age=False), year, 80)

    @public()
    def probability_below(
        self,
        level: float | Place,
        other: float | Place | None = None,
        *,
        year: int | None = None,
        by: int | None = None,
        measure: str = "tfr",
    ) -> Any:
        """Return the probability of being below a value or a region, as a Series or a float.

        `probability_below(1.5, year=2030)` gives a Series with that of each region. So does the
        name of a region in the place of 1.5. `probability_below("East", 1.5, year=2030)` and
        `probability_below("East", "West", year=2030)` give one region's, as a float. There, a whole
        number that is a region's code means that region.

        Args:
            year: The year in which to compare.
            by: In the place of `year`: compare in all projected years up to this one. A trajectory
                counts if it is below in any of them.
            measure: "tfr", "births", "mean_age" or "women".
        """
        return self._probability(np.less, level, other, year, by, measure)

    @public()
    def probability_above(
        self,
        region: float | Place,
        other: float | Place | None = None,
        *,
        year: int | None = None,
        by: int | None = None,
        measure: str = "tfr",
    ) -> Any:
        """Return the probability of being above a value or a region, as a Series or a float.

        It takes what `probability_below` takes. `probability_above("East", "West", year=2030)` is
        the probability that East has the higher TFR.
        """
        return self._probability(np.greater, region, other, year, by, measure)

    @public()
    def aggregate(self, groups: Groups | None = None, *, weights: Weights | None = None) -> Self:
        """Return a `Projection` of groups of regions, with any ages and births.

        A group's TFR is its regions' weighted mean in each trajectory. If there are women by age
        and no weights were given, it is all its births over all its women instead.

        Args:
            groups: ``{name: [region, ...]}``, or a file or DataFrame with a column of regions and
                a column of groups. By default there is one group of all regions.
            weights: A table, a mapping from region to weight, or "equal". By default those
                that the projection was made with.
        """
        from subtfr.answers.groups import aggregate
        from subtfr.answers.groups_file import groups_by_country

        if groups is not None and not isinstance(groups, Mapping):
            (groups,) = groups_by_country(groups, [self._data]).values()
        return type(self)(aggregate(self._data, groups, weights))

    @public()
    def to_xarray(self, measures: Texts | None = None) -> xarray.Dataset:
        """Return the draws as an xarray Dataset, by region, year, trajectory and any age.

        `region` holds the codes, and `name` their names. Births and women are NaN in the years
        without women. This needs the package xarray.

        Args:
            measures: Any that `trajectories` takes. By default, all that have no ages.
        """
        return dataset_of([self._data], measures_asked(measures, self._data))

    def _probability(
        self,
        is_beyond: Callable[..., Any],
        first: object,
        second: object,
        year: object,
        by: object,
        measure: str,
    ) -> Any:
        import pandas as pd

        data = self._data
        chosen = measure_named(measure, by_age=False)
        times = probabilities.times_asked(data, chosen, year, by)
        question = probabilities.Question(chosen, times, is_beyond)
        if second is not None:
            return probabilities.probability_of_one(data, question, first, second)
        names = pd.Index([region.name for region in data.regions], name="name")
        of_regions = probabilities.probabilities_of_all(data, question, first)
        return pd.Series(of_regions, names, name="probability")
