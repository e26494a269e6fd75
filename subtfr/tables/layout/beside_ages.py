"""Adds the columns that stand beside a run of counts by age, so that the sums can explain them.

Such a column may hold the total, the births of unknown age, or something else. That is decided in
`meaning/age_labels.py`, by its numbers.
"""

from dataclasses import replace

import numpy as np

from subtfr.tables.layout.ages import measure_in, split_header
from subtfr.tables.layout.layout import Layout, Quantity, ValueColumn
from subtfr.tables.layout.table import Column
from subtfr.tables.text.ages import Age, parse_age, without_age
from subtfr.tables.text.numbers import OTHER_MARK
from subtfr.tables.text.vocabulary import ALL_HEADERS, ATTRIBUTES, measure_named

_COUNTS = {Quantity.BIRTHS: "births", Quantity.WOMEN: "women"}


def with_columns_beside_ages(layout: Layout) -> Layout:
    """Return the layout as it is, unless it has a column of births or women for each age."""
    table = layout.table
    by_age = [value for value in layout.main_values if value.age and value.measure in _COUNTS]
    if not by_age or "measure" in layout.roles:
        return layout
    used = layout.label_columns | {value.column for value in layout.values}
    unused = {index: column for index, column in enumerate(table.columns) if index not in used}
    other_runs = {index for index, column in unused.items() if _is_headed_by_an_age(column)}
    first_of_measure = {without_age(value.called): value for value in reversed(by_age)}
    periods = {value.period for value in by_age}
    are_whole = all(_holds_whole_numbers(table.columns[value.column]) for value in by_age)

    added: list[ValueColumn] = []
    for index, column in unused.items():
        if index in other_runs or not _may_hold_counts(column, are_whole):
            continue
        period, label = split_header(column.title)
        name = measure_in(label, first_of_measure)
        # Where other measures are given by age too, a column must say which one it belongs to.
        if period not in periods or (name is None and len(other_runs) > 2):
            continue
        model = by_age[0] if name is None else first_of_measure[name]
        if name or measure_named(label) in ("", _COUNTS[model.measure]):
            age = Age.of_label(label or f"column {index + 1}")
            mark = model.decimal_mark or (_decimal_mark_of_counts(column) if are_whole else "")
            added.append(replace(model, column=index, period=period, age=age, decimal_mark=mark))
    return replace(layout, values=(*layout.values, *added))


def _is_headed_by_an_age(column: Column) -> bool:
    label = split_header(column.title)[1]
    age = parse_age(label)
    return label[-2:].isdigit() if age is None else not age.is_total


def _may_hold_counts(column: Column, must_be_whole: bool) -> bool:
    if column.position is None or column.key in ALL_HEADERS or column.key in ATTRIBUTES:
        return False
    numbers = column.numbers[~column.is_missing]
    if not len(numbers) or not np.all(np.isfinite(numbers) & (numbers >= 0)):
        return False
    return not must_be_whole or _holds_whole_numbers(column)


def _holds_whole_numbers(column: Column) -> bool:
    """A number such as 4.032 may be a whole one."""
    has_decimals = np.nan_to_num(column.numbers, posinf=0) % 1 > 0
    return not np.any(has_decimals & ~column.texts.mark_is_in_doubt[column.cells])


def _decimal_mark_of_counts(column: Column) -> str:
    """Beside whole numbers, the mark in a total such as 4.032 separates the thousands."""
    in_doubt = column.cells[column.texts.mark_is_in_doubt[column.cells]]
    return OTHER_MARK[str(column.texts.decimal_marks[in_doubt[0]])] if len(in_doubt) else ""
