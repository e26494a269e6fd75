"""The CSV text that `check` prints: a table as it was read."""

from typing import TextIO

import numpy as np

from subtfr.base.periods import period_name
from subtfr.observed.country_table import TIDY_COLUMNS, CountryTable
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.text.cleaning import as_text_cell, quoted_cell

_ROWS_AT_A_TIME = 10_000


def write_tidy(file: TextIO, regional: TableData) -> None:
    """Write a row for each region and observed period."""
    columns = (*TIDY_COLUMNS, "se") if regional.has_errors else TIDY_COLUMNS
    file.write(",".join(columns) + "\n")
    errors = regional.tidy_errors()
    for table in regional.countries:
        regions, periods = np.nonzero(np.isfinite(table.observed))
        # Values repeat, and formatting one takes longer than looking it up.
        distinct, positions = np.unique(table.observed[regions, periods], return_inverse=True)
        period_cells = [f"{period_name(year, table.step)}," for year in table.years.tolist()]

        pieces = np.full((len(regions), 4), "\n", object)  # by row, and piece of the row
        pieces[:, 0] = np.array(_region_cells(table), object)[regions]
        pieces[:, 1] = np.array(period_cells, object)[periods]
        pieces[:, 2] = np.array([repr(tfr) for tfr in distinct.tolist()], object)[positions]
        if regional.has_errors:
            pieces[:, 3] = [f",{next(errors):.6g}\n" for _ in regions]
        for start in range(0, len(pieces), _ROWS_AT_A_TIME):
            file.write("".join(pieces[start : start + _ROWS_AT_A_TIME].ravel().tolist()))


def _region_cells(table: CountryTable) -> list[str]:
    """Return for each region the start of its rows, up to the comma after its name."""
    country = "" if table.country.code is None else table.country.code
    starts = []
    for region in table.regions:
        needs_quotes = "," in region.name or '"' in region.name
        name = quoted_cell(region.name) if needs_quotes else as_text_cell(region.name)
        starts.append(f"{country},{region.code},{name},")
    return starts
