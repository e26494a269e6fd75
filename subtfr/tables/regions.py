"""Says which region each row belongs to, and gives every region an integer code."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from subtfr.base.countries import Country, as_code, as_country, find_country, fold, with_code
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_REGIONS, check_limit
from subtfr.base.notes import Notes, listing, quoted
from subtfr.tables.cells import is_missing
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.options import matches

_FOOTNOTE_MARK = re.compile(r" ?(?:\(?[0-9]\)|\([a-z]\)|[*¹²³]+)$")
LARGEST_R_INTEGER = 2**31 - 1
_FIRST_MADE_CODE, _MADE_CODES = 100_000_000, 900_000_000


@dataclass(frozen=True)
class Region:
    code: int
    name: str
    table_code: str = ""  # as the table has it, where that is not `code`


@dataclass(frozen=True)
class RegionRows:
    region: Region
    rows: list[Row] = field(default_factory=list)


def rows_by_country(
    sheet: Sheet, columns: Columns, wanted: Sequence[Country]
) -> dict[Country, list[Row]]:
    """`wanted` chooses among the table's countries, or names the country of a table without any."""
    by_cells: dict[tuple[str, str], list[Row]] = {}
    for row in sheet.rows:
        by_cells.setdefault((row[columns.country_code], row[columns.country_name]), []).append(row)
    if set(by_cells) <= {("", "")}:
        if len(wanted) > 1:
            raise InputError(f"{sheet.source} has no country column, so give only one --country.")
        return {with_code(wanted[0]) if wanted else Country(): sheet.rows}
    countries = _merge_countries(sheet, columns, by_cells)
    chosen = [_find(country, list(countries), sheet.source) for country in wanted]
    return {country: countries[country] for country in chosen or countries}


def _merge_countries(
    sheet: Sheet, columns: Columns, by_cells: dict[tuple[str, str], list[Row]]
) -> dict[Country, list[Row]]:
    check_limit(len(by_cells), MAX_REGIONS, "countries", sheet.source)
    first_seen: dict[object, Country] = {}
    countries: dict[Country, list[Row]] = {}
    for (code, name), rows in sorted(by_cells.items(), key=lambda item: (not item[0][1], item[0])):
        if not code and not name:
            if any(not is_missing(row[column]) for row in rows for column in columns.values):
                column = columns.country_code or columns.country_name or 0
                raise InputError(f"{sheet.place(rows[0], column)}: the country is missing.")
            continue
        country = with_code(as_country(code or name))
        country = replace(country, name=name) if code and name else country
        identity = country.name.casefold() if country.code is None else country.code
        countries.setdefault(first_seen.setdefault(identity, country), []).extend(rows)
    return countries


def _find(wanted: Country, countries: list[Country], source: str) -> Country:
    found = find_country(wanted, countries)
    if found is None:
        raise InputError(f"{source} has no rows for {wanted}. It has {listing(countries, 12)}.")
    return found


def check_named(sheet: Sheet, columns: Columns, patterns: list[str], option: str) -> None:
    """A misspelt name would otherwise leave its region in, unseen."""
    labels = (
        {row[c] for row in sheet.rows for c in (columns.code, columns.name)} if patterns else ()
    )
    for pattern in patterns:
        if not any(matches(label, pattern) for label in labels if label):
            raise InputError(f"{option}: {sheet.source} has no region '{pattern}'.")


def is_named(region: Region, patterns: list[str]) -> bool:
    labels = (region.name, region.table_code or str(region.code))
    return any(matches(label, pattern) for pattern in patterns for label in labels)


def rows_by_region(sheet: Sheet, columns: Columns, notes: Notes) -> list[RegionRows]:
    """One country's regions, in an order that does not depend on the order of the rows."""
    if columns.code is None and columns.name is None:  # a table of nations
        return [RegionRows(Region(1, ""), sheet.rows)]
    by_cells: dict[tuple[str, str], list[Row]] = {}
    for row in sheet.rows:
        by_cells.setdefault((row[columns.code], row[columns.name]), []).append(row)
    groups: dict[tuple[int, int, str], list[tuple[str, str]]] = {}
    codes_by_name = {name.casefold(): code for code, name in by_cells if not is_missing(code)}
    has_text_codes = any(as_code(code) is None for code in codes_by_name.values())
    for code, name in sorted(by_cells):
        lacks_code = not code or (bool(name) and is_missing(code) and not has_text_codes)
        if lacks_code and not name:
            _refuse_values_without_region(sheet, columns, by_cells[code, name])
            continue
        own_code = codes_by_name.get(name.casefold(), "") if lacks_code else code
        groups.setdefault(_identity(own_code, name), []).append((code, name))
    check_limit(len(groups), MAX_REGIONS, "regions", sheet.source)
    _warn_of_spellings([text for kind, _, text in groups if kind == 1], notes)
    used = {number for kind, number, _ in groups if kind == 0}
    found = [
        RegionRows(_region(identity, labels, used, notes), [r for x in labels for r in by_cells[x]])
        for identity, labels in sorted(groups.items())
    ]
    # Made codes have no order that means anything, so those regions go by name.
    return sorted(
        found, key=lambda x: (min(x.region.code, _FIRST_MADE_CODE), x.region.name, x.region.code)
    )


def without_marks(name: str) -> str:
    """Without a code before it or a footnote's mark after it."""
    return re.sub(r"^[0-9]+ | [0-9]$", "", _FOOTNOTE_MARK.sub("", name))


def _warn_of_spellings(labels: list[str], notes: Notes) -> None:
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(fold(_FOOTNOTE_MARK.sub("", label)), []).append(label)
    if alike := [label for own in spellings.values() if len(own) > 1 for label in own]:
        notes.warn(
            f"{quoted(alike)} differ only in accents or signs, and were read as different regions."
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
    code = max(code for code, _ in labels)
    names = list(dict.fromkeys(name for _, name in labels if name))
    if len({name.casefold() for name in names}) > 1:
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


def _refuse_values_without_region(sheet: Sheet, columns: Columns, rows: list[Row]) -> None:
    for row in rows:
        if any(not is_missing(row[column]) for column in columns.values):
            column = columns.name if columns.name is not None else columns.code or 0
            raise InputError(
                f"{sheet.place(row, column)}: values without a region. Fill the cell in. "
                "(pandas makes a name 'NA' missing unless it reads with keep_default_na=False.)"
            )
