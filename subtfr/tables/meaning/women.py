"""Reads the women by region, age and year: a table, or bayesPop's popF.txt."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing
from subtfr.tables.layout.layout import Measure
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.regions import Region
from subtfr.tables.meaning.schedules import BY_AGE, MAIN_AGES, ByAge, Schedules
from subtfr.tables.meaning.weights import close_counts, read_counts
from subtfr.tables.options import UnreadTable
from subtfr.tables.text.ages import OLDEST


@dataclass(frozen=True)
class WomenTable:
    source: str
    places: list[tuple[Country, Region]]
    by_age: ByAge  # Its regions are positions in `places`.
    has_unit: bool  # whether the user has said how many women one unit stands for

    def of(self, country: Country | None, regions: Sequence[Region]) -> ByAge:
        """Return the women of these regions. With `country` None, the table's only one serves."""
        countries = list(dict.fromkeys(own for own, _ in self.places))
        found = find_country(country, countries) or Country() if country else countries[0]
        own = {region: index for index, (its, region) in enumerate(self.places) if its == found}
        matches = matching_regions(regions, list(own), self.source)
        if lacking := [region.name for region, x in zip(regions, matches, strict=True) if not x]:
            raise InputError(
                f"{self.source} has no women for {listing(lacking)}, by name or by a code that "
                "the two tables agree on. Add them, or leave those regions out with --exclude."
            )
        return self.by_age.of_regions([own[match] for match in matches if match], len(self.places))


def read_women(unread: UnreadTable) -> WomenTable:
    notes = Notes()
    places, series = read_counts(unread, notes)
    records = series.records
    values = series.values.get(
        Measure.WOMEN, np.full((len(series.units), len(records.ages)), np.nan)
    )
    # "45 and over" would be all older women, and not those of one age group.
    is_open = np.array([bool(age and age.last == OLDEST) for age in records.ages], np.bool_)
    schedules = Schedules(np.where(is_open, np.nan, values), records.ages)
    if not schedules.covers(MAIN_AGES).any() or not series.periods.all():
        raise InputError(
            f"{records.source} must have the women of each region by year and by age, at least "
            "for the ages 15 to 44."
        )
    if (is_wrong := np.asarray(((values < 0) | np.isinf(values)).any(axis=1))).any():
        raise InputError(
            f"{records.address(series.first_record(is_wrong))}: women cannot be negative."
        )
    rows, ages = np.nonzero(schedules.is_fertile)
    data = np.zeros(len(rows), BY_AGE)
    data["region"], data["period"] = series.units[rows], series.periods[rows]
    data["age"], data["age_width"] = schedules.first_ages[rows, ages], schedules.widths[rows, ages]
    data["rate"] = data["births"] = np.nan
    data["women"] = values[rows, ages] * (unread.options.per or 1)
    series.mark_ages(
        ~schedules.is_fertile, Reason("they overlap other ages, or lie outside 10 to 59")
    )
    series.mark(rows, USED)
    close_counts(series, notes)
    by_age = ByAge(int(series.steps.max()), data)
    return WomenTable(records.source, places, by_age, unread.options.per is not None)
