"""The day on which people were counted, and the month in which a year of births ends.

A day is the part of the year that has passed: 0 for 1 January, and 1 for 31 December.
"""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

# The names are without accents. The months in which people are often counted are known by their
# first letters.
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
        # 2020-12-31
        rf"(?<![0-9])(?P<year>[0-9]{{4}})[-/._年년] ?(?P<month>[0-9]{{1,2}})[-/._月월] ?{_DAY}",
        # 12月31日
        rf"(?<![0-9])(?P<month>[0-9]{{1,2}})[月월] ?{_DAY}",
        # 31.12.2020, or 31.12.
        r"(?<![0-9.])(?P<day>[0-9]{1,2})[-/.] ?(?P<month>[0-9]{1,2})"
        r"(?:[-/.] ?(?P<year>[0-9]{4})|\.(?![0-9]))",
        # 31 December 2020
        rf"\b{_DAY}[- ]?(?:de |of )?{_MONTH}(?:-(?=[0-9]{{4}}))?"
        + _THEN_YEAR.replace(",? ", ",? ?"),
        # December 31, 2020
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
_LETTERS_BEFORE = 40  # Such a word is looked for in so many letters before a date.
_THEN_LAST_YEAR = re.compile(r"[^,;:()\n]{1,25}?(?<![0-9])[0-9]{4}(?![0-9])")
_DAYS_IN_WORDS = {
    0.0: re.compile(r"\b(?:start|beginning) of (?:the |each )?year\b|jahres(?:anfang|beginn)"),
    0.5: re.compile(r"\bmid[- ]?year\b|jahresmitte"),
    1.0: re.compile(r"\byear[- ]end\b|\bend[- ]of[- ](?:the |each )?year\b|jahresende"),
}
_MEAN_POPULATION = re.compile(
    r"\b(?:average|mean) (?:annual |yearly |female |resident )*(?:population|number|women|of)\b|"
    r"\b(?:annual|yearly) (?:average|mean)|population moyenne|po\w+ media\b|jahresdurchschnitt|"
    r"durchschnitt\w* ?bev|mittlere bev|medelfolk|middelfolk|keskivaki|среднегод"
)
_FINANCIAL_YEAR = re.compile(
    r"\b(?:financial|fiscal)[- ]years?\b|\bmid[- ]?year to mid\b|"
    rf"\byears? (?:beginning|starting|commencing)(?: (?:on|in|1|1st))* (?!jan){_MONTH}"
)
_BIRTHS_OF_A_MEAN_YEAR = re.compile(
    r"\b(?:average (?:annual|yearly)|(?:annual|yearly) (?:average|mean)|mean (?:annual|yearly))"
    r"(?: number)?(?: of)?(?: live)? births\b|"
    r"\bbirths\W+(?:per year|(?:annual|yearly) (?:average|mean)s?(?! (?:of|pop|fem|wom|num)))\b"
)

_YEAR = r"\b(?:years?|yrs?|(?:12|twelve) months|annees?|exercice|anos?|ann[oi]|jahre?|jaar|ar)"
_TO = (
    r"(?:end\w+|to|through|se terminant|termin\w+|finissant|finaliz\w+|clos|hasta|ate|bis|tot|till)"
)
_SMALL_WORDS = r"(?: (?:on|in|at|the|of|le|au|en|el|em|a|al|il|de|zum|ende|[0-9]{1,2}\w{0,2}\.?))*"
_YEAR_ENDS = [
    re.compile(rf"(?:{_YEAR}[- ]{_TO}|\bye){_SMALL_WORDS} {_MONTH}"),  # "year ended 30 June"
    re.compile(rf"\b{_MONTH} years?\b"),  # "June years"
]
_FROM_MONTH_TO_MONTH = re.compile(  # "July to June"
    rf"\b{_MONTH.replace('name', 'first')}[^a-zа-я]{{0,12}}"
    rf"(?:(?:{_TO}|au?|al|по)\b|[-–—/])[^a-zа-я]{{0,8}}(?:(?:st|er|th|de) )*{_MONTH}"
)


class Date(NamedTuple):
    """A date at the turn of a month."""

    day: float  # the part of the year that has passed
    year: int | None
    is_of_the_file: bool  # The words or the time of day beside it show a download or the like.
    is_first_of_month: bool
    starts_a_span: bool  # Another year follows it, as in "1 January 2010 to 2024".


def dates_in(text: str) -> list[Date]:
    """Return the dates at the turn of a month, in their order. People are counted on such days."""
    text = _plain_text(text)
    matches = [match for pattern in _DATES for match in pattern.finditer(text)]
    dates = []
    end_of_previous = 0
    for match in sorted(matches, key=lambda match: match.start()):
        if match.start() < end_of_previous:  # Another pattern has read these letters.
            continue
        day = _turn_of_month(match)
        year = match.groupdict().get("year")
        if day is None and not year:  # In "Table 2 January 1", the true date comes later.
            continue
        if day is not None:
            start_of_words = max(end_of_previous, match.start() - _LETTERS_BEFORE)
            follows_word_of_file = _OF_THE_FILE.search(text[start_of_words : match.start()])
            has_time_of_day = _TIME_OF_DAY.match(text, match.end())
            date = Date(
                day=day,
                year=int(year) if year else None,
                is_of_the_file=bool(year and (follows_word_of_file or has_time_of_day)),
                is_first_of_month=int(match["day"]) == 1,
                starts_a_span=_THEN_LAST_YEAR.match(text, match.end()) is not None,
            )
            dates.append(date)
        end_of_previous = match.end()
    return dates


def day_in(text: str) -> float | None:
    """Return the day of the first date in a header or a cell that names a period."""
    dates = dates_in(text)
    return dates[0].day if dates else None


def days_in_words(text: str) -> set[float]:
    """Return the days that a text names without a date, as "year-end" does."""
    text = _plain_text(text)
    return {day for day, words in _DAYS_IN_WORDS.items() if words.search(text)}


def says_mean_population(text: str) -> bool:
    """Say whether a text speaks of the mean population of a year."""
    return _MEAN_POPULATION.search(_plain_text(text)) is not None


def says_financial_year(text: str) -> bool:
    """Say whether a text speaks of years that are no calendar years, such as financial ones."""
    return _FINANCIAL_YEAR.search(_plain_text(text)) is not None


def says_births_of_a_mean_year(text: str) -> bool:
    """Say whether a text speaks of such births as "average annual births"."""
    return _BIRTHS_OF_A_MEAN_YEAR.search(_plain_text(text)) is not None


def month_in(text: str) -> int | None:
    """Return the month in a header such as "March 2024" or "2024 Mar"."""
    text = _plain_text(text)
    match = re.search(rf"\b{_MONTH}[- ][0-9]{{4}}", text)
    if not match:
        match = re.search(rf"[0-9]{{4}}[- ]{_MONTH}", text)
    return _month_called(match["name"]) if match else None


def year_end_in(text: str) -> float | None:
    """Return the day on which the years end, from "year ended 30 June" or "July to June"."""
    text = _plain_text(text)
    for pattern in _YEAR_ENDS:
        match = pattern.search(text)
        if match:
            return _month_called(match["name"]) / 12
    for match in _FROM_MONTH_TO_MONTH.finditer(text):
        first_month = _month_called(match["first"])
        last_month = _month_called(match["name"])
        is_whole_year = first_month == last_month % 12 + 1
        if is_whole_year:
            return last_month / 12
    # Dates in digits need no language: 1.7.2019-30.6.2020 starts and ends at one turn of a month.
    for start, end in pairwise(date for date in dates_in(text) if not date.is_of_the_file):
        if start.day == end.day and start.is_first_of_month and not end.is_first_of_month:
            return end.day
    return None


def _plain_text(text: str) -> str:
    """Return the start of a text in lower case, and without accents."""
    letters = unicodedata.normalize("NFKD", text[:2000].casefold().replace("_", "-"))
    without_accents = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", without_accents)


def _month_called(name: str) -> int:
    return next(month for month, names in _MONTHS.items() if re.fullmatch(names, name))


def _turn_of_month(match: re.Match[str]) -> float | None:
    """Return the part of the year that has passed, if a date is a month's first or last day.

    In 7/1 and 12/31, the day or the month may come first. The first reading that fits is taken.
    """
    day = int(match["day"])
    month_name = match.groupdict().get("name")
    month = _month_called(month_name) if month_name else int(match["month"])
    readings = [(month, day)]
    if not month_name and match.start("day") < match.start("month"):
        readings.append((day, month))
    for month, day in readings:
        if not 1 <= month <= 12:
            continue
        if day == 1:
            return (month - 1) / 12
        if day in (30, 31) or (month == 2 and day in (28, 29)):
            return month / 12
    return None
