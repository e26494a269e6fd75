"""What to type when a table holds more than one series for a region."""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.notes import Mention, flags, quoted
from subtfr.tables.layout.births import looks_like_births
from subtfr.tables.layout.layout import Layout, Quantity
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.layout.people import tells_sexes_apart
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.sexes import is_sex_header
from subtfr.tables.text.vocabulary import (
    ATTRIBUTES,
    OTHER_RATES,
    VARIANTS,
    measure_named,
    names_tfr,
)

_MOST_MEASURES = 300
_HIGHEST_CRUDE_RATE = 60
_LOWEST_CRUDE_RATE = 4  # Above this, their size alone cannot show that values are TFR.


def _dimensions(layout: Layout) -> list[int]:
    """The columns that --where could choose by. A column of remarks is empty in most rows."""
    used = layout.label_columns | {value.column for value in layout.values}
    return [
        index
        for index, column in enumerate(layout.table.columns)
        if index not in used and column.key not in ATTRIBUTES and np.mean(column.cells > 0) >= 0.5
    ]


def where_for_tfr(layout: Layout) -> Mention | None:
    """The condition that keeps TFR, if one value of one column of labels stands out as that."""
    table, found = layout.table, []
    numbers = np.stack([table.columns[v.column].numbers for v in layout.main_values[-3:]], axis=1)
    for index in _dimensions(layout):
        column = table.columns[index]
        if not 1 < len(column.labels) <= _MOST_MEASURES or column.mostly(_is_fraction):
            continue
        levels = {label: _level(numbers[column.each(label.__eq__)]) for label in column.labels}
        fitting = [label for label, level in levels.items() if label and 0.4 < level < 10]
        named = [label for label in fitting if names_tfr(label)]
        named = named or [label for label in fitting if _names_a_fertility_rate(label)]
        if len(named) == 1:
            found.append((False, index, named[0]))
        elif len(fitting) == 1 and levels[fitting[0]] < _LOWEST_CRUDE_RATE:
            found.append((True, index, fitting[0]))
    if not found:
        return None
    _, index, label = min(found)
    return flags.where(f"{table.name_in_option(index)}={label}")


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.isdigit()


def _names_a_fertility_rate(label: str) -> bool:
    return measure_named(label) == "rate" and not OTHER_RATES.search(fold(label))


def _level(numbers: Floats) -> float:
    """Return the typical size of some values, or NaN if one of them is too high for a TFR."""
    known = numbers[~np.isnan(numbers)]
    if not len(known) or known.max() >= HIGHEST_TFR:
        return np.nan
    return float(max(np.median(known), known.max() / 2))


def _may_be_crude_rates(layout: Layout) -> bool:
    """Such values are too high for TFR, as births are, but must not be added up."""
    columns = [layout.table.columns[value.column] for value in layout.main_values]
    numbers = np.nan_to_num([column.numbers for column in columns])
    has_decimals = any(column.mostly(_is_fraction) for column in columns)
    is_unnamed = layout.main_values[0].measure is Quantity.TFR
    return bool(is_unnamed and has_decimals and numbers.max() < _HIGHEST_CRUDE_RATE)


def remedy_for_twins(layout: Layout, first: int, second: int) -> str:
    """For two rows that give the same region and period."""
    table = layout.table
    differing = [
        c for c in _dimensions(layout) if table.columns[c][first] != table.columns[c][second]
    ]
    if not differing:
        return (
            "No other column tells them apart. If they are two regions that have been merged, give "
            f"each its old name, and join them with {flags.merge('NEW=OLD,OLD')}. If one is a "
            "mistake, remove it."
        )
    measure = layout.main_values[0].measure
    are_births = looks_like_births(layout) and not _may_be_crude_rates(layout)
    are_people = measure is Quantity.WOMEN
    if measure not in (Quantity.BIRTHS, Quantity.WOMEN) and (condition := where_for_tfr(layout)):
        return f"The table has several measures, and TFR seems to be {condition}."
    # A column that marks a measure or a group has few values; an identifier has many.
    differing.sort(key=lambda c: (is_number(table.columns[c][first]), len(table.columns[c].labels)))
    name, column = table.name_in_option(differing[0]), table.columns[differing[0]]
    said = f"They differ in {quoted(map(table.title, differing))}."
    is_sex = is_sex_header(column.title) or tells_sexes_apart(column)
    if are_births and is_sex:
        return f"{said} Add up the boys and the girls with {flags.sum_over(name)}."
    choose = f"{flags.where(f'{name}=VALUE')}, where VALUE is one of {quoted(column.labels, 20)}"
    as_regions = f"if that column names regions too, give {both_as_regions(layout, name)}"
    if are_births or (are_people and not is_sex and column.key not in VARIANTS):
        return (
            f"{said} If those are parts of one count, add them up with {flags.sum_over(name)}. If "
            f"only one of them is the whole count, keep it with {choose}. Or, {as_regions}."
        )
    return f"{said} Choose with {choose}; or, {as_regions}."


def both_as_regions(layout: Layout, other: str) -> Mention:
    own = [layout.roles[role] for role in ("name", "code") if role in layout.roles][:1]
    names = [other, *map(layout.table.name_in_option, own)]
    return flags.region_column(*names)
