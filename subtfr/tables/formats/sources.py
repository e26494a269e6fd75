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
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_NOT_READ = {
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
    encoding: str | None
    score: Callable[[Grid], float]  # how much some cells look like a table
    may_be_trajectories: bool = False  # bayesTFR's CSV of them has many millions of rows

    @property
    def most_rows(self) -> int:
        return limits.MAX_TRAJECTORY_ROWS if self.may_be_trajectories else limits.MAX_ROWS


def name_of(source: Any) -> str:
    return str(as_path(source)) if isinstance(source, str | os.PathLike) else _FRAME


def open_sheets(source: Any, opening: Opening, notes: Notes) -> list[Sheet]:
    pandas = sys.modules.get("pandas")
    if isinstance(source, str | os.PathLike):
        return _open_file(as_path(source), opening, notes)
    if live.is_r_object(source):
        columns = [column.strings() for column in live.columns_from_r(source)]
        return _only(frames.grid_of_columns(columns, _FRAME, opening.most_rows))
    if pandas and isinstance(source, pandas.DataFrame):
        return _only(frames.grid_of_frame(source, _FRAME, opening.most_rows))
    if isinstance(source, Mapping):
        return _only(frames.grid_of_mapping(source, _FRAME, opening.most_rows))
    raise InputError(f"A table must be a path or a data frame, not a {type(source).__name__}.")


def _only(grid: Grid) -> list[Sheet]:
    return [Sheet("", lambda: grid)]


def _open_file(path: Path, opening: Opening, notes: Notes) -> list[Sheet]:
    if not path.is_file():
        raise InputError(f"{path} is {'not a plain file' if path.exists() else 'missing'}.")
    source, content = str(path), _content(path, opening)
    if content.startswith(b"PK\x03\x04"):
        from subtfr.tables.formats.workbook import read_zipped_workbook

        return read_zipped_workbook(content, source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from subtfr.tables.formats.other_workbooks import read_other_workbook

        return read_other_workbook(content, source)
    if content.startswith((b"X\n\0", b"RDX2\n", b"RDX3\n")):
        from subtfr.tables.formats.r_files import read_r_file

        return read_r_file(content, source, opening.encoding, notes)
    for start, what in _NOT_READ.items():
        if re.match(start, content[:200]):
            raise InputError(f"{source} is in a format that is not read: it is {what}.")
    if _STATA.match(content):
        return _only(frames.read_stata(content, source))
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return _only(frames.read_parquet(content, source))
    text = decode(content, opening.encoding or pc_axis.declared_code_page(content), source, notes)
    del content  # A large file is not held twice.
    return _open_text(text, source, opening, notes)


def _open_text(text: str, source: str, opening: Opening, notes: Notes) -> list[Sheet]:
    if pc_axis.is_pc_axis(text):
        return _only(pc_axis.read_pc_axis(text, source, notes))
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        from subtfr.tables.formats.json_stat import read_json

        return read_json(text, source)
    return _only(read_delimited(text, source, opening.score, opening.most_rows))


def _content(path: Path, opening: Opening) -> bytes:
    with path.open("rb") as file:
        is_large = opening.may_be_trajectories and b"trajectory" in file.read(10_000).lower()
    most = limits.MAX_TRAJECTORY_BYTES if is_large else limits.MAX_FILE_BYTES
    limits.check_limit(path.stat().st_size, most, "bytes", str(path))
    return unpack(path, max(most, limits.MAX_UNPACKED_TABLE_BYTES))
