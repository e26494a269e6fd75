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
from subtfr.reporting.maps.measures import MEASURES, Classes, Measure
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
    digest, shown = digest_of(data, [80]), MEASURES[measure]
    classes = shown.classes(shown.on_map(digest, list(outlines.regions))[:, time])
    return whole_map(digest, outlines, time, shown, classes, one_axes(ax, (7, 6)))


def whole_map(
    digest: Digest, outlines: Outlines, time: int, measure: Measure, classes: Classes, ax: Axes
) -> Axes:
    """Draw a map that stands alone, with its title and its legend."""
    draw_map(digest, outlines, time, measure, classes, ax)
    draw_classes(ax, classes, 3, (0.5, 0))
    is_observed = _is_observed(digest, time) and measure is MEASURES["median"]
    what = "Observed TFR" if is_observed else measure.title
    ax.set_title(f"{what}\n{plain(digest.place)}, {map_caption(digest, time, measure)}")
    return ax


def _is_observed(digest: Digest, time: int) -> bool:
    return time == 0 and all(np.isfinite(line.observed[-1]) for line in digest.regions)


def map_caption(digest: Digest, time: int, measure: Measure) -> str:
    present, period = digest.periods(digest.years[[0, time]])
    when = f"{present} to {period}" if measure.centre == 0 else period
    variant = "" if _is_observed(digest, time) else variant_words(digest.variant)
    return plain(", ".join(filter(None, [when, variant])))


def draw_map(
    digest: Digest, outlines: Outlines, time: int, measure: Measure, classes: Classes, ax: Axes
) -> None:
    values = measure.on_map(digest, list(outlines.regions))[:, time]
    edges: dict[str, Any] = {"edgecolor": "0.35", "linewidth": 0.3 if len(values) < 500 else 0.05}
    ax.add_collection(PathCollection([_path(outlines.others)], facecolor="0.85", **edges))
    borders = [
        min([values.min(), *classes.breaks]) - 1,
        *classes.breaks,
        max([values.max(), *classes.breaks]) + 1,
    ]
    colours: dict[str, Any] = {
        "cmap": ListedColormap(classes.colours),
        "norm": BoundaryNorm(borders, len(borders) - 1),
    }
    paths = [_path(rings) for rings in outlines.regions.values()]
    ax.add_collection(PathCollection(paths, array=values, **colours, **edges))
    width, height = outlines.size
    ax.set(xlim=(-5, width + 5), ylim=(height + 5, -5), aspect="equal")
    ax.set_axis_off()


def draw_classes(ax: Axes, classes: Classes, columns: int, top: tuple[float, float]) -> None:
    keys = [Patch(facecolor=colour, edgecolor="0.35", linewidth=0.3) for colour in classes.colours]
    by_rows = [i for column in range(columns) for i in range(column, len(keys), columns)]
    ax.legend(
        [keys[i] for i in by_rows],
        [classes.labels[i] for i in by_rows],
        ncols=columns,
        frameon=False,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=1,
        loc="upper center",
        bbox_to_anchor=top,
    )
