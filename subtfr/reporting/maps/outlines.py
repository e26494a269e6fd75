"""Lays borders flat, on a grid that is as fine as a page can show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce
from subtfr.observed.regions import Region
from subtfr.reporting.maps.geojson import Shape, read_layers
from subtfr.reporting.maps.matching import Matches, match_shapes

_GRID = 1500
Rings = list[Ints]  # each point by (x, y), with y downwards; holes run the other way round


@dataclass(frozen=True)
class Outlines:
    size: tuple[int, int]
    regions: dict[int, Rings]  # by position
    others: Rings  # of shapes in view that belong to no region
    warnings: list[str]


def outlines_of(regions: Sequence[Region], source: Any) -> Outlines:
    notes = Notes()
    name, layers = read_layers(source, notes)
    shapes = layers[0] if len(layers) == 1 else max(layers, key=partial(_matched_count, regions))
    matches = _matched(regions, shapes, name, notes)
    announce(notes)
    used = {index for own in matches.values() for index in own}
    points = np.vstack([polygon[0] for index in used for polygon in shapes[index].polygons])
    flatten = _projection(points)
    flat = flatten(points)
    corner, extent = flat.min(axis=0), np.ptp(flat, axis=0)
    scale = _GRID / (extent.max() or 1)
    size = np.maximum(np.rint(extent * scale), 1)

    def rings(shape: Shape) -> Rings:
        return [
            _on_grid((flatten(ring) - corner) * scale, is_hole=index > 0)
            for polygon in shape.polygons
            for index, ring in enumerate(polygon)
        ]

    def visible(own: Rings) -> Rings:
        return [ring for ring in own if len(ring) > 2] or own[:1]

    others = [ring for i, shape in enumerate(shapes) if i not in used for ring in rings(shape)]
    return Outlines(
        (int(size[0]), int(size[1])),
        {
            r: visible([ring for i in own for ring in rings(shapes[i])])
            for r, own in matches.items()
        },
        [ring for ring in others if len(ring) > 2 and ((ring >= 0) & (ring <= size)).all(1).any()],
        [note.text.replace(name, "the map") for note in notes if note.warning],
    )


def _matched(
    regions: Sequence[Region], shapes: Sequence[Shape], name: str, notes: Notes
) -> Matches:
    """The map may show a merged region as one shape, or as those of its members."""
    parts = [(index, part) for index, own in enumerate(regions) for part in own.members or [own]]
    old = [part for _, part in parts]
    if old == list(regions) or _matched_count(old, shapes) <= _matched_count(regions, shapes):
        return match_shapes(regions, shapes, name, notes)
    matches: Matches = {}
    for part, own in match_shapes(old, shapes, name, notes).items():
        matches.setdefault(parts[part][0], []).extend(own)
    return matches


def _matched_count(regions: Sequence[Region], shapes: Sequence[Shape]) -> int:
    try:
        return len(match_shapes(regions, shapes, "", Notes()))
    except InputError:
        return 0


def _projection(points: Floats) -> Callable[[Floats], Floats]:
    """Lambert's azimuthal equal-area, around the middle of the points.

    It has no seam at 180 degrees. Coordinates that are not degrees are flat already.
    """
    if np.abs(points[:, 0]).max() > 360 or np.abs(points[:, 1]).max() > 90.001:
        return lambda own: own * [1, -1]
    angles = np.radians(points)
    rough = np.angle(np.exp(1j * angles[:, 0]).mean())
    around = np.angle(np.exp(1j * (angles[:, 0] - rough)))
    longitude = rough + (around.min() + around.max()) / 2
    latitude = (angles[:, 1].min() + angles[:, 1].max()) / 2

    def flatten(own: Floats) -> Floats:
        east, north = np.radians(own[:, 0]) - longitude, np.radians(own[:, 1])
        towards = np.cos(north) * np.cos(east)
        nearness = np.sin(latitude) * np.sin(north) + np.cos(latitude) * towards
        x = np.cos(north) * np.sin(east)
        y = np.cos(latitude) * np.sin(north) - np.sin(latitude) * towards
        flat: Floats = np.column_stack([x, -y]) * np.sqrt(2 / (1 + 1e-9 + nearness))[:, None]
        return flat

    return flatten


def _on_grid(ring: Floats, *, is_hole: bool) -> Ints:
    """Neighbours' points fall on the same grid, so shared borders stay closed."""
    x, y = ring.T
    is_clockwise = np.sum(x * np.roll(y, -1) - np.roll(x, -1) * y) > 0
    points = np.rint(ring[::-1] if is_clockwise == is_hole else ring).astype(np.int64)
    moved = (points != np.roll(points, 1, axis=0)).any(axis=1)
    return points[moved] if moved.any() else points[:1]
