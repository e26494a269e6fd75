"""Reads the TFR that the user assumes for some regions, and puts it on a plan's periods."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, collected, flags, listing, quoted
from subtfr.base.options.declaring import Input
from subtfr.base.periods import label_holding, period_name
from subtfr.counts.people import close_counts, read_counts
from subtfr.counts.tfr.rates import Fertility
from subtfr.methods.align import Aligned
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import USED
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.options import opened
from subtfr.tables.text.vocabulary import VARIANTS

_HIGHEST_TFR = 9


@dataclass(frozen=True)
class Assumptions:
    """The file of --assume. Where it names no country, the key is an empty `Country`."""

    source: str
    values: dict[Country, dict[Region, dict[int, float]]]  # by year, or by a period's label

    def check_countries(self, countries: list[Country]) -> None:
        """Refuse assumptions that do not belong to exactly one of the projected countries."""
        for named in self.values:
            if named == Country() and len(countries) > 1:
                raise InputError(
                    f"{self.source} needs a column of countries, since the table has several."
                )
            if named != Country() and not find_country(named, countries):
                raise InputError(
                    f"{self.source} has assumptions for {named}, which is not projected."
                )

    def on_periods(self, data: Aligned, min_tfr: float, notes: Notes) -> dict[int, Floats]:
        """Return the assumed TFR of each region that has one. The keys are the regions' positions.

        Each array has a value for every period from the present on, and NaN where none is assumed.
        """
        country = find_country(data.country, self.values) or Country()
        by_region = self.values.get(country, {})
        matches = matching_regions(list(by_region), data.regions, self.source, notes)
        unknown = [
            region.name for region, match in zip(by_region, matches, strict=True) if not match
        ]
        if unknown:
            raise InputError(
                f"{self.source}: {data.country} has no projected region {quoted(unknown)}. It has "
                f"{listing((region.name for region in data.regions), 12)}. For the nation, use "
                f"{flags.match}."
            )
        assumed = {}
        for region, values in zip(matches, by_region.values(), strict=True):
            if region and values:
                row = data.regions.index(region)
                assumed[row] = self._region_on_periods(region.name, values, data, min_tfr, notes)
        return assumed

    def _region_on_periods(
        self, name: str, values: dict[int, float], data: Aligned, min_tfr: float, notes: Notes
    ) -> Floats:
        """Check one region's values, and return their mean in each period from the present on."""
        years = data.years[data.present :]
        first = period_name(int(years[1]), data.step)
        last = period_name(int(years[-1]), data.step)
        by_period: dict[int, list[float]] = {}
        for year, tfr in values.items():
            assumption = f"{self.source} assumes a TFR of {tfr:g} for {name} in {year}"
            if not min_tfr < tfr < _HIGHEST_TFR:
                raise InputError(
                    f"{assumption}. It must be in children per woman, above "
                    f"{flags.min_tfr(min_tfr)} and below {_HIGHEST_TFR}."
                )
            label = label_holding(year, data.step)
            if label <= years[0]:
                raise InputError(f"{assumption}, which is past. The projection starts in {first}.")
            if label > years[-1]:
                notes.warn(
                    f"{assumption}, which is not used. The projection ends in {last}: see "
                    f"{flags.end_year}."
                )
            by_period.setdefault(label, []).append(tfr)
        return np.array([np.mean(by_period.get(year, np.nan)) for year in years.tolist()])


def read_assumptions(given: Input) -> Assumptions:
    """Read the file of --assume."""
    with opened(given, "assume") as unread:
        notes = Notes()
        places, series = read_counts(unread, TableKind.REGIONS, notes)
        titles = {column.key: column.title for column in series.records.layout(0).table.columns}
        variant_columns = VARIANTS & titles.keys()
        if variant_columns and not unread.options.where:
            title = titles[min(variant_columns)]
            raise InputError(
                f"{series.records.source} has a column '{title}', but assumptions hold in every "
                "variant. Project one variant at a time, and keep its rows with "
                f"{flags.where(f'{title}=VALUE')}."
            )
        with collected():
            tfr = Fertility(series, unread.options, notes).tfr
        series.mark(np.isfinite(tfr), USED)
        close_counts(series, notes)
    values: dict[Country, dict[Region, dict[int, float]]] = {}
    for row in np.flatnonzero(~np.isnan(tfr)):
        country, region = places[series.units[row]]
        by_year = values.setdefault(country, {}).setdefault(region, {})
        by_year[int(series.periods[row])] = float(tfr[row])
    if not values:
        raise InputError(f"{series.records.source} has no TFR for any region and year.")
    return Assumptions(series.records.source, values)
