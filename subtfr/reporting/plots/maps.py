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
from subtfr.reporting.digest import Digest
from subtfr.reporting.digesting import tfr_digest
from subtfr.reporting.language.wording import say
from subtfr.reporting.maps.outlines import Outlines, Rings, outlines_of
from subtfr.reporting.maps.themes import THEMES, Classes, Theme
from subtfr.reporting.plots.style import one_axes, plain
from subtfr.results.data import ResultData


def _path(rings: Rings) -> Path:
    closed = (Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings)
    return Path.make_compound_path(*closed)


def region_map(
    data: ResultData, shapes: Any, year: int | None, theme_name: str, ax: Axes | None
) -> Axes:
    """Draw one map of a result, in classes that suit that year."""
    if theme_name not in THEMES:
        raise InputError(f"Unknown measure '{theme_name}': choose from {listing(THEMES)}.")
    if year is None:
        _, year, *_ = round_years(data.years, data.step)  # The first is the present.
    time = data.time_index(whole_number(year, "The year"))
    outlines = outlines_of(data.regions, shapes)
    digest = tfr_digest(data, [80])
    theme = THEMES[theme_name]
    classes = theme.classes(theme.on_map(digest, list(outlines.regions))[:, time])
    return whole_map(digest, outlines, time, theme, classes, one_axes(ax, (7, 6)))


def whole_map(
    digest: Digest, outlines: Outlines, time: int, theme: Theme, classes: Classes, ax: Axes
) -> Axes:
    """Draw a map that stands alone, with its title and its legend."""
    draw_map(digest, outlines, time, theme, classes, ax)
    draw_classes(ax, classes, 3, (0.5, 0))
    shows_observed_tfr = digest.is_observed(time) and theme is THEMES["median"]
    title = say("Observed TFR") if shows_observed_tfr else theme.title_for(digest)
    ax.set_title(plain(title) + "\n" + plain(f"{digest.place}, {theme.caption(digest, time)}"))
    return ax


def draw_map(
    digest: Digest, outlines: Outlines, time: int, theme: Theme, classes: Classes, ax: Axes
) -> None:
    values = theme.on_map(digest, list(outlines.regions))[:, time]
    edges: dict[str, Any] = {"edgecolor": "0.35", "linewidth": 0.3 if len(values) < 500 else 0.05}
    ax.add_collection(PathCollection([_path(outlines.others)], facecolor="0.85", **edges))

    below_all = min([values.min(), *classes.breaks]) - 1
    above_all = max([values.max(), *classes.breaks]) + 1
    colours: dict[str, Any] = {
        "cmap": ListedColormap(classes.colours),
        "norm": BoundaryNorm([below_all, *classes.breaks, above_all], len(classes.colours)),
    }
    paths = [_path(rings) for rings in outlines.regions.values()]
    ax.add_collection(PathCollection(paths, array=values, **colours, **edges))
    width, height = outlines.size
    ax.set(xlim=(-5, width + 5), ylim=(height + 5, -5), aspect="equal")
    ax.set_axis_off()


def draw_classes(ax: Axes, classes: Classes, columns: int, top: tuple[float, float]) -> None:
    keys = [Patch(facecolor=colour, edgecolor="0.35", linewidth=0.3) for colour in classes.colours]
    # matplotlib fills a legend column by column, and the classes are to be read row by row.
    order = [key for column in range(columns) for key in range(column, len(keys), columns)]
    ax.legend(
        [keys[key] for key in order],
        [plain(classes.labels[key]) for key in order],
        ncols=columns,
        frameon=False,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=1,
        loc="upper center",
        bbox_to_anchor=top,
    )
