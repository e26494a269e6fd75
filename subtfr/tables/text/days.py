"""The day on which people were counted, and the month in which a year of births ends.

A day is the part of the year that has passed: 0 for 1 January, and 1 for 31 December.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

# Without accents. The months in which people are often counted are known by their first letters.
_MONTHS = {
    1: r"(?:jan|enero|gennaio|tammi|stycz|январ|ledn|sijec|ianuar|ocak|січн)\w*",
    2: r"feb|febr\w+|fev(?:rier|ereiro)?|febbraio|helmik\w+|lutego|феврал\w+",
    3: r"mar(?:ch|s|z|zo|co|ca|ts)?|maart|maalisk\w+|марта?",
    4: r"(?:apr|abr|avr|huhtik|kwietni|апрел)\w*",
    5: r"may|mayo|mai|maio|maja?|maggio|mei|toukok\w+|мая",
    6: r"(?:jun|juin|giugno|kesa|czerw|июн|iunie|haziran)\w*",
    7: r"(?:jul|juil|luglio|heina|lipc|июл|iulie|temmuz)\w*",
    8: r"aug(?:ust[iu]?s?)?|agosto|aout|elok\w+|sierpnia|августа?",
    9: r"(?:sep|sete?t?embr|syysk|wrzesn|сентябр)\w*",
    10: r"(?:oct|okt|ottobre|outubro|lokak|pazdziern|октябр)\w*",
    11: r"nov|novi?emb\w+|marrask\w+|listopada|ноябр\w+",
    12: r"(?:de[csz]|dic|joulu|grud|декаб|prosin|aral|грудн)\w*",
}
_MONTH = "(?P<name>" + "|".join(_MONTHS.values()) + r")\b\.?"
_DAY = r"(?<![0-9])(?P<day>[0-9]{1,2})(?![0-9])(?:st|er|th|o|\.|°)?"
_THEN_YEAR = r"(?:,? (?:de |of )?(?P<year>[0-9]{4})(?![0-9]))?"
_DATES = [
    re.compile(pattern)
    for pattern in (
        rf"(?<![0-9])(?P<year>[0-9]{{4}})[-/._年년] ?(?P<month>[0-9]{{1,2}})[-/._月월] ?{_DAY}",
        rf"(?<![0-9])(?P<month>[0-9]{{1,2}})[月월] ?{_DAY}",
        r"(?<![0-9.])(?P<day>[0-9]{1,2})[-/.] ?(?P<month>[0-9]{1,2})"
        r"(?:[-/.] ?(?P<year>[0-9]{4})|\.(?![0-9]))",
        rf"\b{_DAY}[- ]?(?:de |of )?{_MONTH}(?:-(?=[0-9]{{4}}))?"
        + _THEN_YEAR.replace(",? ", ",? ?"),
        rf"\b{_MONTH}[- ]{_DAY}{_THEN_YEAR}",
    )
]
_TIME_OF_DAY = re.compile(r"[ t,]+(?:at )?(?!00:00)[0-9]{1,2}:[0-9]{2}")
# These words say that a date is that of a download, an update or a publication.
_OF_THE_FILE = re.compile(
    r"download|updat|publi|releas|extract|export|retriev|access|creat|generat|print|revis|modif|"
    r"telecharg|mise? a jour|extrait|descarg|actualiz|atualiz|consult|aggiorn|scaric|estratt|"
    r"abgeruf|abruf|erstell|aktuali|veroffentl|bijgewerkt|gewijzigd|uppdat|oppdat|opdat|hamtad|"
    r"paivit|pobran|обновл|опублик|выгру|更新|公表|公開|갱신"
)
_WORDS_BEFORE = 40  # letters

_YEAR = r"\b(?:years?|yrs?|(?:12|twelve) months|annees?|exercice|anos?|ann[oi]|jahre?|jaar|ar)"
_TO = (
    r"(?:end\w+|to|through|se terminant|termin\w+|finissant|finaliz\w+|clos|hasta|ate|bis|tot|till)"
)
_SMALL_WORDS = r"(?: (?:on|in|at|the|of|le|au|en|el|em|a|al|il|de|zum|ende|[0-9]{1,2}\w{0,2}\.?))*"
_YEAR_ENDS = [
    re.compile(rf"(?:{_YEAR}[- ]{_TO}|\bye){_SMALL_WORDS} {_MONTH}"),
    re.compile(rf"\b{_MONTH} years?\b"),
]
_FROM_MONTH_TO_MONTH = re.compile(
    rf"\b{_MONTH.replace('name', 'first')}[^a-zа-я]{{0,12}}"
    rf"(?:(?:{_TO}|au?|al|по)\b|[-–—/])[^a-zа-я]{{0,8}}(?:(?:st|er|th|de) )*{_MONTH}"
)


class Date(NamedTuple):
    day: float
    year: int | None
    is_of_the_file: bool  # The words or the time of day beside it show a download or the like.
    is_first_of_month: bool


def dates_in(text: str) -> list[Date]:
    """Return the dates at the turn of a month, in their order. People are counted on such days."""
    text = _plain(text)
    matches = [found for pattern in _DATES for found in pattern.finditer(text)]
    dates, end_of_last = [], 0
    for found in sorted(matches, key=lambda found: found.start()):
        if found.start() < end_of_last:
            continue
        day = next(_turns_of_months(found), None)
        year = found.groupdict().get("year")
        if day is None and not year:  # "Table 2 January 1" has its date later.
            continue
        words = text[max(end_of_last, found.start() - _WORDS_BEFORE) : found.start()]
        has_sign = _OF_THE_FILE.search(words) or _TIME_OF_DAY.match(text, found.end())
        if day is not None:
            is_first = int(found["day"]) == 1
            dates.append(Date(day, int(year) if year else None, bool(year and has_sign), is_first))
        end_of_last = found.end()
    return dates


def day_in(text: str) -> float | None:
    """Return the day of the first date in a header or a cell that names a period."""
    dates = dates_in(text)
    return dates[0].day if dates else None


def month_in(text: str) -> int | None:
    """Return the month in a header such as "March 2024" or "2024 Mar"."""
    text = _plain(text)
    found = re.search(rf"\b{_MONTH}[- ][0-9]{{4}}", text) or re.search(
        rf"[0-9]{{4}}[- ]{_MONTH}", text
    )
    return _month_called(found["name"]) if found else None


def year_end_in(text: str) -> float | None:
    """Return the day on which the years end, from "year ended 30 June" or "July to June"."""
    text = _plain(text)
    for pattern in _YEAR_ENDS:
        found = pattern.search(text)
        if found:
            return _month_called(found["name"]) / 12
    for found in _FROM_MONTH_TO_MONTH.finditer(text):
        first, last = _month_called(found["first"]), _month_called(found["name"])
        if first == last % 12 + 1:
            return last / 12
    # Dates in digits need no language: 1.7.2019-30.6.2020 starts and ends at one turn of a month.
    for start, end in pairwise(date for date in dates_in(text) if not date.is_of_the_file):
        if start.day == end.day and start.is_first_of_month and not end.is_first_of_month:
            return end.day
    return None


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:2000].casefold().replace("_", "-"))
    without_accents = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", without_accents)


def _month_called(name: str) -> int:
    return next(month for month, names in _MONTHS.items() if re.fullmatch(names, name))


def _turns_of_months(found: re.Match[str]) -> Iterator[float]:
    """Only one reading of 7/1 and of 12/31 is likely to be the turn of a month."""
    day, name = int(found["day"]), found.groupdict().get("name")
    month = _month_called(name) if name else int(found["month"])
    readings = [(month, day)]
    if not name and found.start("day") < found.start("month"):
        readings.append((day, month))
    for month, day in readings:
        if 1 <= month <= 12 and day == 1:
            yield (month - 1) / 12
        elif 1 <= month <= 12 and (day in (30, 31) or (month == 2 and day in (28, 29))):
            yield month / 12
