"""The parts of the document, in their order."""

import io
from collections.abc import Mapping
from typing import BinaryIO

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages

from subtfr.base.notes import counted
from subtfr.measures.table import BIRTHS, TFR
from subtfr.reporting.about import about
from subtfr.reporting.answer_tables import median_and_interval
from subtfr.reporting.content import Content
from subtfr.reporting.document import charts, tables
from subtfr.reporting.document.layout import BODY, SMALL, WIDTH, Pages
from subtfr.reporting.plots.pages import MAKER
from subtfr.reporting.plots.style import GREY, VERMILION

_SMALL_CHARTS = {
    "font.size": 6.5,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.edgecolor": GREY,
}
_LONG = 6  # A document of more pages gets a list of contents.


def write_document(content: Content, file: BinaryIO) -> None:
    trial = _laid_out(Pages(None, ""), content, {})
    # The list takes room itself, so a second trial finds the true pages.
    contents = (
        _laid_out(Pages(None, ""), content, trial.parts).parts if trial.number > _LONG else {}
    )
    # Without a date, the same result gives the same bytes.
    metadata = {"Creator": MAKER, "Title": content.title, "CreationDate": None}
    # It is made in memory, because matplotlib hides a full disk behind an error of its own.
    document = io.BytesIO()
    with PdfPages(document, metadata=metadata) as pdf, matplotlib.rc_context(_SMALL_CHARTS):  # type: ignore[arg-type]
        _laid_out(Pages(pdf, content.byline), content, contents).finish_page()
    file.write(document.getbuffer())


def _laid_out(pages: Pages, content: Content, contents: Mapping[str, int]) -> Pages:
    _title(pages, content)
    _contents(pages, contents)
    for part in (_findings, charts.maps, _tables, charts.each_region, _about):
        part(pages, content)
    return pages


def _title(pages: Pages, content: Content) -> None:
    pages.paragraph(content.title, 20, weight="bold")
    if content.credit:
        pages.paragraph(content.credit, BODY + 1)
    pages.rule("black")
    pages.y += 10
    pages.paragraph(content.lead, BODY - 1, color=GREY)
    if content.warnings:
        count = counted(len(content.warnings), "warning")
        text = f"Read the {count.removeprefix('1 ')} at the end before you use these figures."
        pages.paragraph(text, color=VERMILION, weight="bold")


def _contents(pages: Pages, contents: Mapping[str, int]) -> None:
    if not contents:
        return
    pages.heading("Contents", BODY)
    top, rows = pages.y, (len(contents) + 1) // 2
    for index, (title, number) in enumerate(contents.items()):
        column, row = divmod(index, rows)
        pages.y, left = top + 12 * row, column * (WIDTH / 2 + 15)
        pages.put(title, left, SMALL + 0.5)
        pages.put(str(number), left + WIDTH / 2 - 15, SMALL + 0.5, ha="right")
    pages.y = top + 12 * rows


def _findings(pages: Pages, content: Content) -> None:
    pages.part("Findings")
    for variants in content.countries:
        if len(content.countries) > 1:
            pages.heading(variants[-1].place, BODY)
        for sentence in content.paragraphs(variants):
            pages.paragraph(sentence, BODY - 0.5)
        if area := content.main_area(variants):
            charts.national_charts(pages, content, area)


def _tables(pages: Pages, content: Content) -> None:
    pages.part("The TFR of the regions", median_and_interval(content.level), followed_by=80)
    tables.key_table(pages, content, TFR)
    if with_births := [digest for digest in content.digests if digest.has_projected_births]:
        said = (
            f"Births in one year: the median, with the {content.level:g}% interval in brackets. "
            f"{content.about_births(content.variants_of(with_births[-1]))}"
        )
        pages.part("The births", said, followed_by=80)
        tables.key_table(pages, content, BIRTHS)
    for table in content.tables:
        pages.part(table.title, table.explanation, followed_by=80)
        tables.other_table(pages, table)
    if any(digest.ages for digest in content.digests):
        said = (
            "Births a year per 1,000 women of each age group. Times the widths of the groups, "
            "they sum to the median TFR."
        )
        pages.part("The rates by age", said, followed_by=80)
        tables.rates_table(pages, content)


def _about(pages: Pages, content: Content) -> None:
    pages.part("Method, sources and warnings", followed_by=80)
    if content.options.source:
        pages.paragraph(content.options.source, SMALL, label="Source", indent=108)
    for heading, facts in about(content):
        if heading != "Notes":  # They are about the reading of the files, and are in the workbook.
            pages.heading(heading, BODY, followed_by=min(13 * len(facts), 260))
            for label, text in facts:
                pages.paragraph(text, SMALL, label=label, indent=108)
