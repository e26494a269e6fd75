"""The workbook: regions by years for the median and each bound, the tidy table, and the run."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from bayestfr_bridge.values import Floats
from subtfr.base.periods import period_name
from subtfr.base.threads import with_progress
from subtfr.reporting import settings
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest, Line
from subtfr.results.summaries import CONDITION_COLUMN, LABEL_COLUMNS

AUTHOR = "subtfr"
# The earliest date of a zip file. With the time of writing, no two workbooks would be the same.
_NO_DATE = datetime(1980, 1, 1, tzinfo=UTC)
_ROWS_IN_A_SHEET = 1_048_575  # Excel's limit, without the header
_TFR, _BLUE, _DARK_BLUE, _GREY = "0.00", "#0072B2", "#005A8C", "#595959"
_MAIN_COLUMNS = {"median": "Median", "lower80": "Lower 80", "upper80": "Upper 80"}
_KEY = (
    "Blue values are projected. Past values in italics were not observed, but estimated. Cells "
    "hold more decimals than they show."
)


def write_workbook(content: Content, file: BinaryIO) -> None:
    digests = content.digests
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    book = xlsxwriter.Workbook(file, options)
    book.set_properties({"title": content.title, "author": AUTHOR, "created": _NO_DATE})
    if content.has_several_variants:
        _variants_side_by_side(book, content)
    sheets = {"median": "Median"} | {
        f"{side}{level:g}": f"{side.title()} {level:g}"
        for level in digests[0].intervals
        for side in ("lower", "upper")
    }
    for column, name in with_progress(sheets.items(), len(sheets), "Workbook"):
        rows = [
            _Row(_labels(content, own, line), own, line, line.whole(column))
            for own, line in content.lines()
        ]
        _by_years(book, name, rows, _TFR)
    _age_sheets(book, content)
    _tidy_table(book, digests)
    _about(book, content)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _width(texts: Sequence[str]) -> int:
    return min(max(len(text) + sum(letter > "\u2e80" for letter in text) for text in texts) + 3, 48)


def _heading(book: Any, colour: str, align: str = "right") -> Any:
    return book.add_format(
        {"bold": True, "font_color": "white", "bg_color": colour, "align": align}
    )


def _new_sheet(book: Any, name: str, frozen_columns: int) -> Any:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, frozen_columns)
    sheet.set_landscape()
    sheet.set_header("&L&A&RPage &P of &N")
    sheet.repeat_rows(0)
    return sheet


def _labelled_sheet(book: Any, name: str, labels: Sequence[dict[str, str]]) -> Any:
    """Return a new sheet with the headings of its first columns, which say what each row is."""
    sheet = _new_sheet(book, name, len(labels[0]))
    sheet.repeat_columns(0, len(labels[0]) - 1)
    for place, header in enumerate(labels[0]):
        sheet.set_column(place, place, _width([header, *(row[header] for row in labels)]))
        sheet.write_string(0, place, header, _heading(book, _GREY, "left"))
    sheet.ignore_errors({"number_stored_as_text": f"A2:E{len(labels) + 1}"})
    return sheet


def _variants_side_by_side(book: Any, content: Content) -> None:
    """A row for each region, with the median of each variant in each key year."""
    rows: dict[tuple[Any, ...], dict[tuple[str, str], float]] = {}
    labels = []
    for digest, line in content.lines():
        if (key := (digest.country, line.region)) not in rows:
            labels.append(_labels(content, digest, line))
            del labels[-1]["Variant"]
        years = content.key_years(digest)
        medians = line.whole("median")[np.searchsorted(digest.all_years, years)].round(10)
        for year, period, median in zip(years, digest.periods(years), medians, strict=True):
            column = (period, digest.variant or "" if year > digest.years[0] else "")
            rows.setdefault(key, {})[column] = median
    columns = sorted(dict.fromkeys(x for row in rows.values() for x in row), key=lambda x: x[0])
    sheet, first = _labelled_sheet(book, "Variants", labels), len(labels[0])
    for place, (period, variant) in enumerate(columns, first):
        heading = f"{period} {variant}".strip()
        sheet.set_column(place, place, _width([heading]))
        sheet.write_string(0, place, heading, _heading(book, _BLUE if variant else _GREY))
    style = book.add_format({"num_format": _TFR})
    for row, (texts, values) in enumerate(zip(labels, rows.values(), strict=True), 1):
        for place, text in enumerate(texts.values()):
            sheet.write_string(row, place, text)
        for place, column in enumerate(columns, first):
            if math.isfinite(median := values.get(column, math.nan)):
                sheet.write_number(row, place, median, style)


class _Row(NamedTuple):
    labels: dict[str, str]
    digest: Digest
    line: Line  # says which years were observed
    values: Floats  # of all years


def _age_sheets(book: Any, content: Content) -> None:
    rates: list[_Row] = []
    mean_ages: list[_Row] = []
    births: list[_Row] = []
    for digest, line in content.lines():
        labels = _labels(content, digest, line)
        if digest.ages is None or line.rates is None or line.mean_age is None:
            continue
        for age, values in zip(digest.ages.labels, line.rates.T, strict=True):
            rates.append(_Row(labels | {"Age": age}, digest, line.mean_age, values))
        for own, rows in ((line.mean_age, mean_ages), (line.births, births)):
            rows += [
                _Row(labels | {"Region": own.name, "Value": name}, digest, own, own.whole(column))
                for column, name in _MAIN_COLUMNS.items()
                if own
            ]
    sheets = (
        ("Rates by age", rates, "0.0000"),
        ("Mean age", mean_ages, "0.0"),
        ("Births", births, "#,##0"),
    )
    for name, rows, number_format in sheets:
        if rows:
            _by_years(book, name, rows, number_format)


def _by_years(book: Any, name: str, rows: Sequence[_Row], number_format: str) -> None:
    digests = list({id(row.digest): row.digest for row in rows}.values())
    periods = sorted({(own.step, int(year)) for own in digests for year in own.all_years})
    sheet, first = _labelled_sheet(book, name, [row.labels for row in rows]), len(rows[0].labels)
    sheet.set_column(
        first,
        first + len(periods) - 1,
        6.5 if periods[-1][0] == 1 and number_format == _TFR else 10.5,
    )
    present = max(own.years[0] for own in digests)
    past, projected = _heading(book, _GREY), _heading(book, _BLUE)
    for place, (step, year) in enumerate(periods, first):
        heading = year if step == 1 else period_name(year, step)
        sheet.write(0, place, heading, past if year <= present else projected)

    kinds: dict[str, Any] = {
        "observed": {},
        "estimated": {"italic": True},
        "projected": {"font_color": _DARK_BLUE},
    }
    styles = {
        (bold, kind): book.add_format({"num_format": number_format, "bold": bold, **look})
        for bold in (False, True)
        for kind, look in kinds.items()
    }
    text_styles = {
        bold: book.add_format({"num_format": "@", "bold": bold}) for bold in (False, True)
    }
    place_of = {period: place for place, period in enumerate(periods, first)}
    for row, (texts, digest, line, all_values) in enumerate(rows, 1):
        is_nation = not texts["Code"]
        for place, text in enumerate(texts.values()):
            sheet.write_string(row, place, text, text_styles[is_nation])
        own_kinds = np.where(np.isnan(line.observed), "estimated", "observed").tolist()
        own_kinds += ["projected"] * (len(digest.years) - 1)
        values, years = all_values.round(10).tolist(), digest.all_years.tolist()
        for year, tfr, kind in zip(years, values, own_kinds, strict=True):
            if math.isfinite(tfr):
                sheet.write_number(row, place_of[digest.step, year], tfr, styles[is_nation, kind])


def _labels(content: Content, digest: Digest, line: Line) -> dict[str, str]:
    labels = {"Country": str(digest.country)} if len(content.countries) > 1 else {}
    labels |= {"Code": "" if line is digest.nation else line.shown_code, "Region": line.name}
    return labels | ({"Variant": digest.variant or ""} if content.has_several_variants else {})


def _tidy_rows(digests: Sequence[Digest]) -> Iterator[tuple[Any, ...]]:
    for digest in digests:
        country, years = (digest.country.code, digest.country.name), digest.years.tolist()
        periods, condition = digest.periods(years), [digest.variant] if digest.variant else []
        for line in with_progress(digest.regions, len(digest.regions), "Table"):
            values = np.round(list(line.summary.values()), 10).T.tolist()
            for period, year, own in zip(periods, years, values, strict=True):
                yield (*country, line.region.code, line.name, period, year, *own, *condition)


def _tidy_table(book: Any, digests: Sequence[Digest]) -> None:
    """The columns of summary.csv. What one sheet cannot hold goes on in the next."""
    measures = list(digests[0].regions[0].summary)
    headers = [*LABEL_COLUMNS, *measures, *[CONDITION_COLUMN] * any(d.variant for d in digests)]
    total = sum(len(digest.regions) * len(digest.years) for digest in digests)
    widths = {
        "country": _width(["country", *(str(digest.country) for digest in digests)]),
        "name": _width(["name", *(line.name for own in digests for line in own.regions)]),
    }
    label, tfr = (
        book.add_format({"align": "left"}),
        book.add_format({"num_format": _TFR, "align": "left"}),
    )
    for index, cells in enumerate(_tidy_rows(digests)):
        part, row = divmod(index, _ROWS_IN_A_SHEET)
        if not row:
            sheet = _new_sheet(book, f"Table {part + 1}" if part else "Table", 0)
            sheet.fit_to_pages(1, 0)
            sheet.autofilter(0, 0, min(total - index, _ROWS_IN_A_SHEET), len(headers) - 1)
            sheet.ignore_errors({"number_stored_as_text": f"D2:E{_ROWS_IN_A_SHEET + 1}"})
            for place, header in enumerate(headers):
                width = widths.get(header, max(len(header) + 4, 11))
                sheet.set_column(place, place, width, tfr if header in measures else label)
            sheet.write_row(0, 0, headers, _heading(book, _GREY, "left"))
        for place, cell in enumerate(cells):
            # Even without strings_to_formulas, `write` takes "{=...}" for a formula.
            (sheet.write_string if isinstance(cell, str) else sheet.write_number)(
                row + 1, place, cell
            )


def _about(book: Any, content: Content) -> None:
    digests = content.digests
    warnings = settings.messages(digests, "warnings")
    rows = [(content.title, ""), ("Content", content.lead), ("Key", _KEY)]
    rows += [("Source", content.options.source)] if content.options.source else []
    rows += [("Warning", text) for text in warnings] or [("Warnings", "There were none.")]
    for digest in digests:
        rows += [("", ""), (content.heading(digest), ""), *settings.settings(digest).items()]
    rows += [("", ""), *(("Note", text) for text in settings.messages(digests, "notes"))]
    sheet = book.add_worksheet("About")
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, 100)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    if warnings:
        sheet.set_tab_color("#D55E00")
    heading = book.add_format({"bold": True, "font_size": 13})
    label = book.add_format({"font_color": _GREY, "valign": "top"})
    warning = book.add_format({"bold": True, "font_color": "#B04A00", "valign": "top"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for row, (name, text) in enumerate(rows):
        sheet.set_row(row, 18 + 15 * (len(text) // 95))  # Not every program fits wrapped text.
        sheet.write_string(
            row, 0, name, warning if name == "Warning" else label if text else heading
        )
        if text:
            sheet.write_string(row, 1, text, wrapped)
    sheet.ignore_errors({"number_stored_as_text": f"B1:B{len(rows)}"})
