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
    source: str
    values: dict[Country, dict[Region, dict[int, float]]]  # by year, or by a period's label

    def check_countries(self, countries: list[Country]) -> None:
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
        """Return by a region's position its TFR from the present on, which is mostly NaN."""
        own = self.values.get(find_country(data.country, self.values) or Country(), {})
        matches = matching_regions(list(own), data.regions, self.source, notes)
        if unknown := [
            region.name for region, match in zip(own, matches, strict=True) if not match
        ]:
            raise InputError(
                f"{self.source}: {data.country} has no projected region {quoted(unknown)}. It has "
                f"{listing((region.name for region in data.regions), 12)}. For the nation, use "
                f"{flags.match}."
            )
        return {
            data.regions.index(match): self._of_region(match.name, values, data, min_tfr, notes)
            for match, values in zip(matches, own.values(), strict=True)
            if match and values
        }

    def _of_region(
        self, name: str, values: dict[int, float], data: Aligned, min_tfr: float, notes: Notes
    ) -> Floats:
        years = data.years[data.present :]
        first, last = (period_name(int(year), data.step) for year in years[[1, -1]])
        by_period: dict[int, list[float]] = {}
        for year, tfr in values.items():
            said = f"{self.source} assumes a TFR of {tfr:g} for {name} in {year}"
            if not min_tfr < tfr < _HIGHEST_TFR:
                raise InputError(
                    f"{said}. It must be in children per woman, above {flags.min_tfr(min_tfr)} and "
                    f"below {_HIGHEST_TFR}."
                )
            if (label := label_holding(year, data.step)) <= years[0]:
                raise InputError(f"{said}, which is past. The projection starts in {first}.")
            if label > years[-1]:
                notes.warn(
                    f"{said}, which is not used. The projection ends in {last}: see "
                    f"{flags.end_year}."
                )
            by_period.setdefault(label, []).append(tfr)
        return np.array([np.mean(by_period.get(year, np.nan)) for year in years.tolist()])


def read_assumptions(given: Input) -> Assumptions:
    with opened(given, "assume") as unread:
        notes = Notes()
        places, series = read_counts(unread, TableKind.REGIONS, notes)
        titles = {column.key: column.title for column in series.records.layout(0).table.columns}
        if (keys := VARIANTS & titles.keys()) and not unread.options.where:
            title = titles[min(keys)]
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
        values.setdefault(country, {}).setdefault(region, {})[int(series.periods[row])] = float(
            tfr[row]
        )
    if not values:
        raise InputError(f"{series.records.source} has no TFR for any region and year.")
    return Assumptions(series.records.source, values)
