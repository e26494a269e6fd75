"""Takes the records of any kind of table from its cells, as its layout says.

A sheet's records have the shape (row, column of values). A period, a region or an age belongs to a
row or to a column. Its array has the shape (row, 1) or (column,), and NumPy repeats it.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.tables.layout.layout import PLACE_ROLES, Layout, ValueColumn
from subtfr.tables.layout.table import Reason, Table, combinations
from subtfr.tables.records.ledger import Ledger
from subtfr.tables.records.records import RECORD, Place, Records
from subtfr.tables.text.ages import ALL_AGES, Age
from subtfr.tables.text.numbers import OTHER_MARK
from subtfr.tables.text.periods import Period, parse_period_cell

Item = TypeVar("Item", bound=Hashable)
_NO_PERIOD = Period(label=0, step=1)
_UNREADABLE_PERIOD = Period(label=0, step=0)


class _Numbering(dict[Item, int], Generic[Item]):
    """Numbers things in the order in which they are first seen, across all sheets."""

    def numbers(self, items: Iterable[Item]) -> Ints:
        """Return the number of each item. A new item gets the next one."""
        return np.array([self.setdefault(item, len(self)) for item in items], np.int64)


def extract(source: str, layouts: Sequence[Layout], other_sheets: Mapping[str, Reason]) -> Records:
    """Return a record for each cell of values in these sheets, in the order of the file."""
    ledger = Ledger(layouts, other_sheets)
    places = _Numbering[Place]()
    labels = _Numbering[str]()
    ages = _Numbering[Age | None]()
    ages.numbers([ALL_AGES])  # so that even a table without rows has some age

    records_by_sheet = []
    for sheet, layout in enumerate(layouts):
        records = _records_with_values(layout, sheet, ledger)
        records["period"], records["step"] = _periods(layout)
        records["place"] = _place_numbers(layout, places)
        records["label"] = _label_numbers(layout, labels)
        records["age"] = _age_numbers(layout, ages)
        is_read = _side_by_side(value.rows_in(layout.table) for value in layout.values)
        records_by_sheet.append(records.ravel() if is_read.all() else records[is_read])

    # Joining makes a copy, which one large sheet is spared.
    data = np.concatenate(records_by_sheet) if len(layouts) > 1 else records_by_sheet[0]
    return Records(source, data, list(places), list(labels), list(ages), ledger)


def _records_with_values(layout: Layout, sheet: int, ledger: Ledger) -> np.ndarray:
    """Return a sheet's records with their addresses, measures and values filled in."""
    table = layout.table
    values = layout.values
    records = np.zeros((len(table.rows), len(values)), RECORD)
    records["sheet"] = sheet
    records["row"] = np.arange(len(table.rows))[:, None]
    records["column"] = [value.column for value in values]
    records["cell"] = _side_by_side(ledger.cell_numbers(sheet, value.column) for value in values)
    records["measure"] = [value.measure for value in values]
    records["is_optional"] = [value.is_optional for value in values]
    records["value"] = _side_by_side(_numbers(layout, value) for value in values)
    records["is_missing"] = _side_by_side(
        table.columns[value.column].is_missing for value in values
    )
    records["is_missing"] &= np.isnan(records["value"])  # A dash may have been read as zero.
    return records


def _side_by_side(columns: Iterable[np.ndarray]) -> np.ndarray:
    """Return the columns as one array with the shape (row, column)."""
    return np.array(list(columns)).T


def _numbers(layout: Layout, value: ValueColumn) -> Floats:
    """Return the numbers of one column, read with its decimal mark."""
    column = layout.table.columns[value.column]
    numbers = column.numbers
    if value.decimal_mark:
        # A text such as 1.234 was first read as having decimals.
        texts = column.texts
        has_other_mark = texts.decimal_marks[column.cells] == OTHER_MARK[value.decimal_mark]
        has_thousands = has_other_mark & texts.mark_is_in_doubt[column.cells]
        numbers[has_thousands] = np.round(1000 * numbers[has_thousands])
    if layout.table.grid.declared.dash_is_zero:
        numbers[column.each(lambda cell: cell == "-")] = 0
    return numbers + 0.0  # This turns -0.0 into 0.0.


def _periods(layout: Layout) -> tuple[Ints, Ints]:
    """Return the year that labels each period, and its step: by row, or else by column."""
    if "year" not in layout.roles:
        return _years_and_steps([value.period or _NO_PERIOD for value in layout.values])
    texts, text_of_row = layout.table.columns[layout.roles["year"]].grouped
    periods = [parse_period_cell(text) or _UNREADABLE_PERIOD for text in texts]
    years, steps = _years_and_steps(periods)
    return years[text_of_row, None], steps[text_of_row, None]


def _years_and_steps(periods: list[Period]) -> tuple[Ints, Ints]:
    years = np.array([period.label for period in periods], np.int64)
    steps = np.array([period.step for period in periods], np.int64)
    return years, steps


def _age_numbers(layout: Layout, ages: _Numbering[Age | None]) -> Ints:
    """Return the number of each age: by row, or else by column."""
    if "age" not in layout.roles:
        return ages.numbers(value.age or ALL_AGES for value in layout.values)
    texts, text_of_row = layout.table.columns[layout.roles["age"]].grouped
    numbers = ages.numbers(layout.ages.get(text) for text in texts)
    return numbers[text_of_row, None]


def _place_numbers(layout: Layout, places: _Numbering[Place]) -> Ints:
    """Return the number of each record's place. A region in the header gives it its name."""

    def place(cells: tuple[str, ...], region: str) -> Place:
        written = Place(*cells)
        return written._replace(name=region) if region else written

    columns = [layout.roles.get(role) for role in PLACE_ROLES]
    regions = [value.region for value in layout.values]
    return _numbered(layout, columns, regions, place, places)


def _label_numbers(layout: Layout, labels: _Numbering[str]) -> Ints:
    """Return the number of each record's label, which joins its row's labels and its header's.

    The label is empty if the row has an empty cell in any column of labels.
    """

    def label(cells: tuple[str, ...], header: str) -> str:
        if not all(cells):
            return ""
        return " ".join(text for text in (*cells, header) if text)

    headers = [value.label for value in layout.values]
    return _numbered(layout, layout.labels, headers, label, labels)


def _numbered(
    layout: Layout,
    columns: Sequence[int | None],
    headers: Sequence[str],
    make_item: Callable[[tuple[str, ...], str], Item],
    numbering: _Numbering[Item],
) -> Ints:
    """Return the number of the item that each row's cells make with each column's header.

    `headers` has a text for each column of values. The result has the shape (row, column of
    values), or (row, 1) if these texts are all the same.
    """
    distinct_cells, cells_of_row = _distinct_cells(layout.table, columns)
    numbers_by_header = {}
    for header in dict.fromkeys(headers):
        numbers = numbering.numbers(make_item(cells, header) for cells in distinct_cells)
        numbers_by_header[header] = numbers[cells_of_row]
    if len(numbers_by_header) == 1:
        return _side_by_side(numbers_by_header.values())
    return _side_by_side(numbers_by_header[header] for header in headers)


def _distinct_cells(
    table: Table, columns: Sequence[int | None]
) -> tuple[list[tuple[str, ...]], Ints]:
    """Return the distinct combinations of texts in some columns, and each row's index among them.

    They are in the order of the file. A column that is None gives an empty text.
    """
    if not columns:  # All rows share the empty combination.
        distinct: list[tuple[str, ...]] = [()] if len(table.rows) else []
        return distinct, np.zeros(len(table.rows), np.int64)
    present = [table.columns[index] for index in columns if index is not None]
    first_rows, combination_of_row = combinations(present, len(table.rows))
    file_order = np.argsort(first_rows)
    rank_in_file = np.argsort(file_order)

    texts_by_column = []
    for index in columns:
        if index is None:
            texts_by_column.append([""] * len(first_rows))
        else:
            texts_by_column.append(table.columns[index].at(first_rows[file_order]))
    return list(zip(*texts_by_column, strict=True)), rank_in_file[combination_of_row]
