"""Finds the ages of a table: in a column of their own, or in the headers."""

import re
from collections.abc import Iterable

import numpy as np

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Kind, ValueColumn
from subtfr.tables.layout.table import Column, combinations
from subtfr.tables.options import TableOptions
from subtfr.tables.text.ages import OLDEST, Age, ages_of, parse_age, without_age
from subtfr.tables.text.periods import Period, is_bare_period, parse_period
from subtfr.tables.text.vocabulary import is_age_header, names_tfr

_MAIN_AGES = {20, 25, 30, 35}
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?:-(?:19|20)[0-9]{2})?(?![0-9])")


def find_age_column(
    finder: ColumnFinder, options: TableOptions, kind: Kind
) -> dict[str, Age | None]:
    """What each label in that column means. Empty if there is none, or it has only totals."""
    table, is_stated = finder.table, options.age_column is not None
    full_rows = table.grid.lengths[table.rows] > min(2, table.width - 1)
    for index in [table.find(options.age_column, flags.age_column)] if is_stated else finder.free():
        column = table.columns[index]
        is_called_so = is_stated or (
            is_age_header(column.title) and not _is_one_group(column.title)
        )
        words = column.at(np.flatnonzero(np.isnan(column.numbers[:60])))
        if not (is_called_so or any(map(parse_age, words))):
            continue
        ages = ages_of(column.keeping(full_rows).labels, are_ages=is_called_so)
        if ages is None and (is_stated or (is_called_so and column.mostly(_may_be_an_age))):
            row = int(np.argmax(full_rows & column.each(lambda x: not ages_of([x], are_ages=True))))
            raise InputError(
                f"{table.address(row, index)}: '{column[row][:60]}' is not an age. Correct it, or "
                f"keep the rows that have ages with {flags.where}."
            )
        real = [label for label, age in (ages or {}).items() if age and not age.is_total]
        # A few whole numbers beside a column of TFR are some average age.
        has_tfr = any(names_tfr(other.title) for other in table.columns) and not options.where
        is_average = has_tfr and None not in map(as_code, real) and len(real) < 6
        if not ages or not real or (is_average and not is_stated):
            continue
        if is_called_so or kind is not Kind.FIGURES or _has_main_ages(ages.values()):
            finder.take("age", index)
            return _with_stated_widths(ages, column, finder)
    return {}


def _is_one_group(title: str) -> bool:
    """A column headed "age 40 and over" holds that group's values, and no ages."""
    age = parse_age(title)
    return age is not None and age.first >= 30 and age.last == OLDEST


def _may_be_an_age(label: str) -> bool:
    return parse_age(label) is not None or (label.isdigit() and len(label) < 3)


def _with_stated_widths(
    ages: dict[str, Age | None], column: Column, finder: ColumnFinder
) -> dict[str, Age | None]:
    """A bare age is the first of its group, and a column `age_width` says how wide that is."""
    table = finder.table
    widths = next((own for own in table.columns if own.key in ("agewidth", "agespan")), None)
    if widths is None:
        return ages
    finder.take("age_width", table.columns.index(widths))
    stated: dict[str, Age | None] = {}
    for row in combinations([column, widths], len(table.rows))[0].tolist():
        first, width = as_code(column[row]), as_code(widths[row])
        if first is not None and width is not None and width > 0:
            age = Age(first, first + width - 1)
            if stated.setdefault(column[row], age) != age:
                raise InputError(
                    f"{table.address(row, table.columns.index(widths))}: the group that starts at "
                    f"{first} has different widths. Write each age as a range, such as 40-49."
                )
    return ages | stated


def _has_main_ages(ages: Iterable[Age | None]) -> bool:
    """Scenarios have names such as SSP1-26, which could otherwise pass for ages."""
    return {age.first for age in ages if age} >= _MAIN_AGES


def ages_in_headers(finder: ColumnFinder, kind: Kind) -> dict[ValueColumn, str]:
    """The columns that are headed by an age, each with the measure that its header names."""
    headings = {c: _split(finder.columns[c].title) for c in finder.free() if not finder.is_text(c)}
    labels = {c: rest for c, (_, rest) in headings.items() if parse_age(rest)}
    # Bare numbers are ages only in a run of them, as in 15, 16, ... or fx15, fx16, ...
    runs: dict[str, dict[int, str]] = {}
    for column, (_, rest) in headings.items():
        if found := re.fullmatch(r"([^0-9]*)([0-9]{1,3})", rest):
            runs.setdefault(found[1], {})[column] = found[2]
    for run in runs.values():
        numbers = set(map(int, run.values()))
        if numbers >= _MAIN_AGES and (min(numbers) >= 10 or kind.counts_people):
            labels |= run
    ages = ages_of(set(labels.values()), are_ages=True) or {}
    if kind is Kind.FIGURES and not _has_main_ages(ages.values()):
        return {}
    columns = [
        ValueColumn(column, period=headings[column][0], age=age)
        for column, label in sorted(labels.items())
        if (age := ages.get(label)) and not age.is_total
    ]
    # Only where an age comes twice are there several measures: else the wording may just vary.
    is_one_measure = len({(own.period, own.age) for own in columns}) == len(columns)
    names = [without_age(headings[own.column][1]) for own in columns]
    return {
        own: names[0] if is_one_measure else name for own, name in zip(columns, names, strict=True)
    }


def _split(title: str) -> tuple[Period | None, str]:
    """The period in a header, and the rest of it."""
    if is_bare_period(title):
        return parse_period(title), ""
    year = _YEAR.search(title)
    return (
        (parse_period(year[0]), title.replace(year[0], "").strip(" _")) if year else (None, title)
    )
