"""Reads .xls, .ods, .xlsb and Strict .xlsx workbooks, through python-calamine.

It lays out a whole sheet in memory, and ends the process if a small file asks for too much. So it
runs in a process of its own, under a cap on memory and time.
"""

import json
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_CELLS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_SECONDS
from subtfr.tables.formats.grid import Grid, grid_of
from subtfr.tables.formats.sheets import Sheet, unmerged
from subtfr.tables.text.cleaning import cell_text


def read_other_workbook(content: bytes, source: str) -> list[Sheet]:
    """Return the sheets of a workbook, from the bytes of its file."""
    script = str(Path(__file__).with_name("calamine_process.py"))
    command = [sys.executable, "-P", script, str(MAX_WORKBOOK_BYTES), str(MAX_CELLS), *sys.path]
    try:
        process = subprocess.run(
            command, input=content, capture_output=True, timeout=MAX_WORKBOOK_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{source} takes more than {MAX_WORKBOOK_SECONDS} s to read, which is the limit."
        ) from None
    if process.returncode:
        error_text = process.stderr.decode(errors="replace").strip()
        if "memory" in error_text.casefold() or not error_text:
            raise InputError(
                f"{source} needs more than {MAX_WORKBOOK_BYTES // 10**9} GB to read, which is the "
                "limit. Save the table alone."
            )
        last_line = error_text.splitlines()[-1]
        raise InputError(f"{source} cannot be read as a workbook: {last_line[:200]}.")
    sheets = json.loads(process.stdout)

    @cache
    def read(name: str) -> Grid:
        rows = (list(map(cell_text, cells)) for cells in sheets[name]["rows"])
        return grid_of(unmerged(rows, sheets[name]["merges"]), f"{source}, sheet '{name}'")

    return [
        Sheet(name, read=partial(read, name), read_start=partial(read, name)) for name in sheets
    ]
