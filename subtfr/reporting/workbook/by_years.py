"""The sheets that have a row for each area, and a column for each year."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.periods import period_name
from subtfr.measures.table import MEAN_AGE, MEASURES, RATES, TFR, Measure
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import say, shortest
from subtfr.reporting.workbook import layout
from subtfr.reporting.workbook.book import Book, Styles, number_cell, text_cell
from subtfr.reporting.workbook.limits import parts_of_sheet
from subtfr.results.summaries import bound_names


class _Cell(IntEnum):
    MISSING = 0
    OBSERVED = 1
    ESTIMATED = 2
    PROJECTED = 3


_LOOKS: dict[_Cell, dict[str, Any]] = {
    _Cell.OBSERVED: {},
    _Cell.ESTIMATED: {"italic": True},
    _Cell.PROJECTED: {"font_color": layout.DARK_BLUE},
}


class _Row(NamedTuple):
    labels: layout.Labels
    digest: Digest
    is_nation: bool
    observed: Floats  # (past year,): NaN where the value is an estimate
    values: Floats  # (past and future year,)


def column_titles(intervals: Sequence[float]) -> dict[str, str]:
    """Return a title such as "Lower 80" for the median and for each bound, by its column."""
    titles = {"median": say("Median")}
    for level in intervals:
        lower, upper = bound_names(level)
        titles[lower] = say("Lower {level}", level=shortest(level))
        titles[upper] = say("Upper {level}", level=shortest(level))
    return titles


def write_sheets_by_years(book: Book, content: Content) -> None:
    """TFR has a sheet for its median and for each bound. Every other measure has one sheet."""
    for column, title in column_titles(content.digests[0].intervals).items():
        _write(book, title, list(_tfr_rows(content, column)), TFR)
    for measure in MEASURES:
        if measure is RATES:
            _write(book, say(measure.short_title), list(_rate_rows(content)), measure)
        elif measure is not TFR and measure.file:
            _write(book, say(measure.short_title), list(_measure_rows(content, measure)), measure)


def _tfr_rows(content: Content, column: str) -> Iterator[_Row]:
    for digest, profile in content.profiles():
        labels = layout.row_labels(content, digest, profile)
        line = profile.tfr
        yield _Row(labels, digest, profile.is_nation, line.observed, line.in_all_years(column))


def _rate_rows(content: Content) -> Iterator[_Row]:
    """Yield a row for each area and age."""
    for digest, profile in content.profiles():
        if digest.ages is None or profile.rates is None:
            continue
        labels = layout.row_labels(content, digest, profile)
        observed = profile.lines[MEAN_AGE].observed  # It is observed where the rates are.
        for age, rates in zip(digest.ages.labels, profile.rates.T, strict=True):
            yield _Row(labels | {say("Age"): age}, digest, profile.is_nation, observed, rates)


def _measure_rows(content: Content, measure: Measure) -> Iterator[_Row]:
    """Yield three rows for each area that has the measure: its median and two bounds."""
    for digest, profile in content.profiles():
        if measure not in profile.lines:
            continue
        labels = layout.row_labels(content, digest, profile) | {
            say("Region"): profile.name_for(measure)
        }
        line = profile.lines[measure]
        for column, title in column_titles([digest.level]).items():
            values = line.in_all_years(column)
            yield _Row(
                labels | {say("Value"): title}, digest, profile.is_nation, line.observed, values
            )


def _write(book: Book, name: str, rows: Sequence[_Row], measure: Measure) -> None:
    """Write the rows, if there are any, into as many sheets as they need."""
    if not rows:
        return
    year_count = max(len(row.values) for row in rows)
    for sheet_name, part in parts_of_sheet(name, len(rows), year_count):
        _write_sheet(book, sheet_name, rows[part], measure)


def _write_sheet(book: Book, name: str, rows: Sequence[_Row], measure: Measure) -> None:
    digests = {id(row.digest): row.digest for row in rows}
    sheet = layout.labelled_sheet(book, name, [row.labels for row in rows])
    first_column = len(rows[0].labels)
    columns = _write_periods(book, sheet, list(digests.values()), first_column, measure)

    number_format = {"num_format": layout.excel_format(measure.decimals)}
    styles: dict[tuple[bool, _Cell | str], dict[str, Any]] = {}
    for is_nation in (False, True):
        for kind, look in _LOOKS.items():
            styles[is_nation, kind] = {"bold": is_nation, **number_format, **look}
        styles[is_nation, "text"] = {"bold": is_nation, "num_format": "@"}

    def cells_of_rows(style_numbers: Styles) -> Iterator[str]:
        @cache  # Most rows have the same kinds of cell, so their XML is made once.
        def empty_cells(digest_id: int, is_nation: bool, kinds: bytes) -> str:
            digest = digests[digest_id]
            return "".join(
                number_cell(columns[digest.step, year], style_numbers[is_nation, kind])
                for year, kind in zip(digest.all_years.tolist(), kinds, strict=True)
                if kind != _Cell.MISSING
            )

        for row in rows:
            text_style = style_numbers[row.is_nation, "text"]
            labels = enumerate(row.labels.values())
            texts = "".join(text_cell(column, text, text_style) for column, text in labels if text)
            kinds = np.full(len(row.values), _Cell.PROJECTED, np.uint8)
            past_kinds = np.where(np.isnan(row.observed), _Cell.ESTIMATED, _Cell.OBSERVED)
            kinds[: len(past_kinds)] = past_kinds
            has_value = np.isfinite(row.values)
            kinds[~has_value] = _Cell.MISSING
            numbers = tuple(row.values[has_value].round(10).tolist())
            yield texts + empty_cells(id(row.digest), row.is_nation, kinds.tobytes()) % numbers

    book.add_rows(sheet, styles, (len(rows), first_column + len(columns)), cells_of_rows)


def _write_periods(
    book: Book, sheet: Any, digests: Sequence[Digest], first_column: int, measure: Measure
) -> dict[tuple[int, int], int]:
    """Write the headings of the periods. Return the column of each, by its step and its year."""
    periods = sorted({(digest.step, int(year)) for digest in digests for year in digest.all_years})
    columns = {period: column for column, period in enumerate(periods, first_column)}
    is_narrow = measure is TFR and all(digest.step == 1 for digest in digests)
    sheet.set_column(first_column, first_column + len(periods) - 1, 6.5 if is_narrow else 10.5)

    present = max(digest.present for digest in digests)
    past_style = layout.heading_style(book, layout.GREY)
    projected_style = layout.heading_style(book, layout.BLUE)
    for (step, year), column in columns.items():
        heading = year if step == 1 else period_name(year, step)
        sheet.write(0, column, heading, past_style if year <= present else projected_style)
    return columns
