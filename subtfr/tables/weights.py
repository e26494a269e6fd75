"""Reads the regions' weights: women aged 15 to 49, or population."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.countries import Country, find_country
from subtfr.errors import InputError
from subtfr.notes import Notes, announce, listing
from subtfr.tables.cells import parse_number
from subtfr.tables.options import TableOptions
from subtfr.tables.parsed import Parsed, parse_table
from subtfr.tables.records import read_series
from subtfr.tables.regions import Region, rows_by_region
from subtfr.tables.totals import find_totals

_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
ByYear = dict[int, float]  # a constant weight has the year 0


@dataclass(frozen=True)
class WeightTable:
    source: str
    countries: dict[Country, dict[Region, ByYear]]

    def through(self, year: int) -> "WeightTable":
        countries = {
            country: {r: {y: w for y, w in own.items() if y <= year} for r, own in regions.items()}
            for country, regions in self.countries.items()
        }
        return replace(self, countries=countries)

    def regions_of(self, country: Country) -> dict[Region, ByYear]:
        found = find_country(country, self.countries) or Country()
        return self.countries.get(found, {})

    def matrix(self, country: Country, regions: Sequence[Region], years: Ints) -> Floats:
        """Region by year: linear between the table's years and flat beyond them."""
        own = self.regions_of(country)
        series = [own[match] if match else {} for match in self._matches(country, regions)]
        if lacking := [r.name for r, one in zip(regions, series, strict=True) if not one]:
            raise InputError(f"{country}: {self.source} has no weight for {listing(lacking)}.")
        return np.array(
            [np.interp(years, sorted(one), [one[y] for y in sorted(one)]) for one in series]
        )

    def unused(self, country: Country, regions: Sequence[Region]) -> list[str]:
        """The regions that have a weight but are not among `regions`, totals aside."""
        own, used = list(self.regions_of(country)), set(self._matches(country, regions))
        rest = [index for index, region in enumerate(own) if region not in used]
        totals = find_totals(country, own, None, Notes()) if rest else []
        return [own[index].name for index in rest if index not in totals]

    def _matches(self, country: Country, regions: Sequence[Region]) -> list[Region | None]:
        own = self.regions_of(country)
        by_code = {region.code: region for region in own}
        by_name: dict[str, Region | None] = {}
        for region in own:
            by_name[region.name.casefold()] = None if region.name.casefold() in by_name else region
        # Two tables may number their regions differently, so a name that is unique wins.
        return [by_name.get(r.name.casefold()) or by_code.get(r.code) for r in regions]


def read_weights(source: Any) -> WeightTable:
    """From a table like those of TFR, with or without years, or a mapping from region to weight."""
    if isinstance(source, WeightTable):
        return source
    if hasattr(source, "items") and all(np.isscalar(value) for _, value in source.items()):
        pairs: Mapping[Any, Any] = dict(source.items())
        source = {"name": list(pairs), "weight": [f"{float(w):.17e}" for w in pairs.values()]}
    notes = Notes()
    parsed = parse_table(source, TableOptions(), "weight", [], notes)
    parse = _number_parser(parsed)
    countries = {
        country: _read_country(parsed, country, parse, notes) for country in parsed.countries
    }
    announce(note for note in notes if note.warning)
    return WeightTable(parsed.sheet.source, countries)


def _read_country(
    parsed: Parsed, country: Country, parse: Callable[[str], float | None], notes: Notes
) -> dict[Region, ByYear]:
    sheet, weights = parsed.sheet.keeping(parsed.countries[country]), {}
    for group in rows_by_region(sheet, parsed.columns, notes):
        series = read_series(sheet, parsed.columns, group, parse)
        for value, row, column in filter(None, series.values()):
            if not 0 < value < math.inf:
                raise InputError(f"{sheet.place(row, column)}: a weight must be above 0.")
        weights[group.region] = {year: x.value for (_, year), x in series.items() if x}
    return weights


def _number_parser(parsed: Parsed) -> Callable[[str], float | None]:
    """Weights do have thousands, so the other cells must say what 1,234 means."""
    cells = [(row, column) for row in parsed.sheet.rows for column in parsed.columns.values]
    unclear = [(row, column) for row, column in cells if _AMBIGUOUS.fullmatch(row[column])]
    clear = {row[column] for row, column in cells if not _AMBIGUOUS.fullmatch(row[column])}
    clear = {text for text in clear if parse_number(text) is not None}
    if not unclear:
        return parse_number
    row, column = unclear[0]
    mark = "," if "," in row[column] else "."
    if any(re.search(rf"\{mark}[0-9]{{3}}[.,]", text) for text in clear):
        return lambda text: parse_number(text.replace(mark, ""))
    # With no other kind of cell, either reading gives the same shares.
    if not clear or any(mark in text for text in clear):
        return parse_number
    raise InputError(
        f"{parsed.sheet.place(row, column)}: it is not clear whether {row[column]} has decimals "
        "or thousands. Write the weights without a thousands separator."
    )
