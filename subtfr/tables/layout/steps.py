"""Takes a sheet through the steps of this stage, from its cells to its `Layout`."""

from dataclasses import replace

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.tables.formats.grid import Grid, refuse_formulas
from subtfr.tables.layout.ages import find_age_column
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
from subtfr.tables.layout.rows import (
    data_rows,
    refuse_long_rows,
    selected_rows,
    warn_of_parts_of_years,
)
from subtfr.tables.layout.table import Table
from subtfr.tables.layout.unused import unused_columns
from subtfr.tables.options import TableOptions, UnreadTable, matches
from subtfr.tables.text.cleaning import cell_text
from subtfr.tables.text.numbers import is_number


def find_layout(
    grid: Grid, unread: UnreadTable, kind: TableKind, notes: Notes, *, is_one_of_many: bool
) -> Layout:
    options, table = unread.options, None
    try:
        table = split_at_header(grid, options.header_row, kind)
        table = with_implied_labels(table, options, kind, is_one_of_many, notes)
        conditions, wanted = _conditions(table, options)
        whole, table = table, selected_rows(table, conditions, notes)
        table = only_women(table, notes) if kind.counts_people else table
        layout = _with_roles(table, options, wanted, kind, notes)
    except InputError:  # These faults would be the real cause.
        refuse_formulas(grid.source, grid.texts.texts)
        if table is not None:
            refuse_long_rows(table.plain_rows())
        raise
    main = sorted({value.column for value in layout.main_values})
    for index in layout.roles.values():
        refuse_formulas(grid.source, table.columns[index].labels if grid.name else ())
    refuse_formulas(grid.source, (column.title for column in table.columns))
    table = data_rows(table, layout.roles, main, notes)
    if kind in (TableKind.REGIONS, TableKind.WOMEN, TableKind.WEIGHTS):
        table = without_partial_totals(replace(layout, table=table), options, notes)
    if "year" in layout.roles:
        warn_of_parts_of_years(table, layout.roles["year"], notes)
    if kind is TableKind.WOMEN and "age" in layout.roles:
        table = without_old_ages(table, layout.roles["age"], layout.ages)
    layout = replace(layout, table=table)
    if kind in (TableKind.REGIONS, TableKind.NATIONS):
        expects_births = unread.has_women_beside or options.sum_over
        layout = with_births(layout, options, notes) if expects_births else layout
        warn_of_births_as_rates(layout, options, notes)
        warn_of_one_sex(whole, layout, [index for index, _ in conditions], notes)
    layout = replace(
        layout, values=tuple(with_number_formats(table, layout.values, options, notes))
    )
    if kind is not TableKind.WEIGHTS:
        layout = with_columns_beside_ages(layout)
    unused = unused_columns(layout, is_stated=bool(options.value_column or options.births_column))
    return replace(layout, table=replace(table, left_out=(*table.left_out, *unused)))


def _conditions(table: Table, options: TableOptions) -> tuple[list[tuple[int, str]], str | None]:
    """The conditions on rows, and the column or the measure that is wanted among the columns.

    --value-column is a condition too where it names a measure that stands in a column of labels.
    """
    conditions = [(table.find(name, flags.where), value) for name, value in options.conditions()]
    wanted = None if options.value_column is None else cell_text(options.value_column)
    if not wanted or wanted.isdigit() or any(fold(wanted) in fold(c.title) for c in table.columns):
        return conditions, wanted
    for index, column in enumerate(table.columns):
        if not column.mostly(is_number) and any(matches(label, wanted) for label in column.labels):
            return [*conditions, (index, wanted)], None
    return conditions, wanted


def _with_roles(
    table: Table, options: TableOptions, wanted: str | None, kind: TableKind, notes: Notes
) -> Layout:
    finder = ColumnFinder(table, notes)
    labels = [table.find(name, flags.sum_over) for name in options.sum_over or ()]
    if labels and kind in (TableKind.FIGURES, TableKind.LOCATIONS):
        raise InputError(f"{flags.sum_over} adds up counts, and {table.source} has none.")
    finder.taken.update(labels)
    ages = {} if kind is TableKind.LOCATIONS else find_age_column(finder, options, wanted, kind)
    if kind is TableKind.LOCATIONS:
        values = location_columns(finder)
    elif kind is TableKind.FIGURES:
        values, labels = figure_columns(finder, options, wanted)
    else:
        values = regional_columns(finder, options, wanted, kind)
    return Layout(table, finder.roles, tuple(labels), ages, tuple(values))
