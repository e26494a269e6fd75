"""The day of the year on which people were counted, as a header or a title gives it."""

import re
from collections.abc import Iterator

from subtfr.base.countries import fold

_MONTHS = {
    1: "jan|enero|gennaio|tammi|stycz|январ",
    4: "apr|abr|avr",
    6: "jun|juin|giugno|kesa|czerw|июн",
    7: "jul|juil|luglio|heina|lipc|июл",
    9: "sep|settembre",
    10: "oct|okt|ottobre",
    12: "de[csz]|dic|joulu|grud|декаб",
}
_YEAR_FIRST = re.compile(r"(?<![0-9])[0-9]{4}[-/._年] ?([0-9]{1,2})[-/._月] ?([0-9]{1,2})(?![0-9])")
_YEAR_LAST = re.compile(
    r"(?<![0-9.])([0-9]{1,2})[-/.] ?([0-9]{1,2})(?:[-/.] ?[0-9]{4}|\.(?![0-9]))"
)


def day_in(text: str) -> float | None:
    """Return the part of the year that has passed: 0 for 1 January, and 1 for 31 December.

    People are counted at the turn of a month, and that tells 1/7 from 7/1. Other dates give None.
    """
    for month, day in _months_and_days(text[:300]):
        if 1 <= month <= 12 and day in (1, 30, 31):
            return (month - (day == 1)) / 12
    return None


def _months_and_days(text: str) -> Iterator[tuple[int, int]]:
    if found := _YEAR_FIRST.search(text):
        yield int(found[1]), int(found[2])
    elif found := _YEAR_LAST.search(text):
        yield int(found[2]), int(found[1])
        yield int(found[1]), int(found[2])
    words = fold(text)
    for month, names in _MONTHS.items():
        name = rf"(?:{names})[^\W\d]*"
        if found := re.search(rf"\b([0-9]{{1,2}})(?:st|er|th)? ?(?:de |of )?{name}", words):
            yield month, int(found[1])
        if found := re.search(rf"\b{name} ([0-9]{{1,2}})(?:st|th)?\b", words):
            yield month, int(found[1])
