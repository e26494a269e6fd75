"""Finds the column that gives each row's age, and reads its labels."""

import re

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.tables.layout.age_headers import ages_in_headers, has_main_ages
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import Column, Table, combinations
from subtfr.tables.options import TableOptions
from subtfr.tables.text.age_columns import MOST_LABELS, ages_of, plainly_written
from subtfr.tables.text.ages import (
    OLDEST,
    Age,
    is_schedule,
    parse_age,
    says_not_stated,
    says_total,
)
from subtfr.tables.text.vocabulary import is_age_header, measure_named, names_tfr

_MOST_UNREAD_LABELS = 8  # among the labels of a column of ages
_ROWS_OF_QUICK_LOOK = 60


def find_age_column(
    finder: ColumnFinder, options: TableOptions, wanted_name: str | None, kind: TableKind
) -> dict[str, Age | None]:
    """Give a column the role "age", and return what each of its labels means.

    Nothing is returned if there is no such column, or if it has only totals. `wanted_name` is the
    column of values that the user named.
    """
    table = finder.table
    if options.age_column is not None:
        return _take_stated_column(finder, table.find(options.age_column, flags.age_column))

    wanted_column = _column_named(finder, wanted_name)
    has_tfr = not options.where and any(names_tfr(column.title) for column in table.columns)
    if wanted_column is not None and names_tfr(table.title(wanted_column)):
        if finder.could_be_tfr(wanted_column) and not options.per:
            return {}  # The user has chosen a column of TFR, so no guess makes this a table by age.
        has_tfr = True

    for index in finder.free():
        title = table.columns[index].title
        is_called_age = (
            is_age_header(title) and not _is_open_group(title) and index != wanted_column
        )
        ages = _ages_in_column(finder, index, kind, is_called_age=is_called_age, has_tfr=has_tfr)
        if ages:
            finder.take("age", index)
            return _with_stated_widths(ages, table.columns[index], finder)
    return {}


def _take_stated_column(finder: ColumnFinder, index: int) -> dict[str, Age | None]:
    """Take the column that --age-column names. Refuse it if its labels are not ages."""
    table = finder.table
    ages = _read_labels(table, index, is_called_age=True)
    unexplained = _unexplained_labels(ages, is_called_age=True)
    if unexplained:
        raise _not_an_age_error(table, index, unexplained)
    if not _without_totals(ages):
        return {}
    finder.take("age", index)
    return _with_stated_widths(ages, table.columns[index], finder)


def _ages_in_column(
    finder: ColumnFinder, index: int, kind: TableKind, *, is_called_age: bool, has_tfr: bool
) -> dict[str, Age | None]:
    """Return what each label means if this column holds the ages, or else nothing."""
    table = finder.table
    column = table.columns[index]
    if not _could_hold_ages(column, is_called_age=is_called_age):
        return {}
    ages = _read_labels(table, index, is_called_age=is_called_age)
    unexplained = _unexplained_labels(ages, is_called_age=is_called_age)
    if unexplained:
        if is_called_age and not has_tfr and column.mostly(_may_be_an_age):
            raise _not_an_age_error(table, index, unexplained)
        return {}
    groups = _without_totals(ages)
    if not groups or _holds_counts_beside_ages(finder, index, kind):
        return {}
    if not _are_ages_of_values(groups, kind, is_called_age=is_called_age, has_tfr=has_tfr):
        return {}
    return ages


def _is_full_row(table: Table) -> Bools:
    """Return, for each row, whether it is long enough to be data. A short one may be a note."""
    return np.asarray(table.grid.lengths[table.rows] > min(2, table.width - 1))


def _read_labels(table: Table, index: int, *, is_called_age: bool) -> dict[str, Age | None]:
    """Return each label of a column as an age. Bare numbers count only under a header of ages."""
    labels = table.columns[index].keeping(_is_full_row(table)).labels
    return ages_of(labels, are_ages=is_called_age)


def _without_totals(ages: dict[str, Age | None]) -> dict[str, Age]:
    return {label: age for label, age in ages.items() if age and not age.is_total}


def _unexplained_labels(ages: dict[str, Age | None], *, is_called_age: bool) -> set[str]:
    """Return the labels that are no age, no total and no unknown age.

    A few such labels among all the ages may be a total, or an unknown age, in another language.
    The sums will later show which, so they are not returned.
    """
    unread = set()
    for label, age in ages.items():
        if age and age.label and not says_total(age.label) and not says_not_stated(age.label):
            unread.add(label)
    are_measures = not is_called_age and any(measure_named(label) == "rate" for label in unread)
    if len(unread) <= _MOST_UNREAD_LABELS and is_schedule(ages.values()) and not are_measures:
        return set()
    return unread


def _not_an_age_error(table: Table, index: int, labels: set[str]) -> InputError:
    """Return the error for the first row that has one of these labels."""
    column = table.columns[index]
    row = int(np.argmax(_is_full_row(table) & column.each(labels.__contains__)))
    return InputError(
        f"{table.address(row, index)}: '{column[row][:60]}' is not an age. Correct "
        f"it, or keep the rows that have ages with {flags.where}."
    )


def _holds_counts_beside_ages(finder: ColumnFinder, index: int, kind: TableKind) -> bool:
    """Say whether this is a column of counts, such as "age unknown" beside one for each age."""
    if finder.is_text(index):
        return False
    return is_schedule(value.age for value in ages_in_headers(finder, kind))


def _column_named(finder: ColumnFinder, name: str | None) -> int | None:
    """Return the first column that has this title, or this position from 1."""
    for index, column in enumerate(finder.columns):
        if name and fold(name) in (fold(column.title), str(index + 1)):
            return index
    return None


def _could_hold_ages(column: Column, *, is_called_age: bool) -> bool:
    """Take a quick look at the first rows, which spares reading every region's name as an age."""
    rows_with_words = np.flatnonzero(np.isnan(column.numbers[:_ROWS_OF_QUICK_LOOK]))
    words = set(column.at(rows_with_words))
    if is_called_age or any(map(parse_age, words)):
        return len(column.labels) <= MOST_LABELS
    may_be_groups = any(len(re.findall("[0-9]{2}", word)) > 1 for word in words)
    if not may_be_groups or len(column.labels) > MOST_LABELS:
        return False
    plain_labels = plainly_written(column.labels, are_ages=False).values()
    return is_schedule(map(parse_age, plain_labels))


def _are_ages_of_values(
    groups: dict[str, Age], kind: TableKind, *, is_called_age: bool, has_tfr: bool
) -> bool:
    """Say whether labels that can be read as ages are the ages of the table's values.

    Codes such as XYZ_1_10, a survey's window 0-14 and a mean age can all be read so. A few ages
    count too, so that one age's rate is refused, and is never taken for TFR.
    """
    if kind is TableKind.FIGURES and not is_called_age:
        return has_main_ages(groups.values())
    if is_schedule(groups.values()):
        return True
    if is_called_age:
        are_plain_numbers = all(as_code(label) is not None for label in groups)
        return not (has_tfr and are_plain_numbers)
    return not has_tfr and any(age.first in FERTILE_AGES for age in groups.values())


def _is_open_group(title: str) -> bool:
    """Say whether a header is like "age 40 and over". Its column holds values, and no ages."""
    age = parse_age(title)
    return age is not None and age.first >= 30 and age.last == OLDEST


def _may_be_an_age(label: str) -> bool:
    return parse_age(label) is not None or (label.isdigit() and len(label) < 3)


def _with_stated_widths(
    ages: dict[str, Age | None], column: Column, finder: ColumnFinder
) -> dict[str, Age | None]:
    """Return the ages as groups, if a column `age_width` says how wide each bare age's group is."""
    table = finder.table
    keys = [other.key for other in table.columns]
    width_columns = [index for index, key in enumerate(keys) if key in ("agewidth", "agespan")]
    if not width_columns:
        return ages
    width_column = width_columns[0]
    finder.take("age_width", width_column)
    widths = table.columns[width_column]

    groups: dict[str, Age | None] = {}
    first_rows, _ = combinations([column, widths], finder.row_count)
    for row in first_rows.tolist():
        label = column[row]
        first_age = as_code(label)
        width = as_code(widths[row])
        if first_age is None or width is None or width <= 0:
            continue
        group = Age(first_age, first_age + width - 1)
        if groups.get(label, group) != group:
            raise InputError(
                f"{table.address(row, width_column)}: the group that starts at {first_age} has "
                "different widths. Write each age as a range, such as 40-49."
            )
        groups[label] = group
    return ages | groups
