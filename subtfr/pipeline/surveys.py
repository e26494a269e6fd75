"""Adds the surveys' ratios to a country's plan, and their table to its result."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags
from subtfr.base.periods import period_name
from subtfr.counts.surveys.defaults import error_of_mean
from subtfr.methods import METHODS
from subtfr.methods.align import Aligned
from subtfr.observed.country_table import CountryTable
from subtfr.results.surveys import NATION, REGION, SURVEY_COLUMNS
from subtfr.surveys.ratios import survey_ratios

if TYPE_CHECKING:
    import pandas as pd

_VISIBLE_GAP = 0.01  # between a survey's national value and the nation, as a share


def refuse_method_without_errors(table: CountryTable, method: str) -> None:
    """Refuse a method that would take the surveys as exact."""
    if table.errors is not None and not METHODS[method].uses_errors:
        raise InputError(
            f"{table.country}: {method} cannot use the surveys' errors, and would take each value "
            f"as exact. Use {flags.method(choice='scale-ar1')}, scale or adaptive. To take the "
            f"values as exact, give {flags.relative_se(0)} and no {flags.se_column}."
        )


def with_surveys(data: Aligned, table: CountryTable, notes: Notes) -> Aligned:
    """Add the ratios of a table of surveys. The table has the same regions as `data`."""
    if table.errors is None:
        return data
    past = slice(0, data.present + 1)
    national = np.median(data.national[past], axis=1)
    weights = None if data.weights is None else data.weights[:, past]
    surveys = survey_ratios(table, data.years[past], national, weights)

    last = int(data.last_observed().max())
    gap = national[last] / surveys.levels[last] - 1
    if abs(gap) > _VISIBLE_GAP:
        message = (
            f"{data.country}: in {period_name(data.years[last], data.step)} the nation has a TFR "
            f"of {national[last]:.2f}, and the survey {surveys.levels[last]:.2f}. The regions keep "
            f"their ratios to the survey's value, and so move by {gap:+.0%}."
        )
        if table.total:
            notes.append(Note(message, NoteKind.CAUTION))
        else:
            notes.warn(
                f"{message} That value is the mean of the table's regions. If they are not the "
                "whole country, or differ in size, add the survey's national row."
            )
    return replace(data, surveys=surveys)


def table_of_surveys(data: Aligned, table: CountryTable) -> "pd.DataFrame":
    """Return each value up to the present with its standard error, also the nation's."""
    import pandas as pd

    assert data.surveys is not None
    rows = []
    if table.total is None:  # The regions' mean stands for it.
        levels = data.surveys.levels
        errors = error_of_mean(data.surveys.errors) * levels
        for time in np.flatnonzero(np.isfinite(errors)):
            rows.append((0, NATION, data.years[time], levels[time], errors[time]))
    for level, part in ((NATION, table.total), (REGION, table)):
        if part is None or part.errors is None:
            continue
        is_used = np.isfinite(part.observed) & (part.years <= data.years[data.present])
        for row, time in np.argwhere(is_used):
            code = part.regions[row].code if level == REGION else 0
            rows.append(
                (code, level, part.years[time], part.observed[row, time], part.errors[row, time])
            )
    return pd.DataFrame(rows, columns=SURVEY_COLUMNS).set_index("reg_code")
