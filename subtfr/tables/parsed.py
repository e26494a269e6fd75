"""The steps that every table goes through, whether it holds TFR or weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from subtfr.base.countries import Country
from subtfr.base.notes import Notes
from subtfr.tables.body import data_rows
from subtfr.tables.columns import Columns, assign_columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.header import find_sheet
from subtfr.tables.options import TableOptions, select_rows
from subtfr.tables.regions import check_named, rows_by_country
from subtfr.tables.sources import read_rows


@dataclass(frozen=True)
class Parsed:
    sheet: Sheet
    columns: Columns
    countries: dict[Country, list[Row]]


def parse_table(
    source: Any, options: TableOptions, measure: str, wanted: Sequence[Country], notes: Notes
) -> Parsed:
    sheet_name = None if options.sheet is None else str(options.sheet).removesuffix(".0")
    name, rows = read_rows(source, sheet_name, options.encoding, notes)
    sheet = select_rows(find_sheet(rows, name, notes), options, notes)
    sheet, columns = assign_columns(sheet, options, measure, notes)
    sheet = data_rows(sheet, columns, notes)
    check_named(sheet, columns, options.exclusions(), "--exclude")
    check_named(sheet, columns, options.national_rows(), "--national-row")
    return Parsed(sheet, columns, rows_by_country(sheet, columns, wanted))
