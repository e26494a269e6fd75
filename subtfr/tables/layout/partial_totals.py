"""Leaves out a row called 'Total' that is the total of one part of the country, not the nation."""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Bools, Ints
from subtfr.base.notes import Notes, flags, quoted
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import Column, Reason, Table, combinations
from subtfr.tables.options import TableOptions, as_texts, matches
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.vocabulary import ATTRIBUTES, TOTALS, key

_PARTIAL = Reason("they are the total of one part of the country")


def without_partial_totals(layout: Layout, options: TableOptions, notes: Notes) -> Table:
    """A row that the user has named, as the nation or to be left out, stays for that."""
    table, named = layout.table, as_texts(options.national_row) + as_texts(options.exclude)
    if "name" not in layout.roles:
        return table
    names = table.columns[layout.roles["name"]]
    is_total = names.each(lambda name: key(name.rpartition(",")[2]) in TOTALS)
    is_open = is_total & ~names.each(lambda name: any(matches(name, own) for own in named))
    if not is_open.any():
        return table
    countries = (table.columns[layout.roles[x]] for x in layout.roles if x.startswith("country"))
    _, country = combinations(countries, len(is_total))
    for grouping in _groupings(layout, names, ~is_total):
        is_partial, parts = np.zeros(len(is_total), np.bool_), []
        for own in (np.flatnonzero(country == x) for x in np.unique(country[is_open])):
            for part, rows, is_sure in _totals_of_parts(table, grouping, names, own, is_total):
                if is_sure:
                    is_partial[rows] = is_open[rows]
                    parts += [part] * bool(is_open[rows].any())
                elif (
                    grouping.cells[rows].any() and is_open[rows].any() and not options.national_row
                ):
                    notes.warn(
                        f"{table.source}: '{names[rows[0]]}' is taken for the whole country, but "
                        f"it stands under {quoted([part])}. If it is the total of that part, give "
                        f"{flags.exclude(names[rows[0]])}. If it is the nation, give "
                        f"{flags.national_row(names[rows[0]])}."
                    )
        if parts:
            notes.add(
                f"{table.source}: left out the totals of {quoted(parts)}, which are subtotals."
            )
            return table.without(is_partial, _PARTIAL)
    return table


def _groupings(layout: Layout, names: Column, is_region: Bools) -> Iterator[Column]:
    """Yield the columns that give each region one label, as a column of provinces does."""
    labels, indices = names.grouped
    if sum("," in label for label in labels) > len(labels) / 2:  # as in "North, Total"
        yield Column.of_labels("", [label.rpartition(",")[0] for label in labels], indices)
    used = layout.label_columns | {value.column for value in layout.values}
    region = [
        layout.table.columns[layout.roles[x]].keeping(is_region)
        for x in ("code", "name")
        if x in layout.roles
    ]
    count = int(is_region.sum())
    for index, column in enumerate(layout.table.columns):
        is_label = (
            index not in used and column.key not in ATTRIBUTES and not column.mostly(is_number)
        )
        if is_label and len(
            combinations([*region, column.keeping(is_region)], count)[0]
        ) <= 1.2 * len(combinations(region, count)[0]):
            yield column


def _totals_of_parts(
    table: Table, grouping: Column, names: Column, rows: Ints, is_total: Bools
) -> Iterator[tuple[str, Ints, bool]]:
    """Yield each part that has a total among these rows, its rows, and whether that is sure.

    It is sure if the total's own row names the part, or if the regions of other parts follow it.
    A total with a blank cell belongs to the part above it, but the last one may be the nation.
    """
    has_label = grouping.cells[rows] > 0
    above = np.maximum.accumulate(np.where(has_label, np.arange(len(rows)), 0))
    parts, totals = grouping.cells[rows][above], is_total[rows]
    known = np.unique(parts[~totals])
    if len(known) < 2:
        return
    is_written = has_label & (grouping.title == "")
    if grouping.position is not None:
        is_written = table.grid.cells[table.rows[rows], grouping.position] > 0
    first_rows = np.unique(names.cells[rows][~totals], return_index=True)[1]
    last_region = np.flatnonzero(~totals)[first_rows].max()
    with_total = np.intersect1d(parts[totals], known[known > 0])
    for part in with_total:
        own = np.flatnonzero(totals & (parts == part))
        if len(key(label := grouping[rows[above[own[0]]]])) < 2:
            continue
        # A total straight after another one is that of a larger area.
        own = own[is_written[own] | ~totals[own - 1]]
        if len(own):
            every_part_has_one = len(with_total) == len(known)
            yield (
                label,
                rows[own],
                bool(is_written[own[0]] or own[0] < last_region or every_part_has_one),
            )
