"""One plain layout, for values that were summed over ages or gathered from several sheets."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from subtfr.base.countries import fold
from subtfr.base.periods import period_name
from subtfr.tables.cells import Period
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.records import cells_of

_ROLES = ("name", "code", "country_code", "country_name", "include", "last_observed")
_PERIOD, _VALUE = len(_ROLES), len(_ROLES) + 1


def labels_of(row: Row, columns: Columns) -> tuple[str, ...]:
    return tuple(row[getattr(columns, role)] for role in _ROLES)


def long_row(row: Row, labels: Sequence[str], period: Period, value: str) -> Row:
    return Row(row.number, [*labels, period_name(period.label, period.step), value], row.source)


def long_table(sheet: Sheet, columns: Columns, rows: list[Row]) -> tuple[Sheet, Columns]:
    """Under the sheet's own headers, which messages name."""
    old = [getattr(columns, role) for role in _ROLES]
    headers = [
        role if column is None else sheet.title(column)
        for role, column in zip(_ROLES, old, strict=True)
    ]
    new = {
        role: None if column is None else i
        for i, (role, column) in enumerate(zip(_ROLES, old, strict=True))
    }
    value = sheet.title(next(iter(columns.values))) if len(columns.values) == 1 else "value"
    is_timeless = columns.year is None and not any(columns.values.values())
    long = Columns(values={_VALUE: None}, year=None if is_timeless else _PERIOD, **new)
    return replace(sheet, headers=[*headers, "period", value], rows=rows), long


def stacked(parts: Sequence[tuple[Sheet, Columns]], source: str) -> tuple[Sheet, Columns]:
    """A name that is spelt differently from sheet to sheet keeps its last spelling."""
    rows = []
    for sheet, columns in parts:
        for row, column, period in cells_of(sheet, columns, sheet.rows):
            own = long_row(row, labels_of(row, columns), period, row[column])
            rows.append(
                Row(
                    own.number,
                    [*own.cells, sheet.source.rpartition(", sheet ")[2].strip("'")],
                    sheet.source,
                )
            )
    plain = {name: fold(re.sub(r"\s*\([a-z0-9]\)$", "", name)) for name in {row[0] for row in rows}}
    spellings = {plain[row[0]]: row[0] for row in rows}
    in_one_sheet = Counter(
        (source, plain[name]) for source, name in {(r.source, r[0]) for r in rows}
    )
    apart = {name for (_, name), count in in_one_sheet.items() if count > 1}
    for row in rows:
        row.cells[0] = row[0] if plain[row[0]] in apart else spellings[plain[row[0]]]
    sheet, columns = long_table(*parts[-1], rows)
    return replace(sheet, source=source, headers=[*sheet.headers, "sheet"]), columns
