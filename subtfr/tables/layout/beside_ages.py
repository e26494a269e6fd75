"""Adds the columns that stand beside a run of counts by age, so that the sums can explain them.

Such a column may hold the total, the births of unknown age, or something else. That is decided in
`meaning/age_labels.py`, by its numbers.
"""

from dataclasses import replace

import numpy as np

from subtfr.tables.layout.age_headers import measure_in, split_header
from subtfr.tables.layout.layout import Layout, Quantity, ValueColumn
from subtfr.tables.layout.table import Column
from subtfr.tables.text.ages import Age, parse_age, without_age
from subtfr.tables.text.numbers import OTHER_MARK
from subtfr.tables.text.vocabulary import ALL_HEADERS, ATTRIBUTES, measure_named

_COUNTS = {Quantity.BIRTHS: "births", Quantity.WOMEN: "women"}


def with_columns_beside_ages(layout: Layout) -> Layout:
    """Return the layout with those columns among its values, each with its header as its "age".

    Only a table that has a column of births or women for each age is changed.
    """
    table = layout.table
    by_age = [value for value in layout.main_values if value.age and value.measure in _COUNTS]
    if not by_age or "measure" in layout.roles:
        return layout
    used = layout.used_columns
    unused = {index: column for index, column in enumerate(table.columns) if index not in used}
    other_ages = {index for index, column in unused.items() if _is_headed_by_an_age(column)}
    first_of_measure = {without_age(value.called): value for value in reversed(by_age)}
    periods = {value.period for value in by_age}
    are_whole = all(_holds_whole_numbers(table.columns[value.column]) for value in by_age)

    added: list[ValueColumn] = []
    for index, column in unused.items():
        if index in other_ages or not _may_hold_counts(column, are_whole):
            continue
        period, label = split_header(column.title)
        name = measure_in(label, first_of_measure)
        # Where other measures are given by age too, a column must say which one it belongs to.
        if period not in periods or (name is None and len(other_ages) > 2):
            continue
        # The new column is read like the first column of its measure.
        model = by_age[0] if name is None else first_of_measure[name]
        names_another_measure = measure_named(label) not in ("", _COUNTS[model.measure])
        if not name and names_another_measure:
            continue
        mark = model.decimal_mark
        if not mark and are_whole:
            mark = _decimal_mark_of_counts(column)
        age = Age.of_label(label or f"column {index + 1}")
        added.append(replace(model, column=index, period=period, age=age, decimal_mark=mark))
    return replace(layout, values=(*layout.values, *added))


def _is_headed_by_an_age(column: Column) -> bool:
    """Say whether the header names an age or a group of ages, or ends in a number as "fx15"."""
    _, label = split_header(column.title)
    age = parse_age(label)
    if age is None:
        return label[-2:].isdigit()
    return not age.is_total


def _may_hold_counts(column: Column, must_be_whole: bool) -> bool:
    """Say whether a column of the file has an unknown header, and only numbers from 0 up."""
    if column.position is None or column.key in ALL_HEADERS or column.key in ATTRIBUTES:
        return False
    numbers = column.numbers[~column.is_missing]
    if not len(numbers) or not np.all(np.isfinite(numbers) & (numbers >= 0)):
        return False
    return not must_be_whole or _holds_whole_numbers(column)


def _holds_whole_numbers(column: Column) -> bool:
    """Say whether no number surely has decimals. One such as 4.032 may be a whole number."""
    has_decimals = np.nan_to_num(column.numbers, posinf=0) % 1 > 0
    return not np.any(has_decimals & ~column.texts.mark_is_in_doubt[column.cells])


def _decimal_mark_of_counts(column: Column) -> str:
    """Return the decimal mark of whole numbers: the mark in 4.032 must separate the thousands."""
    in_doubt = column.cells[column.texts.mark_is_in_doubt[column.cells]]
    if not len(in_doubt):
        return ""
    thousands_mark = str(column.texts.decimal_marks[in_doubt[0]])
    return OTHER_MARK[thousands_mark]
