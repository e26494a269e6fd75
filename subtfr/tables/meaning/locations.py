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
from subtfr.tables.meaning.regions import LARGEST_R_INTEGER, stable_code
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.reading import read_records

_WHOLE, _REGION = 0, 4


@dataclass(frozen=True)
class Locations:
    source: str
    types: dict[Region, int]

    def of_type(self, *types: int) -> list[Region]:
        return [place for place, own in self.types.items() if own in types]

    def without_larger_areas(self, table: CountryTable, notes: Notes) -> CountryTable:
        """The whole becomes the national row, and groups of regions are left out."""
        types = {row: self.types[place] for row, place in self._matches(table).items()}
        wholes = [row for row, own in types.items() if own == _WHOLE]
        larger = [table.regions[row] for row, own in types.items() if own != _REGION]
        if not larger:
            return table
        notes.add(
            f"{table.country}: left out {quoted(region.name for region in larger)}, which "
            f"{self.source} does not list as a region."
        )
        table = replace(table.with_total(wholes), total_is_settled=True) if wholes else table
        return table.keeping(np.array([region not in larger for region in table.regions], bool))

    def recoded(self, table: CountryTable, notes: Notes) -> CountryTable:
        table = self.without_larger_areas(table, notes)
        matches, wanted = self._matches(table), self.of_type(_REGION)
        if not matches:
            raise InputError(
                f"{flags.locations}: no region of the table is in {self.source}, which has "
                f"{listing(place.name for place in wanted)}."
            )
        # bayesPop would take a region that it does not list for the one whose code it has.
        listed = {place.code for place in self.types}
        used = listed | {region.code for region in table.regions}
        regions = []
        for row, region in enumerate(table.regions):
            code = matches[row].code if row in matches else region.code
            if row not in matches and code in listed:
                code = stable_code(region.name, used)
            own = region.table_code or str(region.code)
            regions.append(
                region if code == region.code else region._replace(code=code, table_code=own)
            )
        self._warn_of_unmatched(table, matches, notes)
        minor = {new for old, new in zip(table.regions, regions, strict=True) if old in table.minor}
        pairs = zip(table.regions, regions, strict=True)
        subtotals = frozenset(new for old, new in pairs if old in table.subtotals)
        return replace(table, regions=tuple(regions), minor=frozenset(minor), subtotals=subtotals)

    def _warn_of_unmatched(
        self, table: CountryTable, matches: dict[int, Region], notes: Notes
    ) -> None:
        found = set(matches.values())
        ours = [region.name for row, region in enumerate(table.regions) if row not in matches]
        theirs = [place.name for place in self.of_type(_REGION) if place not in found]
        sides = [
            f"{quoted(names, 30)} only in {where}"
            for names, where in ((ours, "the table"), (theirs, self.source))
            if names
        ]
        if sides:
            notes.warn(
                f"{table.country}: bayesPop will not project what has no match: "
                f"{'; '.join(sides)}. Spell each name the same in both, and only once."
            )

    def _matches(self, table: CountryTable) -> dict[int, Region]:
        """By name and code together, then by name, then by code if the names show that it is safe.

        A region has the first claim on a name that it shares with the whole.
        """
        by_code = {place.code: place for place in self.types}
        codes = [r.code if (c := as_code(r.written_code)) is None else c for r in table.regions]
        coded = {row: by_code[code] for row, code in enumerate(codes) if code in by_code}
        names = [region.bare_name for region in table.regions]
        matches = {row: p for row, p in coded.items() if fold(p.bare_name) == fold(names[row])}
        matches = self._wholes_beside_namesakes(table) | matches
        for places in (self.of_type(_REGION), list(self.types)):
            taken = set(matches.values())
            rows = [row for row in range(len(table.regions)) if row not in matches]
            free = [place for place in places if place not in taken]
            pairs = pair_names([names[row] for row in rows], [place.bare_name for place in free])
            matches |= {rows[ours]: free[theirs] for ours, theirs in pairs.items()}
        has_names = any(region.name != str(region.code) for region in table.regions)
        agree = all(codes[row] == place.code for row, place in matches.items())
        return coded | matches if agree and (matches or not has_names) else matches

    def _wholes_beside_namesakes(self, table: CountryTable) -> dict[int, Region]:
        """Beside "Utah County", the row "Utah" is the whole, though that county is listed so."""
        names, places, found = [r.name for r in table.regions], self.of_type(_REGION), {}
        wholes = self.of_type(_WHOLE)
        for row, whole in pair_names(names, [whole.name for whole in wholes]).items():
            rest = pair_names(names[:row] + names[row + 1 :], [place.name for place in places])
            if fold(wholes[whole].name) in (fold(places[index].name) for index in rest.values()):
                found[row] = wholes[whole]
        return found


def read_locations(unread: UnreadTable) -> Locations:
    notes = Notes()
    records = read_records(unread, TableKind.LOCATIONS, notes)

    def whole_number(record: int, *role: str) -> int:
        text = records.text(record, *role)
        if (number := as_code(text)) is None or not 0 <= number <= LARGEST_R_INTEGER:
            raise InputError(f"{records.address(record, *role)}: '{text}' is not a code.")
        return number

    types, codes = {}, set()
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
