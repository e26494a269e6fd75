"""A table of regions as it was read, with all its countries."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags
from subtfr.base.options.declaring import Input
from subtfr.base.periods import has_values, period_name
from subtfr.observed.country_table import CountryTable
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.ledger import LedgerEntry


@dataclass(frozen=True)
class TableData:
    source: str
    countries: tuple[CountryTable, ...]
    notes: tuple[Note, ...] = ()  # of the table as a whole
    unread: UnreadTable | None = None  # what it was read from
    layout: str = ""  # in words
    ledger: tuple[LedgerEntry, ...] = ()
    ages: "TableData | None" = None  # the table of --ages
    read_from: Input | None = None  # what `read_regional` was given, for the stored job

    def with_notes(self, notes: Iterable[Note]) -> "TableData":
        return replace(self, notes=(*self.notes, *notes))

    def through(self, year: int) -> "TableData":
        tables = [table.through(year) for table in self.countries]
        kept = [t.keeping(has_values(t.observed)) for t in tables if has_values(t.observed).any()]
        if not kept:
            raise InputError(f"{self.source} has no value up to {flags.through(year)}.")
        return replace(self, countries=tuple(kept))

    def tidy_rows(self) -> Iterator[tuple[int | None, int, str, str, float]]:
        """The observed values, under `TIDY_COLUMNS`."""
        for table in self.countries:
            periods = [period_name(year, table.step) for year in table.years.tolist()]
            for region, values in zip(table.regions, table.observed.tolist(), strict=True):
                for period, value in zip(periods, values, strict=True):
                    if value == value:
                        yield table.country.code, region.code, region.name, period, value
