"""Reads the polygons of a GeoJSON file."""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_FILE_BYTES, check_limit
from subtfr.base.notes import Notes
from subtfr.base.paths import as_path
from subtfr.tables.formats.encoding import decode

_CONVERT = "QGIS, mapshaper and R's sf::st_write save other kinds of map as GeoJSON."


@dataclass(frozen=True)
class Shape:
    properties: Mapping[str, str]
    polygons: list[list[Floats]]  # each an outer ring and its holes, point by (x, y)


def read_shapes(source: Any, notes: Notes) -> tuple[str, list[Shape]]:
    """What to call the source, and its shapes. It is a file, parsed GeoJSON or a GeoDataFrame."""
    is_file = isinstance(source, str | os.PathLike)
    name = str(source) if is_file else "the map"
    content = _parsed(as_path(source), notes) if is_file else source
    content = getattr(content, "__geo_interface__", content)
    try:
        features = [content] if content["type"] == "Feature" else content["features"]
        shapes = [Shape(_properties(own), list(_polygons(own["geometry"]))) for own in features]
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, RecursionError):
        raise InputError(f"{name} is not a GeoJSON collection of features. {_CONVERT}") from None
    if not any(shape.polygons for shape in shapes):
        raise InputError(f"{name} has no polygons, so it cannot show areas.")
    return name, [shape for shape in shapes if shape.polygons]


def _parsed(path: Path, notes: Notes) -> Any:
    if not path.is_file():
        raise InputError(f"The map {path} is missing.")
    check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", str(path))
    try:
        return json.loads(decode(path.read_bytes(), None, str(path), notes))
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not GeoJSON, or is cut short. {_CONVERT}") from None


def _properties(feature: Mapping[str, Any]) -> dict[str, str]:
    found = {"id": feature.get("id"), **(feature.get("properties") or {})}
    single = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in found.items()}
    return {k: str(v).strip() for k, v in single.items() if isinstance(v, str | int | float)}


def _polygons(geometry: Mapping[str, Any] | None) -> Iterator[list[Floats]]:
    kind = geometry["type"] if geometry else None
    if geometry and kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif geometry and kind in ("Polygon", "MultiPolygon"):
        for polygon in [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]:
            rings = [np.array(ring, np.float64)[:, [0, 1]] for ring in polygon if len(ring) > 2]
            if not all(np.isfinite(ring).all() for ring in rings):
                raise ValueError("a coordinate is missing")
            yield from [rings] if rings else []
