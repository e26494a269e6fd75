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
    """A unit is whatever has one value in each period: a region, or a country's variant."""

    records: Records
    row_of_record: Ints
    units: Ints  # The rows are in the order of their units, and then of their periods.
    periods: Ints
    steps: Ints
    values: dict[Quantity, Floats]  # row by `records.ages`
    name_of: Callable[[int], str]
    _fates: dict[Reason, Bools] = field(default_factory=dict)
    unknown_labels: tuple[str, ...] = ()  # what the table calls an unknown age

    def of(self, measure: Quantity) -> Floats:
        """Return the values by row and age, which are all NaN if the table lacks this measure."""
        if measure in self.values:
            return self.values[measure]
        return np.full((len(self.units), len(self.records.ages)), np.nan)

    def mark(self, rows: Ints | Bools, reason: Reason) -> None:
        """The ledger hears of it in `settle`, since each pass over the records takes time."""
        if reason not in self._fates:
            self._fates[reason] = np.zeros(len(self.units), np.bool_)
        self._fates[reason][rows] = True

    def settle(self) -> None:
        for reason, is_marked in self._fates.items():
            self.records.ledger.mark(self.records["cell"][is_marked[self.row_of_record]], reason)

    def mark_ages(self, cells: Bools, reason: Reason) -> None:
        """`cells` is row by age."""
        chosen = cells[self.row_of_record, self.records["age"]]
        self.records.ledger.mark(self.records["cell"][chosen], reason)

    def first_record(self, rows: Bools) -> int:
        """The first value in the file that belongs to one of these rows."""
        is_value = ~self.records["is_missing"] & ~self.records["is_optional"]
        return int(np.argmax(rows[self.row_of_record] * (1 + is_value)))

    def describe(self, record: int) -> str:
        """As in "North in 2020"."""
        row = self.row_of_record[record]
        name, label = self.name_of(int(self.units[row])), int(self.periods[row])
        return f"{name} in {period_name(label, int(self.steps[row]))}" if label else name


def gather(records: Records, units: Ints, name_of: Callable[[int], str]) -> RegionRows:
    """`units` has the unit of each record, or -1 for one that is not wanted.

    Births of unknown age are kept, since they will be shared out over the ages.
    """
    is_read = records.is_readable(units >= 0)
    lacks_age = is_read & np.array([age is None for age in records.ages], np.bool_)[records["age"]]
    lacks_age &= (records["measure"] != Quantity.BIRTHS) | records["is_optional"]
    _leave_out(records, lacks_age, AGE_NOT_STATED)
    records, units = records.keeping(is_read & ~lacks_age), units[is_read & ~lacks_age]
    times = 2 * (LAST_YEAR + 5)
    keys = units * times + 2 * records["period"].astype(np.int64) + (records["step"] == 5)
    keys, rows = np.unique(keys, return_inverse=True)
    check_limit(len(keys) * len(records.ages), max(MAX_CELLS, len(rows)), "cells", records.source)
    steps = np.where(keys % 2, 5, 1)
    series = RegionRows(records, rows, keys // times, keys % times // 2, steps, {}, name_of)
    for measure in np.flatnonzero(np.bincount(records["measure"])).tolist():
        series.values[Quantity(measure)] = _by_age(series, Quantity(measure))
    return _with_settled_ages(series)


def _leave_out(records: Records, chosen: Bools, reason: Reason) -> None:
    """A zero that is left out draws no warning."""
    records.ledger.mark(records["cell"][chosen & (records["value"] > 0)], reason)
    records.ledger.mark(records["cell"][chosen], reason._replace(advice=""))


def _with_settled_ages(series: RegionRows) -> RegionRows:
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
    records, shape = series.records, (len(series.units), len(series.records.ages))
    given = np.flatnonzero((records["measure"] == measure) & ~records["is_missing"])
    slots = series.row_of_record[given] * shape[1] + records["age"][given]
    first = np.full(shape[0] * shape[1], len(records.data))
    np.minimum.at(first, slots, given)
    values = np.append(records["value"], np.nan)[first]
    differs = (values[slots] != records["value"][given]) & ~records["is_optional"][given]
    if differs.any():
        second = int(given[differs.argmax()])
        raise given_twice(
            records, int(first[slots[differs.argmax()]]), second, series.describe(second)
        )
    repeated = given[first[slots] != given]
    if measure in (Quantity.BIRTHS, Quantity.WOMEN):
        counts = repeated[(records["value"][repeated] > 0) & ~records["is_optional"][repeated]]
        records.ledger.mark(records["cell"][counts], REPEATED_COUNT)
    records.ledger.mark(records["cell"][repeated], REPEATED)
    return np.asarray(values.reshape(shape))


def given_twice(records: Records, first: int, second: int, what: str) -> InputError:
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
