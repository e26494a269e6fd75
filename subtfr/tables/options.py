"""What the user says about a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from subtfr.base.countries import as_code
from subtfr.base.errors import InputError, as_list, number
from subtfr.tables.text.cleaning import cell_text, tidy


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    region_column: Any = None
    year_column: str | None = None
    value_column: str | None = None
    age_column: str | None = None
    births_column: str | None = None
    women_column: str | None = None
    where: Any = None
    sheet: Any = None
    encoding: str | None = None
    exclude: Any = None
    annual: bool | None = None
    national_row: int | str | None = None
    year: int | str | None = None
    header_row: int | None = None
    per: float | None = None
    decimal_mark: str | None = None
    missing_ages: str | None = None

    def __post_init__(self) -> None:
        if self.per is not None:
            number(self.per, "--per", 1e-3, 1e9)
        if self.decimal_mark not in (None, ".", ","):
            raise InputError(f"--decimal-mark must be '.' or ',', not '{self.decimal_mark}'.")
        if self.missing_ages not in (None, "zero"):
            raise InputError(f"--missing-ages can only be 'zero', not '{self.missing_ages}'.")

    def conditions(self) -> list[tuple[str, str]]:
        """`where` as pairs, from a mapping or from texts like "COLUMN=VALUE"."""
        if isinstance(self.where, Mapping):
            items = self.where.items()
            return [(str(name), value) for name, values in items for value in as_texts(values)]
        parts = [str(condition).partition("=") for condition in as_list(self.where)]
        for column, equals, _ in parts:
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not '{column}'.")
        return [(column, value) for column, _, value in parts]


@dataclass(frozen=True)
class UnreadTable:
    """A file or a data frame, with the options by which it will be read."""

    source: Any
    options: TableOptions


def as_texts(option: Any) -> list[str]:
    """The values of an option that can be repeated."""
    return [cell_text(value) for value in as_list(option)]


def matches(text: str, pattern: str) -> bool:
    """In any case; a trailing * stands for any ending, and 7 is 07."""
    text, pattern = text.casefold(), tidy(pattern).casefold()
    if pattern.endswith("*") and text.startswith(pattern[:-1]):
        return True
    return text == pattern or (as_code(text) is not None and as_code(text) == as_code(pattern))


def typed(option: str, value: object) -> str:
    """An option as it can be pasted into a shell."""
    return f'{option} "{value}"' if "'" in str(value) else f"{option} '{value}'"
