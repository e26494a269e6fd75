"""Finds the periods of a table: in a column (a long table), or in the headers (a wide table)."""

import re

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind, ValueColumn
from subtfr.tables.layout.table import SAMPLED_ROWS
from subtfr.tables.text.periods import (
    UNUSABLE_SPAN,
    Period,
    is_bare_period,
    parse_period,
    parse_period_cell,
)
from subtfr.tables.text.vocabulary import (
    ATTRIBUTES,
    HEADERS,
    key,
    measure_named,
    names_tfr,
    without_remarks,
)

_LETTER_AND_DIGITS = re.compile("[A-WZ][0-9]{4}")  # Beside a column of years, R2000 is a code.


def year_candidates(finder: ColumnFinder) -> list[int]:
    """Return the best column that is called a year, or else the columns that hold periods."""
    columns = finder.columns
    called_year = finder.titled(HEADERS["year"])
    if called_year:
        # Spans such as 1990-1995 come first, because they also say that the step is five years.
        for holds_a_period in (_is_five_year_period, parse_period_cell):
            for index in called_year:
                if columns[index].mostly(holds_a_period):
                    return [index]
        return called_year[:1]

    others = finder.titled(HEADERS["code"] + HEADERS["name"] + HEADERS["weight"] + ATTRIBUTES)
    unknown = [index for index in finder.free() if index not in others]
    with_periods = [index for index in unknown if columns[index].mostly(parse_period)]
    with_bare_periods = [index for index in with_periods if columns[index].mostly(is_bare_period)]
    candidates = with_bare_periods or with_periods
    varying = [index for index in candidates if finder.count_distinct(index) > 1]
    return varying or candidates


def _is_five_year_period(text: str) -> bool:
    period = parse_period(text)
    return period is not None and period.step == 5


def find_year_column(finder: ColumnFinder) -> None:
    """Give a column the role "year". Raise an error if there is none, or if several disagree."""
    candidates = year_candidates(finder)
    sampled_rows = range(0, finder.row_count, finder.row_count // SAMPLED_ROWS + 1)
    readings = set()
    for index in candidates:
        column = finder.columns[index]
        readings.add(tuple(parse_period(column[row]) for row in sampled_rows))
    if len(readings) > 1:
        raise finder.unclear_error("holds the periods", flags.year_column, candidates)

    if not candidates or _may_number_the_rows(finder, candidates[0]):
        years_in_caption = re.findall(r"\b(?:19|20)[0-9]{2}\b", finder.table.caption)
        year_option = flags.year(int(years_in_caption[-1])) if years_in_caption else flags.year()
        error = finder.unclear_error("holds the periods", flags.year_column, [])
        raise InputError(f"{error.message} If the table is of one year, give {year_option}.")
    finder.take("year", candidates[0])


def _may_number_the_rows(finder: ColumnFinder, year_column: int) -> bool:
    """Say whether the "years" may be row numbers or codes: no year and no region comes twice."""
    if finder.columns[year_column].key in HEADERS["year"]:
        return False
    if finder.row_count < 2 or finder.count_distinct(year_column) < finder.row_count:
        return False
    may_name_regions = [
        *finder.text_columns(),
        *finder.titled(HEADERS["code"]),
        *finder.with_roles("region"),
    ]
    return any(
        finder.count_distinct(index) == finder.row_count
        for index in may_name_regions
        if index != year_column
    )


def periods_in_headers(
    finder: ColumnFinder, wanted_name: str | None, kind: TableKind
) -> dict[ValueColumn, str]:
    """Return the columns that are headed by a period, each with the measure that its header names.

    There are none where the years are in a column: a header such as "income 2022" is then no
    period.
    """
    periods = _periods_over_numbers(finder)
    measures = {index: without_remarks(period.stem) for index, period in periods.items()}
    if not periods or "year" in finder.roles or _is_long_table(finder, measures, wanted_name, kind):
        return {}
    usable = {index: period for index, period in periods.items() if period.step}
    if not usable:
        title = finder.columns[min(periods)].title
        raise InputError(f"{finder.table.source}: the header '{title}' {UNUSABLE_SPAN}.")
    return {ValueColumn(index, period=period): measures[index] for index, period in usable.items()}


def _periods_over_numbers(finder: ColumnFinder) -> dict[int, Period]:
    """Return the period in each free column's header, unless its measure has only words."""
    periods = {}
    for index in finder.free():
        period = parse_period(finder.columns[index].title)
        if period is not None:
            periods[index] = period
    # One measure's columns belong together, whatever the cells of one of them hold.
    numeric_measures = {
        without_remarks(period.stem)
        for index, period in periods.items()
        if _holds_numbers(finder, index)
    }
    return {
        index: period
        for index, period in periods.items()
        if not period.stem or without_remarks(period.stem) in numeric_measures
    }


def _holds_numbers(finder: ColumnFinder, index: int) -> bool:
    """Say whether most cells are numbers, or start with a decimal number, as names never do."""

    def starts_with_decimal(cell: str) -> bool:
        return cell[:1].isdigit() and cell[1:2] in ".,"

    return not finder.is_text(index) or finder.columns[index].mostly(starts_with_decimal)


def _is_long_table(
    finder: ColumnFinder, measures: dict[int, str], wanted_name: str | None, kind: TableKind
) -> bool:
    """Say whether the periods are in a column, although some headers have a period too.

    `measures` has the rest of each such header, by its column.
    """
    columns = finder.columns
    undated = [index for index in finder.free() if index not in measures]
    if wanted_name and any(fold(columns[index].title) == fold(wanted_name) for index in undated):
        return True

    has_years = any(finder.count_distinct(index) > 1 for index in finder.titled(HEADERS["year"]))
    if has_years and all(_LETTER_AND_DIGITS.fullmatch(columns[index].title) for index in measures):
        return True

    # The headers of a wide table may be "2021", "2021 year" or "TFR 2021".
    wide_header_count = sum(
        measure in ("", *HEADERS["year"]) or _names_the_values(measure, finder, kind)
        for measure in measures.values()
    )
    if wide_header_count > 1:
        return False

    all_name_a_measure = all(measures.values())
    numeric_titles = [columns[index].title for index in undated if _holds_numbers(finder, index)]
    if all_name_a_measure and any(
        _names_the_values(title, finder, kind) for title in numeric_titles
    ):
        return True

    for index in year_candidates(finder):
        if index in measures or not columns[index].mostly(parse_period):
            continue
        year_count = finder.count_distinct(index)
        if columns[index].key in HEADERS["year"]:
            return len(measures) < 2 or year_count > 1
        return all_name_a_measure and 1 < year_count <= finder.row_count / 2
    return False


def _names_the_values(title: str, finder: ColumnFinder, kind: TableKind) -> bool:
    """Say whether a header names what this kind of table is read for."""
    if key(title) in kind.value_headers:
        return True
    if kind.counts_people:
        return measure_named(title) == "women"
    is_by_age = "age" in finder.roles and measure_named(title) in ("rate", "births")
    return is_by_age or names_tfr(title)
