"""Ages and age groups, as offices label them."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from subtfr.base.countries import as_code, fold
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import is_bare_period
from subtfr.tables.text.vocabulary import TOTALS, key, names_tfr

OLDEST = 200
_UNITS = r"(?:years?|yrs?|ans|años|anos|anni|år|jahre?n?|-?jährigen?|jaar|lat|v|лет|세|歳)"
_AGE = r"(?<![0-9.,])([0-9]{1,3})(?![0-9]|[.,][0-9])"
_TO = rf"\s*(?:{_UNITS}\s*)?(?:[-‐-―−~～〜_.t]|tot?|à|a|bis|till|до)\s*"
_UNDER = r"(?:under|unter|less than|below|moins de|menos de|menores de|моложе|младше|_lt|<)\s*"
_BELOW = re.compile(rf"{_UNDER}{_AGE}")
_FROM_TO_BELOW = re.compile(rf"{_AGE}[^0-9]{{0,24}}?{_UNDER}{_AGE}")
_OR_LESS = r"(?:(?:and|or) (?:under|younger|less)|以下|이하)"
_UP_TO = re.compile(rf"(?:^-|_le|<=|≤)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*{_OR_LESS}")
_AND = "(?:and|or|et|ou|y|e|und|oder|o|и)"
_OVER = f"{_AND} (?:over|older|more|above|plus|más|mais|mehr|älter|più|старше)"
_ABOVE = re.compile(rf"(?:_ge|>=|≥)\s*{_AGE}|{_AGE}\s*{_UNITS}?\s*(?:\+|-$|{_OVER}|이상|以上)")
_RANGE = re.compile(rf"{_AGE}{_TO}{_AGE}")
_INTERVAL = re.compile(r"([\[(])([0-9]{1,2}), ?([0-9]{1,3})([\])])")  # as cut() writes them
_SINGLE = re.compile(rf"(?:^y|\baged? ?){_AGE}$|{_AGE}\s*{_UNITS}\b")
NOT_STATED = re.compile(
    r"(?:age |edad |idade |alter |âge |età )?(?:unk|not (?:stated|known|specified|reported)|ns$|"
    r"no (?:information|especificad|consta)|unspecified|okänd|uppgift saknas|uoppgitt|uoplyst|"
    r"tuntematon|unbekannt|ohne angabe|onbekend|inconnu|non (?:déclaré|indicat)|desconocid|"
    r"ignorad|nieustalon|nieznan|неизвест|не указан|不詳|미상)"
)


class Age(NamedTuple):
    first: int  # 0 for "under"
    last: int  # OLDEST for "and over"

    @property
    def is_total(self) -> bool:
        return self.first <= 16 and self.last >= 44


ALL_AGES = Age(0, OLDEST)
CALLED_TFR = Age(-1, OLDEST)  # a row among the ages that is labelled as the TFR itself


@lru_cache(maxsize=1024)
def parse_age(text: str) -> Age | None:
    """A bare number is no age, unless its column is known to hold ages."""
    text = text[:120].casefold()
    if text == "y_open":  # Eurostat's last group
        return Age(100, OLDEST)
    if is_bare_period(text) or not re.search("[0-9]", text):
        return None
    if found := _INTERVAL.fullmatch(text):
        first, end = int(found[2]) + (found[1] == "("), int(found[3])
        return (
            Age(first, end - (found[4] == ")" or (end - first) % 5 == 0)) if first < end else None
        )
    if (found := _FROM_TO_BELOW.search(text)) and int(found[1]) < int(found[2]):
        return Age(int(found[1]), int(found[2]) - 1)
    if found := _BELOW.search(text):
        return Age(0, int(found[1]) - 1)
    if (
        (found := _RANGE.search(text))
        and int(found[1]) < int(found[2]) <= 130
        and not re.fullmatch(r"[0-9.]+", text)
    ):
        return Age(int(found[1]), int(found[2]))
    if found := _UP_TO.search(text):
        return Age(0, int(found[1] or found[2]))
    if found := _ABOVE.search(text):
        return Age(int(found[1] or found[2]), OLDEST)
    found = _SINGLE.search(text)
    return Age(age := int(found[1] or found[2]), age) if found else None


def without_age(header: str) -> str:
    """The measure in a header such as "Births 15-19 years"."""
    words = rf"\b(?:{_UNDER}|{_OVER}|{_UNITS}|aged?|to)\b|[0-9]+"
    return fold(re.sub(words, " ", header.casefold().replace("_", " ")))


def ages_of(labels: Collection[str], *, are_ages: bool) -> dict[str, Age | None] | None:
    """None for an unknown age, and as a whole if some label is no age."""
    bare = {x: n for x in labels if are_ages and (n := as_code(x)) is not None and n >= 0}
    numbers = sorted({age for age in bare.values() if age <= 130})
    width = 5 if {b - a for a, b in pairwise(numbers)} == {5} and len(numbers) > 2 else 1
    if width == 5 and numbers[0] % 5 == 2:  # 17, 22 and so on are the middles of the groups.
        bare = {label: age - 2 for label, age in bare.items()}
    found: dict[str, Age | None] = {}
    for label in labels:
        age = Age(bare[label], bare[label] + width - 1) if label in bare else parse_age(label)
        if names_tfr(label) and (age is None or age.is_total):
            age = CALLED_TFR
        elif age is None and (not label or _is_total(label)):
            age = ALL_AGES
        elif age is None and not (is_missing(label) or NOT_STATED.match(label.casefold())):
            return None
        found[label] = age
    return _with_open_ends(_without_shared_ends(found))


def _with_open_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """Beside wider groups, "ab 40 Jahre" is an open group and not the age 40, in any language."""
    groups = [age for age in ages.values() if age and 0 < age.first < age.last < OLDEST]
    groups = [age for age in groups if not age.is_total]
    if len(groups) < 3:
        return ages
    first, last = min(age.first for age in groups), max(age.last for age in groups)

    def opened(label: str, age: Age | None) -> Age | None:
        has_more_words = re.sub(rf"{_UNITS}|\baged?\b|^y|[0-9\s]", "", label.casefold())
        if not age or age.first != age.last or not has_more_words:
            return age
        if age.first in (last, last + 1):
            return Age(last + 1, OLDEST)
        return Age(0, first - 1) if age.first in (first - 1, first) else age

    return {label: opened(label, age) for label, age in ages.items()}


def _is_total(label: str) -> bool:
    return key(label) in (*TOTALS, "t", "tot") or key(label).startswith(("total", "allages"))


def _without_shared_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """In 15-20, 20-25 and so on, a group ends before its second number."""
    groups = {age for age in ages.values() if age and 0 < age.first < age.last < OLDEST}
    starts = {age.first for age in groups}
    if sum(age.last in starts for age in groups) <= max(len(groups) / 2, 1):
        return ages
    return {k: Age(x.first, x.last - 1) if x and x in groups else x for k, x in ages.items()}
