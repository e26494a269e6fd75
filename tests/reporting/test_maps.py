"""Shapes find their regions, and keep their form."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest

from subtfr.base.notes import collected
from subtfr.observed.regions import Region
from subtfr.reporting.maps.outlines import outlines_of
from subtfr.reporting.maps.themes import THEMES

from ..support import BORDERS, DATA, alone, needs_data, project, refused

REGIONS = [Region(1, "Åre"), Region(2, "Bro"), Region(3, "Cal")]


def square(x, y=0, size=1):
    return [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]


def collection(properties, polygons=None):
    polygons = polygons or [[square(x)] for x in range(len(properties))]
    features = [
        {
            "type": "Feature",
            "properties": own,
            "geometry": {"type": "Polygon", "coordinates": rings},
        }
        for own, rings in zip(properties, polygons, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def west_to_east(regions, properties):
    """The names of the regions that were found, and the warnings."""
    with collected():
        found = outlines_of(regions, collection(properties))
    order = sorted(found.regions, key=lambda index: found.regions[index][0][:, 0].min())
    return [regions[index].name for index in order], " ".join(found.warnings)


@pytest.mark.parametrize(
    "properties",
    [
        [{"nom": name} for name in ("CAL", "are", "Bro")],
        [{"nom": f"{name} kommun"} for name in ("Cal", "Åre", "Bro")],
        [{"geo": code} for code in ("03", "01", 2.0)],
        # Numbers that only count the shapes must not beat the names.
        [{"nr": n, "nom": name} for n, name in enumerate(("Cal", "Åre", "Bro"), 1)],
        [{"OBJECTID": n, "geo": code} for n, code in enumerate((3, 1, 2), 1)],
        # Each makes up for the other.
        [{"geo": "3", "nom": "Kal"}, {"geo": "1", "nom": "Åre"}, {"geo": "2A", "nom": "Bro"}],
    ],
)
def test_shapes_are_matched_by_code_or_name(properties):
    assert west_to_east(REGIONS, properties) == (["Cal", "Åre", "Bro"], "")


def test_namesakes_are_told_apart_by_code_or_not_at_all():
    regions = [*REGIONS, Region(900, "Bro", "SE12")]
    properties = [{"n": "Bro", "c": "se12"}, {"n": "Åre", "c": 1}]
    assert west_to_east(regions, properties)[0] == ["Bro", "Åre"]
    names, warning = west_to_east(REGIONS, [{"n": "Bro", "in": s} for s in "XY"] + [{"n": "Cal"}])
    assert names == ["Cal"]
    assert "Regions without a shape: 'Åre', 'Bro'. Shapes without a region: 'Bro'." in warning


def test_a_match_by_bare_row_numbers_is_doubted():
    assert "another numbering" in west_to_east(REGIONS, [{"nr": n} for n in (1, 2, 3)])[1]
    abroad = [{"code": code, "nom": f"Lieu {code}"} for code in (3, 1, 2, 9)]
    assert "another numbering" in west_to_east(REGIONS, abroad)[1]


def test_areas_stay_equal_across_the_date_line_and_holes_stay_open():
    polygons = [
        [square(179, 60)],
        [square(-180, 60)],
        [square(-179, 60), square(-178.75, 60.25, 0.5)],
    ]
    found = outlines_of(REGIONS, collection([{"n": r.name} for r in REGIONS], polygons))

    def area(ring):
        x, y = ring.T
        return np.sum(x * np.roll(y, -1) - np.roll(x, -1) * y) / 2

    areas = np.array([sum(map(area, found.regions[index])) for index in range(3)])
    np.testing.assert_allclose(areas / areas[0], [1, 1, 0.75], atol=0.005)
    assert found.size[0] / found.size[1] == pytest.approx(3 * np.cos(np.radians(60)), rel=0.03)


def test_metres_are_taken_as_flat_with_north_up():
    polygons = [[square(5e5, 6e6 + y, 1e4)] for y in (0, 1e4, 2e4)]
    found = outlines_of(REGIONS, collection([{"n": r.name} for r in REGIONS], polygons))
    assert found.size == (500, 1500)
    assert [found.regions[index][0][:, 1].min() for index in range(3)] == [1000, 500, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\0\0\x27\x0a\xff", "not GeoJSON.*QGIS"),
        (b'{"type": "FeatureCollection", "features": [', "cut short"),
        (b'{"type": "Topology", "objects": {}}', "not a GeoJSON or TopoJSON collection"),
        (
            b'{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}',
            "no polygons",
        ),
        (json.dumps(collection([{"n": "Zed"}])).encode(), "No shape .* The first has n = Zed"),
    ],
)
def test_a_map_that_cannot_serve_is_refused(tmp_path, content, message):
    (tmp_path / "map").write_bytes(content)
    with refused(message):
        outlines_of(REGIONS, tmp_path / "map")


def test_plot_map_colours_each_region_by_its_value():
    result = project()
    own = result.summary().query("year == 2048")
    for measure, expected in {
        "median": own["median"],
        "change": own["median"] - result.values[:, 0, 0],
        "width": own["upper80"] - own["lower80"],
    }.items():
        ax = result.plot_map(BORDERS, year=2050, measure=measure)
        np.testing.assert_allclose(ax.collections[1].get_array(), expected)
        ax.figure.canvas.draw()
    plt.close("all")
    with refused("median, ratio, change, width"):
        result.plot_map(BORDERS, measure="mean")


@needs_data
def test_every_departement_has_its_shape_and_corsica_lies_south_east():
    regions = alone(DATA / "areas" / "france.csv", end_year=2025)._data.regions
    found = outlines_of(regions, DATA / "areas" / "france.geojson")
    assert (len(found.regions), found.others, found.warnings) == (96, [], [])
    southmost = max(found.regions, key=lambda index: np.vstack(found.regions[index])[:, 1].max())
    assert regions[southmost].name == "Corse-du-Sud"


def test_codes_and_names_that_disagree_are_named():
    regions = [Region(code, f"Place {chr(64 + code)}") for code in range(1, 25)]
    codes = [2, 1, *range(3, 25)]
    properties = [{"c": code, "n": r.name} for code, r in zip(codes, regions, strict=True)]
    assert "'Place A', 'Place B' have the code of one shape" in west_to_east(regions, properties)[1]
    properties = [{"rank": rank, "code": code} for rank, code in ((2, 3), (1, 1), (3, 2))]
    names, warning = west_to_east(REGIONS, properties)
    assert (names, "'rank' fits as well" in warning) == (["Cal", "Åre", "Bro"], True)


def as_topojson(collection):
    """Each ring is cut into two arcs, of which the second is stored backwards, in whole steps."""
    arcs, shapes = [], []
    for feature in collection["features"]:
        geometry = feature["geometry"]
        polygons = (
            [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
        )
        numbers = []
        for (ring,) in polygons:
            points = np.rint((np.array(ring) - [3, 4]) / 1e-6).astype(int)
            numbers.append([[len(arcs), ~(len(arcs) + 1)]])
            arcs += [
                np.diff(part, axis=0, prepend=0).tolist() for part in (points[:3], points[2:][::-1])
            ]
        shapes.append(
            {"type": "MultiPolygon", "arcs": numbers, "properties": feature["properties"]}
        )
    whole = {"type": "Polygon", "arcs": shapes[0]["arcs"][0], "id": "all"}
    objects = {"nation": whole, "regions": {"type": "GeometryCollection", "geometries": shapes}}
    transform = {"scale": [1e-6, 1e-6], "translate": [3, 4]}
    return {"type": "Topology", "transform": transform, "arcs": arcs, "objects": objects}


def with_some_heights(collection):
    for feature in collection["features"]:
        geometry = feature["geometry"]
        for (ring,) in (
            [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
        ):
            ring[1].append(120.5)
    return collection


@pytest.mark.parametrize("form", [as_topojson, with_some_heights])
def test_topojson_and_mixed_positions_give_the_same_outlines(form):
    regions = project()._data.regions
    expected, found = (
        outlines_of(regions, own) for own in (BORDERS, form(json.loads(BORDERS.read_text())))
    )
    assert (found.size, found.warnings) == (expected.size, [])
    for index, rings in expected.regions.items():
        np.testing.assert_allclose(np.vstack(found.regions[index]), np.vstack(rings), atol=1)


def test_classes_lie_in_the_gaps_however_close_the_regions_are():
    values = np.array([1.50, 1.51, 1.56, 1.57, 1.62, 1.63, 1.68, 1.69, 2.40])
    classes = THEMES["median"].classes(values)
    assert classes.labels == [
        "1.50 to 1.51",
        "1.56 to 1.57",
        "1.62 to 1.63",
        "1.68 to 1.69",
        "2.40",
    ]
    assert len(set(THEMES["median"].classes(1.5 + (values - 1.5) / 4).colours)) == 5
    assert THEMES["width"].classes(np.zeros(3)).labels == ["0.00"]
    for changes in (np.linspace(-0.4, 0.03, 44), np.array([-0.1, 0.2])):
        labels = THEMES["change"].classes(changes).labels
        assert not any("−" in label and "+" in label for label in labels)
