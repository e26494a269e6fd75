"""bayesPop's locations file, which says what is a region and what its code is."""

from dataclasses import dataclass, replace

import numpy as np

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.names import pair_names
from subtfr.base.notes import Notes, announce, flags, listing, quoted
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import USED
from subtfr.tables.meaning.matching import written_number
from subtfr.tables.meaning.regions import LARGEST_R_INTEGER, stable_code
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.reading import read_records

# The values of bayesPop's column location_type. Any other value is a group of regions.
_WHOLE = 0
_REGION = 4


@dataclass(frozen=True)
class Locations:
    """The places of a locations file. A "row" is the position of a region in the user's table."""

    source: str
    types: dict[Region, int]  # each place's location_type

    def of_type(self, *types: int) -> list[Region]:
        """Return the places that have one of these types."""
        return [place for place, place_type in self.types.items() if place_type in types]

    def without_larger_areas(self, table: CountryTable, notes: Notes) -> CountryTable:
        """Make the whole country the national row, and leave out the groups of regions."""
        type_by_row = {row: self.types[place] for row, place in self._matches(table).items()}
        whole_rows = [row for row, row_type in type_by_row.items() if row_type == _WHOLE]
        larger_areas = [
            table.regions[row] for row, row_type in type_by_row.items() if row_type != _REGION
        ]
        if not larger_areas:
            return table
        notes.add(
            f"{table.country}: left out {quoted(area.name for area in larger_areas)}, which "
            f"{self.source} does not list as a region."
        )
        if whole_rows:
            table = replace(table.with_total(whole_rows), total_is_settled=True)
        is_kept = np.array([region not in larger_areas for region in table.regions], bool)
        return table.keeping(is_kept)

    def recoded(self, table: CountryTable, notes: Notes) -> CountryTable:
        """Give the table's regions the codes that they have in this file."""
        table = self.without_larger_areas(table, notes)
        matches = self._matches(table)
        if not matches:
            raise InputError(
                f"{flags.locations}: no region of the table is in {self.source}, which has "
                f"{listing(place.name for place in self.of_type(_REGION))}."
            )
        listed_codes = {place.code for place in self.types}
        used_codes = listed_codes | {region.code for region in table.regions}
        regions = []
        for row, region in enumerate(table.regions):
            if row in matches:
                code = matches[row].code
            elif region.code in listed_codes:
                # With its old code, bayesPop would take this region for another one.
                code = stable_code(region.name, used_codes)
            else:
                code = region.code
            regions.append(_with_code(region, code))
        self._warn_of_unmatched(table, matches, notes)

        old_and_new = list(zip(table.regions, regions, strict=True))
        minor = frozenset(new for old, new in old_and_new if old in table.minor)
        subtotals = frozenset(new for old, new in old_and_new if old in table.subtotals)
        return replace(table, regions=tuple(regions), minor=minor, subtotals=subtotals)

    def _warn_of_unmatched(
        self, table: CountryTable, matches: dict[int, Region], notes: Notes
    ) -> None:
        matched = set(matches.values())
        in_table = [region.name for row, region in enumerate(table.regions) if row not in matches]
        in_file = [place.name for place in self.of_type(_REGION) if place not in matched]
        phrases = []
        if in_table:
            phrases.append(f"{quoted(in_table, 30)} only in the table")
        if in_file:
            phrases.append(f"{quoted(in_file, 30)} only in {self.source}")
        if phrases:
            notes.warn(
                f"{table.country}: bayesPop will not project what has no match: "
                f"{'; '.join(phrases)}. Spell each name the same in both, and only once."
            )

    def _matches(self, table: CountryTable) -> dict[int, Region]:
        """Return the place of each row of the table that has one.

        Rows are matched by name and code together, and then by name alone. The code alone counts
        only if the names show that the table and this file use the same codes.
        """
        names = [region.bare_name for region in table.regions]
        codes = [written_number(region) for region in table.regions]
        place_by_code = {place.code: place for place in self.types}
        by_code = {
            row: place_by_code[code] for row, code in enumerate(codes) if code in place_by_code
        }

        matches = self._wholes_beside_namesakes(table)
        for row, place in by_code.items():
            if fold(place.bare_name) == fold(names[row]):
                matches[row] = place

        # A region has the first claim on a name that it shares with the whole.
        for places in (self.of_type(_REGION), list(self.types)):
            taken = set(matches.values())
            free_rows = [row for row in range(len(table.regions)) if row not in matches]
            free_places = [place for place in places if place not in taken]
            pairs = pair_names(
                [names[row] for row in free_rows], [place.bare_name for place in free_places]
            )
            for row_index, place_index in pairs.items():
                matches[free_rows[row_index]] = free_places[place_index]

        has_names = any(region.name != str(region.code) for region in table.regions)
        codes_agree = all(codes[row] == place.code for row, place in matches.items())
        if codes_agree and (matches or not has_names):
            return by_code | matches
        return matches

    def _wholes_beside_namesakes(self, table: CountryTable) -> dict[int, Region]:
        """Find the rows that are the whole, although the file lists a region under the same name.

        If the table has both "Utah" and "Utah County", then "Utah" is the state.
        """
        names = [region.name for region in table.regions]
        region_names = [place.name for place in self.of_type(_REGION)]
        wholes = self.of_type(_WHOLE)
        matches = {}
        for row, whole_index in pair_names(names, [whole.name for whole in wholes]).items():
            whole = wholes[whole_index]
            other_names = names[:row] + names[row + 1 :]
            matched_by_others = pair_names(other_names, region_names).values()
            if any(fold(region_names[index]) == fold(whole.name) for index in matched_by_others):
                matches[row] = whole
        return matches


def _with_code(region: Region, code: int) -> Region:
    """Give a region a new code. It remembers the one that it had in the table."""
    if code == region.code:
        return region
    return region._replace(code=code, table_code=region.table_code or str(region.code))


def read_locations(unread: UnreadTable) -> Locations:
    """Read a locations file. Without a column of types, every place is a region."""
    notes = Notes()
    records = read_records(unread, TableKind.LOCATIONS, notes)

    def whole_number(record: int, *role: str) -> int:
        text = records.text(record, *role)
        number = as_code(text)
        if number is None or not 0 <= number <= LARGEST_R_INTEGER:
            raise InputError(f"{records.address(record, *role)}: '{text}' is not a code.")
        return number

    types = {}
    codes = set()
    for record, place in enumerate(records["place"].tolist()):
        region = Region(whole_number(record, "code"), records.places[place].name)
        if region.code in codes:
            raise InputError(f"{records.address(record, 'code')}: {region.code} comes twice.")
        codes.add(region.code)
        has_type = records["column"][record] != records.layout(record).roles["code"]
        types[region] = whole_number(record) if has_type else _REGION
    records.ledger.mark(records["cell"], USED)
    records.ledger.close(notes)
    announce(note for note in notes if note.warning)
    return Locations(records.source, types)
