"""Adds the age pattern and the women to a country's plan."""

from dataclasses import replace

import numpy as np

from subtfr.ages.gathering import first_year_with_ages, history_of, warn_of_other_sums
from subtfr.ages.model import age_pattern
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, Notes, announce, flags, listing
from subtfr.base.options.languages import advising_on
from subtfr.base.periods import last_year_of
from subtfr.counts.account import coverage_of, gaps_of_women
from subtfr.counts.other_ages import ages_of_country, with_ages_from
from subtfr.counts.timing import describe_interval
from subtfr.counts.women.checks import in_the_unit_of, warn_if_unconfirmed
from subtfr.observed.country_table import CountryTable, Coverage
from subtfr.observed.population import Population
from subtfr.pipeline.plans import Plan
from subtfr.results.age_pattern import AgePattern
from subtfr.tables.options import FILE_OPTIONS
from subtfr.women.counted_women import warn_of_filled_cells
from subtfr.women.given_women import with_women

_OLD_AGES = 10  # years before the present


def with_age_pattern(plan: Plan) -> Plan:
    data, options, notes = plan.data, plan.options, Notes(plan.notes)
    table = with_ages = plan.projected_table
    through = present = plan.last_known_year
    if other := plan.inputs.regional.ages:
        is_alone, has_parent = len(plan.inputs.tables) == 1, options.parent is not None
        own = ages_of_country(data.country, other, is_alone=is_alone, has_parent=has_parent)
        with advising_on("ages", FILE_OPTIONS):
            announce(note for note in own.notes if note.warning)
        with_ages = with_ages_from(table, own, other.source, notes)
        through = max(present, first_year_with_ages(with_ages))
    elif not table.has_ages:
        other_way = f" Or give {flags.weights} to reconcile by." * (not plan.inputs.wants_ages)
        raise InputError(
            f"{data.country}: the table has no rates by age. Give them in another file, as "
            f"{flags.ages}.{other_way}"
        )
    weights = None if data.weights is None else data.weights[:, data.present]
    history = history_of(with_ages, through, weights, notes)
    if not other:
        warn_of_other_sums(history, table.in_single_years(), notes)
    last = last_year_of(int(history.years[-1]), history.step)
    if last != present:
        say = notes.warn if abs(last - present) > _OLD_AGES else notes.add
        say(f"{data.country}: the ages are projected from those of {last}, and TFR from {present}.")
    pattern = replace(
        age_pattern(history, data, options.seed),
        wants_single_ages=options.single_ages,
        age_reached=table.timing.age_reached,
    )

    if table.women:
        notes += table.women.notes
        warn_if_unconfirmed(table.women, f"{data.country}: {table.women.source}", notes)
    given_women = None
    if options.project_women:
        from subtfr.women.projected_women import with_projected_women

        pattern = with_projected_women(pattern, data, table, options.seed, notes)
    else:
        given_women = _given_women(plan, table, with_ages, notes)
        pattern = with_women(pattern, data, table, given_women, notes)
    if pattern.women is not None:
        pattern = replace(pattern, coverage=coverage_of(table, given_women))
        _say_if_no_national_births(pattern, data.country, notes)
    if options.reconciles_births:
        _check_every_region_has_women(pattern, table)
    return replace(plan, ages=pattern, notes=notes)


def _say_if_no_national_births(pattern: AgePattern, country: Country, notes: Notes) -> None:
    if pattern.coverage == Coverage.OVERLAPPING:
        said = "the regions overlap, so no total of their births is given."
    elif pattern.coverage == Coverage.PARTIAL:
        said = (
            "the regions are not the whole country. So the row 'All regions' has only their "
            "births, and the reports give no births for the nation."
        )
    else:
        return
    notes.append(Note(f"{country}: {said}", NoteKind.CAUTION))


def _check_every_region_has_women(pattern: AgePattern, table: CountryTable) -> None:
    women = np.full((len(table.regions), 1, 1), np.nan) if pattern.women is None else pattern.women
    if len(lacking := np.flatnonzero(np.isnan(women).all(axis=(1, 2)))):
        raise InputError(
            f"{table.country}: {flags.reconcile} needs {flags.weights}, or women by age for every "
            f"region. There are none for {listing(table.regions[x].name for x in lacking)}."
        )


def _given_women(
    plan: Plan, table: CountryTable, with_ages: CountryTable, notes: Notes
) -> Population | None:
    """Return the women of --women, after checking them against any that were observed."""
    file, country, count = plan.inputs.women, plan.data.country, len(table.regions)
    if file is None:
        return None
    file.check_serves(len(plan.inputs.tables))
    if table.women is None or table.women.option is None:  # Otherwise that has been said.
        describe_interval(table.timing, plan.inputs.regional.source, notes)
    regions = (*table.regions, *(table.total.regions if table.total else ()))
    women = (
        file.for_births(table.timing)
        .women_for(
            country if plan.options.parent is None else Country(),
            regions,
            notes,
            totals=range(count, len(regions)),
            excluded=plan.inputs.excluded,
        )
        .keeping(np.arange(len(regions)) < count)
    )
    notes += women.notes

    observed, by_age, ages = table.women, with_ages.by_age, plan.inputs.regional.ages
    if observed is None and ages and by_age and np.any(by_age.data["women"] > 0):
        # The women beside the rates of --ages may be a survey's, so they serve only as a check.
        observed = Population.beside_births(ages.source, by_age, count, table.timing)
    if observed:
        women = in_the_unit_of(observed, women, table.regions, str(country), notes)
    warn_if_unconfirmed(women, f"{country}: {women.source}", notes)
    warn_of_filled_cells(women, table, notes)
    for finding in gaps_of_women(women, table):
        notes.warn(f"{country}: {finding}")
    return women
