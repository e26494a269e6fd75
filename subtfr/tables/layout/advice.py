"""What to type when a table holds more than one series for a region."""

import re

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.notes import Mention, flags, quoted
from subtfr.tables.layout.births import looks_like_births
from subtfr.tables.layout.finder import is_typical_of_tfr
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

_PART_OF_YEAR = re.compile(r"\b(?:months?|quarters?|mois|mes|monat|quartal|kvartal|trimestre)\b")
_MOST_MEASURES = 300
_HIGHEST_CRUDE_RATE = 60
_LOWEST_CRUDE_RATE = 4  # Above this, their size alone cannot show that values are TFR.


def _columns_to_choose_by(layout: Layout) -> list[int]:
    """Return the columns that --where could use. One that is empty in most rows holds remarks."""
    used = layout.used_columns
    return [
        index
        for index, column in enumerate(layout.table.columns)
        if index not in used and column.key not in ATTRIBUTES and np.mean(column.cells > 0) >= 0.5
    ]


def where_for_tfr(layout: Layout) -> Mention | None:
    """Return the --where that keeps the TFR, if one label of a column stands out as that.

    A label that stands out by its words wins over one that does only by the size of its values.
    """
    table = layout.table
    last_columns = [table.columns[value.column] for value in layout.main_values[-3:]]
    numbers = np.stack([column.numbers for column in last_columns], axis=1)  # (row, column)
    by_size = None
    for index in _columns_to_choose_by(layout):
        column = table.columns[index]
        if not 1 < len(column.labels) <= _MOST_MEASURES or column.mostly(_is_fraction):
            continue
        labels, label_of_row = column.grouped
        levels = {
            label: _level(numbers[label_of_row == number]) for number, label in enumerate(labels)
        }
        fitting = [label for label, level in levels.items() if label and is_typical_of_tfr(level)]
        called_tfr = [label for label in fitting if names_tfr(label)]
        named = called_tfr or [label for label in fitting if _names_a_fertility_rate(label)]
        if len(named) == 1:
            return flags.where(f"{table.name_in_option(index)}={named[0]}")
        if by_size is None and len(fitting) == 1 and levels[fitting[0]] < _LOWEST_CRUDE_RATE:
            by_size = flags.where(f"{table.name_in_option(index)}={fitting[0]}")
    return by_size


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
    """Say whether the values may be crude rates: too high for TFR, but not counts to add up."""
    columns = [layout.table.columns[value.column] for value in layout.main_values]
    numbers = np.nan_to_num([column.numbers for column in columns])
    has_decimals = any(column.mostly(_is_fraction) for column in columns)
    were_read_as_tfr = layout.main_values[0].measure is Quantity.TFR
    return bool(were_read_as_tfr and has_decimals and numbers.max() < _HIGHEST_CRUDE_RATE)


def remedy_for_twins(layout: Layout, first_row: int, second_row: int) -> str:
    """Return the advice for two rows that give the same region and period."""
    columns = layout.table.columns
    differing = [
        index
        for index in _columns_to_choose_by(layout)
        if columns[index][first_row] != columns[index][second_row]
    ]
    years = columns[layout.roles["year"]] if "year" in layout.roles else None
    if not differing and years and years[first_row] != years[second_row]:
        return (
            f"{quoted([years[first_row], years[second_row]])} are read as the same period. If they "
            "are births in parts of a year, put the year and its part in two columns, and add up "
            f"the second with {flags.sum_over}. Otherwise keep one value for each year."
        )
    if not differing and layout.labels:
        name = layout.table.name_in_option(layout.labels[0])
        return (
            f"Both have the label '{columns[layout.labels[0]][first_row]}'. If it belongs to two "
            f"breakdowns, keep only their total with {flags.where(f'{name}=VALUE')}, or give each "
            "its own label. If one is a mistake, remove it."
        )
    if not differing:
        return (
            "No other column tells them apart. If they are two regions that have been merged, give "
            f"each its old name, and join them with {flags.merge('NEW=OLD,OLD')}. If one is a "
            "mistake, remove it."
        )
    if layout.main_values[0].measure not in (Quantity.BIRTHS, Quantity.WOMEN):
        condition = where_for_tfr(layout)
        if condition:
            return f"The table has several measures, and TFR seems to be {condition}."

    def rank(index: int) -> tuple[bool, int]:
        # A column that marks a measure or a group has a few words. An identifier has many numbers.
        column = columns[index]
        return is_number(column[first_row]), len(column.labels)

    differing.sort(key=rank)
    titles = quoted(layout.table.title(index) for index in differing)
    return f"They differ in {titles}. {_advice_on_column(layout, differing[0])}"


def _advice_on_column(layout: Layout, index: int) -> str:
    """Say how to add up over a column of labels, to choose by it, or to name regions by it."""
    column = layout.table.columns[index]
    name = layout.table.name_in_option(index)
    are_births = looks_like_births(layout) and not _may_be_crude_rates(layout)
    are_people = layout.main_values[0].measure is Quantity.WOMEN
    is_sex = is_sex_header(column.title) or tells_sexes_apart(column)
    if are_births and is_sex:
        return f"Add up the boys and the girls with {flags.sum_over(name)}."
    if are_births and _PART_OF_YEAR.search(fold(column.title)):
        return f"Add up the parts of each year with {flags.sum_over(name)}."

    where = flags.where(f"{name}=VALUE")
    choice = f"{where}, where VALUE is one of {quoted(column.labels, 20)}"
    as_regions = f"if that column names regions too, give {both_as_regions(layout, name)}"
    if are_births or (are_people and not is_sex and column.key not in VARIANTS):
        return (
            f"If those are parts of one count, add them up with {flags.sum_over(name)}. If "
            f"only one of them is the whole count, keep it with {choice}. Or, {as_regions}."
        )
    return f"Choose with {choice}; or, {as_regions}."


def both_as_regions(layout: Layout, other: str) -> Mention:
    """Return the --region-column that names regions by `other` and by their present column."""
    if layout.region_column is None:
        return flags.region_column(other)
    return flags.region_column(other, layout.table.name_in_option(layout.region_column))
