"""Pictures of regional trajectories."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from subtfr.base.errors import InputError
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Area, Digest, Line, digest_of
from subtfr.reporting.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    LINE_STYLES,
    VERMILION,
    one_axes,
    plain,
    several_axes,
)
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone

_MOST_PANELS, _MOST_NAMED_LINES = 120, 14
_REPLACEMENT = f"Replacement level ({REPLACEMENT_LEVEL})"


def draw_fan(
    ax: Axes, digest: Digest, line: Line, nation: Line | None, *, replacement: bool = False
) -> None:
    years, past = digest.years, digest.past_years
    size = 3.5 if digest.step == 5 else 2
    ax.plot(past, line.observed, "o-", color=BLUE, markersize=size, linewidth=1, label="Observed")
    last = max(np.flatnonzero(np.isfinite(line.observed)), default=0)
    if last < len(past) - 1:
        ax.plot(past[last:], line.history[last:], ":", color=BLUE, label="Imputed")
    ax.plot(years, line.summary["median"], color=BLUE, linewidth=2, label="Median")
    for rank, level in enumerate(sorted(digest.intervals), 1):
        if np.array_equal(*line.bounds(level)):  # A path that is taken as known has no band.
            continue
        style: dict[str, Any] = {"alpha": 0.28 / rank, "label": f"{level:g}% interval"}
        ax.fill_between(years, *line.bounds(level), color=BLUE, linewidth=0, **style)
    if nation and line is not nation:
        # A line and no band, which would be taken for a third interval of the region.
        median = nation.whole("median")
        ax.plot(digest.all_years, median, "--", color=GREY, linewidth=1.2, label="National median")
    if replacement:
        ax.axhline(REPLACEMENT_LEVEL, color=VERMILION, linewidth=0.9, label=_REPLACEMENT)


def style_of(index: int) -> tuple[str, str]:
    """Return the colour and the kind of line of a variant, or of a region among several."""
    turn, colour = divmod(index, len(COLOURS) - 1)
    return COLOURS[colour], LINE_STYLES[turn % len(LINE_STYLES)]


def draw_area(
    ax: Axes, area: Area, nation: Line | None = None, *, replacement: bool = False
) -> None:
    """Draw all variants in one chart: the past once, and each one's median and 80% interval."""
    digest, line = area[-1]  # Of two rounds, the later one has the longer past.
    if len(area) == 1:
        draw_fan(ax, digest, line, nation, replacement=replacement)
        return
    style: dict[str, Any] = {"color": "0.15", "ms": 1.8, "linewidth": 0.8, "zorder": 3}
    ax.plot(digest.past_years, line.observed, "o-", label="Observed", **style)
    for index, (digest, line) in enumerate(area):
        colour, kind = style_of(index)
        ax.fill_between(digest.years, *line.bounds(80), color=colour, alpha=0.18, linewidth=0)
        ax.plot(
            digest.years,
            line.summary["median"],
            kind,
            color=colour,
            linewidth=1.4,
            label=plain(digest.label),
        )
    if replacement:
        ax.axhline(REPLACEMENT_LEVEL, color=GREY, linewidth=0.9, label=_REPLACEMENT)


def variant_words(variant: str | None) -> str:
    return f"variant '{variant}'" if variant else ""


def chart_title(digest: Digest, line: Line) -> str:
    names = (
        [line.name] if line is digest.nation else [line.name, digest.country.name and digest.place]
    )
    return plain(", ".join(filter(None, [*names, variant_words(digest.variant)])))


def fan_chart(
    data: ResultData,
    region: int,
    intervals: Sequence[float],
    ax: Axes | None,
    replacement: bool = False,
) -> Axes:
    ax, digest = one_axes(ax), digest_of(data, intervals, [region])
    draw_fan(ax, digest, digest.regions[0], digest.nation, replacement=replacement)
    ax.set(title=chart_title(digest, digest.regions[0]), ylabel="TFR")
    ax.legend(frameon=False, fontsize="small", ncols=2)
    return ax


def nation_chart(data: ResultData, intervals: Sequence[float], ax: Axes | None) -> Axes:
    ax = fan_chart(nation_alone(data), 0, intervals, ax)
    ax.set_title(plain(", ".join(filter(None, [data.name_of_nation, variant_words(data.variant)]))))
    return ax


def small_multiples(
    data: ResultData, regions: Sequence[int], axes: Any, replacement: bool
) -> NDArray[np.object_]:
    if not 0 < len(regions) <= _MOST_PANELS:
        raise InputError(
            f"One figure holds 1 to {_MOST_PANELS} regions, not {len(regions)}. Name some, or "
            "write a report, which shows any number."
        )
    columns = min(len(regions), max(4, round(math.sqrt(len(regions)))))
    panels = several_axes(axes, len(regions), columns, (2.7, 2.2), shared=True)
    digest = digest_of(data, [80], regions)
    for ax, line in zip(panels, digest.regions, strict=True):
        draw_fan(ax, digest, line, digest.nation, replacement=replacement)
        titles = filter(None, [line.name[:32], variant_words(data.variant)])
        ax.set_title("\n".join(map(plain, titles)), fontsize="medium")
    first = min(ax.get_xlim()[0] for ax in panels)
    for ax in panels:
        ax.set_xlim(left=first)
    if axes is None:
        figure, place = panels[0].figure, "outside lower center"
        figure.supylabel("TFR", fontsize="medium")
        entries = {
            k: v for ax in panels for v, k in zip(*ax.get_legend_handles_labels(), strict=True)
        }
        figure.legend(
            entries.values(), entries, loc=place, ncols=min(6, 2 * columns), frameon=False
        )
    return panels


def joint_trajectory(data: ResultData, trajectory: int, ax: Axes | None) -> Axes:
    ax = one_axes(ax, (8, 4.4))
    years, named = data.all_years, len(data.regions) <= _MOST_NAMED_LINES
    paths = np.hstack(
        [data.history[:, :-1], [own[:, trajectory].copy() for own in data.trajectories]]
    )
    for index, region in enumerate(data.regions if named else ()):
        colour, kind = style_of(index)
        ax.plot(years, paths[index], kind, color=colour, linewidth=1.2, label=plain(region.name))
    if not named:
        alpha = min(0.6, 4 / math.sqrt(len(paths)))
        ax.plot(years, paths.T, color=BLUE, linewidth=0.7, alpha=alpha)[0].set_label("Regions")
    if data.national is not None:
        shown = np.maximum.accumulate(np.isfinite(paths).any(axis=0))
        ax.plot(
            years[shown], data.national[shown, trajectory], "k--", linewidth=2, label="National"
        )
    ax.axvline(float(data.years[0]), color=GREY, linestyle=":", linewidth=1)
    title = [
        f"{data.country}: trajectory {trajectory + 1} of all regions",
        variant_words(data.variant),
    ]
    ax.set(title=plain(", ".join(filter(None, title))), ylabel="TFR")
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
