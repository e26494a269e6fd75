"""Lays borders flat, on a grid that is as fine as a page can show."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, announce
from subtfr.observed.regions import Region
from subtfr.reporting.maps.geojson import Shape, read_layers
from subtfr.reporting.maps.matching import Matches, match_shapes, shapes_in

_GRID = 1500
Rings = list[Ints]  # each point by (x, y), with y downwards; holes run the other way round


@dataclass(frozen=True)
class Outlines:
    size: tuple[int, int]
    regions: dict[int, Rings]  # by position
    others: Rings  # of shapes in view that belong to no region
    warnings: list[str]

    def of_areas(self, members: Sequence[Sequence[int]]) -> "Outlines":
        """Return the outlines of areas that are each made of some regions. The frame stays."""
        areas = {}
        for area, regions in enumerate(members):
            rings = [ring for region in regions for ring in self.regions.get(region, [])]
            if rings:
                areas[area] = rings
        if not areas:
            raise InputError("The map has no shape for any region of this report.")
        uses = Counter(region for regions in members for region in set(regions))
        unused = [ring for row, rings in self.regions.items() if not uses[row] for ring in rings]
        warnings = list(self.warnings)
        if max(uses.values()) > 1:
            warnings.append("Some regions are in several groups. The map shows them in the last.")
            announce([Note(warnings[-1], NoteKind.WARNING)])
        return Outlines(self.size, areas, self.others + unused, warnings)


def svg_path(rings: Rings) -> str:
    """Each ring moves to its first point, and goes on in steps. A single point becomes a dot."""
    outlines = []
    for ring in rings:
        x, y, *steps = np.diff(ring, axis=0, prepend=0).ravel().tolist()
        outlines.append(f"M{x} {y}l{' '.join(map(str, steps)) or '1 1'}z")
    return "".join(outlines).replace(" -", "-")


def outlines_of(regions: Sequence[Region], source: Any) -> Outlines:
    notes = Notes()
    name, layers = read_layers(source, notes)
    shapes = layers[0] if len(layers) == 1 else max(layers, key=partial(_matched_count, regions))
    matches = _matched(regions, shapes, name, notes)
    announce(notes)
    matched_shapes = shapes_in(matches)

    # The map is framed on the outer rings of the matched shapes.
    outer_rings = [polygon[0] for index in matched_shapes for polygon in shapes[index].polygons]
    points = np.vstack(outer_rings)
    flatten = _flattening(points)
    flat_points = flatten(points)
    corner = flat_points.min(axis=0)
    extent = np.ptp(flat_points, axis=0)
    scale = _GRID / (extent.max() or 1)
    size = np.maximum(np.rint(extent * scale), 1)

    def rings_of(indices: Iterable[int]) -> Rings:
        return [
            _on_grid((flatten(ring) - corner) * scale, is_hole=number > 0)
            for index in indices
            for polygon in shapes[index].polygons
            for number, ring in enumerate(polygon)
        ]

    def is_in_view(ring: Ints) -> bool:
        is_inside = ((ring >= 0) & (ring <= size)).all(axis=1)
        return bool(is_inside.any())

    unmatched_shapes = [index for index in range(len(shapes)) if index not in matched_shapes]
    return Outlines(
        size=(int(size[0]), int(size[1])),
        regions={region: _visible(rings_of(indices)) for region, indices in matches.items()},
        others=[ring for ring in rings_of(unmatched_shapes) if len(ring) > 2 and is_in_view(ring)],
        warnings=[note.text.replace(name, "the map") for note in notes if note.warning],
    )


def _visible(rings: Rings) -> Rings:
    """Drop the rings that are too small for the grid, but leave every region at least a dot."""
    return [ring for ring in rings if len(ring) > 2] or rings[:1]


def _matched(
    regions: Sequence[Region], shapes: Sequence[Shape], name: str, notes: Notes
) -> Matches:
    """The map may show a merged region as one shape, or as those of its members."""
    members, region_of_member = [], []
    for row, region in enumerate(regions):
        for member in region.members or [region]:
            members.append(member)
            region_of_member.append(row)
    nothing_is_merged = members == list(regions)
    if nothing_is_merged or _matched_count(members, shapes) <= _matched_count(regions, shapes):
        return match_shapes(regions, shapes, name, notes)
    matches: Matches = {}
    for member_row, indices in match_shapes(members, shapes, name, notes).items():
        matches.setdefault(region_of_member[member_row], []).extend(indices)
    return matches


def _matched_count(regions: Sequence[Region], shapes: Sequence[Shape]) -> int:
    try:
        return len(match_shapes(regions, shapes, "", Notes()))
    except InputError:
        return 0


def _flattening(points: Floats) -> Callable[[Floats], Floats]:
    """Return a function that lays points flat. They have the shape (point, 2), and y runs down.

    It is Lambert's azimuthal equal-area projection around the middle of `points`, which has no seam
    at 180 degrees. Coordinates that are not degrees are flat already.
    """
    are_degrees = np.abs(points[:, 0]).max() <= 360 and np.abs(points[:, 1]).max() <= 90.001
    if not are_degrees:
        return lambda flat_points: flat_points * [1, -1]

    longitudes, latitudes = np.radians(points).T
    mean_direction = np.angle(np.exp(1j * longitudes).mean())
    east_of_mean = np.angle(np.exp(1j * (longitudes - mean_direction)))
    middle_longitude = mean_direction + (east_of_mean.min() + east_of_mean.max()) / 2
    middle_latitude = (latitudes.min() + latitudes.max()) / 2

    def flatten(degrees: Floats) -> Floats:
        east = np.radians(degrees[:, 0]) - middle_longitude
        north = np.radians(degrees[:, 1])
        towards = np.cos(north) * np.cos(east)
        cos_of_distance = (
            np.sin(middle_latitude) * np.sin(north) + np.cos(middle_latitude) * towards
        )
        x = np.cos(north) * np.sin(east)
        y = np.cos(middle_latitude) * np.sin(north) - np.sin(middle_latitude) * towards
        stretch = np.sqrt(2 / (1 + 1e-9 + cos_of_distance))
        flat: Floats = np.column_stack([x, -y]) * stretch[:, None]
        return flat

    return flatten


def _on_grid(ring: Floats, *, is_hole: bool) -> Ints:
    """Neighbours' points fall on the same grid, so shared borders stay closed."""
    x, y = ring.T
    is_clockwise = np.sum(x * np.roll(y, -1) - np.roll(x, -1) * y) > 0
    points = np.rint(ring[::-1] if is_clockwise == is_hole else ring).astype(np.int64)
    moved = (points != np.roll(points, 1, axis=0)).any(axis=1)
    return points[moved] if moved.any() else points[:1]
