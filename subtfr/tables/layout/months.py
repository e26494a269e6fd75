"""Finds columns of months or quarters, which are never read: only whole years are."""

import re
from collections import Counter

from subtfr.base.errors import InputError
from subtfr.base.notes import Topic, flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.periods import year_candidates
from subtfr.tables.text.days import month_in
from subtfr.tables.text.periods import parse_period

_YEAR = r"(?:19|20)[0-9]{2}"
_MONTH_BY_NUMBER = re.compile(
    rf"(?i)(?<![0-9])(?:{_YEAR}(?:[-./_]| ?m+|[年년] ?)([0-9]{{1,2}})|([0-9]{{1,2}})[./]{_YEAR})"
    r"(?![0-9])"
)
_QUARTER = re.compile(r"(?i)(?<![a-z])(?:q|k|kw|t)([1-4])(?![0-9])")


def set_months_aside(finder: ColumnFinder, kind: TableKind) -> None:
    """Leave out the columns of months beside those of years. Refuse a table of months alone."""
    table = finder.table
    years, parts = _years_and_their_parts(finder)
    if max(parts.values(), default=0) > 12:  # In 2024_15, the number is an age.
        return
    distinct_parts = {(years[index], part) for index, part in parts.items()}
    part_counts = Counter(year for year, _ in distinct_parts)
    if max(part_counts.values(), default=0) < 2:  # One date in each year stands for that year.
        return

    examples = quoted((finder.columns[index].title for index in parts), 2)
    has_whole_years = len(parts) < len(years)
    if has_whole_years:
        finder.taken.update(parts)
        finder.notes.add(
            f"Took the whole years of {table.source}, and not {examples}.", Topic.CHOICE_OF_MEASURE
        )
    elif "year" not in finder.roles and not year_candidates(finder):
        if kind.counts_people:
            remedy = "Keep one count in each year."
        else:
            remedy = (
                "If they are births, add them up to whole years. Or give each month a row, with "
                f"the columns 'year' and 'month', and use {flags.sum_over('month')}."
            )
        raise InputError(
            f"{table.source} has columns for months or quarters ({examples}), and only years and "
            f"five-year periods can be read. {remedy}"
        )


def _years_and_their_parts(finder: ColumnFinder) -> tuple[dict[int, int], dict[int, int]]:
    """Return, by column, the year of each header that has one, and any month or quarter in it."""
    years = {}
    parts = {}
    for index in finder.free():
        title = finder.columns[index].title
        period = parse_period(title)
        if period is None:
            continue
        years[index] = period.label
        part = _part_of_year(title)
        if part:
            parts[index] = part
    return years, parts


def _part_of_year(title: str) -> int | None:
    """Return the number of the month or the quarter that a header names."""
    match = _MONTH_BY_NUMBER.search(title) or _QUARTER.search(title)
    if match is None:
        return month_in(title)
    digits = next(group for group in match.groups() if group)
    return int(digits)
