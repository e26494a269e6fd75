"""The options by which the user says how a table is to be read."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import flags
from subtfr.base.options import kinds
from subtfr.base.options.declaring import Input, Interface, Option, Options, option
from subtfr.base.options.languages import advising_on
from subtfr.tables.text.cleaning import cell_text, tidy


def _conditions(given: Any) -> Iterable[Any]:
    """List the conditions of --where. Python gives {"geo": "SE*"}, and the shell "geo=SE*"."""
    if not isinstance(given, Mapping):
        return as_list(given)
    conditions = []
    for column, values in given.items():
        if not as_list(values):
            raise InputError(f"{flags.where} has no value for the column '{column}'.")
        conditions += [(str(column), value) for value in as_texts(values)]
    return conditions


def _checked_condition(condition: Any, flag: str) -> tuple[str, str]:
    """Return one condition as its column and its value."""
    if isinstance(condition, tuple) and len(condition) == 2:
        return cell_text(condition[0]), cell_text(condition[1])
    column, equals, value = str(condition).partition("=")
    if not equals:
        raise InputError(f"{flag} takes COLUMN=VALUE, not '{column}'.")
    return column, value


DEFAULT_RELATIVE_SE = 0.06  # A survey's regional TFR usually has an error of 4 to 8%.
_HEADER = kinds.text("HEADER")
_REGION = kinds.text("REGION")
_CONDITION = kinds.ValueKind("COLUMN=VALUE", _checked_condition, split=_conditions)


@dataclass(frozen=True, kw_only=True)
class TableOptions(Options):
    """The options of one table. None means that the reader finds it out from the table."""

    sheet: tuple[str, ...] | None = option(
        kinds.text("NAME"),
        "A sheet of a workbook, or an object in an .RData file. The name may end in *.",
        is_repeatable=True,
    )
    header_row: int | None = option(
        kinds.whole_number(0), "The number of the header's row, or 0 if there is no header."
    )
    where: tuple[tuple[str, str], ...] | None = option(
        _CONDITION,
        "Keep only the rows that have this value in this column. The value may end in *.",
        is_repeatable=True,
    )
    sum_over: tuple[str, ...] | None = option(
        kinds.text("COLUMN"),
        "Add up the counts over this column, such as the child's sex or the mother's nationality.",
        is_repeatable=True,
    )
    exclude: tuple[str, ...] | None = option(
        _REGION, "A region to leave out, by name or code. It may end in *.", is_repeatable=True
    )
    national_row: tuple[str, ...] | None = option(
        _REGION, "The row that is the whole country, by name or code.", is_repeatable=True
    )
    annual: bool | None = option(
        kinds.SWITCH,
        "Use annual steps, or five-year periods. By default the table's own step is used.",
        opposite_flag="--five-year",
    )
    region_column: tuple[str, ...] | None = option(
        _HEADER, "A column that names the regions.", is_repeatable=True
    )
    year_column: str | None = option(_HEADER, "The column of periods in a long table.")
    value_column: str | None = option(_HEADER, "The column, or the measure, that is TFR.")
    age_column: str | None = option(_HEADER, "The column of ages.")
    births_column: str | None = option(_HEADER, "The column of births.")
    women_column: str | None = option(_HEADER, "The column of women by age.")
    se_column: tuple[str, ...] | None = option(
        _HEADER,
        "The column of each TFR's standard error, in a table of surveys. Or give the two columns "
        "of a 95% interval's bounds.",
        is_repeatable=True,
    )
    relative_se: float | None = option(
        kinds.number(0, 0.5, "SHARE"),
        "The standard error of a survey's TFR where none is stated, as a share of that TFR. For "
        f"the empty cells of a column of errors, the default is {DEFAULT_RELATIVE_SE}.",
    )
    year: str | None = option(kinds.text("YEAR"), "The year of a table that has only one.")
    per: float | None = option(
        kinds.number(1e-3, 1e9, "N"), "How many women the values are for, such as 1000."
    )
    missing_ages: str | None = option(
        kinds.choice("zero"), "Count an age that has no value as one without births."
    )
    decimal_mark: str | None = option(
        kinds.choice(".", ","), "The decimal mark, where 1.234 could be read in two ways."
    )
    encoding: str | None = option(
        kinds.text("NAME"), "The code page of a text file that is not Unicode, such as cp1250."
    )

    @property
    def states_errors(self) -> bool:
        """Whether the user has said that the values have errors, as those of surveys do."""
        return bool(self.se_column) or self.relative_se is not None

    def conditions(self) -> list[tuple[str, str]]:
        """Return the column and the value of each --where."""
        return list(self.where or ())


@dataclass(frozen=True)
class UnreadTable:
    """A file or a data frame, with the options by which it will be read."""

    source: Any
    options: TableOptions
    # If another file has the women, then whole numbers in this one are probably births.
    has_women_beside: bool = False


# These say what the rows of the table of regions stand for, and mean nothing for other files.
_ONLY_FOR_REGIONS = ("exclude", "national_row", "annual", "se_column", "relative_se")
FILE_OPTIONS = [
    declared for declared in TableOptions.declared() if declared.name not in _ONLY_FOR_REGIONS
]


def table_input(help: str, *more_options: Option, placeholder: str = "FILE") -> Option:
    """Declare an input beside the table of regions, which has table options of its own."""
    file_options = Interface({"": [*more_options, *FILE_OPTIONS]})
    return Option(kinds.path_or_object(placeholder), help, file_options=file_options)


@contextmanager
def opened(given: Input, name: str) -> Iterator[UnreadTable]:
    """Yield the input `name` for reading. Until that ends, messages name that file's options."""
    with advising_on(name, FILE_OPTIONS):
        yield UnreadTable(given.source, TableOptions.from_arguments(given.options))


WEIGHTS = replace(
    table_input("The women aged 15 to 49, or the population, of each region.", placeholder="TABLE"),
    name="weights",
)


def as_texts(option: Any) -> list[str]:
    """Return the values of an option that can be repeated, as a list of texts."""
    return [cell_text(value) for value in as_list(option)]


def matches(text: str, pattern: str) -> bool:
    """Say whether a text matches the user's pattern, in upper or lower case.

    A * at the end of the pattern stands for any ending. Codes match by their number, so 7 is 07.
    """
    text = text.casefold()
    pattern = tidy(pattern).casefold()
    if text == pattern or (pattern.endswith("*") and text.startswith(pattern[:-1])):
        return True
    code = as_code(text)
    return code is not None and code == as_code(pattern)
