"""Reads a file of women by region, age and year, and finds a table's regions in it."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import compress
from pathlib import Path

import numpy as np

from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import (
    Mention,
    Note,
    NoteKind,
    Notes,
    announce,
    collected,
    flags,
    listing,
    quoted,
)
from subtfr.base.options.declaring import Input
from subtfr.base.sum_search import find_sums
from subtfr.counts.merging.members import counted_parts, parts_in, warn_of_absent_members
from subtfr.counts.people import close_counts, read_counts
from subtfr.counts.units import with_units
from subtfr.counts.women.checks import warn_of_jumps, warn_unless_women
from subtfr.observed.by_age import BY_AGE, FERTILE_AGES, ByAge
from subtfr.observed.population import NEEDED_AGES, Population
from subtfr.observed.regions import Region
from subtfr.observed.timing import END, MIDDLE, START, Timing
from subtfr.tables.layout.layout import Quantity, TableKind
from subtfr.tables.layout.people import days_of_counts
from subtfr.tables.layout.table import USED, Reason
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.regions import is_named
from subtfr.tables.meaning.schedules import Schedules
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.meaning.totals import find_totals
from subtfr.tables.options import UnreadTable, opened
from subtfr.tables.text.ages import OLDEST

_DAYS = {"start": START, "middle": MIDDLE, "end": END}
_IN_WORDS = {START: "at the start", MIDDLE: "in the middle", END: "at the end"}


class Dating(Enum):
    """What the days of a file's counts are measured in."""

    CALENDAR = auto()  # The file gives a date.
    YEAR_OF_BIRTHS = auto()  # The user says "start", "middle" or "end".
    UNKNOWN = auto()  # The middle of the births' year is assumed.
    PERIOD_OF_BIRTHS = auto()  # The file has the means of periods, or the women at their ends.


@dataclass(frozen=True)
class WomenFile:
    places: list[tuple[Country, Region]]
    population: Population  # of those places
    notes: Sequence[Note] = ()
    dating: Dating = Dating.CALENDAR

    @property
    def source(self) -> str:
        return self.population.source

    @property
    def option(self) -> Mention:
        """The one that gave the file."""
        assert self.population.option is not None
        return self.population.option

    def for_births(self, timing: Timing) -> "WomenFile":
        """Give each count its time in the calendar, now that the births' interval is known."""
        women, notes = self.population, list(self.notes)
        if self.dating is Dating.CALENDAR:
            end_of_year = END
        elif self.dating is Dating.PERIOD_OF_BIRTHS:
            end_of_year = timing.end
        else:
            end_of_year = timing.year_end
        if self.dating is Dating.UNKNOWN:
            notes.append(self._ask_for_the_day(timing))
        start_of_year = end_of_year - 1
        times, day = women.times + start_of_year, women.day + start_of_year
        women = replace(women, times=times, day=day, timing=timing)
        return replace(self, population=women, notes=notes, dating=Dating.CALENDAR)

    def _ask_for_the_day(self, timing: Timing) -> Note:
        said = f"{Path(self.source).name} does not say on which day its women were counted, so "
        end, start = (flags.date(choice=day).of(self.option) for day in ("end", "start"))
        if timing.year_end == END:
            said += (
                f"the middle of each year is assumed. For 31 December, give {end}, and for 1 "
                f"January {start}."
            )
            return Note(said, NoteKind.CAUTION)
        said += (
            f"the middle of each year of births is assumed. For the day on which such a year ends, "
            f"give {end}. Write any other day above the header, as in 'Women on 1 January'."
        )
        return Note(said, NoteKind.WARNING)

    def check_serves(self, countries: int) -> None:
        if countries > 1 and self.places[0][0] == Country():
            raise InputError(
                f"{self.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )

    def of(
        self,
        country: Country,
        regions: Sequence[Region],
        notes: Notes,
        *,
        totals: Sequence[int] = (),
        unneeded: Sequence[int] = (),
        excluded: Sequence[str] = (),
    ) -> Population:
        """Return the women of these regions, in their order.

        `totals` are the positions of any rows for the whole country, which get the file's own
        total. The file may lack them, and the `unneeded` ones. `excluded` is the user's --exclude.
        """
        if any(region.members for region in regions):
            plain_regions = [region._replace(members=()) for region in regions]
            return self._merged(country, regions, notes).of(
                country, plain_regions, notes, totals=totals, unneeded=unneeded, excluded=excluded
            )
        in_file = self._regions_of(country)
        matches = matching_regions(regions, list(in_file), self.source, notes)
        matched = set(matches)
        whole, unmatched = self._whole_and_unmatched(country, in_file, matched)
        unmatched = [region for region in unmatched if not is_named(region, list(excluded))]
        may_lack = {*totals, *unneeded}
        lacking = [x for row, x in enumerate(regions) if not matches[row] and row not in may_lack]
        if lacking:
            raise self._no_women_for(lacking, unmatched)

        whole = next((matches[row] for row in totals if matches[row]), whole)
        for row in totals:
            matches[row] = matches[row] or whole
        population = replace(
            self.population.of_regions([in_file[match] if match else -1 for match in matches]),
            total=self.population.of_regions([in_file[whole]]) if whole else None,
            unmatched=tuple(region.name for region in unmatched),
        )
        notes += self.notes
        warn_of_jumps(population, regions, f"{country}: {Path(self.source).name}", notes)
        return population

    def _merged(self, country: Country, regions: Sequence[Region], notes: Notes) -> "WomenFile":
        """Return the file as if it had the sum of each merged region, and not its parts."""
        own, places, women = (
            self._regions_of(country),
            list(self.places),
            self.population.women.copy(),
        )
        is_kept, years = np.ones(len(places), np.bool_), list(map(str, self.population.years))
        filled = self.population.filled and self.population.filled.of_regions(range(len(places)))
        for region, parts in parts_in(list(own), regions, self.source).items():
            positions = [own[part] if part else -1 for part in parts]
            if not (found := [position for position in positions if position >= 0]):
                continue
            warn_of_absent_members(region, parts, self.source, notes)
            by_part = self.population.of_regions(positions).women
            sizes = np.where(np.isnan(by_part).all(axis=2), np.nan, np.nansum(by_part, axis=2))
            counts = counted_parts(region, sizes, years, self.source, notes)[..., None]
            women[found[0]] = np.where(
                counts.any(axis=0), np.where(counts, by_part, 0).sum(axis=0), np.nan
            )
            places[found[0]] = (places[found[0]][0], region._replace(members=()))
            is_kept[found[1:]] = False
            if filled:
                filled.women[found[0]] = np.fmax.reduce(filled.women[found])
        population = replace(self.population, women=women, filled=filled).keeping(is_kept)
        return replace(self, places=list(compress(places, is_kept)), population=population)

    def _regions_of(self, country: Country) -> dict[Region, int]:
        """A country without a name or a code gets the file's only one."""
        countries = list(dict.fromkeys(own for own, _ in self.places))
        is_named = country != Country()
        found = find_country(country, countries) if is_named else None
        if found is None and (len(countries) > 1 or (is_named and countries != [Country()])):
            raise InputError(
                f"{self.source} has the women of {listing(countries)}, and not just those of "
                f"{country if is_named else 'the table'}. Keep the right rows with "
                f"{flags.where.of(self.option)}."
            )
        found = found or countries[0]
        return {region: index for index, (its, region) in enumerate(self.places) if its == found}

    def _whole_and_unmatched(
        self, country: Country, in_file: dict[Region, int], matched: set[Region | None]
    ) -> tuple[Region | None, list[Region]]:
        """Look among the file's rows that the table lacks.

        Return the one that is the whole country, if any. Also return those that are regions: they
        have women in the last count, and are no sums of other rows.
        """
        regions = list(in_file)
        if matched.issuperset(regions):
            return None, []
        women = self.population.women[list(in_file.values())]
        sums = find_sums(women.reshape(len(regions), -1))
        wholes = [] if sums.total is None else [sums.total]
        wholes += find_totals(country, regions, None, Notes())
        no_regions = {*wholes, *sums.parts_of}
        unmatched = [
            region
            for row, region in enumerate(regions)
            if region not in matched and row not in no_regions and np.isfinite(women[row, -1]).any()
        ]
        return next(
            (regions[row] for row in wholes if regions[row] not in matched), None
        ), unmatched

    def _no_women_for(self, lacking: list[Region], unmatched: list[Region]) -> InputError:
        said = (
            f"{self.source} has no women for {listing(region.name for region in lacking)}, by name "
            "or by a code that the two tables agree on."
        )
        if not unmatched:
            return InputError(f"{said} Add them, or leave those regions out with {flags.exclude}.")
        names = [region.name for region in unmatched]
        nearest = difflib.get_close_matches(lacking[0].name, names, 1, cutoff=0)[0]
        return InputError(
            f"{said} It has {quoted(names)}, which the table lacks. If those are the same places, "
            "give them the same names in both files. Or rename each with an option such as "
            f"{flags.merge(f'{nearest}={lacking[0].name}')}."
        )


def open_women(given: Input, name: str) -> WomenFile:
    """`name` is that of the option: "population" or "women"."""
    with collected() as said, opened(given, name) as unread:
        file = _read(unread, given.options.get("date"), getattr(flags, name))
    return replace(file, notes=said)


def _read(unread: UnreadTable, date: str | None, option: Mention) -> WomenFile:
    notes = Notes()
    places, series = read_counts(unread, TableKind.WOMEN, notes)
    records, deferred = series.records, Notes()
    table = ByAge(int(series.steps.max(initial=1)), _rows(series))
    table.data["women"] *= unread.options.per or 1
    whose = f"{Path(records.source).name}'s"
    table = with_units(table, records.name_of(Quantity.WOMEN), whose, deferred)
    warn_unless_women(records, notes)
    close_counts(series, notes)
    days, dating = _days(series, date)
    of_year = np.array([days.get(year, days[0]) for year in range(series.periods.max() + 1)])
    population = Population.of_rows(
        records.source, table, len(places), of_year[table.data["period"]]
    )
    unit_is_known = unread.options.per is not None
    population = replace(
        population, option=option, unit_is_known=unit_is_known, notes=tuple(deferred)
    )
    return WomenFile(places, population, dating=dating)


def _rows(series: RegionRows) -> np.ndarray:
    """Return the women as `BY_AGE`, without the open groups."""
    records, values = series.records, series.of(Quantity.WOMEN)
    # "45 and over" or "0-19" would be many more women than those of one age group.
    is_open = [
        bool(x and (x.last == OLDEST or (x.first == 0 and x.last >= 9))) for x in records.ages
    ]
    schedules = Schedules(np.where(is_open, np.nan, values), records.ages)
    if not series.periods.all():
        raise InputError(
            f"{records.source} does not say in which year its women were counted. If it is of one "
            f"year, give that as {flags.year}. If a column has the years, name it with "
            f"{flags.year_column}."
        )
    if not schedules.covers(NEEDED_AGES).any():
        raise InputError(
            f"{records.source} must have the women of each region by year and by age, at least "
            "for the ages 15 to 44. Open groups, such as 0-19 or 40 and over, cannot serve."
        )
    if len(np.unique(series.steps)) > 1:
        raise InputError(f"{records.source} has both single years and periods. Keep one kind.")
    if (is_wrong := np.asarray(((values < 0) | np.isinf(values)).any(axis=1))).any():
        raise InputError(
            f"{records.address(series.first_record(is_wrong))}: women cannot be negative."
        )
    first_ages, widths = schedules.first_ages, schedules.widths
    is_used = (widths > 0) & (first_ages < FERTILE_AGES.stop)
    rows, ages = np.nonzero(is_used)
    data = np.zeros(len(rows), BY_AGE)
    data["region"], data["period"] = series.units[rows], series.periods[rows]
    data["age"], data["age_width"] = first_ages[rows, ages], widths[rows, ages]
    data["rate"], data["births"], data["women"] = np.nan, np.nan, values[rows, ages]
    series.mark_ages(~is_used, Reason("they overlap other ages, or are of an open or old group"))
    series.mark(rows, USED)
    return data


def _days(series: RegionRows, date: str | None) -> tuple[dict[int, float], Dating]:
    """Return the day of the count in each year, and under 0 that of any other year."""
    layouts = series.records.layouts
    if series.steps.max(initial=1) == 5:
        return {0: MIDDLE}, Dating.PERIOD_OF_BIRTHS
    if layouts[0].table.counts_end_periods and date in (None, "end"):
        return {0: END}, Dating.PERIOD_OF_BIRTHS
    if date is not None:
        return {0: _DAYS[date]}, Dating.YEAR_OF_BIRTHS
    years, days = np.unique(series.periods).tolist(), dict[int, float]()
    for layout in layouts:
        days |= days_of_counts(layout, years)
    if not days:
        return {0: MIDDLE}, Dating.UNKNOWN
    name, latest = Path(series.records.source).name, days[max(days)]
    when = _IN_WORDS.get(latest, f"after {12 * latest:.0f} months")
    announce([Note(f"By its headers, the women of {name} were counted {when} of each year.")])
    return {0: latest} | days, Dating.CALENDAR
