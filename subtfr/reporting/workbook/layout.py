"""What the sheets share: colours, headings, widths, and the columns that say what a row is."""

from collections.abc import Sequence
from typing import Any

from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import country_name, say
from subtfr.reporting.lines import Profile
from subtfr.reporting.workbook.book import Book

BLUE = "#0072B2"
DARK_BLUE = "#005A8C"
GREY = "#595959"
_WIDEST_COLUMN = 48
_FIRST_WIDE_LETTER = "\u2e80"  # Chinese, Japanese and Korean letters take two places.

Labels = dict[str, str]  # the texts of a row's first columns, by their headings


def area_labels(content: Content, digest: Digest, profile: Profile) -> Labels:
    labels = {say("Country"): country_name(digest.country)} if len(content.countries) > 1 else {}
    return labels | {say("Code"): profile.shown_code, say("Region"): profile.name}


def row_labels(content: Content, digest: Digest, profile: Profile) -> Labels:
    """Return the labels of an area, and that of its variant if there are several."""
    labels = area_labels(content, digest, profile)
    if content.has_several_variants:
        labels[say("Result") if content.comparison else say("Variant")] = digest.label
    return labels


def excel_format(decimals: int) -> str:
    return "0." + "0" * decimals if decimals else "#,##0"


def column_width(texts: Sequence[str]) -> int:
    lengths = [len(text) + sum(letter > _FIRST_WIDE_LETTER for letter in text) for text in texts]
    return min(max(lengths) + 3, _WIDEST_COLUMN)


def heading_style(book: Book, colour: str, align: str = "right") -> Any:
    style = {"bold": True, "font_color": "white", "bg_color": colour, "align": align}
    return book.writer.add_format(style)


def new_sheet(book: Book, name: str, frozen_columns: int) -> Any:
    sheet = book.add_sheet(name)
    sheet.freeze_panes(1, frozen_columns)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    return sheet


def labelled_sheet(book: Book, name: str, labels: Sequence[Labels]) -> Any:
    """Return a new sheet with the headings of its first columns. `labels` has those of each row."""
    headings = list(labels[0])
    sheet = new_sheet(book, name, len(headings))
    sheet.repeat_columns(0, len(headings) - 1)
    for column, heading in enumerate(headings):
        sheet.set_column(column, column, column_width([heading, *(row[heading] for row in labels)]))
        sheet.write_string(0, column, heading, heading_style(book, GREY, "left"))
    sheet.ignore_errors({"number_stored_as_text": f"A2:E{len(labels) + 1}"})
    return sheet
