"""Makes a column of each label that a row has only by its place, or by what the user says."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Notes, Topic, flags, quoted
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.people import dates_in_titles
from subtfr.tables.layout.table import LABEL, Column, Table, combinations
from subtfr.tables.options import TableOptions, as_texts
from subtfr.tables.text.ages import parse_age
from subtfr.tables.text.cleaning import cell_text
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.periods import (
    is_bare_period,
    is_measurement,
    parse_period,
    parse_period_cell,
)
from subtfr.tables.text.vocabulary import ATTRIBUTES, HEADERS, is_age_header, names_tfr

HEADING, SHEET, JOINED = "heading", "sheet", "joined regions"


def with_implied_labels(
    table: Table, options: TableOptions, kind: TableKind, is_one_of_many: bool, notes: Notes
) -> Table:
    """Also notes the roles that the options or the file itself give to columns."""
    if not table.grid.declared.dimensions:
        table = _with_headings(_filled_down(table, notes), options, notes)
    lacks_regions = is_one_of_many and not _has_regions(table)
    year = _stated_year(table, options, notes)
    if not year and kind is TableKind.WOMEN and options.year_column is None:
        year = _year_of_the_count(table, notes)
    if year:
        table = table.with_column(_constant("year", year, table), "year")
    if is_one_of_many:
        are_regions = lacks_regions and not year and kind is not TableKind.FIGURES
        column = _constant(SHEET, table.grid.name, table)
        table = table.with_column(column, "region" if are_regions else "")
    if options.year_column is not None:
        year_column = table.find(options.year_column, flags.year_column)
        table = replace(table, roles={**table.roles, "year": year_column})
    parts = [table.find(name, flags.region_column) for name in as_texts(options.region_column)]
    if len(parts) > 1:
        table = table.with_column(_joined([table.columns[part] for part in parts]), "region")
    elif parts:
        table = replace(table, roles={**table.roles, "region": parts[0]})
    return _with_declared_roles(table, kind) if table.grid.declared.dimensions else table


def _constant(title: str, label: str, table: Table) -> Column:
    return Column.of_labels(title, [label], np.zeros(len(table.rows), np.int64))


def _joined(parts: list[Column]) -> Column:
    first_rows, indices = combinations(parts, len(parts[0].cells))
    names = [", ".join(filter(None, (part[row] for part in parts))) for row in first_rows.tolist()]
    return Column.of_labels(JOINED, names, indices)


def _is_name(cell: str) -> bool:
    return not is_number(cell) and not is_bare_period(cell) and not parse_age(cell)


def _name_columns(table: Table) -> list[int]:
    columns = enumerate(table.plain_rows().columns)
    return [i for i, c in columns if c.key not in ATTRIBUTES and c.mostly(_is_name)]


def _has_regions(table: Table) -> bool:
    known = HEADERS["code"] + HEADERS["name"]
    return any(column.key in known for column in table.columns) or bool(_name_columns(table))


def _has_periods(table: Table) -> bool:
    columns = table.plain_rows().columns
    return any(parse_period(column.title) or column.mostly(parse_period) for column in columns)


def _stated_year(table: Table, options: TableOptions, notes: Notes) -> str:
    """By --year, or else by the name of a sheet that has no periods."""
    if options.year is None:
        name = table.grid.name
        if not parse_period(name) or options.year_column is not None or _has_periods(table):
            return ""
        notes.add("Took the year from the name of the sheet.")
        return name
    if not is_bare_period(year := cell_text(options.year)):
        raise InputError(f"{flags.year} must be a year or a five-year period, not '{year}'.")
    has_own = options.year_column is not None or "time" in table.grid.declared.dimensions.values()
    if has_own or any(is_bare_period(c.title) or c.key in HEADERS["year"] for c in table.columns):
        raise InputError(
            f"{flags.year} is for a table of one year, and {table.source} has its own. Leave it "
            "out."
        )
    return year


def _year_of_the_count(table: Table, notes: Notes) -> str:
    """A population of one year may have that only in its title: "on 1 January 2024"."""
    years = {date.year for date in dates_in_titles(table)}
    if len(years) != 1 or None in years or _has_periods(table):
        return ""
    year = str(years.pop())
    said = f"Took the year of {table.source} from its title: {year}."
    notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
    return year


def _filled_down(table: Table, notes: Notes) -> Table:
    """A label that stands only in the first row of its run holds for the rest of it."""
    columns = list(table.columns)
    periods = [i for i, column in enumerate(columns) if parse_period(column.title)]
    end = (
        periods[0] if len(periods) > 1 or periods[-1:] == [len(columns) - 1] else len(columns)
    ) - 1
    rows = np.flatnonzero((table.grid.lengths[table.rows] > 2) & ~table.is_comment)
    for i, column in enumerate(columns[: max(min(end, 8), 0)]):
        cells = column.cells[rows]
        if cells.all() or not _is_first_of_runs(table, rows, i):
            continue
        has_later_label = np.any([later.cells[rows] > 0 for later in columns[i + 1 : end + 1]], 0)
        filled = column.cells.copy()
        filled[rows] = np.where(has_later_label, cells[_last_true(cells > 0)], cells)
        columns[i] = replace(column, cells=filled)
        notes.add(f"Blank cells in the column '{table.title(i)}' repeat the one above.")
    return replace(table, columns=tuple(columns))


def _last_true(marks: Bools) -> Ints:
    """For each position, the last marked one up to it."""
    return np.maximum.accumulate(np.where(marks, np.arange(len(marks)), 0))


def _is_first_of_runs(table: Table, rows: Ints, index: int) -> bool:
    """No label is written twice in a row, and a later column tells the rows of a run apart."""
    column = table.columns[index].keeping(rows)
    cells = column.cells
    if not cells[0] or np.any((cells[1:] == cells[:-1]) & (cells[1:] > 0)):
        return False
    if any(is_measurement(label) and not label.isdigit() for label in column.labels):
        return False
    for later in table.columns[index + 1 : index + 4]:
        later = later.keeping(rows[table.grid.is_data[table.rows[rows]]])
        is_dimension = all(parse_period_cell(label) or parse_age(label) for label in later.labels)
        is_label = is_age_header(later.title) or later.key in HEADERS["year"]
        is_label = is_label or not any(map(is_measurement, later.labels))
        if later.labels and all(later.labels) and is_label:
            is_country = column.key in HEADERS["country_code"] + HEADERS["country_name"]
            return is_dimension or is_country or len(later.labels) < len(later.cells)
    return False


def _with_headings(table: Table, options: TableOptions, notes: Notes) -> Table:
    """A row with one cell, above rows whose own labels come again under other such rows."""
    is_heading = table.has_one_cell & ~table.is_comment
    if not is_heading[:3].any():
        return table
    first = table.columns[0]
    is_under_one = np.logical_or.accumulate(is_heading)
    cells = np.where(is_under_one, first.cells[_last_true(is_heading)], 0)
    headings = Column(HEADING, first.texts, cells)
    is_member = is_under_one & ~is_heading & ~table.is_comment
    pairs = np.unique(np.stack([cells, first.cells])[:, is_member], axis=1)
    labels, counts = np.unique(pairs[1], return_counts=True)
    if counts.max(initial=0) < 2:
        return table
    names, has_periods = _name_columns(table), _has_periods(table)
    titles = [first.texts.texts[heading] for heading in np.unique(pairs[0]).tolist()]
    is_used = is_heading & np.isin(cells, pairs[0])
    table = table.with_column(headings).without(is_used, LABEL)
    if not has_periods and all(map(parse_period, titles)):
        return replace(table, roles={"year": len(table.columns) - 1})
    if options.region_column or any(fold(name) == HEADING for name, _ in options.conditions()):
        return table
    if not names:
        return replace(table, roles={"region": len(table.columns) - 1})
    if counts.min() == len(titles) or 0 not in names:
        return table  # Such headings may as well be measures, so the user must say.
    notes.add(f"Names that come again are told apart by their headings: {quoted(titles, 3)}.")
    first, headings = table.columns[0], table.columns[-1]
    comes_again = np.isin(first.cells, labels[counts > 1])
    needed = replace(headings, cells=np.where(comes_again, headings.cells, 0))
    return table.with_column(_joined([needed, first]), "region")


def _with_declared_roles(table: Table, kind: TableKind) -> Table:
    """A cube may say which dimensions are time, place and measure. Options come first."""
    said, roles = table.grid.declared.dimensions, dict(table.roles)
    if times := [c for c in said if said[c] == "time" and c not in roles.values()]:
        roles.setdefault("year", max(times, key=lambda c: len(table.columns[c].labels)))

    def could_be_place(index: int) -> bool:
        column = table.columns[index]
        is_time = "year" not in roles and all(map(is_bare_period, column.labels))
        is_time = is_time and (column.key not in HEADERS["name"])
        is_other = is_time or column.key in HEADERS["year"] or is_age_header(column.title)
        is_other = is_other or any(map(names_tfr, column.labels))
        return said[index] == "place" or not (said[index] or is_other)

    def rank(index: int) -> tuple[bool, bool, int]:
        column = table.columns[index]
        return said[index] == "place", column.key in HEADERS["name"], len(column.labels)

    places = [c for c in said if could_be_place(c) and c not in roles.values()]
    if places and kind is not TableKind.FIGURES:
        roles.setdefault("region", max(places, key=rank))
    columns = list(table.columns)
    if (codes := table.grid.declared.codes.get(roles.get("region", -1))) is not None:
        columns[codes], roles["code"] = replace(columns[codes], title="region code"), codes
    return replace(table, columns=tuple(columns), roles=roles)
