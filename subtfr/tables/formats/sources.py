"""Opens any source of a table, going by its content and not by its file name."""

import io
import os
import re
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from bayestfr_bridge.rfiles import unpack
from subtfr.base.errors import InputError
from subtfr.base.limits import (
    MAX_CELLS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    MAX_UNPACKED_TABLE_BYTES,
    check_limit,
    check_size,
)
from subtfr.base.notes import Notes
from subtfr.tables.formats import cubes
from subtfr.tables.formats.delimited import split_rows
from subtfr.tables.formats.encoding import decode
from subtfr.tables.formats.frames import rows_of_columns, rows_of_frame, rows_of_mapping
from subtfr.tables.formats.other_workbooks import read_other_workbook
from subtfr.tables.formats.parts import Part
from subtfr.tables.formats.r_files import read_r_file
from subtfr.tables.formats.workbook import read_zipped_workbook
from subtfr.tables.grid import Row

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


def read_parts(source: Any, sheets: list[str], encoding: str | None, notes: Notes) -> list[Part]:
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source).expanduser(), sheets, encoding, notes)
    pandas = sys.modules.get("pandas")
    if live.is_r_object(source):
        rows = rows_of_columns([column.strings() for column in live.columns_from_r(source)], _FRAME)
    elif pandas and isinstance(source, pandas.DataFrame):
        rows = rows_of_frame(source, _FRAME)
    elif isinstance(source, Mapping):
        rows = rows_of_mapping(source, _FRAME)
    else:
        raise InputError(f"A table must be a path or a data frame, not a {type(source).__name__}.")
    return [Part(_FRAME, rows)]


def _read_file(path: Path, sheets: list[str], encoding: str | None, notes: Notes) -> list[Part]:
    if not path.is_file():
        raise InputError(f"{path} is {'not a plain file' if path.exists() else 'missing'}.")
    source = str(path)
    check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", source)
    content = unpack(path, MAX_UNPACKED_TABLE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return read_zipped_workbook(content, source, sheets, notes)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_other_workbook(content, source, sheets, notes)
    if content.startswith((b"X\n\0", b"RDX2\n", b"RDX3\n")):
        return read_r_file(content, source, sheets, encoding, notes)
    for start, what in _NOT_READ.items():
        if re.match(start, content[:200]):
            raise InputError(f"{source} is in a format that is not read: it is {what}.")
    if _STATA.match(content):
        return [Part(source, _read_stata(content, source))]
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return [Part(source, _read_parquet(content, source))]
    return [Part(source, _read_text(content, source, encoding, notes))]


def _read_text(content: bytes, source: str, encoding: str | None, notes: Notes) -> list[Row]:
    if cubes.PX_START.match(content):
        declared = cubes.PX_CODE_PAGE.search(content[:5000])
        is_marked = content.startswith(b"\xef\xbb\xbf")
        own = declared[1].decode() if declared and not is_marked else None
        return cubes.read_px(decode(content, encoding or own, source, notes), source)
    text = decode(content, encoding, source, notes)
    is_json = re.match(r'\s*(?:\[\s*)?\{\s*"', text)
    return cubes.read_json(text, source) if is_json else split_rows(text, source)


def _read_stata(content: bytes, source: str) -> list[Row]:
    import pandas as pd

    if content.startswith(b"<") and not content.rstrip().endswith(b"</stata_dta>"):
        raise InputError(f"{source} is not a whole Stata file: its end is missing.")
    try:
        with warnings.catch_warnings(), pd.read_stata(io.BytesIO(content), iterator=True) as file:
            warnings.simplefilter("ignore")  # about labels and old code pages
            width = len(file.variable_labels())
            frame = file.get_chunk(min(MAX_ROWS, MAX_CELLS // max(width, 1)) + 1)  # type: ignore[attr-defined]
    except Exception as error:  # pandas lets errors of many types through.
        raise InputError(f"{source} is not a whole Stata file ({error}).") from None
    check_size(len(frame), width, source)
    return rows_of_frame(frame, source)


def _read_parquet(content: bytes, source: str) -> list[Row]:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f"{source} is a Parquet file, which needs pyarrow: pip install pyarrow. Or save the "
            "table as CSV."
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        check_size(file.metadata.num_rows, file.metadata.num_columns, source)
        size = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
        check_limit(size, MAX_UNPACKED_TABLE_BYTES, "bytes after unpacking", source)
        return rows_of_frame(file.read().to_pandas(), source)
    except (ArrowException, OSError) as error:
        raise InputError(f"{source} is not a whole Parquet file ({error}).") from None
