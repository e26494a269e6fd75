"""Says which country and region each place is, and gives every region an integer code.

A "place" is what one row says about its region, as it is written. It is known here by its position
in `records.places`. Several places may be one region, if they are written differently.
"""

import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.countries import Country, as_code, as_country, find_country, fold, with_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_REGIONS, check_limit
from subtfr.base.notes import Mention, Notes, flags, listing, quoted
from subtfr.observed.regions import Region
from subtfr.tables.options import matches
from subtfr.tables.records.records import Records
from subtfr.tables.text.numbers import is_missing

LARGEST_R_INTEGER = 2**31 - 1
# A region without a numeric code gets one that is made from its text.
_FIRST_MADE_CODE = 100_000_000
_COUNT_OF_MADE_CODES = 900_000_000
_FOOTNOTE_MARK = re.compile(r" ?(?:\(?[0-9]\)|\([a-z]\)|[*¹²³]+)$")
_NUMBER_AT_AN_END = re.compile(r"^(?:[0-9]+|SSS) | [0-9]$")
_MARK_IN_BRACKETS = re.compile(r"\s*\([a-z0-9]\)$")


class _Label(NamedTuple):
    """A code and a name, as they are written in the table. Either may be empty."""

    code: str
    name: str


class _Identity(NamedTuple):
    """What all labels of one region share: a numeric code, or else a text in lower case."""

    is_text: bool
    number: int
    text: str


def without_marks(name: str) -> str:
    """Return a name without a code before it, and without a footnote's mark after it."""
    return _NUMBER_AT_AN_END.sub("", _FOOTNOTE_MARK.sub("", name))


def is_named(region: Region, patterns: list[str]) -> bool:
    """Say whether any of the user's patterns matches the region's name or its code."""
    if not patterns:
        return False
    code = region.table_code or str(region.code)
    return any(matches(region.name, pattern) or matches(code, pattern) for pattern in patterns)


def check_named(records: Records, patterns: list[str], option: Mention) -> None:
    """Refuse a pattern that matches no region. A misspelt name would otherwise go unnoticed."""
    for pattern in patterns:
        texts = (text for place in records.places for text in (place.code, place.name) if text)
        if not any(matches(text, pattern) for text in texts):
            raise InputError(f"{option}: {records.source} has no region '{pattern}'.")


def places_by_country(records: Records, wanted: Sequence[Country]) -> dict[Country, list[int]]:
    """Return the places of each country.

    `wanted` chooses among the table's countries, or names the country of a table without any.
    """
    no_label = _Label("", "")
    by_label: dict[_Label, list[int]] = {}
    for index, place in enumerate(records.places):
        by_label.setdefault(_Label(place.country_code, place.country_name), []).append(index)

    if all(label == no_label for label in by_label):
        if len(wanted) > 1:
            raise InputError(
                f"{records.source} has no country column, so give only one {flags.country}."
            )
        only_country = with_code(wanted[0]) if wanted else Country()
        return {only_country: list(range(len(records.places)))}

    check_limit(len(by_label), MAX_REGIONS, "countries", records.source)
    without_country = _first_value(records, by_label.pop(no_label, []))
    if without_country is not None:
        address = records.address(without_country, "country_code", "country_name")
        raise InputError(f"{address}: the country is missing.")

    # A country that is written in several ways keeps the first, so labels with a name come first.
    first_spellings: dict[int | str, Country] = {}
    by_country: dict[Country, list[int]] = {}
    for label in sorted(by_label, key=lambda label: (not label.name, label)):
        country = with_code(as_country(label.code or label.name))
        if label.code and label.name:
            country = replace(country, name=label.name)
        identity = country.name.casefold() if country.code is None else country.code
        country = first_spellings.setdefault(identity, country)
        by_country.setdefault(country, []).extend(by_label[label])
    if not wanted:
        return by_country
    chosen = [_find_or_refuse(country, list(by_country), records.source) for country in wanted]
    return {country: by_country[country] for country in chosen}


def _find_or_refuse(wanted: Country, countries: list[Country], source: str) -> Country:
    country = find_country(wanted, countries)
    if country is None:
        raise InputError(f"{source} has no rows for {wanted}. It has {listing(countries, 12)}.")
    return country


def _first_value(records: Records, places: list[int]) -> int | None:
    """Return the first record of these places that has a value which the table needs."""
    if not places:
        return None
    has_value = np.isin(records["place"], places) & ~records["is_missing"] & ~records["is_optional"]
    return int(has_value.argmax()) if has_value.any() else None


def last_spellings(records: Records) -> Records:
    """Give a name that is spelt differently from sheet to sheet its last spelling everywhere."""
    if len(records.layouts) == 1:
        return records
    sheets_and_places = np.unique(np.stack([records["sheet"], records["place"]]), axis=1).T.tolist()
    plain_names = {
        place.name: fold(_MARK_IN_BRACKETS.sub("", place.name)) for place in records.places
    }
    last_spelling: dict[str, str] = {}
    spelling_in_sheet: dict[tuple[int, str], str] = {}
    kept_apart = set()  # Two spellings in one sheet are two regions.
    for sheet, index in sheets_and_places:
        name = records.places[index].name
        plain_name = plain_names[name]
        last_spelling[plain_name] = name
        if spelling_in_sheet.setdefault((sheet, plain_name), name) != name:
            kept_apart.add(plain_name)

    places = []
    for place in records.places:
        plain_name = plain_names[place.name]
        if plain_name in kept_apart:
            places.append(place)
        else:
            places.append(place._replace(name=last_spelling.get(plain_name, place.name)))
    return replace(records, places=places)


def places_by_region(records: Records, places: list[int], notes: Notes) -> dict[Region, list[int]]:
    """Group one country's places into regions. Their order does not depend on that of the rows."""
    layout = records.layouts[0]
    names_regions = "code" in layout.roles or "name" in layout.roles or layout.values[0].region
    if not names_regions:  # It is a table of nations.
        return {Region(1, ""): places} if places else {}

    by_label: dict[_Label, list[int]] = {}
    for index in places:
        place = records.places[index]
        by_label.setdefault(_Label(place.code, place.name), []).append(index)
    labels_by_identity = _labels_by_identity(records, by_label)
    check_limit(len(labels_by_identity), MAX_REGIONS, "regions", records.source)
    texts = [identity.text for identity in labels_by_identity if identity.is_text]
    _warn_of_spellings(texts, notes)

    used_codes = {identity.number for identity in labels_by_identity if not identity.is_text}
    by_region = {}
    for identity, labels in sorted(labels_by_identity.items()):
        region = _region(identity, labels, used_codes, notes)
        by_region[region] = [index for label in labels for index in by_label[label]]
    return in_order(by_region)


def _labels_by_identity(
    records: Records, by_label: dict[_Label, list[int]]
) -> dict[_Identity, list[_Label]]:
    """Group the labels that are one region. A name without a code takes that of another row."""
    codes_by_name = {name.casefold(): code for code, name in by_label if not is_missing(code)}
    # Among codes of letters, "NA" may be a true code.
    has_text_codes = any(as_code(code) is None for code in codes_by_name.values())
    labels_by_identity: dict[_Identity, list[_Label]] = {}
    for label in sorted(by_label):
        code, name = label
        if not code and not name:
            _refuse_values_without_region(records, by_label[label])
            continue
        if not code or (name and not has_text_codes and is_missing(code)):
            code = codes_by_name.get(name.casefold(), "")
        labels_by_identity.setdefault(_identity(code, name), []).append(label)
    return labels_by_identity


def _refuse_values_without_region(records: Records, places: list[int]) -> None:
    record = _first_value(records, places)
    if record is not None:
        raise InputError(
            f"{records.address(record, 'name', 'code')}: values without a region. Fill the cell "
            "in. (pandas makes a name 'NA' missing unless it reads with keep_default_na=False.)"
        )


def _identity(code: str, name: str) -> _Identity:
    number = as_code(code)
    if number is not None and 0 <= number <= LARGEST_R_INTEGER:
        return _Identity(is_text=False, number=number, text="")
    return _Identity(is_text=True, number=0, text=(code or name).casefold())


def _region(
    identity: _Identity, labels: list[_Label], used_codes: set[int], notes: Notes
) -> Region:
    """Make one region of its labels. It gets the first of their names."""
    code = max(label.code for label in labels)  # An empty code is the smallest.
    names = list(dict.fromkeys(label.name for label in labels if label.name))
    if len({name.casefold() for name in names}) > 1:
        notes.warn(f"The code {code} has the names {quoted(names)}, read as one region.")
    name = names[0] if names else ""
    if identity.is_text:
        return Region(stable_code(identity.text, used_codes), name or code, table_code=code or name)
    return Region(identity.number, name or str(identity.number))


def stable_code(text: str, used_codes: set[int]) -> int:
    """Make an integer code from a text, since R needs one, and add it to `used_codes`.

    The code depends on the text alone, unless it is in use already.
    """
    offset = zlib.crc32(text.encode())
    while True:
        code = _FIRST_MADE_CODE + offset % _COUNT_OF_MADE_CODES
        if code not in used_codes:
            used_codes.add(code)
            return code
        offset += 1


def in_order(by_region: dict[Region, list[int]]) -> dict[Region, list[int]]:
    """Sort the regions by code. Those with made codes come last, and are sorted by name."""

    def sort_key(region: Region) -> tuple[int, str, int]:
        return min(region.code, _FIRST_MADE_CODE), region.name, region.code

    return {region: by_region[region] for region in sorted(by_region, key=sort_key)}


def unit_numbers(groups: Iterable[list[int]], records: Records) -> Ints:
    """Return for each record the number of the group that has its place, or -1 if none has."""
    number_by_place = [-1] * len(records.places)
    for number, places in enumerate(groups):
        for place in places:
            number_by_place[place] = number
    return np.asarray(np.array(number_by_place, np.int64)[records["place"]])


def _warn_of_spellings(texts: list[str], notes: Notes) -> None:
    by_plain_text: dict[str, list[str]] = {}
    for text in texts:
        by_plain_text.setdefault(fold(_FOOTNOTE_MARK.sub("", text)), []).append(text)
    alike = []
    for spellings in by_plain_text.values():
        if len(spellings) > 1:
            alike += spellings
    if alike:
        notes.warn(
            f"{quoted(alike)} differ only in accents or signs, and were read as different regions."
        )


def warn_of_split_series(names: Sequence[str], has_value: Bools, notes: Notes) -> None:
    """Warn where one name begins with another, and the two series share no period.

    A remark after a name in some rows would make two series of one. Places that really differ
    mostly share some period. `has_value` has the shape (name, period).
    """
    is_period_in_use = has_value.any(axis=0)
    is_complete = has_value[:, is_period_in_use].all(axis=1)
    incomplete_rows = np.flatnonzero(~is_complete).tolist()
    words_by_row = {row: tuple(fold(names[row]).split()) for row in incomplete_rows}
    row_by_words = {words: row for row, words in words_by_row.items()}

    pairs = []
    for row, words in words_by_row.items():
        beginnings = (words[:length] for length in range(1, len(words) + 1))
        rows_of_beginnings = {row_by_words.get(beginning, row) for beginning in beginnings}
        for other in rows_of_beginnings - {row}:
            if not np.any(has_value[other] & has_value[row]):
                pairs.append(f"'{names[other]}' and '{names[row]}'")
    if pairs:
        notes.warn(
            f"These were read as different series, but share no period: {listing(pairs)}. If they "
            f"are the same, give them the same name and code, or join them with {flags.merge}."
        )
