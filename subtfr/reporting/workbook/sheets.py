"""The sheets of the workbook in their order, and the two small ones: the variants, and "About"."""

from dataclasses import replace
from typing import BinaryIO, NamedTuple

from subtfr.measures.table import BIRTHS, MEAN_AGE, RATES, TFR, Measure
from subtfr.reporting.about import about, other_notes
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Area
from subtfr.reporting.findings.sentences import MEAN_AGE_OF_RATES
from subtfr.reporting.language.wording import phrase, say, shortest
from subtfr.reporting.workbook import layout
from subtfr.reporting.workbook.book import Book
from subtfr.reporting.workbook.by_years import column_titles, write_sheets_by_years
from subtfr.reporting.workbook.long_tables import write_changes, write_tidy_table
from subtfr.reporting.workbook.tables import write_table
from subtfr.results.summaries import CONDITION_COLUMN

_A4 = 9  # Excel's number for that paper
_KEY = phrase(
    "Blue values are projected. Past values in italics were not observed, but estimated. Cells "
    "hold more decimals than they show."
)


def write_workbook(content: Content, file: BinaryIO) -> None:
    content = replace(content, outlines=None)  # It has no map, and so none of a map's warnings.
    book = Book(content.title)
    if content.has_several_variants:
        _variants_side_by_side(book, content)
    if content.comparison:
        write_changes(book, content.comparison.rows)
    write_sheets_by_years(book, content)
    write_tidy_table(book, content.digests, "result" if content.comparison else CONDITION_COLUMN)
    for table in content.tables:
        write_table(book, table, content.level)
    _about(book, content)

    # In a header or a footer, & starts a code.
    title = content.title[:100].replace("&", "&&")
    credit = content.credit[:100].replace("&", "&&")
    for sheet in book.writer.worksheets():
        sheet.set_paper(_A4)
        sheet.set_header(f"&L {title}&R&A")
        sheet.set_footer(f"&L {credit}&R&P / &N")
    book.save(file)


class _MedianColumn(NamedTuple):
    measure: Measure
    period: str
    label: str  # of the variant, or "" for what all variants have observed

    @property
    def heading(self) -> str:
        measure = "" if self.measure is TFR else say(self.measure.short_title)
        return f"{measure} {self.period} {self.label}".strip()


def _key_medians(content: Content, area: Area) -> dict[_MedianColumn, float]:
    medians = {}
    for measure in (TFR, BIRTHS):
        for label, by_period in content.key_values(area, measure).items():
            for period, (median, _, _) in by_period.items():
                medians[_MedianColumn(measure, period, label)] = median
    return medians


def _variants_side_by_side(book: Book, content: Content) -> None:
    """Write a row for each area, with the median of each variant in each key year."""
    labels = [layout.area_labels(content, area.digest, area.profile) for area in content.areas]
    medians = [_key_medians(content, area) for area in content.areas]
    columns = list(dict.fromkeys(column for row in medians for column in row))
    columns.sort(key=lambda column: (column.measure is not TFR, column.period))

    sheet = layout.labelled_sheet(
        book, say("Old and new") if content.comparison else say("Variants"), labels
    )
    first_place = len(labels[0])
    for place, column in enumerate(columns, first_place):
        sheet.set_column(place, place, layout.column_width([column.heading]))
        colour = layout.BLUE if column.label else layout.GREY
        sheet.write_string(0, place, column.heading, layout.heading_style(book, colour))
    sheet.fit_to_pages(1, 0)

    styles = {}
    for measure in (TFR, BIRTHS):
        for is_nation in (False, True):
            look = {"num_format": layout.excel_format(measure.decimals), "bold": is_nation}
            styles[measure, is_nation] = book.writer.add_format(look)
    for index, area in enumerate(content.areas):
        row, is_nation = index + 1, area.profile.is_nation
        for place, text in enumerate(labels[index].values()):
            sheet.write_string(row, place, text, styles[TFR, is_nation])
        for place, column in enumerate(columns, first_place):
            if column in medians[index]:
                median = round(medians[index][column], 10)
                sheet.write_number(row, place, median, styles[column.measure, is_nation])


def _what_sheets_hold(content: Content) -> dict[str, str]:
    """Return a description for each sheet that a workbook may have, by its name."""
    descriptions = {
        say("Variants"): say(
            "The median TFR and births under each national variant, side by side."
        ),
        say("Old and new"): say("The median TFR and births of both projections, side by side."),
        say("Changes"): say("Each change and its parts, for every region and year."),
        say("Median"): say(
            "The TFR of the nation and of each region. Half of the trajectories lie below it."
        ),
    }
    for level in content.digests[0].intervals:
        _, lower, upper = column_titles([level]).values()
        descriptions[lower] = say(
            "With '{upper}', the limits between which {level}% of the trajectories lie.",
            upper=upper,
            level=shortest(level),
        )
    interval = shortest(content.level)
    mean_age = say("The mean age at childbearing, with its {level}% interval.", level=interval)
    descriptions |= {
        say(RATES.short_title): say(
            "Births per woman and year. Times the widths of the age groups, they sum to the median "
            "TFR."
        ),
        say(MEAN_AGE.short_title): f"{mean_age} {say(MEAN_AGE_OF_RATES)}",
        say(BIRTHS.short_title): say(
            "The births of one year, with their {level}% interval.", level=interval
        ),
        say("Table"): say(
            "The TFR with one row for each area and period, for filtering or for other programs."
        ),
    }
    return descriptions | {table.sheet: table.explanation for table in content.tables}


def _about(book: Book, content: Content) -> None:
    descriptions = _what_sheets_hold(content)
    sheets = [
        (name, descriptions[title]) for title, name in book.names.items() if title in descriptions
    ]
    findings = [
        (variants[-1].place, text)
        for variants in content.countries
        for text in content.paragraphs(variants)
    ]
    source = [(say("Source"), content.options.source)] if content.options.source else []
    sections = [
        (content.title, [(say("What this is"), content.lead), *source]),
        (say("Findings"), findings),
        (say("The sheets"), [*sheets, (say("Colours"), say(_KEY))]),
        *about(content),
    ]
    if content.other_notes:
        sections.append((say("Notes"), other_notes(content)))
    sheet = book.add_sheet(say("About"))
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, 100)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    if content.warnings:
        sheet.set_tab_color("#D55E00")
    add_format = book.writer.add_format
    heading = add_format({"bold": True, "font_size": 13})
    label = add_format({"font_color": layout.GREY, "valign": "top"})
    warning = add_format({"bold": True, "font_color": "#B04A00", "valign": "top"})
    wrapped = add_format({"text_wrap": True, "valign": "top"})
    row = 0
    for title, facts in sections:
        sheet.write_string(row, 0, title, heading)
        for name, text in facts:
            row += 1
            sheet.set_row(row, 18 + 15 * (len(text) // 95))  # Not every program fits wrapped text.
            sheet.write_string(row, 0, name, warning if name == say("Warning") else label)
            sheet.write_string(row, 1, text, wrapped)
        row += 2
    sheet.ignore_errors({"number_stored_as_text": f"B1:B{row}"})
