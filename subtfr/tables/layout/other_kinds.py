"""Gives their roles to the columns of national figures, and of bayesPop's locations file."""

from dataclasses import replace

import numpy as np

from subtfr.base.countries import as_country, with_code
from subtfr.base.errors import InputError
from subtfr.base.notes import flags, listing, quoted
from subtfr.tables.layout.ages import ages_in_headers
from subtfr.tables.layout.columns import measures_of, period_columns
from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.implied_labels import SHEET
from subtfr.tables.layout.layout import Quantity, TableKind, ValueColumn
from subtfr.tables.layout.measures import Measures, choose_by_age
from subtfr.tables.options import TableOptions
from subtfr.tables.text.vocabulary import ATTRIBUTES, HEADERS, VARIANTS, names_tfr

# Above any recorded population, with room for the noise of a tiny area; below any mean age.
HIGHEST_TFR = 15
_COUNTRY_CODES = ("locid", "locationcode", *HEADERS["country_code"])
_COUNTRY_NAMES = (*HEADERS["country_name"], "location", "name")
_NO_FIGURES = (*_COUNTRY_CODES, *HEADERS["year"], "includecode", "lastobserved", *ATTRIBUTES)


class NoFiguresError(InputError):
    """A sheet holds something else, such as births."""


def figure_columns(
    finder: ColumnFinder, options: TableOptions, wanted: str | None
) -> tuple[list[ValueColumn], list[int]]:
    """The columns of values, and of labels. A label is a trajectory's number, a variant or a bound.

    It may head a column, stand in one, or be the name of a sheet.
    """
    if finder.titled(("regcode", "regioncode")):
        raise _no_figures(finder)
    for role, keys in (("country_code", _COUNTRY_CODES), ("country_name", _COUNTRY_NAMES)):
        finder.take(role, next(iter(finder.titled(keys)), None))
    labels = finder.titled(VARIANTS)
    finder.taken.update(labels)
    if "year" not in finder.roles and finder.titled(HEADERS["year"]):
        finder.find_year()
    by_age = {} if "age" in finder.roles else ages_in_headers(finder, TableKind.FIGURES)
    if wanted is not None or any(names_tfr(column.title) for column in finder.columns):
        finder.taken.update(column.column for column in by_age)
        by_age = {}
    runs = by_age or period_columns(finder, wanted, TableKind.FIGURES)
    if "year" not in finder.roles and not any(column.period for column in runs):
        if not finder.year_candidates():
            raise _no_figures(finder)
        finder.find_year()
    finder.taken.update([*finder.titled(_NO_FIGURES), *(column.column for column in runs)])
    has_ages = bool(by_age) or "age" in finder.roles
    values = _figures(measures_of(finder, runs), options, wanted, has_ages, bool(labels))
    labels = sorted(labels) or _label_columns(finder)
    if not labels:
        values = [replace(value, label=value.label or "TFR") for value in values]
    elif len({value.label for value in values}) == 1:
        values = [replace(value, label="") for value in values]
    return values, labels


def _figures(
    measures: Measures, options: TableOptions, wanted: str | None, has_ages: bool, has_labels: bool
) -> list[ValueColumn]:
    if has_ages and (len(measures.columns) == 1 or measures.called("births") or wanted):
        return choose_by_age(measures, wanted, options)
    finder = measures.finder
    if wanted is not None:
        names = [measures.stated(wanted, flags.value_column)]
    else:
        named = [] if measures.are_runs else measures.titled(HEADERS["value"])
        fitting = [
            name
            for name, own in measures.columns.items()
            if has_ages or name in named or _median(finder, own) <= HIGHEST_TFR * (options.per or 1)
        ]
        names = named if named and has_labels else fitting
    if not names:
        raise _no_figures(finder)
    if others := [name for name in measures.columns if name not in names]:
        finder.notes.add(f"Took the figures from {quoted(names)}, and not {quoted(others)}.")
    measure = Quantity.RATE if has_ages else Quantity.TFR
    return [
        replace(own, label=measures.title(x)) for x in names for own in measures.take(x, measure)
    ]


def _median(finder: ColumnFinder, columns: list[ValueColumn]) -> float:
    numbers = np.concatenate([finder.columns[own.column].numbers for own in columns])
    numbers = numbers[~np.isnan(numbers)]
    return float(np.median(numbers)) if len(numbers) else 0


def _label_columns(finder: ColumnFinder) -> list[int]:
    """Those that tell apart the rows of one country and year."""

    def tells_rows_apart(column: int, *roles: str) -> bool:
        known = [finder.roles[role] for role in (*roles, "year", "age") if role in finder.roles]
        return finder.distinct(*known, column) > finder.distinct(*known)

    country = "country_code" if "country_code" in finder.roles else "country_name"
    labels = [column for column in finder.text_columns() if tells_rows_apart(column, country)]
    name = finder.roles.get("country_name")
    if name is not None and not labels and tells_rows_apart(name, "country_code"):
        are_countries = any(with_code(as_country(x)).code for x in finder.columns[name].labels)
        labels = [] if are_countries else [finder.roles.pop("country_name")]
    columns = enumerate(finder.columns)
    return [i for i, c in columns if c.title == SHEET and c.position is None] + labels


def _no_figures(finder: ColumnFinder) -> InputError:
    return NoFiguresError(
        f"{finder.table.source} is neither a simulation's folder nor a table of national figures: "
        "years, with trajectories, variants, or a median and its bounds. Its columns are "
        f"{listing(column.title for column in finder.columns)}."
    )


def location_columns(finder: ColumnFinder) -> list[ValueColumn]:
    """Without a column of types, the codes serve as the values: every row is then a region."""
    finder.take("code", finder.only_titled(("regcode",)))
    finder.take("name", finder.roles.pop("region", finder.only_titled(("name",))))
    if not {"code", "name"} <= finder.roles.keys():
        raise InputError(
            f"{flags.locations}: {finder.table.source} needs the columns reg_code and name. It has "
            f"{quoted(column.title for column in finder.columns)}."
        )
    finder.roles.pop("year", None)
    types = finder.only_titled(HEADERS["location_type"])
    return [ValueColumn(finder.roles["code"] if types is None else types, Quantity.LOCATION_TYPE)]
