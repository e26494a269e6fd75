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
_ROUNDING = 0.005  # of a TFR with two decimals
_STEM_LETTERS = 4  # So many letters of an adjective are those of its country's name.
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
    regions = table.regions
    doubts = Notes()  # They are dropped if the counts show which row is the nation.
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
    """Say whether a row always has clearly fewer births than another, and warn if so.

    Such a row cannot be the nation, whatever its name.
    """
    if table.births is None:
        return False
    births = table.births[:, table.births[row] > 0]
    most_births = np.nanmax(births, axis=0, initial=0)
    is_smaller = births[row] < (1 - SLIGHT_EXCESS) * most_births
    if not is_smaller.size or not is_smaller.all():
        return False
    name = table.regions[row].name
    largest = table.regions[np.nanargmax(births[:, -1])].name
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

    # The strong signs are a word such as "Total", the name of the state, and the code 0.
    totals = [row for row in rows if "".join(words[row]) in TOTALS]
    states = [row for row in rows if _is_called_as_the_state(words[row], country)]
    totals += [row for row in states if _lies_among_others(values, row)]
    coded_zero = [row for row in rows if regions[row].code == 0 and _lies_among_others(values, row)]
    if coded_zero and _zero_means_nation(regions, coded_zero[0], country, zero_is_nation):
        totals += coded_zero

    # The country's name is a weaker sign, since a region may have it too.
    namesakes = [row for row in rows if _is_namesake(regions[row], words[row], country)]
    if len(namesakes) > 1:  # Every name may begin with the country's, as in "Canada, Alberta".
        namesakes = [row for row in namesakes if fold(regions[row].bare_name) in names_of(country)]
    called_as_country = [row for row in namesakes if not _may_be_a_region(regions, row, country)]
    if totals:
        doubtful = called_as_country
    elif len(regions) == 1:
        doubtful = coded_zero
    elif called_as_country:
        totals = called_as_country
        doubtful = []
    elif namesakes:
        doubtful = coded_zero + namesakes
    else:
        doubtful = coded_zero + [row for row in rows if _hints_at_total(words[row])]

    totals = sorted(set(totals))
    names = list(dict.fromkeys(regions[row].name for row in doubtful if row not in totals))
    if names:
        option = flags.national_row(*names) if len(names) == 1 else flags.national_row
        notes.warn(
            f"{country}: {quoted(names)} was read as a region. If it is the whole country, say so "
            f"with {option}."
        )
    if values is not None and totals:
        differences = np.abs(values[totals] - values[totals[0]])
        if np.any(differences > _ROUNDING):
            notes.warn(
                f"{country}: {quoted(regions[row].name for row in totals)} all seem to be the "
                f"whole country, but differ. Leave out the wrong ones with {flags.exclude}."
            )
    return totals


def _hints_at_total(words: list[str]) -> bool:
    return "total" in words or "average" in words or words == ["state"]


def has_zero_for_nation(records: Records) -> bool:
    """Say whether the table follows a convention in which the code 0 is the nation.

    bayesTFR's layout gives the nation the reg_code 0, and offices give it 00 or 000.
    """
    layout = records.layouts[0]
    if "code" not in layout.roles:
        return False
    codes = layout.table.columns[layout.roles["code"]]
    return codes.key == "regcode" or any(re.fullmatch("00+", code) for code in codes.labels)


def _zero_means_nation(
    regions: Sequence[Region], row: int, country: Country, is_convention: bool
) -> bool:
    """Say whether the row with the code 0 is the nation.

    Where the regions are simply numbered from 0, its name must suggest that too.
    """
    name = without_marks(regions[row].name)
    if NOT_STATED.match(name.casefold()) and fold(name) not in names_of(country):
        return False
    are_serial_numbers = max(region.code for region in regions) < 1.5 * len(regions)
    if is_convention or not are_serial_numbers:
        return True
    words = set(fold(name).split())
    names_this_country = any(set(spelling.split()) <= words for spelling in names_of(country))
    names_any_country = with_code(Country(name=name)).code is not None
    has_word_for_whole = not words.isdisjoint(POLITIES | TOTALS)
    return names_this_country or names_any_country or has_word_for_whole


def is_whole(region: Region, country: Country, others: Sequence[Region]) -> bool:
    """Say whether a row that the table itself marks as no region is the whole country."""
    if region.code in (0, country.code) or _has_code_above(region, others):
        return True
    return _is_called_total(region) or _is_called_as(region, country)


def stands_for(row: Region, country: Country) -> bool:
    """Say whether a national row's name says no more than that it is the country."""
    has_no_name = row.name == str(row.code)
    return _is_called_total(row) or has_no_name or _is_called_as(row, country)


def _is_called_total(region: Region) -> bool:
    return key(without_marks(region.name)) in TOTALS


def _has_code_above(region: Region, others: Sequence[Region]) -> bool:
    """Say whether all other codes are this one with two or more digits added, as 53001 is 53."""
    prefix = str(region.code)
    codes = [str(other.code) for other in others]
    if len(codes) <= 2:
        return False
    return all(code.startswith(prefix) and len(code) >= len(prefix) + 2 for code in codes)


def _may_be_a_region(regions: Sequence[Region], row: int, country: Country) -> bool:
    """Say whether a row that has the country's name or its letter code may still be a region."""
    region = regions[row]
    if region.code in (0, country.code):
        return False
    letters = _letters_of(region)
    name = _first_part(region)
    if name in names_of(country):
        if _has_country_letters(region, country) and not is_a_subdivision(country, code=letters):
            return False
        return len(regions) > _MANY_REGIONS or is_a_subdivision(country, name=name)

    # Only its code is the country's.
    if all(other.table_code.startswith(letters) for other in regions):
        return False
    has_a_name = region.name != region.table_code
    return has_a_name or is_a_subdivision(country, code=letters)


def _lies_among_others(values: Floats | None, row: int) -> bool:
    """Say whether a row lies within the range of the others, as their mean would.

    Only the first period that all rows have is used, so that later years cannot change the answer.
    """
    if values is None:
        return True
    others = np.delete(values, row, axis=0)
    shared_periods = np.flatnonzero(np.isfinite(values[row]) & np.isfinite(others).all(axis=0))
    if len(others) < 2 or not len(shared_periods):
        return len(others) > 0
    period = shared_periods[0]
    return bool(others[:, period].min() <= values[row, period] <= others[:, period].max())


def _letters_of(region: Region) -> str:
    """Return a region's code without a name after it: "SE" for "SE:Sweden"."""
    letters, _, _ = region.table_code.partition(":")
    return letters


def _has_country_letters(region: Region, country: Country) -> bool:
    return _letters_of(region) in letter_codes(country.code)


def _is_called_as_the_state(words: list[str], country: Country) -> bool:
    """Say whether the words name the state: "República Mexicana", but not "Republic of Karelia"."""
    if POLITIES.isdisjoint(words):
        return False
    stems = {word[:_STEM_LETTERS] for word in _words_of(country) - POLITIES}
    other_words = [word for word in words if word not in POLITIES and len(word) >= _STEM_LETTERS]
    return bool(other_words) and all(word[:_STEM_LETTERS] in stems for word in other_words)


def _first_part(region: Region) -> str:
    """Return the core of a name: "canada" for "Canada, all mothers", "spain" for "Total Spain"."""
    parts = re.split(r"[,(/]", without_marks(region.bare_name))
    return " ".join(word for word in fold(parts[0]).split() if word not in TOTALS)


def _is_called_as(region: Region, country: Country) -> bool:
    """Say whether a row has the country's name or its letter code."""
    return _first_part(region) in names_of(country) or _has_country_letters(region, country)


def _is_namesake(region: Region, words: list[str], country: Country) -> bool:
    """Do the same as `_is_called_as`, but quickly if the name shares no word with the country's."""
    if _words_of(country).isdisjoint(words):
        return _has_country_letters(region, country)
    return _is_called_as(region, country)


@cache
def _words_of(country: Country) -> frozenset[str]:
    """Return every word in any of the country's names."""
    return frozenset(" ".join(names_of(country)).split())


def refuse_other_countries(country: Country, regions: Sequence[Region], column: str) -> None:
    """Refuse NUTS codes of several countries. Eurostat's tables have no column of countries."""
    nuts_matches = (NUTS_CODE.fullmatch(region.table_code) for region in regions)
    prefixes = {match[1] for match in nuts_matches if match}
    # An office's codes may start with other letters too, as PV20 does beside NL01.
    prefixes = {letters for letters in prefixes if with_code(Country(name=letters)).code}
    if len(prefixes) <= 1:
        return
    prefixes_of_country = prefixes & letter_codes(country.code)
    if prefixes_of_country:
        condition = f"{column}={min(prefixes_of_country)}*"
        raise InputError(
            f"The region codes start with {listing(sorted(prefixes))}, so they are not all in "
            f"{country}. Choose its regions with {flags.where(condition)}."
        )
