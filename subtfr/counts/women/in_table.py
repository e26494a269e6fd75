"""Puts the women in a country's table, and settles the units of its counts."""

from dataclasses import replace

import numpy as np

from subtfr.base.notes import Notes
from subtfr.base.periods import last_year_of
from subtfr.counts.births import are_births
from subtfr.counts.units import with_units
from subtfr.counts.women.checks import warn_of_jumps, warn_of_open_groups, warn_unless_women
from subtfr.observed.country_table import CountryTable
from subtfr.observed.population import Population
from subtfr.tables.layout.layout import Quantity
from subtfr.tables.meaning.series import RegionRows


def table_with_women(
    table: CountryTable,
    series: RegionRows,
    women: Population | None,
    women_unit: float,
    notes: Notes,
) -> CountryTable:
    """Return the table with the `women` of --population, or else with those in its own rows.

    `women_unit` is the number of women that each one in --population stands for.
    """
    by_age = table.by_age
    notes_for_births = Notes()  # They matter only if births are made from these women.
    if by_age is not None:
        header = "mean women" if women else series.records.name_of(Quantity.WOMEN)
        by_age = with_units(by_age, header, f"{table.country}: the table's", notes_for_births)

    if women:
        unit = women_unit * by_age.women_unit if by_age else women_unit
        women = replace(women.multiplied(unit), notes=(*women.notes, *notes_for_births))
    elif by_age is not None and np.any(by_age.data["women"] > 0):
        women = Population.beside_births("the table", by_age, len(table.regions), table.timing)
        # Beside rates, wrong women do no harm to the TFR.
        doubts = notes if are_births(series) else notes_for_births
        warn_unless_women(series.records, doubts)
        warn_of_open_groups(women, str(table.country), doubts)
        warn_of_jumps(women, table.regions, str(table.country), doubts)
        last_year = last_year_of(int(by_age.years_with_rates.max(initial=0)), table.step)
        observed_until = last_year + table.timing.end
        women = replace(women, observed_until=observed_until, notes=tuple(notes_for_births))

    has_births_by_age = Quantity.BIRTHS in series.values and by_age is not None
    if women and has_births_by_age:
        women = replace(women, unit_is_known=True)
    return replace(table, by_age=by_age, women=women)
