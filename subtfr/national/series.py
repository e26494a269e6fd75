"""A nation's observed series, from its row in a table or else from its regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.gaps import chained_mean
from subtfr.base.notes import Note, Notes, collected, counted, flags
from subtfr.base.periods import last_year_of, on_years, period_name
from subtfr.counts.nation import tfr_from_counts
from subtfr.counts.weights import WeightTable, weights_of
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.origin import Basis, Origin
from subtfr.observed.country_table import CountryTable
from subtfr.surveys.means import for_means
from subtfr.tables.meaning.totals import stands_for

_FAR_APART = 0.05  # as a share of the national TFR


@dataclass(frozen=True)
class NationalSeries:
    """The observed TFR of a nation, and what it was made from."""

    country: Country
    step: int
    years: Ints  # from the first value to the last
    observed: Floats  # NaN in gaps
    basis: Basis
    informs_world: bool = True
    notes: tuple[Note, ...] = ()
    area: str = ""  # the national row's name, where it is not the country's, as for one state

    def without_gaps(self) -> Floats:
        """Return the values, with straight lines across any gaps."""
        has_value = np.isfinite(self.observed)
        return np.interp(self.years, self.years[has_value], self.observed[has_value])

    def added_to(self, origin: Origin) -> Origin:
        """Return the origin with this series in the place of any earlier one."""
        gaps = tuple(self.years[np.isnan(self.observed)].tolist())
        return replace(origin, series=self.basis, area=self.area, gaps=gaps)

    def span(self) -> str:
        """Return the observed periods in words, such as "1990 to 2020"."""
        first, last = (period_name(int(year), self.step) for year in self.years[[0, -1]])
        return first if first == last else f"{first} to {last}"


def national_series(table: CountryTable, weights: WeightTable | None) -> NationalSeries:
    """Return the table's national row, or else the TFR that its regions give together."""
    notes = Notes()
    total = table.total
    if total is not None and np.isfinite(total.observed).any():
        years = np.arange(total.years[0], max(total.years[-1], table.years[-1]) + 1, table.step)
        basis = Basis.ROW
        values = on_years(total.observed[0], total.years, years)
        values = _continued(values, years, table, weights, notes)
    else:
        years = table.years
        values, basis = _from_regions(table, weights)
    if basis == Basis.COUNTS and weights:
        _warn_of_counts_unlike_weights(table, values, weights, notes)
    if basis == Basis.PLAIN_MEAN:
        notes.warn(
            f"{table.country}: the table has no national row, so the plain mean of its "
            f"{counted(len(table.regions), 'region')} stands for the nation, and small ones count "
            f"as much as large ones. Add that row, name it with {flags.national_row}, or give "
            f"{flags.weights}."
        )
    observed_times = np.flatnonzero(np.isfinite(values))
    span = slice(observed_times[0], observed_times[-1] + 1)
    informs_world = total is None or total.regions[0] not in total.minor
    area = ""
    if total and basis == Basis.ROW and not stands_for(total.regions[0], table.country):
        area = total.regions[0].name
    series = NationalSeries(
        table.country,
        table.step,
        years[span],
        values[span],
        basis,
        informs_world,
        tuple(notes),
        area,
    )
    _refuse_zeros(series)
    return series


def _refuse_zeros(series: NationalSeries) -> None:
    zeros = series.years[series.observed <= 0]
    if len(zeros):
        raise InputError(
            f"{series.country}: the {series.basis} is 0 in {period_name(zeros[0], series.step)}, "
            "which no nation's TFR is. Leave the cell empty if the value is missing."
        )


def _continued(
    values: Floats, years: Ints, table: CountryTable, weights: WeightTable | None, notes: Notes
) -> Floats:
    """Continue a national row that ends before the regions do, in proportion to their mean."""
    last = np.flatnonzero(np.isfinite(values))[-1]
    if not np.isfinite(table.observed[:, table.years > years[last]]).any():
        return values
    mean, _ = _from_regions(table, weights)
    mean = on_years(mean, table.years, years)
    has_value = np.isfinite(mean)
    at_last = np.interp(years[last], years[has_value], mean[has_value])
    end = period_name(years[has_value][-1], table.step)
    notes.warn(
        f"{table.country}: the national row ends in {period_name(years[last], table.step)}, before "
        f"the regions do, so it was continued to {end} with the change in their mean. "
        "Add the national values if you have them."
    )
    return np.where(years > years[last], values[last] * mean / at_last, values)


def _from_regions(table: CountryTable, given: WeightTable | None) -> tuple[Floats, Basis]:
    """Return the nation's TFR by the best way that the table allows, and which way that is."""
    tfr = tfr_from_counts(table)
    if tfr is not None:
        return tfr, Basis.COUNTS
    weights = weights_of(table, given, table.years)
    values = for_means(table).observed
    if weights is not None:
        return chained_mean(values, weights), Basis.WEIGHTED_MEAN
    return chained_mean(values, np.ones(values.shape)), Basis.PLAIN_MEAN


def _warn_of_counts_unlike_weights(
    table: CountryTable, from_counts: Floats, given: WeightTable, notes: Notes
) -> None:
    """Warn if the weights give another nation than the counts do, as with a sample's counts."""
    try:
        with collected():  # The weights' faults are reported where they are used.
            weights = given.matrix(table.country, table.regions, table.years)
    except InputError:
        return
    last = np.flatnonzero(np.isfinite(from_counts))[-1]
    from_weights = chained_mean(table.observed, weights)[last]
    if abs(from_weights - from_counts[last]) > _FAR_APART * from_counts[last]:
        notes.warn(
            f"{table.country}: the table's births and women give a national TFR of "
            f"{from_counts[last]:.2f}, and {flags.weights} gives {from_weights:.2f}. The first is "
            f"used. If the counts are a sample's, give its error as {flags.relative_se}."
        )


def as_history(nations: Sequence[NationalSeries], source: str) -> NationalData:
    """Turn the observed series into a national source in which nothing is projected."""
    by_code = {nation.country.code: nation for nation in nations}

    def load(country: Country) -> NationalPaths:
        nation = by_code[country.code]
        history = nation.without_gaps()
        return NationalPaths(
            country,
            nation.step,
            history_years=nation.years,
            history=history,
            years=nation.years[-1:],
            trajectories=history[-1:, None],
            origin=nation.added_to(Origin()),
            notes=nation.notes,
        )

    step = nations[0].step
    present = max(int(nation.years[-1]) for nation in nations)
    countries = tuple(nation.country for nation in nations)
    return NationalData(
        source, countries, step, np.array([present]), load, last_year_of(present, step)
    )
