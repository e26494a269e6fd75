"""A workbook whose many rows of numbers are written as XML directly.

XlsxWriter writes one cell at a time, which takes minutes for thousands of regions. So it writes
only the styles, the headers and the small sheets, and the other rows are put into its file.
"""

import io
import re
import zipfile
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, BinaryIO
from xml.sax.saxutils import escape

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from subtfr.base.threads import with_progress

AUTHOR = "subtfr"
ROW = "\0"  # In the cells of a row, this stands for the row's number.
# The earliest date of a zip file. With the time of writing, no two workbooks would be the same.
_NO_DATE = datetime(1980, 1, 1, tzinfo=UTC)
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ROWS_AT_ONCE = 200
_NOT_IN_A_NAME = re.compile(r"[][:*?/\\\x00-\x1f]")
_LONGEST_NAME = 31

Styles = Mapping[Hashable, int]


def text_cell(column: int, text: str, style: int) -> str:
    """A text is never taken for a formula or a link. Excel reads _x0041_ as a letter's code."""
    text = re.sub("(?i)_(?=x[0-9a-f]{4}_)", "_x005F_", text)
    text = escape(_NOT_XML.sub(" ", text))
    content = f'<is><t xml:space="preserve">{text}</t></is>'
    return f'<c r="{xl_col_to_name(column)}{ROW}" s="{style}" t="inlineStr">{content}</c>'


def number_cell(column: int, style: int) -> str:
    """Return a cell that the operator % fills with its number."""
    return f'<c r="{xl_col_to_name(column)}{ROW}" s="{style}"><v>%.12g</v></c>'


@dataclass(frozen=True)
class _Rows:
    style_names: Sequence[Hashable]
    last_cell: str
    make: Callable[[Styles], Iterable[str]]


class Book:
    def __init__(self, title: str) -> None:
        self._frame = io.BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.writer = xlsxwriter.Workbook(self._frame, options)
        self.writer.set_properties({"title": title, "author": AUTHOR, "created": _NO_DATE})
        self._rows: dict[str, _Rows] = {}
        self.names: dict[str, str] = {}  # of the sheets, by their titles

    def add_sheet(self, title: str) -> Any:
        """Excel limits a sheet's name, and a translated title may break its rules."""
        name = _NOT_IN_A_NAME.sub(" ", title)[:_LONGEST_NAME].strip(" '") or "_"
        if name.casefold() in {sheet.name.casefold() for sheet in self.writer.worksheets()}:
            name = f"{name[: _LONGEST_NAME - 4]} {len(self.writer.worksheets()) + 1}"
        self.names[title] = name
        return self.writer.add_worksheet(name)

    def add_rows(
        self,
        sheet: Any,
        styles: Mapping[Any, Mapping[str, Any]],
        shape: tuple[int, int],
        make: Callable[[Styles], Iterable[str]],
    ) -> None:
        """`make` gets each style's number, and yields the cells of each row under the header."""
        for column, style in enumerate(styles.values()):  # This row only tells us those numbers.
            sheet.write_blank(1, column, None, self.writer.add_format(style))
        part = f"xl/worksheets/sheet{self.writer.worksheets().index(sheet) + 1}.xml"
        row_count, column_count = shape
        last_cell = f"{xl_col_to_name(column_count - 1)}{row_count + 1}"
        self._rows[part] = _Rows(list(styles), last_cell, make)

    def save(self, file: BinaryIO) -> None:
        self.writer.close()
        with (
            zipfile.ZipFile(self._frame) as frame,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as book,
        ):
            for name in with_progress(frame.namelist(), len(frame.namelist()), "Workbook"):
                with book.open(name, "w") as part:
                    if name in self._rows:
                        _write_sheet(part, frame.read(name).decode(), self._rows[name])
                    else:
                        part.write(frame.read(name))


def _write_sheet(part: Any, frame: str, rows: _Rows) -> None:
    """Write the sheet `frame`, with the `rows` in the place of its sample row."""
    start, sample_row, end = re.split(r'(<row r="2".*?</row>)', frame)
    style_numbers = map(int, re.findall(r' s="(\d+)"', sample_row))
    styles = dict(zip(rows.style_names, style_numbers, strict=True))
    texts = [re.sub(r'(<dimension ref="A1:)\w+', rf"\g<1>{rows.last_cell}", start)]
    for number, cells in enumerate(rows.make(styles), 2):
        texts.append(f'<row r="{number}">{cells.replace(ROW, str(number))}</row>')
        if len(texts) >= _ROWS_AT_ONCE:
            part.write("".join(texts).encode())
            texts.clear()
    part.write("".join([*texts, end]).encode())
