"""The CSV files that `validate`, `estimate` and `compare` save, and how we know them again.

A mark in the file would disturb the programs that read it, and earlier releases left none. So a
file counts as ours only if it is, in every cell, just what we would have written.
"""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from subtfr.base.guard import OutputFile, new_file
from subtfr.base.paths import as_path
from subtfr.storage.csv_files import frame_as_csv

if TYPE_CHECKING:
    import pandas as pd

_CHANGES = (
    "country_code,reg_code,name,year,measure,old,old_lower80,old_upper80,new,observed,"
    "from_nation,from_region,from_women"
)
# Every header that a release has written. When one changes, add the new one and keep the old.
_HEADERS = (
    "method,scope,n,mae,bias,crps,cover80,cover95",
    "method,scope,country_code,country,reg_code,name,cut,period,horizon,observed,median,"
    "lower80,upper80,lower95,upper95,error,crps,pit",
    "method,other,scope,score,difference,se",
    "tfr,distance,change,distance_curve,change_curve",
    _CHANGES,
    f"{_CHANGES},variant",
    f"{_CHANGES},explained_by_revision,from_assumption",
    f"{_CHANGES},variant,explained_by_revision,from_assumption",
)
_TEXT_COLUMNS = {
    "method", "other", "scope", "score", "country", "name", "period", "measure", "variant",
}  # fmt: skip
_MOST_DIGITS_OF_A_SPREADSHEET = 15


def table_file(path: str | Path) -> OutputFile:
    """Return the output at this path, which may replace only an earlier table of ours."""
    return OutputFile(as_path(path), "table", is_our_table)


def save_table(frame: "pd.DataFrame", output: OutputFile) -> None:
    with new_file(output) as file:
        file.write(frame_as_csv(frame).encode(errors="replace"))


def is_our_table(path: Path) -> bool:
    """Say whether the file has one of our headers, and rows as we write them."""
    try:
        with path.open(encoding="utf-8", newline="") as file:
            header = file.readline(1000).removesuffix("\n")
            return header in _HEADERS and _are_our_rows(header.split(","), csv.reader(file))
    except (OSError, ValueError, csv.Error):
        return False


def _are_our_rows(columns: Sequence[str], rows: Iterable[list[str]]) -> bool:
    """We write numbers in full. Those that were typed, or saved by a spreadsheet, are shorter."""
    has_fractions = has_a_number_in_full = False
    for row in rows:
        if len(row) != len(columns):
            return False
        for column, cell in zip(columns, row, strict=True):
            if column in _TEXT_COLUMNS or cell in ("", "True", "False") or cell.isdigit():
                continue
            number = float(cell)  # A remark among the numbers raises a ValueError.
            if cell != repr(number):
                return False
            rounded = float(f"{number:.{_MOST_DIGITS_OF_A_SPREADSHEET}g}")
            has_fractions |= not number.is_integer()
            has_a_number_in_full |= rounded != number
    return has_a_number_in_full or not has_fractions
