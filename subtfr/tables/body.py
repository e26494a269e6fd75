"""Separates the rows of data from comments and footnotes."""

import re

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted
from subtfr.tables.cells import is_measurement, is_missing, parse_number, parse_period
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.vocabulary import FOOTNOTE_STARTS, TOTALS, key

_DECIMAL = re.compile(r"[0-9]+[.,][0-9]")
_ENDS_IN_VALUES = re.compile(r"(?:[;|]|[;|, ][0-9.,]+[;|, ]+)[0-9]+[.,][0-9]+$")


def data_rows(sheet: Sheet, columns: Columns, notes: Notes) -> Sheet:
    rows = _without_comments(sheet, columns, notes)
    _refuse_unsplit_rows(sheet.source, rows)
    rows = _without_sum_row(rows, columns, notes)
    end = len(rows)
    while end and _is_footnote(rows[end - 1], columns):
        end -= 1
    if end < len(rows):
        count = counted(len(rows) - end, "row")
        notes.add(f"Left out {count} without values at the end, from row {rows[end].number}.")
    rows = [row for row in rows[:end] if columns.year is None or sum(map(bool, row.cells)) > 1]
    for row in (row for row in rows if len(row.cells) > len(sheet.headers)):
        _check_width(sheet, row, columns)
    return sheet.keeping(rows)


def _refuse_unsplit_rows(source: str, rows: list[Row]) -> None:
    for row in (row for row in rows if len(row.cells) == 1):
        is_note = row[0].casefold().startswith(FOOTNOTE_STARTS)
        if not is_note and _ENDS_IN_VALUES.search(row[0][-60:]):
            raise InputError(
                f"{source}, row {row.number}, column 1: '{row[0][:60]}' does not use the same "
                "separator as the header."
            )


def _has_number(row: Row, columns: Columns) -> bool:
    return any(parse_number(row[column]) is not None for column in columns.values)


def _without_comments(sheet: Sheet, columns: Columns, notes: Notes) -> list[Row]:
    marked = [row for row in sheet.rows if row.is_comment and _has_number(row, columns)]
    named = {row.number for row in marked if columns.name == 0 and row[0][1:2].strip()}
    if named:
        notes.warn(
            f"Row {min(named)} starts with # and has values, so it was read as a region. "
            "If it is a comment, put a space after the # or use --exclude."
        )
    if skipped := [row for row in marked if row.number not in named]:
        notes.add(f"Left out {counted(len(skipped), 'row')} of numbers that # makes a comment.")
    return [row for row in sheet.rows if not row.is_comment or row.number in named]


def _without_sum_row(rows: list[Row], columns: Columns, notes: Notes) -> list[Row]:
    """A last row that says "Total" and has no region or no period."""
    if not rows or key(rows[-1][0]) not in TOTALS:
        return rows
    has_region = rows[-1][columns.name] or rows[-1][columns.code]
    if has_region and (columns.year is None or rows[-1][columns.year]):
        return rows
    notes.add(f"Left out the total in row {rows[-1].number}.")
    return rows[:-1]


def _is_footnote(row: Row, columns: Columns) -> bool:
    first = next(cell for cell in row.cells if cell)
    cells = [row[column] for column in columns.values]
    if first.casefold().startswith(FOOTNOTE_STARTS) and not any(map(is_measurement, cells)):
        return True
    if _has_number(row, columns) or any(map(_DECIMAL.match, cells)):
        return False
    if columns.year is not None:
        period = parse_period(row[columns.year])
        return period is None or (bool(period.stem) and not cells[0])
    # A region whose every value is missing or text is not a footnote, and is dealt with later.
    filled = [cell for cell in cells if cell]
    return not (filled and all(map(is_missing, filled))) and 2 * len(filled) <= len(cells)


def _check_width(sheet: Sheet, row: Row, columns: Columns) -> None:
    """A separator inside a cell would move every value after it to another period."""
    extra = row.cells[len(sheet.headers) :]
    is_remark = not any(
        parse_number(cell) is not None or is_missing(cell) for cell in extra if cell
    )
    if extra and not (is_remark and parse_number(row[max(columns.values)]) is not None):
        raise InputError(
            f"{sheet.source}, row {row.number}, column {len(row.cells)}: the row has more cells "
            f"than the header's {len(sheet.headers)}. Put quotes around names and numbers that "
            "contain the separator."
        )
