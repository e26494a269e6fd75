"""Chooses the columns of values among the measures that a table offers."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Mention, flags, quoted
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.options import TableOptions, matches
from subtfr.tables.text.sexes import says_women
from subtfr.tables.text.vocabulary import (
    HEADERS,
    OTHER_RATES,
    key,
    measure_named,
    names_tfr,
    speaks_of_fertility,
)


class Measures:
    """The columns of each measure, by its name: one column, or one for each period or age."""

    def __init__(self, finder: ColumnFinder, columns: Iterable[tuple[str, ValueColumn]]) -> None:
        self.finder, self.table = finder, finder.table
        self.columns: dict[str, list[ValueColumn]] = {}
        for name, column in columns:
            self.columns.setdefault(name, []).append(column)
        first = next(iter(self.columns.values()), [ValueColumn(0)])[0]
        self.are_runs = bool(first.period or first.age or first.only_where)
        self.is_guessed = False  # whether no header says that the values are the right ones

    def take(self, name: str, measure: Quantity, *, is_optional: bool = False) -> list[ValueColumn]:
        self.finder.taken.update(own.column for own in self.columns[name])
        return [
            replace(own, measure=measure, called=self.title(name), is_optional=is_optional)
            for own in self.columns[name]
        ]

    def title(self, name: str) -> str:
        """A measure such as "TFR=2.1" goes by its position in options, but keeps its title."""
        title = self.table.title(self.columns[name][0].column)
        is_unique = sum(column.title == title for column in self.table.columns) == 1
        return title if is_unique and not self.are_runs else name

    def stated(self, wanted: object, option: Mention) -> str:
        """The measure that an option names."""
        if not self.are_runs:
            column = self.table.find(wanted, option)
            name = self.table.name_in_option(column)
            self.columns[name] = [ValueColumn(column)]
            return name
        names = [name for name in self.columns if matches(fold(name), fold(str(wanted)))]
        names = names or [name for name in self.columns if fold(str(wanted)) in fold(name)]
        if len(names) != 1:
            raise self.undecided("", option, list(self.columns))
        return names[0]

    def called(self, word: str) -> list[str]:
        return [name for name in self.columns if measure_named(name) == word]

    def only_called(self, word: str) -> str | None:
        return self.called(word)[0] if len(self.called(word)) == 1 else None

    def titled(self, keys: tuple[str, ...]) -> list[str]:
        """The measures with a known header. Of single columns, the best known wins."""
        if self.are_runs:
            return [name for name in self.columns if key(name) in ("", *keys)]
        column = self.finder.only_titled(keys)
        return [] if column is None else [self.stated(column + 1, flags.value_column)]

    def is_ratio(self, *names: str) -> bool:
        """Whether a rate goes up and down with births over women, as far as that can be seen."""
        numbers = [
            np.concatenate(
                [
                    self.table.columns[c.column].numbers[c.rows_in(self.table)]
                    for c in self.columns[name]
                ]
            )
            for name in names
        ]
        if len(set(map(len, numbers))) > 1 or not (is_known := np.min(numbers, axis=0) > 0).any():
            return True
        rates, births, women = np.log(np.minimum(numbers, 1e99)[:, is_known])
        # The powers of 1,000 are left open, since the number formats are not decided yet.
        gaps = (rates - births + women + 0.5) % np.log(1000)
        return bool(np.median(np.abs(gaps - np.median(gaps))) < 0.1)

    def undecided(self, what: str, option: Mention, names: list[str]) -> InputError:
        if not self.are_runs:
            return self.finder.undecided(what, option, [self.columns[x][0].column for x in names])
        return InputError(
            f"{self.table.source} has columns for the measures {quoted(names, 12)}. "
            f"Choose one with {option}."
        )

    def one_of(self, names: list[str], what: str, option: Mention = flags.value_column) -> str:
        names = names or list(self.columns)
        if len(names) != 1:
            raise self.undecided(what, option, names)
        return names[0]


def choose_tfr(measures: Measures, wanted: str | None) -> list[ValueColumn]:
    """By the option, by a header that names TFR, or else by the size of the values."""
    if wanted is not None:
        return measures.take(measures.stated(wanted, flags.value_column), Quantity.TFR)
    fitting = [
        name
        for name, own in measures.columns.items()
        if not measures.are_runs and measures.finder.could_be_tfr(own[0].column)
    ]
    named = [name for name in measures.columns if names_tfr(name)]
    named = measures.titled(HEADERS["value"]) or [x for x in named if x in fitting] or named
    name = measures.one_of(named or fitting, "holds the TFR")
    measures.is_guessed = not named and not speaks_of_fertility(name)
    if not named and OTHER_RATES.search(fold(name)):
        measures.finder.notes.warn(
            f"{measures.table.source}: '{name}' was read as TFR, but seems to be another rate. If "
            f"it is TFR, confirm that with {flags.value_column(name)}."
        )
    caption = measures.table.caption
    is_unnamed = not speaks_of_fertility(name) and not names_tfr(name) and not names_tfr(caption)
    if is_unnamed and OTHER_RATES.search(fold(caption)) and "tfr" not in fold(caption):
        measures.finder.notes.warn(
            f"{measures.table.source} was read as TFR, but its title names another measure: "
            f"{quoted([caption])}. If it is TFR, correct the title."
        )
    return measures.take(name, Quantity.TFR)


def choose_total_births(
    measures: Measures, wanted: str | None, options: TableOptions
) -> list[ValueColumn]:
    """Take the births of a table without ages, if the user names them or it offers no TFR."""
    if options.births_column is not None:
        name = measures.stated(options.births_column, flags.births_column)
        return measures.take(name, Quantity.BIRTHS)
    offers_tfr = any(
        names_tfr(name) or any(measures.finder.could_be_tfr(x.column) for x in own)
        for name, own in measures.columns.items()
    )
    births = measures.only_called("births")
    is_chosen = births is not None and wanted is None and options.per is None and not offers_tfr
    return measures.take(births, Quantity.BIRTHS) if births and is_chosen else []


def choose_people(measures: Measures, wanted: str | None, kind: TableKind) -> list[ValueColumn]:
    if wanted is not None:
        return measures.take(measures.stated(wanted, flags.value_column), Quantity.WOMEN)
    named = list(filter(says_women, measures.columns)) if kind is TableKind.WOMEN else []
    if len(named) != 1:
        named = measures.titled(HEADERS["weight"]) or measures.called("women")
    measures.is_guessed = not named
    what = "holds the women" if kind is TableKind.WOMEN else "holds the weights"
    return measures.take(measures.one_of(named, what), Quantity.WOMEN)


def choose_by_age(
    measures: Measures, wanted: str | None, options: TableOptions
) -> list[ValueColumn]:
    """Rates, with any births and women beside them; or else births, with any women."""
    rate, births, women = _by_age_names(measures, wanted, options)
    if rate is None and births is not None and women is not None:
        has_rival = fold(women) == "population" and len(measures.columns) > 2
        if (has_rival or fold(women) == "total population") and not options.women_column:
            measures.finder.notes.warn(
                f"{measures.table.source}: '{women}' was taken for the women. Confirm or change "
                f"that with {flags.women_column(women)}."
            )
        return measures.take(births, Quantity.BIRTHS) + measures.take(women, Quantity.WOMEN)
    if rate is None and births is not None and options.per is None:
        return measures.take(births, Quantity.BIRTHS)
    if rate is None:
        others = [name for name in measures.columns if name != women]
        named = [births] if births else measures.titled(HEADERS["value"]) or others
        rate = measures.one_of(named, "holds the rates")
    is_clear = speaks_of_fertility(rate) or key(rate) in ("", "rate", *HEADERS["value"])
    measures.is_guessed = not is_clear and wanted is None
    values = measures.take(rate, Quantity.RATE)
    for name, measure in ((births, Quantity.BIRTHS), (women, Quantity.WOMEN)):
        if name is not None and name != rate:
            values += measures.take(name, measure, is_optional=True)
    return values


def _by_age_names(
    measures: Measures, wanted: str | None, options: TableOptions
) -> tuple[str | None, str | None, str | None]:
    """Of the rates, the births and the women: by the options, or else by their headers."""
    rate, births, women = map(measures.only_called, ("rate", "births", "women"))
    if options.women_column is not None:
        women = measures.stated(options.women_column, flags.women_column)
    if options.births_column is not None:
        rate, births = None, measures.stated(options.births_column, flags.births_column)
    elif options.women_column is not None and births is None and rate is None:
        births = wanted and measures.stated(wanted, flags.value_column)
        others = [name for name in measures.columns if name != women]
        return (
            None,
            births or measures.one_of(others, "holds the births", flags.births_column),
            women,
        )
    if wanted is not None:
        chosen = measures.stated(wanted, flags.value_column)
        rate, births = (None, chosen) if measure_named(chosen) == "births" else (chosen, births)
    elif (
        rate
        and births
        and (options.sum_over or (women and not measures.is_ratio(rate, births, women)))
    ):
        rate = None
    return rate, births, None if women == births else women


def measures_in_rows(measures: Measures, options: TableOptions, kind: TableKind) -> Measures:
    """Births and women may take turns in one column of values, as they do in a cube."""
    finder, stated = (
        measures.finder,
        {"births": options.births_column, "women": options.women_column},
    )
    are_stated = None not in stated.values() and not measures.are_runs
    if len(measures.columns) != 1 and not (are_stated and measures.columns):
        return measures

    def has(labels: list[str], word: str) -> bool:
        if stated[word] is not None:
            return any(fold(str(stated[word])) in fold(label) for label in labels)
        return word in map(measure_named, labels)

    for index in finder.text_columns():
        labels = finder.columns[index].labels
        if (
            len(labels) < 20
            and len(set(map(fold, labels))) > 1
            and has(labels, "women")
            and (has(labels, "births") or kind.counts_people)
        ):
            finder.take("measure", index)
            # Beside the counts there may be small numbers, such as a grade of quality.
            own = max(
                measures.columns.values(),
                key=lambda x: np.nansum(finder.columns[x[0].column].numbers),
            )
            pairs = ((x, replace(c, only_where=(index, x))) for x in labels for c in own)
            return Measures(finder, pairs)
    return measures
