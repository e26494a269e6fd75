"""The blocks of a report, in their order."""

from collections.abc import Iterator

from subtfr.measures.table import BIRTHS, TFR
from subtfr.reporting.about import about
from subtfr.reporting.answer_tables import median_and_interval
from subtfr.reporting.content import Content
from subtfr.reporting.document import figures, tables
from subtfr.reporting.document.blocks import Block, Contents, Document, Facts, Heading, Paragraph
from subtfr.reporting.findings.sentences import MEAN_AGE_OF_RATES
from subtfr.reporting.language.wording import language_code, say, say_counted

_MOST_ROWS_WITHOUT_CONTENTS = 12  # areas times variants
# These fill 15 pages. Typesetting takes about 13 kB of memory for each cell of a table.
_MOST_ROWS_OF_RATES = 1000


def document_of(content: Content) -> Document:
    blocks = [
        *_opening(content),
        *_findings(content),
        *figures.maps(content),
        *_tables(content),
        *figures.each_region(content),
        *_about(content),
    ]
    return Document(content.title, content.byline, language_code(), blocks)


def _opening(content: Content) -> Iterator[Block]:
    if content.credit:
        yield Paragraph(content.credit)
    yield Paragraph(content.lead, "lead")
    if content.warnings:
        alert = say_counted(
            "Read the warning at the end before you use these figures.",
            "Read the {count} warnings at the end before you use these figures.",
            len(content.warnings),
        )
        yield Paragraph(alert, "alert")
    if len(content.profiles()) > _MOST_ROWS_WITHOUT_CONTENTS:
        yield Contents(say("Contents"))


def _findings(content: Content) -> Iterator[Block]:
    yield Heading(say("Findings"))
    for variants in content.countries:
        if len(content.countries) > 1:
            yield Heading(variants[-1].place, 2)
        yield from map(Paragraph, content.paragraphs(variants))
        area = content.main_area(variants)
        if area:
            yield from figures.main_charts(content, area)


def _tables(content: Content) -> Iterator[Block]:
    yield Heading(say("The TFR of the regions"))
    yield Paragraph(median_and_interval(content.level), "explanation")
    yield from tables.blocks_of(tables.key_table(content, TFR))

    with_births = [digest for digest in content.digests if digest.has_projected_births]
    if with_births:
        basis = content.about_births(content.variants_of(with_births[-1]))
        sentences = [say("The births of one year."), median_and_interval(content.level), basis]
        yield Heading(say("The births"))
        yield Paragraph(" ".join(sentences), "explanation")
        yield from tables.blocks_of(tables.key_table(content, BIRTHS))

    for table in content.tables:
        yield Heading(table.title)
        yield Paragraph(table.explanation, "explanation")
        yield from tables.blocks_of(table)

    if any(digest.ages for digest in content.digests):
        yield from _rates(content)


def _rates(content: Content) -> Iterator[Block]:
    table = tables.rates_table(content)
    yield Heading(say("The rates by age"))
    if len(table.rows) > _MOST_ROWS_OF_RATES:
        text = say(
            "With so many regions, the rates are only drawn. The workbook has their numbers."
        )
        yield Paragraph(f"{text} {say(MEAN_AGE_OF_RATES)}")
        return
    text = say(
        "Births a year per 1,000 women of each age group. Times the widths of the groups, they sum "
        "to 1,000 times the median TFR. The last column has the median of the mean age."
    )
    yield Paragraph(f"{text} {say(MEAN_AGE_OF_RATES)}", "explanation")
    yield from tables.blocks_of(table)


def _about(content: Content) -> Iterator[Block]:
    yield Heading(say("Method, sources and warnings"))
    if content.options.source:
        yield Facts([(say("Source"), content.options.source)])
    for heading, facts in about(content):
        yield Heading(heading, 2)
        yield Facts(facts)
