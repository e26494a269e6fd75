"""Opens any source of a table, going by its content and not by its file name."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from bayestfr_bridge.frames import read_frames
from bayestfr_bridge.rfiles import unpack
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_FILE_BYTES, MAX_UNPACKED_TABLE_BYTES, check_limit
from subtfr.base.notes import Notes, quoted
from subtfr.tables.delimited import split_rows
from subtfr.tables.encoding import decode
from subtfr.tables.frames import rows_of_columns, rows_of_frame, rows_of_mapping
from subtfr.tables.grid import Row
from subtfr.tables.workbook import choose_sheet, read_workbook

_FRAME = "the data frame"


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def read_rows(
    source: Any, sheet: str | None, encoding: str | None, notes: Notes
) -> tuple[str, list[Row]]:
    """What to call the source in messages, and its rows."""
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source).expanduser(), sheet, encoding, notes)
    if live.is_r_object(source):
        columns = [column.strings() for column in live.columns_from_r(source)]
        return _FRAME, rows_of_columns(columns, _FRAME)
    if is_frame(source):
        return _FRAME, rows_of_frame(source, _FRAME)
    if isinstance(source, Mapping):
        return _FRAME, rows_of_mapping(source, _FRAME)
    raise InputError(f"A table must be a path or a data frame, not a {type(source).__name__}.")


def _read_file(
    path: Path, sheet: str | None, encoding: str | None, notes: Notes
) -> tuple[str, list[Row]]:
    if not path.is_file():
        raise InputError(f"{path} is {'not a plain file' if path.exists() else 'missing'}.")
    check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", str(path))
    content = unpack(path, MAX_UNPACKED_TABLE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        name, rows = read_workbook(path, sheet, notes)
        return f"{path}, sheet '{name}'", rows
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file: save it as .xlsx or CSV.")
    if content.startswith((b"X\n\0", b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")):
        return str(path), _read_r_file(path, sheet)
    return str(path), split_rows(decode(content, encoding, str(path), notes), str(path))


def _read_r_file(path: Path, wanted: str | None) -> list[Row]:
    frames = read_frames(path, MAX_UNPACKED_TABLE_BYTES)
    names = [name for name, frame in frames.items() if frame.shape[1] > 1]
    if not names:
        raise InputError(f"{path} holds no data frame.")
    if len(names) > 1 and not wanted:
        raise InputError(f"{path} holds the tables {quoted(names, 20)}: name one with --sheet.")
    name = choose_sheet(wanted, names, path) if wanted and names != [""] else names[0]
    return rows_of_frame(frames[name], str(path))
