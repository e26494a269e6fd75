"""Arranges a table's counts by the labels of one column that is summed over."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.limits import MAX_CELLS, check_limit
from subtfr.tables.records.records import Records

_LARGEST_KEY = 2**40


@dataclass(frozen=True)
class SummedColumn:
    title: str
    labels: list[str]
    label_of_record: Ints

    @classmethod
    def of(cls, records: Records, position: int) -> "SummedColumn":
        """`position` counts among the columns of --sum-over."""
        numbers: dict[str, int] = {}
        label_of_record = np.zeros(len(records.data), np.int64)
        for sheet, layout in enumerate(records.layouts):
            labels, label_of_row = layout.table.columns[layout.labels[position]].grouped
            renumbered = np.array([numbers.setdefault(x, len(numbers)) for x in labels], np.int64)
            in_sheet = records["sheet"] == sheet
            label_of_record[in_sheet] = renumbered[label_of_row[records["row"][in_sheet]]]
        first = records.layouts[0]
        title = first.table.name_in_option(first.labels[position])
        return cls(title, list(numbers), label_of_record)

    def keeping(self, kept: Bools) -> "SummedColumn":
        return replace(self, label_of_record=self.label_of_record[kept])


@dataclass(frozen=True)
class CountsByLabel:
    """A cell is one sum that is wanted: of one region, period, age and measure.

    It also has one label of each column that is summed over later.
    """

    records: Records
    column: SummedColumn
    later_columns: Sequence[SummedColumn]
    first_record: Ints  # (cell,)
    cell_of_record: Ints
    counts: Floats  # (label, cell), with NaN where the count is empty or has no row
    has_row: Bools  # (label, cell)

    @classmethod
    def of(cls, records: Records, columns: Sequence[SummedColumn]) -> "CountsByLabel":
        column, *later_columns = columns
        first_record, cell_of_record = cells_of(records, later_columns)
        shape = (len(column.labels), len(first_record))
        most_cells = max(MAX_CELLS, 2 * len(records.data))
        check_limit(shape[0] * shape[1], most_cells, "cells", records.source)
        counts, has_row = np.full(shape, np.nan), np.zeros(shape, np.bool_)
        counts[column.label_of_record, cell_of_record] = records["value"]
        has_row[column.label_of_record, cell_of_record] = True
        return cls(records, column, later_columns, first_record, cell_of_record, counts, has_row)

    def field(self, name: str) -> np.ndarray:
        """Return a field of the records, such as "period", with the shape (cell,)."""
        return np.asarray(self.records[name][self.first_record])

    @property
    def is_main_measure(self) -> Bools:
        """Find the cells of the births, or of the women in a table without births."""
        measures = self.field("measure")
        return np.asarray(measures == measures.min())

    def groups_by(self, *fields: str, by_later_columns: bool = False) -> Ints:
        """Give the same number to the cells that share these fields and their measure."""
        keys = [self.field(name) for name in (*fields, "measure")]
        if by_later_columns:
            keys += [column.label_of_record[self.first_record] for column in self.later_columns]
        return _groups(keys)[1]


def cells_of(records: Records, columns: Iterable[SummedColumn]) -> tuple[Ints, Ints]:
    """Return the first record of each cell, and the cell of each record."""
    fields = (records[name] for name in ("place", "period", "step", "age", "measure"))
    return _groups([*fields, *(column.label_of_record for column in columns)])


def _groups(fields: Iterable[np.ndarray]) -> tuple[Ints, Ints]:
    """Return the first position of each combination of these fields, and each position's group."""
    keys = np.zeros(1, np.int64)
    for field in fields:
        if int(keys.max()) > _LARGEST_KEY:  # so that the keys do not overflow
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (int(field.max(initial=0)) + 1) + field
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
