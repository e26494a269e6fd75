"""Opens any source of a table, going by its content and not by its file name."""

import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from bayestfr_bridge import live
from bayestfr_bridge.rfiles import unpack
from subtfr.base import limits
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.base.paths import as_path
from subtfr.tables.formats import frames, pc_axis
from subtfr.tables.formats.delimited import read_delimited
from subtfr.tables.formats.encoding import decode
from subtfr.tables.formats.grid import Grid
from subtfr.tables.formats.sheets import Sheet

_FRAME = "the data frame"

# How the files of each format begin
_ZIP_ARCHIVE = b"PK\x03\x04"  # .xlsx, .xlsb and .ods
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"  # .xls
_R_FILES = (b"X\n\0", b"RDX2\n", b"RDX3\n")
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_FORMATS_NOT_READ = {
    rb"RD[AB][23]\n|A\r?\n[23]\r?\n|B\n[\x02\x03]\x00": (
        "an ASCII or native save of R's. Save it again with ascii = FALSE"
    ),
    rb"\x28\xb5\x2f\xfd": 'packed with zstd. Unpack it, or save it in R with compress = "gzip"',
    rb"ARROW1|FEA1": "an Arrow (Feather) file. Save the table as CSV",
    rb"\$FL[23]": "an SPSS file. Save the table as CSV",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS file. Save the table as CSV",
    rb"%PDF-": "a PDF. Get the table as CSV or a workbook",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)": (
        "HTML or XML, whatever its name. Save it from a spreadsheet program as .xlsx or CSV"
    ),
}


class Opening(NamedTuple):
    """What must be known to open a source, before any of its cells are read."""

    encoding: str | None
    score: Callable[[Grid], float]  # how much some cells look like a table
    may_be_trajectories: bool = False  # bayesTFR's CSV of them has many millions of rows

    @property
    def most_rows(self) -> int:
        return limits.MAX_TRAJECTORY_ROWS if self.may_be_trajectories else limits.MAX_ROWS


def name_of(source: Any) -> str:
    """Return what messages call a source."""
    return str(as_path(source)) if isinstance(source, str | os.PathLike) else _FRAME


def open_sheets(source: Any, opening: Opening, notes: Notes) -> list[Sheet]:
    """Return the sheets of a file, a data frame of R or of pandas, or a dictionary of columns."""
    pandas = sys.modules.get("pandas")  # If nobody has imported it, the source is not from pandas.
    if isinstance(source, str | os.PathLike):
        return _open_file(as_path(source), opening, notes)
    if live.is_r_object(source):
        columns = [column.strings() for column in live.columns_from_r(source)]
        return _as_only_sheet(frames.grid_of_columns(columns, _FRAME, opening.most_rows))
    if pandas and isinstance(source, pandas.DataFrame):
        return _as_only_sheet(frames.grid_of_frame(source, _FRAME, opening.most_rows))
    if isinstance(source, Mapping):
        return _as_only_sheet(frames.grid_of_mapping(source, _FRAME, opening.most_rows))
    raise InputError(f"A table must be a path or a data frame, not a {type(source).__name__}.")


def _as_only_sheet(grid: Grid) -> list[Sheet]:
    return [Sheet("", lambda: grid)]


def _open_file(path: Path, opening: Opening, notes: Notes) -> list[Sheet]:
    """Choose the reader by the first bytes. A reader is imported only when it is needed."""
    if not path.exists():
        raise InputError(f"{path} is missing.")
    if not path.is_file():
        raise InputError(f"{path} is not a plain file.")
    source = str(path)
    content = _unpacked_bytes(path, opening)
    if content.startswith(_ZIP_ARCHIVE):
        from subtfr.tables.formats.workbook import read_zipped_workbook

        return read_zipped_workbook(content, source)
    if content.startswith(_OLD_WORKBOOK):
        from subtfr.tables.formats.other_workbooks import read_other_workbook

        return read_other_workbook(content, source)
    if content.startswith(_R_FILES):
        from subtfr.tables.formats.r_files import read_r_file

        return read_r_file(content, source, opening.encoding, notes)
    for start, description in _FORMATS_NOT_READ.items():
        if re.match(start, content[:200]):
            raise InputError(f"{source} is in a format that is not read: it is {description}.")
    if _STATA.match(content):
        return _as_only_sheet(frames.read_stata(content, source))
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return _as_only_sheet(frames.read_parquet(content, source))
    encoding = opening.encoding or pc_axis.declared_code_page(content)
    text = decode(content, encoding, source, notes)
    del content  # A large file is not held twice.
    return _open_text(text, source, opening, notes)


def _open_text(text: str, source: str, opening: Opening, notes: Notes) -> list[Sheet]:
    if pc_axis.is_pc_axis(text):
        return _as_only_sheet(pc_axis.read_pc_axis(text, source, notes))
    if _JSON.match(text):
        from subtfr.tables.formats.json_stat import read_json

        return read_json(text, source)
    return _as_only_sheet(read_delimited(text, source, opening.score, opening.most_rows))


def _unpacked_bytes(path: Path, opening: Opening) -> bytes:
    """Return a file's bytes, unpacked if need be. A file of trajectories may be larger."""
    with path.open("rb") as file:
        has_trajectories = (
            opening.may_be_trajectories and b"trajectory" in file.read(10_000).lower()
        )
    most_bytes = limits.MAX_TRAJECTORY_BYTES if has_trajectories else limits.MAX_FILE_BYTES
    limits.check_limit(path.stat().st_size, most_bytes, "bytes", str(path))
    return unpack(path, max(most_bytes, limits.MAX_UNPACKED_TABLE_BYTES))
