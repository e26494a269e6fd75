"""Finds a region that the user names, in a run that may have several countries."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Protocol

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import listing
from subtfr.observed.regions import Region
from subtfr.results.region_index import RegionIndex


class HasRegions(Protocol):
    """A result, or the plan of one."""

    @property
    def country(self) -> Country: ...

    @property
    def regions(self) -> Sequence[Region]: ...


class Finder:
    def __init__(self, results: Sequence[HasRegions]) -> None:
        self._indices = {
            result.country: RegionIndex(result.regions, str(result.country)) for result in results
        }

    def find(self, wanted: object) -> tuple[Country, Region]:
        """Return the one region with this name or code, and its country."""
        countries = [country for country, index in self._indices.items() if wanted in index]
        if len(countries) > 1:
            raise InputError(
                f"There is a region '{wanted}' in each of {listing(countries)}. Use its name, or "
                "open the folder of one country."
            )
        if not countries and len(self._indices) > 1:
            raise InputError(f"None of {listing(self._indices)} has a region '{wanted}'.")
        country = countries[0] if countries else next(iter(self._indices))
        index = self._indices[country]
        return country, index.regions[index.position_of(wanted)]

    def regions_among(self, texts: Iterable[str]) -> int:
        """Return how many different regions the texts name."""
        found = set()
        for text in set(texts):
            if any(text in index for index in self._indices.values()):
                with suppress(InputError):  # A name that several regions have counts for none.
                    found.add(self.find(text))
        return len(found)
