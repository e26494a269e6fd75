"""Reads one label of an age or an age group, as offices write it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from subtfr.base.countries import fold
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import is_bare_period
from subtfr.tables.text.vocabulary import TOTALS, key, measure_named

OLDEST = 200  # the last age of an open group, such as "45 and over"
HIGHEST_AGE = 130  # A higher number is no age.
_EMPTY = "(empty)"

# Parts of the patterns below
_UNITS = r"(?:years?|yrs?|ans|años|anos|anni|år|jahre?n?|-?jährigen?|jaar|lat|v|лет|세|歳)"
_AGE = r"(?<![0-9.,])([0-9]{1,3})(?![0-9]|[.,][0-9])"
_TO = rf"\s*(?:{_UNITS}\s*)?(?:[-‐-―−~～〜_.t]|tot?|à|a|bis|till|до)\s*"
_UNDER = r"(?:under|unter|less than|below|moins de|menos de|menores de|моложе|младше|_lt|<)\s*"
_OR_LESS = r"(?:(?:and|or) (?:under|younger|less)|以下|이하)"
_AND = "(?:and|or|et|ou|y|e|und|oder|o|и)"
_OVER = f"{_AND} (?:over|older|more|above|plus|más|mais|mehr|älter|più|старше)"

_BELOW = re.compile(rf"{_UNDER}{_AGE}")  # "under 20"
_FROM_TO_BELOW = re.compile(rf"{_AGE}[^0-9]{{0,24}}?{_UNDER}{_AGE}")  # "20 to under 25"
_UP_TO = re.compile(rf"(?:^-|_le|<=|≤)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*{_OR_LESS}")  # "19 or less"
_ABOVE = re.compile(rf"(?:_ge|>=|≥)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*(?:\+|-$|{_OVER}|이상|以上)")
_RANGE = re.compile(rf"{_AGE}{_TO}{_AGE}")  # "20-24"
_INTERVAL = re.compile(r"([\[(])([0-9]{1,2}), ?([0-9]{1,3})([\])])")  # "[20,25)", from R's cut()
_SINGLE = re.compile(rf"(?:^y|\baged? ?){_AGE}$|{_AGE}\s*{_UNITS}\b")  # "Y20" or "20 years"
_NUMBER = re.compile("[0-9]+")
NOT_STATED = re.compile(
    r"(?:age |edad |idade |alter |âge |età )?(?:unk|not (?:stated|known|specified|reported)|ns$|"
    r"no (?:information|especificad|consta)|unspecified|okänd|uppgift saknas|uoppgitt|uoplyst|"
    r"tuntematon|unbekannt|ohne angabe|onbekend|inconnu|non (?:déclaré|indicat)|desconocid|"
    r"ignorad|nieustalon|nieznan|неизвест|не указан|不詳|미상)"
)


class Age(NamedTuple):
    """An age or an age group, with its first and its last year of age."""

    first: int  # 0 for "under"
    last: int  # OLDEST for "and over"
    label: str = ""  # only of a label that names no ages, until the sums have shown what it means

    @classmethod
    def of_label(cls, label: str) -> "Age":
        """Stand in for a label that names no ages, such as "Total" or "Not stated"."""
        return cls(0, OLDEST, label or _EMPTY)

    @property
    def is_total(self) -> bool:
        """Whether it holds nearly all ages of childbearing, as 15-44 and 15-49 do."""
        return self.first <= 16 and self.last >= 44


ALL_AGES = Age(0, OLDEST)
CALLED_TFR = Age(-1, OLDEST)  # a row among the ages that is labelled as the TFR itself


@lru_cache(maxsize=1024)
def parse_age(text: str) -> Age | None:
    """Return the ages that a label names, or None.

    A bare number gives None. It is an age only if its column is known to hold ages.
    """
    text = text[:120].casefold()
    if text == "y_open":  # Eurostat's last group
        return Age(100, OLDEST)
    if is_bare_period(text) or not re.search("[0-9]", text):
        return None

    match = _INTERVAL.fullmatch(text)
    if match:
        return _age_of_interval(*match.groups())

    match = _FROM_TO_BELOW.search(text)
    if match and int(match[1]) < int(match[2]):
        return Age(int(match[1]), int(match[2]) - 1)

    match = _BELOW.search(text)
    if match:
        return Age(0, int(match[1]) - 1)

    match = _RANGE.search(text)
    is_decimal_number = re.fullmatch(r"[0-9.]+", text)
    if match and int(match[1]) < int(match[2]) <= HIGHEST_AGE and not is_decimal_number:
        return Age(int(match[1]), int(match[2]))

    # In the last three patterns, the number stands either after a sign or before some words.
    match = _UP_TO.search(text)
    if match:
        return Age(0, int(match[1] or match[2]))

    match = _ABOVE.search(text)
    if match:
        return Age(int(match[1] or match[2]), OLDEST)

    match = _SINGLE.search(text)
    if match:
        age = int(match[1] or match[2])
        return Age(age, age)
    return None


def _age_of_interval(opening: str, lower: str, upper: str, closing: str) -> Age | None:
    """Read an interval such as [20,25) or (19,24]. A round bracket leaves its number out."""
    first = int(lower) + 1 if opening == "(" else int(lower)
    end = int(upper)
    if first >= end:
        return None
    # R closes the last of its intervals, but [45,50] still means 45 to 49.
    if closing == ")" or (end - first) % 5 == 0:
        return Age(first, end - 1)
    return Age(first, end)


def without_age(header: str) -> str:
    """Return the measure in a header: "births" for "Births 15-19 years"."""
    without_numbers = _NUMBER.sub(" ", header.casefold().replace("_", " "))
    return fold(re.sub(rf"\b(?:{_UNDER}|{_OVER}|{_UNITS}|aged?|to)\b", " ", without_numbers))


def is_schedule(ages: Iterable[Age | None]) -> bool:
    """Say whether narrow groups cover the ages 25 to 34, as every table of mothers does.

    Codes, names and spans of time may look like ages one by one, but not in such a run.
    """
    narrow = [age for age in ages if age and age.first >= 10 and age.last - age.first < 15]
    covered = {year for age in narrow for year in range(age.first, age.last + 1)}
    return covered >= set(range(25, 35))


def is_a_number_among_words(label: str) -> bool:
    """Say whether a label has one small number, and other words than "age" and "years"."""
    numbers = _NUMBER.findall(label)
    other_words = re.sub(rf"{_UNITS}|\baged?\b|^y|[0-9\s]", "", label.casefold())
    is_remark = says_total(label) or says_not_stated(label)
    return len(numbers) == 1 and len(numbers[0]) <= 3 and bool(other_words) and not is_remark


def says_total(label: str) -> bool:
    """Say whether a label among the ages is empty, or a word for all of them."""
    if label == _EMPTY:
        return True
    words = key(_without_measure(label))
    return words in TOTALS or words in ("t", "tot") or words.startswith(("total", "allages"))


def says_not_stated(label: str) -> bool:
    """Say whether a label among the ages is a word for an unknown age, or a mark such as NA."""
    if label and is_missing(label):
        return True
    return NOT_STATED.match(_without_measure(label).casefold()) is not None


def _without_measure(label: str) -> str:
    """Leave out the words for a measure, so that "births_total" becomes "total"."""
    return " ".join(word for word in label.replace("_", " ").split() if not measure_named(word))


def has_age_of_mothers(label: str) -> bool:
    """Say whether a label has a number from 10 to 59."""
    return any(len(number) == 2 and 10 <= int(number) < 60 for number in _NUMBER.findall(label))
