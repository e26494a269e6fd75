"""The surveys behind a result. They are kept as one of its tables, which every release opens."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.results.data import ResultData

if TYPE_CHECKING:
    import pandas as pd

SURVEYS = "surveys"  # the name of the table
SURVEY_COLUMNS = ("reg_code", "level", "year", "tfr", "se")
NATION, REGION = "nation", "region"  # the levels


class SurveyValues(NamedTuple):
    """Both have the shape (region, year of the history), with NaN where there was no survey."""

    tfr: Floats
    errors: Floats

    def of_region(self, row: int, first: int) -> "SurveyValues | None":
        """Return one region's surveys from the year at the position `first` on, if it has any."""
        tfr = self.tfr[row, first:]
        return SurveyValues(tfr, self.errors[row, first:]) if np.isfinite(tfr).any() else None

    @property
    def half_widths(self) -> Floats:
        """Half the width of each value's 95% interval, or 0 where its error is not known."""
        return 1.96 * np.nan_to_num(self.errors)


def survey_values(data: ResultData) -> SurveyValues:
    """Return the surveys of the result's regions. Groups of regions have values but no errors."""
    values = SurveyValues(*np.full((2, *data.history.shape), np.nan))
    if SURVEYS not in data.tables:
        return values._replace(tfr=data.observed) if data.record.from_surveys else values
    table = data.tables[SURVEYS]
    table = table[(table["level"] == REGION) & table["year"].isin(data.history_years)]
    for row, region in enumerate(data.regions):
        of_region = table[table.index == region.code]
        times = np.searchsorted(data.history_years, of_region["year"])
        values.tfr[row, times] = of_region["tfr"]
        values.errors[row, times] = of_region["se"]
    return values


def tables_of_nation(data: ResultData) -> "dict[str, pd.DataFrame]":
    """Return any surveys of the nation, for a result that has it as its one region."""
    if SURVEYS not in data.tables:
        return {}
    table = data.tables[SURVEYS]
    return {SURVEYS: table[table["level"] == NATION].assign(level=REGION)}
