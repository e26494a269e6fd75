"""Reads the polygons of a GeoJSON or TopoJSON file."""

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
from subtfr.reporting.maps.topojson import layers_of
from subtfr.tables.formats.encoding import decode

_CONVERT = "QGIS, mapshaper and R's sf::st_write save other kinds of map as GeoJSON."


@dataclass(frozen=True)
class Shape:
    properties: Mapping[str, str]
    polygons: list[list[Floats]]  # each an outer ring and its holes, point by (x, y)


def read_layers(source: Any, notes: Notes) -> tuple[str, list[list[Shape]]]:
    """Return what to call the source, and its layers of shapes. Only TopoJSON has several.

    The source is a file, its parsed content, or a GeoDataFrame.
    """
    is_file = isinstance(source, str | os.PathLike)
    name = str(source) if is_file else "the map"
    content = _parsed(as_path(source), notes) if is_file else source
    content = getattr(content, "__geo_interface__", content)
    try:
        layers = [[_shape(feature) for feature in layer] for layer in _features_by_layer(content)]
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, RecursionError):
        raise InputError(
            f"{name} is not a GeoJSON or TopoJSON collection of features. {_CONVERT}"
        ) from None
    layers = [[shape for shape in layer if shape.polygons] for layer in layers]
    if not any(layers):
        raise InputError(f"{name} has no polygons, so it cannot show areas.")
    return name, list(filter(None, layers))


def _parsed(path: Path, notes: Notes) -> Any:
    if not path.is_file():
        raise InputError(f"The map {path} is missing.")
    check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes", str(path))
    try:
        return json.loads(decode(path.read_bytes(), None, str(path), notes, "save it as UTF-8"))
    except (ValueError, RecursionError):
        raise InputError(
            f"{path} is not GeoJSON or TopoJSON, or is cut short. {_CONVERT}"
        ) from None


def _features_by_layer(content: Any) -> list[list[Any]]:
    if content["type"] == "Topology":
        return layers_of(content)
    if content["type"] == "Feature":
        return [[content]]
    return [content["features"]]


def _shape(feature: Mapping[str, Any]) -> Shape:
    """Keep the properties that could be a name or a code, and the polygons."""
    properties = {}
    for field, value in {"id": feature.get("id"), **(feature.get("properties") or {})}.items():
        is_list_of_one = isinstance(value, list) and len(value) == 1
        single = value[0] if is_list_of_one else value
        if isinstance(single, str | int | float):
            properties[field] = str(single).strip()
    return Shape(properties, list(_polygons(feature["geometry"])))


def _polygons(geometry: Mapping[str, Any] | None) -> Iterator[list[Floats]]:
    """Yield the rings of each polygon. Points and lines have none."""
    if not geometry:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif kind in ("Polygon", "MultiPolygon"):
        polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        for polygon in polygons:
            rings = [_ring(points) for points in polygon if len(points) > 2]
            if rings:
                yield rings


def _ring(points: list[list[float]]) -> Floats:
    """Return the points with the shape (point, 2), without any heights."""
    ring = np.array([(x, y) for x, y, *_ in points], np.float64)
    if not np.isfinite(ring).all():
        raise ValueError("a coordinate is missing")
    return ring
