"""Reads a data frame or a matrix from one of R's files."""

import codecs

from bayestfr_bridge.frames import columns_of, read_tables, shape_of
from bayestfr_bridge.rfiles import naming_faults
from subtfr.base.errors import InputError
from subtfr.base.limits import check_size
from subtfr.base.notes import Notes, quoted
from subtfr.tables.formats.frames import rows_of_columns
from subtfr.tables.formats.parts import Part, chosen_names


def read_r_file(
    content: bytes, source: str, wanted: list[str], encoding: str | None, notes: Notes
) -> list[Part]:
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: '{encoding}' is not a known text encoding.") from None
    tables, guessed = read_tables(content, source, encoding)
    names = list(tables)
    if not names:
        raise InputError(f"{source} holds no data frame or matrix.")
    frames = [name for name in names if tables[name].kind == "list"] or names
    if len(frames) > 1 and not wanted:
        raise InputError(f"{source} holds the tables {quoted(names, 20)}: name one with --sheet.")
    if guessed:
        notes.warn(
            f"{source} has text that is not {encoding or 'UTF-8'}, which was read as Latin-1. If "
            "names look wrong, give --encoding."
        )
    parts = []
    for name in chosen_names(wanted, names, source) if wanted and names != [""] else frames:
        check_size(*shape_of(tables[name]), source)
        with naming_faults(source):
            columns = columns_of(tables[name])
        parts.append(Part(source, rows_of_columns(columns, source), name))
    return parts
