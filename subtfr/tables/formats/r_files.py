"""Reads the data frames and matrices in one of R's files."""

import codecs
from functools import partial

from bayestfr_bridge.frames import columns_of, read_tables, shape_of
from bayestfr_bridge.rfiles import naming_faults
from bayestfr_bridge.values import RValue
from subtfr.base.errors import InputError
from subtfr.base.limits import check_size
from subtfr.base.notes import Notes, flags
from subtfr.tables.formats.frames import grid_of_columns
from subtfr.tables.formats.grid import Grid
from subtfr.tables.formats.sheets import Sheet


def read_r_file(content: bytes, source: str, encoding: str | None, notes: Notes) -> list[Sheet]:
    """Return a sheet for each data frame and matrix. To R, a data frame is a kind of list."""
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{flags.encoding}: '{encoding}' is not a known text encoding.") from None
    tables, encoding_is_guessed = read_tables(content, source, encoding)
    if not tables:
        raise InputError(f"{source} holds no data frame or matrix.")
    if encoding_is_guessed:
        notes.warn(
            f"{source} has text that is not {encoding or 'UTF-8'}, which was read as Latin-1. If "
            f"names look wrong, give {flags.encoding}."
        )
    has_frame = any(table.kind == "list" for table in tables.values())
    return [
        Sheet(name, partial(_grid, table, source), is_minor=has_frame and table.kind != "list")
        for name, table in tables.items()
    ]


def _grid(table: RValue, source: str) -> Grid:
    check_size(*shape_of(table), source)
    with naming_faults(source):
        return grid_of_columns(columns_of(table), source)
