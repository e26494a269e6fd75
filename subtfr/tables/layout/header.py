"""Finds the header among the title rows, and splits the rows under it into columns."""

from dataclasses import replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import flags, quoted
from subtfr.tables.formats.grid import Grid, Row
from subtfr.tables.layout.header_rows import (
    Header,
    measures_over_runs,
    period_positions,
    with_names_around,
    wrapped,
    years_over_measures,
)
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import LABEL, Column, LeftOut, Reason, Table
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import as_month, is_measurement, parse_period
from subtfr.tables.text.vocabulary import ALL_HEADERS, HEADERS, key, names_tfr

_SEARCHED_ROWS = 300
_TITLE = Reason("they stand in a title", is_notable=False)
_ABOVE_HEADER = Reason(
    "they stand above the header",
    f"If they are data, move them under the header, or give its row with {flags.header_row}.",
)


def header_strength(grid: Grid) -> float:
    """How much the best header looks like one; 0 where there is no table."""
    return _best_header(_first_rows(grid, _SEARCHED_ROWS))[0]


def split_at_header(grid: Grid, stated_row: int | None, kind: TableKind) -> Table:
    declared = grid.declared
    if stated_row is not None:
        header = _stated_header(grid, stated_row)
    elif len(grid.cells) > 1 and (
        declared.dimensions or (declared.has_column_names and kind is TableKind.FIGURES)
    ):
        header = Header(grid.row(0).cells, 0, 1)
    else:
        header = _found_header(grid)
    titles, rows = header.titles, np.arange(header.end, len(grid.cells))
    above = [grid.row(index) for index in range(min(header.first, _SEARCHED_ROWS))]
    left_out = _rows_above(grid, header)
    # Some tables repeat their header on each page.
    for own in grid.cells[header.first : header.end]:
        is_repeat = (grid.cells[rows] == own).all(axis=1)
        left_out.append(LeftOut(LABEL, rows[is_repeat]))
        rows = rows[~is_repeat]
    if stated_row is None and _starts_with_row_names(grid, titles, rows):
        titles = ["", *titles]
    cells = np.pad(grid.cells[rows], ((0, 0), (0, max(len(titles) - grid.cells.shape[1], 0))))
    columns = tuple(Column(title, grid.texts, cells[:, c], c) for c, title in enumerate(titles))
    caption = " ".join(cell for row in above for cell in row.cells)
    header_rows = np.arange(header.first, header.end)
    table = Table(grid, rows, columns, header_rows, caption, left_out=tuple(left_out))
    return _with_dimensions_split(table)


def _first_rows(grid: Grid, count: int) -> list[Row]:
    return [grid.row(index) for index in range(min(count, len(grid.cells)))]


def _stated_header(grid: Grid, number: int) -> Header:
    if not number:
        return Header([f"column {c + 1}" for c in range(grid.cells.shape[1])], 0, 0)
    found = np.flatnonzero(grid.row_numbers[:-1] == number)
    if not len(found):
        raise InputError(
            f"{flags.header_row}: row {number} of {grid.source} is empty, or has no rows under it."
        )
    index = int(found[0])
    rows = _first_rows(grid, index + 10)
    return years_over_measures(rows, index) or Header(rows[index].cells, index, index + 1)


def _found_header(grid: Grid) -> Header:
    rows = _first_rows(grid, _SEARCHED_ROWS)
    strength, index = _best_header(rows)
    first_data = next((i for i, row in enumerate(rows) if row.is_data), None)
    if not strength and first_data is not None:  # The periods may be written as 1.2018, 1.2019.
        cells = list(map(as_month, rows[first_data].cells))
        rows[first_data] = Row(rows[first_data].number, cells, any(map(is_measurement, cells)))
        strength, index = _best_header(rows)
    if not strength:
        _refuse_other_calendars(grid.source, rows[:20])
        problem = "has no header row with numbers under it" if rows else "is empty"
        remedy = (
            f" Give the header's row with {flags.header_row}, or {flags.header_row(0)} if there is "
            "none."
        )
        if shown := rows[1:2] if first_data is None else rows[first_data : first_data + 1]:
            problem += f": row {shown[0].number} has {quoted(shown[0].cells, 8)}"
        raise InputError(
            f"{grid.source} {problem}. A table needs regions, periods and TFR, in columns that are "
            f"separated by commas, semicolons or tabs.{remedy if grid.is_data.any() else ''}"
        )
    index += _is_period_row(rows[index + 1])
    if header := years_over_measures(rows, index):
        return header
    runs = measures_over_runs(rows, index)
    if not runs and (header := wrapped(rows, index)):
        return header
    return with_names_around(rows, runs or Header(rows[index].cells, index, index + 1))


def _refuse_other_calendars(source: str, rows: list[Row]) -> None:
    for row in rows:
        years = [
            int(cell) for cell in row.cells if len(cell) == 4 and cell.isascii() and cell.isdigit()
        ]
        if (
            len(years) > 2
            and set(np.abs(np.diff(years))) == {1}
            and not parse_period(str(years[0]))
        ):
            raise InputError(
                f"{source}, row {row.number}: {years[0]} to {years[-1]} are not Gregorian years. "
                "Write the Gregorian year in which most of each one lies."
            )


def _is_period_row(row: Row) -> bool:
    """As the lower of two header rows is, under `Region, TFR`."""
    return not row[0] and not row.is_data and sum(map(bool, map(parse_period, row.cells))) > 1


def _best_header(rows: list[Row]) -> tuple[float, int]:
    data = [i for i, row in enumerate(rows) if row.is_data and not row.is_comment]
    data = [i for i in data if not _is_age_row(rows[i])]
    if not data:  # Known headers will do where all the numbers look like years.
        named = (
            i for i, row in enumerate(rows[:-1]) if {"name", "regcode"} & set(map(key, row.cells))
        )
        return next(((1e-3, i) for i in named if len(rows[i].cells) > 1), (0, 0))
    width = max(len(rows[i].cells) for i in data)
    ranked = [
        # Of equals, the one with the least data above it; then the last, since titles come first.
        (_strength(row, width), -sum(d < i for d in data), i)
        for i, row in enumerate(rows[: data[-1]])
        if (not any(map(is_measurement, row.cells)) or _is_age_row(row))
        and not _has_counts_like_years(rows, i)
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
    if len(own) < 2 or _are_a_run([rows[index][column] for column in sorted(own)]):
        return False
    following = [period_positions(row) for row in rows[index + 1 : index + 4] if len(row.cells) > 1]
    is_in_year_column = len(following) > 1 and bool(own.intersection(*following))
    return is_in_year_column or any(
        own <= period_positions(row) for row in rows[max(index - 50, 0) : index]
    )


def _are_a_run(cells: list[str]) -> bool:
    """Years follow each other in even steps, and counts seldom do."""
    years = [int(cell) for cell in cells if cell.isascii() and cell.isdigit()]
    return len(years) > 2 and set(np.diff(years)) in ({1}, {-1}, {5}, {-5})


def _strength(row: Row, width: int) -> float:
    cells = [cell for cell in row.cells[:width] if not is_missing(cell)]
    periods = sum(parse_period(cell) is not None for cell in row.cells)
    known = sum(key(cell) in ALL_HEADERS for cell in cells[:50])
    # Columns of labels may lack their titles, but then the values have one.
    titles_values = len(row.cells) > 1 and (periods or any(map(names_tfr, cells)))
    if len(cells) < 2 and not titles_values:
        return 0
    # One period alone more likely marks a row of data whose value is missing.
    strength = len(cells) + 2 * known + (periods if periods > 1 else -periods / 2)
    return strength / 4 if row.is_comment and not known else strength


def _rows_above(grid: Grid, header: Header) -> list[LeftOut]:
    above = np.arange(header.first)
    could_be_data = grid.is_data[above] & (2 * grid.lengths[above] > len(header.titles))
    could_be_data &= ~grid.texts.is_comment[grid.cells[above, 0]]
    return [
        LeftOut(_ABOVE_HEADER, above[could_be_data]),
        LeftOut(_TITLE, above[~could_be_data]),
        LeftOut(LABEL, np.arange(header.first, header.end)),
    ]


def _starts_with_row_names(grid: Grid, titles: list[str], rows: np.ndarray) -> bool:
    """R's write.table() gives no header to its column of row names."""
    rows = rows[~grid.texts.is_comment[grid.cells[rows, 0]]]
    if grid.lengths[rows].max(initial=0) != len(titles) + 1:
        return False
    first, second = (Column("", grid.texts, grid.cells[rows, c]) for c in (0, 1))
    are_numbers = all(map(str.isdigit, first.labels)) and len(first.labels) == len(rows)
    are_names = parse_period(titles[0]) is not None and not any(map(is_measurement, first.labels))
    all_longer = (grid.lengths[rows] > len(titles)).all()
    counts_up = np.array_equal(first.numbers, np.arange(1, len(rows) + 1))
    are_codes = key(titles[0]) in HEADERS["code"] and not all(map(str.isdigit, second.labels))
    return bool((are_numbers or are_names) and (all_longer or counts_up) and not are_codes)


def _with_dimensions_split(table: Table) -> Table:
    """Eurostat's bulk files pack their labels into a column like `freq,unit,geo\\TIME_PERIOD`."""
    packed = table.columns[0]
    if "\\" not in packed.title:
        return table
    titles, (labels, indices) = packed.title.partition("\\")[0].split(","), packed.grouped
    parts = [label.split(",") for label in labels]
    if any(len(own) != len(titles) for own in parts):
        return table
    columns = [
        replace(Column.of_labels(title, [own[i] for own in parts], indices), position=0)
        for i, title in enumerate(titles)
    ]
    return replace(table, columns=(*columns, *table.columns[1:]))
