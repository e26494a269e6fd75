"""Recognises rows that are not regions of the country: totals, and other countries' regions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import Country, fold, is_a_subdivision, letter_codes, names_of, with_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, flags, listing, quoted
from subtfr.base.sums import SLIGHT_EXCESS
from subtfr.observed.country_table import CountryTable
from subtfr.observed.regions import Region
from subtfr.tables.meaning.regions import without_marks
from subtfr.tables.records.records import Records
from subtfr.tables.text.ages import NOT_STATED
from subtfr.tables.text.vocabulary import POLITIES, TOTALS, key

# Among so many, some small place may well have the country's name.
_MANY_REGIONS = 200
NUTS_CODE = re.compile(r"([A-Z]{2})(?:[0-9A-Z]?[0-9][0-9A-Z]?)(?::.*)?")


def without_totals(
    table: CountryTable,
    notes: Notes,
    *,
    zero_is_nation: bool = False,
    whole_by_counts: Region | None = None,
) -> CountryTable:
    """Take the rows of the whole country out of the regions.

    `zero_is_nation` says that the table follows a convention in which the nation has code 0.
    `whole_by_counts` is the row that the counts of all the others add up to.
    """
    if table.total_is_settled:
        return table
    regions, doubts = table.regions, Notes()
    named = find_totals(table.country, regions, table.observed, doubts, zero_is_nation)
    totals = [row for row in named if not _has_too_few_births(table, row, notes)]
    if whole_by_counts in regions and not totals:
        totals = [regions.index(whole_by_counts)]
        notes.add(f"{table.country}: the other regions add up to '{whole_by_counts.name}'.")
    else:
        notes += doubts
    if totals:
        names = quoted(regions[row].name for row in totals)
        notes.add(f"{table.country}: left out {names} as the national total.", Topic.NATIONAL_ROW)
    # Without the country's name, it is worth looking again once that is known.
    is_settled = bool(named or totals or table.country.name)
    return replace(table.with_total(totals), total_is_settled=is_settled)


def _has_too_few_births(table: CountryTable, row: int, notes: Notes) -> bool:
    """A name cannot make the nation of a row that is clearly smaller than another."""
    if table.births is None:
        return False
    births = table.births[:, table.births[row] > 0]
    is_smaller = births[row] < (1 - SLIGHT_EXCESS) * np.nanmax(births, axis=0, initial=0)
    if not is_smaller.size or not is_smaller.all():
        return False
    name, largest = table.regions[row].name, table.regions[np.nanargmax(births[:, -1])].name
    notes.warn(
        f"{table.country}: '{name}' was read as a region, because it has fewer births than "
        f"'{largest}'. If it is the whole country, say so with {flags.national_row(name)}."
    )
    return True


def find_totals(
    country: Country,
    regions: Sequence[Region],
    values: Floats | None,
    notes: Notes,
    zero_is_nation: bool = False,
) -> list[int]:
    """Return the rows whose name or code says that they are the whole country.

    `values` is any TFR, with the shape (region, period). A weaker sign draws a warning.
    """
    rows = range(len(regions))
    words = [fold(without_marks(region.name)).split() for region in regions]
    sure = [row for row in rows if "".join(words[row]) in TOTALS]
    states = [row for row in rows if _is_called_as_the_state(words[row], country)]
    sure += [row for row in states if _is_inside(values, row)]
    coded_zero = [row for row in rows if regions[row].code == 0 and _is_inside(values, row)]
    if coded_zero and _zero_stands_apart(regions, coded_zero[0], country, zero_is_nation):
        sure += coded_zero

    namesakes = [row for row in rows if _may_be_called_as(regions[row], words[row], country)]
    if len(namesakes) > 1:  # as in "Canada, Alberta"
        namesakes = [row for row in namesakes if fold(regions[row].bare_name) in names_of(country)]
    called_as_country = [row for row in namesakes if not _may_be_a_region(regions, row, country)]
    if sure:
        doubtful = called_as_country
    elif len(regions) == 1:
        doubtful = coded_zero
    elif called_as_country:
        sure, doubtful = called_as_country, []
    else:
        doubtful = coded_zero + (namesakes or [row for row in rows if _hints_at_total(words[row])])

    sure = sorted(set(sure))
    names = list(dict.fromkeys(regions[row].name for row in doubtful if row not in sure))
    if names:
        notes.warn(
            f"{country}: {quoted(names)} was read as a region. If it is the whole country, say so "
            f"with {flags.national_row(*names) if len(names) == 1 else flags.national_row}."
        )
    if values is not None and sure and np.any(np.abs(values[sure] - values[sure[0]]) > 0.005):
        notes.warn(
            f"{country}: {quoted(regions[row].name for row in sure)} all seem to be the whole "
            f"country, but differ. Leave out the wrong ones with {flags.exclude}."
        )
    return sure


def _hints_at_total(words: list[str]) -> bool:
    return "total" in words or "average" in words or words == ["state"]


def has_zero_for_nation(records: Records) -> bool:
    """bayesTFR's layout gives the nation the reg_code 0, and offices give it 00."""
    layout = records.layouts[0]
    if "code" not in layout.roles:
        return False
    codes = layout.table.columns[layout.roles["code"]]
    return codes.key == "regcode" or any(x[:2] == "00" and not x.strip("0") for x in codes.labels)


def _zero_stands_apart(
    regions: Sequence[Region], zero: int, country: Country, is_convention: bool
) -> bool:
    """Code 0 is no sign by itself where the regions are simply counted from 0."""
    is_a_count = not is_convention and max(region.code for region in regions) < 1.5 * len(regions)
    name = without_marks(regions[zero].name)
    if NOT_STATED.match(name.casefold()) and fold(name) not in names_of(country):
        return False
    words = set(fold(name).split())
    names_a_country = any(set(own.split()) <= words for own in names_of(country))
    names_a_country = names_a_country or with_code(Country(name=name)).code is not None
    return not is_a_count or names_a_country or not words.isdisjoint({*POLITIES, *TOTALS})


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


def _may_be_a_region(regions: Sequence[Region], index: int, country: Country) -> bool:
    """Of a row that has the country's name or its letter code."""
    region, letters = regions[index], regions[index].table_code.partition(":")[0]
    name = _first_part(region)
    has_name, has_letters = name in names_of(country), _has_country_letters(region, country)
    if region.code in (0, country.code) or (
        has_name and has_letters and not is_a_subdivision(country, code=letters)
    ):
        return False
    if has_name:
        return len(regions) > _MANY_REGIONS or is_a_subdivision(country, name=name)
    leads_the_others = all(other.table_code.startswith(letters) for other in regions)
    has_own_name = region.name != region.table_code
    return not leads_the_others and (has_own_name or is_a_subdivision(country, code=letters))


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


def _is_called_as_the_state(words: list[str], country: Country) -> bool:
    """As "República Mexicana" is, and "Republic of Karelia" is not."""
    if POLITIES.isdisjoint(words):
        return False
    stems = {
        word[:4] for name in names_of(country) for word in name.split() if word not in POLITIES
    }
    rest = [word for word in words if word not in POLITIES and len(word) > 3]
    return bool(rest) and all(word[:4] in stems for word in rest)


def _first_part(region: Region) -> str:
    """As "Canada" is of "Canada, all mothers", and "Spain" of "Total Spain"."""
    first_part = fold(re.split(r"[,(/]", without_marks(region.bare_name))[0])
    return " ".join(word for word in first_part.split() if word not in TOTALS)


def _is_called_as(region: Region, country: Country) -> bool:
    return _first_part(region) in names_of(country) or _has_country_letters(region, country)


def _may_be_called_as(region: Region, words: list[str], country: Country) -> bool:
    """The same, but quick where the region shares no word with the country."""
    shares_a_word = not _words_of(country).isdisjoint(words)
    return (
        _is_called_as(region, country) if shares_a_word else _has_country_letters(region, country)
    )


@cache
def _words_of(country: Country) -> frozenset[str]:
    return frozenset(" ".join(names_of(country)).split())


def refuse_other_countries(country: Country, regions: Sequence[Region], column: str) -> None:
    """Eurostat's tables have many countries and no column that says so."""
    prefixes = {match[1] for r in regions if (match := NUTS_CODE.fullmatch(r.table_code))}
    # An office's own codes may start with letters too, as PV20 does beside NL01.
    prefixes = {letters for letters in prefixes if with_code(Country(name=letters)).code}
    own = prefixes & letter_codes(country.code) if len(prefixes) > 1 else set()
    if own:
        raise InputError(
            f"The region codes start with {listing(sorted(prefixes))}, so they are not all in "
            f"{country}. Choose its regions with {flags.where(f'{column}={min(own)}*')}."
        )
