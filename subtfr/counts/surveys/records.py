"""Gives each TFR its stated error, leaves out wild values, and pools those that are given twice."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags
from subtfr.counts.surveys.defaults import default_share
from subtfr.observed.precision import pooled
from subtfr.tables.layout.layout import Quantity, ValueColumn
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.layout.survey_errors import standard_errors
from subtfr.tables.layout.table import USED, Reason, Table
from subtfr.tables.meaning.series import RegionRows, gather, given_twice
from subtfr.tables.options import TableOptions
from subtfr.tables.records.records import Records

_LARGEST_USEFUL_ERROR = 1 / 3  # as a share of the value
_FAR_LARGER = 3  # times the table's typical error
_DISAGREEMENT = 4  # standard errors between a value and the pooled one
_WILD = Reason(
    "no TFR is so high or is zero, or its error is over a third of it",
    "The other values are used. Check it.",
)


def has_errors(records: Records, options: TableOptions) -> bool:
    """Say whether the table is read as one of surveys."""
    values = (value for layout in records.layouts for value in layout.values)
    return options.states_errors or any(value.error_columns for value in values)


def gather_surveys(
    records: Records, units: Ints, names: list[str], options: TableOptions, notes: Notes
) -> RegionRows:
    """Arrange the records in rows as `gather` does, with `Quantity.ERROR` beside the TFR.

    That error is NaN where the table states none.
    """
    is_tfr = (units >= 0) & (records["measure"] == Quantity.TFR)
    is_tfr &= np.isfinite(records["value"]) & (records["step"] > 0)
    errors = _stated_errors(records, is_tfr)
    is_wild = _are_wild(records, errors, is_tfr, options.per or 1)
    records.ledger.mark(records["cell"][is_wild], _WILD)

    chosen = np.flatnonzero(is_tfr & ~is_wild)
    data = records.data.copy()
    data["value"][chosen], errors[chosen] = _pooled_twins(
        records, chosen, units, errors[chosen], names, options, notes
    )
    kept_units = np.where(is_wild, -1, units)
    series = gather(replace(records, data=data), kept_units, names.__getitem__)

    # `gather` has left out some records. The others are found again by their cells.
    error_of_cell = dict(zip(records["cell"][chosen].tolist(), errors[chosen], strict=True))
    by_row = np.full((len(series.units), len(series.records.ages)), np.nan)
    for row, cell in zip(series.row_of_record, series.records["cell"].tolist(), strict=True):
        if cell in error_of_cell:
            by_row[row] = error_of_cell[cell] / (options.per or 1)
    return replace(series, values=series.values | {Quantity.ERROR: by_row})


def _stated_errors(records: Records, is_tfr: Bools) -> Floats:
    """Return the error that the table states for each of these records, or NaN."""
    errors = np.full(len(is_tfr), np.nan)
    for sheet, layout in enumerate(records.layouts):
        for value in layout.main_values:
            is_here = is_tfr & (records["sheet"] == sheet) & (records["column"] == value.column)
            rows = records["row"][is_here]
            _check_cells(layout.table, value, rows)
            errors[is_here] = standard_errors(layout.table, value)[rows]
    return errors


def _check_cells(table: Table, value: ValueColumn, rows: Ints) -> None:
    """Refuse an error that is no number or is negative, and bounds that miss their value."""
    are_bounds = len(value.error_columns) == 2
    for index in value.error_columns:
        column = table.columns[index]
        is_wrong = ~column.is_missing & ~np.isfinite(column.numbers)
        if not are_bounds:  # The lower bound of a very uncertain value may be negative.
            is_wrong |= column.numbers < 0
        for row in rows[is_wrong[rows]][:1]:
            raise InputError(
                f"{table.address(row, index)}: '{column[row]}' cannot be a standard error or a "
                "bound. An error is a number, and is never negative. Correct it, or leave it empty."
            )
    if are_bounds:
        first, second = (table.columns[index].numbers for index in value.error_columns)
        tfr = table.columns[value.column].numbers
        is_outside = (tfr < np.minimum(first, second)) | (tfr > np.maximum(first, second))
        for row in rows[is_outside[rows]][:1]:
            raise InputError(
                f"{table.address(row, value.column)}: {tfr[row]:g} is not between its bounds, "
                f"{first[row]:g} and {second[row]:g}. Correct the row."
            )


def _are_wild(records: Records, errors: Floats, is_tfr: Bools, per: float) -> Bools:
    """Mark the values that would only mislead. Refuse errors that are nearly all too large."""
    values = records["value"]
    is_stated = is_tfr & (errors > 0)
    if not is_stated.any():
        return is_stated
    is_large = is_stated & (errors > _LARGEST_USEFUL_ERROR * values)
    if is_large.sum() > is_stated.sum() / 2:
        first = int(is_large.argmax())
        raise InputError(
            f"{records.address(first)}: {records.text(first)} has an error of {errors[first]:g}, "
            f"and most others are as large. {flags.se_column} must name standard errors in the "
            "unit of the values, and not per cents."
        )
    is_wild = is_large & (errors > _FAR_LARGER * np.median(errors[is_stated]))
    is_wild |= is_tfr & (values == 0)  # A sample without births shows no error of its own.
    if np.median(values[is_tfr]) < HIGHEST_TFR * per:  # Or else the whole table is refused later.
        is_wild |= is_stated & (values > HIGHEST_TFR * per)
    return np.asarray(is_wild & (values >= 0))


def _pooled_twins(
    records: Records,
    chosen: Ints,
    units: Ints,
    errors: Floats,
    names: list[str],
    options: TableOptions,
    notes: Notes,
) -> tuple[Floats, Floats]:
    """Return for each chosen record the pooled value and error of its region and period.

    A row that only repeats another, with the same value and the same error, counts once.
    """
    values = records["value"][chosen]
    keys = np.stack([units[chosen], records["period"][chosen], records["step"][chosen]])
    _, groups = np.unique(keys, axis=1, return_inverse=True)
    groups = groups.ravel()
    contents = np.stack([groups, values, np.nan_to_num(errors, nan=-1)])
    _, distinct = np.unique(contents, axis=1, return_index=True)
    sizes = np.bincount(groups[distinct])
    twins = np.sort(distinct[sizes[groups[distinct]] > 1])
    if not len(twins):
        return values, errors

    # Default errors are shares of the group's mean, so that the lower value gains no weight.
    plain_means = np.bincount(groups[distinct], values[distinct]) / sizes
    filled = np.where(np.isnan(errors), default_share(options) * plain_means[groups], errors)
    means, mean_errors = pooled(values[twins], filled[twins], groups[twins], len(sizes))

    def describe(twin: int) -> str:
        return f"{names[units[chosen[twin]]]} in {records.text(chosen[twin], 'year')}"

    distances = np.abs(values - means[groups])
    for twin in twins[(filled[twins] == 0) & ~np.isclose(distances[twins], 0)][:1]:
        first, *_, last = chosen[twins[(groups[twins] == groups[twin]) & (filled[twins] == 0)]]
        raise given_twice(records, first, last, describe(twin))
    for twin in twins[distances[twins] > _DISAGREEMENT * filled[twins]][:1]:
        notes.warn(
            f"{records.address(chosen[twin])}: the values of {describe(twin)} differ by far more "
            "than their errors, and were pooled all the same. If they are of different places or "
            f"groups, choose with {flags.where}."
        )
    notes.add(
        f"Pooled {counted(len(twins), 'value')} by their precision, since they share a region and "
        f"a period. The first is of {describe(twins[0])}."
    )
    records.ledger.mark(records["cell"][chosen[twins]], USED)
    is_pooled = sizes[groups] > 1
    return np.where(is_pooled, means[groups], values), np.where(
        is_pooled, mean_errors[groups], errors
    )
