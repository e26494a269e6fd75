"""The document's charts and maps. In a trial there are no axes, and the loops draw nothing."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from subtfr.base.threads import with_progress
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Area, headline_year
from subtfr.reporting.document.layout import BODY, SMALL, WIDTH, Pages
from subtfr.reporting.maps.themes import THEMES
from subtfr.reporting.plots.ages import draw_schedules
from subtfr.reporting.plots.maps import draw_classes, draw_map, map_caption
from subtfr.reporting.plots.pages import axis_limits
from subtfr.reporting.plots.projections import draw_area, style_of
from subtfr.reporting.plots.style import GREY, plain

Item = TypeVar("Item")
_PANEL_HEIGHT = 106


def _in_rows(items: Sequence[Item], length: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + length] for start in range(0, len(items), length))


def _round_years(ax: Axes, most: int) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 2.5, 5, 10]))


def national_charts(pages: Pages, content: Content, nation: Area) -> None:
    digest = nation.digest
    births = digest.has_projected_births and bool(nation.lines(BIRTHS))
    measures = [TFR, BIRTHS] if births else [TFR]
    height = min(pages.room - 1, 290) if pages.room > 170 else 220
    axes = pages.row_of_axes(len(measures), len(measures), height, (42, 24, 8, 50))
    for ax, measure in zip(axes, measures, strict=False):
        draw_area(ax, nation, measure, replacement=content.options.replacement and measure is TFR)
        place = digest.place if nation.profile.is_nation else nation.profile.name
        title = plain(f"{measure.title}, {place}")
        ax.set_title(title, fontsize=BODY - 1, fontweight="bold", loc="left")
        ax.tick_params(labelsize=SMALL)
        _round_years(ax, 10 // len(axes))
    for ax in axes[:1]:
        middle = 1.1 if births else 0.5
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(middle, -18 / (height - 74)),
            ncols=5,
            frameon=False,
            fontsize=SMALL,
        )


def maps(pages: Pages, content: Content) -> None:
    if (outlines := content.outlines) is None:
        return
    for name, group in groupby(content.maps(), lambda shown: shown.theme):
        shown, measure, variants = list(group), THEMES[name], len(content.digests)
        title = measure.title_for(content.digests[0])
        shape = outlines.size[1] / outlines.size[0]
        columns = min(variants, 4) if variants > 1 else min(len(shown), 4 if shape > 1.4 else 2)
        # The present has one map for all variants, so each later year starts a row.
        first = int(variants > 1 and shown[0][2] == 0)
        rows = [*_in_rows(shown[:first], 1), *_in_rows(shown[first:], columns)]
        height = min(WIDTH / columns * shape + 20, 600 / min(len(rows), 4), 400)
        said = "All these maps have the same classes, so their colours can be compared."
        pages.part(
            f"Maps: {title[0].lower()}{title[1:]}",
            said * (len(shown) > 1),
            followed_by=height + 22,
        )
        classes = content.map_classes(name)
        for index, row in enumerate(rows):
            if pages.needs(height) or not index:
                for ax in pages.row_of_axes(1, 1, 20, (0, 0, 0, 0)):
                    draw_classes(ax, classes, len(classes.labels), (0.5, 1.2))
                    ax.set_axis_off()
            axes = pages.row_of_axes(len(row), columns, height, (6, 16, 6, 4))
            for ax, (digest, _, time) in zip(axes, row, strict=False):
                draw_map(digest, outlines, time, measure, classes, ax)
                ax.set_title(map_caption(digest, time, measure), pad=3)


def each_region(pages: Pages, content: Content) -> None:
    """With ages an area has a row of charts, and without them three areas share one."""
    has_ages, variants = any(digest.ages for digest in content.digests), content.countries[0]
    bands = f"Each line is a median, with its {content.level:g}% interval."
    if len(variants) == 1:
        levels = " and ".join(f"{level:g}%" for level in sorted(variants[0].intervals))
        bands = (
            f"The solid line is the median, and the bands are its intervals: {levels}. The grey "
            "dashed line is the nation's median."
        )
    ages = " In the rates by age, dashed lines are projected." * has_ages
    dots = "Dots are observed."
    if any(digest.record.from_surveys for digest in content.digests):
        dots = "Dots with bars are surveys, with their 95% intervals."
    pages.part("Each region", f"{dots} {bands}{ages}", followed_by=_PANEL_HEIGHT + 20)
    areas = [area for area in content.areas if has_ages or not area.profile.is_nation]
    rows, limits = list(_in_rows(areas, 1 if has_ages else 3)), axis_limits(content)
    for index, row in enumerate(with_progress(rows, len(rows), "Charts")):
        if (pages.needs(_PANEL_HEIGHT + 12) or not index) and len(variants) > 1:
            _key_to_variants(pages, [digest.label for digest in variants])
        measures = list(row[0].profile.lines) if has_ages else [TFR]
        panels = [(area, measure) for area in row for measure in measures]
        columns = len(panels) + bool(row[0].digest.ages) if has_ages else 3
        pages.y += 10 * has_ages
        count = columns if has_ages else len(panels)
        axes = pages.row_of_axes(
            count, columns, _PANEL_HEIGHT + 12 * (not has_ages), (30, 15, 5, 17)
        )
        for ax, (area, measure) in zip(axes, panels, strict=False):
            _panel(ax, content, area, measure)
            if measure is TFR:
                own = limits.get((area.digest.country, area.profile.region))
                ax.set_ylim(own, auto=own is None)
                _name(
                    pages, content, ax, area, WIDTH - 40 if has_ages else WIDTH / 3 - 34, has_ages
                )
        for ax in axes[len(panels) :]:
            _schedules(ax, content, row[0])


def _panel(ax: Axes, content: Content, area: Area, measure: Measure) -> None:
    digest = area.digest
    draw_area(ax, area, measure, replacement=content.options.replacement and measure is TFR)
    if digest.ages:
        ax.set_title(measure.title, loc="left", pad=2, fontsize=SMALL - 1.5, color=GREY)
    _round_years(ax, 4 if digest.ages else 5)


def _name(
    pages: Pages, content: Content, ax: Axes, area: Area, width: float, is_heading: bool
) -> None:
    digest, line = area.digest, area.profile
    country = f", {digest.country}" * (len(content.countries) > 1 and not line.is_nation)
    name = plain(pages.shortened(line.name + country, width, SMALL, is_heading))
    place, weight = ((-26, 12), "bold") if is_heading else ((0, 4), "normal")
    ax.annotate(
        name, (0, 1), place, "axes fraction", "offset points", fontsize=SMALL, weight=weight
    )


def _schedules(ax: Axes, content: Content, area: Area) -> None:
    digest, line = area.digest, area.profile
    years = content.key_years(digest)
    if not area.has_variants:
        draw_schedules(ax, digest, line, line.years_of_schedules(years))
    else:
        draw_schedules(ax, digest, line, [int(digest.years[0])], "0.15")
        later = [headline_year(digest.projected_among(years))]
        for index, (own, its_line) in enumerate(area.variants):
            draw_schedules(
                ax, own, its_line, [x for x in later if x in own.years], style_of(index)[0]
            )
    lines = {str(line.get_label()): line for line in ax.get_lines()}  # one for each period
    keys = [
        Line2D([], [], color="0.15" if area.has_variants else x.get_color(), ls=x.get_linestyle())
        for x in lines.values()
    ]
    ax.legend(
        keys,
        lines,
        frameon=False,
        fontsize=5,
        handlelength=1.6,
        labelspacing=0.2,
        borderaxespad=0,
        borderpad=0,
        loc="upper right",
    )
    ax.set(xlabel="", ylabel="")
    ax.set_title(
        "Births per 1,000 women, by age", loc="right", pad=2, fontsize=SMALL - 1.5, color=GREY
    )


def _key_to_variants(pages: Pages, labels: Sequence[str]) -> None:
    for ax in pages.row_of_axes(1, 1, 14, (0, 0, 0, 0)):
        styles = map(style_of, range(len(labels)))
        keys = [Line2D([], [], color=colour, ls=kind) for colour, kind in styles]
        ax.legend(
            keys, map(plain, labels), ncols=len(labels), loc="center", frameon=False, fontsize=SMALL
        )
        ax.set_axis_off()
