"""Opens the files of ages and of women, and adds the age pattern to a country's plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from subtfr.ages.counts import with_usual_counts
from subtfr.ages.gathering import (
    first_year_with_ages,
    has_ages,
    history_of,
    warn_of_other_sums,
)
from subtfr.ages.model import age_pattern
from subtfr.ages.options import AgeOptions
from subtfr.ages.other_table import with_ages_from
from subtfr.ages.women import with_women
from subtfr.api.options import InputOptions
from subtfr.api.pairing import Inputs
from subtfr.api.plans import Plan
from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, announce, collected, flags, listing
from subtfr.base.periods import last_year_of
from subtfr.observed.country_table import CountryTable
from subtfr.tables.layout.layout import Kind
from subtfr.tables.meaning.regional import read_table
from subtfr.tables.meaning.table_data import TableData
from subtfr.tables.meaning.women import WomenTable, read_women
from subtfr.tables.options import opened

_OLD_AGES = 10  # years before the present


@dataclass(frozen=True)
class AgeInputs:
    wants_single_ages: bool = False
    source: str = ""  # of the ages, if they are not the table's own
    tables: Mapping[Country, CountryTable] = field(default_factory=dict)
    women: WomenTable | None = None
    has_parent: bool = False


def open_age_inputs(options: AgeOptions, inputs: Inputs, given: InputOptions) -> AgeInputs | None:
    if not options.are_wanted:
        return None
    ages = AgeInputs(options.single_ages, has_parent=given.parent is not None)
    if options.ages:
        with opened(options.ages, "ages") as unread:
            with collected() as said:
                other = read_table(unread, [], Kind.NATIONS, through=given.through)
            tables = {
                x.country: _same_country(x.country, other, ages, inputs) for x in inputs.tables
            }
            about_others = {note for own in other.countries for note in own.notes}
            about_others -= {note for own in tables.values() for note in own.notes}
            announce(note for note in said if note.warning and note not in about_others)
        ages = replace(ages, source=other.source, tables=tables)
    if options.women:
        with opened(options.women, "women") as unread:
            women = read_women(unread)
        if len(inputs.tables) > 1 and women.places[0][0] == Country():
            raise InputError(
                f"{women.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )
        ages = replace(ages, women=women)
    return ages


def _same_country(
    country: Country, other: TableData, ages: AgeInputs, inputs: Inputs
) -> CountryTable:
    tables = {table.country: table for table in other.countries}
    found = find_country(country, tables)
    if found is None and len(tables) == 1 == len(inputs.tables):
        # The file may name no country, and the code of a parent region is no country's.
        found = next(iter(tables)) if ages.has_parent or Country() in tables else None
    if found is None:
        raise InputError(f"{other.source} has no ages for {country}. It has {listing(tables)}.")
    if not has_ages(tables[found]):
        raise InputError(
            f"{other.source} has no rates by age. Name its column of ages with {flags.age_column}."
        )
    return tables[found]


def with_ages(plan: Plan, ages: AgeInputs | None, seed: int) -> Plan:
    data, table, notes = plan.data, plan.table, Notes(plan.notes)
    if ages is None:
        if has_ages(table):
            notes.add(
                f"{data.country}: the table has ages. To project them too, give {flags.by_age}."
            )
        return replace(plan, notes=notes)
    projected = set(data.regions)
    table = table.keeping(np.array([region in projected for region in table.regions]))
    table = with_usual_counts(table, notes)
    own_women, present = table.by_age, last_year_of(int(data.years[data.present]), data.step)
    through = present
    if ages.tables:
        other = with_usual_counts(ages.tables[data.country], Notes())  # It gives no births.
        table = with_ages_from(table, other, ages.source, notes)
        through = max(present, first_year_with_ages(table))
    elif not has_ages(table):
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
