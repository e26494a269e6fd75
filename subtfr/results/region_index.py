"""Finds a region by what the user calls it."""

from collections import defaultdict
from collections.abc import Sequence

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.observed.regions import Region


class RegionIndex:
    """A region goes by its code, the table's own code or its name. Exact matches go first."""

    def __init__(self, regions: Sequence[Region], country: str) -> None:
        self.regions = regions
        self._country = country
        self._by_code: dict[int | str | None, set[int]] = defaultdict(set)
        self._by_name: dict[str, set[int]] = defaultdict(set)
        self._by_folded_name: dict[str, set[int]] = defaultdict(set)
        for position, region in enumerate(regions):
            self._by_code[region.code].add(position)
            if region.table_code:
                self._by_code[region.table_code].add(position)
            self._by_name[region.name].add(position)
            if fold(region.name):
                self._by_folded_name[fold(region.name)].add(position)

    def __contains__(self, wanted: object) -> bool:
        return bool(self._matches(wanted))

    def position_of(self, wanted: object) -> int:
        positions = sorted(self._matches(wanted))
        if not positions:
            names = listing((region.name for region in self.regions), 12)
            raise InputError(f"{self._country} has no region '{wanted}'. It has {names}.")
        if len(positions) > 1:
            codes = listing(self.regions[position].code for position in positions)
            raise InputError(f"Several regions are called '{wanted}'. Use a code: {codes}.")
        return positions[0]

    def _matches(self, wanted: object) -> set[int]:
        text = str(wanted)
        by_code = self._by_code.get(as_code(wanted), set()) | self._by_code.get(text, set())
        return by_code or self._by_name.get(text) or self._by_folded_name.get(fold(text), set())
