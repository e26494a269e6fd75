"""Keeps a sample's births and women from being taken for those of the population."""

import re
from dataclasses import replace

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.notes import Note, NoteKind, Notes, flags
from subtfr.counts.births import are_births
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.series import RegionRows
from subtfr.tables.text.vocabulary import PERSON_YEARS

_OF_A_SAMPLE = re.compile(
    rf"\b(?:pys?|(?:un)?weighted|sampled?|respondents)\b|{PERSON_YEARS.pattern}"
)
_MOST_WOMEN_OF_A_SAMPLE = 20_000  # in a typical region and period


def counts_a_sample(series: RegionRows, has_errors: bool) -> bool:
    """Say whether the table's own births and women are those of a sample.

    They are if the user has given errors. Otherwise the women's header must suggest it, and the
    numbers confirm it: the women are few, and the births have decimals, as weighted ones do.
    """
    if Quantity.WOMEN not in series.values:  # Births that need --population are no sample's.
        return has_errors and Quantity.BIRTHS in series.values and not are_births(series)
    if has_errors:
        return True
    if not _OF_A_SAMPLE.search(fold(series.records.name_of(Quantity.WOMEN))):
        return False
    births = series.of(Quantity.BIRTHS)
    births = births[births > 0]
    are_weighted = np.count_nonzero(births % 1) > len(births) / 2
    typical_women = np.median(np.nansum(series.values[Quantity.WOMEN], axis=1))
    return bool(are_weighted and typical_women < _MOST_WOMEN_OF_A_SAMPLE)


def without_sample_counts(table: CountryTable, notes: Notes) -> CountryTable:
    """Return the table with its rates alone. A sample's size says nothing of a region's."""
    if table.by_age is None:
        return table
    data = table.by_age.data.copy()
    data["births"] = np.nan
    data["women"] = np.nan
    message = (
        f"{table.country}: the table's births and women are taken to be a sample's. They give the "
        f"rates, but no nation and no births. The regions' sizes come from {flags.weights}, and "
        f"births need {flags.women}."
    )
    if table.errors is None:
        message += f" To allow for the sampling error, give {flags.relative_se}."
    notes.append(Note(message, NoteKind.CAUTION))
    return replace(table, by_age=replace(table.by_age, data=data))
