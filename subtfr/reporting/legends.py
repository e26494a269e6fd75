"""The names that all charts give to their bands and lines, whatever draws them."""

from collections.abc import Sequence

import numpy as np

from subtfr.reporting.digest import REPLACEMENT_LEVEL
from subtfr.reporting.language.wording import number, phrase, say, shortest
from subtfr.reporting.lines import Line

RATES_TITLE = phrase("Births per 1,000 women, by age")


def interval_name(level: float) -> str:
    return say("{level}% interval", level=shortest(level))


def replacement_name() -> str:
    return say("Replacement level ({level})", level=number(REPLACEMENT_LEVEL, 1))


def survey_name(lines: Sequence[Line]) -> str:
    has_bars = any(line.surveys and np.nan_to_num(line.surveys.half_widths).any() for line in lines)
    return say("Survey, with 95% interval") if has_bars else say("Survey")


def names_of_the_past(lines: Sequence[Line]) -> dict[str, str]:
    """Return a name for each kind of past value that these lines have."""
    names = {}
    if any(np.isfinite(line.observed).any() for line in lines):
        names["observed"] = say("Observed")
    if any(line.surveys for line in lines):
        names["survey"] = survey_name(lines)
    if any(np.isnan(line.in_table[-1]) for line in lines):
        names["imputed"] = say("Imputed")
    return names
