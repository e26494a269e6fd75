"""Makes one count of the parts in each summed column, and never counts a total twice."""

from dataclasses import replace
from itertools import compress

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Notes, Topic, counted, flags, quoted
from subtfr.base.sums import LARGEST_PERTURBATION, balance_of
from subtfr.counts.summing.absent_parts import cells_of_incomplete_periods, warn_of_unfinished_year
from subtfr.counts.summing.by_label import CountsByLabel, SummedColumn, cells_of
from subtfr.counts.summing.roles import Roles, roles_of_labels
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.layout.table import Reason
from subtfr.tables.meaning.series import REPEATED_COUNT, given_twice
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records
from subtfr.tables.text.sexes import is_sex_header, says_women

_ADDED = Reason(f"{flags.sum_over} added them to the first cell of their sum", is_notable=False)
_IN_A_TOTAL = Reason("their total stands beside them", is_notable=False)
_SUBTOTAL = Reason("they are sums or parts of other rows")
_INCOMPLETE = Reason("their period lacks a part of the sum")
_NEARLY_HALF = 0.44  # Men and women each have more than this share of a population.
_NEARLY_ALL_CELLS = 0.9


def summed_over(
    records: Records, options: TableOptions, notes: Notes, through: int | None = None
) -> Records:
    """Return one record for each region, period, age and measure.

    `through` is the last year that will be used, if that is not the table's last.
    """
    if not options.sum_over:
        return records
    records = _only_counts(records)
    columns = [
        SummedColumn.from_records(records, position) for position in range(len(options.sum_over))
    ]
    is_kept = _is_first_of_twins(records, columns)
    # Each round sums over the first of the columns that are left.
    while columns and is_kept.any():
        records = records.keeping(is_kept)
        columns = [column.keeping(is_kept) for column in columns]
        table = CountsByLabel.from_records(records, columns)
        records, is_kept = _with_sums(table, options.missing_ages == "zero", through, notes)
        columns = columns[1:]
    return records.keeping(is_kept)


def _only_counts(records: Records) -> Records:
    """Return the births and the women. Rates and negative counts are refused."""
    is_count = np.isin(records["measure"], (Quantity.BIRTHS, Quantity.WOMEN))
    if np.any(~is_count & ~records["is_optional"]):
        raise InputError(
            f"{flags.sum_over} adds up counts, but {records.source} has rates, which cannot be "
            f"added. Keep the rows of the total with {flags.where}. If the values are births, name "
            f"their column with {flags.births_column}."
        )
    records = records.keeping(records.is_readable(is_count))
    is_negative = records["value"] < 0
    if is_negative.any():
        first = int(is_negative.argmax())
        raise InputError(f"{records.address(first)}: {records.text(first)} is negative.")
    return records


def _is_first_of_twins(records: Records, columns: list[SummedColumn]) -> Bools:
    """Mark the first of the records that no summed column tells apart.

    Such twins would be added up without the user's knowledge. They count once if they are equal,
    and are refused if they differ.
    """
    first_of_cell, cell_of_record = cells_of(records, columns)
    first = first_of_cell[cell_of_record]  # for each record, the first one with the same labels
    values = records["value"]
    differs = np.nan_to_num(values) != np.nan_to_num(values[first])
    if differs.any():
        second = int(differs.argmax())
        raise given_twice(records, int(first[second]), second, "a count")
    is_first: Bools = first == np.arange(len(first))
    records.ledger.mark(records["cell"][~is_first & (values > 0)], REPEATED_COUNT)
    records.ledger.mark(records["cell"][~is_first], _ADDED)
    return is_first


def _with_sums(
    table: CountsByLabel, empty_is_zero: bool, through: int | None, notes: Notes
) -> tuple[Records, Bools]:
    """Put each cell's sum in one of its records, and say which records those are.

    The sum is the cell's total where that has a value, and else the sum of its plain parts.
    """
    records = table.records
    label_of_record = table.column.label_of_record
    roles = roles_of_labels(table, notes)
    totals = np.full(len(table.first_record), np.nan)
    if roles.total is not None:
        totals = table.counts[roles.total]
        _warn_unless_totals_hold(table, roles, notes)
    is_summed = np.isnan(totals)
    sums = np.where(is_summed, _sums_of_parts(table, roles, empty_is_zero, notes), totals)
    is_left_out = cells_of_incomplete_periods(table, roles.parts, is_summed, empty_is_zero, notes)
    if through is None or through >= records["period"].max():
        kept_sums = np.where(is_left_out, np.nan, sums)
        warn_of_unfinished_year(table, roles.parts, kept_sums, is_summed, notes)
    _warn_of_empty_parts(table, roles.parts, sums, notes)
    _warn_of_two_sexes(table, roles.parts, notes)
    _note_what_was_added(table, roles, is_summed, notes)

    # The sum goes into a record that it was made of, so that a message can point to that cell.
    cells = table.cell_of_record
    is_used = np.where(
        is_summed[cells], np.isin(label_of_record, roles.parts), label_of_record == roles.total
    )
    holders = table.first_record.copy()  # for each cell, the record that gets its sum
    used_cells, first_used = np.unique(cells[is_used], return_index=True)
    holders[used_cells] = np.flatnonzero(is_used)[first_used]
    is_holder = np.zeros(len(cells), np.bool_)
    is_holder[holders[~is_left_out]] = True

    for reason, is_marked in (
        (_INCOMPLETE, is_left_out[cells]),
        (_ADDED, is_used),
        (_IN_A_TOTAL, ~is_summed[cells]),
        (_SUBTOTAL, ~is_used),
    ):
        records.ledger.mark(records["cell"][is_marked & ~is_holder], reason)
    data = records.data.copy()
    data["value"][holders] = sums
    data["is_missing"][holders] = np.isnan(sums)
    return replace(records, data=data), is_holder


def _sums_of_parts(table: CountsByLabel, roles: Roles, empty_is_zero: bool, notes: Notes) -> Floats:
    """Return the sums (cell,). A part without a row is zero, and an empty one makes the sum NaN."""
    counts = table.counts[roles.parts]  # (part, cell)
    is_women = table.field("measure") == Quantity.WOMEN
    known_parts = np.isfinite(counts).sum(axis=0)
    has_all_parts = known_parts == table.has_row[roles.parts].sum(axis=0)
    may_have_empty_parts = empty_is_zero & ~is_women  # Only births can really be zero.
    is_whole = (known_parts > 0) & (has_all_parts | may_have_empty_parts)
    sums = np.where(is_whole & roles.parts_make_the_total, np.nansum(counts, axis=0), np.nan)

    # Beside births, each part may have all the women, as the rows of boys and of girls do.
    largest = np.fmax.reduce(counts, axis=0, initial=np.nan)
    could_repeat = is_women & (known_parts > 1) & (largest > 0)
    if is_women.all() or not could_repeat.any():
        return sums
    repeats = np.isclose(np.nansum(counts, axis=0), known_parts * largest)
    if repeats[could_repeat].mean() <= _NEARLY_ALL_CELLS:
        return sums
    notes.add(
        f"{table.records.source} has the same women on each row of a sum, so they count once."
    )
    return np.where(is_women, largest, sums)


def _warn_unless_totals_hold(table: CountsByLabel, roles: Roles, notes: Notes) -> None:
    """Check each stated total against its parts. The slip may be in either."""
    assert roles.total is not None
    balance = balance_of(table.counts[roles.total], table.counts[roles.parts])
    is_wrong = balance.parts_are_too_many | (balance.parts_are_too_few() & balance.has_all_parts)
    is_wrong &= np.abs(balance.gap) > LARGEST_PERTURBATION * (len(roles.parts) + 1)
    is_wrong &= table.is_main_measure
    if roles.parts_make_the_total and is_wrong.any():
        cell = int(is_wrong.argmax())
        is_a_total = table.column.label_of_record == roles.total
        is_its_total = is_a_total & (table.cell_of_record == cell)
        notes.warn(
            f"{table.records.address(int(is_its_total.argmax()))}: the total is "
            f"{balance.total[cell]:,.0f}, but its parts in the column '{table.column.title}' add "
            f"up to {balance.sum_of_parts[cell]:,.0f}. The total is used. The table has "
            f"{counted(int(is_wrong.sum()), 'such total')}."
        )


def _warn_of_empty_parts(
    table: CountsByLabel, parts: list[int], sums: Floats, notes: Notes
) -> None:
    """Warn where a region loses most of a period's counts. A lost age has its own warning."""
    rows = table.groups_by("place", "period")
    known_counts = np.nansum(table.counts[parts], axis=0)
    lost = np.bincount(rows, np.where(np.isnan(sums), known_counts, 0))
    kept = np.bincount(rows, np.nan_to_num(sums))
    is_lost = (lost > kept)[rows] & np.isnan(sums) & (known_counts > 0)
    if is_lost.any():
        cell = int(is_lost.argmax())
        empty = np.flatnonzero(table.has_row[:, cell] & np.isnan(table.counts[:, cell]))
        labels = quoted(table.column.labels[label] for label in empty) or "the total"
        notes.warn(
            f"{table.records.address(int(table.first_record[cell]))}: this region and year have "
            f"no count for {labels}, so their sum is not known and is left out. The table has "
            f"{counted(len(np.unique(rows[is_lost])), 'such case')}."
        )


def _warn_of_two_sexes(table: CountsByLabel, parts: list[int], notes: Notes) -> None:
    """Warn of women that fall into two equal halves, since one half may be the men."""
    records = table.records
    column = table.column
    sizes = np.nansum(table.counts[parts], axis=1)
    is_half = sizes > _NEARLY_HALF * sizes.sum()
    halves = [column.labels[part] for part in compress(parts, is_half)]
    all_columns = records.layout(0).table.columns
    titles = [other.title for other in all_columns if other.title != column.title]
    are_women = any(is_sex_header(title) or says_women(title) for title in titles)
    if len(halves) == 2 and np.all(records["measure"] == Quantity.WOMEN) and not are_women:
        notes.warn(
            f"{records.source}: {quoted(halves)} are about equally many, as men and women are. If "
            "they are the sexes, all rates are half of what they should be. Then keep the women "
            f"with {flags.where(f'{column.title}=VALUE')}."
        )


def _note_what_was_added(
    table: CountsByLabel, roles: Roles, is_summed: Bools, notes: Notes
) -> None:
    """Say which label was taken as the total, and which labels were added up."""
    labels = table.column.labels
    actions = []
    if roles.total is not None:
        actions.append(f"took the total '{labels[roles.total]}'")
    added = [labels[part] for part in roles.parts if table.has_row[part, is_summed].any()]
    if added and roles.parts_make_the_total:
        actions.append(f"added up {quoted(added)}")
    place = f"{table.records.source}: in the column '{table.column.title}'"
    notes.append(Note(f"{place}, {', or else '.join(actions)}.", topic=Topic.CHOICE_OF_MEASURE))
