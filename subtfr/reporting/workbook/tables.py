"""Writes a `Table` of the report as a sheet. A median and its two bounds get a column each."""

import math
from collections.abc import Iterator
from typing import Any

from subtfr.reporting.estimate import Estimate
from subtfr.reporting.table import Column, Table
from subtfr.reporting.workbook import layout
from subtfr.reporting.workbook.book import Book
from subtfr.reporting.workbook.by_years import column_titles


def write_table(book: Book, table: Table, level: float) -> None:
    labels = [dict(zip(table.label_headings, row.labels, strict=True)) for row in table.rows]
    sheet = layout.labelled_sheet(book, table.sheet, labels)
    sheet.fit_to_pages(1, 0)
    bold = book.writer.add_format({"bold": True})
    for number, row in enumerate(table.rows, 1):
        for place, text in enumerate(row.labels):
            sheet.write_string(number, place, text, bold if row.is_nation else None)

    columns = _single_columns(table, level)
    for place, (heading, column, values) in enumerate(columns, len(table.label_headings)):
        sheet.set_column(place, place, layout.column_width([heading]))
        sheet.write_string(0, place, heading, layout.heading_style(book, layout.BLUE))
        style = book.writer.add_format({"num_format": _excel_format(column)})
        for number, value in enumerate(values, 1):
            if isinstance(value, str):
                sheet.write_string(number, place, value)
            elif not math.isnan(value):
                sheet.write_number(number, place, round(value, 10), style)


def _single_columns(table: Table, level: float) -> Iterator[tuple[str, Column, list[Any]]]:
    """Yield each column of the sheet: its heading, the table's column and its values."""
    for index, column in enumerate(table.columns):
        cells = [row.cells[index] for row in table.rows]
        if not any(isinstance(cell, Estimate) for cell in cells):
            yield column.heading, column, cells
            continue
        for part, title in enumerate(column_titles([level]).values()):
            values = [cell[part] if isinstance(cell, Estimate) else cell for cell in cells]
            yield f"{column.heading}: {title}", column, values


def _excel_format(column: Column) -> str:
    if column.is_chance:
        return "0.0%"
    if column.decimals is None:
        return "General"
    plain = layout.excel_format(column.decimals)
    return f"+{plain};-{plain};{plain}" if column.is_signed else plain
