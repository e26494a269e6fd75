"""Years that are not what the projection takes them for."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from subtfr.base.notes import counted, flags
from subtfr.base.periods import period_name
from subtfr.observed.country_table import CountryTable
from subtfr.screening.recent import observed_years
from subtfr.tables.options import DEFAULT_RELATIVE_SE


def not_yet_happened(table: CountryTable) -> Iterator[str]:
    """Warn of values for this year or a later one."""
    table = table.in_single_years()
    this_year = date.today().year
    years = observed_years(table)
    if years[-1] < this_year:
        return
    if years[0] < this_year:
        remedy = (
            f"Give the last observed year as {flags.through}, such as "
            f"{flags.through(this_year - 1)}."
        )
    else:
        remedy = f"Check the years. None is in the past, so {flags.through} cannot help."
    yield (
        f"the table goes on to {period_name(years[-1], table.step)}, which cannot have been "
        f"observed yet. Its values are taken as known, with no uncertainty. {remedy}"
    )


def surveys_read_as_annual(table: CountryTable) -> Iterator[str]:
    """Warn of an annual table that has values only every few years."""
    seen = table.years[np.isfinite(table.observed).any(axis=0)]
    if table.has_years_far_apart and table.errors is None:
        yield (
            f"only {counted(len(seen), 'year')} from {seen[0]} to {seen[-1]} have values, as with "
            "surveys. The annual model takes each as exact, so its intervals are far too narrow. "
            f"For surveys, give {flags.se_column} or {flags.relative_se(DEFAULT_RELATIVE_SE)}. For "
            f"censuses, give {flags.five_year}."
        )
