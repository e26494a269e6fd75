"""Gives the columns of a table of regions their roles: by option, by header, then by content.

A "run" is a set of columns that hold one measure, with a column for each period or age. Runs are
passed around as a dictionary from each such column to the name of its measure.
"""

from dataclasses import replace

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.notes import Topic, flags, quoted
from subtfr.tables.layout.age_headers import ages_in_headers
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.measure_choice import (
    choose_by_age,
    choose_people,
    choose_tfr,
    choose_total_births,
)
from subtfr.tables.layout.measures import Measures, measures_in_columns, measures_in_rows
from subtfr.tables.layout.months import set_months_aside
from subtfr.tables.layout.periods import find_year_column, periods_in_headers
from subtfr.tables.layout.regions import (
    find_region_columns,
    regions_in_headers,
    warn_of_varying_labels,
)
from subtfr.tables.options import TableOptions
from subtfr.tables.text.vocabulary import HEADERS, measure_named, names_tfr

_COUNTS = {"births": Quantity.BIRTHS, "women": Quantity.WOMEN}


def regional_columns(
    finder: ColumnFinder, options: TableOptions, wanted_name: str | None, kind: TableKind
) -> list[ValueColumn]:
    """Return the columns of values, and leave the roles of the other columns in `finder`.

    `wanted_name` is the column or the measure that the user named.
    """
    for role in ("country_code", "country_name"):
        finder.take(role, finder.only_titled(HEADERS[role], may_be_pair=True))
    for role in ("include", "last_observed"):
        finder.take(role, finder.only_titled(HEADERS[role]))
    if kind.counts_people and wanted_name is None:
        wanted_name = options.women_column
    if wanted_name is None and options.births_column is None:
        set_months_aside(finder, kind)

    # The headers may be ages, periods or regions.
    age_columns = {} if "age" in finder.roles else ages_in_headers(finder, kind)
    age_runs, wanted_name = _age_runs_to_read(finder, age_columns, wanted_name, kind)
    runs = age_runs or periods_in_headers(finder, wanted_name, kind)
    if _needs_year_column(finder, runs, kind):
        find_year_column(finder)
    if not runs and wanted_name is None:
        by_region = regions_in_headers(finder, options, kind)
        if by_region:
            return by_region

    finder.taken.update(value.column for value in (*runs, *age_columns))
    _find_regions_beside_values(finder, wanted_name, kind)
    has_ages = bool(age_runs) or "age" in finder.roles
    values = _chosen_values(measures_in_columns(finder, runs), has_ages, options, wanted_name, kind)
    warn_of_varying_labels(finder)
    if values[0].measure is not Quantity.TFR:
        return values
    rates = _rates_beside_tfr(age_columns, is_wide=bool(runs))
    counts = _counts_beside_tfr(finder, runs, values)
    return values + rates + counts


def _needs_year_column(finder: ColumnFinder, runs: dict[ValueColumn, str], kind: TableKind) -> bool:
    """Say whether the periods must still be found. Counts of people may have none."""
    if "year" in finder.roles or any(value.period for value in runs):
        return False
    return not kind.counts_people or bool(finder.titled(HEADERS["year"]))


def _find_regions_beside_values(
    finder: ColumnFinder, wanted_name: str | None, kind: TableKind
) -> None:
    """Find the regions among the columns that are not known to hold values.

    This comes before the choice of the values, so that codes are not taken for a measure.
    """
    reserved = set(finder.titled(kind.value_headers))
    for index in finder.free():
        if wanted_name in (finder.columns[index].title, str(index + 1)):
            reserved.add(index)
    finder.taken |= reserved
    find_region_columns(finder, required=kind is not TableKind.NATIONS)
    finder.taken -= reserved


def _chosen_values(
    measures: Measures,
    has_ages: bool,
    options: TableOptions,
    wanted_name: str | None,
    kind: TableKind,
) -> list[ValueColumn]:
    """Return the columns of the measures that this kind of table is read for."""
    if has_ages:
        measures = measures_in_rows(measures, options, kind)
    if kind.counts_people:
        values = choose_people(measures, wanted_name, kind)
    elif has_ages:
        values = choose_by_age(measures, wanted_name, options)
    else:
        births = choose_total_births(measures, wanted_name, options)
        values = births or choose_tfr(measures, wanted_name)
    _report_the_choice(measures, values)
    return values


def _report_the_choice(measures: Measures, values: list[ValueColumn]) -> None:
    """Say which measures were taken. This is a warning if they were guessed among several."""
    taken = {(value.column, value.only_where): value for value in values}
    taken_by_name = {}  # A measure that was not taken has None.
    for name, columns in measures.columns.items():
        first = columns[0]
        taken_by_name[name or "the plain periods"] = taken.get((first.column, first.only_where))
    chosen = [name for name, value in taken_by_name.items() if value and not value.is_optional]
    others = [name for name, value in taken_by_name.items() if value is None]

    if others:
        choice = f"Took the values from {quoted(chosen)}, and not {quoted(others)}"
    else:
        choice = f"Took the values from {quoted(chosen)}"
    notes = measures.finder.notes
    if measures.is_guessed and others:
        notes.warn(
            f"{choice}, though no header says which is right. For {measures.table.source}, "
            f"confirm or change it with {flags.value_column(chosen[0])}."
        )
    elif len(taken_by_name) > 1 or (measures.is_guessed and not measures.are_runs):
        notes.add(f"{choice}.", Topic.CHOICE_OF_MEASURE)


def _age_runs_to_read(
    finder: ColumnFinder,
    age_columns: dict[ValueColumn, str],
    wanted_name: str | None,
    kind: TableKind,
) -> tuple[dict[ValueColumn, str], str | None]:
    """Return the columns of ages that give the values, and the name that is still to be found.

    The user may have named a measure by age, one age, or another column. In the second case, the
    name is used up.
    """
    if wanted_name is None:
        if len(age_columns) < 2 or _has_column_for_all_ages(finder, kind):
            return {}, None
        return age_columns, None

    folded_name = fold(wanted_name)
    headed_by_ages = {value.column for value in age_columns}
    others = [finder.columns[index] for index in finder.free() if index not in headed_by_ages]
    if names_tfr(wanted_name) and any(fold(column.title) == folded_name for column in others):
        return {}, wanted_name
    if wanted_name and any(folded_name in measure for measure in age_columns.values()):
        return age_columns, wanted_name

    titles = {value: fold(finder.columns[value.column].title) for value in age_columns}
    if wanted_name.isdigit():
        by_title = [value for value in age_columns if wanted_name == titles[value]]
        by_position = [value for value in age_columns if wanted_name == str(value.column + 1)]
        named = by_title or by_position
    else:
        named = [value for value in age_columns if wanted_name and folded_name in titles[value]]
    if not named:
        return {}, wanted_name
    return {value: age_columns[value] for value in named}, None


def _has_column_for_all_ages(finder: ColumnFinder, kind: TableKind) -> bool:
    """Say whether a column has the TFR or the weights, so that the ages are not needed for them."""
    columns = [finder.columns[index] for index in finder.free()]
    if kind is TableKind.WEIGHTS:
        return any(column.key == "women1549" for column in columns)
    return not kind.counts_people and any(names_tfr(column.title) for column in columns)


def _rates_beside_tfr(age_columns: dict[ValueColumn, str], *, is_wide: bool) -> list[ValueColumn]:
    """Return the rates by age that a table has beside its TFR, as optional values.

    `is_wide` says whether the TFR has its periods in the headers. The rates must then have too.
    """
    rate_names = {name for name in age_columns.values() if measure_named(name) in ("rate", "")}
    if len(rate_names) != 1:
        return []
    rates = [value for value, name in age_columns.items() if name in rate_names]
    if len(rates) < 3 or any(bool(value.period) != is_wide for value in rates):
        return []
    return [replace(value, measure=Quantity.RATE, is_optional=True) for value in rates]


def _counts_beside_tfr(
    finder: ColumnFinder, runs: dict[ValueColumn, str], tfr_values: list[ValueColumn]
) -> list[ValueColumn]:
    """Return one optional column of births or women, if there is any. Its sums show subtotals."""
    tfr_columns = {value.column for value in tfr_values}
    tfr_periods = [value.period for value in tfr_values if value.period]
    last_period = max(tfr_periods, key=lambda period: period.label, default=None)
    tfr_years = {period.label for period in tfr_periods}
    period_of_column = {value.column: value.period for value in runs}
    dated_columns = [
        value.column for value in reversed(runs) if value.period and value.period.label in tfr_years
    ]

    for index in (*finder.numeric_columns(), *dated_columns):
        if index in tfr_columns:
            continue
        column = finder.columns[index]
        numbers = column.numbers
        are_percentages = np.nanmax(numbers, initial=0) <= 100 and np.any(numbers % 1 > 0)
        measure = _COUNTS.get(measure_named(column.title))
        if measure is not None and not are_percentages:
            period = period_of_column.get(index, last_period)
            return [ValueColumn(index, measure, period=period, is_optional=True)]
    return []
