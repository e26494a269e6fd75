"""Keeps track of which columns have been given a role, while the others are still looked at."""

from collections.abc import Sequence

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, Notes, quoted
from subtfr.tables.layout.table import Table, count_combinations
from subtfr.tables.text.periods import is_bare_period


def is_typical_of_tfr(level: float) -> bool:
    """Say whether values around this level could be TFR."""
    return bool(0.4 < level < 10)


class ColumnFinder:
    """Hands out each column of a table at most once, and remembers its role.

    A column is given by its index. It is "free" until it is taken, with a role or without one.
    """

    def __init__(self, table: Table, notes: Notes) -> None:
        self.table = table.plain_rows()
        self.columns = self.table.columns
        self.row_count = len(self.table.rows)
        self.notes = notes
        self.roles = dict(table.roles)
        self.taken = {*self.roles.values(), *table.grid.declared.codes.values()}

    def free(self) -> list[int]:
        """Return the columns that have not been taken."""
        return [index for index in range(len(self.columns)) if index not in self.taken]

    def take(self, role: str, index: int | None) -> None:
        """Give the role to a column, if there is one."""
        if index is not None:
            self.roles[role] = index
            self.taken.add(index)

    def with_roles(self, *roles: str) -> list[int]:
        """Return the columns that have these roles so far."""
        return [self.roles[role] for role in roles if role in self.roles]

    def titled(self, keys: Sequence[str]) -> list[int]:
        """Return the free columns with one of these headers, in the order of the headers."""
        matching = [index for index in self.free() if self.columns[index].key in keys]
        return sorted(matching, key=lambda index: keys.index(self.columns[index].key))

    def only_titled(self, keys: Sequence[str], *, may_be_pair: bool = False) -> int | None:
        """Return the first of `titled`. Refuse two different columns that both have its header.

        With `may_be_pair`, two such columns may be a code and its label, as SDMX writes them.
        Both are then taken, and the label is returned.
        """
        matching = self.titled(keys)
        if not matching:
            return None
        first = self.columns[matching[0]]
        namesakes = [index for index in matching if self.columns[index].key == first.key]
        if may_be_pair and len(namesakes) == 2:
            code, label = namesakes
            if self.is_text(code) and self.count_distinct(code, label) == self.count_distinct(code):
                self.taken.update(namesakes)
                return code if self.columns[label].is_missing.all() else label
        if any(np.any(self.columns[index].cells != first.cells) for index in namesakes):
            raise InputError(
                f"{self.table.source} has two different columns called "
                f"'{self.table.title(matching[0])}'. Rename one."
            )
        return matching[0]

    def count_distinct(self, *indices: int) -> int:
        """Return how many distinct combinations of cells the rows have in these columns."""
        columns = [self.columns[index] for index in indices]
        if len(columns) == 1:
            return len(columns[0].labels)
        return count_combinations(columns, self.row_count)

    def is_text(self, index: int) -> bool:
        """Say whether most cells are words. A column under a bare period is meant for numbers."""
        column = self.columns[index]
        is_word = np.isnan(column.numbers[~column.is_missing])
        return 2 * is_word.sum() > len(is_word) and not is_bare_period(column.title)

    def text_columns(self) -> list[int]:
        """Return the free columns that hold words."""
        return [index for index in self.free() if self.is_text(index)]

    def numeric_columns(self) -> list[int]:
        """Return the free columns that hold numbers, except those that the reader has added."""
        numeric = []
        for index in self.free():
            column = self.columns[index]
            is_in_file = column.position is not None
            if is_in_file and not column.is_missing.all() and not self.is_text(index):
                numeric.append(index)
        return numeric

    def could_be_tfr(self, index: int) -> bool:
        """Say whether the column's numbers have the size of a TFR, and some have decimals."""
        numbers = self.columns[index].numbers
        numbers = numbers[np.isfinite(numbers)]
        if not len(numbers):
            return False
        return is_typical_of_tfr(float(np.median(numbers))) and bool(np.any(numbers % 1))

    def unclear_error(self, what: str, option: Mention, candidates: Sequence[int]) -> InputError:
        """Return an error that asks the user to choose among the candidates, or all columns.

        `what` ends the sentence "it is not clear which column ...".
        """
        titles = map(self.table.name_in_option, candidates or range(len(self.columns)))
        message = (
            f"{self.table.source}: it is not clear which column {what}. "
            f"Use {option} to choose among {quoted(titles, 30)}."
        )
        if "name" in self.roles:
            message += f" The regions are in '{self.table.title(self.roles['name'])}'."
        return InputError(message)
