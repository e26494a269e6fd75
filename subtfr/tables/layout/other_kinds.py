"""Gives their roles to the columns of national figures, and of bayesPop's locations file."""

from dataclasses import replace

import numpy as np

from subtfr.base.countries import as_country, with_code
from subtfr.base.errors import InputError
from subtfr.base.notes import flags, listing, quoted
from subtfr.tables.layout.age_headers import ages_in_headers
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.implied_labels import SHEET
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.measure_choice import choose_by_age
from subtfr.tables.layout.measures import Measures, measures_in_columns
from subtfr.tables.layout.periods import find_year_column, periods_in_headers, year_candidates
from subtfr.tables.options import TableOptions
from subtfr.tables.text.vocabulary import ATTRIBUTES, HEADERS, VARIANTS, names_tfr

# Above any recorded population, with room for the noise of a tiny area; below any mean age.
HIGHEST_TFR = 15
_COUNTRY_CODES = ("locid", "locationcode", *HEADERS["country_code"])
_COUNTRY_NAMES = (*HEADERS["country_name"], "location", "name")
_NO_FIGURES = (*_COUNTRY_CODES, *HEADERS["year"], "includecode", "lastobserved", *ATTRIBUTES)


class NoFiguresError(InputError):
    """A sheet holds something else than national figures, such as births."""


def figure_columns(
    finder: ColumnFinder, options: TableOptions, wanted_name: str | None
) -> tuple[list[ValueColumn], list[int]]:
    """Return the columns of values, and the columns of labels, of a table of national figures.

    A label is a trajectory's number, a variant or a bound. It may head a column, stand in one, or
    be the name of a sheet.
    """
    if finder.titled(("regcode", "regioncode")):
        raise _no_figures_error(finder)
    for role, keys in (("country_code", _COUNTRY_CODES), ("country_name", _COUNTRY_NAMES)):
        finder.take(role, next(iter(finder.titled(keys)), None))
    variant_columns = finder.titled(VARIANTS)
    finder.taken.update(variant_columns)

    runs = _find_periods_and_ages(finder, wanted_name)
    finder.taken.update(finder.titled(_NO_FIGURES))
    finder.taken.update(value.column for value in runs)
    has_ages = "age" in finder.roles or any(value.age for value in runs)
    measures = measures_in_columns(finder, runs)
    values = _chosen_figures(measures, options, wanted_name, has_ages, bool(variant_columns))

    label_columns = sorted(variant_columns) or _label_columns(finder)
    if not label_columns:
        values = [replace(value, label=value.label or "TFR") for value in values]
    elif len({value.label for value in values}) == 1:  # The header then tells nothing apart.
        values = [replace(value, label="") for value in values]
    return values, label_columns


def _find_periods_and_ages(finder: ColumnFinder, wanted_name: str | None) -> dict[ValueColumn, str]:
    """Take any column of years, and return the columns that are headed by an age or a period."""
    if "year" not in finder.roles and finder.titled(HEADERS["year"]):
        find_year_column(finder)
    age_runs = {} if "age" in finder.roles else ages_in_headers(finder, TableKind.FIGURES)
    if wanted_name is not None or any(names_tfr(column.title) for column in finder.columns):
        finder.taken.update(value.column for value in age_runs)  # They are not needed.
        age_runs = {}
    runs = age_runs or periods_in_headers(finder, wanted_name, TableKind.FIGURES)
    if "year" not in finder.roles and not any(value.period for value in runs):
        if not year_candidates(finder):
            raise _no_figures_error(finder)
        find_year_column(finder)
    return runs


def _chosen_figures(
    measures: Measures,
    options: TableOptions,
    wanted_name: str | None,
    has_ages: bool,
    has_variant_column: bool,
) -> list[ValueColumn]:
    """Take the columns of TFR or of rates. Each has its header as its label, such as "Low"."""
    if has_ages and (len(measures.columns) == 1 or measures.called("births") or wanted_name):
        return choose_by_age(measures, wanted_name, options)
    if wanted_name is not None:
        names = [measures.stated(wanted_name, flags.value_column)]
    else:
        names = _names_of_figures(measures, options, has_ages, has_variant_column)
    if not names:
        raise _no_figures_error(measures.finder)

    others = [name for name in measures.columns if name not in names]
    if others:
        measures.finder.notes.add(
            f"Took the figures from {quoted(names)}, and not {quoted(others)}."
        )
    measure = Quantity.RATE if has_ages else Quantity.TFR
    values = []
    for name in names:
        values += [replace(value, label=value.called) for value in measures.take(name, measure)]
    return values


def _names_of_figures(
    measures: Measures, options: TableOptions, has_ages: bool, has_variant_column: bool
) -> list[str]:
    """Return the measures that are called TFR, or are small enough to be one. By age, all are."""
    by_header = [] if measures.are_runs else measures.titled(HEADERS["value"])
    if by_header and has_variant_column:
        return by_header
    highest = HIGHEST_TFR * (options.per or 1)
    return [
        name
        for name, values in measures.columns.items()
        if has_ages or name in by_header or _median(measures.finder, values) <= highest
    ]


def _median(finder: ColumnFinder, values: list[ValueColumn]) -> float:
    """Return the median of the numbers in these columns, or 0 if they have none."""
    numbers = np.concatenate([finder.columns[value.column].numbers for value in values])
    numbers = numbers[~np.isnan(numbers)]
    return float(np.median(numbers)) if len(numbers) else 0


def _label_columns(finder: ColumnFinder) -> list[int]:
    """Return the columns that tell apart the rows of one country, year and age."""

    def tells_rows_apart(index: int, country_role: str) -> bool:
        known = finder.with_roles(country_role, "year", "age")
        return finder.count_distinct(*known, index) > finder.count_distinct(*known)

    country_role = "country_code" if "country_code" in finder.roles else "country_name"
    labels = [index for index in finder.text_columns() if tells_rows_apart(index, country_role)]

    # A column called "name" may hold the names of variants, and not of countries.
    name_column = finder.roles.get("country_name")
    if name_column is not None and not labels and tells_rows_apart(name_column, "country_code"):
        names = finder.columns[name_column].labels
        if not any(with_code(as_country(name)).code for name in names):
            del finder.roles["country_name"]
            labels = [name_column]

    sheet_columns = [
        index
        for index, column in enumerate(finder.columns)
        if column.title == SHEET and column.position is None
    ]
    return sheet_columns + labels


def _no_figures_error(finder: ColumnFinder) -> InputError:
    return NoFiguresError(
        f"{finder.table.source} is neither a simulation's folder nor a table of national figures: "
        "years, with trajectories, variants, or a median and its bounds. Its columns are "
        f"{listing(column.title for column in finder.columns)}."
    )


def location_columns(finder: ColumnFinder) -> list[ValueColumn]:
    """Take the codes and the names of a locations file, and return its column of location types.

    Without such a column, the codes serve as the values, and every row is a region.
    """
    finder.take("code", finder.only_titled(("regcode",)))
    called_name = finder.only_titled(("name",))
    finder.take("name", finder.roles.pop("region", called_name))
    if "code" not in finder.roles or "name" not in finder.roles:
        raise InputError(
            f"{flags.locations}: {finder.table.source} needs the columns reg_code and name. It has "
            f"{quoted(column.title for column in finder.columns)}."
        )
    finder.roles.pop("year", None)
    type_column = finder.only_titled(HEADERS["location_type"])
    if type_column is None:
        type_column = finder.roles["code"]
    return [ValueColumn(type_column, Quantity.LOCATION_TYPE)]
