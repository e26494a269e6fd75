"""Several years together, such as 2026-2030, as the value of an option."""

import numbers
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from subtfr.base.errors import InputError, as_list
from subtfr.base.options import kinds

_TWO_YEARS = re.compile(r"\s*([0-9]{4})\s*[-–:]\s*([0-9]{4})\s*")


@dataclass(frozen=True)
class YearRange:
    """Calendar years. Both the first and the last are included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    @classmethod
    def checked(cls, first: object, last: object) -> "YearRange":
        years = cls(
            kinds.YEAR.check(first, "The first year"), kinds.YEAR.check(last, "The last year")
        )
        if years.first > years.last:
            raise InputError(f"The years {years} run backwards. Give the first year first.")
        return years


def _checked_range(value: Any, flag: str) -> YearRange:
    """Take a text such as "2026-2030", or a pair of years."""
    if isinstance(value, YearRange):
        return value
    match = _TWO_YEARS.fullmatch(value) if isinstance(value, str) else None
    years = [int(year) for year in match.groups()] if match else _ends_of_a_run(as_list(value))
    if len(years) != 2:
        raise InputError(f"{flag} takes a first and a last year, such as 2026-2030, not {value!r}.")
    return YearRange.checked(*years)


def _ranges_in(value: Any) -> list[Any]:
    """Plain years are one range and not several: a pair, or a run such as R's 2026:2030."""
    values = as_list(value)
    if len(values) < 2 or not all(isinstance(year, numbers.Real) for year in values):
        return values
    return [values]


def _ends_of_a_run(values: list[Any]) -> list[Any]:
    """Return the first and the last of consecutive years, and any other values as they are."""
    are_years = len(values) > 2 and all(isinstance(year, numbers.Real) for year in values)
    if are_years and all(later - earlier == 1 for earlier, later in pairwise(values)):
        return [values[0], values[-1]]
    return values


YEAR_RANGE = kinds.ValueKind("FIRST-LAST", _checked_range, split=_ranges_in)
