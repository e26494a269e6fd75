"""Columns of months or quarters. Only whole years are read."""

import re
from collections import Counter

from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Topic, flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind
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
    titles = {column: finder.columns[column].title for column in finder.free()}
    years = {c: period.label for c, title in titles.items() if (period := parse_period(title))}
    parts = {column: part for column in years if (part := _part_of_year(titles[column]))}
    if max(parts.values(), default=0) > 12:  # In 2024_15, the number is an age.
        return
    parts_by_year = Counter(year for year, _ in {(years[c], part) for c, part in parts.items()})
    if max(parts_by_year.values(), default=0) < 2:
        return
    examples = quoted((titles[column] for column in parts), 2)
    if len(parts) < len(years):
        finder.taken.update(parts)
        said = f"Took the whole years of {table.source}, and not {examples}."
        finder.notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
    elif "year" not in finder.roles and not finder.year_candidates():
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


def _part_of_year(title: str) -> int | None:
    """Return the number of the month or the quarter that a header names."""
    found = _MONTH_BY_NUMBER.search(title) or _QUARTER.search(title)
    if found:
        return int(next(filter(None, found.groups())))
    return month_in(title)
