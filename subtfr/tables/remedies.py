"""What to type when a table holds more than one series for a region."""

from statistics import median

from subtfr.base.countries import fold
from subtfr.base.notes import quoted
from subtfr.tables.cells import parse_number
from subtfr.tables.columns import Columns
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.vocabulary import RATES, key, names_tfr

# SDMX's attributes say something about a value, and nothing about what it measures.
_ATTRIBUTES = (
    "decimals",
    "obsstatus",
    "observationstatus",
    "obsflag",
    "unitmult",
    "unitmultiplier",
    "status",
)
_MOST_MEASURES = 300


def option(name: str, value: str) -> str:
    """Ready to paste into a shell."""
    return f'{name} "{value}"' if "'" in value else f"{name} '{value}'"


def where_for_tfr(sheet: Sheet, columns: Columns) -> str:
    """The condition that keeps TFR, if one value of one column of labels stands out as that."""
    used = {
        *columns.values,
        columns.year,
        columns.code,
        columns.name,
        columns.country_code,
        columns.country_name,
    }
    found = []
    for column in (
        c
        for c, header in enumerate(sheet.headers)
        if c not in used and key(header) not in _ATTRIBUTES
    ):
        numbers: dict[str, list[float]] = {}
        for row in sheet.rows:
            values = (parse_number(row[own]) for own in list(columns.values)[-3:])
            numbers.setdefault(row[column], []).extend(x for x in values if x is not None)
            if len(numbers) > _MOST_MEASURES:
                break
        fitting = [
            label
            for label, own in numbers.items()
            if own and max(own) < 15 and 0.4 < max(median(own), max(own) / 2) < 10
        ]
        named = [label for label in fitting if names_tfr(label)] or [
            x for x in fitting if RATES.search(fold(x))
        ]
        if (
            1 < len(numbers) <= _MOST_MEASURES
            and len(named or fitting) == 1
            and (named or fitting)[0]
        ):
            found.append((not named, column, (named or fitting)[0]))
    if not found:
        return ""
    _, column, label = min(found)
    return option("--where", f"{_name_of(sheet, column)}={label}")


def _name_of(sheet: Sheet, column: int) -> str:
    title = sheet.title(column)
    return str(column + 1) if "=" in title or sheet.headers.count(title) > 1 else title


def remedy_for_twins(sheet: Sheet, columns: Columns, first: Row, second: Row) -> str:
    differing = [
        c for c in range(len(sheet.headers)) if c not in columns.values and first[c] != second[c]
    ]
    if not differing:
        return "No other column tells them apart: remove one."
    # A column that marks a measure or a group has few values; an identifier has many.
    differing.sort(
        key=lambda c: (
            key(sheet.headers[c]) in _ATTRIBUTES,
            parse_number(first[c]) is not None,
            len({row[c] for row in sheet.rows}),
        )
    )
    if condition := where_for_tfr(sheet, columns):
        return f"The table has several measures, and TFR seems to be {condition}."
    name, values = (
        _name_of(sheet, differing[0]),
        dict.fromkeys(row[differing[0]] for row in sheet.rows),
    )
    own = columns.name if columns.name is not None else columns.code
    both = " ".join(
        option("--region-column", x)
        for x in (name, *([] if own is None else [_name_of(sheet, own)]))
    )
    return (
        f"They differ in {quoted(map(sheet.title, differing))}. Choose with --where "
        f"'{name}=VALUE', where VALUE is one of {quoted(values, 20)}; or, if that column names "
        f"regions too, give {both}."
    )
