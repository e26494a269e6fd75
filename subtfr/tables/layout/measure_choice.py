"""Chooses the columns of values among the measures that a table offers.

`wanted_name` is always the column or the measure that the user named, or None.
"""

from typing import NamedTuple

from subtfr.base.countries import fold
from subtfr.base.notes import flags, quoted
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.measure_sums import warn_if_births_are_a_part, warn_if_women_are_a_sum
from subtfr.tables.layout.measures import Measures
from subtfr.tables.options import TableOptions
from subtfr.tables.text.sexes import says_women
from subtfr.tables.text.vocabulary import (
    HEADERS,
    OTHER_RATES,
    key,
    measure_named,
    names_tfr,
    speaks_of_fertility,
)


def choose_tfr(measures: Measures, wanted_name: str | None) -> list[ValueColumn]:
    """Take the TFR: by the option, by a header that names it, or else by the size of the values."""
    if wanted_name is not None:
        return measures.take(measures.stated(wanted_name, flags.value_column), Quantity.TFR)

    sized_like_tfr = [
        name
        for name in measures.columns
        if not measures.are_runs and measures.finder.could_be_tfr(measures.first_column(name))
    ]
    called_tfr = [name for name in measures.columns if names_tfr(name)]
    called_and_sized = [name for name in called_tfr if name in sized_like_tfr]
    by_header = measures.titled(HEADERS["value"]) or called_and_sized or called_tfr
    name = measures.only_one(by_header or sized_like_tfr, "holds the TFR")

    measures.is_guessed = not by_header and not speaks_of_fertility(name)
    if not by_header and OTHER_RATES.search(fold(name)):
        measures.finder.notes.warn(
            f"{measures.table.source}: '{name}' was read as TFR, but seems to be another rate. If "
            f"it is TFR, confirm that with {flags.value_column(name)}."
        )
    _warn_of_other_rate_in_caption(measures, name)
    return measures.take(name, Quantity.TFR)


def _warn_of_other_rate_in_caption(measures: Measures, name: str) -> None:
    """Warn if the header does not say what the values are, and the title names another rate."""
    if speaks_of_fertility(name) or names_tfr(name):
        return
    caption = measures.table.caption
    mentions_tfr = names_tfr(caption) or "tfr" in fold(caption)
    if OTHER_RATES.search(fold(caption)) and not mentions_tfr:
        measures.finder.notes.warn(
            f"{measures.table.source} was read as TFR, but its title names another measure: "
            f"{quoted([caption])}. If it is TFR, correct the title."
        )


def choose_total_births(
    measures: Measures, wanted_name: str | None, options: TableOptions
) -> list[ValueColumn]:
    """Take the births of a table without ages, if the user names them or it offers no TFR."""
    if options.births_column is not None:
        name = measures.stated(options.births_column, flags.births_column)
        return measures.take(name, Quantity.BIRTHS)
    births = measures.only_called("births")
    if not births or wanted_name is not None or options.per is not None or _offers_tfr(measures):
        return []
    warn_if_births_are_a_part(measures, births)
    return measures.take(births, Quantity.BIRTHS)


def _offers_tfr(measures: Measures) -> bool:
    """Say whether any measure is called TFR, or has a column with numbers of that size."""
    for name, values in measures.columns.items():
        if names_tfr(name) or any(measures.finder.could_be_tfr(value.column) for value in values):
            return True
    return False


def choose_people(
    measures: Measures, wanted_name: str | None, kind: TableKind
) -> list[ValueColumn]:
    """Take the women or the weights: by the option, by a header, or else the only measure."""
    if wanted_name is not None:
        return measures.take(measures.stated(wanted_name, flags.value_column), Quantity.WOMEN)
    by_header = []
    if kind is TableKind.WOMEN:
        by_header = [name for name in measures.columns if says_women(name)]
    if len(by_header) != 1:
        by_header = measures.titled(HEADERS["weight"]) or measures.called("women")
    measures.is_guessed = not by_header
    what = "holds the women" if kind is TableKind.WOMEN else "holds the weights"
    name = measures.only_one(by_header, what)
    if kind is TableKind.WOMEN:
        warn_if_women_are_a_sum(measures, name)
    return measures.take(name, Quantity.WOMEN)


class _NamesByAge(NamedTuple):
    """The names of the measures in a table by age. One that is not known is None."""

    rate: str | None
    births: str | None
    women: str | None


def choose_by_age(
    measures: Measures, wanted_name: str | None, options: TableOptions
) -> list[ValueColumn]:
    """Take the rates, with any births and women beside them; or else births, with any women."""
    rate, births, women = _names_by_age(measures, wanted_name, options)
    if rate is None and births is not None:
        if options.births_column is None and wanted_name is None:
            warn_if_births_are_a_part(measures, births)
        if women is not None:
            _warn_if_women_may_be_everybody(measures, women, options)
            return measures.take(births, Quantity.BIRTHS) + measures.take(women, Quantity.WOMEN)
        if options.per is None:
            return measures.take(births, Quantity.BIRTHS)

    if rate is None and births:  # With --per, a column of "births" holds births per so many women.
        rate = births
    elif rate is None:
        others = [name for name in measures.columns if name != women]
        rate = measures.only_one(measures.titled(HEADERS["value"]) or others, "holds the rates")
    has_clear_header = speaks_of_fertility(rate) or key(rate) in ("", "rate", *HEADERS["value"])
    measures.is_guessed = not has_clear_header and wanted_name is None

    values = measures.take(rate, Quantity.RATE)
    for name, measure in ((births, Quantity.BIRTHS), (women, Quantity.WOMEN)):
        if name is not None and name != rate:
            values += measures.take(name, measure, is_optional=True)
    return values


def _warn_if_women_may_be_everybody(measures: Measures, women: str, options: TableOptions) -> None:
    """Warn if a column of the "population" is taken for the women, and may hold both sexes."""
    has_rival = fold(women) == "population" and len(measures.columns) > 2
    if (has_rival or fold(women) == "total population") and not options.women_column:
        measures.finder.notes.warn(
            f"{measures.table.source}: '{women}' was taken for the women. Confirm or change "
            f"that with {flags.women_column(women)}."
        )


def _names_by_age(
    measures: Measures, wanted_name: str | None, options: TableOptions
) -> _NamesByAge:
    """Return the names of the rates, the births and the women: by option, or else by header."""
    rate = measures.only_called("rate")
    births = measures.only_called("births")
    women = measures.only_called("women")
    if options.women_column is not None:
        women = measures.stated(options.women_column, flags.women_column)
    if options.births_column is not None:
        rate = None
        births = measures.stated(options.births_column, flags.births_column)
    elif options.women_column is not None and births is None and rate is None:
        return _NamesByAge(None, _births_beside_women(measures, women, wanted_name), women)

    if wanted_name is not None:
        chosen = measures.stated(wanted_name, flags.value_column)
        if measure_named(chosen) == "births":
            rate = None
            births = chosen
        else:
            rate = chosen
    elif births and options.sum_over:
        rate = None  # Rates cannot be added up.
    elif rate and births and women and not measures.rate_fits_counts(rate, births, women):
        rate = None  # It is the rate of something else.
    if women == births:
        women = None
    return _NamesByAge(rate, births, women)


def _births_beside_women(measures: Measures, women: str | None, wanted_name: str | None) -> str:
    """Return the births where the user has named the women, and no header says more."""
    if wanted_name:
        births = measures.stated(wanted_name, flags.value_column)
        if births:
            return births
    others = [name for name in measures.columns if name != women]
    return measures.only_one(others, "holds the births", flags.births_column)
