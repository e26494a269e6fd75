"""A nation's observed series, from its row in a table or else from its regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.gaps import chained_mean
from subtfr.base.notes import Note, Notes, counted, flags
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.counts.nation import tfr_from_counts
from subtfr.counts.weights import WeightTable, weights_of
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.origin import Basis, Origin
from subtfr.observed.country_table import CountryTable
from subtfr.tables.meaning.totals import stands_for


@dataclass(frozen=True)
class NationalSeries:
    country: Country
    step: int
    years: Ints  # from the first value to the last
    observed: Floats  # NaN in gaps
    basis: Basis
    informs_world: bool = True
    notes: tuple[Note, ...] = ()
    area: str = ""  # the national row's name, where it is not the country's, as for one state

    def without_gaps(self) -> Floats:
        seen = np.isfinite(self.observed)
        return np.interp(self.years, self.years[seen], self.observed[seen])

    def added_to(self, origin: Origin) -> Origin:
        """Return the origin with this series in the place of any earlier one."""
        gaps = tuple(self.years[np.isnan(self.observed)].tolist())
        return replace(origin, series=self.basis, area=self.area, gaps=gaps)

    def span(self) -> str:
        first, last = (period_name(int(year), self.step) for year in self.years[[0, -1]])
        return first if first == last else f"{first} to {last}"


def national_series(table: CountryTable, weights: WeightTable | None) -> NationalSeries:
    notes, total = Notes(), table.total
    if total is not None and np.isfinite(total.observed).any():
        years = np.arange(total.years[0], max(total.years[-1], table.years[-1]) + 1, table.step)
        values, basis = on_years(total.observed[0], total.years, years), Basis.ROW
        values = _continued(values, years, table, weights, notes)
    else:
        years, (values, basis) = table.years, _from_regions(table, weights)
    if basis == Basis.PLAIN_MEAN:
        notes.warn(
            f"{table.country}: the table has no national row, so the plain mean of its "
            f"{counted(len(table.regions), 'region')} stands for the nation, and small ones count "
            f"as much as large ones. Add that row, name it with {flags.national_row}, or give "
            f"{flags.weights}."
        )
    seen = np.flatnonzero(np.isfinite(values))
    kept = slice(seen[0], seen[-1] + 1)
    informs = total is None or total.regions[0] not in total.minor
    series = NationalSeries(table.country, table.step, years[kept], values[kept], basis, informs)
    _refuse_zeros(series)
    is_other = total and basis == Basis.ROW and not stands_for(total.regions[0], table.country)
    return replace(
        series, notes=tuple(notes), area=total.regions[0].name if total and is_other else ""
    )


def _refuse_zeros(series: NationalSeries) -> None:
    if len(zeros := series.years[series.observed <= 0]):
        raise InputError(
            f"{series.country}: the {series.basis} is 0 in {period_name(zeros[0], series.step)}, "
            "which no nation's TFR is. Leave the cell empty if the value is missing."
        )


def _continued(
    values: Floats, years: Ints, table: CountryTable, weights: WeightTable | None, notes: Notes
) -> Floats:
    """Where the national row ends before the regions do, it goes on as their mean does."""
    last = np.flatnonzero(np.isfinite(values))[-1]
    if not np.isfinite(table.observed[:, table.years > years[last]]).any():
        return values
    mean = on_years(_from_regions(table, weights)[0], table.years, years)
    seen = np.isfinite(mean)
    at_last = np.interp(years[last], years[seen], mean[seen])
    notes.warn(
        f"{table.country}: the national row ends in {period_name(years[last], table.step)}, before "
        f"the regions do, so it was continued to {period_name(years[seen][-1], table.step)} with "
        "the change in their mean. Add the national values if you have them."
    )
    return np.where(years > years[last], values[last] * mean / at_last, values)


def _from_regions(table: CountryTable, given: WeightTable | None) -> tuple[Floats, Basis]:
    if (tfr := tfr_from_counts(table)) is not None:
        return tfr, Basis.COUNTS
    if (weights := weights_of(table, given, table.years)) is not None:
        return chained_mean(table.observed, weights), Basis.WEIGHTED_MEAN
    return chained_mean(table.observed, np.ones(table.observed.shape)), Basis.PLAIN_MEAN


def as_history(nations: Sequence[NationalSeries], source: str) -> NationalData:
    """Turn the observed series into a national source in which nothing is projected."""
    by_code = {nation.country.code: nation for nation in nations}

    def load(country: Country) -> NationalPaths:
        nation = by_code[country.code]
        history, origin = nation.without_gaps(), nation.added_to(Origin())
        return NationalPaths(
            country,
            nation.step,
            nation.years,
            history,
            nation.years[-1:],
            history[-1:, None],
            origin,
            nation.notes,
        )

    step, present = nations[0].step, max(int(nation.years[-1]) for nation in nations)
    countries = tuple(nation.country for nation in nations)
    return NationalData(
        source, countries, step, np.array([present]), load, last_year_of(present, step)
    )
