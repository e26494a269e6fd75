"""Finds the ages of a table: in a column of their own, or in the headers."""

import re
from collections.abc import Iterable

import numpy as np

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind, ValueColumn
from subtfr.tables.layout.table import Column, combinations
from subtfr.tables.options import TableOptions
from subtfr.tables.text.ages import (
    MOST_LABELS,
    OLDEST,
    Age,
    ages_of,
    is_schedule,
    parse_age,
    plainly_written,
    says_not_stated,
    says_total,
    without_age,
)
from subtfr.tables.text.periods import Period, is_bare_period, parse_period
from subtfr.tables.text.vocabulary import is_age_header, measure_named, names_tfr

_MAIN_AGES = {20, 25, 30, 35}
_MOST_UNREAD = 8  # labels among the ages
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?:-(?:19|20)[0-9]{2})?(?![0-9])")


def find_age_column(
    finder: ColumnFinder, options: TableOptions, wanted: str | None, kind: TableKind
) -> dict[str, Age | None]:
    """Return what each label in that column means. Empty if there is none, or it has only totals.

    `wanted` is the column of values that the user named.
    """
    table, is_stated = finder.table, options.age_column is not None
    chosen = _column_titled(finder, wanted)
    is_told_tfr = chosen is not None and names_tfr(table.title(chosen))
    holds_tfr = chosen is not None and finder.could_be_tfr(chosen) and not options.per
    if is_told_tfr and holds_tfr and not is_stated:
        return {}
    has_tfr = is_told_tfr or (not options.where and any(names_tfr(c.title) for c in table.columns))
    full_rows = table.grid.lengths[table.rows] > min(2, table.width - 1)
    for index in [table.find(options.age_column, flags.age_column)] if is_stated else finder.free():
        column = table.columns[index]
        is_called_so = is_stated or (
            is_age_header(column.title) and not _is_one_group(column.title) and index != chosen
        )
        if not (is_stated or _could_hold_ages(column, is_called_so=is_called_so)):
            continue
        ages = ages_of(column.keeping(full_rows).labels, are_ages=is_called_so)
        unread = [label for label, age in ages.items() if _is_unread(age)]
        if unread and not _sums_may_explain(unread, ages, is_called_so=is_called_so):
            if is_stated or (is_called_so and not has_tfr and column.mostly(_may_be_an_age)):
                row = int(np.argmax(full_rows & column.each(set(unread).__contains__)))
                raise InputError(
                    f"{table.address(row, index)}: '{column[row][:60]}' is not an age. Correct "
                    f"it, or keep the rows that have ages with {flags.where}."
                )
            continue
        real = {label: age for label, age in ages.items() if age and not age.is_total}
        if not real or (not is_stated and _counts_beside_ages(finder, index, kind)):
            continue
        if is_stated or _are_ages(real, kind, is_called_so=is_called_so, has_tfr=has_tfr):
            finder.take("age", index)
            return _with_stated_widths(ages, column, finder)
    return {}


def _is_unread(age: Age | None) -> bool:
    return bool(age and age.label and not says_total(age.label) and not says_not_stated(age.label))


def _sums_may_explain(
    unread: list[str], ages: dict[str, Age | None], *, is_called_so: bool
) -> bool:
    """A few labels among all the ages may be a total, or an unknown age, in another language."""
    are_measures = not is_called_so and any(measure_named(label) == "rate" for label in unread)
    return len(unread) <= _MOST_UNREAD and is_schedule(ages.values()) and not are_measures


def _counts_beside_ages(finder: ColumnFinder, index: int, kind: TableKind) -> bool:
    """Beside a column for each age, one called "age unknown" holds counts and no ages."""
    if finder.is_text(index):
        return False
    return is_schedule(value.age for value in ages_in_headers(finder, kind))


def _column_titled(finder: ColumnFinder, wanted: str | None) -> int | None:
    for index, column in enumerate(finder.columns):
        if wanted and fold(wanted) in (fold(column.title), str(index + 1)):
            return index
    return None


def _could_hold_ages(column: Column, *, is_called_so: bool) -> bool:
    """This is a quick look at the first rows, which spares reading every name as an age."""
    words = set(column.at(np.flatnonzero(np.isnan(column.numbers[:60]))))
    if is_called_so or any(map(parse_age, words)):
        return len(column.labels) <= MOST_LABELS
    may_be_groups = any(len(re.findall("[0-9]{2}", word)) > 1 for word in words)
    if not may_be_groups or len(column.labels) > MOST_LABELS:
        return False
    return is_schedule(map(parse_age, plainly_written(column.labels, are_ages=False).values()))


def _are_ages(real: dict[str, Age], kind: TableKind, *, is_called_so: bool, has_tfr: bool) -> bool:
    """Say whether labels that can be read as ages are the ages of the table's values.

    Codes such as XYZ_1_10, a survey's window 0-14 and a mean age can all be read so. A few ages
    count too, so that one age's rate is refused, and is never taken for TFR.
    """
    if kind is TableKind.FIGURES and not is_called_so:
        return _has_main_ages(real.values())
    if is_schedule(real.values()):
        return True
    if is_called_so:
        are_plain_numbers = None not in map(as_code, real)
        return not (has_tfr and are_plain_numbers)
    return not has_tfr and any(age.first in FERTILE_AGES for age in real.values())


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


def ages_in_headers(finder: ColumnFinder, kind: TableKind) -> dict[ValueColumn, str]:
    """The columns that are headed by an age, each with the measure that its header names."""
    titles = {c: finder.columns[c].title for c in finder.free() if not finder.is_text(c)}
    plain_titles = plainly_written(list(titles.values()), are_ages=False)
    headings = {column: split_header(plain_titles[title]) for column, title in titles.items()}
    labels = _labels_like_ages({column: rest for column, (_, rest) in headings.items()}, kind)
    # An open group in an unknown language, such as "Meno di 20", stands next to the other ages.
    neighbours = {
        column: rest
        for column, (_, rest) in headings.items()
        if column not in labels and {column - 1, column + 1} & labels.keys()
    }
    ages = ages_of(set(labels.values()), are_ages=True)
    open_groups = {
        column: ages_of({*labels.values(), label}, are_ages=True)[label]
        for column, label in neighbours.items()
        if re.search("[0-9]", label) and not label.isdigit()
    }
    if kind is TableKind.FIGURES and not _has_main_ages(ages.values()):
        return {}
    found = {column: ages.get(label) for column, label in labels.items()} | open_groups
    columns = [
        ValueColumn(column, period=headings[column][0], age=age)
        for column, age in sorted(found.items())
        if age and not age.is_total
    ]
    names = {column: without_age(headings[column][1]) for column in labels}
    known_names = set(names.values())
    for column in open_groups:
        names[column] = measure_in(neighbours[column], known_names) or ""
    # Only where an age comes twice are there several measures: else the wording may just vary.
    if columns and len({(value.period, value.age) for value in columns}) == len(columns):
        first = next(value.column for value in columns if value.column in labels)
        return dict.fromkeys(columns, names[first])
    return {value: names[value.column] for value in columns}


def _labels_like_ages(headers: dict[int, str], kind: TableKind) -> dict[int, str]:
    labels = {column: header for column, header in headers.items() if parse_age(header)}
    # Bare numbers are ages only in a run of them, as in 15, 16, ... or fx15, fx16, ...
    runs: dict[str, dict[int, str]] = {}
    for column, header in headers.items():
        found = re.fullmatch(r"([^0-9]*)([0-9]{1,3})([^0-9]*)", header)
        if found and not (found[3] and column in labels):
            runs.setdefault(f"{found[1]}#{found[3]}", {})[column] = found[2]
    for run in runs.values():
        numbers = set(map(int, run.values()))
        if numbers >= _MAIN_AGES and (min(numbers) >= 10 or kind.counts_people):
            labels |= run
    return labels


def measure_in(header: str, names: Iterable[str]) -> str | None:
    """Return the longest of these names of measures whose words all stand in the header."""
    words = set(without_age(header).split())
    return max((name for name in names if set(name.split()) <= words), key=len, default=None)


def split_header(title: str) -> tuple[Period | None, str]:
    """The period in a header, and the rest of it."""
    if is_bare_period(title):
        return parse_period(title), ""
    year = _YEAR.search(title)
    return (
        (parse_period(year[0]), title.replace(year[0], "").strip(" _")) if year else (None, title)
    )
