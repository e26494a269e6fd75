"""Reads the women by region, age and year: a table, or bayesPop's popF.txt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from subtfr.base.countries import Country, find_country, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, listing
from subtfr.counts.weights import close_counts, read_counts
from subtfr.observed.by_age import BY_AGE, ByAge
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import Measure
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.records import Records
from subtfr.tables.text.ages import OLDEST

NEEDED_AGES = range(15, 45)
_COLUMN_OF_SEX = re.compile(
    r"(?<![a-z])(?:sex[eo]?|gender|sesso|geschlecht|geslacht|kon|kjonn|sukupuoli|plec)(?![a-z])"
)
_WOMEN = re.compile(r"^(?:f|w|k|2)$|fem|wom|frau|weib|mujer|mulher|donn|vrouw|kvin|nais|kobiet")
_NOT_WOMEN = re.compile(
    r"\b(?:m[ae]n|males?|both|popm|menn|mannen|manner|hommes|hombres|homens|uomini|miehet)\b"
)
_EVERYBODY = re.compile(r"\b(?:persons|people|inhabitants|total population)\b")


@dataclass(frozen=True)
class WomenTable:
    source: str
    places: list[tuple[Country, Region]]
    by_age: ByAge  # Its regions are positions in `places`.
    has_unit: bool  # whether the user has said how many women one unit stands for

    def of(self, country: Country | None, regions: Sequence[Region], notes: Notes) -> "WomenTable":
        """Keep these regions, in their order. With `country` None, the table must have only one."""
        countries = list(dict.fromkeys(own for own, _ in self.places))
        found = find_country(country, countries) if country else None
        if found is None and (len(countries) > 1 or (country and countries != [Country()])):
            raise InputError(
                f"{self.source} has the women of {listing(countries)}, and not just those of "
                f"{country or 'the table'}. Keep the right rows with {flags.where.of(flags.women)}."
            )
        found = found or countries[0]
        own = {region: index for index, (its, region) in enumerate(self.places) if its == found}
        matches = matching_regions(regions, list(own), self.source, notes)
        if lacking := [region.name for region, x in zip(regions, matches, strict=True) if not x]:
            raise InputError(
                f"{self.source} has no women for {listing(lacking)}, by name or by a code that the "
                f"two tables agree on. Add them, or leave those regions out with {flags.exclude}."
            )
        kept = [own[match] for match in matches if match]
        by_age = self.by_age.of_regions(kept, len(self.places))
        return replace(self, places=[self.places[index] for index in kept], by_age=by_age)


def read_women(unread: UnreadTable) -> WomenTable:
    notes = Notes()
    places, series = read_counts(unread, notes)
    records = series.records
    values = series.values.get(
        Measure.WOMEN, np.full((len(series.units), len(records.ages)), np.nan)
    )
    # "45 and over" or "0-19" would be many more women than those of one age group.
    is_open = np.array(
        [bool(x and (x.last == OLDEST or x.first == 0)) for x in records.ages], np.bool_
    )
    schedules = Schedules(np.where(is_open, np.nan, values), records.ages)
    if not schedules.covers(NEEDED_AGES).any() or not series.periods.all():
        raise InputError(
            f"{records.source} must have the women of each region by year and by age, at least "
            "for the ages 15 to 44. Open groups, such as 0-19 or 40 and over, cannot serve."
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
    _warn_unless_women(records, notes)
    close_counts(series, notes)
    by_age = ByAge(int(series.steps.max()), data, records.name_of(Measure.WOMEN))
    return WomenTable(records.source, places, by_age, unread.options.per is not None)


def _warn_unless_women(records: Records, notes: Notes) -> None:
    """Men, or both sexes together, would give births without any other sign of the slip."""
    layout = records.layout(0)
    of_sex = [own for own in layout.table.columns if _COLUMN_OF_SEX.search(fold(own.title))]
    sexes = [label for own in of_sex for label in own.labels if label]
    titles = [layout.table.title(own.column) for own in layout.main_values]
    file_name = Path(records.source).name
    signs = [text for text in (*sexes, file_name, *titles) if _NOT_WOMEN.search(fold(text))]
    if not any(_WOMEN.search(fold(text)) for text in (*sexes, *titles)):
        signs += [*sexes, *(title for title in titles if _EVERYBODY.search(fold(title)))]
    if signs:
        notes.warn(
            f"{records.source} is taken for women, but it says '{signs[0]}'. If it has men, or "
            "both sexes, the births are wrong."
        )
