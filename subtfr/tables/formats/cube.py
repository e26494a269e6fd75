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
    name: str
    labels: Sequence[str]
    codes: Sequence[str]
    role: str  # "time", "place" or "measure", where the file says so


def size_of(dimensions: Iterable[Dimension]) -> int:
    return math.prod(len(dimension.labels) for dimension in dimensions)


def grid_of_cube(
    dimensions: Sequence[Dimension], positions: Sequence[int], values: Iterable[str], source: str
) -> Grid:
    """Each value has its position in the cube, whose last dimension runs fastest."""
    check_size(len(positions), len(dimensions) + 2, source)
    indices = np.unravel_index(np.asarray(positions), [len(d.labels) for d in dimensions])
    coded = [i for i, dimension in enumerate(dimensions) if dimension.codes != dimension.labels]
    header = [
        *(d.name for d in dimensions),
        "value",
        *(f"{dimensions[i].name} code" for i in coded),
    ]
    columns = [
        *(map(d.labels.__getitem__, own) for d, own in zip(dimensions, indices, strict=True)),
        (value or ".." for value in values),
        *(map(dimensions[i].codes.__getitem__, indices[i]) for i in coded),
    ]
    declared = Declared(
        has_column_names=True,
        dimensions={i: dimension.role for i, dimension in enumerate(dimensions)},
        codes={i: column for column, i in enumerate(coded, len(dimensions) + 1)},
        decimal_mark=".",
    )
    rows = chain([header], zip(*columns, strict=True))
    return replace(grid_of(rows, source, first_number=0), declared=declared)
