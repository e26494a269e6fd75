"""Makes a column of each label that a row has only by its place, or by what the user says."""

from dataclasses import replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, flags
from subtfr.tables.layout.headings import (
    filled_down,
    has_periods,
    joined_names,
    name_columns,
    with_headings,
)
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.people import dates_in_titles
from subtfr.tables.layout.table import Column, Table
from subtfr.tables.options import TableOptions, as_texts
from subtfr.tables.text.cleaning import cell_text
from subtfr.tables.text.periods import is_bare_period, parse_period
from subtfr.tables.text.vocabulary import HEADERS, is_age_header, names_tfr

SHEET = "sheet"  # the title of the added column that holds the sheet's name


def with_implied_labels(
    table: Table, options: TableOptions, kind: TableKind, is_one_of_many: bool, notes: Notes
) -> Table:
    """Return the table with those columns added, and with the roles that need no guess.

    Such roles come from the options, or from the format of a cube, such as PC-Axis or JSON-stat.
    """
    is_cube = bool(table.grid.declared.dimensions)
    if not is_cube:
        table = filled_down(table, notes)
        table = with_headings(table, options, notes)

    year = _year_of_all_rows(table, options, kind, notes)
    if year:
        table = table.with_column(_constant_column("year", year, table), "year")
    if is_one_of_many:
        sheet_is_region = not year and kind is not TableKind.FIGURES and not _has_regions(table)
        sheet_names = _constant_column(SHEET, table.grid.name, table)
        table = table.with_column(sheet_names, "region" if sheet_is_region else "")

    table = _with_stated_roles(table, options)
    if is_cube:
        table = _with_declared_roles(table, kind)
    return table


def _constant_column(title: str, label: str, table: Table) -> Column:
    """Return a column that has this label in every row of the table."""
    return Column.from_labels(title, [label], np.zeros(len(table.rows), np.int64))


def _has_regions(table: Table) -> bool:
    """Say whether any column has the header of regions, or holds names."""
    known = HEADERS["code"] + HEADERS["name"]
    return any(column.key in known for column in table.columns) or bool(name_columns(table))


def _year_of_all_rows(table: Table, options: TableOptions, kind: TableKind, notes: Notes) -> str:
    """Return the year of a table that has only one: from --year, the sheet's name or the title.

    For any other table, return an empty text.
    """
    if options.year is not None:
        return _stated_year(table, options)
    if options.year_column is not None:
        return ""
    sheet_name = table.grid.name
    if parse_period(sheet_name) and not has_periods(table):
        notes.add("Took the year from the name of the sheet.")
        return sheet_name
    if kind is TableKind.WOMEN:
        return _year_in_title(table, notes)
    return ""


def _stated_year(table: Table, options: TableOptions) -> str:
    """Return the value of --year. Refuse it for a table that has periods."""
    year = cell_text(options.year)
    if not is_bare_period(year):
        raise InputError(f"{flags.year} must be a year or a five-year period, not '{year}'.")
    declares_time = "time" in table.grid.declared.dimensions.values()
    has_header_of_time = any(
        is_bare_period(column.title) or column.key in HEADERS["year"] for column in table.columns
    )
    if options.year_column is not None or declares_time or has_header_of_time:
        raise InputError(
            f"{flags.year} is for a table of one year, and {table.source} has its own. Leave it "
            "out."
        )
    return year


def _year_in_title(table: Table, notes: Notes) -> str:
    """Return the year of a population that has it only in its title: "on 1 January 2024"."""
    years = {date.year for date in dates_in_titles(table)}
    if len(years) != 1 or None in years or has_periods(table):
        return ""
    year = str(years.pop())
    notes.add(f"Took the year of {table.source} from its title: {year}.", Topic.CHOICE_OF_MEASURE)
    return year


def _with_stated_roles(table: Table, options: TableOptions) -> Table:
    """Give their roles to the columns that --year-column and --region-column name."""
    if options.year_column is not None:
        table = table.with_role("year", table.find(options.year_column, flags.year_column))
    parts = [table.find(name, flags.region_column) for name in as_texts(options.region_column)]
    if len(parts) > 1:
        return table.with_column(joined_names([table.columns[part] for part in parts]), "region")
    if parts:
        return table.with_role("region", parts[0])
    return table


def _with_declared_roles(table: Table, kind: TableKind) -> Table:
    """Give their roles to a cube's dimensions of time and place, unless an option has done so."""
    declared = table.grid.declared
    times = [index for index in _free_dimensions(table) if declared.dimensions[index] == "time"]
    if times and "year" not in table.roles:
        longest = max(times, key=lambda index: len(table.columns[index].labels))
        table = table.with_role("year", longest)

    places = [index for index in _free_dimensions(table) if _could_be_place(table, index)]
    if places and "region" not in table.roles and kind is not TableKind.FIGURES:
        best = max(places, key=lambda index: _rank_as_place(table, index))
        table = table.with_role("region", best)

    if "region" not in table.roles or table.roles["region"] not in declared.codes:
        return table
    code_column = declared.codes[table.roles["region"]]
    columns = list(table.columns)
    columns[code_column] = replace(columns[code_column], title="region code")
    return replace(table, columns=tuple(columns)).with_role("code", code_column)


def _free_dimensions(table: Table) -> list[int]:
    """Return the columns of a cube's dimensions that have no role yet."""
    return [index for index in table.grid.declared.dimensions if index not in table.roles.values()]


def _could_be_place(table: Table, index: int) -> bool:
    """Say whether a dimension is declared as the place, or is undeclared and is nothing else."""
    declared_as = table.grid.declared.dimensions[index]
    if declared_as:
        return declared_as == "place"
    column = table.columns[index]
    if column.key in HEADERS["year"] or is_age_header(column.title):
        return False
    if any(map(names_tfr, column.labels)):
        return False
    may_be_time = "year" not in table.roles and column.key not in HEADERS["name"]
    return not (may_be_time and all(map(is_bare_period, column.labels)))


def _rank_as_place(table: Table, index: int) -> tuple[bool, bool, int]:
    """Prefer a declared place, then a known header, and then the most labels."""
    column = table.columns[index]
    is_declared = table.grid.declared.dimensions[index] == "place"
    return is_declared, column.key in HEADERS["name"], len(column.labels)
