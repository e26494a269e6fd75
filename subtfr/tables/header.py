"""Finds the header among title rows, and joins a header that has several rows."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate

from subtfr.base.errors import InputError, whole_number
from subtfr.base.notes import Notes
from subtfr.tables.cells import as_month, is_measurement, is_missing, parse_period
from subtfr.tables.grid import Row, Sheet, is_data
from subtfr.tables.header_rows import period_positions, wrapped, years_over_measures
from subtfr.tables.vocabulary import ALL_HEADERS, HEADERS, key

_SEARCHED_ROWS = 300


def header_strength(rows: list[Row]) -> float:
    """How much the best header looks like one; 0 where there is no table."""
    return _best_header(rows)[0]


def find_sheet(rows: list[Row], source: str, notes: Notes, header_row: int | None = None) -> Sheet:
    if header_row is not None:
        return _stated_sheet(rows, source, whole_number(header_row, "--header-row", 0))
    strength, index = _best_header(rows)
    if not strength:  # The periods may be written as 1.2018, 1.2019.
        first = next((row for row in rows if is_data(row)), None)
        rows = [replace(r, cells=list(map(as_month, r.cells))) if r is first else r for r in rows]
        strength, index = _best_header(rows)
    if not strength:
        problem = "has no header row with numbers under it" if rows else "is empty"
        raise InputError(
            f"{source} {problem}. A table needs regions, periods and TFR, in columns that are "
            "separated by commas, semicolons or tabs."
            + " Give the header's row with --header-row, or --header-row 0 if there is none."
            * any(map(is_data, rows))
        )
    index += _is_period_row(rows[index + 1])
    header, body = rows[index], rows[index + 1 :]
    _note_rows_above(rows[:index], len(header.cells), source, notes)
    caption = " ".join(cell for row in rows[:index] for cell in row.cells)
    if joined := years_over_measures(rows, index) or wrapped(rows, index):
        return Sheet(source, joined[0], rows[joined[1] :], caption)
    headers = _with_names_from_above(header.cells, rows[max(index - 2, 0) : index])
    headers[0] = headers[0].lstrip("# ")
    while body and _continues_header(body[0], headers):
        headers, body = _with_names_from_below(headers, body[0]), body[1:]
    body = [row for row in body if row.cells != header.cells]
    if _starts_with_row_names(headers, body):
        headers = ["", *headers]
    return _with_dimensions_split(Sheet(source, headers, body, caption))


def _stated_sheet(rows: list[Row], source: str, number: int) -> Sheet:
    if not number:
        width = max((len(row.cells) for row in rows), default=0)
        return Sheet(source, [f"column {i + 1}" for i in range(width)], rows)
    index = next((i for i, row in enumerate(rows[:-1]) if row.number == number), None)
    if index is None:
        raise InputError(
            f"--header-row: row {number} of {source} is empty, or has no rows under it."
        )
    headers, start = years_over_measures(rows, index) or (rows[index].cells, index + 1)
    return _with_dimensions_split(Sheet(source, headers, rows[start:]))


def _is_period_row(row: Row) -> bool:
    """As the lower of two header rows is, under `Region, TFR`."""
    return not row[0] and not is_data(row) and sum(map(bool, map(parse_period, row.cells))) > 1


def _best_header(rows: list[Row]) -> tuple[float, int]:
    start = rows[:_SEARCHED_ROWS]
    data = [
        i
        for i, row in enumerate(start)
        if is_data(row) and not row.is_comment and not _is_age_row(row)
    ]
    data = data or [i for i, row in enumerate(rows) if is_data(row)][:1]
    if not data:
        return 0, 0
    width = max(len(rows[i].cells) for i in data)
    ranked = [
        # Of equals, the one with the least data above it; then the last, since titles come first.
        (_strength(row, width), -sum(d < i for d in data), i)
        for i, row in enumerate(start[: data[-1]])
        if (not any(map(is_measurement, row.cells)) or _is_age_row(row))
        and not _has_counts_like_years(start, i)
    ]
    strength, _, index = max(ranked, default=(0, 0, 0))
    return strength, index


def _is_age_row(row: Row) -> bool:
    """A header of bare ages."""
    return {"20", "25", "30", "35"} <= set(row.cells) and all(
        x.isdigit() for x in row.cells if is_measurement(x)
    )


def _has_counts_like_years(rows: list[Row], index: int) -> bool:
    """As 1985 and 2054 under a row of periods, or beside a column of them."""
    own = period_positions(rows[index])
    if len(own) < 2:
        return False
    following = [period_positions(row) for row in rows[index + 1 : index + 4] if len(row.cells) > 1]
    is_in_year_column = len(following) > 1 and bool(own.intersection(*following))
    return is_in_year_column or any(
        own <= period_positions(row) for row in rows[max(index - 50, 0) : index]
    )


def _strength(row: Row, width: int) -> float:
    cells = [cell for cell in row.cells[:width] if not is_missing(cell)]
    periods = sum(parse_period(cell) is not None for cell in row.cells)
    known = sum(key(cell) in ALL_HEADERS for cell in cells[:50])
    if len(cells) < 2 and not (periods and len(row.cells) > 1):
        return 0
    # One period alone more likely marks a row of data whose value is missing.
    strength = len(cells) + 2 * known + (periods if periods > 1 else -periods / 2)
    return strength / 4 if row.is_comment and not known else strength


def _note_rows_above(rows: list[Row], width: int, source: str, notes: Notes) -> None:
    lost = [row for row in rows if is_data(row) and len(row.cells) > max(2, width / 2)]
    if lost := [row for row in lost if not row.is_comment]:
        notes.warn(f"{source}, row {lost[0].number}: numbers above the header were left out.")


def _with_names_from_above(cells: list[str], rows: list[Row]) -> list[str]:
    """Fills blanks from a row such as `Code, Region, TFR` over `, , 1990, 1991`."""
    periods, above = [cell for cell in cells if parse_period(cell)], rows[-1] if rows else None
    if rows and len(set(periods)) < len(periods):  # each measure has its own run of periods
        named = max(rows, key=lambda row: len(set(row.cells[1:]) - {""}))  # not the row of units
        titles = [named[i] for i in range(len(cells))]
        measures: Iterable[str] = accumulate(titles, lambda last, own: own or last)
        cells = [f"{m} {c}" if c in periods else c for m, c in zip(measures, cells, strict=True)]
    return [
        above[i] if above and not cell and key(above[i]) in ALL_HEADERS else cell
        for i, cell in enumerate(cells)
    ]


def _continues_header(row: Row, headers: list[str]) -> bool:
    """A row of tags or units, or one that names the label columns under a row of periods."""
    if is_data(row) or any(parse_period(cell) for cell in row.cells):
        return False
    under_periods = [row[i] for i, header in enumerate(headers) if parse_period(header)]
    labels = [row[i] for i, header in enumerate(headers) if not parse_period(header)]
    units = len(set(under_periods)) == 1 and not any(labels)
    names_columns = any(key(cell) in ALL_HEADERS for cell in row.cells)
    return names_columns or (units and not is_missing(under_periods[0]))


def _with_names_from_below(headers: list[str], below: Row) -> list[str]:
    if below.is_comment or not any(map(parse_period, headers)):
        return headers
    return [
        below[i] if not header or key(header) in HEADERS["year"] else header
        for i, header in enumerate(headers)
    ]


def _starts_with_row_names(headers: list[str], body: list[Row]) -> bool:
    """R's write.table() gives no header to its column of row names."""
    rows = [row for row in body if not row.is_comment]
    numbered = all(row[0].isdigit() for row in rows) and len({row[0] for row in rows}) == len(rows)
    named = parse_period(headers[0]) is not None and not any(is_measurement(r[0]) for r in rows)
    longest = max((len(row.cells) for row in rows), default=0)
    all_longer = all(len(row.cells) == longest for row in rows)
    counts_up = all(row[0] == str(number) for number, row in enumerate(rows, 1))
    fits_first = key(headers[0]) in HEADERS["code"] and not all(r[1].isdigit() for r in rows)
    return (
        longest == len(headers) + 1
        and (numbered or named)
        and (all_longer or counts_up)
        and not fits_first
    )


def _with_dimensions_split(sheet: Sheet) -> Sheet:
    """Eurostat's bulk files pack their labels into a column like `freq,unit,geo\\TIME_PERIOD`."""
    names = sheet.headers[0].partition("\\")[0].split(",")
    if "\\" not in sheet.headers[0] or any(
        row[0].count(",") != len(names) - 1 for row in sheet.rows
    ):
        return sheet
    rows = [Row(row.number, [*row[0].split(","), *row.cells[1:]]) for row in sheet.rows]
    return Sheet(sheet.source, [*names, *sheet.headers[1:]], rows, sheet.caption)
