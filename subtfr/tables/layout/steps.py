"""Takes a sheet through the steps of this stage, from its cells to its `Layout`."""

from dataclasses import replace

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.tables.formats.grid import Grid, refuse_formulas
from subtfr.tables.layout.age_column import find_age_column
from subtfr.tables.layout.beside_ages import with_columns_beside_ages
from subtfr.tables.layout.births import warn_of_births_as_rates, warn_of_one_sex, with_births
from subtfr.tables.layout.columns import regional_columns
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.header import split_at_header
from subtfr.tables.layout.implied_labels import with_implied_labels
from subtfr.tables.layout.layout import Layout, TableKind
from subtfr.tables.layout.number_formats import with_number_formats
from subtfr.tables.layout.other_kinds import figure_columns, location_columns
from subtfr.tables.layout.partial_totals import without_partial_totals
from subtfr.tables.layout.people import only_women, without_old_ages
from subtfr.tables.layout.rows import data_rows, warn_of_parts_of_years
from subtfr.tables.layout.separators import refuse_long_rows
from subtfr.tables.layout.survey_errors import (
    ByYear,
    bounds_by_header,
    stated_error_columns,
    with_error_columns,
)
from subtfr.tables.layout.survey_years import with_years_in_column, with_years_in_headers
from subtfr.tables.layout.table import Table
from subtfr.tables.layout.unused import unused_columns
from subtfr.tables.layout.where import selected_rows, user_choices
from subtfr.tables.options import TableOptions, UnreadTable
from subtfr.tables.text.vocabulary import speaks_of_surveys


def find_layout(
    grid: Grid, unread: UnreadTable, kind: TableKind, notes: Notes, *, is_one_of_many: bool
) -> Layout:
    """Return the layout of one sheet. `is_one_of_many` says that other sheets are read with it."""
    options = unread.options
    is_of_fertility = kind in (TableKind.REGIONS, TableKind.NATIONS)
    table = None
    try:
        table = split_at_header(grid, options.header_row, kind)
        if is_of_fertility:
            table = with_years_in_headers(table, options, notes)
        table = with_implied_labels(table, options, kind, is_one_of_many, notes)
        before_where = table
        conditions, wanted_name = user_choices(table, options)
        table = selected_rows(table, conditions, notes)
        if kind.counts_people:
            table = only_women(table, notes)
        errors = stated_error_columns(table, options, notes) if is_of_fertility else []
        layout = _with_roles(table, options, wanted_name, kind, errors, notes)
    except InputError:
        # If the table has one of these two faults, that is the real cause of the error.
        refuse_formulas(grid.source, grid.texts.texts)
        if table is not None:
            refuse_long_rows(table.plain_rows())
        raise

    _refuse_formulas_in_labels(layout)
    layout = _with_only_data_rows(layout, options, kind, notes)

    if is_of_fertility:
        layout = _with_years_and_errors_of_surveys(layout, errors, options, notes)
        if unread.has_women_beside or options.sum_over:
            layout = with_births(layout, options, notes)
        warn_of_births_as_rates(layout, options, notes)
        warn_of_one_sex(before_where, layout, conditions, notes)

    values = with_number_formats(layout.table, layout.values, options, notes)
    layout = replace(layout, values=tuple(values))
    if kind is not TableKind.WEIGHTS:
        layout = with_columns_beside_ages(layout)
    return _with_unused_columns_left_out(layout, options)


def _with_roles(
    table: Table,
    options: TableOptions,
    wanted_name: str | None,
    kind: TableKind,
    errors: list[ByYear],
    notes: Notes,
) -> Layout:
    """Return a first layout, in which the columns have their roles and all rows are still there."""
    finder = ColumnFinder(table, notes)
    label_columns = [table.find(name, flags.sum_over) for name in options.sum_over or ()]
    if label_columns and kind in (TableKind.FIGURES, TableKind.LOCATIONS):
        raise InputError(f"{flags.sum_over} adds up counts, and {table.source} has none.")
    finder.taken.update(label_columns)
    names_surveys = any(speaks_of_surveys(column.title) for column in table.columns)
    if options.states_errors or (names_surveys and kind is TableKind.REGIONS):
        # These columns must not be taken for the values or for regions.
        for by_year in errors or bounds_by_header(table):
            finder.taken.update(by_year.values())

    if kind is TableKind.LOCATIONS:
        values = location_columns(finder)
        return Layout(table, finder.roles, labels=(), ages={}, values=tuple(values))

    ages = find_age_column(finder, options, wanted_name, kind)
    if kind is TableKind.FIGURES:
        values, label_columns = figure_columns(finder, options, wanted_name)
    else:
        values = regional_columns(finder, options, wanted_name, kind)
    return Layout(table, finder.roles, tuple(label_columns), ages, tuple(values))


def _with_years_and_errors_of_surveys(
    layout: Layout, errors: list[ByYear], options: TableOptions, notes: Notes
) -> Layout:
    """Read any surveys' labels as years, and give the values any errors that they have."""
    table = layout.table
    if "year" in layout.roles:
        table = with_years_in_column(table, layout.roles["year"], options, notes)
    has_survey_years = table is not layout.table
    return with_error_columns(
        replace(layout, table=table), errors, options, has_survey_years, notes
    )


def _refuse_formulas_in_labels(layout: Layout) -> None:
    """Refuse a label or a title that is a formula whose value the workbook has not stored."""
    table = layout.table
    if table.grid.name:
        for index in layout.roles.values():
            refuse_formulas(table.source, table.columns[index].labels)
    refuse_formulas(table.source, (column.title for column in table.columns))


def _with_only_data_rows(
    layout: Layout, options: TableOptions, kind: TableKind, notes: Notes
) -> Layout:
    """Leave out comments, notes, the totals of parts of the country, and women who are too old."""
    value_columns = sorted({value.column for value in layout.main_values})
    table = data_rows(layout.table, layout.roles, value_columns, notes)
    if kind in (TableKind.REGIONS, TableKind.WOMEN, TableKind.WEIGHTS):
        table = without_partial_totals(replace(layout, table=table), options, notes)
    if "year" in layout.roles:
        warn_of_parts_of_years(table, layout.roles["year"], notes)
    if kind is TableKind.WOMEN and "age" in layout.roles:
        table = without_old_ages(table, layout.roles["age"], layout.ages)
    return replace(layout, table=table)


def _with_unused_columns_left_out(layout: Layout, options: TableOptions) -> Layout:
    """Enter each column that has no role in the table's account of what is left out."""
    user_chose_values = bool(options.value_column or options.births_column)
    unused = unused_columns(layout, user_chose_values=user_chose_values)
    table = replace(layout.table, left_out=(*layout.table.left_out, *unused))
    return replace(layout, table=table)
