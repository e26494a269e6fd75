"""The steps that every table goes through, whether it holds TFR or weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import Any

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes
from subtfr.tables.ages import find_ages
from subtfr.tables.body import data_rows
from subtfr.tables.by_age import tfr_by_age, women_by_age
from subtfr.tables.cells import NO_STORED_VALUE, no_stored_value, parse_count, parse_number
from subtfr.tables.columns import Columns, assign_columns
from subtfr.tables.formats.parts import Part
from subtfr.tables.formats.sources import read_parts
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.header import find_sheet
from subtfr.tables.labels import with_labels
from subtfr.tables.long_form import stacked
from subtfr.tables.options import TableOptions, select_rows
from subtfr.tables.regions import check_named, rows_by_country


@dataclass(frozen=True)
class Parsed:
    sheet: Sheet
    columns: Columns
    countries: dict[Country, list[Row]]


def parse_table(
    source: Any, options: TableOptions, measure: str, wanted: Sequence[Country], notes: Notes
) -> Parsed:
    parts = read_parts(source, options.sheets(), options.encoding, notes)
    if len(parts) == 1:
        sheet, columns = _parse_part(parts[0], options, measure, notes, is_one_of_many=False)
    else:
        sheet, columns = stacked(_parse_parts(parts, options, measure, notes), str(source))
    notes[:] = dict.fromkeys(notes)
    check_named(sheet, columns, options.exclusions(), "--exclude")
    check_named(sheet, columns, options.national_rows(), "--national-row")
    return Parsed(sheet, columns, rows_by_country(sheet, columns, wanted))


def _parse_parts(
    parts: list[Part], options: TableOptions, measure: str, notes: Notes
) -> list[tuple[Sheet, Columns]]:
    """Under a *, a sheet that is unlike most is left out with a warning."""
    parsed, errors = [], []
    for part in parts:
        own = Notes()
        try:
            parsed.append(_parse_part(part, options, measure, own, is_one_of_many=True))
            notes += own if len(parsed) == 1 else [note for note in own if note.warning]
        except InputError as error:
            errors.append(error)
    if errors and (len(errors) > len(parsed) or not any(x.endswith("*") for x in options.sheets())):
        raise errors[0]
    for problem in errors:
        notes.warn(f"Left out a sheet. {problem}")
    return parsed


def _parse_part(
    part: Part, options: TableOptions, measure: str, notes: Notes, *, is_one_of_many: bool
) -> tuple[Sheet, Columns]:
    try:
        sheet = find_sheet(part.rows, part.source, notes, options.header_row)
        sheet, options = with_labels(sheet, options, part.name, is_one_of_many, notes)
        sheet, options, ages = find_ages(select_rows(sheet, options, notes), options, measure)
        sheet, columns = assign_columns(
            sheet, options, measure, notes, ages.column if ages else None
        )
    except InputError:
        _refuse_formulas(part, (cell for row in part.rows for cell in row.cells))
        raise
    if part.name:
        used = [*columns.values, columns.year, columns.code, columns.name]
        _refuse_formulas(part, [*sheet.headers, *(row[c] for row in sheet.rows for c in used)])
    sheet = data_rows(sheet, columns, notes)
    if ages and measure == "weight":
        return women_by_age(sheet, columns, ages, parse_count)
    if ages:
        return tfr_by_age(sheet, columns, ages, options.divisor(), notes)
    return (
        _divided(sheet, columns, per)
        if (per := options.divisor()) and measure != "weight"
        else sheet
    ), columns


def _refuse_formulas(part: Part, cells: Iterable[str]) -> None:
    for cell in cells:
        if cell.startswith(NO_STORED_VALUE):
            raise no_stored_value(part.source, cell.removeprefix(NO_STORED_VALUE)) from None


def _divided(sheet: Sheet, columns: Columns, per: float) -> Sheet:
    parse = parse_count if per >= 1000 else parse_number

    def divided(column: int, cell: str) -> str:
        value = parse(cell) if column in columns.values else None
        return cell if value is None else f"{value / per:.12g}"

    return sheet.keeping(
        Row(row.number, list(starmap(divided, enumerate(row.cells)))) for row in sheet.rows
    )
