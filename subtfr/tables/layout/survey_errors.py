"""Finds the columns that give each TFR its standard error: one of errors, or two of bounds."""

import re
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.countries import fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags, quoted
from subtfr.tables.layout.layout import Layout, Quantity, ValueColumn
from subtfr.tables.layout.table import Table
from subtfr.tables.options import TableOptions
from subtfr.tables.text.periods import parse_period
from subtfr.tables.text.vocabulary import names_tfr

# The columns of one name, by the year in their header. In a long table, that is None.
ByYear = dict[int | None, int]

_ERROR = re.compile(
    r"\b(?:se|s e|sd|std ?err\w*|standard ?error|sampling error|erreur type|err\w* (?:estandar|"
    r"padrao|standard))\b|^(?:setfr|tfrse)$"
)
_LOWER = re.compile(
    r"(?<![a-z])(?:(?:ci)?low(?:er)?(?:ci|bound)?|lc[il]|lb|ll|inf(?:erie?u?o?re?)?)(?![a-z])"
)
_UPPER = re.compile(
    r"(?<![a-z])(?:(?:ci)?(?:high|upper)(?:ci|bound)?|uc[il]|ub|ul|sup(?:erie?u?o?re?)?)(?![a-z])"
)
_OTHER_SPREAD = re.compile(r"\b(?:rse|cv|rel|relative|var|variance|moe|margin|se r)\b")
_OF_BOUNDS = re.compile(r"\b(?:ci|ic|bound|borne|limite?|conf\w*|interval\w*|80|90|95|99)\b")
_LEVEL = re.compile(r"(?<![0-9])(80|90|95|99)(?![0-9])")
_USUAL_LEVEL = 95
_MOSTLY = 0.9  # Bounds must enclose this share of the values, to be used or advised unasked.


def looks_like_errors(title: str) -> bool:
    """Say whether a header suggests a standard error or a bound."""
    return any(pattern.search(fold(title)) for pattern in (_ERROR, _LOWER, _UPPER))


def stated_error_columns(table: Table, options: TableOptions, notes: Notes) -> list[ByYear]:
    """Return the columns of --se-column: those of the errors, or those of the two bounds."""
    names = options.se_column or ()
    if len(names) > 2:
        raise InputError(
            f"{flags.se_column} takes one column of standard errors, or the two columns of bounds."
        )
    columns = [_columns_called(table, name) for name in names]
    if len(columns) != 1:
        return columns
    title = table.title(next(iter(columns[0].values())))
    if _LOWER.search(fold(title)) or _UPPER.search(fold(title)):
        bounds = bounds_by_header(table)
        if not bounds:
            raise InputError(
                f"{table.source}: '{title}' seems to be a bound. Give {flags.se_column} twice, "
                "for the lower and the upper bound."
            )
        return bounds
    if _OTHER_SPREAD.search(fold(title)):
        notes.warn(
            f"{table.source}: '{title}' was read as standard errors in children per woman, but its "
            "header suggests another measure of error. If so, convert it."
        )
    return columns


def _columns_called(table: Table, name: str) -> ByYear:
    """Return the column with this name, or those with headers such as "se 2010" and "se 2015"."""
    dated: ByYear = {}
    for index, column in enumerate(table.columns):
        period = parse_period(column.title)
        if period and period.stem and period.stem == fold(name):
            dated[period.label] = index
    return dated or {None: table.find(name, flags.se_column)}


def _headed(table: Table, pattern: re.Pattern[str]) -> list[int]:
    """Return the columns that have such a header, and some numbers."""
    return [
        index
        for index, column in enumerate(table.columns)
        if pattern.search(fold(column.title)) and np.isfinite(column.numbers).any()
    ]


def bounds_by_header(table: Table) -> list[ByYear]:
    """Return the lower and the upper bound, if the headers show just one of each."""
    lower, upper = _headed(table, _LOWER), _headed(table, _UPPER)
    if len(lower) != 1 or len(upper) != 1 or lower == upper:
        return []
    # The rest of the header can only name the values. "Lower River" is a region.
    rest = _without_words_of_bounds(table.title(lower[0]))
    other_titles = [column.title for index, column in enumerate(table.columns) if index != lower[0]]
    if rest and not names_tfr(rest) and rest not in map(fold, other_titles):
        return []
    return [{None: lower[0]}, {None: upper[0]}]


def _without_words_of_bounds(title: str) -> str:
    return " ".join(_OF_BOUNDS.sub(" ", _LOWER.sub(" ", fold(title))).split())


def with_error_columns(
    layout: Layout,
    stated: list[ByYear],
    options: TableOptions,
    has_survey_years: bool,
    notes: Notes,
) -> Layout:
    """Give each column of TFR its errors, and name any column of errors that is not used.

    Bounds that enclose the values need no option, if the table is known to be of surveys.
    """
    table = layout.table
    columns = stated
    if not stated:
        columns = _bounds_of_the_values(layout)
        is_of_surveys = has_survey_years or options.states_errors
        if not columns or not is_of_surveys or options.relative_se == 0:
            _advise_unused_columns(layout, columns, notes)
            return layout

    values = [_with_errors(value, columns, layout) for value in layout.values]
    layout = replace(layout, values=tuple(values))
    if len(columns) == 2:
        with_errors = [value for value in values if value.error_columns]
        value = with_errors[0]
        errors = np.concatenate([standard_errors(table, column) for column in with_errors])
        titles = quoted(table.title(index) for index in value.error_columns)
        notes.add(
            f"Took {titles} as the bounds of {_level(table, value)}% intervals. They give a "
            f"standard error of typically {_typical(errors):.3g}."
        )
    return layout


def _with_errors(value: ValueColumn, columns: list[ByYear], layout: Layout) -> ValueColumn:
    if value.is_optional:
        return value
    source = layout.table.source
    if value.measure is not Quantity.TFR:
        raise InputError(
            f"{flags.se_column} is for the errors of TFR, and {source} has figures by age or "
            f"births. Give {flags.relative_se} in its place."
        )
    if len(layout.main_values) == 1 and all(None in by_year for by_year in columns):
        return replace(value, error_columns=tuple(by_year[None] for by_year in columns))
    if value.period is None or any(None in by_year for by_year in columns):
        raise InputError(
            f"{source} has several columns of TFR, and each needs its own errors. Call them "
            f"'se 2010', 'se 2015' and so on, and give {flags.se_column('se')}. Or give the table "
            "a row for each region and year."
        )
    year = value.period.label
    if any(year not in by_year for by_year in columns):  # These values get the default error.
        return value
    return replace(value, error_columns=tuple(by_year[year] for by_year in columns))


def _bounds_of_the_values(layout: Layout) -> list[ByYear]:
    """Return the bounds that the headers suggest, if the one column of TFR lies between them."""
    bounds = bounds_by_header(layout.table)
    values = layout.main_values
    if not bounds or len(values) > 1 or values[0].measure is not Quantity.TFR:
        return []
    indices = [bounds[0][None], values[0].column, bounds[1][None]]
    lower, tfr, upper = (layout.table.columns[index].numbers for index in indices)
    is_known = np.isfinite(lower + tfr + upper)
    is_enclosed = (lower <= tfr) & (tfr <= upper)
    if len(set(indices)) < 3 or not is_known.any():
        return []
    return bounds if is_enclosed[is_known].mean() >= _MOSTLY else []


def _advise_unused_columns(layout: Layout, bounds: list[ByYear], notes: Notes) -> None:
    table = layout.table
    if layout.main_values[0].measure is not Quantity.TFR:
        return
    errors = [index for index in _headed(table, _ERROR) if index not in layout.used_columns]
    if errors:
        title = table.name_in_option(errors[0])
        period = parse_period(title)
        option = flags.se_column(period.stem if period else title)
        notes.add(f"The column '{title}' looks like standard errors. To use them, give {option}.")
    elif bounds:
        titles = [table.name_in_option(bound[None]) for bound in bounds]
        notes.add(
            f"The columns {quoted(titles)} look like bounds. To use them as the values' errors, "
            f"give {flags.se_column(*titles)}."
        )


def _level(table: Table, value: ValueColumn) -> int:
    """Return the per cent that the bounds cover, as a header such as "lower 90" may say."""
    stated = _LEVEL.search(table.title(value.error_columns[0]))
    return int(stated[1]) if stated else _USUAL_LEVEL


def _typical(errors: Floats) -> float:
    known = errors[np.isfinite(errors)]
    return float(np.median(known)) if len(known) else np.nan


def standard_errors(table: Table, value: ValueColumn) -> Floats:
    """Return the standard error that each row states for this column of values, or NaN.

    From the bounds of a 95% interval, it is (upper - lower) / (2 * 1.96).
    """
    numbers = [table.columns[index].numbers for index in value.error_columns]
    if len(numbers) < 2:
        return numbers[0] if numbers else np.full(len(table.rows), np.nan)
    half_width_in_errors = NormalDist().inv_cdf(0.5 + _level(table, value) / 200)
    return np.abs(numbers[1] - numbers[0]) / (2 * half_width_in_errors)
