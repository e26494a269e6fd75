"""The parts of the document, in their order."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.ticker import MaxNLocator

from subtfr.base.notes import counted
from subtfr.base.threads import with_progress
from subtfr.reporting.about import about
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest, Line
from subtfr.reporting.document.layout import BODY, SMALL, WIDTH, Pages
from subtfr.reporting.findings import findings
from subtfr.reporting.maps.measures import MEASURES
from subtfr.reporting.plots.ages import draw_births, draw_mean_age, draw_schedules
from subtfr.reporting.plots.maps import draw_map
from subtfr.reporting.plots.pages import MAKER, axis_limits
from subtfr.reporting.plots.projections import draw_fan, draw_variants, variant_words
from subtfr.reporting.plots.style import GREY, VERMILION, plain

Item = TypeVar("Item")
_SMALL_CHARTS = {"font.size": 7, "axes.titlesize": 8, "axes.linewidth": 0.6, "axes.edgecolor": GREY}
_PANEL_HEIGHT, _PANEL_MARGINS = 128, (26, 24, 8, 18)
_MOST_COLUMNS = 7  # of numbers in the table


def write_document(content: Content, file: BinaryIO) -> None:
    # Without a date, the same result gives the same bytes.
    metadata = {"Creator": MAKER, "Title": content.title, "CreationDate": None}
    with PdfPages(file, metadata=metadata) as pdf, matplotlib.rc_context(_SMALL_CHARTS):  # type: ignore[arg-type]
        pages = Pages(pdf, content.byline)
        for part in (_title, _findings, _maps, _table, _small_multiples, _ages, _about):
            part(pages, content)
        pages.finish_page()


def _in_rows(items: Sequence[Item], length: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + length] for start in range(0, len(items), length))


def _title(pages: Pages, content: Content) -> None:
    pages.paragraph(content.title, 20, weight="bold")
    if content.credit:
        pages.paragraph(content.credit, BODY + 1)
    pages.rule("black")
    pages.y += 10
    pages.paragraph(content.lead, color=GREY)
    if content.warnings:
        count = counted(len(content.warnings), "warning")
        text = f"Read the {count} at the end before you use these figures."
        pages.paragraph(text, color=VERMILION, weight="bold")


def _findings(pages: Pages, content: Content) -> None:
    pages.heading("Findings")
    for variants in content.countries:
        texts = [findings(digest, content.key_years(digest)) for digest in variants]
        common = [text for text in texts[0] if all(text in own for own in texts)]
        if len(content.countries) > 1:
            pages.heading(str(variants[0].country), BODY)
        for sentence in common:
            pages.paragraph(sentence, BODY if len(content.digests) == 1 else SMALL + 0.5)
        for digest, own in zip(variants, texts, strict=True):
            if special := " ".join(text for text in own if text not in common):
                pages.paragraph(
                    special, SMALL + 0.5, label=f"Variant '{digest.variant}'", indent=80
                )
        if nations := [(digest, digest.nation) for digest in variants if digest.nation]:
            _national_chart(pages, content, nations)


def _national_chart(pages: Pages, content: Content, nations: Sequence[tuple[Digest, Line]]) -> None:
    (ax,) = pages.row_of_axes(1, 1, 280, (40, 28, 8, 48))
    digest, nation = nations[0]
    if len(nations) == 1:
        draw_fan(ax, digest, nation, None, replacement=content.options.replacement)
        title = ", ".join(filter(None, [nation.name, variant_words(digest.variant)]))
    else:
        draw_variants(ax, nations)
        title = nation.name
    ax.set_title(plain(title), fontsize=BODY, fontweight="bold", loc="left")
    ax.set_ylabel("Children per woman", fontsize=9)
    ax.tick_params(labelsize=9)
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=5, frameon=False, fontsize=SMALL
    )


def _maps(pages: Pages, content: Content) -> None:
    maps = content.maps()
    if content.outlines is None or not maps:
        return
    columns = 1 if len(maps) == 1 else 2
    width, height = content.outlines.size
    row_height = min(WIDTH / columns * height / width + 70, 620 if len(maps) <= 2 else 320)
    pages.heading("Maps", followed_by=row_height + 30)
    pages.paragraph(
        "Each map has classes of its own, so compare the numbers and not the colours.",
        SMALL,
        color=GREY,
    )
    for row in _in_rows(maps, columns):
        axes = pages.row_of_axes(len(row), columns, row_height, (6, 28, 6, 42))
        for ax, (digest, measure, time) in zip(axes, row, strict=True):
            draw_map(digest, content.outlines, time, MEASURES[measure], ax)


def _table(pages: Pages, content: Content) -> None:
    pages.heading("The regions", followed_by=110)
    pages.paragraph("Median TFR, with the 80% interval in brackets.", SMALL, color=GREY)
    rows = content.key_values()
    for columns in _in_rows(content.key_columns(rows), _MOST_COLUMNS):
        is_stacked = len(columns) > 4  # The interval then stands under the median.
        width, height = (48, 22) if is_stacked else (84, 14.5)
        rights = [WIDTH - 4 - width * (len(columns) - 1 - index) for index in range(len(columns))]
        _table_header(pages, columns, rights, width)
        for digest, line, values in rows:
            if pages.needs(height):
                _table_header(pages, columns, rights, width)
            is_nation = line is digest.nation
            if is_nation:
                pages.shade(height)
            pages.y += 2
            name = pages.shortened(line.name, rights[0] - width - 4, SMALL, is_nation)
            pages.put(name, 4, SMALL, weight="bold" if is_nation else "normal")
            for right, column in zip(rights, columns, strict=True):
                if column in values:
                    _table_cell(pages, right, values[column], is_stacked)
            pages.y += height - 2
            pages.rule("0.88")
        pages.y += 12


def _table_header(
    pages: Pages, columns: Sequence[tuple[str, str]], rights: Sequence[float], width: float
) -> None:
    pages.needs(60)
    pages.put("Region", 4, SMALL, weight="bold")
    for texts in zip(*columns, strict=True):  # the periods, and under them the variants
        for text, right in zip(texts, rights, strict=True):
            size = SMALL - 1 if len(text) > 6 else SMALL
            pages.put(
                pages.shortened(text, width - 2, size, True), right, size, weight="bold", ha="right"
            )
        pages.y += 12 * any(texts)
    pages.y += 2
    pages.rule("black")


def _table_cell(
    pages: Pages, right: float, values: tuple[float, float, float], is_stacked: bool
) -> None:
    median, lower, upper = (f"{value:.2f}" for value in values)
    interval = "" if lower == upper or "nan" in (lower, upper) else f"({lower}–{upper})"
    pages.put(median if is_stacked else f"{median} {interval}".strip(), right, SMALL, ha="right")
    if is_stacked and interval:
        pages.y += 10
        pages.put(interval, right, SMALL - 1.5, ha="right", color=GREY)
        pages.y -= 10


def _small_multiples(pages: Pages, content: Content) -> None:
    pages.heading("Each region", followed_by=_PANEL_HEIGHT + 30)
    pages.paragraph(
        "Dots are the observed TFR, and the solid line is the median. The dark band is the 80% "
        "interval, and the light one the 95% interval. The dashed line is the nation's median.",
        SMALL,
        color=GREY,
    )
    variants = len(content.countries[0])
    lines = [(digest, line) for digest, line in content.lines() if line is not digest.nation]
    columns = min(variants, 4) if variants > 1 else 3
    groups = _in_rows(lines, variants if variants > 1 else columns)  # An area starts a new row.
    rows = [row for group in groups for row in _in_rows(group, columns)]
    limits_of = axis_limits(content)
    for row in with_progress(rows, len(rows), "Charts"):
        axes = pages.row_of_axes(len(row), columns, _PANEL_HEIGHT, _PANEL_MARGINS)
        for ax, (digest, line) in zip(axes, row, strict=True):
            draw_fan(ax, digest, line, digest.nation, replacement=content.options.replacement)
            limits = limits_of.get((digest.country, line.region))
            ax.set_ylim(limits, auto=limits is None)
            _name_panel(pages, content, ax, digest, line, WIDTH / columns - 30)


def _name_panel(
    pages: Pages, content: Content, ax: Axes, digest: Digest, line: Line, width: float
) -> None:
    country = f", {digest.country}" * (len(content.countries) > 1 and line is not digest.nation)
    texts = filter(None, [line.name + country, variant_words(digest.variant)])
    title = "\n".join(plain(pages.shortened(text, width, SMALL)) for text in texts)
    ax.set_title(title, loc="left", pad=3, y=1)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))


def _ages(pages: Pages, content: Content) -> None:
    lines = [(digest, line) for digest, line in content.lines() if digest.ages]
    if not lines:
        return
    pages.heading("Ages and births", followed_by=_PANEL_HEIGHT + 40)
    pages.paragraph(
        "Dashed schedules are projected. The bands are the 80% and 95% intervals, and the grey "
        "dashed line is the nation's mean age.",
        SMALL,
        color=GREY,
    )
    for digest, line in with_progress(lines, len(lines), "Ages"):
        count = 3 if line.births else 2
        axes = pages.row_of_axes(count, count, _PANEL_HEIGHT + 4, (46, 24, 6, 24))
        draw_schedules(
            axes[0], digest, line, digest.years_of_schedules(line, content.key_years(digest))
        )
        axes[0].legend(
            frameon=False,
            fontsize=5,
            handlelength=1.4,
            labelspacing=0.2,
            borderaxespad=0,
            loc="upper right",
        )
        axes[0].xaxis.labelpad = 1
        _name_panel(pages, content, axes[0], digest, line, WIDTH - 50)
        draw_mean_age(axes[1], digest, line)
        if line.births:
            draw_births(axes[2], digest, line.births)


def _about(pages: Pages, content: Content) -> None:
    pages.finish_page()
    pages.heading("Method, sources and warnings")
    if content.options.source:
        pages.paragraph(content.options.source, SMALL, label="Source", indent=108)
    for heading, facts in about(content):
        if heading != "Notes":  # They are about the reading of the files, and are in the workbook.
            pages.heading(heading, BODY, followed_by=20)
            for label, text in facts:
                pages.paragraph(text, SMALL, label=label, indent=108)
