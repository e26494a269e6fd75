"""Reads which regions form which group, from a table with a column of each.

The column of regions is the one that names the most regions. A region may have several rows, and so
be in several groups.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from subtfr.answers.places import Finder, HasRegions
from subtfr.base.countries import Country, fold
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import Notes, announce, quoted
from subtfr.tables.formats.grid import Grid, Row
from subtfr.tables.formats.sources import Opening, name_of, open_sheets

Groups = dict[str, list[int]]  # the codes of its regions, by a group's name
_GROUP_HEADERS = {"group", "groups"}
_EXPECTED = "It needs a column of regions, by name or code, and a column of groups."


def groups_by_country(source: Any, results: Sequence[HasRegions]) -> dict[Country, Groups]:
    """Return the groups of each country that has any. `source` may also be {name: [region]}."""
    finder = Finder(results)
    if isinstance(source, Mapping) and list(source) == ["file"]:  # as R hands over a data frame
        name = name_of(source["file"])
        pairs = _read_pairs(source["file"], finder)
    elif isinstance(source, Mapping):
        name = "the groups"
        pairs = [(region, group) for group in source for region in as_list(source[group])]
    else:
        name = name_of(source)
        pairs = _read_pairs(source, finder)
    if not pairs:
        raise InputError(f"No region is in any group of {name}.")

    by_country: dict[Country, Groups] = {}
    for wanted, group in pairs:
        try:
            country, region = finder.find(wanted)
        except InputError as error:
            raise InputError(f"The group '{group}' has an unknown member. {error}") from None
        by_country.setdefault(country, {}).setdefault(str(group), []).append(region.code)
    names = [group for groups in by_country.values() for group in groups]
    repeated = [group for group in dict.fromkeys(names) if names.count(group) > 1]
    if repeated:
        raise InputError(f"A group must lie in one country, and {quoted(repeated)} does not.")
    return by_country


def _read_pairs(source: Any, finder: Finder) -> list[tuple[object, object]]:
    """Return the region and the group of each row. A region with an empty group is in none."""
    rows = _rows_of(source)
    columns = range(max(len(row.cells) for row in rows))
    headed_group = [column for column in columns if fold(rows[0][column]) in _GROUP_HEADERS]
    regions_named = {
        column: finder.regions_among(row[column] for row in rows)
        for column in columns
        if column not in headed_group
    }
    region_column = max(regions_named, key=lambda column: regions_named[column], default=None)
    if region_column is None or not regions_named[region_column]:
        raise InputError(f"No column of {name_of(source)} names a region. {_EXPECTED}")

    others = [column for column in regions_named if column != region_column]
    if len(others) > 1:  # A region may have both its code and its name.
        others = [
            column for column in others if regions_named[column] < regions_named[region_column]
        ]
    candidates = headed_group or others
    if len(candidates) != 1:
        raise InputError(
            f"It is not clear which column of {name_of(source)} holds the groups. {_EXPECTED} "
            "Give that one the header 'group'."
        )
    (group_column,) = candidates

    # A first row whose group comes again is no header, even if its region is misspelt.
    first_group_recurs = any(row[group_column] == rows[0][group_column] for row in rows[1:])
    has_header = not (finder.regions_among([rows[0][region_column]]) or first_group_recurs)
    body = rows[1:] if has_header else rows
    return [(row[region_column], row[group_column]) for row in body if row[group_column]]


def _rows_of(source: Any) -> list[Row]:
    """Return the rows of the first sheet from its header on, without comments and titles."""
    notes = Notes()
    grid = open_sheets(source, Opening(None, _rows_with_two_cells), notes)[0].read()
    announce(notes)
    rows = [grid.row(index) for index in range(len(grid.cells))]
    rows = [row for row in rows if not row.is_comment]
    has_two_cells = [sum(bool(cell) for cell in row.cells) > 1 for row in rows]
    if not any(has_two_cells):
        raise InputError(f"{name_of(source)} has only one column. {_EXPECTED}")
    return rows[has_two_cells.index(True) :]


def _rows_with_two_cells(grid: Grid) -> float:
    """Score a separator: the right one gives every row the same few cells."""
    lengths = grid.lengths[grid.lengths > 1]
    return float(np.bincount(lengths).max(initial=0))
