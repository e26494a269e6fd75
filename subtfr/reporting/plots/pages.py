"""Charts to hand over: a picture for each region, and one document of them all."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from subtfr.base.countries import fold
from subtfr.base.threads import with_progress
from subtfr.reporting import settings
from subtfr.reporting.content import Content
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line
from subtfr.reporting.findings import findings
from subtfr.reporting.maps.measures import MEASURES
from subtfr.reporting.maps.outlines import Outlines
from subtfr.reporting.options import ReportOptions
from subtfr.reporting.plots.ages import age_figure
from subtfr.reporting.plots.maps import draw_map
from subtfr.reporting.plots.projections import chart_title, draw_fan
from subtfr.reporting.plots.style import GREY, one_axes, plain

MAKER = "subtfr charts"
_SIZE, _DPI = (8, 5), 150
_LINES, _LETTERS = 24, 100  # of a page of text


def file_names(content: Content) -> list[str]:
    """In the order of `charts`. The code keeps them apart, and off Windows' reserved names."""
    names = []
    for digest, line in content.lines():
        prefix = f"{digest.country.code}-" if len(content.countries) > 1 else ""
        code = "" if line is digest.nation else f"-{line.region.code}"
        name = f"{prefix}{_for_a_file_name(line.name)}{code}{_variant_suffix(content, digest)}.png"
        names.append(name.lstrip("-"))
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
    limits = _common_limits(content.digests, style) if style.same_axis else None
    for digest, line in with_progress(lines, len(lines), "Charts"):
        _draw_over(ax, digest, line, style)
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
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=4, frameon=False, fontsize=9)
    if digest.variant:
        text = plain(f"Conditional on the national variant '{digest.variant}'")
        ax.text(0.01, 0.99, text, transform=ax.transAxes, va="top", color=GREY, fontsize=9)


def _common_limits(digests: Sequence[Digest], style: ReportOptions) -> tuple[float, float]:
    lines = [line for digest in digests for line in digest.lines]
    parts = [values for line in lines for values in (line.history, *line.summary.values())]
    values = np.concatenate([*parts, [REPLACEMENT_LEVEL] * style.replacement])
    return max(np.nanmin(values) - 0.05, 0), np.nanmax(values) + 0.05


def save_png(figure: Figure, file: BinaryIO) -> None:
    figure.savefig(file, format="png", dpi=_DPI, metadata={"Software": MAKER})


def map_figures(content: Content) -> dict[str, Figure]:
    """Return a map for each key year and variant, by its file name. Several countries get none."""
    if content.outlines is None or len(content.countries) > 1:
        return {}
    return {
        f"map-{digest.periods([year])[0]}{_variant_suffix(content, digest)}.png": _map_figure(
            digest, content.outlines, year
        )
        for digest in content.digests
        for year in content.key_years(digest)
        if year in digest.years
    }


def _map_figure(digest: Digest, outlines: Outlines, year: int) -> Figure:
    figure = Figure(_SIZE, _DPI, layout=ConstrainedLayoutEngine(h_pad=0.25, w_pad=0.4))
    time = int(np.searchsorted(digest.years, year))
    draw_map(digest, outlines, time, MEASURES["median"], figure.subplots())
    return figure


def write_pdf(content: Content, file: BinaryIO) -> None:
    """The findings and warnings, any maps, a page for each chart, and the settings."""
    opening, closing = [(content.title, [content.lead, content.credit])], []
    for digest in content.digests:
        opening.append((content.heading(digest), findings(digest, content.key_years(digest))))
        facts = [f"{label}: {fact}" for label, fact in settings.settings(digest).items()]
        closing.append((f"What was run: {content.heading(digest)}", facts))
    opening += [("Warnings", content.warnings)] if content.warnings else []
    # Without a date, the same result gives the same bytes.
    metadata = {"Creator": MAKER, "Title": content.title, "CreationDate": None}
    maps = map_figures(content).values()
    with PdfPages(file, metadata=metadata) as pages:
        for figure in chain(_text_pages(opening), maps, charts(content), _text_pages(closing)):
            pages.savefig(figure)


def _text_pages(sections: Sequence[tuple[str, list[str]]]) -> Iterator[Figure]:
    lines: list[tuple[str, bool]] = []
    for heading, paragraphs in sections:
        wrapped = (textwrap.wrap(text, _LETTERS, subsequent_indent="    ") for text in paragraphs)
        lines += [(heading, True), *((text, False) for own in wrapped for text in own), ("", False)]
    for start in range(0, len(lines) - 1, _LINES):
        figure = Figure(_SIZE)
        for row, (text, is_heading) in enumerate(lines[start : start + _LINES]):
            weight = "bold" if is_heading else "normal"
            figure.text(0.06, 0.92 - 0.037 * row, plain(text), fontsize=9, fontweight=weight)
        yield figure
