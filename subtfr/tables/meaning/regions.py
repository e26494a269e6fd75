"""Says which country and region each place is, and gives every region an integer code."""

import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.countries import Country, as_code, as_country, find_country, fold, with_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_REGIONS, check_limit
from subtfr.base.notes import Mention, Notes, flags, listing, quoted
from subtfr.observed.regions import Region
from subtfr.tables.options import matches
from subtfr.tables.records.records import Records
from subtfr.tables.text.numbers import is_missing

LARGEST_R_INTEGER = 2**31 - 1
_FIRST_MADE_CODE, _MADE_CODES = 100_000_000, 900_000_000
_FOOTNOTE_MARK = re.compile(r" ?(?:\(?[0-9]\)|\([a-z]\)|[*¹²³]+)$")
_NUMBER_AT_AN_END = re.compile(r"^(?:[0-9]+|SSS) | [0-9]$")


def without_marks(name: str) -> str:
    """Without a code before it or a footnote's mark after it."""
    return _NUMBER_AT_AN_END.sub("", _FOOTNOTE_MARK.sub("", name))


def is_named(region: Region, patterns: list[str]) -> bool:
    if not patterns:
        return False
    labels = (region.name, region.table_code or str(region.code))
    return any(matches(label, pattern) for pattern in patterns for label in labels)


def check_named(records: Records, patterns: list[str], option: Mention) -> None:
    """A misspelt name would otherwise leave its region in, unseen."""
    for pattern in patterns:
        labels = (label for place in records.places for label in (place.code, place.name) if label)
        if not any(matches(label, pattern) for label in labels):
            raise InputError(f"{option}: {records.source} has no region '{pattern}'.")


def places_by_country(records: Records, wanted: Sequence[Country]) -> dict[Country, list[int]]:
    """`wanted` chooses among the table's countries, or names the country of a table without any."""
    by_cells: dict[tuple[str, str], list[int]] = {}
    for index, place in enumerate(records.places):
        by_cells.setdefault((place.country_code, place.country_name), []).append(index)
    if set(by_cells) <= {("", "")}:
        if len(wanted) > 1:
            raise InputError(
                f"{records.source} has no country column, so give only one {flags.country}."
            )
        return {with_code(wanted[0]) if wanted else Country(): list(range(len(records.places)))}
    check_limit(len(by_cells), MAX_REGIONS, "countries", records.source)
    if (first := _first_value(records, by_cells.pop(("", ""), []))) is not None:
        address = records.address(first, "country_code", "country_name")
        raise InputError(f"{address}: the country is missing.")
    first_seen: dict[object, Country] = {}
    countries: dict[Country, list[int]] = {}
    for (code, name), own in sorted(by_cells.items(), key=lambda item: (not item[0][1], item[0])):
        country = with_code(as_country(code or name))
        country = replace(country, name=name) if code and name else country
        identity = country.name.casefold() if country.code is None else country.code
        countries.setdefault(first_seen.setdefault(identity, country), []).extend(own)
    chosen = [_find(country, list(countries), records.source) for country in wanted]
    return {country: countries[country] for country in chosen or countries}


def _find(wanted: Country, countries: list[Country], source: str) -> Country:
    found = find_country(wanted, countries)
    if found is None:
        raise InputError(f"{source} has no rows for {wanted}. It has {listing(countries, 12)}.")
    return found


def _first_value(records: Records, places: list[int]) -> int | None:
    if not places:
        return None
    has_value = np.isin(records["place"], places) & ~records["is_missing"] & ~records["is_optional"]
    return int(has_value.argmax()) if has_value.any() else None


def last_spellings(records: Records) -> Records:
    """A name that is spelt differently from sheet to sheet keeps its last spelling."""
    if len(records.layouts) == 1:
        return records
    pairs = np.unique(np.stack([records["sheet"], records["place"]]), axis=1).T.tolist()
    plain = {p.name: fold(re.sub(r"\s*\([a-z0-9]\)$", "", p.name)) for p in records.places}
    last: dict[str, str] = {}
    in_sheet: dict[tuple[int, str], str] = {}
    apart = set()  # Two spellings in one sheet are two regions.
    for sheet, place in pairs:
        name = last[plain[records.places[place].name]] = records.places[place].name
        if in_sheet.setdefault((sheet, plain[name]), name) != name:
            apart.add(plain[name])
    places = [
        p if plain[p.name] in apart else p._replace(name=last.get(plain[p.name], p.name))
        for p in records.places
    ]
    return replace(records, places=places)


def places_by_region(records: Records, places: list[int], notes: Notes) -> dict[Region, list[int]]:
    """One country's regions, in an order that does not depend on the order of the rows."""
    layout = records.layouts[0]
    if not ({"code", "name"} & layout.roles.keys() or layout.values[0].region):
        return {Region(1, ""): places} if places else {}  # a table of nations
    by_cells: dict[tuple[str, str], list[int]] = {}
    for index in places:
        by_cells.setdefault(records.places[index][:2], []).append(index)
    groups: dict[tuple[int, int, str], list[tuple[str, str]]] = {}
    codes_by_name = {name.casefold(): code for code, name in by_cells if not is_missing(code)}
    has_text_codes = any(as_code(code) is None for code in codes_by_name.values())
    for code, name in sorted(by_cells):
        lacks_code = not code or (bool(name) and not has_text_codes and is_missing(code))
        if name or not lacks_code:
            own_code = codes_by_name.get(name.casefold(), "") if lacks_code else code
            groups.setdefault(_identity(own_code, name), []).append((code, name))
        elif (first := _first_value(records, by_cells[code, name])) is not None:
            raise InputError(
                f"{records.address(first, 'name', 'code')}: values without a region. Fill the cell "
                "in. (pandas makes a name 'NA' missing unless it reads with keep_default_na=False.)"
            )
    check_limit(len(groups), MAX_REGIONS, "regions", records.source)
    _warn_of_spellings([text for kind, _, text in groups if kind == 1], notes)
    used = {number for kind, number, _ in groups if kind == 0}
    found = {
        _region(identity, labels, used, notes): [place for x in labels for place in by_cells[x]]
        for identity, labels in sorted(groups.items())
    }
    return in_order(found)


def in_order(found: dict[Region, list[int]]) -> dict[Region, list[int]]:
    """Made codes have no order that means anything, so those regions go by name."""
    order = sorted(found, key=lambda r: (min(r.code, _FIRST_MADE_CODE), r.name, r.code))
    return {region: found[region] for region in order}


def unit_numbers(groups: Iterable[list[int]], records: Records) -> Ints:
    """For each record, the number of the group that has its place, or -1."""
    numbers = [-1] * len(records.places)
    for number, places in enumerate(groups):
        for place in places:
            numbers[place] = number
    return np.asarray(np.array(numbers, np.int64)[records["place"]])


def _warn_of_spellings(labels: list[str], notes: Notes) -> None:
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(fold(_FOOTNOTE_MARK.sub("", label)), []).append(label)
    if alike := [label for own in spellings.values() if len(own) > 1 for label in own]:
        notes.warn(
            f"{quoted(alike)} differ only in accents or signs, and were read as different regions."
        )


def warn_of_split_series(names: Sequence[str], has_value: np.ndarray, notes: Notes) -> None:
    """A remark after a name in some rows would make two series of one.

    `has_value` is name by period. Places that really differ mostly share some period.
    """
    partial = np.flatnonzero(~has_value[:, has_value.any(axis=0)].all(axis=1)).tolist()
    words = {row: tuple(fold(names[row]).split()) for row in partial}
    rows = {own: row for row, own in words.items()}
    pairs = [
        f"'{names[other]}' and '{names[row]}'"
        for row, own in words.items()
        for other in {rows.get(own[:length], row) for length in range(1, len(own) + 1)} - {row}
        if not np.any(has_value[other] & has_value[row])
    ]
    if pairs:
        notes.warn(
            f"These were read as different series, but share no period: {listing(pairs)}. If they "
            f"are the same, give them the same name and code, or join them with {flags.merge}."
        )


def _identity(code: str, name: str) -> tuple[int, int, str]:
    number = as_code(code)
    if number is not None and 0 <= number <= LARGEST_R_INTEGER:
        return 0, number, ""
    return 1, 0, (code or name).casefold()


def _region(
    identity: tuple[int, int, str], labels: list[tuple[str, str]], used: set[int], notes: Notes
) -> Region:
    kind, number, text = identity
    code = max(labels)[0]
    names = list(dict.fromkeys(name for _, name in labels if name))
    if len(names) > 1 and len({name.casefold() for name in names}) > 1:
        notes.warn(f"The code {code} has the names {quoted(names)}, read as one region.")
    if kind == 0:
        return Region(number, names[0] if names else str(number))
    return Region(stable_code(text, used), names[0] if names else code, code or names[0])


def stable_code(text: str, used: set[int]) -> int:
    """R needs integers. This one depends on the text alone, unless two texts collide."""
    offset = zlib.crc32(text.encode())
    while (code := _FIRST_MADE_CODE + offset % _MADE_CODES) in used:
        offset += 1
    used.add(code)
    return code
