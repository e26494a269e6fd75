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
    """Turn any error that comes from JSON of another shape into one clear message."""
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
    """Return a sheet for each data set."""
    with _naming_faults(source):
        content = json.loads(text)
        if "columns" in content and "data" in content:
            return [Sheet("", partial(_read_px_web, content, source))]
        data_sets = list(_data_sets(content, ""))
    if not data_sets:
        raise InputError(f"{source} is JSON, but neither JSON-stat with values nor PX-Web's.")
    if len(data_sets) == 1:
        _, data_set = data_sets[0]
        return [Sheet("", partial(_read_data_set, data_set, source))]
    sheets = []
    for number, (label, data_set) in enumerate(data_sets, 1):
        name = label or str(number)
        read = partial(_read_data_set, data_set, f"{source}, data set '{name}'")
        sheets.append(Sheet(name, read))
    return sheets


def _data_sets(content: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Yield each data set with its name.

    Version 1 bundles its data sets by name. Version 2 has one, or a collection of them.
    """
    if "dimension" in content and "value" in content:
        yield name or str(content.get("label") or ""), content
    elif content.get("class") == "collection":
        for item in content["link"]["item"]:
            yield from _data_sets(item, "")
    elif "class" not in content and not name:
        for name_in_bundle, data_set in content.items():
            if isinstance(data_set, dict):
                yield from _data_sets(data_set, name_in_bundle)


def _read_data_set(content: Any, source: str) -> Grid:
    with _naming_faults(source):
        # Version 2 lists the dimensions and their roles at the top, and version 1 one level down.
        outline = content if "id" in content else content["dimension"]
        roles = {"geo": "place"}  # Eurostat has this dimension, and states no role for it.
        for stated_role, names in (outline.get("role") or {}).items():
            for name in names or ():
                roles[name] = _ROLES.get(stated_role, "")
        dimensions = [
            _dimension(name, content["dimension"][name], roles.get(name, ""))
            for name in outline["id"]
        ]

        values = content["value"]
        cube_size = size_of(dimensions)
        if isinstance(values, dict):  # It has only some cells, by their positions.
            cells = dict(sorted((int(position), value) for position, value in values.items()))
            fits = bool(cells) and min(cells) >= 0 and max(cells) < cube_size
        else:
            cells = dict(enumerate(values))
            fits = cube_size > 0 and len(values) == cube_size
        if not fits:
            raise InputError(
                f"{source} has {len(values):,} values, which do not fit its dimensions' "
                f"{cube_size:,}."
            )
        return grid_of_cube(dimensions, list(cells), map(cell_text, cells.values()), source)


def _dimension(name: str, description: Any, role: str) -> Dimension:
    """Read one dimension. Its index is a list of codes, or has the position of each code."""
    label_by_code = description["category"].get("label") or {}
    index = description["category"].get("index") or list(label_by_code)
    ordered = sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index
    codes = [str(code) for code in ordered]
    labels = [str(label_by_code.get(code) or code) for code in codes]
    return Dimension(str(description.get("label") or name), labels, codes, role)


def _read_px_web(content: Any, source: str) -> Grid:
    """Read PX-Web's JSON. A row has its keys, and then a value for each column of the type "c"."""
    with _naming_faults(source):
        check_size(len(content["data"]), len(content["columns"]), source)
        keys = [column for column in content["columns"] if column.get("type") != "c"]
        measures = [column for column in content["columns"] if column.get("type") == "c"]
        header = [str(column["text"]) for column in (*keys, *measures)]
        rows = [header]
        for row in content["data"]:
            rows.append([cell_text(cell) for cell in (*row["key"], *row["values"])])
        roles = {
            column: "time" if key.get("type") == "t" else "" for column, key in enumerate(keys)
        }
        declared = Declared(has_column_names=True, dimensions=roles, decimal_mark=".")
        return replace(grid_of(rows, source, first_number=0), declared=declared)
