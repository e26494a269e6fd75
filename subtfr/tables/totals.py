"""Recognises rows that are not regions of the country: totals, and other countries' regions."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import Country, fold, has_region_of_its_name, letter_codes, names_of
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.tables.regional import CountryTable
from subtfr.tables.regions import Region, without_marks
from subtfr.tables.vocabulary import POLITIES, TOTALS, key

# Among so many, some small place may well have the country's name.
_MANY_REGIONS = 200
NUTS_CODE = re.compile(r"([A-Z]{2})(?:[0-9A-Z]?[0-9][0-9A-Z]?)(?::.*)?")


def without_totals(table: CountryTable, notes: Notes) -> CountryTable:
    if table.total_is_settled:
        return table
    totals = find_totals(table.country, table.regions, table.observed, notes)
    if totals:
        names = quoted(table.regions[index].name for index in totals)
        notes.add(f"{table.country}: left out {names} as the national total.")
    kept = table.with_total(totals)
    # Without the country's name, it is worth looking again once that is known.
    return replace(kept, total_is_settled=bool(totals or table.country.name))


def find_totals(
    country: Country, regions: Sequence[Region], values: Floats | None, notes: Notes
) -> list[int]:
    """The positions of the regions that are plainly the whole country."""
    plain = [i for i, region in enumerate(regions) if key(without_marks(region.name)) in TOTALS]
    plain += [i for i, region in enumerate(regions) if region.code == 0 and _is_inside(values, i)]
    plain += [
        i
        for i, region in enumerate(regions)
        if _is_called_as_the_state(region, country) and _is_inside(values, i)
    ]
    if plain or len(regions) < 2:
        return sorted(set(plain))
    namesakes = [i for i, region in enumerate(regions) if _is_called_as(region, country)]
    if len(namesakes) > 1:  # as in "Canada, Alberta"
        namesakes = [i for i in namesakes if fold(regions[i].name) in names_of(country)]
    doubtful = [i for i in namesakes if _may_be_a_region(regions[i], country, len(regions))]
    if not namesakes:
        doubtful = [
            i for i, r in enumerate(regions) if {"total", "average"} & set(fold(r.name).split())
        ]
    if doubtful:
        notes.warn(
            f"{country}: {quoted(regions[i].name for i in doubtful)} was read as a region. If it "
            "is the whole country, say so with --national-row."
        )
    return [index for index in namesakes if index not in doubtful]


def is_whole(region: Region, country: Country, others: Sequence[Region]) -> bool:
    """Of a row that the table itself says is no region."""
    is_coded_so = region.code in (0, country.code) or _has_code_above(region, others)
    return (
        is_coded_so or key(without_marks(region.name)) in TOTALS or _is_called_as(region, country)
    )


def stands_for(row: Region, country: Country) -> bool:
    """Whether a total's name says no more than that it is the country."""
    is_plain = key(without_marks(row.name)) in TOTALS or row.name == str(row.code)
    return is_plain or _is_called_as(row, country)


def _has_code_above(region: Region, others: Sequence[Region]) -> bool:
    """As 53 is above 53001."""
    own, codes = str(region.code), [str(other.code) for other in others]
    return len(codes) > 2 and all(c.startswith(own) and len(c) > len(own) + 1 for c in codes)


def _may_be_a_region(region: Region, country: Country, regions: int) -> bool:
    is_coded_as_country = region.code in (0, country.code) or _has_country_letters(region, country)
    shares_name = regions > _MANY_REGIONS or has_region_of_its_name(country, region.name)
    return shares_name and not is_coded_as_country


def _is_inside(values: Floats | None, index: int) -> bool:
    """A mean lies between the others. Only the first shared period is used, so no later leaks."""
    if values is None:
        return True
    others = np.delete(values, index, axis=0)
    shared = np.flatnonzero(np.isfinite(values[index]) & np.isfinite(others).all(axis=0))
    if len(others) < 2 or not len(shared):
        return len(others) > 0
    return bool(
        others[:, shared[0]].min() <= values[index, shared[0]] <= others[:, shared[0]].max()
    )


def _has_country_letters(region: Region, country: Country) -> bool:
    return region.table_code.partition(":")[0] in letter_codes(country.code)


def _is_called_as_the_state(region: Region, country: Country) -> bool:
    """As "República Mexicana" is, and "Republic of Karelia" is not."""
    words = fold(region.name).split()
    if POLITIES.isdisjoint(words):
        return False
    stems = {
        word[:4] for name in names_of(country) for word in name.split() if word not in POLITIES
    }
    rest = [word for word in words if word not in POLITIES and len(word) > 3]
    return bool(rest) and all(word[:4] in stems for word in rest)


def _is_called_as(region: Region, country: Country) -> bool:
    """Also "Canada, all mothers" and "Total Spain"."""
    first_part = fold(re.split(r"[,(]", without_marks(region.name))[0])
    name = " ".join(word for word in first_part.split() if word not in TOTALS)
    return name in names_of(country) or _has_country_letters(region, country)


def refuse_other_countries(country: Country, regions: Sequence[Region], column: str) -> None:
    """Eurostat's tables have many countries and no column that says so."""
    prefixes = {match[1] for r in regions if (match := NUTS_CODE.fullmatch(r.table_code))}
    own = prefixes & letter_codes(country.code) if len(prefixes) > 1 else set()
    if own:
        raise InputError(
            f"The region codes start with {listing(sorted(prefixes))}, so they are not all in "
            f"{country}. Choose its regions with --where '{column}={min(own)}*'."
        )
