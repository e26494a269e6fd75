"""Reads JSON-stat of versions 1 and 2, and PX-Web's own JSON."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from subtfr.base.errors import InputError
from subtfr.base.limits import check_size
from subtfr.tables.formats.cube import Dimension, grid_of_cube, size_of
from subtfr.tables.formats.grid import Declared, Grid, grid_of
from subtfr.tables.formats.sheets import Sheet
from subtfr.tables.text.cleaning import cell_text

_ROLES = {"time": "time", "geo": "place", "metric": "measure"}


@contextmanager
def _naming_faults(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            f"{source} is JSON, but neither whole JSON-stat nor PX-Web's. Export the table as one "
            "of those, or as CSV."
        ) from None


def read_json(text: str, source: str) -> list[Sheet]:
    with _naming_faults(source):
        content = json.loads(text)
        if "columns" in content and "data" in content:
            return [Sheet("", partial(_read_px_web, content, source))]
        data_sets = list(_data_sets(content, ""))
    if not data_sets:
        raise InputError(f"{source} is JSON, but neither JSON-stat with values nor PX-Web's.")
    if len(data_sets) == 1:
        return [Sheet("", partial(_read_data_set, data_sets[0][1], source))]
    return [
        Sheet(name, partial(_read_data_set, data_set, f"{source}, data set '{name}'"))
        for number, (label, data_set) in enumerate(data_sets, 1)
        if (name := label or str(number))
    ]


def _data_sets(content: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Version 1 bundles its data sets by name. Version 2 has one, or a collection of them."""
    if "dimension" in content and "value" in content:
        yield name or str(content.get("label") or ""), content
    elif content.get("class") == "collection":
        for item in content["link"]["item"]:
            yield from _data_sets(item, "")
    elif "class" not in content and not name:
        for own_name, data_set in content.items():
            yield from _data_sets(data_set, own_name) if isinstance(data_set, dict) else ()


def _read_data_set(content: Any, source: str) -> Grid:
    with _naming_faults(source):
        shape = content if "id" in content else content["dimension"]
        said = {
            n: _ROLES.get(role, "")
            for role, own in (shape.get("role") or {}).items()
            for n in own or ()
        }
        dimensions = [
            _dimension(name, content["dimension"][name], ({"geo": "place"} | said).get(name, ""))
            for name in shape["id"]
        ]
        values, count = content["value"], size_of(dimensions)
        if isinstance(values, dict):
            cells = dict(sorted((int(position), value) for position, value in values.items()))
            fits = bool(cells) and 0 <= min(cells) <= max(cells) < count
        else:
            cells, fits = dict(enumerate(values)), len(values) == count > 0
        if not fits:
            raise InputError(
                f"{source} has {len(values):,} values, which do not fit its dimensions' {count:,}."
            )
        return grid_of_cube(dimensions, list(cells), map(cell_text, cells.values()), source)


def _dimension(name: str, described: Any, role: str) -> Dimension:
    labels = described["category"].get("label") or {}
    index = described["category"].get("index") or list(labels)
    ordered = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index
    codes = [str(code) for code in ordered]
    texts = [str(labels.get(code) or code) for code in codes]
    return Dimension(str(described.get("label") or name), texts, codes, role)


def _read_px_web(content: Any, source: str) -> Grid:
    """A row has its keys and then its values, one for each column of the type "c"."""
    with _naming_faults(source):
        check_size(len(content["data"]), len(content["columns"]), source)
        keys = [column for column in content["columns"] if column.get("type") != "c"]
        measures = [column for column in content["columns"] if column.get("type") == "c"]
        header = [str(column["text"]) for column in (*keys, *measures)]
        rows = ([*map(cell_text, [*row["key"], *row["values"]])] for row in content["data"])
        roles = {i: "time" if key.get("type") == "t" else "" for i, key in enumerate(keys)}
        declared = Declared(has_column_names=True, dimensions=roles, decimal_mark=".")
        return replace(grid_of([header, *rows], source, first_number=0), declared=declared)
