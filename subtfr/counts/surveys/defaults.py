"""Gives an error to each value for which the table states none."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.notes import Note, NoteKind, Notes, counted, flags
from subtfr.base.periods import on_years
from subtfr.observed.country_table import CountryTable
from subtfr.tables.options import DEFAULT_RELATIVE_SE, TableOptions


def default_share(options: TableOptions) -> float:
    """Return the standard error of a value that has none, as a share of that value."""
    return DEFAULT_RELATIVE_SE if options.relative_se is None else options.relative_se


def error_of_mean(errors: Floats) -> Floats:
    """Return by period the error of the regions' plain mean. `errors` is (region, period)."""
    counts = np.isfinite(errors).sum(axis=0)
    return np.asarray(np.sqrt(np.nansum(errors**2, axis=0)) / np.where(counts, counts, np.nan))


def with_default_errors(table: CountryTable, options: TableOptions, notes: Notes) -> CountryTable:
    """Fill in the missing errors. If all are zero, the table is no longer one of surveys.

    The nation has the sample of all its regions, so its default is the error of their mean.
    """
    if table.errors is None:
        return table
    share = default_share(options)
    is_lacking = np.isfinite(table.observed) & np.isnan(table.errors)
    errors = np.where(is_lacking, share * table.observed, table.errors)
    if is_lacking.any() and share > 0:
        message = (
            f"{table.country}: no error is stated for {counted(is_lacking.sum(), 'value')}. "
            f"Each gets a standard error of {100 * share:g}%"
        )
        if options.relative_se is None:
            message += f", which {flags.relative_se} can change"
        notes.append(Note(f"{message}.", NoteKind.CAUTION))

    total = table.total
    has_any_error = np.any(errors > 0)
    if total and total.errors is not None:
        from_regions = on_years(error_of_mean(errors), table.years, total.years)
        default = np.where(np.isnan(from_regions), share * total.observed, from_regions)
        total_errors = np.where(np.isnan(total.errors), default, total.errors)
        total_errors[np.isnan(total.observed)] = np.nan
        has_any_error |= np.any(total_errors > 0)
        total = replace(total, errors=total_errors if has_any_error else None)
    return replace(table, errors=errors if has_any_error else None, total=total)
