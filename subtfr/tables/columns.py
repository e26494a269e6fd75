"""Decides what each column holds: by option, then by header, then by content."""

from dataclasses import dataclass

from subtfr.base.notes import Notes
from subtfr.tables.cells import Period, parse_period
from subtfr.tables.finder import ColumnFinder
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.options import TableOptions
from subtfr.tables.period_columns import period_columns


@dataclass(frozen=True)
class Columns:
    """`values` gives each column of values its period; None where `year` does, or nothing."""

    values: dict[int, Period | None]
    year: int | None
    code: int | None
    name: int | None
    country_code: int | None
    country_name: int | None
    include: int | None
    last_observed: int | None
    women: int | None = None  # where the values are births by age


def assign_columns(
    sheet: Sheet, options: TableOptions, measure: str, notes: Notes, age: int | None = None
) -> tuple[Sheet, Columns]:
    """A sheet with a column per region is made long.

    `measure` is "value" for TFR, "weight", or "nation" for TFR that needs no column of regions.
    """
    needs_regions, measure = measure != "nation", measure.replace("nation", "value")
    finder = ColumnFinder(sheet)
    finder.take(age)
    region = finder.chosen(next(iter(options.region_columns()), None), "--region-column")
    year = finder.chosen(options.year_column, "--year-column")
    fixed = {
        role: finder.by_header(role)
        for role in ("country_code", "country_name", "include", "last_observed")
    }
    values: dict[int, Period | None] = {}
    women = None
    if year is None and not finder.is_long(measure):
        numeric = [column for column in finder.free() if not finder.is_text(column)]
        values |= period_columns(sheet, numeric, options.value_column, notes)
        finder.taken |= {c for c in numeric if parse_period(sheet.headers[c]) and values}
    if not values:
        value = finder.chosen(options.value_column, "--value-column")
        year = finder.year_column(required=measure == "value") if year is None else year
        if age is not None and measure == "value":
            value, women = finder.rate_or_births_and_women(value)
        value = finder.by_header(measure) if value is None else value
        if (
            value is None
            and region is None
            and age is None
            and year is not None
            and finder.lacks_regions()
        ):
            return assign_columns(_lengthened(sheet, year, finder), TableOptions(), measure, notes)
        code, name = finder.region_columns(region, required=needs_regions)
        values = {
            finder.value_column(measure if age is None else "rate", notes)
            if value is None
            else value: None
        }
    else:
        code, name = finder.region_columns(region, required=needs_regions)
        finder.note_unread_numbers(notes)
    finder.note_varying_labels(
        [fixed["country_code"], fixed["country_name"], code, name, age], notes
    )
    return sheet, Columns(values, year, code, name, **fixed, women=women)


def _lengthened(sheet: Sheet, year: int, finder: ColumnFinder) -> Sheet:
    regions = [column for column in finder.free() if sheet.headers[column]]
    kept = [c for c, text in enumerate(sheet.headers) if c in finder.taken and c != year and text]
    rows = [
        Row(row.number, [row[year], sheet.headers[column], row[column], *(row[c] for c in kept)])
        for row in sheet.rows
        for column in regions
    ]
    return Sheet(sheet.source, ["year", "name", "value", *(sheet.headers[c] for c in kept)], rows)
