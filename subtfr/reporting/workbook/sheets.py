"""The sheets of the workbook."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.periods import period_name
from subtfr.reporting.about import about
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest, Line
from subtfr.reporting.workbook.book import Book, Styles, number_cell, text_cell
from subtfr.reporting.workbook.limits import parts_of_sheet
from subtfr.results.summaries import CONDITION_COLUMN, LABEL_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

_TFR, _BLUE, _DARK_BLUE, _GREY = "0.00", "#0072B2", "#005A8C", "#595959"
_BOUNDS = {
    "median": "Median", "lower80": "Lower 80", "upper80": "Upper 80", "lower95": "Lower 95",
    "upper95": "Upper 95",
}  # fmt: skip
_MISSING, _OBSERVED, _ESTIMATED, _PROJECTED = range(4)
_LOOKS: dict[int, dict[str, Any]] = {
    _OBSERVED: {}, _ESTIMATED: {"italic": True}, _PROJECTED: {"font_color": _DARK_BLUE},
}  # fmt: skip
_SHEETS = {
    "Variants": "The median TFR and births under each national variant, side by side.",
    "Old and new": "The median TFR and births of both projections, side by side.",
    "Changes": "Each change, split into the parts of the nation, the region and the women.",
    "Median": "The TFR of the nation and of each region. Half of the trajectories lie below it.",
    "Lower 80": "With 'Upper 80', the limits between which 80% of the trajectories lie.",
    "Lower 95": "With 'Upper 95', the limits between which 95% of the trajectories lie.",
    "Rates by age": "Births per woman and year. Times the widths of the age groups, they sum "
    "to the median TFR.",
    "Mean age": "The mean age at childbearing, with its 80% interval.",
    "Births": "The births of one year, with their 80% interval.",
    "Table": "The TFR with one row for each area and period, for filtering or for other programs.",
}
_KEY = (
    "Blue values are projected. Past values in italics were not observed, but estimated. Cells "
    "hold more decimals than they show."
)


class _Row(NamedTuple):
    labels: dict[str, str]
    digest: Digest
    line: Line  # says which years were observed
    values: Floats  # of all years


def write_workbook(content: Content, file: BinaryIO) -> None:
    book, content = Book(content.title), replace(content, outlines=None)  # It has no map.
    areas = [(_labels(content, digest, line), digest, line) for digest, line in content.lines()]
    if content.has_several_variants:
        _variants_side_by_side(book, content)
    if content.changes:
        _changes(book, content.changes.rows)
    for column, name in _BOUNDS.items():
        rows = [_Row(labels, digest, line, line.whole(column)) for labels, digest, line in areas]
        _by_years(book, name, rows, _TFR)
    _age_sheets(book, areas)
    _tidy_table(book, content.digests, "result" if content.changes else CONDITION_COLUMN)
    _about(book, content)
    for sheet in book.writer.worksheets():
        sheet.set_paper(9)  # A4
        # In a header or a footer, & starts a code.
        title, credit = (text[:100].replace("&", "&&") for text in (content.title, content.credit))
        sheet.set_header(f"&L {title}&R&A")
        sheet.set_footer(f"&L {credit}&RPage &P of &N")
    book.save(file)


def _labels(content: Content, digest: Digest, line: Line) -> dict[str, str]:
    labels = {"Country": str(digest.country)} if len(content.countries) > 1 else {}
    labels |= {"Code": "" if line is digest.nation else line.shown_code, "Region": line.name}
    kind = "Result" if content.changes else "Variant"
    return labels | ({kind: digest.label} if content.has_several_variants else {})


def _width(texts: Sequence[str]) -> int:
    return min(max(len(text) + sum(letter > "\u2e80" for letter in text) for text in texts) + 3, 48)


def _heading(book: Book, colour: str, align: str = "right") -> Any:
    style = {"bold": True, "font_color": "white", "bg_color": colour, "align": align}
    return book.writer.add_format(style)


def _new_sheet(book: Book, name: str, frozen_columns: int) -> Any:
    sheet = book.writer.add_worksheet(name)
    sheet.freeze_panes(1, frozen_columns)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    return sheet


def _labelled_sheet(book: Book, name: str, labels: Sequence[dict[str, str]]) -> Any:
    """Return a new sheet with the headings of its first columns, which say what each row is."""
    sheet = _new_sheet(book, name, len(labels[0]))
    sheet.repeat_columns(0, len(labels[0]) - 1)
    for place, header in enumerate(labels[0]):
        sheet.set_column(place, place, _width([header, *(row[header] for row in labels)]))
        sheet.write_string(0, place, header, _heading(book, _GREY, "left"))
    sheet.ignore_errors({"number_stored_as_text": f"A2:E{len(labels) + 1}"})
    return sheet


def _variants_side_by_side(book: Book, content: Content) -> None:
    """Write a row for each area, with the median of each variant in each key year."""
    labels = [dict(list(_labels(content, *area[-1]).items())[:-1]) for area in content.areas]
    measures = {"tfr": ("", _TFR), "births": ("Births ", "#,##0")}
    rows = [
        {
            (measure, period, label): values[0]
            for measure in measures
            for label, by_period in content.key_values(area, measure)
            for period, values in by_period.items()
        }
        for area in content.areas
    ]
    columns = sorted(
        dict.fromkeys(x for row in rows for x in row), key=lambda x: (x[0] != "tfr", x[1])
    )
    sheet = _labelled_sheet(book, "Old and new" if content.changes else "Variants", labels)
    first = len(labels[0])
    for place, (measure, period, label) in enumerate(columns, first):
        heading = f"{measures[measure][0]}{period} {label}".strip()
        sheet.set_column(place, place, _width([heading]))
        sheet.write_string(0, place, heading, _heading(book, _BLUE if label else _GREY))
    sheet.fit_to_pages(1, 0)
    styles = {
        (measure, is_bold): book.writer.add_format({"num_format": look, "bold": is_bold})
        for measure, (_, look) in measures.items()
        for is_bold in (False, True)
    }
    for row, (texts, values) in enumerate(zip(labels, rows, strict=True), 1):
        is_nation = not texts["Code"]
        for place, text in enumerate(texts.values()):
            sheet.write_string(row, place, text, styles["tfr", is_nation])
        for place, column in enumerate(columns, first):
            if column in values:
                sheet.write_number(
                    row, place, round(values[column], 10), styles[column[0], is_nation]
                )


def _changes(book: Book, frame: "pd.DataFrame") -> None:
    def rows(styles: Styles) -> Iterator[str]:
        for row in frame.itertuples(index=False):
            yield "".join(
                text_cell(x, str(value), styles["label"]) if isinstance(value, str | bool)
                else number_cell(x, styles["label"]) % round(value, 4) if value == value else ""
                for x, value in enumerate(row)
            )  # fmt: skip

    _long_sheets(book, "Changes", list(frame.columns), len(frame), {"name": 24}, rows)


def _age_sheets(book: Book, areas: Sequence[tuple[dict[str, str], Digest, Line]]) -> None:
    sheets: dict[str, list[_Row]] = {"Rates by age": [], "Mean age": [], "Births": []}
    for labels, digest, line in areas:
        if digest.ages is None or line.rates is None or line.mean_age is None:
            continue
        for age, values in zip(digest.ages.labels, line.rates.T, strict=True):
            sheets["Rates by age"].append(
                _Row(labels | {"Age": age}, digest, line.mean_age, values)
            )
        for own, name in ((line.mean_age, "Mean age"), (line.births, "Births")):
            sheets[name] += [
                _Row(
                    labels
                    | {"Region": own.name if line is digest.nation else line.name, "Value": bound},
                    digest,
                    own,
                    own.whole(column),
                )
                for column, bound in list(_BOUNDS.items())[:3]
                if own
            ]
    for (name, rows), number_format in zip(sheets.items(), ("0.0000", "0.0", "#,##0"), strict=True):
        if rows:
            _by_years(book, name, rows, number_format)


def _by_years(book: Book, name: str, rows: Sequence[_Row], number_format: str) -> None:
    for own_name, part in parts_of_sheet(name, len(rows), max(len(row.values) for row in rows)):
        _sheet_by_years(book, own_name, rows[part], number_format)


def _sheet_by_years(book: Book, name: str, rows: Sequence[_Row], number_format: str) -> None:
    digests = {id(row.digest): row.digest for row in rows}
    periods = sorted({(own.step, int(year)) for own in digests.values() for year in own.all_years})
    sheet, first = _labelled_sheet(book, name, [row.labels for row in rows]), len(rows[0].labels)
    is_narrow = periods[-1][0] == 1 and number_format == _TFR
    sheet.set_column(first, first + len(periods) - 1, 6.5 if is_narrow else 10.5)
    present = max(own.years[0] for own in digests.values())
    past, projected = _heading(book, _GREY), _heading(book, _BLUE)
    for place, (step, year) in enumerate(periods, first):
        heading = year if step == 1 else period_name(year, step)
        sheet.write(0, place, heading, past if year <= present else projected)
    looks: dict[Any, Any] = {kind: {"num_format": number_format, **x} for kind, x in _LOOKS.items()}
    looks["text"] = {"num_format": "@"}
    styles = {
        (is_nation, kind): {"bold": is_nation, **look}
        for is_nation in (False, True)
        for kind, look in looks.items()
    }

    def cells(numbers: Styles) -> Iterator[str]:
        @cache
        def empty_cells(digest: int, is_nation: bool, kinds: bytes) -> str:
            own = digests[digest]
            places = (first + periods.index((own.step, year)) for year in own.all_years.tolist())
            pairs = zip(places, kinds, strict=True)
            return "".join(number_cell(x, numbers[is_nation, kind]) for x, kind in pairs if kind)

        for labels, digest, line, values in rows:
            is_nation, kinds = not labels["Code"], np.full(len(values), _PROJECTED, np.uint8)
            kinds[: len(line.observed)] = np.where(np.isnan(line.observed), _ESTIMATED, _OBSERVED)
            kinds[~np.isfinite(values)] = _MISSING
            style = numbers[is_nation, "text"]
            texts = "".join(
                text_cell(x, text, style) for x, text in enumerate(labels.values()) if text
            )
            empty = empty_cells(id(digest), is_nation, kinds.tobytes())
            yield texts + empty % tuple(values[kinds > 0].round(10).tolist())

    book.add_rows(sheet, styles, (len(rows), first + len(periods)), cells)


def _tidy_table(book: Book, digests: Sequence[Digest], last_header: str) -> None:
    """Write nation.csv and summary.csv."""
    measures = list(digests[0].regions[0].summary)
    headers = [*LABEL_COLUMNS, *measures, *[last_header] * any(own.label for own in digests)]
    total = sum(len(digest.lines) * len(digest.years) for digest in digests)
    widths = {
        "country": _width(["country", *(str(digest.country) for digest in digests)]),
        "name": _width(["name", *(line.name for own in digests for line in own.lines)]),
    }
    _long_sheets(
        book, "Table", headers, total, widths, lambda x: _tidy_rows(digests, x["label"], x["tfr"])
    )


def _long_sheets(
    book: Book,
    name: str,
    headers: Sequence[str],
    total: int,
    widths: dict[str, int],
    rows: Callable[[Styles], Iterator[str]],
) -> None:
    styles = {"label": {"align": "left"}, "tfr": {"num_format": _TFR, "align": "left"}}
    for own_name, part in parts_of_sheet(name, total, len(headers)):
        count, sheet = part.stop - part.start, _new_sheet(book, own_name, 0)
        sheet.fit_to_pages(1, 0)
        sheet.autofilter(0, 0, count, len(headers) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"C2:E{count + 1}"})
        for place, header in enumerate(headers):
            sheet.set_column(place, place, widths.get(header, max(len(header) + 4, 11)))
        sheet.write_row(0, 0, headers, _heading(book, _GREY, "left"))
        book.add_rows(sheet, styles, (count, len(headers)), partial(_some_rows, rows, part))


def _some_rows(
    rows: Callable[[Styles], Iterator[str]], part: slice, styles: Styles
) -> Iterator[str]:
    return islice(rows(styles), part.start, part.stop)


def _tidy_rows(digests: Sequence[Digest], label: int, tfr: int) -> Iterator[str]:
    for digest in digests:
        country = number_cell(0, label) % digest.country.code + text_cell(
            1, digest.country.name, label
        )
        years = digest.years.tolist()
        times = [
            text_cell(4, period, label) + number_cell(5, label) % year
            for period, year in zip(digest.periods(years), years, strict=True)
        ]
        first, end = len(LABEL_COLUMNS), len(LABEL_COLUMNS) + len(digest.regions[0].summary)
        numbers = "".join(number_cell(column, tfr) for column in range(first, end))
        condition = text_cell(end, digest.label, label) if digest.label else ""
        for line in digest.lines:
            area = (
                country
                + number_cell(2, label) % line.region.code
                + text_cell(3, line.region.name, label)
            )
            values = np.round(list(line.summary.values()), 10).T.tolist()
            for time, own in zip(times, values, strict=True):
                yield f"{area}{time}{numbers % tuple(own)}{condition}"


def _about(book: Book, content: Content) -> None:
    names = [sheet.name for sheet in book.writer.worksheets()]
    sheets = [(name, text) for name, text in _SHEETS.items() if name in names]
    source = [("Source", content.options.source)] if content.options.source else []
    sections = [
        (content.title, [("What this is", content.lead), *source]),
        ("The sheets", [*sheets, ("Colours", _KEY)]),
        *about(content),
    ]
    sheet, add_format = book.writer.add_worksheet("About"), book.writer.add_format
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, 100)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    if content.warnings:
        sheet.set_tab_color("#D55E00")
    heading = add_format({"bold": True, "font_size": 13})
    label = add_format({"font_color": _GREY, "valign": "top"})
    warning = add_format({"bold": True, "font_color": "#B04A00", "valign": "top"})
    wrapped = add_format({"text_wrap": True, "valign": "top"})
    row = 0
    for title, facts in sections:
        sheet.write_string(row, 0, title, heading)
        for name, text in facts:
            row += 1
            sheet.set_row(row, 18 + 15 * (len(text) // 95))  # Not every program fits wrapped text.
            sheet.write_string(row, 0, name, warning if name == "Warning" else label)
            sheet.write_string(row, 1, text, wrapped)
        row += 2
    sheet.ignore_errors({"number_stored_as_text": f"B1:B{row}"})
