"""A file of women that has been read, and the search for a table's regions in it."""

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
    flags,
    listing,
    quoted,
)
from subtfr.base.sum_search import find_sums
from subtfr.counts.merging.members import (
    counted_parts,
    parts_in,
    sizes_of_parts,
    warn_of_absent_members,
)
from subtfr.counts.women.checks import warn_of_jumps
from subtfr.observed.population import Population
from subtfr.observed.regions import Region
from subtfr.observed.timing import END, Timing
from subtfr.tables.meaning.matching import matching_regions
from subtfr.tables.meaning.regions import is_named
from subtfr.tables.meaning.totals import find_totals


class Dating(Enum):
    """What the days of a file's counts are measured in."""

    CALENDAR = auto()  # The file gives a date.
    YEAR_OF_BIRTHS = auto()  # The user says "start", "middle" or "end".
    UNKNOWN = auto()  # The middle of the births' year is assumed.
    PERIOD_OF_BIRTHS = auto()  # The file has the means of periods, or the women at their ends.


@dataclass(frozen=True)
class WomenFile:
    """The women of all places in a file, in the file's order."""

    places: list[tuple[Country, Region]]
    population: Population  # of those places
    notes: Sequence[Note] = ()
    dating: Dating = Dating.CALENDAR

    @property
    def source(self) -> str:
        """The file, as messages name it."""
        return self.population.source

    @property
    def option(self) -> Mention:
        """The option that gave the file."""
        assert self.population.option is not None
        return self.population.option

    def for_births(self, timing: Timing) -> "WomenFile":
        """Give each count its time in the calendar, now that the births' interval is known."""
        women = self.population
        notes = list(self.notes)
        if self.dating is Dating.CALENDAR:
            end_of_year = END
        elif self.dating is Dating.PERIOD_OF_BIRTHS:
            end_of_year = timing.end
        else:
            end_of_year = timing.year_end
        if self.dating is Dating.UNKNOWN:
            notes.append(self._ask_for_the_day(timing))
        start_of_year = end_of_year - 1
        women = replace(
            women, times=women.times + start_of_year, day=women.day + start_of_year, timing=timing
        )
        return replace(self, population=women, notes=notes, dating=Dating.CALENDAR)

    def _ask_for_the_day(self, timing: Timing) -> Note:
        """Return the note that says which day was assumed, and how to give another."""
        name = Path(self.source).name
        end = flags.date(choice="end").of(self.option)
        start = flags.date(choice="start").of(self.option)
        if timing.year_end == END:
            message = (
                f"No day of the count was recognised in {name}, so the middle of each "
                f"year is assumed. For 31 December, give {end}, and for 1 January {start}."
            )
            return Note(message, NoteKind.CAUTION)
        message = (
            f"No day of the count was recognised in {name}, so the middle of each year "
            f"of births is assumed. For the day on which such a year ends, give {end}. Write any "
            "other day above the header, as in 'Women on 1 January'."
        )
        return Note(message, NoteKind.WARNING)

    def check_serves(self, countries: int) -> None:
        """Refuse a file that names no country, if the table has several countries."""
        if countries > 1 and self.places[0][0] == Country():
            raise InputError(
                f"{self.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )

    def women_for(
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
            return self._merged(country, regions, notes).women_for(
                country, plain_regions, notes, totals=totals, unneeded=unneeded, excluded=excluded
            )
        in_file = self._regions_of(country)
        matches = matching_regions(regions, list(in_file), self.source, notes)
        matched = set(matches)
        whole, unmatched = self._whole_and_unmatched(country, in_file, matched)
        unmatched = [region for region in unmatched if not is_named(region, list(excluded))]
        may_lack = {*totals, *unneeded}
        lacking = [
            region for row, region in enumerate(regions) if not matches[row] and row not in may_lack
        ]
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
        position_of = self._regions_of(country)
        places = list(self.places)
        women = self.population.women.copy()
        is_kept = np.ones(len(places), np.bool_)
        years = [str(year) for year in self.population.years]
        filled = self.population.filled
        if filled:
            filled = replace(filled, women=filled.women.copy())
        for region, parts in parts_in(list(position_of), regions, self.source).items():
            positions = [position_of[part] if part else -1 for part in parts]
            in_file = [position for position in positions if position >= 0]
            if not in_file:
                continue
            warn_of_absent_members(region, parts, self.source, notes)
            by_part = self.population.of_regions(positions).women  # (part, time, age)
            is_counted = counted_parts(region, sizes_of_parts(by_part), years, self.source, notes)
            is_counted = is_counted[..., None]
            sums = np.where(is_counted, by_part, 0).sum(axis=0)
            # The merged region takes the place of its first part, and the other parts go.
            first, *others = in_file
            women[first] = np.where(is_counted.any(axis=0), sums, np.nan)
            country_in_file, _ = places[first]
            places[first] = (country_in_file, region._replace(members=()))
            is_kept[others] = False
            if filled:
                filled.women[first] = np.fmax.reduce(filled.women[in_file])
        population = replace(self.population, women=women, filled=filled).keeping(is_kept)
        return replace(self, places=list(compress(places, is_kept)), population=population)

    def _regions_of(self, country: Country) -> dict[Region, int]:
        """Return the file's regions of this country, each with its position in the file.

        A country without a name or a code gets the file's only one.
        """
        countries = list(dict.fromkeys(in_file for in_file, _ in self.places))
        has_name = country != Country()
        wanted = find_country(country, countries) if has_name else None
        if wanted is None and (len(countries) > 1 or (has_name and countries != [Country()])):
            raise InputError(
                f"{self.source} has the women of {listing(countries)}, and not just those of "
                f"{country if has_name else 'the table'}. Keep the right rows with "
                f"{flags.where.of(self.option)}."
            )
        wanted = wanted or countries[0]
        return {
            region: index
            for index, (in_file, region) in enumerate(self.places)
            if in_file == wanted
        }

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
        whole = next((regions[row] for row in wholes if regions[row] not in matched), None)
        return whole, unmatched

    def _no_women_for(self, lacking: list[Region], unmatched: list[Region]) -> InputError:
        """Return the error for regions that the file lacks, with the likeliest remedy."""
        problem = (
            f"{self.source} has no women for {listing(region.name for region in lacking)}, by name "
            "or by a code that the two tables agree on."
        )
        if not unmatched:
            return InputError(
                f"{problem} Add them, or leave those regions out with {flags.exclude}."
            )
        names = [region.name for region in unmatched]
        nearest = difflib.get_close_matches(lacking[0].name, names, 1, cutoff=0)[0]
        return InputError(
            f"{problem} It has {quoted(names)}, which the table lacks. If those are the same "
            "places, give them the same names in both files. Or rename each with an option such as "
            f"{flags.merge(f'{nearest}={lacking[0].name}')}."
        )
