"""The measures that a table offers, such as births, women and TFR, each with its columns."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.options import TableOptions, matches
from subtfr.tables.text.vocabulary import key, measure_named

_MOST_MEASURES_IN_ROWS = 19
_LARGEST_NUMBER = 1e99  # Larger ones are cut to this, so that their logarithms are finite.
_MOST_LOG_SPREAD = 0.1  # Rates may stray from births / women by about a tenth.


class Measures:
    """The columns of each measure, by its name: one column, or one for each period or age."""

    def __init__(self, finder: ColumnFinder, columns: Iterable[tuple[str, ValueColumn]]) -> None:
        self.finder = finder
        self.table = finder.table
        self.columns: dict[str, list[ValueColumn]] = {}
        for name, value in columns:
            self.columns.setdefault(name, []).append(value)
        # Whether a measure is a run of columns, or some rows, and not simply one whole column.
        self.are_runs = False
        if self.columns:
            first, *_ = next(iter(self.columns.values()))
            self.are_runs = bool(first.period or first.age or first.only_where)
        self.is_guessed = False  # whether no header says that the chosen values are the right ones

    def take(self, name: str, measure: Quantity, *, is_optional: bool = False) -> list[ValueColumn]:
        """Take the columns with this name, and return them as columns of that quantity."""
        values = self.columns[name]
        self.finder.taken.update(value.column for value in values)
        title = self.title(name)
        return [
            replace(value, measure=measure, called=title, is_optional=is_optional)
            for value in values
        ]

    def first_column(self, name: str) -> int:
        """Return the index of a measure's first column."""
        return self.columns[name][0].column

    def title(self, name: str) -> str:
        """Return what the table calls a measure.

        That is its name, except for a title such as "TFR=2.1", whose name is its position.
        """
        title = self.table.title(self.first_column(name))
        is_unique = sum(column.title == title for column in self.table.columns) == 1
        return title if is_unique and not self.are_runs else name

    def stated(self, wanted_name: object, option: Mention) -> str:
        """Return the measure that an option names. A single column becomes a measure by that."""
        if not self.are_runs:
            index = self.table.find(wanted_name, option)
            name = self.table.name_in_option(index)
            self.columns[name] = [ValueColumn(index)]
            return name
        folded_name = fold(str(wanted_name))
        equal = [name for name in self.columns if matches(fold(name), folded_name)]
        containing = [name for name in self.columns if folded_name in fold(name)]
        names = equal or containing
        if len(names) != 1:
            raise self._unclear_runs_error(option, list(self.columns))
        return names[0]

    def called(self, word: str) -> list[str]:
        """Return the measures whose names speak of a "rate", of "births" or of "women"."""
        return [name for name in self.columns if measure_named(name) == word]

    def only_called(self, word: str) -> str | None:
        """Return the measure that is `called` so, if there is exactly one."""
        names = self.called(word)
        return names[0] if len(names) == 1 else None

    def titled(self, keys: tuple[str, ...]) -> list[str]:
        """Return the measures with one of these headers. Of single columns, the best known wins."""
        if self.are_runs:
            return [name for name in self.columns if key(name) in ("", *keys)]
        index = self.finder.only_titled(keys)
        if index is None:
            return []
        return [self.stated(index + 1, flags.value_column)]

    def only_one(self, names: list[str], what: str, option: Mention = flags.value_column) -> str:
        """Return the only one of these names, or of all if there are none. Else ask the user.

        `what` ends the sentence "it is not clear which column ...".
        """
        names = names or list(self.columns)
        if len(names) == 1:
            return names[0]
        if self.are_runs:
            raise self._unclear_runs_error(option, names)
        raise self.finder.unclear_error(what, option, [self.first_column(name) for name in names])

    def _unclear_runs_error(self, option: Mention, names: list[str]) -> InputError:
        return InputError(
            f"{self.table.source} has columns for the measures {quoted(names, 12)}. "
            f"Choose one with {option}."
        )

    def rate_fits_counts(self, rate: str, births: str, women: str) -> bool:
        """Say whether the rate goes up and down with births / women. True if that cannot be seen.

        In each row, gap = log(rate) - log(births) + log(women). The rate fits if the gaps are
        nearly all the same, as measured by their median distance from their median.
        """
        numbers = [self.numbers(name) for name in (rate, births, women)]  # (measure, cell)
        if len(set(map(len, numbers))) > 1:
            return True
        is_known = np.min(numbers, axis=0) > 0
        if not is_known.any():
            return True
        log_rates, log_births, log_women = np.log(np.minimum(numbers, _LARGEST_NUMBER)[:, is_known])
        # The number formats are not decided yet, so factors of 1,000 are taken out of the gaps.
        # The 0.5 keeps gaps on both sides of zero together.
        gaps = (log_rates - log_births + log_women + 0.5) % np.log(1000)
        spread = np.median(np.abs(gaps - np.median(gaps)))
        return bool(spread < _MOST_LOG_SPREAD)

    def numbers(self, name: str) -> Floats:
        """Return all numbers of a measure, one column after another."""
        by_column = []
        for value in self.columns[name]:
            numbers = self.table.columns[value.column].numbers
            by_column.append(numbers[value.rows_in(self.table)])
        return np.concatenate(by_column)


def measures_in_columns(finder: ColumnFinder, runs: dict[ValueColumn, str]) -> Measures:
    """Return the measures of these runs. Without runs, each titled column of numbers is one."""
    if runs:
        return Measures(finder, [(name, value) for value, name in runs.items()])
    titled = [index for index in finder.numeric_columns() if finder.columns[index].title]
    columns = [(finder.table.name_in_option(index), ValueColumn(index)) for index in titled]
    return Measures(finder, columns)


def measures_in_rows(measures: Measures, options: TableOptions, kind: TableKind) -> Measures:
    """Return the measures that a column of labels names, or else `measures` as they are.

    Births and women may take turns in one column of values, as they do in a cube.
    """
    both_are_stated = options.births_column is not None and options.women_column is not None
    may_have_other_numbers = both_are_stated and not measures.are_runs
    if not measures.columns or (len(measures.columns) > 1 and not may_have_other_numbers):
        return measures
    finder = measures.finder
    measure_column = _column_of_measures(finder, options, kind)
    if measure_column is None:
        return measures
    finder.take("measure", measure_column)

    def sum_of_first_column(name: str) -> float:
        return float(np.nansum(finder.columns[measures.first_column(name)].numbers))

    # Beside the counts there may be small numbers, such as a grade of quality.
    counts = max(measures.columns, key=sum_of_first_column)
    columns = []
    for label in finder.columns[measure_column].labels:
        for value in measures.columns[counts]:
            columns.append((label, replace(value, only_where=(measure_column, label))))
    return Measures(finder, columns)


def _column_of_measures(finder: ColumnFinder, options: TableOptions, kind: TableKind) -> int | None:
    """Return the column whose labels name the women and, if they are needed, the births."""
    for index in finder.text_columns():
        labels = finder.columns[index].labels
        if len(labels) > _MOST_MEASURES_IN_ROWS or len(set(map(fold, labels))) < 2:
            continue
        has_women = _has_measure(labels, "women", options.women_column)
        has_births = _has_measure(labels, "births", options.births_column)
        if has_women and (has_births or kind.counts_people):
            return index
    return None


def _has_measure(labels: list[str], word: str, stated_name: str | None) -> bool:
    """Say whether a label has the name that the user stated, or else speaks of this measure."""
    if stated_name is not None:
        return any(fold(str(stated_name)) in fold(label) for label in labels)
    return any(measure_named(label) == word for label in labels)
