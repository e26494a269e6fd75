"""Leaves out a row called 'Total' that is the total of one part of the country, not the nation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.notes import Notes, flags, quoted
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import (
    Column,
    Reason,
    Table,
    combinations,
    count_combinations,
    last_marked,
)
from subtfr.tables.options import TableOptions, as_texts, matches
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.vocabulary import ATTRIBUTES, TOTALS, key

_PARTIAL = Reason("they are the total of one part of the country")
_MOST_PARTS_PER_REGION = 1.2  # A few regions may have moved, or may share a name.


class _PartTotal(NamedTuple):
    """The rows called "Total" that stand in one part of a country, such as a province."""

    part: str
    rows: Ints
    is_sure: bool  # If it is not, these rows may be the nation's.


def without_partial_totals(layout: Layout, options: TableOptions, notes: Notes) -> Table:
    """Return the table without the totals of provinces and other parts of the country.

    A row that the user has named, as the nation or to be left out, stays for that.
    """
    table = layout.table
    if "name" not in layout.roles:
        return table
    names = table.columns[layout.roles["name"]]
    is_total = names.each(_is_called_total)
    patterns = as_texts(options.national_row) + as_texts(options.exclude)
    is_named_by_user = names.each(lambda name: any(matches(name, text) for text in patterns))
    is_undecided = is_total & ~is_named_by_user
    if not is_undecided.any():
        return table

    rows_by_country = _rows_of_countries(layout, is_undecided)
    for parts in _columns_of_parts(layout, names, ~is_total):
        totals: list[_PartTotal] = []
        for rows in rows_by_country:
            totals += _totals_of_parts(table, parts, names, rows, is_total)
        totals = [total for total in totals if is_undecided[total.rows].any()]
        if not options.national_row:
            _warn_of_unsure_totals(table, totals, parts, names, notes)

        sure_totals = [total for total in totals if total.is_sure]
        if sure_totals:
            part_names = quoted(total.part for total in sure_totals)
            notes.add(f"{table.source}: left out the totals of {part_names}, which are subtotals.")
            is_partial = np.zeros(len(table.rows), np.bool_)
            is_partial[np.concatenate([total.rows for total in sure_totals])] = True
            return table.without(is_partial & is_undecided, _PARTIAL)
    return table


def _is_called_total(name: str) -> bool:
    """Say whether a name is like "Total" or "North, Total"."""
    _, _, last_part = name.rpartition(",")
    return key(last_part) in TOTALS


def _rows_of_countries(layout: Layout, is_marked: Bools) -> list[Ints]:
    """Return all rows of each country that has a marked row."""
    table = layout.table
    country_columns = [
        table.columns[index] for role, index in layout.roles.items() if role.startswith("country")
    ]
    _, country_of_row = combinations(country_columns, len(table.rows))
    countries = np.unique(country_of_row[is_marked])
    return [np.flatnonzero(country_of_row == country) for country in countries]


def _warn_of_unsure_totals(
    table: Table, totals: list[_PartTotal], parts: Column, names: Column, notes: Notes
) -> None:
    """Warn of each total that is kept as the nation, although its row has the label of a part."""
    for total in totals:
        if total.is_sure or not parts.cells[total.rows].any():
            continue
        name = names[total.rows[0]]
        notes.warn(
            f"{table.source}: '{name}' is taken for the whole country, but it stands under "
            f"{quoted([total.part])}. If it is the total of that part, give {flags.exclude(name)}. "
            f"If it is the nation, give {flags.national_row(name)}."
        )


def _columns_of_parts(layout: Layout, names: Column, is_region: Bools) -> Iterator[Column]:
    """Yield the columns that give each region one label, as a column of provinces does."""
    labels, label_of_row = names.grouped
    if sum("," in label for label in labels) > len(labels) / 2:  # as in "North, Total"
        before_comma = [label.rpartition(",")[0] for label in labels]
        yield Column.from_labels("", before_comma, label_of_row)

    columns = layout.table.columns
    used = layout.used_columns
    row_count = int(is_region.sum())
    region_columns = [
        columns[layout.roles[role]].keeping(is_region)
        for role in ("code", "name")
        if role in layout.roles
    ]
    for index, column in enumerate(columns):
        if index in used or column.key in ATTRIBUTES or column.mostly(is_number):
            continue
        region_count = count_combinations(region_columns, row_count)
        pair_count = count_combinations([*region_columns, column.keeping(is_region)], row_count)
        if pair_count <= _MOST_PARTS_PER_REGION * region_count:
            yield column


def _totals_of_parts(
    table: Table, parts: Column, names: Column, rows: Ints, is_total_in_table: Bools
) -> Iterator[_PartTotal]:
    """Yield the total of each part that has one among these rows, which are one country's.

    It is sure if the total's row names the part, if the regions of other parts follow it, or if
    every part has a total. A total with a blank cell belongs to the part above it, but the last
    one may be the nation.
    """
    # These arrays have an element for each of `rows`, and a "place" is an index among them.
    is_total = is_total_in_table[rows]
    has_label = parts.cells[rows] > 0
    row_with_label = rows[last_marked(has_label)]
    part_of_row = parts.cells[row_with_label]
    all_parts = np.unique(part_of_row[~is_total])
    if len(all_parts) < 2:
        return

    if parts.position is not None:  # Blank cells may have been filled, so look in the grid.
        names_its_part = table.grid.cells[table.rows[rows], parts.position] > 0
    else:  # Of the added columns, only the untitled one was cut from the rows' names.
        names_its_part = has_label & (parts.title == "")
    region_places = np.flatnonzero(~is_total)
    _, first_of_each_region = np.unique(names.cells[rows[region_places]], return_index=True)
    place_of_last_region = region_places[first_of_each_region].max()
    parts_with_total = np.intersect1d(part_of_row[is_total], all_parts[all_parts > 0])
    every_part_has_one = len(parts_with_total) == len(all_parts)

    for part in parts_with_total:
        places = np.flatnonzero(is_total & (part_of_row == part))
        label = parts[row_with_label[places[0]]]
        if len(key(label)) < 2:  # One letter is a flag, and not the name of a part.
            continue
        # A total straight after another one is that of a larger area.
        follows_a_total = is_total[places - 1]
        places = places[names_its_part[places] | ~follows_a_total]
        if len(places):
            first = places[0]
            is_sure = names_its_part[first] or first < place_of_last_region or every_part_has_one
            yield _PartTotal(label, rows[places], bool(is_sure))
