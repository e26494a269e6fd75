"""Adds the age pattern and the women to a country's plan."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from subtfr.ages.gathering import first_year_with_ages, history_of, warn_of_other_sums
from subtfr.ages.model import age_pattern
from subtfr.ages.women import with_women
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.base.periods import last_year_of
from subtfr.counts.other_ages import with_ages_from
from subtfr.counts.units import with_usual_counts
from subtfr.pipeline.age_inputs import AgeInputs
from subtfr.pipeline.plans import Plan

_OLD_AGES = 10  # years before the present


def with_age_pattern(plan: Plan, ages: AgeInputs) -> Plan:
    seed = plan.options.seed
    data, table, notes = plan.data, plan.table, Notes(plan.notes)
    projected = set(data.regions)
    table = table.keeping(np.array([region in projected for region in table.regions]))
    table = with_usual_counts(table, notes)
    own_women, present = table.by_age, last_year_of(int(data.years[data.present]), data.step)
    through = present
    if ages.tables:
        other = with_usual_counts(ages.tables[data.country], Notes())  # It gives no births.
        table = with_ages_from(table, other, ages.source, notes)
        through = max(present, first_year_with_ages(table))
    elif not table.has_ages:
        raise InputError(
            f"{data.country}: the table has no rates by age. Give them in another file, as "
            f"{flags.ages}."
        )
    weights = None if data.weights is None else data.weights[:, data.present]
    history = history_of(table, through, weights, notes)
    if not ages.tables:
        warn_of_other_sums(history, table.in_single_years(), notes)
    last = last_year_of(int(history.years[-1]), history.step)
    if last != present:
        say = notes.warn if abs(last - present) > _OLD_AGES else notes.add
        say(f"{data.country}: the ages are projected from those of {last}, and TFR from {present}.")
    pattern = replace(age_pattern(history, data, seed), wants_single_ages=ages.wants_single_ages)
    country = None if ages.has_parent else data.country
    women = ages.women and ages.women.of(country, data.regions, notes)
    beside_ages = (Path(ages.source).name, table.by_age)
    pattern = with_women(pattern, data, own_women, women, beside_ages, notes)
    return replace(plan, ages=pattern, notes=notes)
