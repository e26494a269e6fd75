"""Tells births from rates where no header does, and warns where they may be mixed up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subtfr.base.notes import Note, Notes, Topic, flags
from subtfr.base.sums import Verdict, balance_of
from subtfr.tables.layout.layout import Layout, Quantity
from subtfr.tables.layout.other_kinds import HIGHEST_TFR
from subtfr.tables.layout.people import tells_sexes_apart
from subtfr.tables.layout.table import Table
from subtfr.tables.options import TableOptions
from subtfr.tables.text.sexes import says_men, says_women
from subtfr.tables.text.vocabulary import measure_named, names_tfr

_HIGHEST_RATE = 600  # per 1,000 women


def looks_like_births(layout: Layout) -> bool:
    """Say whether no header calls the values rates, and they are whole or too large for rates."""
    table, main = layout.table, layout.main_values
    if main[0].measure not in (Quantity.TFR, Quantity.RATE):
        return main[0].measure is Quantity.BIRTHS
    if names_tfr(main[0].called) or measure_named(main[0].called) == "rate":
        return False
    texts = table.grid.texts
    cells = np.unique([table.columns[value.column].cells for value in main])
    cells = cells[np.isfinite(texts.numbers[cells])]
    has_decimals = (texts.numbers[cells] % 1 > 0) & ~texts.mark_is_in_doubt[cells]
    largest = texts.numbers[cells].max(initial=0)
    if has_decimals.any():
        return bool(largest > (HIGHEST_TFR if main[0].measure is Quantity.TFR else _HIGHEST_RATE))
    return bool(largest > HIGHEST_TFR or (largest and not np.any(texts.numbers[cells] % 1)))


def with_births(layout: Layout, options: TableOptions, notes: Notes) -> Layout:
    """Take the values for births if they look so. This is for a table that is expected to count."""
    main = layout.main_values
    if main[0].measure is Quantity.BIRTHS or options.per or not looks_like_births(layout):
        return layout
    said = f"Took the values of {layout.table.source} for births."
    notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
    women = [value for value in layout.values if value.measure is Quantity.WOMEN]
    births = [replace(value, measure=Quantity.BIRTHS) for value in main]
    return replace(layout, values=(*births, *(women if layout.ages else ())))


def warn_of_births_as_rates(layout: Layout, options: TableOptions, notes: Notes) -> None:
    first = layout.main_values[0]
    is_rate = first.measure in (Quantity.TFR, Quantity.RATE)
    if options.per and is_rate and measure_named(first.called) == "births":
        notes.warn(
            f"{layout.table.source}: the column '{first.called}' is taken for rates, because of "
            f"{flags.per}. If it counts births, the TFR is wrong: leave that option out, and give "
            f"the women as {flags.population}."
        )


def warn_of_one_sex(whole: Table, layout: Layout, chosen_by: Sequence[int], notes: Notes) -> None:
    """`whole` is the table before --where, which chose its rows by the columns `chosen_by`."""
    for index in chosen_by if layout.main_values[0].measure is Quantity.BIRTHS else ():
        label, *others = layout.table.columns[index].labels
        is_one_sex = says_women(label) or (says_men(label) and " " not in label) or label == "M"
        if others or not is_one_sex or not tells_sexes_apart(whole.columns[index]):
            continue
        if not _is_total_of_its_column(label, whole, index, layout):
            notes.warn(
                f"{whole.source}: {flags.where} keeps only the births of '{label}'. If that is the "
                f"child's sex, the TFR is half of what it should be. Give "
                f"{flags.sum_over(whole.name_in_option(index))} in its place."
            )


def _is_total_of_its_column(label: str, whole: Table, index: int, layout: Layout) -> bool:
    """Compare the label's births in the whole table with those of the other labels."""
    labels, label_of_row = whole.columns[index].grouped
    values = (np.nan_to_num(whole.columns[x.column].numbers) for x in layout.main_values)
    births = np.transpose([np.bincount(label_of_row, column) for column in values])
    position = labels.index(label)
    balance = balance_of(births[position], np.delete(births, position, axis=0))
    return len(labels) > 2 and (balance.verdict.shows_a_total or balance.verdict is Verdict.NEAR)
