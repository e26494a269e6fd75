"""Pictures of a region's rates by age, its mean age at childbearing and its births."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import StrMethodFormatter

from subtfr.base.errors import InputError
from subtfr.measures.table import BIRTHS, RATES
from subtfr.reporting.digest import Digest, Line, whole_digest
from subtfr.reporting.plots.projections import chart_title, draw_fan
from subtfr.reporting.plots.style import GREY, one_axes
from subtfr.reporting.request import check_years
from subtfr.results.data import ResultData


def draw_schedules(
    ax: Axes, digest: Digest, line: Line, years: Sequence[int], colour: str = ""
) -> None:
    assert digest.ages is not None
    assert line.rates is not None
    colours = (
        [colour] * len(years) if colour else colormaps["viridis"](np.linspace(0.85, 0, len(years)))
    )
    for year, period, own in zip(years, digest.periods(years), colours, strict=True):
        rates = 1000 * line.rates[np.searchsorted(digest.all_years, year)]
        style = "--" if year > digest.years[0] else "-"
        marker = "o" if digest.ages.width.max() > 1 else ""
        ax.plot(
            digest.ages.middle, rates, style, marker=marker, ms=2.5, lw=1.2, color=own, label=period
        )
    ax.set(xlabel="Age of the mother", ylabel="Births per 1,000 women")
    ax.autoscale(axis="y")  # Several variants are drawn in turn.
    ax.set_ylim(bottom=0)


def draw_mean_age(ax: Axes, digest: Digest, line: Line) -> None:
    assert line.mean_age is not None
    draw_fan(ax, digest, line.mean_age, digest.nation and digest.nation.mean_age)
    ax.set_ylabel("Mean age at childbearing")


def as_births(ax: Axes) -> None:
    ax.set_ylim(bottom=0)
    if ax.get_ylim()[1] > 100:
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def draw_births(ax: Axes, digest: Digest, births: Line) -> None:
    draw_fan(ax, digest, births, None)
    ax.set_ylabel("Births a year")
    as_births(ax)
    text = "Not projected: no future women"
    if np.isfinite(births.summary["median"][1:]).any():
        text = digest.births_caption(births)
    ax.text(0.02, 0.02, text, transform=ax.transAxes, color=GREY, fontsize="x-small")


def age_figure(digest: Digest, line: Line, key_years: Sequence[int]) -> Figure:
    figure = Figure(
        (8, 5) if line.births is None else (11, 4.4),
        layout=ConstrainedLayoutEngine(rect=(0, 0.04, 1, 0.96)),
    )
    axes = [one_axes(ax) for ax in figure.subplots(1, 3 if line.births else 2)]
    draw_schedules(axes[0], digest, line, digest.years_of_schedules(line, key_years))
    draw_mean_age(axes[1], digest, line)
    if line.births:
        draw_births(axes[2], digest, line.births)
    for ax in axes[:2]:
        ax.legend(frameon=False, fontsize="small")
    figure.suptitle(chart_title(digest, line))
    return figure


def _digest_with_ages(data: ResultData, intervals: Sequence[float]) -> Digest:
    RATES.check_is_in(data)
    return whole_digest(data, intervals)


def _finished(ax: Axes, digest: Digest, line: Line) -> Axes:
    ax.set_title(chart_title(digest, line))
    ax.legend(frameon=False, fontsize="small")
    return ax


def schedule_chart(data: ResultData, years: Sequence[int], ax: Axes | None) -> Axes:
    """`data` has one region, as for the two charts below."""
    check_years(years, data)
    digest, ax = _digest_with_ages(data, ()), one_axes(ax)
    line, shown = digest.regions[0], digest.key_years(years)
    draw_schedules(ax, digest, line, shown if years else digest.years_of_schedules(line, shown))
    return _finished(ax, digest, line)


def mean_age_chart(data: ResultData, intervals: Sequence[float], ax: Axes | None) -> Axes:
    digest, ax = _digest_with_ages(data, intervals), one_axes(ax)
    draw_mean_age(ax, digest, digest.regions[0])
    return _finished(ax, digest, digest.regions[0])


def births_chart(
    data: ResultData, intervals: Sequence[float], of_all: bool, ax: Axes | None
) -> Axes:
    BIRTHS.check_is_in(data)
    digest = whole_digest(data, intervals)
    births = digest.lines[0 if of_all and not data.record.groups else -1].births
    if births is None:
        raise InputError("The regions do not add up to the nation. Name one of them.")
    if of_all and len(data.record.groups) > 1:
        raise InputError("Groups may overlap, so they have no total. Name one of them.")
    draw_births(ax := one_axes(ax), digest, births)
    return _finished(ax, digest, births)
