"""A table of regions as it was read, with all its countries."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags
from subtfr.base.options.declaring import Input
from subtfr.base.periods import has_values, period_name
from subtfr.observed.country_table import CountryTable
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.ledger import LedgerEntry


@dataclass(frozen=True)
class TableData:
    """What a `RegionalTable` holds."""

    source: str  # what messages call the table
    countries: tuple[CountryTable, ...]
    notes: tuple[Note, ...] = ()  # of the table as a whole
    unread: UnreadTable | None = None  # what it was read from
    layout: str = ""  # a description in words
    ledger: tuple[LedgerEntry, ...] = ()  # what became of the cells
    ages: "TableData | None" = None  # the table of --ages
    read_from: Input | None = None  # what `read_regional` was given, for the stored job

    @property
    def has_errors(self) -> bool:
        """Whether some country's values are surveys, with standard errors."""
        return any(table.errors is not None for table in self.countries)

    def tidy_errors(self) -> Iterator[float]:
        """Yield the standard error of each of the `tidy_rows`."""
        for table in self.countries:
            errors = np.zeros(table.observed.shape) if table.errors is None else table.errors
            yield from errors[np.isfinite(table.observed)].tolist()

    def with_notes(self, notes: Iterable[Note]) -> "TableData":
        return replace(self, notes=(*self.notes, *notes))

    def through(self, year: int) -> "TableData":
        """Leave out the later years, and any region or country that then has no value."""
        kept = []
        for table in self.countries:
            shortened = table.through(year)
            region_has_values = has_values(shortened.observed)
            if region_has_values.any():
                kept.append(shortened.keeping(region_has_values))
        if not kept:
            raise InputError(f"{self.source} has no value up to {flags.through(year)}.")
        return replace(self, countries=tuple(kept))

    def tidy_rows(self) -> Iterator[tuple[int | None, int, str, str, float]]:
        """Yield each observed value as a row with the `TIDY_COLUMNS`."""
        for table in self.countries:
            periods = [period_name(year, table.step) for year in table.years.tolist()]
            for region, values in zip(table.regions, table.observed.tolist(), strict=True):
                for period, value in zip(periods, values, strict=True):
                    if not math.isnan(value):
                        yield table.country.code, region.code, region.name, period, value
