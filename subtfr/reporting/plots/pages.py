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
from subtfr.reporting.content import Content, PrintedMap
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest
from subtfr.reporting.language.wording import say
from subtfr.reporting.lines import Profile
from subtfr.reporting.maps.themes import THEMES
from subtfr.reporting.plots.ages import age_figure
from subtfr.reporting.plots.maps import whole_map
from subtfr.reporting.plots.projections import chart_title, draw_fan
from subtfr.reporting.plots.style import GREY, one_axes, plain

MAKER = "subtfr charts"
_SIZE = (8, 5)  # inches
_DPI = 150


def file_names(content: Content) -> list[str]:
    """Return the names of the `charts`, in their order."""
    return [f"{_file_stem(content, digest, profile)}.png" for digest, profile in content.profiles()]


def age_charts(content: Content) -> dict[str, Callable[[], Figure]]:
    """Return by its file name how to draw each chart of ages and births."""
    figures: dict[str, Callable[[], Figure]] = {}
    for digest, profile in content.profiles():
        if digest.ages:
            name = f"{_file_stem(content, digest, profile)}-ages.png"
            figures[name] = partial(age_figure, digest, profile, content.key_years(digest))
    return figures


def map_figures(content: Content) -> dict[str, Callable[[], Figure]]:
    """Return by its file name how to draw each map."""
    figures: dict[str, Callable[[], Figure]] = {}
    for shown in content.maps():
        start = "map" if shown.theme == "median" else f"map-{shown.theme}"
        period = shown.digest.period(shown.digest.years[shown.time])
        name = f"{start}-{period}{_variant_suffix(content, shown.digest)}.png"
        figures[name] = partial(_map_figure, content, shown)
    return figures


def _file_stem(content: Content, digest: Digest, profile: Profile) -> str:
    """The region's code keeps the names apart, and off those that Windows reserves."""
    stem = _for_a_file_name(profile.region.name)
    if len(content.countries) > 1:
        stem = f"{digest.country.code}-{stem}"
    if not profile.is_nation:
        stem = f"{stem}-{profile.region.code}"
    return (stem + _variant_suffix(content, digest)).lstrip("-")


def _for_a_file_name(text: str) -> str:
    with_hyphens = re.sub(r"\W+", "-", fold(text))
    return unicodedata.normalize("NFC", with_hyphens)[:48].strip("-")


def _variant_suffix(content: Content, digest: Digest) -> str:
    """The number keeps apart names such as 'TFR +10%' and 'TFR -10%'."""
    variants = [shown.variant for shown in content.countries[0]]
    if len(variants) == 1:
        return ""
    return f"-{variants.index(digest.variant) + 1}-{_for_a_file_name(digest.variant or '')}"


def charts(content: Content) -> Iterator[Figure]:
    """Yield the TFR of the nations and regions in turn, each drawn over the last on one figure."""
    figure = Figure(_SIZE, _DPI)
    ax = one_axes(figure.add_axes((0.085, 0.17, 0.885, 0.74)))
    shared_limits = axis_limits(content)
    profiles = content.profiles()
    for digest, profile in with_progress(profiles, len(profiles), "Charts"):
        _draw_over(ax, digest, profile, content.options.replacement)
        limits = shared_limits.get((digest.country, profile.region))
        ax.set_ylim(limits, auto=limits is None)
        yield figure


def _draw_over(ax: Axes, digest: Digest, profile: Profile, replacement: bool) -> None:
    """Keeping the axes and their ticks saves half the time."""
    for artist in (*ax.lines, *ax.collections, *ax.texts):
        artist.remove()
    ax.relim()
    draw_fan(ax, digest, profile, replacement=replacement)
    ax.autoscale()
    title = chart_title(digest, profile)
    ax.set_title(title, fontsize=min(12, 960 / len(title or " ")))
    ax.set_ylabel(plain(say("Total fertility rate")))
    _, labels = ax.get_legend_handles_labels()
    columns = 5 if len(labels) <= 5 else 4
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=columns, frameon=False, fontsize=9
    )
    if digest.variant and not profile.is_nation:
        text = plain(say("The intervals take the national variant as known."))
        ax.text(0.01, 0.015, text, transform=ax.transAxes, color=GREY, fontsize=8)


def axis_limits(content: Content) -> dict[tuple[Country, Region], tuple[float, float]]:
    """Return each area's axis of TFR, where charts share one. The variants of an area always do."""
    replacement = content.options.replacement
    areas = {(area.digest.country, area.profile.region): area for area in content.areas}
    if content.options.same_axis:
        return dict.fromkeys(areas, _limits_of(content.profiles(), replacement))
    return {
        key: _limits_of(area.variants, replacement)
        for key, area in areas.items()
        if area.has_variants
    }


def _limits_of(shown: Sequence[tuple[Digest, Profile]], replacement: bool) -> tuple[float, float]:
    """Return an axis that holds the TFR of these areas, and their nations' medians."""
    parts = [np.array([REPLACEMENT_LEVEL])] if replacement else []
    for digest, profile in shown:
        parts += [profile.tfr.history, *profile.tfr.summary.values()]
        parts += profile.tfr.bounds_of_surveys
        if digest.nation:
            parts.append(digest.nation.tfr.in_all_years("median"))
    values = np.concatenate(parts)
    return max(np.nanmin(values) - 0.05, 0), np.nanmax(values) + 0.05


def save_png(figure: Figure, byline: str, file: BinaryIO) -> None:
    size_that_fits = 140 * figure.get_figwidth() / len(byline)
    text = figure.text(0.01, 0.012, plain(byline), fontsize=min(7, size_that_fits), color=GREY)
    figure.savefig(file, format="png", dpi=_DPI, metadata={"Software": MAKER})
    text.remove()


def _map_figure(content: Content, shown: PrintedMap) -> Figure:
    assert content.outlines is not None
    figure = Figure((7, 7), _DPI)
    ax = figure.add_axes((0.04, 0.16, 0.92, 0.74))
    classes = content.map_classes(shown.theme)
    whole_map(shown.digest, content.outlines, shown.time, THEMES[shown.theme], classes, ax)
    return figure
