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
from subtfr.tables.formats.sheets import Sheet, unmerged
from subtfr.tables.text.cleaning import cell_text

_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
# A formula that gives text may have stored an empty one.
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
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged archive fails in zipfile, XML or openpyxl, in any way.
        raise InputError(f"{source} is not a whole .xlsx workbook ({error}).") from None


def read_zipped_workbook(content: bytes, source: str) -> list[Sheet]:
    with _naming_faults(source), zipfile.ZipFile(io.BytesIO(content)) as archive:
        size, names = sum(member.file_size for member in archive.infolist()), archive.namelist()
        check_limit(size, MAX_UNPACKED_TABLE_BYTES, "bytes after unpacking", source)
        if not {"[Content_Types].xml", "content.xml"} & set(names):
            raise InputError(
                f"{source} is a zip archive, not a workbook. Unpack it, and give the table in it."
            )
        if "xl/workbook.xml" in names and b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
            _refuse_formulas_without_values(archive, source)  # It is Strict Open XML.
        elif "content.xml" not in names and "xl/workbook.bin" not in names:
            import openpyxl

            book = openpyxl.load_workbook(
                _as_shown(archive, content), read_only=True, data_only=True
            )
            return [
                Sheet(own.title, partial(_read, own, source), partial(_read, own, source, 300))
                for own in book.worksheets
            ]
    return read_other_workbook(content, source)


def _as_shown(archive: zipfile.ZipFile, content: bytes) -> io.BytesIO:
    """Leave out raised footnote marks, and zeros that nobody calculated."""
    is_uncalculated = re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml"))
    changed = {}
    for name in (
        name for name in archive.namelist() if re.search("worksheets/|sharedStrings", name)
    ):
        xml = shown = archive.read(name)
        shown = _RAISED_TEXT.sub(b"", shown) if b"superscript" in shown else shown
        shown = _FORMULA_STORED_AS_ZERO.sub(rb"\1<v/>", shown) if is_uncalculated else shown
        if shown != xml:
            changed[name] = shown
    if not changed:
        return io.BytesIO(content)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, changed.get(name) or archive.read(name))
    return file


def _refuse_formulas_without_values(archive: zipfile.ZipFile, source: str) -> None:
    for name in archive.namelist():
        if "worksheets/" in name and (cell := _FORMULA_WITHOUT_VALUE.search(archive.read(name))):
            refuse_formulas(source, [NO_STORED_VALUE + (cell[1] + cell[2]).decode()])


def _read(sheet: Any, source: str, first_rows: int | None = None) -> Grid:
    with _naming_faults(source):
        rows = (
            islice(_rows(sheet, source), first_rows) if first_rows else _whole_rows(sheet, source)
        )
        return grid_of(rows, f"{source}, sheet '{sheet.title}'")


def _rows(sheet: Any, source: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Many programs store a wrong size.
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        check_limit(cells := cells + len(row), MAX_CELLS, "cells", source)
        yield [_ESCAPED_SPACE.sub(" ", x) if "_x" in x else x for x in map(cell_text, row)]


def _whole_rows(sheet: Any, source: str) -> Iterator[list[str]]:
    """With merges and a mark for each formula without a value, which openpyxl's fast mode hides."""
    from openpyxl.utils import column_index_from_string

    def position(letters: bytes) -> int:
        return int(column_index_from_string(letters.decode())) - 1

    with sheet._get_source() as file:  # noqa: SLF001
        xml = file.read()
    formulas: dict[int, list[bytes]] = {}
    for letters, number in _FORMULA_WITHOUT_VALUE.findall(xml):
        formulas.setdefault(int(number), []).append(letters)
    merges = [(position(x), int(first), int(last)) for x, first, last in _MERGED_DOWN.findall(xml)]
    for number, cells in enumerate(unmerged(_rows(sheet, source), merges), 1):
        for letters in formulas.get(number, ()):
            cells += [""] * (position(letters) + 1 - len(cells))
            cells[position(letters)] = f"{NO_STORED_VALUE}{letters.decode()}{number}"
        yield cells
