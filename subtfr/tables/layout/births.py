"""Tells births from rates where no header does, and warns where they may be mixed up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.notes import Notes, Topic, flags
from subtfr.base.sums import Verdict, balance_of
from subtfr.tables.layout.layout import Layout, Quantity
from subtfr.tables.layout.number_formats import HIGHEST_RATE_PER_THOUSAND
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.layout.people import tells_sexes_apart
from subtfr.tables.layout.table import Table
from subtfr.tables.layout.where import Condition
from subtfr.tables.options import TableOptions
from subtfr.tables.text.sexes import says_men, says_women
from subtfr.tables.text.vocabulary import measure_named, names_tfr


def looks_like_births(layout: Layout) -> bool:
    """Say whether no header calls the values rates, and they are whole or too large for rates."""
    first = layout.main_values[0]
    if first.measure not in (Quantity.TFR, Quantity.RATE):
        return first.measure is Quantity.BIRTHS
    if names_tfr(first.called) or measure_named(first.called) == "rate":
        return False

    table = layout.table
    texts = table.grid.texts
    cells = np.unique([table.columns[value.column].cells for value in layout.main_values])
    cells = cells[np.isfinite(texts.numbers[cells])]
    numbers = texts.numbers[cells]
    largest = numbers.max(initial=0)
    is_fraction = numbers % 1 > 0
    # A number such as 4.032 may be a whole one, with a mark for the thousands.
    if np.any(is_fraction & ~texts.mark_is_in_doubt[cells]):
        highest_rate = HIGHEST_TFR if first.measure is Quantity.TFR else HIGHEST_RATE_PER_THOUSAND
        return bool(largest > highest_rate)
    return bool(largest > HIGHEST_TFR or (largest > 0 and not is_fraction.any()))


def with_births(layout: Layout, options: TableOptions, notes: Notes) -> Layout:
    """Take the values for births if they look so. This is for a table that should hold counts."""
    are_births_already = layout.main_values[0].measure is Quantity.BIRTHS
    if are_births_already or options.per or not looks_like_births(layout):
        return layout
    notes.add(f"Took the values of {layout.table.source} for births.", Topic.CHOICE_OF_MEASURE)
    values = [replace(value, measure=Quantity.BIRTHS) for value in layout.main_values]
    if layout.ages:
        values += [value for value in layout.values if value.measure is Quantity.WOMEN]
    return replace(layout, values=tuple(values))


def warn_of_births_as_rates(layout: Layout, options: TableOptions, notes: Notes) -> None:
    """Warn if --per makes rates of a column that is called births."""
    first = layout.main_values[0]
    is_rate = first.measure in (Quantity.TFR, Quantity.RATE)
    if options.per and is_rate and measure_named(first.called) == "births":
        notes.warn(
            f"{layout.table.source}: the column '{first.called}' is taken for rates, because of "
            f"{flags.per}. If it counts births, the TFR is wrong: leave that option out, and give "
            f"the women as {flags.population}."
        )


def warn_of_one_sex(
    before_where: Table, layout: Layout, conditions: Sequence[Condition], notes: Notes
) -> None:
    """Warn if --where has kept only the births of boys, or only those of girls."""
    if layout.main_values[0].measure is not Quantity.BIRTHS:
        return
    for index, _ in conditions:
        label, *other_labels = layout.table.columns[index].labels
        # "Both sexes" and "Men and women" speak of men too, but have several words.
        is_boys = label == "M" or (says_men(label) and " " not in label)
        keeps_one_sex = not other_labels and (is_boys or says_women(label))
        if not keeps_one_sex or not tells_sexes_apart(before_where.columns[index]):
            continue
        if not _is_total_of_its_column(label, before_where, index, layout):
            notes.warn(
                f"{before_where.source}: {flags.where} keeps only the births of '{label}'. If that "
                "is the child's sex, the TFR is half of what it should be. Give "
                f"{flags.sum_over(before_where.name_in_option(index))} in its place."
            )


def _is_total_of_its_column(label: str, table: Table, index: int, layout: Layout) -> bool:
    """Say whether the births of this label are about the sum of those of the other labels."""
    labels, label_of_row = table.columns[index].grouped
    sums_by_column = []
    for value in layout.main_values:
        numbers = np.nan_to_num(table.columns[value.column].numbers)
        sums_by_column.append(np.bincount(label_of_row, weights=numbers))
    births = np.transpose(sums_by_column)  # (label, column of values)
    position = labels.index(label)
    verdict = balance_of(births[position], np.delete(births, position, axis=0)).verdict
    return len(labels) > 2 and (verdict.shows_a_total or verdict is Verdict.NEAR)
