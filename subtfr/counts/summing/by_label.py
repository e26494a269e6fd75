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
    """A column of --sum-over, with the position of each record's label among its labels."""

    title: str
    labels: list[str]
    label_of_record: Ints

    @classmethod
    def from_records(cls, records: Records, position: int) -> "SummedColumn":
        """Read the column that has this position among those of --sum-over."""
        numbers: dict[str, int] = {}
        label_of_record = np.zeros(len(records.data), np.int64)
        for sheet, layout in enumerate(records.layouts):
            labels, label_of_row = layout.table.columns[layout.labels[position]].grouped
            # A label has the same number in every sheet.
            for label in labels:
                numbers.setdefault(label, len(numbers))
            renumbered = np.array([numbers[label] for label in labels], np.int64)
            in_sheet = records["sheet"] == sheet
            label_of_record[in_sheet] = renumbered[label_of_row[records["row"][in_sheet]]]
        first = records.layouts[0]
        title = first.table.name_in_option(first.labels[position])
        return cls(title, list(numbers), label_of_record)

    def keeping(self, kept: Bools) -> "SummedColumn":
        """Return the column for only the records that are marked True."""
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
    def from_records(cls, records: Records, columns: Sequence[SummedColumn]) -> "CountsByLabel":
        """Arrange the records by the labels of the first of these columns."""
        column, *later_columns = columns
        first_record, cell_of_record = cells_of(records, later_columns)
        shape = (len(column.labels), len(first_record))
        most_cells = max(MAX_CELLS, 2 * len(records.data))
        check_limit(shape[0] * shape[1], most_cells, "cells", records.source)
        counts = np.full(shape, np.nan)
        has_row = np.zeros(shape, np.bool_)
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
        _, group_of_cell = _groups(keys)
        return group_of_cell


def cells_of(records: Records, columns: Iterable[SummedColumn]) -> tuple[Ints, Ints]:
    """Return the first record of each cell, and the cell of each record."""
    fields = (records[name] for name in ("place", "period", "step", "age", "measure"))
    return _groups([*fields, *(column.label_of_record for column in columns)])


def _groups(fields: Iterable[np.ndarray]) -> tuple[Ints, Ints]:
    """Return the first position of each combination of these fields, and each position's group."""
    keys = np.zeros(1, np.int64)
    for field in fields:
        if int(keys.max()) > _LARGEST_KEY:  # so that the keys do not overflow
            _, keys = np.unique(keys, return_inverse=True)
        keys = keys * (int(field.max(initial=0)) + 1) + field
    _, first_positions, groups = np.unique(keys, return_index=True, return_inverse=True)
    return first_positions, groups
