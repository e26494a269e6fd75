"""Pictures of regional trajectories."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.reporting.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    LINE_STYLES,
    one_axes,
    plain,
    several_axes,
)
from subtfr.results.data import ResultData
from subtfr.results.summaries import interval_probabilities

_MOST_PANELS, _MOST_NAMED_LINES = 120, 14


def _band(ax: Axes, years: Ints, paths: Floats, level: float, **style: Any) -> None:
    lower, upper = np.quantile(paths, interval_probabilities([level])[1:], axis=1)
    ax.fill_between(years, lower, upper, linewidth=0, **style)


def _draw_fan(ax: Axes, data: ResultData, region: int, intervals: Sequence[float]) -> None:
    years, paths, past = data.years, data.trajectories[region], data.history_years
    marker = 3.5 if data.step == 5 else 2
    ax.plot(
        past,
        data.observed[region],
        "o-",
        color=BLUE,
        markersize=marker,
        linewidth=1,
        label="Observed",
    )
    last = np.flatnonzero(np.isfinite(data.observed[region]))[-1:]
    if len(last) and last[0] < len(past) - 1:
        ax.plot(past[last[0] :], data.history[region, last[0] :], ":", color=BLUE, label="Imputed")
    ax.plot(years, np.median(paths, axis=1), color=BLUE, linewidth=2, label="Median")
    for rank, level in enumerate(sorted(intervals), 1):
        _band(ax, years, paths, level, color=BLUE, alpha=0.28 / rank, label=f"{level:g}% interval")
    if data.national is not None:
        shown = data.all_years >= past[np.argmax(np.isfinite(data.observed).any(axis=0))]
        median = np.median(data.national[shown], axis=1)
        ax.plot(
            data.all_years[shown], median, "--", color=GREY, linewidth=1.2, label="National median"
        )
        for level in sorted(intervals)[:1]:
            national = data.national[-len(years) :]
            _band(
                ax,
                years,
                national,
                level,
                color=GREY,
                alpha=0.18,
                zorder=0.9,
                label=f"National {level:g}%",
            )


def fan_chart(data: ResultData, region: int, intervals: Sequence[float], ax: Axes | None) -> Axes:
    ax = one_axes(ax)
    _draw_fan(ax, data, region, intervals)
    names = filter(None, (data.regions[region].name, data.country.name))
    ax.set(title=plain(", ".join(names)), ylabel="TFR")
    ax.legend(frameon=False, fontsize="small", ncols=2)
    return ax


def small_multiples(data: ResultData, regions: Sequence[int], axes: Any) -> NDArray[np.object_]:
    if not 0 < len(regions) <= _MOST_PANELS:
        raise InputError(
            f"One figure holds 1 to {_MOST_PANELS} regions, not {len(regions)}. Name some, or "
            "write a report, which shows any number."
        )
    columns = min(len(regions), max(4, round(math.sqrt(len(regions)))))
    panels = several_axes(axes, len(regions), columns, (2.7, 2.2), shared=True)
    for ax, region in zip(panels, regions, strict=True):
        _draw_fan(ax, data, region, [80])
        ax.set_title(plain(data.regions[region].name[:32]), fontsize="medium")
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
    paths = np.hstack([data.history[:, :-1], data.trajectories[:, :, trajectory]])
    for index, region in enumerate(data.regions if named else ()):
        turn, colour = divmod(index, len(COLOURS) - 1)
        ax.plot(
            years,
            paths[index],
            LINE_STYLES[turn],
            color=COLOURS[colour],
            linewidth=1.2,
            label=plain(region.name),
        )
    if not named:
        alpha = min(0.6, 4 / math.sqrt(len(paths)))
        ax.plot(years, paths.T, color=BLUE, linewidth=0.7, alpha=alpha)[0].set_label("Regions")
    if data.national is not None:
        shown = np.maximum.accumulate(np.isfinite(paths).any(axis=0))
        ax.plot(
            years[shown], data.national[shown, trajectory], "k--", linewidth=2, label="National"
        )
    ax.axvline(float(data.years[0]), color=GREY, linestyle=":", linewidth=1)
    ax.set(title=plain(f"{data.country}: trajectory {trajectory + 1} of all regions"), ylabel="TFR")
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
