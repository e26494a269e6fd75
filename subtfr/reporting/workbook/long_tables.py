"""The sheets that have one row for each area and period, for filtering or for other programs."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from subtfr.measures.table import TFR
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import say
from subtfr.reporting.workbook import layout
from subtfr.reporting.workbook.book import Book, Styles, number_cell, text_cell
from subtfr.reporting.workbook.limits import parts_of_sheet
from subtfr.results.summaries import LABEL_COLUMNS, column_names

if TYPE_CHECKING:
    import pandas as pd

_STYLES = {
    "label": {"align": "left"},
    "tfr": {"num_format": layout.excel_format(TFR.decimals), "align": "left"},
}
_MakeRows = Callable[[Styles], Iterator[str]]  # It gets the numbers of the `_STYLES`.


def write_changes(book: Book, frame: "pd.DataFrame") -> None:
    """Write the rows of a comparison's CSV file."""

    def cell(column: int, value: str | float, style: int) -> str:
        if isinstance(value, str | bool):
            return text_cell(column, str(value), style)
        return "" if math.isnan(value) else number_cell(column, style) % round(value, 4)

    def rows(styles: Styles) -> Iterator[str]:
        for row in frame.itertuples(index=False):
            yield "".join(cell(column, value, styles["label"]) for column, value in enumerate(row))

    _write(book, say("Changes"), list(frame.columns), len(frame), {"name": 24}, rows)


def write_tidy_table(book: Book, digests: Sequence[Digest], label_header: str) -> None:
    """Write the rows of nation.csv and summary.csv. A last column has any label of a variant."""
    headers = [*LABEL_COLUMNS, *column_names(digests[0].intervals)]
    if any(digest.label for digest in digests):
        headers.append(label_header)
    row_count = sum(len(digest.profiles) * len(digest.years) for digest in digests)
    names = [profile.name for digest in digests for profile in digest.profiles]
    widths = {
        "country": layout.column_width(["country", *(str(digest.country) for digest in digests)]),
        "name": layout.column_width(["name", *names]),
    }

    def rows(styles: Styles) -> Iterator[str]:
        for digest in digests:
            yield from _tidy_rows(digest, styles["label"], styles["tfr"])

    _write(book, say("Table"), headers, row_count, widths, rows)


def _tidy_rows(digest: Digest, label_style: int, tfr_style: int) -> Iterator[str]:
    """The cells that rows share are made once, since there may be a million rows."""

    def code_and_name(column: int, code: int | None, name: str) -> str:
        return number_cell(column, label_style) % code + text_cell(column + 1, name, label_style)

    country = code_and_name(0, digest.country.code, digest.country.name)
    times = [
        text_cell(4, digest.period(year), label_style) + number_cell(5, label_style) % year
        for year in digest.years.tolist()
    ]
    statistics = column_names(digest.intervals)
    end = len(LABEL_COLUMNS) + len(statistics)
    numbers = "".join(number_cell(column, tfr_style) for column in range(len(LABEL_COLUMNS), end))
    label = text_cell(end, digest.label, label_style) if digest.label else ""
    for profile in digest.profiles:
        area = country + code_and_name(2, profile.region.code, profile.region.name)
        by_time = np.round([profile.tfr.summary[name] for name in statistics], 10).T.tolist()
        for time, values in zip(times, by_time, strict=True):
            yield f"{area}{time}{numbers % tuple(values)}{label}"


def _write(
    book: Book,
    name: str,
    headers: Sequence[str],
    row_count: int,
    widths: dict[str, int],
    rows: _MakeRows,
) -> None:
    """Write the rows into as many sheets as they need."""
    for sheet_name, part in parts_of_sheet(name, row_count, len(headers)):
        count = part.stop - part.start
        sheet = layout.new_sheet(book, sheet_name, 0)
        sheet.fit_to_pages(1, 0)
        sheet.autofilter(0, 0, count, len(headers) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"C2:E{count + 1}"})
        for column, header in enumerate(headers):
            sheet.set_column(column, column, widths.get(header, max(len(header) + 4, 11)))
        sheet.write_row(0, 0, headers, layout.heading_style(book, layout.GREY, "left"))
        book.add_rows(sheet, _STYLES, (count, len(headers)), partial(_some_rows, rows, part))


def _some_rows(rows: _MakeRows, part: slice, styles: Styles) -> Iterator[str]:
    return islice(rows(styles), part.start, part.stop)
