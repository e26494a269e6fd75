"""Reads the sheets of an .xlsx workbook as rows of text."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_UNPACKED_TABLE_BYTES, check_limit
from subtfr.base.notes import Notes, quoted
from subtfr.tables.frames import cell_text
from subtfr.tables.grid import Row, filled_rows
from subtfr.tables.header import header_strength

_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(path: Path, sheet: str | None, notes: Notes) -> tuple[str, list[Row]]:
    """The chosen sheet's name and rows."""
    import openpyxl

    try:
        _check_archive(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            name = choose_sheet(sheet, list(sheets), path) if sheet else _only_table(sheets, path)
            if len(sheets) > 1 and not sheet:
                notes.add(f"Read the sheet '{name}', the only one that holds a table.")
            return name, filled_rows(_unmerged(sheets[name]), str(path))
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, XML or openpyxl, in any way.
        raise InputError(f"{path} is not a whole .xlsx workbook ({error}).") from None


def choose_sheet(wanted: str, names: list[str], path: Path) -> str:
    found = [name for name in names if name == wanted]
    found += [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    found += [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not found:
        raise InputError(f"--sheet: {path} has no '{wanted}'. It has {quoted(names, 20)}.")
    return found[0]


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit(size, MAX_UNPACKED_TABLE_BYTES, "bytes after unpacking", str(path))
        for name in archive.namelist():
            if "worksheets/" in name and (
                cell := _FORMULA_WITHOUT_VALUE.search(archive.read(name))
            ):
                raise InputError(
                    f"{path}, cell {cell[1].decode()}: a formula has no stored value. Open the "
                    "workbook in a spreadsheet program and save it again."
                )


def _only_table(sheets: dict[str, Any], path: Path) -> str:
    starts = {name: filled_rows(islice(_rows(s), 300), str(path)) for name, s in sheets.items()}
    tables = [name for name, rows in starts.items() if header_strength(rows)]
    if len(tables) > 1:
        raise InputError(f"{path} has tables in the sheets {quoted(tables, 20)}: give --sheet.")
    return (tables or list(sheets))[0]


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Many programs store a wrong size.
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [cell_text(cell) for cell in row]


def _unmerged(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    """A cell that is merged down a column, as a region's name often is, counts in all its rows."""
    from openpyxl.utils import column_index_from_string

    starting: dict[int, dict[int, int]] = {}
    with sheet._get_source() as xml:  # noqa: SLF001 (openpyxl's fast mode does not read merges)
        for column, first, last in _MERGED_DOWN.findall(xml.read()):
            starting.setdefault(int(first), {})[column_index_from_string(column.decode()) - 1] = (
                int(last)
            )
    running: dict[int, tuple[int, str]] = {}
    for number, cells in _rows(sheet):
        for column, last in starting.get(number, {}).items():
            running[column] = (last, "".join(cells[column : column + 1]))
        running = {column: merge for column, merge in running.items() if merge[0] >= number}
        for column, (_, text) in running.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        yield number, cells
