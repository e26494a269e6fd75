"""Adds the age pattern to a country's plan."""

from dataclasses import replace

from subtfr.ages.gathering import first_year_with_ages, history_of, warn_of_other_sums
from subtfr.ages.model import age_pattern
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, flags
from subtfr.base.options.languages import advising_on
from subtfr.base.periods import last_year_of
from subtfr.counts.other_ages import ages_of_country, with_ages_from
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.plans import Plan
from subtfr.pipeline.women import women_of
from subtfr.tables.options import FILE_OPTIONS

_OLD_AGES = 10  # years before the present


def with_ages_and_women(plan: Plan) -> Plan:
    """Fit the age pattern, and put any women on its ages."""
    data = plan.data
    notes = Notes(plan.notes)
    table = plan.projected_table
    has_file_of_ages = bool(plan.inputs.regional.ages)
    table_with_ages = _table_with_ages(plan, table, notes)

    present = plan.last_known_year
    last_usable_year = present
    if has_file_of_ages:  # That file may start only after the present.
        last_usable_year = max(present, first_year_with_ages(table_with_ages))
    weights = None if data.weights is None else data.weights[:, data.present]
    history = history_of(table_with_ages, last_usable_year, weights, notes)
    if not has_file_of_ages:
        warn_of_other_sums(history, table.in_single_years(), notes)

    last = last_year_of(int(history.years[-1]), history.step)
    if last != present:
        say = notes.warn if abs(last - present) > _OLD_AGES else notes.add
        say(f"{data.country}: the ages are projected from those of {last}, and TFR from {present}.")
    pattern = replace(
        age_pattern(history, data, plan.options.seed),
        wants_single_ages=plan.options.single_ages,
        age_reached=table.timing.age_reached,
    )
    women = women_of(plan, table, table_with_ages, pattern, notes)
    return replace(plan, ages=pattern, women=women, notes=notes)


def _table_with_ages(plan: Plan, table: CountryTable, notes: Notes) -> CountryTable:
    """Return the table with the rates of --ages, or else with those that it has itself."""
    country = plan.data.country
    file = plan.inputs.regional.ages
    if file:
        is_alone = len(plan.inputs.tables) == 1
        has_parent = plan.options.parent is not None
        ages = ages_of_country(country, file, is_alone=is_alone, has_parent=has_parent)
        with advising_on("ages", FILE_OPTIONS):
            announce(note for note in ages.notes if note.warning)
        return with_ages_from(table, ages, file.source, notes)
    if table.has_ages:
        return table
    message = (
        f"{country}: the table has no rates by age. Give them in another file, as {flags.ages}."
    )
    if not plan.inputs.wants_ages:  # Then the ages are needed only for reconciling.
        message += f" Or give {flags.weights} to reconcile by."
    raise InputError(message)
