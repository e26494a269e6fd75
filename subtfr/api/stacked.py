"""The methods of `Projections` that stack the tables of its countries and variants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

from subtfr.answers.dataset import dataset_of
from subtfr.answers.draws import is_the_whole
from subtfr.api.projection import Projection
from subtfr.api.public_function import public
from subtfr.api.types import Groups, Place, Texts, Weights
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.base.public_object import PublicObject
from subtfr.measures.table import measures_asked
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.result_set import ResultSet

if TYPE_CHECKING:
    import pandas as pd
    import xarray


class Stacked(PublicObject[ResultSet]):
    """A part of `Projections`. If a region is named, only the countries that have it are used."""

    @public()
    def summary(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.summary` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.summary(region, intervals=intervals), region)

    @public()
    def by_age(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.by_age` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.by_age(region, intervals=intervals), region)

    @public()
    def mean_age(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.mean_age` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.mean_age(region, intervals=intervals), region)

    @public()
    def births(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.births` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.births(region, intervals=intervals), region)

    @public()
    def women(
        self, region: Place | None = None, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.women` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.women(region, intervals=intervals), region)

    @public()
    def nation_summary(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return the `Projection.nation_summary` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.nation_summary(intervals=intervals))

    @public()
    def nation_by_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return the `Projection.nation_by_age` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.nation_by_age(intervals=intervals))

    @public()
    def nation_mean_age(self, *, intervals: Sequence[float] = DEFAULT_INTERVALS) -> pd.DataFrame:
        """Return the `Projection.nation_mean_age` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.nation_mean_age(intervals=intervals))

    @public()
    def births_between(
        self, first: int, last: int, *, intervals: Sequence[float] = DEFAULT_INTERVALS
    ) -> pd.DataFrame:
        """Return the `Projection.births_between` of all countries and variants, as one table."""
        return self._stacked(lambda one: one.births_between(first, last, intervals=intervals))

    @public()
    def ranks(self, year: int, measure: str = "tfr") -> pd.DataFrame:
        """Return the `Projection.ranks` within each country and variant, as one table.

        Where there are several, first columns say which they are.
        """
        table: pd.DataFrame = self._with_keys(lambda one: one.ranks(year, measure))
        keys = table.index.names[:-1]
        return table.reset_index(keys).reset_index(drop=True) if keys else table

    @public()
    def trajectories(self, region: Place | None = None, measure: str = "tfr") -> pd.DataFrame:
        """Return the `Projection.trajectories`, with any several countries and variants as keys."""
        table: pd.DataFrame = self._with_keys(lambda one: one.trajectories(region, measure), region)
        return table

    @public()
    def nation_trajectories(self) -> pd.DataFrame:
        """Return the `Projection.nation_trajectories`, with keys as in `trajectories`."""
        table: pd.DataFrame = self._with_keys(Projection.nation_trajectories)
        return table

    @public()
    def rates(self, region: Place) -> pd.DataFrame:
        """Return the `Projection.rates`, with keys as in `trajectories`."""
        table: pd.DataFrame = self._with_keys(lambda one: one.rates(region), region)
        return table

    def history(self) -> pd.DataFrame:
        """Return the `Projection.history`, with keys as in `trajectories`."""
        table: pd.DataFrame = self._with_keys(Projection.history)
        return table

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
        """Return the `Projection.probability_below`, with keys as in `trajectories`."""
        return self._with_keys(
            lambda one: one.probability_below(level, other, year=year, by=by, measure=measure),
            _region_among(level, other),
        )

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
        """Return the `Projection.probability_above`, with keys as in `trajectories`."""
        return self._with_keys(
            lambda one: one.probability_above(region, other, year=year, by=by, measure=measure),
            _region_among(region, other),
        )

    @public()
    def aggregate(self, groups: Groups | None = None, *, weights: Weights | None = None) -> Self:
        """Return `Projections` of the groups, as `Projection.aggregate` makes them.

        A group lies in one country. A country without a group is left out.
        """
        from subtfr.answers.groups import aggregate
        from subtfr.answers.groups_file import groups_by_country

        results = self._data.loaded()
        by_country: dict[Any, Any] = {data.country: None for data in results}
        if groups is not None:
            by_country = groups_by_country(groups, results)
        by_variant = {}
        for variant, entries in self._data.by_variant.items():
            countries = (entry.load() for entry in entries)
            by_variant[variant] = [
                aggregate(data, by_country[data.country], weights)
                for data in countries
                if data.country in by_country
            ]
        return type(self)(ResultSet.of(by_variant))

    @public()
    def to_xarray(self, measures: Texts | None = None) -> xarray.Dataset:
        """Return the Dataset of `Projection.to_xarray`. Several variants are a first dimension."""
        if len(self._data.codes) > 1:
            raise InputError(
                f"The result has several countries: {listing(self._data.countries)}. Choose one "
                f"first, as in `result[{self._data.codes[0]}]`."
            )
        variants = self._data.loaded()
        return dataset_of(variants, measures_asked(measures, variants[0]))

    def _having(self, region: Place | None) -> list[ResultData]:
        """Return the results that have the region. If none has, the first one will say so."""
        results = self._data.loaded()
        if region is None:
            return results
        having = [data for data in results if data.has_region(region) or is_the_whole(data, region)]
        if not having and len(self._data.codes) > 1:
            raise InputError(f"None of {listing(self._data.countries)} has a region '{region}'.")
        return having or results

    def _stacked(
        self, table_of: Callable[[Projection], pd.DataFrame], region: Place | None = None
    ) -> pd.DataFrame:
        """Stack tables whose columns tell the country and the variant."""
        import pandas as pd

        tables = [table_of(Projection(data)) for data in self._having(region)]
        return pd.concat(tables, ignore_index=True)

    def _with_keys(
        self, answer_of: Callable[[Projection], Any], region: Place | None = None
    ) -> Any:
        """Stack other answers. Where they differ, the country and the variant are put in front."""
        import pandas as pd

        results = self._having(region)
        answers = [answer_of(Projection(data)) for data in results]
        if len(answers) == 1:
            return answers[0]
        labels: dict[str, list[Any]] = {
            "country_code": [data.country.code for data in results],
            "variant": [data.variant for data in results],
        }
        keys = pd.DataFrame({name: found for name, found in labels.items() if len(set(found)) > 1})
        index = keys.set_index(list(keys.columns)).index
        if isinstance(answers[0], float):
            return pd.Series(answers, index, name="probability")
        return pd.concat(answers, keys=list(index), names=list(keys.columns))


def _region_among(first: float | Place, second: float | Place | None) -> Any:
    """Return the region that a probability is asked of, or None if it is asked of all."""
    return first if second is not None or isinstance(first, str) else None
