"""Keeps the rows that the user has chosen with --where."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, counted, flags, quoted
from subtfr.tables.layout.separators import ADVICE_TO_QUOTE, has_numbers_beyond_header
from subtfr.tables.layout.table import Column, Reason, Table
from subtfr.tables.options import TableOptions, matches
from subtfr.tables.text.cleaning import cell_text
from subtfr.tables.text.numbers import is_number
from subtfr.tables.text.vocabulary import without_remarks

_REMARK = re.compile(r"[*(\[]|prov|prel")
_NOT_WANTED = Reason(f"{flags.where} leaves them out")
_NEARLY_WANTED = Reason(
    f"their label differs from that of {flags.where} only by a remark",
    f"If they belong to the same series, give that label to {flags.where} too.",
)
_SHIFTED = Reason(
    f"their row has more cells than the header, so {flags.where} may have missed it",
    ADVICE_TO_QUOTE,
)


class Condition(NamedTuple):
    """A column, and what a row must have in it to be kept."""

    column: int
    pattern: str


def user_choices(table: Table, options: TableOptions) -> tuple[list[Condition], str | None]:
    """Return the conditions on rows, and the name of the column or the measure that is wanted.

    --value-column may name a measure that stands in a column of labels, and not in a header. It
    then becomes one more condition, and no name is returned.
    """
    conditions = [
        Condition(table.find(name, flags.where), pattern) for name, pattern in options.conditions()
    ]
    if options.value_column is None:
        return conditions, None
    wanted_name = cell_text(options.value_column)
    is_in_a_header = any(fold(wanted_name) in fold(column.title) for column in table.columns)
    if not wanted_name or wanted_name.isdigit() or is_in_a_header:
        return conditions, wanted_name
    for index, column in enumerate(table.columns):
        if column.mostly(is_number):
            continue
        if any(matches(label, wanted_name) for label in column.labels):
            return [*conditions, Condition(index, wanted_name)], None
    return conditions, wanted_name


def selected_rows(table: Table, conditions: Sequence[Condition], notes: Notes) -> Table:
    """Keep the rows that have one of the wanted labels in each column that has a condition."""
    if not conditions:
        return table
    wanted_labels: dict[int, set[str]] = {}
    for index, pattern in conditions:
        wanted_labels.setdefault(index, set()).update(_matching_labels(table, index, pattern))

    is_kept = np.ones(len(table.rows), np.bool_)
    is_nearly_wanted = np.ones(len(table.rows), np.bool_)
    for index, labels in wanted_labels.items():
        is_kept &= table.columns[index].each(labels.__contains__)
        is_nearly_wanted &= _has_label_despite_remark(table.columns[index], labels)
    if not is_kept.any():
        raise InputError(f"{flags.where}: no row of {table.source} meets all the conditions.")
    notes.add(f"{flags.where} kept {is_kept.sum():,} of {counted(len(is_kept), 'row')}.")

    # Each of the other rows is left out for the first of these reasons that fits it.
    rows_by_reason = {
        _NEARLY_WANTED: is_nearly_wanted,
        _SHIFTED: has_numbers_beyond_header(table) & ~table.is_comment,
        _NOT_WANTED: ~is_kept,
    }
    is_remaining = np.ones(len(table.rows), np.bool_)
    for reason, has_reason in rows_by_reason.items():
        is_left_out = has_reason & ~is_kept
        table = table.without(is_left_out[is_remaining], reason)
        is_remaining &= ~is_left_out
    return table


def _matching_labels(table: Table, index: int, pattern: str) -> set[str]:
    """Return the labels of a column that a condition's text names, or raise an error."""
    labels = table.columns[index].labels

    def labels_matching(text: str) -> set[str]:
        return {label for label in labels if matches(label, text)}

    matching_whole = labels_matching(pattern)
    if matching_whole:
        return matching_whole
    # A comma separates values only if the text as a whole is not a value.
    matching_parts = [labels_matching(part) for part in pattern.split(",")]
    if all(matching_parts):
        return set().union(*matching_parts)
    raise InputError(
        f"{flags.where}: the column '{table.title(index)}' of {table.source} has no '{pattern}'. "
        f"It has {quoted(labels, 12)}."
    )


def _has_label_despite_remark(column: Column, labels: set[str]) -> Bools:
    """Return, for each row, whether it has one of the labels, perhaps with a remark after it."""
    folded_labels = {fold(label) for label in labels} - {""}

    def has_label(cell: str) -> bool:
        if cell in labels:
            return True
        return _REMARK.search(cell) is not None and without_remarks(fold(cell)) in folded_labels

    return column.each(has_label)
