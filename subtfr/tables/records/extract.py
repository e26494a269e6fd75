"""The one extractor: it takes the records of any kind of table from the cells, as a layout says."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.tables.layout.layout import PLACE_ROLES, Layout, ValueColumn
from subtfr.tables.layout.table import Reason, combinations
from subtfr.tables.records.ledger import Ledger
from subtfr.tables.records.records import RECORD, Place, Records
from subtfr.tables.text.ages import ALL_AGES, Age
from subtfr.tables.text.numbers import OTHER_MARK
from subtfr.tables.text.periods import Period, parse_period_cell

Item = TypeVar("Item", bound=Hashable)
_NO_PERIOD, _UNREADABLE = Period(0, 1), Period(0, 0)


class _Numbering(dict[Item, int], Generic[Item]):
    """Numbers things in the order in which they are first seen, across all sheets."""

    def numbers(self, items: Iterable[Item]) -> Ints:
        return np.array([self.setdefault(item, len(self)) for item in items], np.int64)


def extract(source: str, layouts: Sequence[Layout], other_sheets: Mapping[str, Reason]) -> Records:
    ledger = Ledger(layouts, other_sheets)
    places, labels, ages = _Numbering[Place](), _Numbering[str](), _Numbering[Age | None]()
    ages.numbers([ALL_AGES])  # so that even a table without rows has some age
    parts = []
    for sheet, layout in enumerate(layouts):
        table = layout.table
        own = np.zeros((len(table.rows), len(layout.values)), RECORD)
        own["sheet"], own["row"] = sheet, np.arange(len(table.rows))[:, None]
        own["column"] = [value.column for value in layout.values]
        own["measure"] = [value.measure for value in layout.values]
        own["is_optional"] = [value.is_optional for value in layout.values]
        own["period"], own["step"] = _periods(layout)
        place_columns = [layout.roles.get(role) for role in PLACE_ROLES]
        regions, headers = zip(*((v.region, v.label) for v in layout.values), strict=True)
        own["place"] = _numbered(layout, place_columns, regions, _place, places)
        own["label"] = _numbered(layout, [None, *layout.labels], headers, _label, labels)
        own["age"] = _ages(layout, ages)
        columns = [table.columns[value.column] for value in layout.values]
        own["cell"] = _side_by_side(ledger.cell_numbers(sheet, v.column) for v in layout.values)
        own["value"] = _side_by_side(_numbers(layout, value) for value in layout.values)
        own["is_missing"] = _side_by_side(column.is_missing for column in columns)
        own["is_missing"] &= np.isnan(own["value"])
        is_read = _side_by_side(value.rows_in(table) for value in layout.values)
        parts.append(own.ravel() if is_read.all() else own[is_read])
    data = np.concatenate(parts) if parts[1:] else parts[0]
    return Records(source, data, list(places), list(labels), list(ages), ledger)


def _side_by_side(columns: Iterable[np.ndarray]) -> np.ndarray:
    return np.array(list(columns)).T


def _numbers(layout: Layout, value: ValueColumn) -> Floats:
    column = layout.table.columns[value.column]
    numbers, texts = column.numbers, column.texts
    if value.decimal_mark:
        has_other_mark = texts.decimal_marks[column.cells] == OTHER_MARK[value.decimal_mark]
        has_thousands = has_other_mark & texts.mark_is_in_doubt[column.cells]
        numbers[has_thousands] = np.round(1000 * numbers[has_thousands])
    if layout.table.grid.declared.dash_is_zero:
        numbers[column.each(lambda cell: cell == "-")] = 0
    return numbers + 0.0  # -0.0 is 0.0


def _periods(layout: Layout) -> tuple[Ints, Ints]:
    """The labels and the steps. Like what follows, they are by row, or by column of values."""
    if "year" not in layout.roles:
        periods = [value.period or _NO_PERIOD for value in layout.values]
        return np.array([p.label for p in periods]), np.array([p.step for p in periods])
    texts, rows = layout.table.columns[layout.roles["year"]].grouped
    periods = [parse_period_cell(text) or _UNREADABLE for text in texts]
    labels, steps = np.array([(p.label, p.step) for p in periods], np.int64).reshape(-1, 2).T
    return labels[rows, None], steps[rows, None]


def _numbered(
    layout: Layout,
    columns: Sequence[int | None],
    headers: Sequence[str],
    item: Callable[[tuple[str, ...], str], Item],
    numbering: _Numbering[Item],
) -> Ints:
    """Numbers what each row has in some columns, joined with each value's header."""
    table = layout.table
    used = [table.columns[column] for column in columns if column is not None]
    first_rows, rows = combinations(used, len(table.rows))
    in_file_order = np.argsort(first_rows)
    cells = [
        [""] * len(first_rows) if c is None else table.columns[c].at(first_rows[in_file_order])
        for c in columns
    ]
    numbers = {}
    for header in dict.fromkeys(headers):
        own = numbering.numbers(item(written, header) for written in zip(*cells, strict=True))
        numbers[header] = own[np.argsort(in_file_order)][rows]
    return _side_by_side(numbers[header] for header in (headers if len(numbers) > 1 else numbers))


def _place(written: tuple[str, ...], region: str) -> Place:
    return Place(*written)._replace(name=region) if region else Place(*written)


def _label(written: tuple[str, ...], header: str) -> str:
    """Empty where a cell is. The first text only stands in for a table without such columns."""
    return " ".join(filter(None, (*written, header))) if all(written[1:]) else ""


def _ages(layout: Layout, ages: _Numbering[Age | None]) -> Ints:
    if "age" not in layout.roles:
        return ages.numbers(value.age or ALL_AGES for value in layout.values)
    texts, rows = layout.table.columns[layout.roles["age"]].grouped
    return ages.numbers(map(layout.ages.get, texts))[rows, None]
