"""A cube of values, as PC-Axis and JSON-stat have it, laid out as a long table.

The libraries for those formats build the whole cube before its size can be checked.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from subtfr.base.limits import check_size
from subtfr.tables.formats.grid import Declared, Grid, grid_of


class Dimension(NamedTuple):
    """One axis of the cube, such as the regions or the years."""

    name: str
    labels: Sequence[str]
    codes: Sequence[str]
    role: str  # "time", "place" or "measure", where the file says so


def size_of(dimensions: Iterable[Dimension]) -> int:
    """Count the cells of a cube with these dimensions."""
    return math.prod(len(dimension.labels) for dimension in dimensions)


def grid_of_cube(
    dimensions: Sequence[Dimension], positions: Sequence[int], values: Iterable[str], source: str
) -> Grid:
    """Make a row of each value, with a column for each dimension. Any codes follow the value.

    `positions` has each value's position in the cube, whose last dimension runs fastest.
    """
    check_size(len(positions), len(dimensions) + 2, source)
    shape = [len(dimension.labels) for dimension in dimensions]
    indices = np.unravel_index(np.asarray(positions), shape)  # (dimension, value)

    # The columns are iterators, so that a large cube is never held as text.
    header = []
    columns: list[Iterable[str]] = []
    for dimension, index in zip(dimensions, indices, strict=True):
        header.append(dimension.name)
        columns.append(map(dimension.labels.__getitem__, index))
    header.append("value")
    columns.append(value or ".." for value in values)

    columns_of_codes = {}
    for column, dimension in enumerate(dimensions):
        if dimension.codes != dimension.labels:
            columns_of_codes[column] = len(columns)
            header.append(f"{dimension.name} code")
            columns.append(map(dimension.codes.__getitem__, indices[column]))

    declared = Declared(
        has_column_names=True,
        dimensions={column: dimension.role for column, dimension in enumerate(dimensions)},
        codes=columns_of_codes,
        decimal_mark=".",
    )
    rows = chain([header], zip(*columns, strict=True))
    return replace(grid_of(rows, source, first_number=0), declared=declared)
