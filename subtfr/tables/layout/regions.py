"""Finds the regions of a table: in columns of names and codes, or in the headers."""

import re

import numpy as np

from subtfr.base.countries import as_code
from subtfr.base.notes import flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.table import Column, count_combinations
from subtfr.tables.options import TableOptions
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.sexes import says_men, says_women
from subtfr.tables.text.vocabulary import (
    ATTRIBUTES,
    HEADERS,
    TOTALS,
    key,
    measure_named,
    speaks_of_surveys,
)

_MEASURE = re.compile(r"(?i)(?<![a-z])(?:per|rate|births|women|population|error)(?![a-z])")
_TEXT_CODE = re.compile(r"[A-Z]{1,4}[-_.]?[0-9A-Z]{0,9}")
_YEARS_BEFORE_A_SURVEY = re.compile("0-[0-9]{1,2}")
_MOST_NAMES_PER_CODE = 1.2  # A few regions may have changed their names.
_MOST_CODES_PER_NAME = 1.5  # A few regions may share a name.


def find_region_columns(finder: ColumnFinder, *, required: bool) -> None:
    """Give columns the roles "code" and "name". One of the two may be absent."""
    chosen = finder.roles.pop("region", None)  # by the user, or by the file's format
    if "code" in finder.roles:  # The format has declared the codes too.
        finder.take("name", chosen)
        return
    for index in finder.titled(HEADERS["code"]):
        if _numbers_the_rows(finder, index):
            finder.taken.add(index)

    region = _name_column(finder) if chosen is None else chosen
    if region is not None:
        finder.taken.add(region)
    code, name = _code_and_name(finder, region, was_chosen=chosen is not None)
    if code is None and name is None and required:
        raise finder.unclear_error("names the regions", flags.region_column, [])
    finder.take("code", code)
    finder.take("name", name)


def _code_and_name(
    finder: ColumnFinder, region: int | None, *, was_chosen: bool
) -> tuple[int | None, int | None]:
    """Return the columns of codes and of names. The column `region` is one of them."""
    if region is None:
        return _code_column(finder, None), None
    column = finder.columns[region]
    holds_codes = column.mostly(_is_code)
    if was_chosen and (holds_codes or column.key in HEADERS["code"]):
        return region, _names_for_codes(finder, region, finder.titled(HEADERS["name"]))
    if holds_codes and not finder.titled(HEADERS["code"]):
        return region, _names_for_codes(finder, region, finder.text_columns())
    return _code_column(finder, region), region


def _is_code(cell: str) -> bool:
    """Say whether a cell is a whole number, or is like "SE110"."""
    if as_code(cell) is not None:
        return True
    return _TEXT_CODE.fullmatch(cell) is not None and not cell.isalpha()


def _numbers_the_rows(finder: ColumnFinder, index: int) -> bool:
    """Say whether a column such as "id" differs in every row, although the regions come again."""
    years_and_ages = finder.with_roles("year", "age")
    if not years_and_ages or finder.count_distinct(index) != finder.row_count:
        return False
    for names in finder.text_columns():
        names_repeat = 1 < finder.count_distinct(names) <= finder.row_count / 2
        if names_repeat and finder.count_distinct(names, *years_and_ages) == finder.row_count:
            return True
    return False


def _name_column(finder: ColumnFinder) -> int | None:
    """Return the column that names the regions: by its header, by the codes, or by its cells."""
    called_name = finder.titled(HEADERS["name"])
    if called_name:
        if finder.columns[called_name[0]].key == "name":
            return called_name[0]
        # Where regions nest, the finest level is the one whose values are given.
        return max(called_name, key=finder.count_distinct)

    called_code = finder.titled(HEADERS["code"])
    others = {*called_code, *finder.titled(ATTRIBUTES), *finder.table.grid.declared.dimensions}
    candidates = [index for index in finder.text_columns() if index not in others]
    if called_code:
        return _names_for_codes(finder, called_code[0], candidates)
    return _guessed_name_column(finder, candidates)


def _guessed_name_column(finder: ColumnFinder, candidates: list[int]) -> int | None:
    """Return the column with the most distinct texts, and warn if another would fit as well.

    A column of remarks may differ in every row. So where the table has several years or ages, a
    column whose texts come again is preferred.
    """
    varying = [index for index in candidates if finder.count_distinct(index) > 1]
    unique = [index for index in varying if finder.count_distinct(index) == finder.row_count]
    repeating = [index for index in varying if index not in unique]
    must_repeat = any(
        finder.count_distinct(index) > 1 for index in finder.with_roles("year", "age")
    )
    if must_repeat and repeating:
        candidates = repeating
    finest = max(candidates, key=finder.count_distinct, default=None)

    rivals = [index for index in unique if not finder.columns[index].mostly(_is_code)]
    if finest in rivals and len(rivals) > 1:
        table = finder.table
        taken = table.name_in_option(rivals[0])
        other = table.name_in_option(rivals[1])
        finder.notes.warn(
            f"{table.source}: the regions were taken from '{taken}', but '{other}' would "
            f"fit too. Confirm or change that with {flags.region_column(taken)}."
        )
    return finest


def _code_column(finder: ColumnFinder, name: int | None) -> int | None:
    """Return the column that is called a code, and whose codes go with the column of names."""
    if name is None:
        return next(iter(finder.titled(HEADERS["code"])), None)
    name_key = finder.columns[name].key
    for index in finder.titled([*HEADERS["code"], f"{name_key}code"]):  # as in "State Code"
        if finder.columns[index].key == "regcode" and name_key == "name":  # as bayesTFR has them
            return index
        code_count = finder.count_distinct(index)
        has_too_many_codes = code_count > _MOST_CODES_PER_NAME * finder.count_distinct(name)
        numbers_the_rows = code_count == finder.row_count and has_too_many_codes
        if has_too_many_codes and _changes_with_each_period(finder, index):
            finder.taken.add(index)
            continue
        fits_the_names = finder.count_distinct(index, name) <= _MOST_NAMES_PER_CODE * code_count
        if fits_the_names and not numbers_the_rows:
            return index
    return None


def _changes_with_each_period(finder: ColumnFinder, code: int) -> bool:
    """Say whether no code comes again in another period, as when it has the survey's year in it."""
    years = finder.with_roles("year")
    if not years or finder.count_distinct(*years) < 2:
        return False
    return finder.count_distinct(code, *years) == finder.count_distinct(code)


def _names_for_codes(finder: ColumnFinder, code: int, candidates: list[int]) -> int | None:
    """Return the candidate that gives each code one name, which few other codes share."""
    code_count = finder.count_distinct(code)
    fitting = []
    for index in candidates:
        has_one_name_per_code = finder.count_distinct(code, index) == code_count
        if has_one_name_per_code and 2 * finder.count_distinct(index) > code_count:
            fitting.append(index)
    return max(fitting, key=finder.count_distinct, default=None)


def regions_in_headers(
    finder: ColumnFinder, options: TableOptions, kind: TableKind
) -> list[ValueColumn]:
    """Return a column of values for each region, if the rows are years or ages. Else none."""
    has_ages = "age" in finder.roles
    if has_ages:
        may_have_this_shape = kind in (TableKind.REGIONS, TableKind.WOMEN)
    else:
        may_have_this_shape = "year" in finder.roles
    if not may_have_this_shape or "region" in finder.roles or finder.titled(kind.value_headers):
        return []

    titles = {index: finder.columns[index].title for index in _columns_headed_by_regions(finder)}
    if has_ages:
        titles_are_measures = any(
            measure_named(title) or says_women(title) or says_men(title)
            for title in titles.values()
        )
        if titles_are_measures or options.births_column or options.women_column:
            return []

    if kind.counts_people:
        measure = Quantity.WOMEN
    elif has_ages:
        measure = Quantity.RATE
    else:
        measure = Quantity.TFR
    return [ValueColumn(index, measure, region=title) for index, title in titles.items()]


def _columns_headed_by_regions(finder: ColumnFinder) -> list[int]:
    """Return the columns whose headers may be regions, or none if a column names the regions."""
    candidates = []
    like_measures = set()
    for index in finder.free():
        column = finder.columns[index]
        if column.position is None or not column.title or column.key in ATTRIBUTES:
            continue
        candidates.append(index)
        if _MEASURE.search(column.title) or parse_period(column.title):
            like_measures.add(index)
    # If most headers have such a word, as in "North, rate", it does not mark another measure.
    if 2 * len(like_measures) <= len(candidates):
        candidates = [index for index in candidates if index not in like_measures]

    may_name_regions = finder.titled(HEADERS["code"] + HEADERS["name"]) + finder.text_columns()
    has_column_of_regions = any(
        index in candidates and not finder.could_be_tfr(index) for index in may_name_regions
    )
    if has_column_of_regions or len(candidates) < 2:
        return []
    return candidates


def warn_of_varying_labels(finder: ColumnFinder) -> None:
    """Warn if the rows of one region differ in a column of labels that has no role.

    They may be two measures, or two places of one name. A later step notices that only if two
    such rows also share a period.
    """
    label_columns = [index for index in finder.text_columns() if _has_labels(finder.columns[index])]
    if not label_columns:
        return
    series_columns = finder.with_roles(
        "country_code", "country_name", "code", "name", "age", "measure"
    )
    is_region = np.ones(finder.row_count, np.bool_)
    if "name" in finder.roles:  # Each province may have a row called "Total".
        is_region = finder.columns[finder.roles["name"]].each(lambda name: key(name) not in TOTALS)

    def count_series(indices: list[int]) -> int:
        columns = [finder.columns[index].keeping(is_region) for index in indices]
        return count_combinations(columns, int(is_region.sum()))

    series_count = count_series(series_columns)
    varying_titles = [
        finder.table.title(index)
        for index in label_columns
        if count_series([*series_columns, index]) > series_count
    ]
    if varying_titles:
        finder.notes.warn(
            f"Rows of one region differ in {quoted(varying_titles)}, and were read as one series. "
            f"If those are different measures or places, use {flags.where}."
        )


def _has_labels(column: Column) -> bool:
    """Say whether a column has several labels, which are not remarks, surveys, periods or flags."""
    return (
        column.key not in ATTRIBUTES
        and not speaks_of_surveys(column.title)
        and len({label.casefold() for label in column.labels}) > 1
        and not column.mostly(parse_period)
        and not all(map(_YEARS_BEFORE_A_SURVEY.fullmatch, column.labels))
        and all(len(label) > 1 for label in column.labels)
    )
