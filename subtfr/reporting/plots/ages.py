"""Pictures of a region's rates by age, and of the measures that follow from them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from subtfr.base.errors import InputError
from subtfr.measures.table import BIRTHS, RATES, TFR, Measure
from subtfr.reporting.digest import Digest
from subtfr.reporting.digesting import whole_digest
from subtfr.reporting.language.wording import say
from subtfr.reporting.lines import Profile
from subtfr.reporting.plots.projections import chart_title, draw_fan
from subtfr.reporting.plots.style import GREY, one_axes, plain
from subtfr.reporting.request import check_years
from subtfr.results.data import ResultData


def draw_schedules(
    ax: Axes, digest: Digest, profile: Profile, years: Sequence[int], colour: str = ""
) -> None:
    """Draw the central rates by age in each year. Without a `colour`, later years are darker."""
    assert digest.ages is not None
    colours: Any = colormaps["viridis"](np.linspace(0.85, 0, len(years)))
    if colour:
        colours = [colour] * len(years)
    has_age_groups = digest.ages.width.max() > 1
    for year, colour_of_year in zip(years, colours, strict=True):
        ax.plot(
            digest.ages.middle,
            1000 * profile.rates_in(year),
            "--" if year > digest.present else "-",
            marker="o" if has_age_groups else "",
            markersize=2.5,
            linewidth=1.2,
            color=colour_of_year,
            label=digest.period(year),
        )
    ax.set(xlabel=plain(say("Age of the mother")), ylabel=plain(say("Births per 1,000 women")))
    ax.autoscale(axis="y")  # Several variants are drawn in turn.
    ax.set_ylim(bottom=0)


def _draw_measure(ax: Axes, digest: Digest, profile: Profile, measure: Measure) -> None:
    """Draw a fan. If the measure needs women, a caption says where they come from."""
    draw_fan(ax, digest, profile, measure)
    ax.set_ylabel(plain(say(measure.title)))
    if measure.needs_women:
        caption = plain(_women_caption(digest, profile, measure))
        ax.text(0.02, 0.02, caption, transform=ax.transAxes, color=GREY, fontsize="x-small")


def _women_caption(digest: Digest, profile: Profile, measure: Measure) -> str:
    if not profile.lines[measure].is_projected:
        return say("Not projected: no future women")
    if digest.total_is_assumed and profile.is_nation:
        return say("Follows from the assumed TFR and the given women")
    if digest.women_are_projected:
        return say("With projected women")
    return say("Conditional on the given women")


def age_figure(digest: Digest, profile: Profile, key_years: Sequence[int]) -> Figure:
    """Return a figure with the rates by age, and beside them each measure but the TFR."""
    measures = [measure for measure in profile.lines if measure is not TFR]
    size = (8, 5) if len(measures) == 1 else (11, 4.4)
    figure = Figure(size, layout=ConstrainedLayoutEngine(rect=(0, 0.04, 1, 0.96)))
    axes = [one_axes(ax) for ax in figure.subplots(1, 1 + len(measures))]
    draw_schedules(axes[0], digest, profile, profile.years_of_schedules(key_years))
    for ax, measure in zip(axes[1:], measures, strict=True):
        _draw_measure(ax, digest, profile, measure)
    for ax in axes[:2]:  # The first fan's legend serves for the others.
        ax.legend(frameon=False, fontsize="small")
    figure.suptitle(chart_title(digest, profile))
    return figure


def schedule_chart(data: ResultData, years: Sequence[int], ax: Axes | None) -> Axes:
    """Draw the rates by age. `data` has one region."""
    check_years(years, data)
    RATES.check_is_in(data)
    digest = whole_digest(data, ())
    (profile,) = digest.regions
    shown_years = digest.key_years(years)
    if not years:
        shown_years = profile.years_of_schedules(shown_years)
    ax = one_axes(ax)
    draw_schedules(ax, digest, profile, shown_years)
    return _finished(ax, chart_title(digest, profile))


def measure_chart(
    data: ResultData, measure: Measure, intervals: Sequence[float], ax: Axes | None
) -> Axes:
    """Draw the fan of a measure. `data` has one region."""
    measure.check_is_in(data)
    digest = whole_digest(data, intervals)
    return _chart(digest, digest.regions[0], measure, ax)


def total_births_chart(data: ResultData, intervals: Sequence[float], ax: Axes | None) -> Axes:
    """Draw the births of all regions together."""
    BIRTHS.check_is_in(data)
    if len(data.record.groups) > 1:
        raise InputError("Groups may overlap, so they have no total. Name one of them.")
    if data.record.groups:
        return measure_chart(data, BIRTHS, intervals, ax)
    digest = whole_digest(data, intervals)
    if not (digest.nation and BIRTHS in digest.nation.lines):
        raise InputError("The regions do not add up to the nation. Name one of them.")
    return _chart(digest, digest.nation, BIRTHS, ax)


def _chart(digest: Digest, profile: Profile, measure: Measure, ax: Axes | None) -> Axes:
    ax = one_axes(ax)
    _draw_measure(ax, digest, profile, measure)
    return _finished(ax, chart_title(digest, profile, measure))


def _finished(ax: Axes, title: str) -> Axes:
    ax.set_title(title)
    ax.legend(frameon=False, fontsize="small")
    return ax
