"""Recognises columns by their headers and by what they hold."""

import re
from collections.abc import Callable
from statistics import median

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, quoted
from subtfr.tables.cells import is_missing, parse_number, parse_period, parse_period_cell
from subtfr.tables.grid import Sheet
from subtfr.tables.vocabulary import BIRTHS, HEADERS, RATES, WOMEN, key, names_tfr

_TEXT_CODE = re.compile(r"[A-Z]{1,4}[-_.]?[0-9A-Z]{0,9}")
_SAMPLED_ROWS = 5000


def _is_five_year_period(text: str) -> bool:
    period = parse_period(text)
    return period is not None and period.step == 5


class ColumnFinder:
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
        if (
            len(twins) == 2
            and self.is_text(twins[0])
            and self.distinct(*twins) == self.distinct(twins[0])
            and role.startswith("country")
        ):
            self.take(twins[0])  # SDMX gives each field as a code and as a label.
            return self.take(twins[1] if self.cells(twins[1]) else twins[0])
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

    def is_long(self, measure: str) -> bool:
        """A column that is called as the measure outranks headers like "Area 2020"."""
        periods = [period for header in self.sheet.headers if (period := parse_period(header))]
        if self.with_header(measure) and all(period.stem for period in periods):
            return True
        years = self.with_header("year")
        return len(periods) < 2 and any(self.mostly(column, parse_period) for column in years)

    def year_column(self, *, required: bool) -> int | None:
        if named := self.with_header("year"):
            # Of a label and its span, the span also says that the step is five years.
            spans = [c for c in named if self.mostly(c, _is_five_year_period)]
            periods = [column for column in named if self.mostly(column, parse_period_cell)]
            return self.take([*spans, *periods, *named][0])
        if not required:
            return None
        labels = self.with_header("code") + self.with_header("name")
        found = [c for c in self.free() if c not in labels and self.mostly(c, parse_period)]
        found = [column for column in found if self.distinct(column) > 1] or found
        readings = {tuple(parse_period(row[column]) for row in self.sample) for column in found}
        if not readings:
            year = re.findall(r"\b(?:19|20)[0-9]{2}\b", self.sheet.caption)[-1:] or ["YEAR"]
            error = self.undecided("holds the periods", "--year-column", [])
            raise InputError(f"{error} If the table is of one year, give --year {year[0]}.")
        if len(readings) != 1:
            raise self.undecided("holds the periods", "--year-column", found)
        return self.take(found[0])

    def text_columns(self) -> list[int]:
        return [c for c in self.free() if self.is_text(c) and self.mostly(c, lambda x: len(x) > 0)]

    def lacks_regions(self) -> bool:
        labels = self.with_header("code") + self.with_header("name") + self.text_columns()
        return all(map(self.could_be_tfr, labels)) and len(self.free()) > 1

    def region_columns(
        self, chosen: int | None, *, required: bool
    ) -> tuple[int | None, int | None]:
        """The columns of codes and of names; one may be absent."""
        if chosen is not None and (self.keys[chosen] in HEADERS["code"] or self.is_code(chosen)):
            return chosen, self.partner(chosen, self.with_header("name"))
        if chosen is not None:
            return self.code_column(chosen), chosen
        name = self.name_column()
        if name is not None and self.is_code(name) and not self.with_header("code"):
            return name, self.partner(name, self.text_columns())
        code = self.code_column(name)
        if code is None and name is None and required:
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
        return self.take(max(fitting, key=self.distinct, default=None))

    def numeric_columns(self) -> list[int]:
        return [c for c in self.free() if self.cells(c) and not self.is_text(c)]

    def could_be_tfr(self, column: int) -> bool:
        numbers = [x for x in map(parse_number, self.cells(column)) if x is not None]
        return 0.4 < median(numbers or [0]) < 10 and not all(x.is_integer() for x in numbers)

    def value_column(self, measure: str, notes: Notes) -> int:
        numeric = [column for column in self.numeric_columns() if self.sheet.headers[column]]
        found = [column for column in numeric if measure == "value" and self.could_be_tfr(column)]
        if len(found) != 1 and measure == "value":
            found = [column for column in numeric if names_tfr(self.sheet.headers[column])] or found
        if len(found or numeric) != 1:
            what = {
                "value": "holds the TFR",
                "rate": "holds the rates",
                "weight": "holds the weights",
            }[measure]
            remedy = "the header 'weight'" if measure == "weight" else "--value-column"
            raise self.undecided(what, remedy, found or numeric)
        column = (found or numeric)[0]
        notes.add(f"Took the values from the column '{self.sheet.headers[column]}'.")
        return column

    def rate_or_births_and_women(self, chosen: int | None) -> tuple[int | None, int | None]:
        """Of a table by age."""

        def called(words: re.Pattern[str]) -> list[int]:
            return [c for c in self.numeric_columns() if words.search(fold(self.sheet.headers[c]))]

        rates = called(RATES)
        births, women = ([c for c in called(words) if c not in rates] for words in (BIRTHS, WOMEN))
        if chosen is not None:
            header = fold(self.sheet.headers[chosen])
            rates, births = (
                ([], [chosen])
                if BIRTHS.search(header) and not RATES.search(header)
                else ([chosen], [])
            )
        if len(rates) == 1 or len(births) != 1:
            return self.take(rates[0] if len(rates) == 1 else None), None
        women = [column for column in women if column != births[0]]
        return self.take(births[0]), self.take(women[0] if len(women) == 1 else None)

    def note_unread_numbers(self, notes: Notes) -> None:
        unread = [self.sheet.title(c) for c in self.numeric_columns() if self.could_be_tfr(c)]
        if unread:
            notes.warn(f"Left out columns whose header is not a period: {quoted(unread)}.")

    def note_varying_labels(self, identity: list[int | None], notes: Notes) -> None:
        """Two measures, or two places of one name, collide only if they share a period."""
        region = [column for column in identity if column is not None]
        labels = [c for c in self.text_columns() if not self.mostly(c, parse_period)]
        labels = [c for c in labels if all(len(row[c]) > 1 for row in self.rows)]
        if varying := [c for c in labels if self.distinct(*region, c) > self.distinct(*region)]:
            notes.warn(
                f"Rows of one region differ in {quoted(map(self.sheet.title, varying))}, and were "
                "read as one series. If those are different measures or places, use --where."
            )

    def undecided(self, what: str, option: str, candidates: list[int]) -> InputError:
        headers = [self.sheet.title(column) for column in candidates or range(len(self.keys))]
        return InputError(
            f"{self.sheet.source}: it is not clear which column {what}. "
            f"Use {option} to choose among {quoted(headers, 30)}."
        )
