"""Finds the women for a country's plan: those that the user gave, or those that we project."""

from dataclasses import replace

import numpy as np

from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, flags, listing
from subtfr.counts.account import coverage_of, gaps_of_women
from subtfr.counts.timing import describe_interval
from subtfr.counts.women.checks import in_the_unit_of, warn_if_unconfirmed
from subtfr.observed.country_table import CountryTable, Coverage
from subtfr.observed.population import Population
from subtfr.pipeline.plans import Plan
from subtfr.results.age_pattern import AgePattern
from subtfr.results.women import Women
from subtfr.women.counted_women import warn_of_filled_cells
from subtfr.women.given_women import given_women

_NO_NATIONAL_BIRTHS: dict[str, str] = {
    Coverage.OVERLAPPING: "the regions overlap, so no total of their births is given.",
    Coverage.PARTIAL: (
        "the regions are not the whole country. So the row 'All regions' has only their births, "
        "and the reports give no births for the nation."
    ),
}


def women_of(
    plan: Plan,
    table: CountryTable,
    table_with_ages: CountryTable,
    pattern: AgePattern,
    notes: Notes,
) -> Women | None:
    """Return the women on the plan's years and on the pattern's ages, if there are any."""
    data = plan.data
    if table.women:
        notes += table.women.notes
        warn_if_unconfirmed(table.women, f"{data.country}: {table.women.source}", notes)

    women: Women | None
    if plan.options.project_women:
        from subtfr.women.projected_women import projected_women

        file_of_women = None
        women = projected_women(pattern, data, table, plan.options.seed, notes)
    else:
        file_of_women = _checked_file_of_women(plan, table, table_with_ages, notes)
        women = given_women(pattern.ages, data, table, file_of_women, notes)

    if women is not None:
        women = replace(women, coverage=coverage_of(table, file_of_women))
        if women.coverage in _NO_NATIONAL_BIRTHS:
            text = f"{data.country}: {_NO_NATIONAL_BIRTHS[women.coverage]}"
            notes.append(Note(text, NoteKind.CAUTION))
    if plan.options.reconciles_births:
        _check_every_region_has_women(women, table)
    return women


def _check_every_region_has_women(women: Women | None, table: CountryTable) -> None:
    lacking = [
        region.name
        for row, region in enumerate(table.regions)
        if women is None or np.isnan(women.central[row]).all()
    ]
    if lacking:
        raise InputError(
            f"{table.country}: {flags.reconcile} needs {flags.weights}, or women by age for every "
            f"region. There are none for {listing(lacking)}."
        )


def _checked_file_of_women(
    plan: Plan, table: CountryTable, table_with_ages: CountryTable, notes: Notes
) -> Population | None:
    """Return the women of --women, after checking them against any that were observed."""
    file = plan.inputs.women
    if file is None:
        return None
    country = plan.data.country
    file.check_serves(len(plan.inputs.tables))
    if table.women is None or table.women.option is None:  # Otherwise that has been said.
        describe_interval(table.timing, plan.inputs.regional.source, notes)

    region_count = len(table.regions)
    regions_and_total = (*table.regions, *(table.total.regions if table.total else ()))
    women = file.for_births(table.timing).women_for(
        country if plan.options.parent is None else Country(),
        regions_and_total,
        notes,
        totals=range(region_count, len(regions_and_total)),
        excluded=plan.inputs.excluded,
    )
    women = women.keeping(np.arange(len(regions_and_total)) < region_count)
    notes += women.notes

    observed = table.women or _women_beside_the_rates(plan, table, table_with_ages)
    if observed:
        women = in_the_unit_of(observed, women, table.regions, str(country), notes)
    warn_if_unconfirmed(women, f"{country}: {women.source}", notes)
    warn_of_filled_cells(women, table, notes)
    for finding in gaps_of_women(women, table):
        notes.warn(f"{country}: {finding}")
    return women


def _women_beside_the_rates(
    plan: Plan, table: CountryTable, table_with_ages: CountryTable
) -> Population | None:
    """Return any women in the file of --ages. They may be a survey's, so they are only a check."""
    file = plan.inputs.regional.ages
    by_age = table_with_ages.by_age
    if not file or not by_age or not np.any(by_age.data["women"] > 0):
        return None
    return Population.beside_births(file.source, by_age, len(table.regions), table.timing)
