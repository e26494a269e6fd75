"""Recognises ages and age groups, in a column or as headers."""

import re
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.tables.cells import is_bare_period, is_missing, parse_number, parse_period
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.options import TableOptions
from subtfr.tables.vocabulary import HEADERS, TOTALS, is_age_header, key, names_tfr

OLDEST = 200
_LABEL_HEADERS = (
    "sheet", "heading", "joinedregions",
    *(text for role in ("code", "name", "country_code", "country_name") for text in HEADERS[role]),
)  # fmt: skip
_UNITS = r"(?:years?|yrs?|ans|años|anos|anni|år|jahre?n?|jaar|lat|v|лет|세|歳)"
_AGE = r"(?<![0-9.,])([0-9]{1,3})(?![0-9]|[.,][0-9])"
_TO = rf"\s*(?:{_UNITS}\s*)?(?:[-‐-―−~～〜_.t]|tot?|à|a|bis|till|до)\s*"
_UNDER = r"(?:under|unter|less than|below|moins de|menos de|menores de|_lt|<)\s*"
_BELOW = re.compile(rf"{_UNDER}{_AGE}")
_FROM_TO_BELOW = re.compile(rf"{_AGE}[^0-9]{{0,24}}?{_UNDER}{_AGE}")
_UP_TO = re.compile(
    rf"(?:(?:^-|_le|<=|≤)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*(?:and|or) (?:under|younger|less))"
)
_OVER = r"(?:and|or|et|ou|y|e|und|o) (?:over|older|more|above|plus|más|mais|mehr|älter|più)"
_ABOVE = re.compile(rf"(?:_ge|>=|≥)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*(?:\+|-$|{_OVER}|이상|以上)")
_RANGE = re.compile(rf"{_AGE}{_TO}{_AGE}")
_SINGLE = re.compile(rf"(?:^y|\baged? ?){_AGE}$|{_AGE}\s*{_UNITS}\b")
_OTHERS = re.compile(r"unk|not stated|ns$|okänd|uoppgitt|no especificad|no consta")


class Age(NamedTuple):
    first: int  # 0 for "under"
    last: int  # OLDEST for "and over"

    @property
    def is_total(self) -> bool:
        return self.first <= 16 and self.last >= 44


ALL_AGES = Age(0, OLDEST)


@lru_cache(maxsize=1024)
def parse_age(text: str) -> Age | None:
    """A bare number is no age, unless its column is known to hold ages."""
    text = text[:120].casefold()
    if is_bare_period(text) or not re.search("[0-9]", text):
        return None
    if (found := _FROM_TO_BELOW.search(text)) and int(found[1]) < int(found[2]):
        return Age(int(found[1]), int(found[2]) - 1)
    if found := _BELOW.search(text):
        return Age(0, int(found[1]) - 1)
    if (
        (found := _RANGE.search(text))
        and int(found[1]) < int(found[2]) <= 130
        and not re.fullmatch(r"[0-9.]+", text)
    ):
        return Age(int(found[1]), int(found[2]))
    if found := _UP_TO.search(text):
        return Age(0, int(found[1] or found[2]))
    if found := _ABOVE.search(text):
        return Age(int(found[1] or found[2]), OLDEST)
    found = _SINGLE.search(text)
    return Age(age := int(found[1] or found[2]), age) if found else None


def ages_of(labels: set[str], *, are_ages: bool) -> dict[str, Age | None] | None:
    """None for an unknown age, and as a whole if some label is no age."""
    bare = {x: n for x in labels if are_ages and (n := as_code(x)) is not None and n >= 0}
    numbers = sorted({age for age in bare.values() if age <= 130})
    width = 5 if {b - a for a, b in pairwise(numbers)} == {5} and len(numbers) > 2 else 1
    found: dict[str, Age | None] = {}
    for label in labels:
        is_total = (
            key(label) in (*TOTALS, "t", "allages", "tot")
            or key(label).startswith(("total", "allages"))
            or names_tfr(label)
        )
        age = Age(bare[label], bare[label] + width - 1) if label in bare else parse_age(label)
        if not (age or is_total or is_missing(label) or _OTHERS.match(label.casefold())):
            return None
        found[label] = age or (ALL_AGES if is_total or not label else None)
    return _without_shared_ends(found)


def _without_shared_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """In 15-20, 20-25 and so on, a group ends before its second number."""
    groups = {age for age in ages.values() if age and 0 < age.first < age.last < OLDEST}
    starts = {age.first for age in groups}
    if sum(age.last in starts for age in groups) <= max(len(groups) / 2, 1):
        return ages
    return {k: Age(x.first, x.last - 1) if x and x in groups else x for k, x in ages.items()}


class AgeColumn(NamedTuple):
    column: int
    ages: dict[str, Age | None]


def find_ages(
    sheet: Sheet, options: TableOptions, measure: str
) -> tuple[Sheet, TableOptions, AgeColumn | None]:
    """A table with a column for each age is made long. None where only totals are left."""
    stated = (
        None
        if options.age_column is None
        else sheet.column(str(options.age_column), "--age-column")
    )
    taken = [sheet.column(name, "--region-column") for name in options.region_columns()]
    sample = sheet.sample()
    for column in range(len(sheet.headers)) if stated is None else [stated]:
        are_ages = column == stated or is_age_header(sheet.headers[column])
        if column in taken or not (are_ages or any(_says_age(row[column]) for row in sample[:60])):
            continue
        ages = ages_of(
            {row[column] for row in sheet.rows if len(row.cells) > 2 and not row.is_comment},
            are_ages=are_ages,
        )
        if ages is None and stated is not None:
            raise InputError(
                f"--age-column: not all of '{sheet.title(column)}' in {sheet.source} are ages. "
                "Keep those that are with --where."
            )
        if ages and _are_a_dimension(sheet, ages, options, stated is not None):
            return sheet, options, AgeColumn(column, ages)
    return _lengthened(sheet, options, measure)


def _says_age(text: str) -> bool:
    return parse_number(text) is None and parse_age(text) is not None


def _are_a_dimension(
    sheet: Sheet, ages: dict[str, Age | None], options: TableOptions, is_stated: bool
) -> bool:
    """A few whole numbers beside a column of TFR are some average age."""
    real = [label for label, age in ages.items() if age and not age.is_total]
    has_tfr = any(map(names_tfr, sheet.headers)) and not options.conditions()
    return bool(real) and (
        is_stated or not (has_tfr and None not in map(as_code, real) and len(real) < 6)
    )


def _split(header: str) -> tuple[str, str]:
    """The year in a header, and the rest."""
    if (period := parse_period(header)) and not period.stem:
        return header, ""
    year = re.search(r"(?:19|20)[0-9]{2}(?:-(?:19|20)[0-9]{2})?", header) if period else None
    return (year[0], header.replace(year[0], "").strip()) if year else ("", header)


def _lengthened(
    sheet: Sheet, options: TableOptions, measure: str
) -> tuple[Sheet, TableOptions, AgeColumn | None]:
    parts = dict(enumerate(map(_split, sheet.headers)))
    numbers = {int(rest) for _, rest in parts.values() if re.fullmatch("[0-9]{1,3}", rest)}
    are_ages = set(range(20, 40, 5)) <= numbers and (min(numbers) >= 10 or measure == "weight")
    labels = {
        c: rest
        for c, (_, rest) in parts.items()
        if parse_age(rest) or (are_ages and rest.isdigit())
    }
    ages = ages_of(set(labels.values()), are_ages=are_ages) or {}
    columns = [c for c, label in labels.items() if (age := ages.get(label)) and not age.is_total]
    wanted = fold(str(options.value_column or ""))
    if wanted:  # It may name one age, all of them, or another column.
        columns = [c for c in columns if wanted in fold(sheet.headers[c]) or wanted == str(c + 1)]
    elif len(columns) < 2 or any(
        (names_tfr(rest) and measure != "weight") or key(rest) in HEADERS["weight"][:1]
        for _, rest in parts.values()
    ):
        columns = []
    if not columns:
        return sheet, options, None
    has_years = any(parts[c][0] for c in columns)
    numeric = {
        c
        for c in parts
        if c in labels or parts[c][0] or key(parts[c][1]) in TOTALS or c > min(columns)
    }
    kept = [
        c
        for c in parts
        if c not in numeric
        or key(sheet.headers[c]) in (*HEADERS["year"], *_LABEL_HEADERS)
        or sheet.headers[c] in options.region_columns()
    ]
    rows = [
        Row(
            row.number,
            [*(row[k] for k in kept), labels[c], *[parts[c][0]] * has_years, row[c] or ".."],
        )
        for row in sheet.rows
        if any(row[c] for c in columns) and not row.is_comment
        for c in columns
    ]
    headers = [*(sheet.headers[c] for c in kept), "age", *["year"] * has_years, "value"]
    caption = " ".join([sheet.caption, *(labels[c] for c in columns)])
    year = (
        sheet.title(sheet.column(str(options.year_column), "--year-column"))
        if options.year_column
        else None
    )
    long = replace(sheet, headers=headers, rows=rows, caption=caption)
    return (
        long,
        replace(options, value_column="value", year_column=year),
        AgeColumn(len(kept), ages),
    )
