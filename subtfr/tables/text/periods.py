"""Years, dates and five-year periods, alone or inside a longer header."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from subtfr.base.countries import fold
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR
from subtfr.tables.text.numbers import is_number

UNUSABLE_SPAN = "is neither a year nor one of the UN's five-year periods, such as 1990-1995"
_YEAR = r"(?<![0-9])((?:1[7-9]|2[0-3])[0-9]{2})"
_TIME = r"(?:[ T][0-9]{1,2}:[0-9:.]+(?: ?[AP]M|Z|[-+][0-9:]+)?)?"
_MONTH = (
    r"(?:jan|feb|ma[ry](?:ch|zo|s|o)?\b|apr|ju[nl]|aug|sep|oct|nov|dec(?:ember|embre)?\b)[a-z]*"
)
_DATES = (
    re.compile(rf"X?{_YEAR}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_TIME}"),
    re.compile(rf"X?[0-9]{{1,2}}[-/.] ?(?:[0-9]{{1,2}}[-/.] ?)?{_YEAR}{_TIME}"),
    re.compile(rf"(?i)(?:[0-9]{{1,2}}[- ])?{_MONTH}[- ](?:[0-9]{{1,2}}, )?{_YEAR}"),
    re.compile(rf"X?{_YEAR}(?:[.,](?:[0-9]|0+))?"),
)
_NUMBER_OR_MONTH = re.compile(rf"[0-9]\.{_YEAR}")  # 1.2015 is a TFR, unless periods are expected
_RANGE = re.compile(
    rf"{_YEAR}\s*(?:[-‐-―−/._~]|to| (?=[0-9]{{4}}))\s*([0-9]{{4}}|[0-9]{{2}})(?![0-9])"
)
_LONE_YEAR = re.compile(rf"{_YEAR}(?![0-9])")


@dataclass(frozen=True)
class Period:
    label: int
    step: int  # 0 for a span of years that is not one of the UN's five-year periods
    stem: str = ""  # the rest of a longer header, folded


@lru_cache(maxsize=4096)
def parse_period(text: str) -> Period | None:
    text = unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", "", text[:200]))
    if _NUMBER_OR_MONTH.fullmatch(text):
        return None
    for pattern in _DATES:
        if match := pattern.fullmatch(text):
            return Period(int(match[1]), 1)
    if (span := _RANGE.search(text)) and span[1] != span[2]:
        return _span(int(span[1]), span[2], _stem(text.replace(span[0], " ")))
    years = set(_LONE_YEAR.findall(text))  # A year may stand twice, as a code and as a label.
    if len(years) != 1 or (not span and re.fullmatch(r"[-+0-9.,eE ]+", text)):
        return None
    return Period(int(years.pop()), 1, _stem(re.sub(rf"(?:\b[XY])?{_YEAR}(?![0-9])", " ", text)))


def is_bare_period(text: str) -> bool:
    period = parse_period(text)
    return period is not None and not period.stem


def five_year_span(text: str) -> tuple[int, int] | None:
    """Return the first and the last year as they are written, in 2015-2020, 2016-20 or 2015-19."""
    period, span = parse_period(text), _RANGE.search(text)
    if period is None or period.step != 5 or span is None:
        return None
    first = int(span[1])
    return first, first + (int(span[2]) - first) % 100


def is_measurement(text: str) -> bool:
    """A number that is not a year."""
    return is_number(text) and not looks_like_date(text)


def looks_like_date(number: str) -> bool:
    return _LONE_YEAR.search(number) is not None and parse_period(number) is not None


def parse_period_cell(text: str) -> Period | None:
    """In a column that is known to hold periods, 2,005 is a year too."""
    without_thousands = re.sub(r"^([12])[,. '](?=[0-9]{3}$)", r"\1", text)
    return parse_period(as_month(text)) or parse_period(without_thousands)


def as_month(text: str) -> str:
    return f"0{text}" if _NUMBER_OR_MONTH.fullmatch(text) else text


def _stem(rest: str) -> str:
    """R and Stata put a letter before a header that starts with a digit."""
    return "" if fold(rest) in ("x", "y") else fold(rest)


def _span(start: int, end_digits: str, stem: str) -> Period | None:
    end = int(end_digits)
    length = end - start if len(end_digits) == 4 else (end - start) % 100
    if (start % 5, length) in ((0, 4), (0, 5), (1, 4)):
        return Period(start // 5 * 5 + 3, 5, stem)
    if len(end_digits) == 2 and 1 <= end <= 12 and not 1 <= length <= 5:
        return Period(start, 1, stem)  # a year and a month
    return (
        Period(start, 0, stem) if length > 0 and FIRST_YEAR < start + length < LAST_YEAR else None
    )
