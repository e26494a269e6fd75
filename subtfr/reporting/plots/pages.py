"""A picture for each region and each map, as PNG files."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from subtfr.base.countries import Country, fold
from subtfr.base.threads import with_progress
from subtfr.observed.regions import Region
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line
from subtfr.reporting.maps.measures import MEASURES
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.plots.ages import age_figure
from subtfr.reporting.plots.maps import whole_map
from subtfr.reporting.plots.projections import chart_title, draw_fan
from subtfr.reporting.plots.style import GREY, one_axes, plain

MAKER = "subtfr charts"
_SIZE, _DPI = (8, 5), 150


def file_names(content: Content) -> list[str]:
    """In the order of `charts`. The code keeps them apart, and off Windows' reserved names."""
    names = []
    for digest, line in content.lines():
        prefix = f"{digest.country.code}-" if len(content.countries) > 1 else ""
        code = "" if line is digest.nation else f"-{line.region.code}"
        name = f"{prefix}{_for_a_file_name(line.region.name)}{code}"
        names.append(f"{name}{_variant_suffix(content, digest)}.png".lstrip("-"))
    return names


def age_charts(content: Content) -> dict[str, Callable[[], Figure]]:
    """Return by its file name how to draw each chart of ages and births."""
    return {
        name.replace(".png", "-ages.png"): partial(
            age_figure, digest, line, content.key_years(digest)
        )
        for name, (digest, line) in zip(file_names(content), content.lines(), strict=True)
        if digest.ages
    }


def _for_a_file_name(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r"\W+", "-", fold(text)))[:48].strip("-")


def _variant_suffix(content: Content, digest: Digest) -> str:
    """The number keeps apart names such as 'TFR +10%' and 'TFR -10%'."""
    variants = [own.variant for own in content.countries[0]]
    if len(variants) == 1:
        return ""
    return f"-{variants.index(digest.variant) + 1}-{_for_a_file_name(digest.variant or '')}"


def charts(content: Content) -> Iterator[Figure]:
    """The nations and regions in turn, each drawn over the last on one figure."""
    figure, style, lines = Figure(_SIZE, _DPI), content.options, content.lines()
    ax = one_axes(figure.add_axes((0.085, 0.17, 0.885, 0.74)))
    limits_of = axis_limits(content)
    for digest, line in with_progress(lines, len(lines), "Charts"):
        _draw_over(ax, digest, line, style)
        limits = limits_of.get((digest.country, line.region))
        ax.set_ylim(limits, auto=limits is None)
        yield figure


def _draw_over(ax: Axes, digest: Digest, line: Line, style: ReportOptions) -> None:
    """Keeping the axes and their ticks saves half the time."""
    for artist in (*ax.lines, *ax.collections, *ax.texts):
        artist.remove()
    ax.relim()
    draw_fan(ax, digest, line, digest.nation, replacement=style.replacement)
    ax.autoscale()
    title = chart_title(digest, line)
    ax.set_title(title, fontsize=min(12, 960 / len(title or " ")))
    ax.set_ylabel("Total fertility rate")
    columns = 5 if len(ax.get_legend_handles_labels()[1]) <= 5 else 4
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=columns, frameon=False, fontsize=9
    )
    if digest.variant and line is not digest.nation:
        text = "The intervals take the national variant as known."
        ax.text(0.01, 0.015, text, transform=ax.transAxes, color=GREY, fontsize=8)


def axis_limits(content: Content) -> dict[tuple[Country, Region], tuple[float, float]]:
    """Return each area's y axis, where charts share one. The variants of an area always do."""
    areas: dict[tuple[Country, Region], list[tuple[Digest, Line]]] = {}
    for digest, line in content.lines():
        areas.setdefault((digest.country, line.region), []).append((digest, line))
    replacement = content.options.replacement
    if content.options.same_axis:
        return dict.fromkeys(areas, _limits_of(content.lines(), replacement))
    return {area: _limits_of(own, replacement) for area, own in areas.items() if len(own) > 1}


def _limits_of(lines: Sequence[tuple[Digest, Line]], replacement: bool) -> tuple[float, float]:
    """Return an axis that holds the lines and their nations' medians."""
    parts = [values for _, line in lines for values in (line.history, *line.summary.values())]
    parts += [digest.nation.whole("median") for digest, _ in lines if digest.nation]
    values = np.concatenate([*parts, [REPLACEMENT_LEVEL] * replacement])
    return max(np.nanmin(values) - 0.05, 0), np.nanmax(values) + 0.05


def save_png(figure: Figure, byline: str, file: BinaryIO) -> None:
    size = min(7, 140 * figure.get_figwidth() / len(byline))
    text = figure.text(0.01, 0.012, plain(byline), fontsize=size, color=GREY)
    figure.savefig(file, format="png", dpi=_DPI, metadata={"Software": MAKER})
    text.remove()


def map_figures(content: Content) -> dict[str, Callable[[], Figure]]:
    """Return by its file name how to draw each map."""
    figures: dict[str, Callable[[], Figure]] = {}
    for digest, measure, time in content.maps():
        name = "map" if measure == "median" else f"map-{measure}"
        name += f"-{digest.periods(digest.years)[time]}{_variant_suffix(content, digest)}.png"
        figures[name] = partial(_map_figure, content, digest, measure, time)
    return figures


def _map_figure(content: Content, digest: Digest, measure: str, time: int) -> Figure:
    assert content.outlines is not None
    figure, classes = Figure((7, 7), _DPI), content.map_classes(measure)
    ax = figure.add_axes((0.04, 0.16, 0.92, 0.74))
    whole_map(digest, content.outlines, time, MEASURES[measure], classes, ax)
    return figure
