"""Reads the regions' weights: women aged 15 to 49, or population."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, as_code, find_country, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, listing
from subtfr.tables.cells import parse_number
from subtfr.tables.options import TableOptions, UnreadTable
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

    def for_parent(self, country: Country) -> "WeightTable":
        """Serves under any code, if this is the country that the table of TFR names."""
        own = self.regions_of(country)
        return replace(self, countries={Country(): own}) if own else self

    def regions_of(self, country: Country) -> dict[Region, ByYear]:
        found = find_country(country, self.countries) or Country()
        return self.countries.get(found, {})

    def matrix(self, country: Country, regions: Sequence[Region], years: Ints) -> Floats:
        """Region by year: linear between the table's years and flat beyond them."""
        own = self.regions_of(country)
        series = [own[match] if match else {} for match in self._matches(country, regions)]
        if lacking := [r.name for r, one in zip(regions, series, strict=True) if not one]:
            raise InputError(
                f"{country}: {self.source} has no weight for {listing(lacking)}, "
                "by name or by a code that the two tables agree on."
            )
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
        """By a unique name. Else by code, unless names show that the tables number differently."""
        own = self.regions_of(country)
        counts = Counter(fold(r.name) for r in own) | Counter(fold(r.name) for r in regions)
        by_name = {fold(r.name): r for r in own if counts[fold(r.name)] == 1}
        named = [by_name.get(fold(region.name)) for region in regions]
        pairs = [(region, match) for region, match in zip(regions, named, strict=True) if match]
        same_codes = all(region.code == match.code for region, match in pairs)
        by_code = {region.code: region for region in own} if same_codes else {}
        new = [match or by_code.get(r.code) for r, match in zip(regions, named, strict=True)]
        return new if pairs else self._by_either_code(regions, by_code, new)

    def _by_either_code(
        self, regions: Sequence[Region], by_code: dict[int, Region], new: list[Region | None]
    ) -> list[Region | None]:
        """Weights without names may have the table's codes, or those that --locations gave."""
        old = [by_code.get(r.code if (c := as_code(r.table_code)) is None else c) for r in regions]
        if all(old) and all(new) and old != new:
            raise InputError(
                f"The codes of {self.source} fit both the table's and those of --locations, which "
                "number the regions differently. Give the weights a column of names."
            )
        return old if all(old) else new


def read_weights(source: Any, table: UnreadTable | None = None) -> WeightTable:
    """From a table like those of TFR, with or without years, or a mapping from region to weight.

    The `table` of TFR itself is read with its own options.
    """
    if table and (
        source is table.source
        or (isinstance(source, str | os.PathLike) and str(source) == str(table.source))
    ):
        own = replace(table.options, value_column=None, per=None, exclude=None, national_row=None)
        with suppress(InputError):  # Its --where may keep TFR alone.
            return _read_table(source, own)
    if isinstance(source, WeightTable):
        return source
    if hasattr(source, "items") and all(np.isscalar(value) for _, value in source.items()):
        pairs: Mapping[Any, Any] = dict(source.items())
        source = {"name": list(pairs), "weight": [f"{float(w):.17e}" for w in pairs.values()]}
    try:
        return _read_table(source, TableOptions())
    except InputError as error:
        cause, option, _ = re.sub(r"(Choose with|Use) --", "--", str(error)).partition(" --")
        remedy = " Weights take no options: keep only the columns name, year and weight."
        raise InputError(cause + remedy * bool(option)) from None


def _read_table(source: Any, options: TableOptions) -> WeightTable:
    notes = Notes()
    parsed = parse_table(source, options, "weight", [], notes)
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
