"""A map of the regions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch
from matplotlib.path import Path

from subtfr.base.errors import InputError, whole_number
from subtfr.base.notes import listing
from subtfr.base.periods import round_years
from subtfr.reporting.digest import Digest, digest_of
from subtfr.reporting.maps.measures import MEASURES, Measure
from subtfr.reporting.maps.outlines import Outlines, Rings, outlines_of
from subtfr.reporting.plots.projections import variant_words
from subtfr.reporting.plots.style import one_axes, plain
from subtfr.results.data import ResultData


def _path(rings: Rings) -> Path:
    closed = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings)
    return Path.make_compound_path(*closed)


def region_map(
    data: ResultData, shapes: Any, year: int | None, measure: str, ax: Axes | None
) -> Axes:
    if measure not in MEASURES:
        raise InputError(f"Unknown measure '{measure}': choose from {listing(MEASURES)}.")
    year = round_years(data.years, data.step)[1] if year is None else whole_number(year, "The year")
    time, outlines = data.time_index(year), outlines_of(data.regions, shapes)
    return draw_map(digest_of(data, [80]), outlines, time, MEASURES[measure], ax)


def draw_map(
    digest: Digest, outlines: Outlines, time: int, measure: Measure, ax: Axes | None
) -> Axes:
    ax = one_axes(ax, (7, 6))
    lines = [digest.regions[index] for index in outlines.regions]
    values = np.array([measure.of(line)[time] for line in lines])
    edges: dict[str, Any] = {"edgecolor": "0.35", "linewidth": 0.3 if len(lines) < 500 else 0.05}
    ax.add_collection(PathCollection([_path(outlines.others)], facecolor="0.85", **edges))
    classes = measure.classes(values)
    borders = [values.min() - 1, *classes.breaks, values.max() + 1]
    colours: dict[str, Any] = {
        "cmap": ListedColormap(classes.colours),
        "norm": BoundaryNorm(borders, len(borders) - 1),
    }
    paths = [_path(rings) for rings in outlines.regions.values()]
    ax.add_collection(PathCollection(paths, array=values, **colours, **edges))
    keys = [Patch(facecolor=colour, **edges) for colour in classes.colours]
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "columnspacing": 1}
    order = [*range(0, len(keys), 3), *range(1, len(keys), 3), *range(2, len(keys), 3)]  # by rows
    ax.legend(
        [keys[i] for i in order],
        [classes.labels[i] for i in order],
        ncols=3,
        frameon=False,
        handlelength=1.2,
        **place,
    )
    present, period = digest.periods(digest.years[[0, time]])
    when = f"{present} to {period}" if measure.is_signed else period
    width, height = outlines.size
    ax.set(xlim=(-5, width + 5), ylim=(height + 5, -5), aspect="equal")
    is_observed = time == 0 and all(np.isfinite(line.observed[-1]) for line in lines)
    variant = "" if is_observed else variant_words(digest.variant)
    where = ", ".join(filter(None, [str(digest.country), when, variant]))
    what = "Observed TFR" if is_observed and measure is MEASURES["median"] else measure.title
    ax.set_title(f"{what}\n{plain(where)}")
    ax.set_axis_off()
    return ax
