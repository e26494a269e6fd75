"""The surveys behind a result. They are kept as one of its tables, which every release opens."""

from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.results.data import ResultData

SURVEYS = "surveys"  # the name of the table
SURVEY_COLUMNS = ("reg_code", "level", "year", "tfr", "se")
NATION, REGION = "nation", "region"  # the levels


class SurveyValues(NamedTuple):
    """Both have the shape (region, year of the history), with NaN where there was no survey."""

    tfr: Floats
    errors: Floats


def survey_values(data: ResultData, level: str = REGION) -> SurveyValues:
    """Return the surveys of the result's regions. The nation's are those of the code 0."""
    values = SurveyValues(*np.full((2, *data.history.shape), np.nan))
    if SURVEYS not in data.tables:
        return values
    table = data.tables[SURVEYS]
    table = table[(table["level"] == level) & table["year"].isin(data.history_years)]
    for row, region in enumerate(data.regions):
        of_region = table[table.index == region.code]
        times = np.searchsorted(data.history_years, of_region["year"])
        values.tfr[row, times] = of_region["tfr"]
        values.errors[row, times] = of_region["se"]
    return values
