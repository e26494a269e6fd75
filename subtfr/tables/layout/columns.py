"""Gives the columns of a table of regions their roles: by option, by header, then by content."""

import re
from dataclasses import replace

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, Topic, flags, quoted
from subtfr.tables.layout.ages import ages_in_headers
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.measures import (
    Measures,
    choose_by_age,
    choose_people,
    choose_tfr,
    choose_total_births,
    measures_in_rows,
)
from subtfr.tables.layout.months import set_months_aside
from subtfr.tables.options import TableOptions
from subtfr.tables.text.periods import UNUSABLE_SPAN, parse_period
from subtfr.tables.text.sexes import says_men, says_women
from subtfr.tables.text.vocabulary import HEADERS, key, measure_named, names_tfr, without_remarks

_LETTER_AND_DIGITS = re.compile("[A-WZ][0-9]{4}")  # Beside a column of years, R2000 is a code.


def regional_columns(
    finder: ColumnFinder, options: TableOptions, wanted: str | None, kind: TableKind
) -> list[ValueColumn]:
    """`wanted` is the column or the measure that the user named."""
    for role in ("country_code", "country_name", "include", "last_observed"):
        finder.take(role, finder.only_titled(HEADERS[role], may_be_pair=role.startswith("country")))
    if kind.counts_people and wanted is None:
        wanted = options.women_column
    if wanted is None and options.births_column is None:
        set_months_aside(finder, kind)
    age_columns = {} if "age" in finder.roles else ages_in_headers(finder, kind)
    by_age, wanted = _wanted_ages(finder, age_columns, wanted, kind)
    runs = by_age or period_columns(finder, wanted, kind)
    needs_years = not kind.counts_people or finder.titled(HEADERS["year"])
    if needs_years and "year" not in finder.roles and not any(own.period for own in runs):
        finder.find_year()
    has_ages = bool(by_age) or "age" in finder.roles
    regions = [] if runs or wanted is not None else _region_columns(finder, options, kind)
    if regions:
        return regions
    finder.taken.update(column.column for column in (*runs, *age_columns))
    values = _chosen_values(finder, runs, has_ages, options, wanted, kind)
    finder.warn_of_varying_labels()
    if values[0].measure is Quantity.TFR:
        values += _rates_beside_tfr(age_columns, has_periods=bool(runs)) + _counts_beside_tfr(
            finder, runs, values
        )
    return values


def _value_keys(kind: TableKind) -> tuple[str, ...]:
    return HEADERS["weight" if kind.counts_people else "value"]


def _chosen_values(
    finder: ColumnFinder,
    runs: dict[ValueColumn, str],
    has_ages: bool,
    options: TableOptions,
    wanted: str | None,
    kind: TableKind,
) -> list[ValueColumn]:
    """The regions are found first, so that their codes are not taken for a measure."""
    reserved = set(finder.titled(_value_keys(kind)))
    reserved |= {c for c in finder.free() if wanted in (finder.columns[c].title, str(c + 1))}
    finder.taken |= reserved
    finder.find_regions(required=kind is not TableKind.NATIONS)
    finder.taken -= reserved
    measures = measures_of(finder, runs)
    if has_ages:
        measures = measures_in_rows(measures, options, kind)
    if kind.counts_people:
        values = choose_people(measures, wanted, kind)
    elif has_ages:
        values = choose_by_age(measures, wanted, options)
    else:
        values = choose_total_births(measures, wanted, options) or choose_tfr(measures, wanted)
    _name_the_choice(measures, values)
    return values


def measures_of(finder: ColumnFinder, runs: dict[ValueColumn, str]) -> Measures:
    if runs:
        return Measures(finder, ((name, column) for column, name in runs.items()))
    titled = (column for column in finder.numeric_columns() if finder.columns[column].title)
    return Measures(finder, ((finder.table.name_in_option(c), ValueColumn(c)) for c in titled))


def _name_the_choice(measures: Measures, values: list[ValueColumn]) -> None:
    is_optional = {(own.column, own.only_where): own.is_optional for own in values}
    fates = {
        name or "the plain periods": is_optional.get((own[0].column, own[0].only_where))
        for name, own in measures.columns.items()
    }
    chosen = [name for name, fate in fates.items() if fate is False]
    others = [name for name, fate in fates.items() if fate is None]
    said = f"Took the values from {quoted(chosen)}" + f", and not {quoted(others)}" * bool(others)
    if measures.is_guessed and others:
        measures.finder.notes.warn(
            f"{said}, though no header says which is right. For {measures.table.source}, "
            f"confirm or change it with {flags.value_column(chosen[0])}."
        )
    elif len(fates) > 1 or (measures.is_guessed and not measures.are_runs):
        measures.finder.notes.append(Note(f"{said}.", topic=Topic.CHOICE_OF_MEASURE))


def _wanted_ages(
    finder: ColumnFinder, columns: dict[ValueColumn, str], wanted: str | None, kind: TableKind
) -> tuple[dict[ValueColumn, str], str | None]:
    """The columns of ages that give the values, and what is then left of the user's choice.

    That choice may be one age, a measure by age, or another column.
    """
    titles = {column: fold(finder.columns[column.column].title) for column in columns}
    if wanted is None:
        others = [finder.columns[column] for column in finder.free()]
        has_total = any(c.key == "women1549" for c in others) and kind is TableKind.WEIGHTS
        has_total = has_total or (
            not kind.counts_people and any(names_tfr(c.title) for c in others)
        )
        return ({} if has_total or len(columns) < 2 else columns), None
    headed_by_ages = {value.column for value in columns}
    others = [finder.columns[index] for index in finder.free() if index not in headed_by_ages]
    if names_tfr(wanted) and any(fold(column.title) == fold(wanted) for column in others):
        return {}, wanted
    if wanted and any(fold(wanted) in name for name in columns.values()):
        return columns, wanted
    if wanted.isdigit():
        named = [c for c in columns if wanted == titles[c]]
        named = named or [c for c in columns if wanted == str(c.column + 1)]
    else:
        named = [column for column in columns if wanted and fold(wanted) in titles[column]]
    return {column: columns[column] for column in named}, None if named else wanted


def period_columns(
    finder: ColumnFinder, wanted: str | None, kind: TableKind
) -> dict[ValueColumn, str]:
    """The columns that are headed by a period, each with the rest of its header.

    Empty where the years are in a column: a header such as "income 2022" is then no period.
    """
    headed = {c: period for c in finder.free() if (period := parse_period(finder.columns[c].title))}
    # One measure's columns belong together, whatever the cells of one of them hold.
    measures = {without_remarks(own.stem) for c, own in headed.items() if _holds_digits(finder, c)}
    stems = {c: without_remarks(own.stem) for c, own in headed.items()}
    stems = {c: stem for c, stem in stems.items() if stem in measures or not headed[c].stem}
    headed = {column: headed[column] for column in stems}
    if not headed or "year" in finder.roles or _is_long(finder, stems, wanted, kind):
        return {}
    if not any(period.step for period in headed.values()):
        title = finder.columns[min(headed)].title
        raise InputError(f"{finder.table.source}: the header '{title}' {UNUSABLE_SPAN}.")
    return {ValueColumn(c, period=period): stems[c] for c, period in headed.items() if period.step}


def _holds_digits(finder: ColumnFinder, index: int) -> bool:
    """Names may have digits too, but they do not start with a decimal number."""
    column = finder.columns[index]
    return not finder.is_text(index) or column.mostly(lambda x: x[:1].isdigit() and x[1:2] in ".,")


def _is_long(
    finder: ColumnFinder, stems: dict[int, str], wanted: str | None, kind: TableKind
) -> bool:
    plain = [finder.columns[column] for column in finder.free() if column not in stems]
    if wanted and any(fold(column.title) == fold(wanted) for column in plain):
        return True
    keys = _value_keys(kind)
    has_years = any(finder.distinct(column) > 1 for column in finder.titled(HEADERS["year"]))
    if has_years and all(_LETTER_AND_DIGITS.fullmatch(finder.columns[c].title) for c in stems):
        return True

    def names_the_values(title: str) -> bool:
        if kind.counts_people:
            return key(title) in keys or measure_named(title) == "women"
        is_by_age = "age" in finder.roles and measure_named(title) in ("rate", "births")
        return key(title) in keys or names_tfr(title) or is_by_age

    # A header may be "2021", "2021 year" or "TFR 2021".
    if sum(x in ("", *HEADERS["year"]) or names_the_values(x) for x in stems.values()) > 1:
        return False
    numeric = [
        finder.columns[c] for c in finder.free() if c not in stems and _holds_digits(finder, c)
    ]
    if all(stems.values()) and any(names_the_values(column.title) for column in numeric):
        return True
    years = [c for c in finder.year_candidates() if c not in stems]
    for year in (c for c in years if finder.columns[c].mostly(parse_period)):
        if finder.columns[year].key in HEADERS["year"]:
            return len(stems) < 2 or finder.distinct(year) > 1
        return all(stems.values()) and 1 < finder.distinct(year) <= len(finder.table.rows) / 2
    return False


def _region_columns(
    finder: ColumnFinder, options: TableOptions, kind: TableKind
) -> list[ValueColumn]:
    """The regions may head the columns, over a row for each year, or for each age."""
    has_ages = "age" in finder.roles
    has_rows = kind in (TableKind.REGIONS, TableKind.WOMEN) if has_ages else "year" in finder.roles
    if not has_rows or "region" in finder.roles or finder.titled(_value_keys(kind)):
        return []
    titles = {column: finder.columns[column].title for column in finder.columns_of_regions()}
    if has_ages:
        are_measures = any(
            measure_named(x) or says_women(x) or says_men(x) for x in titles.values()
        )
        if are_measures or options.births_column or options.women_column:
            return []
    measure = Quantity.RATE if has_ages else Quantity.TFR
    measure = Quantity.WOMEN if kind.counts_people else measure
    return [ValueColumn(column, measure, region=title) for column, title in titles.items()]


def _rates_beside_tfr(columns: dict[ValueColumn, str], *, has_periods: bool) -> list[ValueColumn]:
    """Rates by age are kept where a table has them beside its TFR."""
    names = set(columns.values())
    rates = {name for name in names if measure_named(name) in ("rate", "")}
    chosen = [column for column, name in columns.items() if {name} == rates]
    if len(chosen) < 3 or any(bool(column.period) != has_periods for column in chosen):
        return []
    return [replace(column, measure=Quantity.RATE, is_optional=True) for column in chosen]


def _counts_beside_tfr(
    finder: ColumnFinder, runs: dict[ValueColumn, str], values: list[ValueColumn]
) -> list[ValueColumn]:
    """One column of births or women, whose sums can show a subtotal."""
    counts = {"births": Quantity.BIRTHS, "women": Quantity.WOMEN}
    used = {value.column for value in values}
    last = max((v.period for v in values if v.period), key=lambda p: p.label, default=None)
    periods = {value.period and value.period.label for value in values}
    dated = [own.column for own in reversed(runs) if own.period and own.period.label in periods]
    for column in (c for c in (*finder.numeric_columns(), *dated) if c not in used):
        numbers = finder.columns[column].numbers
        are_shares = np.nanmax(numbers, initial=0) <= 100 and np.any(numbers % 1 > 0)
        if not are_shares and (measure := counts.get(measure_named(finder.columns[column].title))):
            period = next((own.period for own in runs if own.column == column), last)
            return [ValueColumn(column, measure, period=period, is_optional=True)]
    return []
