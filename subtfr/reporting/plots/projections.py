"""Pictures of regional trajectories."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from subtfr.base.errors import InputError
from subtfr.measures.table import TFR, Measure, Whole
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Area, Digest
from subtfr.reporting.digesting import tfr_digest
from subtfr.reporting.language.wording import say, with_variant
from subtfr.reporting.legends import interval_name, replacement_name, survey_name
from subtfr.reporting.lines import Line, Profile
from subtfr.reporting.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    LINE_STYLES,
    VERMILION,
    TickLabels,
    one_axes,
    plain,
    several_axes,
)
from subtfr.results.data import ResultData
from subtfr.results.nations import nation_alone

_MOST_PANELS = 120
_MOST_NAMED_LINES = 14


def draw_fan(
    ax: Axes, digest: Digest, profile: Profile, measure: Measure = TFR, *, replacement: bool = False
) -> None:
    """Draw one measure's past, its median and its intervals, with the nation's median."""
    line = profile.lines[measure]
    years, past_years = line.years, line.past_years
    dots: dict[str, Any] = {"markersize": 3.5 if digest.step == 5 else 2, "linewidth": 1}
    _draw_past(ax, line, color=BLUE, **dots)
    last_observed = max(np.flatnonzero(np.isfinite(line.in_table)), default=0)
    if last_observed < len(past_years) - 1:
        imputed = slice(last_observed, None)
        ax.plot(
            past_years[imputed], line.history[imputed], ":", color=BLUE, label=plain(say("Imputed"))
        )
    ax.plot(years, line.summary["median"], color=BLUE, linewidth=2, label=plain(say("Median")))

    for rank, level in enumerate(sorted(digest.intervals), 1):
        lower, upper = line.bounds(level)
        if np.array_equal(lower, upper):  # A path that is taken as known has no band.
            continue
        band: dict[str, Any] = {"alpha": 0.28 / rank, "label": plain(interval_name(level))}
        ax.fill_between(years, lower, upper, color=BLUE, linewidth=0, **band)

    if digest.nation and not profile.is_nation and measure.whole is Whole.NATION:
        # A line and no band, which would be taken for a third interval of the region.
        median = digest.nation.lines[measure].in_all_years("median")
        ax.plot(
            digest.all_years,
            median,
            "--",
            color=GREY,
            linewidth=1.2,
            label=plain(say("National median")),
        )
    if replacement:
        ax.axhline(
            REPLACEMENT_LEVEL, color=VERMILION, linewidth=0.9, label=plain(replacement_name())
        )
    if measure.is_count:
        _axis_of_counts(ax)


def draw_area(ax: Axes, area: Area, measure: Measure, *, replacement: bool = False) -> None:
    """Draw all variants in one chart: the past once, and each one's median and interval."""
    variants = [(digest, profile) for digest, profile in area.variants if measure in profile.lines]
    if len(variants) == 1:
        draw_fan(ax, *variants[0], measure, replacement=replacement)
        return
    lines = area.lines(measure)
    _, longest = lines[-1]  # Of two rounds, the later one has the longer past.
    dots: dict[str, Any] = {"color": "0.15", "markersize": 1.8, "linewidth": 0.8, "zorder": 3}
    _draw_past(ax, longest, **dots)
    for index, (digest, line) in enumerate(lines):
        colour, dashes = style_of(index)
        ax.fill_between(
            line.years, *line.bounds(digest.level), color=colour, alpha=0.18, linewidth=0
        )
        median, label = line.summary["median"], plain(digest.label)
        ax.plot(line.years, median, dashes, color=colour, linewidth=1.4, label=label)
    if replacement:
        ax.axhline(REPLACEMENT_LEVEL, color=GREY, linewidth=0.9, label=plain(replacement_name()))
    if measure.is_count:
        _axis_of_counts(ax)


def _draw_past(ax: Axes, line: Line, **style: Any) -> None:
    """Draw what was observed as a line of dots, and surveys as points with their error bars."""
    if np.isfinite(line.observed).any():
        ax.plot(line.past_years, line.observed, "o-", label=plain(say("Observed")), **style)
    if line.surveys:
        style |= {
            "color": "0.15",
            "markersize": 3,
            "zorder": 3,
            "label": plain(survey_name([line])),
        }
        ax.errorbar(line.past_years, line.surveys.tfr, line.surveys.half_widths, fmt="o", **style)


def _axis_of_counts(ax: Axes) -> None:
    """Start the y axis at 0, and set thousands apart."""
    ax.set_ylim(bottom=0)
    if ax.get_ylim()[1] > 100:
        ax.yaxis.set_major_formatter(TickLabels(has_thousands=True))


def style_of(index: int) -> tuple[str, str]:
    """Return the colour and the kind of line of a variant, or of a region among several."""
    turn, colour = divmod(index, len(COLOURS) - 1)
    return COLOURS[colour], LINE_STYLES[turn % len(LINE_STYLES)]


def chart_title(digest: Digest, profile: Profile, measure: Measure = TFR) -> str:
    title = profile.name_for(measure)
    name_has_the_place = profile.is_nation and not measure.is_count
    if digest.country.name and not name_has_the_place:
        title = f"{title}, {digest.place}"
    return plain(with_variant(title, digest.variant))


def fan_chart(
    data: ResultData,
    region: int,
    intervals: Sequence[float],
    ax: Axes | None,
    replacement: bool = False,
) -> Axes:
    """Draw the TFR of the region at this position."""
    ax = one_axes(ax)
    digest = tfr_digest(data.only(region), intervals)
    (profile,) = digest.regions
    draw_fan(ax, digest, profile, replacement=replacement)
    ax.set(title=chart_title(digest, profile), ylabel=TFR.title)
    ax.legend(frameon=False, fontsize="small", ncols=2)
    return ax


def nation_chart(data: ResultData, intervals: Sequence[float], ax: Axes | None) -> Axes:
    ax = fan_chart(nation_alone(data), 0, intervals, ax)
    ax.set_title(plain(with_variant(data.name_of_nation, data.variant)))
    return ax


def small_multiples(
    data: ResultData, regions: list[int], axes: Any, replacement: bool
) -> NDArray[np.object_]:
    """Draw a small fan chart for each of the regions at these positions."""
    if not 0 < len(regions) <= _MOST_PANELS:
        raise InputError(
            f"One figure holds 1 to {_MOST_PANELS} regions, not {len(regions)}. Name some, or "
            "write a report, which shows any number."
        )
    columns = min(len(regions), max(4, round(math.sqrt(len(regions)))))
    panels = several_axes(axes, len(regions), columns, (2.7, 2.2), shared=True)
    digest = tfr_digest(data.of_regions(regions), [80])
    for ax, profile in zip(panels, digest.regions, strict=True):
        draw_fan(ax, digest, profile, replacement=replacement)
        title = plain(profile.name[:32])
        if data.variant:
            title += "\n" + plain(f"variant '{data.variant}'")
        ax.set_title(title, fontsize="medium")
    first_year = min(ax.get_xlim()[0] for ax in panels)
    for ax in panels:
        ax.set_xlim(left=first_year)
    if axes is None:  # The figure is our own.
        _label_the_figure(panels, columns)
    return panels


def _label_the_figure(panels: NDArray[np.object_], columns: int) -> None:
    """Give all panels one title of the y axis, and one legend with each entry once."""
    figure = panels[0].figure
    figure.supylabel(TFR.title, fontsize="medium")
    handles_by_label: dict[str, Any] = {}
    for ax in panels:
        handles, labels = ax.get_legend_handles_labels()
        handles_by_label.update(zip(labels, handles, strict=True))
    figure.legend(
        handles_by_label.values(),
        handles_by_label,
        loc="outside lower center",
        ncols=min(6, 2 * columns),
        frameon=False,
    )


def joint_trajectory(data: ResultData, trajectory: int, ax: Axes | None) -> Axes:
    """Draw the trajectory at this position for all regions, and for their nation."""
    ax = one_axes(ax, (8, 4.4))
    years = data.all_years
    futures = [paths[:, trajectory].copy() for paths in data.trajectories]
    tfr = np.hstack([data.history[:, :-1], futures])  # (region, year)
    if len(data.regions) <= _MOST_NAMED_LINES:
        for row, region in enumerate(data.regions):
            colour, dashes = style_of(row)
            ax.plot(years, tfr[row], dashes, color=colour, linewidth=1.2, label=plain(region.name))
    else:
        alpha = min(0.6, 4 / math.sqrt(len(tfr)))
        lines = ax.plot(years, tfr.T, color=BLUE, linewidth=0.7, alpha=alpha)
        lines[0].set_label("Regions")
    if data.national is not None:
        first = int(np.argmax(np.isfinite(tfr).any(axis=0)))
        nation = data.national[first:, trajectory]
        ax.plot(years[first:], nation, "k--", linewidth=2, label="National")
    ax.axvline(float(data.years[0]), color=GREY, linestyle=":", linewidth=1)
    title = f"{data.country}: trajectory {trajectory + 1} of all regions"
    ax.set(title=plain(with_variant(title, data.variant)), ylabel=TFR.title)
    ax.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
