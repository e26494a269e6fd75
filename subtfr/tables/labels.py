"""Makes a column of every label that a row has only by its place, or by what the user says."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.ages import parse_age
from subtfr.tables.cells import (
    is_bare_period,
    is_measurement,
    is_missing,
    parse_number,
    parse_period,
)
from subtfr.tables.formats.frames import cell_text
from subtfr.tables.grid import Row, Sheet, is_data
from subtfr.tables.options import TableOptions, matches
from subtfr.tables.vocabulary import HEADERS, is_age_header, key

HEADING, SHEET, JOINED = "heading", "sheet", "joined regions"


def with_labels(
    sheet: Sheet, options: TableOptions, name: str, is_one_of_many: bool, notes: Notes
) -> tuple[Sheet, TableOptions]:
    """`name` is the sheet's. The options that come back refer to the new columns."""
    sheet = _filled_down(sheet, notes)
    sheet, options = _with_headings(sheet, options, notes)
    has_regions = bool(_text_columns(sheet)) or any(
        key(h) in HEADERS["code"] + HEADERS["name"] for h in sheet.headers
    )
    year = _stated_year(sheet, options, name, notes)
    if year:
        sheet = sheet.with_column("year", lambda _: year)
        options = replace(options, year_column=str(len(sheet.headers)))
    if is_one_of_many:
        sheet = sheet.with_column(SHEET, lambda _: name)
        if not (has_regions or options.region_columns() or year):
            options = replace(options, region_column=SHEET)
    if len(parts := [sheet.column(x, "--region-column") for x in options.region_columns()]) > 1:
        sheet = sheet.with_column(
            JOINED, lambda row: ", ".join(filter(None, (row[c] for c in parts)))
        )
        options = replace(options, region_column=JOINED)
    return sheet, _with_measure_as_condition(sheet, options)


def _mostly(sheet: Sheet, test: Callable[[str], object]) -> list[int]:
    rows, found = sheet.sample()[::5] if len(sheet.rows) > 500 else sheet.sample(), []
    for column in range(len(sheet.headers)):
        cells = [row[column] for row in rows if not is_missing(row[column])]
        found += [column] * (2 * sum(bool(test(cell)) for cell in cells) > len(cells))
    return found


def _text_columns(sheet: Sheet) -> list[int]:
    return _mostly(
        sheet,
        lambda cell: parse_number(cell) is None and not parse_period(cell) and not parse_age(cell),
    )


def _has_periods(sheet: Sheet) -> bool:
    return any(map(parse_period, sheet.headers)) or bool(_mostly(sheet, parse_period))


def _stated_year(sheet: Sheet, options: TableOptions, name: str, notes: Notes) -> str:
    """By --year, or else by the name of a sheet that has no periods."""
    if options.year is not None:
        if not is_bare_period(year := cell_text(options.year)):
            raise InputError(f"--year must be a year or a five-year period, not '{year}'.")
        if (
            options.year_column is not None
            or sum(map(is_bare_period, sheet.headers))
            or any(key(h) in HEADERS["year"] for h in sheet.headers)
        ):
            raise InputError(
                f"--year is for a table of one year, and {sheet.source} has its own. Leave it out."
            )
        return year
    if not parse_period(name) or options.year_column is not None or _has_periods(sheet):
        return ""
    notes.add("Took the year from the name of the sheet.")
    return name


def _filled_down(sheet: Sheet, notes: Notes) -> Sheet:
    """A label that stands only in the first row of its run holds for the rest of it."""
    labels = range(
        next((c for c, h in enumerate(sheet.headers) if parse_period(h)), len(sheet.headers)) - 1
    )
    gapped = [c for c in labels[:8] if any(not row[c] for row in sheet.sample())]
    rows = (
        [row for row in sheet.rows if len(row.cells) > 2 and not row.is_comment] if gapped else []
    )
    for column in gapped:
        if _is_first_of_runs(sheet, rows, column):
            above = ""
            for row in rows:
                if not row[column] and any(row.cells[column + 1 : len(labels) + 1]):
                    row.cells[column] = above
                above = row[column] or above
            notes.add(f"Blank cells in the column '{sheet.title(column)}' repeat the one above.")
    return sheet


def _is_first_of_runs(sheet: Sheet, rows: list[Row], column: int) -> bool:
    """No label is written twice in a row, and a later column tells the rows of a run apart."""
    if (
        not rows
        or not rows[0][column]
        or any(a[column] == b[column] != "" for a, b in pairwise(rows))
    ):
        return False
    if any(is_measurement(row[column]) and not row[column].isdigit() for row in rows):
        return False
    for right in range(column + 1, min(column + 4, len(sheet.headers))):
        cells = [row[right] for row in rows if is_data(row)]
        is_label = is_age_header(sheet.headers[right]) or not any(map(is_measurement, cells))
        if cells and all(cells) and is_label:
            is_dimension = all(parse_period(cell) or parse_age(cell) for cell in cells)
            is_country = (
                key(sheet.headers[column]) in HEADERS["country_code"] + HEADERS["country_name"]
            )
            return is_dimension or is_country or len(set(cells)) < len(cells)
    return False


def _with_headings(sheet: Sheet, options: TableOptions, notes: Notes) -> tuple[Sheet, TableOptions]:
    """A row with one cell, above rows whose own labels come again under other such rows."""
    if not any(len(row.cells) == 1 for row in sheet.rows[:3]):
        return sheet, options
    heading, headings = "", {}
    blocks: dict[str, set[str]] = {}
    for row in sheet.rows:
        if len(row.cells) == 1 and not row.is_comment:
            heading = row[0]
        elif heading and not row.is_comment:
            headings[row.number] = heading
            blocks.setdefault(heading, set()).add(row[0])
    counts = Counter(label for labels in blocks.values() for label in labels)
    if max(counts.values(), default=0) < 2:
        return sheet, options
    has_names, has_periods = bool(_text_columns(sheet)), _has_periods(sheet)
    rows = [row for row in sheet.rows if len(row.cells) > 1 or row[0] not in blocks]
    sheet = sheet.keeping(rows).with_column(HEADING, lambda row: headings.get(row.number, ""))
    if not has_periods and all(map(parse_period, blocks)):
        return sheet, replace(options, year_column=options.year_column or HEADING)
    if options.region_columns() or any(fold(name) == HEADING for name, _ in options.conditions()):
        return sheet, options
    if not has_names:
        return sheet, replace(options, region_column=HEADING)
    if len({frozenset(labels) for labels in blocks.values()}) == 1 or 0 not in _text_columns(sheet):
        return sheet, options  # Such headings may as well be measures, so the user must say.
    notes.add(f"Names that come again are told apart by their headings: {quoted(blocks, 3)}.")
    joined = sheet.with_column(
        JOINED,
        lambda row: (
            f"{headings[row.number]}, {row[0]}"
            if counts[row[0]] > 1 and row.number in headings
            else row[0]
        ),
    )
    return joined, replace(options, region_column=JOINED)


def _with_measure_as_condition(sheet: Sheet, options: TableOptions) -> TableOptions:
    """--value-column may name a measure that stands in a column of labels."""
    wanted = fold(cell_text(options.value_column))
    if not wanted or wanted.isdigit() or any(wanted in fold(header) for header in sheet.headers):
        return options
    for column in _text_columns(sheet):
        if any(
            matches(label, str(options.value_column))
            for label in {row[column] for row in sheet.rows}
        ):
            conditions = [f"{name}={value}" for name, value in options.conditions()]
            return replace(
                options,
                value_column=None,
                where=[*conditions, f"{column + 1}={options.value_column}"],
            )
    return options
