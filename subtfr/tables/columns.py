"""Decides what each column holds: by option, then by header, then by content."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from subtfr.countries import as_code
from subtfr.errors import InputError
from subtfr.notes import Notes, quoted
from subtfr.tables.cells import Period, is_missing, parse_number, parse_period
from subtfr.tables.grid import Row, Sheet
from subtfr.tables.options import TableOptions
from subtfr.tables.period_columns import period_columns
from subtfr.tables.vocabulary import HEADERS, key

_TEXT_CODE = re.compile(r"[A-Z]{1,4}[-_.]?[0-9A-Z]{0,9}")
_SAMPLED_ROWS = 5000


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


def assign_columns(
    sheet: Sheet, options: TableOptions, measure: str, notes: Notes
) -> tuple[Sheet, Columns]:
    """`measure` is "value" for TFR or "weight". A sheet with a column per region is made long."""
    finder = _Finder(sheet)
    region = finder.chosen(options.region_column, "--region-column")
    year = finder.chosen(options.year_column, "--year-column")
    fixed = {
        role: finder.by_header(role)
        for role in ("country_code", "country_name", "include", "last_observed")
    }
    values: dict[int, Period | None] = {}
    if year is None and not finder.has_year_column():
        numeric = [column for column in finder.free() if not finder.is_text(column)]
        values |= period_columns(sheet, numeric, options.value_column, notes)
        finder.taken |= {c for c in numeric if parse_period(sheet.headers[c]) and values}
    if not values:
        value = finder.chosen(options.value_column, "--value-column")
        year = finder.year_column(required=measure == "value") if year is None else year
        value = finder.by_header(measure) if value is None else value
        if value is None and region is None and year is not None and finder.lacks_regions():
            return assign_columns(_lengthened(sheet, year, finder), TableOptions(), measure, notes)
        code, name = finder.region_columns(region)
        values = {finder.value_column(measure, notes) if value is None else value: None}
    else:
        code, name = finder.region_columns(region)
        finder.note_unread_numbers(notes)
    return sheet, Columns(values, year, code, name, **fixed)


def _lengthened(sheet: Sheet, year: int, finder: "_Finder") -> Sheet:
    regions = [column for column in finder.free() if sheet.headers[column]]
    kept = [c for c, text in enumerate(sheet.headers) if c in finder.taken and c != year and text]
    rows = [
        Row(row.number, [row[year], sheet.headers[column], row[column], *(row[c] for c in kept)])
        for row in sheet.rows
        for column in regions
    ]
    return Sheet(sheet.source, ["year", "name", "value", *(sheet.headers[c] for c in kept)], rows)


class _Finder:
    """Hands out each column of a sheet at most once."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.taken: set[int] = set()
        self.keys = [key(header) for header in sheet.headers]
        rows = [row for row in sheet.rows if not row.is_comment and len(row.cells) > 1]
        self.rows = rows or sheet.rows
        self.sample = self.rows[:: len(self.rows) // _SAMPLED_ROWS + 1]

    def free(self) -> list[int]:
        return [column for column in range(len(self.keys)) if column not in self.taken]

    def take(self, column: int | None) -> int | None:
        if column is not None:
            self.taken.add(column)
        return column

    def chosen(self, name: str | None, option: str) -> int | None:
        return None if name is None else self.take(self.sheet.column(str(name), option))

    def with_header(self, role: str) -> list[int]:
        free = self.free()
        return [
            column for header in HEADERS[role] for column in free if self.keys[column] == header
        ]

    def by_header(self, role: str) -> int | None:
        found = self.with_header(role)
        twins = [column for column in found if self.keys[column] == self.keys[found[0]]]
        if any(row[column] != row[found[0]] for column in twins[1:] for row in self.rows):
            raise InputError(
                f"{self.sheet.source} has two different columns called "
                f"'{self.sheet.headers[found[0]]}'. Rename one."
            )
        return self.take(found[0] if found else None)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if not is_missing(row[column])]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.cells(column)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def is_text(self, column: int) -> bool:
        """Holds labels. One number shows that a column under a period was meant for numbers."""
        period = parse_period(self.sheet.headers[column])
        if period and not period.stem:
            return False
        return self.mostly(column, lambda cell: parse_number(cell) is None)

    def distinct(self, *columns: int) -> int:
        return len({tuple(row[column] for column in columns) for row in self.rows})

    def has_year_column(self) -> bool:
        periods = sum(parse_period(header) is not None for header in self.sheet.headers)
        return periods < 2 and any(self.mostly(c, parse_period) for c in self.with_header("year"))

    def year_column(self, *, required: bool) -> int | None:
        if named := self.with_header("year"):
            return self.take(next((c for c in named if self.mostly(c, parse_period)), named[0]))
        if not required:
            return None
        labels = self.with_header("code") + self.with_header("name")
        found = [c for c in self.free() if c not in labels and self.mostly(c, parse_period)]
        found = [column for column in found if self.distinct(column) > 1] or found
        if not found or self.distinct(*found) > min(map(self.distinct, found)):
            raise self.undecided("holds the periods", "--year-column", found)
        return self.take(found[0])

    def text_columns(self) -> list[int]:
        return [c for c in self.free() if self.is_text(c) and self.mostly(c, lambda x: len(x) > 0)]

    def lacks_regions(self) -> bool:
        labelled = self.with_header("code") or self.with_header("name") or self.text_columns()
        return not labelled and len(self.free()) > 1

    def region_columns(self, chosen: int | None) -> tuple[int | None, int | None]:
        """The columns of codes and of names; one may be absent."""
        if chosen is not None and (self.keys[chosen] in HEADERS["code"] or self.is_code(chosen)):
            return chosen, self.partner(chosen, self.with_header("name"))
        if chosen is not None:
            return self.code_column(chosen), chosen
        name = self.name_column()
        if name is not None and self.is_code(name) and not self.with_header("code"):
            return name, self.partner(name, self.text_columns())
        code = self.code_column(name)
        if code is None and name is None:
            raise self.undecided("names the regions", "--region-column", [])
        return code, name

    def is_code(self, column: int) -> bool:
        def is_text_code(cell: str) -> bool:
            return bool(_TEXT_CODE.fullmatch(cell)) and not cell.isalpha()

        return self.mostly(column, lambda cell: as_code(cell) is not None or is_text_code(cell))

    def name_column(self) -> int | None:
        named = self.with_header("name")
        if named and self.keys[named[0]] == "name":
            return self.take(named[0])
        codes = self.with_header("code")
        texts = [column for column in self.text_columns() if column not in codes]
        if codes and not named:
            return self.partner(codes[0], texts)
        # Where regions nest, the finest level is the one whose values are given.
        return self.take(max(named or texts, key=self.distinct, default=None))

    def code_column(self, name: int | None) -> int | None:
        for column in self.with_header("code"):
            sure = name is None or (self.keys[column] == "regcode" and self.keys[name] == "name")
            if sure or (name is not None and self.tells_apart(column, name)):
                return self.take(column)
        return None

    def tells_apart(self, code: int, name: int) -> bool:
        """Each code has one name, and is not merely the number of its row."""
        codes = self.distinct(code)
        numbers_rows = codes == len(self.rows) > 1.5 * self.distinct(name)
        return self.distinct(code, name) <= 1.2 * codes and not numbers_rows

    def partner(self, code: int, candidates: list[int]) -> int | None:
        """The column that gives each code one name of its own."""
        codes = self.distinct(code)
        fitting = (c for c in candidates if self.distinct(code, c) == codes < 2 * self.distinct(c))
        return self.take(next(fitting, None))

    def numeric_columns(self) -> list[int]:
        return [c for c in self.free() if self.cells(c) and not self.is_text(c)]

    def could_be_tfr(self, column: int) -> bool:
        numbers = [x for x in map(parse_number, self.cells(column)) if x is not None]
        return 0.4 < median(numbers or [0]) < 10 and not all(x.is_integer() for x in numbers)

    def value_column(self, measure: str, notes: Notes) -> int:
        numeric = [column for column in self.numeric_columns() if self.sheet.headers[column]]
        found = [column for column in numeric if measure == "value" and self.could_be_tfr(column)]
        if len(found or numeric) != 1:
            what = "holds the TFR" if measure == "value" else "holds the weights"
            remedy = "--value-column" if measure == "value" else "the header 'weight'"
            raise self.undecided(what, remedy, found or numeric)
        column = (found or numeric)[0]
        notes.add(f"Took the values from the column '{self.sheet.headers[column]}'.")
        return column

    def note_unread_numbers(self, notes: Notes) -> None:
        unread = [self.sheet.title(c) for c in self.numeric_columns() if self.could_be_tfr(c)]
        if unread:
            notes.warn(f"Left out columns whose header is not a period: {quoted(unread)}.")

    def undecided(self, what: str, option: str, candidates: list[int]) -> InputError:
        headers = [self.sheet.title(column) for column in candidates or range(len(self.keys))]
        return InputError(
            f"{self.sheet.source}: it is not clear which column {what}. "
            f"Use {option} to choose among {quoted(headers, 30)}."
        )
