"""Turns TopoJSON into GeoJSON. Its shapes share their borders, which it calls arcs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats


def layers_of(topology: Mapping[str, Any]) -> list[list[dict[str, Any]]]:
    """Return the features of each object. A file may have several, such as states and counties."""
    arcs = [
        np.array([point[:2] for point in arc], np.float64).reshape(-1, 2)
        for arc in topology["arcs"]
    ]
    transform = topology.get("transform")
    if transform:  # Each point is then a step from the last one.
        arcs = [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]
    layers = []
    for layer in topology["objects"].values():
        shapes = layer.get("geometries", [layer])
        layers.append([{**shape, "geometry": _geometry(shape, arcs)} for shape in shapes])
    return layers


def _geometry(shape: Mapping[str, Any], arcs: Sequence[Floats]) -> dict[str, Any] | None:
    def ring(arc_numbers: Sequence[int]) -> list[list[float]]:
        """A negative number -n stands for the arc n - 1, backwards."""
        points = []
        for number in arc_numbers:
            arc = arcs[number] if number >= 0 else arcs[-number - 1][::-1]
            points += arc.tolist()
        return points

    kind = shape.get("type")
    if kind == "GeometryCollection":
        return {"type": kind, "geometries": [_geometry(part, arcs) for part in shape["geometries"]]}
    if kind not in ("Polygon", "MultiPolygon"):
        return None
    polygons = [shape["arcs"]] if kind == "Polygon" else shape["arcs"]
    return {"type": "MultiPolygon", "coordinates": [list(map(ring, rings)) for rings in polygons]}
