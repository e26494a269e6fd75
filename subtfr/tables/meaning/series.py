"""Gathers records into rows, one for each region and period, and refuses what is given twice."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.limits import LAST_YEAR, MAX_CELLS, check_limit
from subtfr.base.notes import flags
from subtfr.base.periods import period_name
from subtfr.tables.layout.advice import both_as_regions, remedy_for_twins
from subtfr.tables.layout.implied_labels import SHEET
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.age_sums import AGE_NOT_STATED, settle_ages
from subtfr.tables.records.records import Records

REPEATED = Reason("they repeat another cell")
# Two equal counts may also be those of two regions, or of boys and of girls.
REPEATED_COUNT = REPEATED._replace(advice="They are counted once. Check that they are the same.")


@dataclass(frozen=True)
class RegionRows:
    """A table's values, with one row for each unit and period.

    A unit is whatever has one value in each period: a region, or a country's variant. The rows are
    in the order of their units, and then of their periods.
    """

    records: Records
    row_of_record: Ints  # (record,)
    units: Ints  # (row,)
    periods: Ints  # (row,)
    steps: Ints  # (row,): the length of the period, which is 1 or 5 years
    values: dict[Quantity, Floats]  # (row, age), with the ages of `records.ages`
    name_of: Callable[[int], str]  # gives the name of a unit
    _marked_rows: dict[Reason, Bools] = field(default_factory=dict)
    unknown_labels: tuple[str, ...] = ()  # what the table calls an unknown age

    def of(self, measure: Quantity) -> Floats:
        """Return the values by row and age, which are all NaN if the table lacks this measure."""
        if measure in self.values:
            return self.values[measure]
        return np.full((len(self.units), len(self.records.ages)), np.nan)

    def mark(self, rows: Ints | Bools, reason: Reason) -> None:
        """Note what became of these rows.

        The ledger is told only by `settle`, since each pass over the records takes time.
        """
        if reason not in self._marked_rows:
            self._marked_rows[reason] = np.zeros(len(self.units), np.bool_)
        self._marked_rows[reason][rows] = True

    def settle(self) -> None:
        """Enter all the marked rows in the ledger."""
        for reason, is_marked in self._marked_rows.items():
            self.records.ledger.mark(self.records["cell"][is_marked[self.row_of_record]], reason)

    def mark_ages(self, cells: Bools, reason: Reason) -> None:
        """Enter in the ledger what became of these `cells`, which have the shape (row, age)."""
        chosen = cells[self.row_of_record, self.records["age"]]
        self.records.ledger.mark(self.records["cell"][chosen], reason)

    def first_record(self, rows: Bools) -> int:
        """Return the first record of these rows. One that has a needed value is preferred."""
        is_value = ~self.records["is_missing"] & ~self.records["is_optional"]
        is_in_rows = rows[self.row_of_record]
        is_preferred = is_in_rows & is_value
        return int(np.argmax(is_preferred if is_preferred.any() else is_in_rows))

    def describe(self, record: int) -> str:
        """Name a record's unit and period, as in "North in 2020"."""
        row = self.row_of_record[record]
        name = self.name_of(int(self.units[row]))
        period = int(self.periods[row])
        if not period:
            return name
        return f"{name} in {period_name(period, int(self.steps[row]))}"


def gather(records: Records, units: Ints, name_of: Callable[[int], str]) -> RegionRows:
    """Arrange the records in rows, by unit and period.

    `units` has the unit of each record, or -1 for one that is not wanted. Births of unknown age are
    kept, since they will be shared out over the ages.
    """
    is_read = records.is_readable(units >= 0)
    age_is_unknown = np.array([age is None for age in records.ages], np.bool_)
    can_be_shared_out = (records["measure"] == Quantity.BIRTHS) & ~records["is_optional"]
    lacks_age = is_read & age_is_unknown[records["age"]] & ~can_be_shared_out
    _leave_out(records, lacks_age, AGE_NOT_STATED)
    is_kept = is_read & ~lacks_age
    records = records.keeping(is_kept)
    units = units[is_kept]

    # One integer holds a record's unit, its period and its step, so that one sort finds the rows.
    keys_in_unit = 2 * (LAST_YEAR + 5)
    keys = units * keys_in_unit + 2 * records["period"].astype(np.int64)
    keys[records["step"] == 5] += 1
    keys, row_of_record = np.unique(keys, return_inverse=True)
    cell_count = len(keys) * len(records.ages)
    check_limit(cell_count, max(MAX_CELLS, len(row_of_record)), "cells", records.source)
    series = RegionRows(
        records=records,
        row_of_record=row_of_record,
        units=keys // keys_in_unit,
        periods=keys % keys_in_unit // 2,
        steps=np.where(keys % 2 == 1, 5, 1),
        values={},
        name_of=name_of,
    )
    for measure in np.flatnonzero(np.bincount(records["measure"])).tolist():
        series.values[Quantity(measure)] = _by_age(series, Quantity(measure))
    return _with_settled_ages(series)


def _leave_out(records: Records, chosen: Bools, reason: Reason) -> None:
    """Enter the chosen records in the ledger. A zero gets no advice, and so no warning."""
    records.ledger.mark(records["cell"][chosen & (records["value"] > 0)], reason)
    records.ledger.mark(records["cell"][chosen], reason._replace(advice=""))


def _with_settled_ages(series: RegionRows) -> RegionRows:
    """Decide what the labels among the ages mean, and blank the cells that must not be used."""
    records = series.records
    settled = settle_ages(records, series.values)
    for measure, cells, reason in settled.left_out:
        if cells.any():
            chosen = cells[series.row_of_record, records["age"]] & (records["measure"] == measure)
            _leave_out(records, chosen, reason)
            series.values[measure][cells] = np.nan
    records = replace(records, ages=settled.ages)
    return replace(series, records=records, unknown_labels=settled.unknown_labels)


def _by_age(series: RegionRows, measure: Quantity) -> Floats:
    """Return one measure's values as (row, age). Refuse a cell that has two different values."""
    records = series.records
    row_count = len(series.units)
    age_count = len(records.ages)
    given = np.flatnonzero((records["measure"] == measure) & ~records["is_missing"])
    slots = series.row_of_record[given] * age_count + records["age"][given]

    # Each slot takes its first record. An empty slot points beyond the records, to a NaN.
    first_in_slot = np.full(row_count * age_count, len(records.data))
    np.minimum.at(first_in_slot, slots, given)
    values = np.append(records["value"], np.nan)[first_in_slot]

    differs = (values[slots] != records["value"][given]) & ~records["is_optional"][given]
    if differs.any():
        conflict = differs.argmax()
        first = int(first_in_slot[slots[conflict]])
        second = int(given[conflict])
        raise given_twice(records, first, second, series.describe(second))

    repeated = given[first_in_slot[slots] != given]
    if measure in (Quantity.BIRTHS, Quantity.WOMEN):
        counts = repeated[(records["value"][repeated] > 0) & ~records["is_optional"][repeated]]
        records.ledger.mark(records["cell"][counts], REPEATED_COUNT)
    records.ledger.mark(records["cell"][repeated], REPEATED)
    return np.asarray(values.reshape(row_count, age_count))


def given_twice(records: Records, first: int, second: int, what: str) -> InputError:
    """Return the error for two records that give `what` different values."""
    layout = records.layout(second)
    if records["sheet"][first] == records["sheet"][second]:
        earlier = f"row {layout.table.row_number(records['row'][first])}"
        remedy = remedy_for_twins(layout, records["row"][first], records["row"][second])
    else:
        earlier = records.address(first)
        remedy = f"Choose with {flags.sheet}, or give {both_as_regions(layout, SHEET)}."
    return InputError(
        f"{records.address(second)}: {what} is given twice, as {records.text(second)} here and as "
        f"{records.text(first)} in {earlier}. {remedy}"
    )
