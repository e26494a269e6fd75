"""A sum must have the same parts everywhere. This finds the parts that have no row.

Offices often leave out rows of zeros. So a part counts as lacking only where it would usually have
many births or women.
"""

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.notes import Notes, flags, listing, quoted
from subtfr.base.periods import period_name
from subtfr.counts.summing.by_label import CountsByLabel
from subtfr.tables.layout.layout import Quantity

_TOO_MANY_TO_BE_ZERO = 15  # A part that usually has so many is not zero by chance.
_LARGE_PART = 0.25  # Every region has some of such a part.
_NOTICEABLE_PART = 0.02  # The lack of a smaller part draws a warning, and loses no period.
# A part that lacks in more periods is probably new, or has been replaced by others.
_MOST_PERIODS_TO_LEAVE_OUT = 2


def cells_of_incomplete_periods(
    table: CountsByLabel, parts: list[int], is_summed: Bools, absent_is_zero: bool, notes: Notes
) -> Bools:
    """Warn of the parts that lack, and return the cells (cell,) that must be left out.

    `is_summed` marks the cells that have no total of their own, and so need all their parts.
    """
    is_checked = is_summed & table.is_main_measure
    is_left_out = np.zeros(len(is_checked), np.bool_)
    if table.has_row[parts][:, is_checked].all():
        return is_left_out
    labels = np.array(table.column.labels)[parts]
    has_row = table.has_row[parts]
    counts = np.nan_to_num(table.counts[parts])
    usual = np.where(is_checked, _usual_counts(table, counts), 0)

    # These have the shape (part, cell). A part lacks in a whole period if it has no row there.
    lacks_in_period = np.zeros_like(has_row)
    for groups in (table.groups_by("period"), table.groups_by("place", "period")):
        has_no_row = _sums_in(groups, has_row) == 0
        lacks_in_period |= has_no_row & (_sums_in(groups, usual) >= _TOO_MANY_TO_BE_ZERO)
    lacks_in_period &= is_checked
    lacks = lacks_in_period | (~has_row & (usual >= _TOO_MANY_TO_BE_ZERO))

    if not absent_is_zero:
        is_incomplete = _spoils_its_period(table, lacks_in_period, usual, counts)
        if is_incomplete.any():
            is_left_out = _in_the_same_region_and_period(table, is_incomplete)
            _warn_of_lost_periods(table, is_left_out, labels[is_incomplete.any(axis=1)], notes)
    lacks &= ~is_left_out
    if lacks.any():
        cell = int(lacks.any(axis=0).argmax())
        place = "region and year" if lacks_in_period[:, cell].any() else "region, year and age"
        notes.warn(
            f"{table.records.address(int(table.first_record[cell]))}: this {place} have no row "
            f"for {quoted(labels[lacks[:, cell]])}. Unless that is zero, their sum is too low."
        )
    return is_left_out


def warn_of_unfinished_year(
    table: CountsByLabel, parts: list[int], sums: Floats, is_summed: Bools, notes: Notes
) -> None:
    """Warn if a part has vanished in the last period, and its `sums` (cell,) do not make up for it.

    An office may show the months to come as zero or as empty, beside a total of the year so far.
    """
    is_used = (table.field("measure") == Quantity.BIRTHS) & np.isfinite(sums)
    periods = np.unique(table.field("period")[is_used])
    if len(periods) < 2:
        return
    is_before = is_used & (table.field("period") == periods[-2])
    is_last = is_used & (table.field("period") == periods[-1])
    counts = np.nan_to_num(table.counts[parts])  # (part, cell)
    beyond_parts = (sums - counts.sum(axis=0))[None]  # what a stated total has and its parts lack

    # The nation is tried first, and then each region. These have the shape (part, cell).
    for groups in (table.groups_by(), table.groups_by("place")):
        before = _sums_in(groups, np.where(is_before, counts, 0))
        last = _sums_in(groups, np.where(is_last, counts, 0))
        only_in_total = _sums_in(groups, np.where(is_last, beyond_parts, 0))
        is_large = before >= np.maximum(_TOO_MANY_TO_BE_ZERO, _NOTICEABLE_PART * before.sum(axis=0))
        has_vanished = is_last & is_large & (last == 0) & (only_in_total < before / 2)
        has_vanished &= table.has_row[parts] | ~is_summed  # Otherwise it has had its warning.
        if has_vanished.any():
            cell = int(has_vanished.any(axis=0).argmax())
            labels = np.array(table.column.labels)[parts][has_vanished[:, cell]]
            step = int(table.field("step")[cell])
            notes.warn(
                f"{table.records.address(int(table.first_record[cell]))}: "
                f"{period_name(int(periods[-1]), step)} has nothing for {quoted(labels)}, unlike "
                "the period before. If it is not complete, its births are too low, and so is any "
                f"total beside them. Then end with {flags.through(int(periods[-2]) + step // 2)}."
            )
            return


def _sums_in(groups: Ints, values: np.ndarray) -> Floats:
    """Give each of the `values` (part, cell) the sum of its part over its group of cells."""
    return np.array([np.bincount(groups, row)[groups] for row in values], np.float64)


def _usual_counts(table: CountsByLabel, counts: Floats) -> Floats:
    """Return by part and cell the part's mean over all periods, in that region and at that age.

    Where a region never has a large part, that part's usual share of the sum stands in for it.
    """
    series = table.groups_by("place", "age", by_later_columns=True)
    means = _sums_in(series, counts) / np.bincount(series)[series]
    at_same_age = _sums_in(table.groups_by("age"), counts)
    shares = at_same_age / np.maximum(at_same_age.sum(axis=0), 1e-9)
    by_share = np.where(shares > _LARGE_PART, shares * counts.sum(axis=0), 0)
    return np.where(means > 0, means, by_share)


def _spoils_its_period(table: CountsByLabel, lacks: Bools, usual: Floats, counts: Floats) -> Bools:
    """Find the lacking parts (part, cell) that are noticeable, and that the other periods have."""
    rows = table.groups_by("place", "period")
    places = table.groups_by("place")
    is_noticeable = _sums_in(rows, usual) > _NOTICEABLE_PART * _sums_in(rows, counts).sum(axis=0)
    # Each cell counts as its share of a period, so that these sums count a region's periods.
    share_of_period = 1 / np.bincount(rows)[rows]
    periods_lacking = _sums_in(places, np.where(lacks, share_of_period, 0)).round()
    all_periods = _sums_in(places, share_of_period[None]).round()
    is_rare = periods_lacking <= np.minimum(_MOST_PERIODS_TO_LEAVE_OUT, all_periods / 2)
    return np.asarray(lacks & is_noticeable & is_rare)


def _in_the_same_region_and_period(table: CountsByLabel, is_incomplete: Bools) -> Bools:
    """Find all the cells of the regions and periods in which any part (part, cell) is so marked."""
    keys = table.field("place").astype(np.int64) * 2**16 + table.field("period")
    return np.isin(keys, keys[is_incomplete.any(axis=0)])


def _warn_of_lost_periods(
    table: CountsByLabel, is_left_out: Bools, labels: np.ndarray, notes: Notes
) -> None:
    """Name the periods that were left out, and the `labels` of the parts that they lack."""
    periods = np.unique([table.field(name)[is_left_out] for name in ("period", "step")], axis=1)
    what = listing(period_name(period, step) for period, step in periods.T.tolist())
    is_in_those_periods = np.isin(table.field("period"), periods[0])
    if not is_left_out[is_in_those_periods].all():
        numbers = np.unique(table.field("place")[is_left_out])
        places = (table.records.places[number] for number in numbers)
        what += f" in {listing(place.name or place.code for place in places)}"
    notes.warn(
        f"{table.records.source}: left out {what}, because there is no row for {quoted(labels)} in "
        f"the column '{table.column.title}', as there is in other periods. If that part is zero, "
        f"give {flags.missing_ages(choice='zero')}."
    )
