"""Recognises the columns of years, ages and regions: by their headers, or else by their cells."""

import re
from collections.abc import Sequence

import numpy as np

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, Notes, flags, quoted
from subtfr.tables.layout.table import Table, combinations
from subtfr.tables.text.periods import is_bare_period, parse_period, parse_period_cell
from subtfr.tables.text.vocabulary import ATTRIBUTES, HEADERS, TOTALS, key

_MEASURE = re.compile(r"(?i)(?<![a-z])(?:per|rate|births|women|population|error)(?![a-z])")
_TEXT_CODE = re.compile(r"[A-Z]{1,4}[-_.]?[0-9A-Z]{0,9}")


class ColumnFinder:
    """Hands out each column of a table at most once, and remembers its role."""

    def __init__(self, table: Table, notes: Notes) -> None:
        self.table, self.notes = table.plain_rows(), notes
        self.columns = self.table.columns
        self.roles = dict(table.roles)
        self.taken = {*self.roles.values(), *table.grid.declared.codes.values()}

    def free(self) -> list[int]:
        return [column for column in range(len(self.columns)) if column not in self.taken]

    def take(self, role: str, column: int | None) -> None:
        if column is not None:
            self.roles[role] = column
            self.taken.add(column)

    def titled(self, keys: Sequence[str]) -> list[int]:
        """The free columns with one of these headers, in the order of the headers."""
        found = [column for column in self.free() if self.columns[column].key in keys]
        return sorted(found, key=lambda column: keys.index(self.columns[column].key))

    def only_titled(self, keys: Sequence[str], *, may_be_pair: bool = False) -> int | None:
        """SDMX gives a field as a pair of columns: its code and its label."""
        found = self.titled(keys)
        twins = [c for c in found if self.columns[c].key == self.columns[found[0]].key]
        is_pair = may_be_pair and len(twins) == 2 and self.is_text(twins[0])
        if is_pair and self.distinct(*twins) == self.distinct(twins[0]):
            self.taken.update(twins)
            return twins[0] if self.columns[twins[1]].is_missing.all() else twins[1]
        if any(np.any(self.columns[c].cells != self.columns[found[0]].cells) for c in twins):
            raise InputError(
                f"{self.table.source} has two different columns called "
                f"'{self.table.title(found[0])}'. Rename one."
            )
        return found[0] if found else None

    def distinct(self, *columns: int) -> int:
        if len(columns) == 1:
            return len(self.columns[columns[0]].labels)
        return len(combinations([self.columns[c] for c in columns], len(self.table.rows))[0])

    def is_text(self, index: int) -> bool:
        """Whether most cells are words. A column under a bare period is meant for numbers."""
        column = self.columns[index]
        words = np.isnan(column.numbers[~column.is_missing])
        return 2 * words.sum() > len(words) and not is_bare_period(column.title)

    def text_columns(self) -> list[int]:
        return [column for column in self.free() if self.is_text(column)]

    def numeric_columns(self) -> list[int]:
        filled = (column for column in self.free() if not self.columns[column].is_missing.all())
        own = (column for column in filled if self.columns[column].position is not None)
        return [column for column in own if not self.is_text(column)]

    def could_be_tfr(self, index: int) -> bool:
        numbers = self.columns[index].numbers
        numbers = numbers[np.isfinite(numbers)]
        return bool(len(numbers) and 0.4 < np.median(numbers) < 10 and np.any(numbers % 1))

    def undecided(self, what: str, option: Mention, candidates: Sequence[int]) -> InputError:
        titles = map(self.table.name_in_option, candidates or range(len(self.columns)))
        regions = self.roles.get("name")
        taken = "" if regions is None else f" The regions are in '{self.table.title(regions)}'."
        return InputError(
            f"{self.table.source}: it is not clear which column {what}. "
            f"Use {option} to choose among {quoted(titles, 30)}.{taken}"
        )

    def year_candidates(self) -> list[int]:
        """Columns that are called years, or else columns that hold periods."""
        if named := self.titled(HEADERS["year"]):
            # Of a label and its span, the span also says that the step is five years.
            spans = [c for c in named if self.columns[c].mostly(_is_five_year_period)]
            periods = [c for c in named if self.columns[c].mostly(parse_period_cell)]
            return [*spans, *periods, *named][:1]
        labels = self.titled(HEADERS["code"] + HEADERS["name"] + HEADERS["weight"] + ATTRIBUTES)
        found = [c for c in self.free() if c not in labels and self.columns[c].mostly(parse_period)]
        found = [c for c in found if self.columns[c].mostly(is_bare_period)] or found
        return [column for column in found if self.distinct(column) > 1] or found

    def find_year(self) -> None:
        found = self.year_candidates()
        readings = {
            tuple(parse_period(self.columns[c][row]) for row in self._some_rows()) for c in found
        }
        if len(readings) > 1:
            raise self.undecided("holds the periods", flags.year_column, found)
        if not found or self._may_number_the_rows(found[0]):
            years = re.findall(r"\b(?:19|20)[0-9]{2}\b", self.table.caption)
            error = self.undecided("holds the periods", flags.year_column, [])
            raise InputError(
                f"{error.message} If the table is of one year, give "
                f"{flags.year(*map(int, years[-1:]))}."
            )
        self.take("year", found[0])

    def _some_rows(self) -> range:
        return range(0, len(self.table.rows), len(self.table.rows) // 500 + 1)

    def _may_number_the_rows(self, year: int) -> bool:
        """Row numbers and codes can look like years, but then no region or year comes twice."""
        rows = len(self.table.rows)
        if self.columns[year].key in HEADERS["year"] or rows < 2 or self.distinct(year) < rows:
            return False
        named = [*self.text_columns(), *self.titled(HEADERS["code"])]
        named += [self.roles["region"]] if "region" in self.roles else []
        return any(self.distinct(column) == rows for column in named if column != year)

    def columns_of_regions(self) -> list[int]:
        """The columns that are headed by a region, if no column names the regions."""
        free = [c for c in self.free() if self.columns[c].position is not None]
        free = [c for c in free if self.columns[c].title and self.columns[c].key not in ATTRIBUTES]
        titles = {column: self.columns[column].title for column in free}
        measures = {c for c in free if _MEASURE.search(titles[c]) or parse_period(titles[c])}
        free = [c for c in free if c not in measures or 2 * len(measures) > len(free)]
        labels = self.titled(HEADERS["code"] + HEADERS["name"]) + self.text_columns()
        has_names = any(c in free and not self.could_be_tfr(c) for c in labels)
        return [] if has_names or len(free) < 2 else free

    def find_regions(self, *, required: bool) -> None:
        """The columns of codes and of names. One of them may be absent."""
        chosen = self.roles.pop("region", None)
        if "code" in self.roles:  # as the file declares
            self.take("name", chosen)
            return
        self.taken.update(c for c in self.titled(HEADERS["code"]) if self._counts_the_rows(c))
        code: int | None
        name = self._name_column() if chosen is None else chosen
        self.taken |= {name} if name is not None else set()
        if chosen is not None and (
            self.columns[chosen].key in HEADERS["code"] or self._is_code(chosen)
        ):
            code, name = chosen, self._partner(chosen, self.titled(HEADERS["name"]))
        elif name is not None and self._is_code(name) and not self.titled(HEADERS["code"]):
            code, name = name, self._partner(name, self.text_columns())
        else:
            code = self._code_column(name)
        if code is None and name is None and required:
            raise self.undecided("names the regions", flags.region_column, [])
        self.take("code", code)
        self.take("name", name)

    def _counts_the_rows(self, column: int) -> bool:
        """A code comes again in every year. A row's own number does not, though its region does."""
        rows, times = (
            len(self.table.rows),
            [self.roles[x] for x in ("year", "age") if x in self.roles],
        )
        return (
            bool(times)
            and self.distinct(column) == rows
            and any(
                1 < self.distinct(c) <= rows / 2 < self.distinct(c, *times) == rows
                for c in self.text_columns()
            )
        )

    def _is_code(self, column: int) -> bool:
        def is_code(cell: str) -> bool:
            return as_code(cell) is not None or bool(
                _TEXT_CODE.fullmatch(cell) and not cell.isalpha()
            )

        return self.columns[column].mostly(is_code)

    def _name_column(self) -> int | None:
        named, codes = self.titled(HEADERS["name"]), self.titled(HEADERS["code"])
        if named and self.columns[named[0]].key == "name":
            return named[0]
        others = {*codes, *self.titled(ATTRIBUTES), *self.table.grid.declared.dimensions}
        texts = [column for column in self.text_columns() if column not in others]
        if codes and not named:
            return self._partner(codes[0], texts)
        # Where regions nest, the finest level is the one whose values are given.
        return max(named, key=self.distinct) if named else self._guessed_name_column(texts)

    def _guessed_name_column(self, texts: list[int]) -> int | None:
        """A column of remarks tells the rows apart as well as one of names does."""
        unique = [c for c in texts if self.distinct(c) == len(self.table.rows) > 1]
        repeated = [c for c in texts if c not in unique and self.distinct(c) > 1]
        must_repeat = any(
            self.distinct(self.roles[x]) > 1 for x in ("year", "age") if x in self.roles
        )
        finest = max(
            repeated if must_repeat and repeated else texts, key=self.distinct, default=None
        )
        rivals = [c for c in unique if not self._is_code(c)]
        if finest in rivals and len(rivals) > 1:
            taken, other = map(self.table.name_in_option, rivals[:2])
            self.notes.warn(
                f"{self.table.source}: the regions were taken from '{taken}', but '{other}' would "
                f"fit too. Confirm or change that with {flags.region_column(taken)}."
            )
        return finest

    def _code_column(self, name: int | None) -> int | None:
        its_own = [] if name is None else [self.columns[name].key + "code"]  # as "State Code"
        for column in self.titled([*HEADERS["code"], *its_own]):
            if name is None or (self.columns[column].key, self.columns[name].key) == (
                "regcode",
                "name",
            ):
                return column
            # Each code has one name, and is not merely the number of its row.
            codes = self.distinct(column)
            numbers_rows = codes == len(self.table.rows) > 1.5 * self.distinct(name)
            if self.distinct(column, name) <= 1.2 * codes and not numbers_rows:
                return column
        return None

    def _partner(self, code: int, candidates: list[int]) -> int | None:
        """The column that gives each code one name of its own."""
        codes = self.distinct(code)
        fitting = (c for c in candidates if self.distinct(code, c) == codes < 2 * self.distinct(c))
        return max(fitting, key=self.distinct, default=None)

    def warn_of_varying_labels(self) -> None:
        """Two measures, or two places of one name, collide only if they share a period."""
        roles = ("country_code", "country_name", "code", "name", "age", "measure")
        region = [self.roles[role] for role in roles if role in self.roles]
        labels = [
            c
            for c in self.text_columns()
            if self.columns[c].key not in ATTRIBUTES
            and len({label.casefold() for label in self.columns[c].labels}) > 1
            and not self.columns[c].mostly(parse_period)
            and all(len(label) > 1 for label in self.columns[c].labels)
        ]
        is_region = np.ones(len(self.table.rows), np.bool_)
        if "name" in self.roles:  # Each province may have a row called "Total".
            is_region = self.columns[self.roles["name"]].each(lambda name: key(name) not in TOTALS)

        def series(*columns: int) -> int:
            kept = [self.columns[c].keeping(is_region) for c in columns]
            return len(combinations(kept, int(is_region.sum()))[0])

        if varying := [c for c in labels if series(*region, c) > series(*region)]:
            self.notes.warn(
                f"Rows of one region differ in {quoted(map(self.table.title, varying))}, and were "
                f"read as one series. If those are different measures or places, use {flags.where}."
            )


def _is_five_year_period(text: str) -> bool:
    period = parse_period(text)
    return period is not None and period.step == 5
