"""Finds the units of a table's counts: persons or thousands, and yearly means or five years' sums.

The rates are the same in any unit. But the projected births and the regions' sizes are not.
"""

import re
from dataclasses import replace

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.notes import Notes
from subtfr.counts.thousands import THOUSAND, Evidence, are_in_thousands
from subtfr.observed.by_age import ByAge
from subtfr.tables.text.vocabulary import PERSON_YEARS

_MEAN_NUMBER = re.compile(r"\b(?:mean|average|mid ?(?:year|period))\b")


def with_units(table: ByAge, women_called: str, whose: str, notes: Notes) -> ByAge:
    """Return the table with the factors that turn its counts into mean women and all births.

    `women_called` is their header. `whose` begins a message, as in "Norway: the table's".
    """
    header = fold(women_called)
    step = table.step
    says_person_years = PERSON_YEARS.search(header) is not None
    says_mean = _MEAN_NUMBER.search(header) is not None
    women_factor = 1.0
    births_factor = 1.0
    if step > 1 and says_person_years:
        notes.add(f"{whose} women are person-years, so a fifth of them is the mean number.")
        women_factor /= step

    # This is 1 if the births are those of one year, and `step` if they are of the whole period.
    ratio = _births_over_expected(table.data) / women_factor
    if any(are_in_thousands(ratio / years, Evidence.BIRTHS_AND_RATES) for years in (1, step)):
        notes.add(f"{whose} women are in thousands, as its births show.")
        women_factor *= THOUSAND
        ratio /= THOUSAND
    if step > 1 and _is_about(ratio, 1):
        # Yearly births over women give the same rates as five years' births over person-years.
        births_factor = step

    is_unsaid = step > 1 and not says_person_years and not says_mean
    if is_unsaid and np.isfinite(table.data["women"]).any() and not _is_about(ratio, step):
        # Person-years are usual beside births, and rare without them.
        report = notes.add if np.isnan(ratio) else notes.warn
        report(
            f"{whose} women are taken as the mean number in each period. If they are "
            "person-years, the births that they give are five times too many. To say which, call "
            "their column 'mean women' or 'person-years'."
        )
    return replace(table, women_unit=women_factor, births_unit=births_factor)


def _births_over_expected(data: np.ndarray) -> float:
    """Return the usual ratio of the births to the rate times the women, or NaN."""
    expected = data["rate"] * data["women"]
    is_known = (data["births"] > 0) & (expected > 0)
    ratios = data["births"][is_known] / expected[is_known]
    return float(np.median(ratios)) if len(ratios) else np.nan


def _is_about(value: float, wanted: float) -> bool:
    """Say whether the value is within 10% of the wanted one."""
    return abs(value / wanted - 1) < 0.1
