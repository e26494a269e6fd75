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
        kind = content["type"]
        features = (
            layers_of(content)
            if kind == "Topology"
            else [[content] if kind == "Feature" else content["features"]]
        )
        layers = [
            [Shape(_properties(x), list(_polygons(x["geometry"]))) for x in own] for own in features
        ]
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
            rings = [
                np.array([(x, y) for x, y, *_ in ring], np.float64)
                for ring in polygon
                if len(ring) > 2
            ]
            if not all(np.isfinite(ring).all() for ring in rings):
                raise ValueError("a coordinate is missing")
            yield from [rings] if rings else []
