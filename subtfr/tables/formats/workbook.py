"""Reads the sheets of an .xlsx workbook, a row at a time."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_CELLS, MAX_UNPACKED_TABLE_BYTES, check_limit
from subtfr.tables.formats.grid import NO_STORED_VALUE, Grid, grid_of, refuse_formulas
from subtfr.tables.formats.other_workbooks import read_other_workbook
from subtfr.tables.formats.sheets import Sheet, set_cell, unmerged
from subtfr.tables.text.cleaning import cell_text

_ROWS_OF_START = 300  # So many rows show whether a sheet holds a table.

# These patterns search the XML inside the workbook.
_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
# The value is absent or empty. But a formula that gives text may rightly have an empty value.
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]*><f[^>]*(?:/>|>[^<]*</f>)'
    rb'|(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>))</c>'
)
# A writer that cannot calculate stores 0, and asks the spreadsheet program to calculate on loading.
_FORMULA_STORED_AS_ZERO = re.compile(rb"(<f[^>]*(?:/>|>[^<]*</f>))<v>0</v>")
_RAISED_TEXT = re.compile(rb'<r><rPr>(?:(?!</rPr>).)*val="superscript".*?</r>', re.DOTALL)
_ESCAPED_SPACE = re.compile(r"(?:_x000[9AD]_\n?)+")


@contextmanager
def _naming_faults(source: str) -> Iterator[None]:
    """Turn any error that comes from a damaged workbook into one clear message."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged archive fails in zipfile, XML or openpyxl, in any way.
        raise InputError(f"{source} is not a whole .xlsx workbook ({error}).") from None


def read_zipped_workbook(content: bytes, source: str) -> list[Sheet]:
    """Return the sheets of a workbook. openpyxl reads plain .xlsx, and calamine the other kinds."""
    with _naming_faults(source), zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked_size = sum(member.file_size for member in archive.infolist())
        check_limit(unpacked_size, MAX_UNPACKED_TABLE_BYTES, "bytes after unpacking", source)
        names = archive.namelist()
        is_ods = "content.xml" in names
        if not is_ods and "[Content_Types].xml" not in names:
            raise InputError(
                f"{source} is a zip archive, not a workbook. Unpack it, and give the table in it."
            )
        is_xlsb = "xl/workbook.bin" in names
        if _is_strict_xlsx(archive):
            _refuse_formulas_without_values(archive, source)
        elif not is_ods and not is_xlsb:
            return _sheets_of_xlsx(_as_shown(archive, content), source)
    return read_other_workbook(content, source)


def _is_strict_xlsx(archive: zipfile.ZipFile) -> bool:
    """Say whether the workbook is in Strict Open XML, which openpyxl cannot read."""
    if "xl/workbook.xml" not in archive.namelist():
        return False
    return b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml")


def _sheets_of_xlsx(file: io.BytesIO, source: str) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    return [
        Sheet(
            worksheet.title,
            read=partial(_read, worksheet, source),
            read_start=partial(_read, worksheet, source, _ROWS_OF_START),
        )
        for worksheet in book.worksheets
    ]


def _as_shown(archive: zipfile.ZipFile, content: bytes) -> io.BytesIO:
    """Return the workbook without raised footnote marks, or zeros that nobody calculated."""
    is_uncalculated = re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml"))
    changed_parts = {}
    for name in archive.namelist():
        if "worksheets/" not in name and "sharedStrings" not in name:
            continue
        original = archive.read(name)
        xml = original
        if b"superscript" in xml:
            xml = _RAISED_TEXT.sub(b"", xml)
        if is_uncalculated:
            xml = _FORMULA_STORED_AS_ZERO.sub(rb"\1<v/>", xml)
        if xml != original:
            changed_parts[name] = xml
    if not changed_parts:
        return io.BytesIO(content)

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, changed_parts.get(name) or archive.read(name))
    return file


def _refuse_formulas_without_values(archive: zipfile.ZipFile, source: str) -> None:
    for name in archive.namelist():
        if "worksheets/" not in name:
            continue
        formula = _FORMULA_WITHOUT_VALUE.search(archive.read(name))
        if formula:
            letters, row_number = formula.groups()
            refuse_formulas(source, [NO_STORED_VALUE + (letters + row_number).decode()])


def _read(sheet: Any, source: str, first_rows: int | None = None) -> Grid:
    """Read a whole sheet, or take a quick look at its `first_rows`."""
    with _naming_faults(source):
        rows: Iterator[list[str]]
        if first_rows:
            rows = islice(_plain_rows(sheet, source), first_rows)
        else:
            rows = _complete_rows(sheet, source)
        return grid_of(rows, f"{source}, sheet '{sheet.title}'")


def _plain_rows(sheet: Any, source: str) -> Iterator[list[str]]:
    """Yield the rows as openpyxl gives them, as text."""
    sheet.reset_dimensions()  # Many programs store a wrong size.
    cell_count = 0
    for row in sheet.iter_rows(values_only=True):
        cell_count += len(row)
        check_limit(cell_count, MAX_CELLS, "cells", source)
        texts = map(cell_text, row)
        yield [_ESCAPED_SPACE.sub(" ", text) if "_x" in text else text for text in texts]


def _complete_rows(sheet: Any, source: str) -> Iterator[list[str]]:
    """Yield the rows with their merged cells, and with a mark for each formula without a value.

    openpyxl's fast mode hides both, so they are found in the sheet's XML.
    """
    from openpyxl.utils import column_index_from_string

    def column_of(letters: bytes) -> int:
        return int(column_index_from_string(letters.decode())) - 1

    with sheet._get_source() as file:  # noqa: SLF001
        xml = file.read()
    formulas_by_row: dict[int, list[bytes]] = {}
    for letters, digits in _FORMULA_WITHOUT_VALUE.findall(xml):
        formulas_by_row.setdefault(int(digits), []).append(letters)
    merges = [
        (column_of(letters), int(first_row), int(last_row))
        for letters, first_row, last_row in _MERGED_DOWN.findall(xml)
    ]
    for row_number, cells in enumerate(unmerged(_plain_rows(sheet, source), merges), 1):
        for letters in formulas_by_row.get(row_number, ()):
            set_cell(cells, column_of(letters), f"{NO_STORED_VALUE}{letters.decode()}{row_number}")
        yield cells
