"""Reads the spans of years by which surveys are named, such as 2003-04, as their middle years."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from subtfr.base.notes import Note, NoteKind, Notes, listing
from subtfr.tables.layout.table import Column, Table
from subtfr.tables.options import TableOptions
from subtfr.tables.text.periods import as_middle_year, parse_period, span_of_years
from subtfr.tables.text.vocabulary import speaks_of_surveys


def with_years_in_headers(table: Table, options: TableOptions, notes: Notes) -> Table:
    """Return a wide table of surveys with the middle year in each header. Others are unchanged."""
    titles = [column.title for column in table.columns]
    dated = [title for title in titles if parse_period(title)]
    if len(dated) < 2 or not _name_surveys(dated, options.states_errors):
        return table
    notes.append(_note_of_middle_years(dated))
    columns = (replace(column, title=as_middle_year(column.title)) for column in table.columns)
    return replace(table, columns=tuple(columns))


def with_years_in_column(table: Table, index: int, options: TableOptions, notes: Notes) -> Table:
    """Return a long table of surveys with the middle years in this column. Others are unchanged."""
    column = table.columns[index]
    labels, label_of_row = column.grouped
    if not _name_surveys(labels, options.states_errors or speaks_of_surveys(column.title)):
        return table
    notes.append(_note_of_middle_years(labels))
    years = Column.from_labels(column.title, list(map(as_middle_year, labels)), label_of_row)
    columns = list(table.columns)
    columns[index] = replace(years, position=column.position)
    return replace(table, columns=tuple(columns))


def _name_surveys(labels: list[str], is_said: bool) -> bool:
    """Say whether some labels are spans that only a survey can have.

    Unless it `is_said` that they are surveys, the years between them must show it. Financial years
    and moving averages have such labels too, but follow each other without a gap.
    """
    periods = [period for period in map(parse_period, labels) if period]
    if all(period.step for period in periods):
        return False
    if is_said:
        return True
    spans = [span for span in map(span_of_years, labels) if span]
    longest = max(last - first + 1 for first, last in spans)
    starts = np.unique([period.label for period in periods])
    return len(starts) > 1 and bool(np.median(np.diff(starts)) > longest)


def _note_of_middle_years(labels: Iterable[str]) -> Note:
    spans = sorted({span for span in map(span_of_years, labels) if span})
    readings = listing(f"{first}-{last} as {(first + last) // 2}" for first, last in spans)
    return Note(f"Read the surveys' spans of years as their middles: {readings}.", NoteKind.CAUTION)
