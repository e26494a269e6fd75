"""Years, dates and five-year periods, alone or inside a longer header."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from subtfr.base.countries import fold
from subtfr.base.limits import FIRST_YEAR, LAST_YEAR
from subtfr.base.notes import flags
from subtfr.tables.text.numbers import is_number

UNUSABLE_SPAN = (
    "is neither a year nor one of the UN's five-year periods, such as 1990-1995. If it is twelve "
    "months, write the year in which they end, and a title such as 'Year ended 30 June' above the "
    f"header. If it is a survey, give its errors with {flags.se_column} or {flags.relative_se}"
)
_YEAR = r"(?<![0-9])((?:1[7-9]|2[0-3])[0-9]{2})"
_TIME = r"(?:[ T][0-9]{1,2}:[0-9:.]+(?: ?[AP]M|Z|[-+][0-9:]+)?)?"
_MONTH = (
    r"(?:jan|feb|ma[ry](?:ch|zo|s|o)?\b|apr|ju[nl]|aug|sep|oct|nov|dec(?:ember|embre)?\b)[a-z]*"
)
_DATES = (  # They read 2020-12-31, 31.12.2020, "Dec 2020" and 2020. R may put an X before them.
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
    """A year or a five-year period."""

    label: int  # the year, or the first year plus 3: 1993 for 1990-1995
    step: int  # 1 or 5. It is 0 for a span of years that is not one of the UN's five-year periods.
    stem: str = ""  # the rest of a longer header, folded


@lru_cache(maxsize=4096)
def parse_period(text: str) -> Period | None:
    """Return the one period that a cell or a header names, or None."""
    without_footnotes = re.sub("[¹²³⁴-⁹]", "", text[:200])
    text = unicodedata.normalize("NFKC", without_footnotes)
    if _NUMBER_OR_MONTH.fullmatch(text):
        return None
    for pattern in _DATES:
        match = pattern.fullmatch(text)
        if match:
            return Period(int(match[1]), 1)

    span = _RANGE.search(text)
    if span and span[1] != span[2]:
        stem = _stem(text.replace(span[0], " "))
        return _period_of_span(int(span[1]), span[2], stem)

    years = set(_LONE_YEAR.findall(text))  # A year may stand twice, as a code and as a label.
    if len(years) != 1:
        return None
    if not span and re.fullmatch(r"[-+0-9.,eE ]+", text):  # It is a number, such as 2015.37.
        return None
    without_year = re.sub(rf"(?:\b[XY])?{_YEAR}(?![0-9])", " ", text)
    return Period(int(years.pop()), 1, _stem(without_year))


def is_bare_period(text: str) -> bool:
    """Say whether a text is a period without any other words."""
    period = parse_period(text)
    return period is not None and not period.stem


def five_year_span(text: str) -> tuple[int, int] | None:
    """Return the first and the last year as they are written, in 2015-2020, 2016-20 or 2015-19."""
    period = parse_period(text)
    return span_of_years(text) if period and period.step == 5 else None


def span_of_years(text: str) -> tuple[int, int] | None:
    """Return the first and the last year of any span, such as 2003-04 or 2008-2010."""
    period = parse_period(text)
    span = _RANGE.search(text)
    if period is None or period.step == 1 or span is None:
        return None
    first = int(span[1])
    length = (int(span[2]) - first) % 100  # The last year may have only two digits.
    return first, first + length


def as_middle_year(text: str) -> str:
    """Put its middle year in the place of a span. Of two middle years, that is the earlier."""
    span = span_of_years(text)
    return _RANGE.sub(str(sum(span) // 2), text, count=1) if span else text


def is_measurement(text: str) -> bool:
    """Say whether a text is a number that is not a year."""
    return is_number(text) and not looks_like_date(text)


def looks_like_date(number: str) -> bool:
    """Say whether a text that reads as a number may also be a year or a date."""
    return _LONE_YEAR.search(number) is not None and parse_period(number) is not None


def parse_period_cell(text: str) -> Period | None:
    """Read a cell of a column that is known to hold periods. There, 2,005 is a year too."""
    without_thousands = re.sub(r"^([12])[,. '](?=[0-9]{3}$)", r"\1", text)
    return parse_period(as_month(text)) or parse_period(without_thousands)


def as_month(text: str) -> str:
    """Turn 1.2015 into 01.2015, which is read as a month and not as a number."""
    return f"0{text}" if _NUMBER_OR_MONTH.fullmatch(text) else text


def _stem(rest: str) -> str:
    """Fold the rest of a header. A lone X or Y is dropped: R and Stata put it before a digit."""
    stem = fold(rest)
    return "" if stem in ("x", "y") else stem


def _period_of_span(start: int, end_digits: str, stem: str) -> Period | None:
    """Read a year that is followed by two or four more digits, as in 2015-2020 or 2015-19."""
    end = int(end_digits)
    length = end - start if len(end_digits) == 4 else (end - start) % 100
    # The same period may be written 2015-2019, 2015-2020 or 2016-2020.
    if (start % 5, length) in ((0, 4), (0, 5), (1, 4)):
        return Period(start // 5 * 5 + 3, 5, stem)
    is_year_and_month = len(end_digits) == 2 and 1 <= end <= 12 and not 1 <= length <= 5
    if is_year_and_month:
        return Period(start, 1, stem)
    if length > 0 and FIRST_YEAR < start + length < LAST_YEAR:
        return Period(start, 0, stem)
    return None
