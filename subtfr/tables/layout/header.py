"""Splits a sheet at its header: into what stands above it, the titles, and the columns below."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import flags, quoted
from subtfr.tables.formats.grid import Grid, Row
from subtfr.tables.layout.header_rows import (
    Header,
    measures_over_runs,
    with_names_around,
    wrapped_titles,
    years_over_measures,
)
from subtfr.tables.layout.header_search import SEARCHED_ROWS, best_header, first_rows
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import LABEL, Column, LeftOut, Reason, Table
from subtfr.tables.text.periods import as_month, is_measurement, parse_period
from subtfr.tables.text.vocabulary import HEADERS, key

_TITLE = Reason("they stand in a title", is_notable=False)
_ABOVE_HEADER = Reason(
    "they stand above the header",
    f"If they are data, move them under the header, or give its row with {flags.header_row}.",
)


def split_at_header(grid: Grid, stated_row: int | None, kind: TableKind) -> Table:
    """Return the rows under the header as a table. `stated_row` is the user's --header-row."""
    header = _header(grid, stated_row, kind)
    left_out = _rows_down_to_the_header(grid, header)

    rows = np.arange(header.end, len(grid.cells))
    for header_cells in grid.cells[header.first : header.end]:
        # Some tables repeat their header on each page.
        is_repeat = (grid.cells[rows] == header_cells).all(axis=1)
        left_out.append(LeftOut(LABEL, rows[is_repeat]))
        rows = rows[~is_repeat]

    titles = header.titles
    if stated_row is None and _starts_with_row_names(grid, titles, rows):
        titles = ["", *titles]
    lacking_columns = max(len(titles) - grid.cells.shape[1], 0)
    cells = np.pad(grid.cells[rows], ((0, 0), (0, lacking_columns)))
    columns = tuple(
        Column(title, grid.texts, cells[:, position], position)
        for position, title in enumerate(titles)
    )

    rows_above = first_rows(grid, min(header.first, SEARCHED_ROWS))
    caption = " ".join(" ".join(row.cells) for row in rows_above)
    header_rows = np.arange(header.first, header.end)
    table = Table(grid, rows, columns, header_rows, caption, left_out=tuple(left_out))
    return _with_packed_labels_split(table)


def _header(grid: Grid, stated_row: int | None, kind: TableKind) -> Header:
    """Return the header that the user states, or that the format declares, or else a guess."""
    if stated_row is not None:
        return _stated_header(grid, stated_row)
    declared = grid.declared
    is_declared = declared.dimensions or (declared.has_column_names and kind is TableKind.FIGURES)
    if is_declared and len(grid.cells) > 1:
        return Header.from_row(grid.row(0), 0)
    return _guessed_header(grid)


def _stated_header(grid: Grid, row_number: int) -> Header:
    """Return the header in the row with this number. The number 0 says that there is none."""
    if row_number == 0:
        titles = [f"column {position + 1}" for position in range(grid.cells.shape[1])]
        return Header(titles, first=0, end=0)
    matching = np.flatnonzero(grid.row_numbers[:-1] == row_number)
    if not len(matching):
        raise InputError(
            f"{flags.header_row}: row {row_number} of {grid.source} is empty, or has no rows "
            "under it."
        )
    index = int(matching[0])
    rows = first_rows(grid, index + 10)  # The header may go on for a few rows.
    return years_over_measures(rows, index) or Header.from_row(rows[index], index)


def _guessed_header(grid: Grid) -> Header:
    """Return the row that looks most like a header, joined with any rows that belong to it."""
    rows = first_rows(grid, SEARCHED_ROWS)
    strength, index = best_header(rows)
    first_data_row = next((number for number, row in enumerate(rows) if row.is_data), None)
    if not strength and first_data_row is not None:
        rows[first_data_row] = _read_as_months(rows[first_data_row])
        strength, index = best_header(rows)
    if not strength:
        _refuse_other_calendars(grid.source, rows[:20])
        raise _no_header_error(grid, rows, first_data_row)

    if _is_lower_row_of_periods(rows[index + 1]):
        index += 1
    header = years_over_measures(rows, index)
    if header is not None:
        return header
    header = measures_over_runs(rows, index)
    if header is not None:
        return with_names_around(rows, header)
    header = wrapped_titles(rows, index)
    if header is not None:
        return header
    return with_names_around(rows, Header.from_row(rows[index], index))


def _read_as_months(row: Row) -> Row:
    """Return the row with numbers such as 1.2018 and 1.2019 taken for months of those years."""
    cells = [as_month(cell) for cell in row.cells]
    return Row(row.number, cells, is_data=any(map(is_measurement, cells)))


def _no_header_error(grid: Grid, rows: list[Row], first_data_row: int | None) -> InputError:
    """Return the error for a sheet without a header. It shows a row as the reader saw it."""
    problem = "has no header row with numbers under it" if rows else "is empty"
    shown = 1 if first_data_row is None else first_data_row
    if shown < len(rows):
        problem += f": row {rows[shown].number} has {quoted(rows[shown].cells, 8)}"
    message = (
        f"{grid.source} {problem}. A table needs regions, periods and TFR, in columns that are "
        "separated by commas, semicolons or tabs."
    )
    if grid.is_data.any():
        message += (
            f" Give the header's row with {flags.header_row}, or {flags.header_row(0)} if there is "
            "none."
        )
    return InputError(message)


def _refuse_other_calendars(source: str, rows: list[Row]) -> None:
    """Refuse a row of years in another calendar, such as 1395, 1396, 1397."""
    for row in rows:
        years = [
            int(cell) for cell in row.cells if len(cell) == 4 and cell.isascii() and cell.isdigit()
        ]
        are_consecutive = len(years) > 2 and set(np.abs(np.diff(years))) == {1}
        if are_consecutive and not parse_period(str(years[0])):
            raise InputError(
                f"{source}, row {row.number}: {years[0]} to {years[-1]} are not Gregorian years. "
                "Write the Gregorian year in which most of each one lies."
            )


def _is_lower_row_of_periods(row: Row) -> bool:
    """Say whether this is a second header row with the periods, as under `Region, TFR`."""
    if row[0] or row.is_data:
        return False
    return sum(parse_period(cell) is not None for cell in row.cells) > 1


def _rows_down_to_the_header(grid: Grid, header: Header) -> list[LeftOut]:
    """Return why the header and the rows above it are left out."""
    above = np.arange(header.first)
    is_wide = 2 * grid.lengths[above] > len(header.titles)
    is_comment = grid.texts.is_comment[grid.cells[above, 0]]
    could_be_data = grid.is_data[above] & is_wide & ~is_comment
    return [
        LeftOut(_ABOVE_HEADER, above[could_be_data]),
        LeftOut(_TITLE, above[~could_be_data]),
        LeftOut(LABEL, np.arange(header.first, header.end)),
    ]


def _starts_with_row_names(grid: Grid, titles: list[str], rows: Ints) -> bool:
    """Say whether the first column has no title, as R's write.table() writes its row names."""
    rows = rows[~grid.texts.is_comment[grid.cells[rows, 0]]]
    lengths = grid.lengths[rows]
    if lengths.max(initial=0) != len(titles) + 1:
        return False
    first = Column("", grid.texts, grid.cells[rows, 0])
    second = Column("", grid.texts, grid.cells[rows, 1])

    # Codes under their title, with names after them, are where they belong.
    if key(titles[0]) in HEADERS["code"] and not all(map(str.isdigit, second.labels)):
        return False
    are_row_numbers = all(map(str.isdigit, first.labels)) and len(first.labels) == len(rows)
    is_under_a_period = parse_period(titles[0]) is not None
    are_names = is_under_a_period and not any(map(is_measurement, first.labels))
    if not (are_row_numbers or are_names):
        return False
    all_rows_are_longer = (lengths > len(titles)).all()
    counts_from_one = np.array_equal(first.numbers, np.arange(1, len(rows) + 1))
    return bool(all_rows_are_longer or counts_from_one)


def _with_packed_labels_split(table: Table) -> Table:
    """Split a first column like `freq,unit,geo\\TIME_PERIOD`, as Eurostat's bulk files have it."""
    packed = table.columns[0]
    packed_titles, backslash, _ = packed.title.partition("\\")
    if not backslash:
        return table
    titles = packed_titles.split(",")
    labels, label_of_row = packed.grouped
    split_labels = [label.split(",") for label in labels]
    if any(len(parts) != len(titles) for parts in split_labels):
        return table

    columns = []
    for index, title in enumerate(titles):
        column = Column.from_labels(title, [parts[index] for parts in split_labels], label_of_row)
        columns.append(replace(column, position=0))
    return replace(table, columns=(*columns, *table.columns[1:]))
