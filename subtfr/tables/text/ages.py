"""Ages and age groups, as offices label them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from subtfr.base.countries import as_code, fold
from subtfr.tables.text.numbers import is_missing
from subtfr.tables.text.periods import is_bare_period
from subtfr.tables.text.vocabulary import TOTALS, key, measure_named, names_tfr

OLDEST = 200
MOST_LABELS = 500  # of a column of ages
_EMPTY = "(empty)"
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
_NUMBER = re.compile("[0-9]+")
_SERIAL_NUMBER = re.compile(r"^[0-9]{1,2} ?[-.):_ ] *")  # as in "1.15 a 19"
_PACKED = re.compile(r"(?<![0-9])([0-9]{2})([0-9]{2})(?![0-9])")  # as in "age1524"
NOT_STATED = re.compile(
    r"(?:age |edad |idade |alter |âge |età )?(?:unk|not (?:stated|known|specified|reported)|ns$|"
    r"no (?:information|especificad|consta)|unspecified|okänd|uppgift saknas|uoppgitt|uoplyst|"
    r"tuntematon|unbekannt|ohne angabe|onbekend|inconnu|non (?:déclaré|indicat)|desconocid|"
    r"ignorad|nieustalon|nieznan|неизвест|не указан|不詳|미상)"
)


class Age(NamedTuple):
    first: int  # 0 for "under"
    last: int  # OLDEST for "and over"
    label: str = ""  # only of a label that names no ages, until the sums have shown what it means

    @classmethod
    def of_label(cls, label: str) -> "Age":
        return cls(0, OLDEST, label or _EMPTY)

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
    without_numbers = _NUMBER.sub(" ", header.casefold().replace("_", " "))
    return fold(re.sub(rf"\b(?:{_UNDER}|{_OVER}|{_UNITS}|aged?|to)\b", " ", without_numbers))


def is_schedule(ages: Iterable[Age | None]) -> bool:
    """Say whether narrow groups cover the ages 25 to 34, as every table of mothers does.

    Codes, names and spans of time may look like ages one by one, but not in such a run.
    """
    narrow = [age for age in ages if age and age.first >= 10 and age.last - age.first < 15]
    covered = {year for age in narrow for year in range(age.first, age.last + 1)}
    return covered >= set(range(25, 35))


def plainly_written(labels: Collection[str], *, are_ages: bool) -> dict[str, str]:
    """Rewrite labels that are ages only when they are seen together, such as "1.15 a 19".

    The first way of reading them that gives a schedule is taken. This needs no words, and so
    serves any language.
    """
    unchanged = {label: label for label in labels}
    if len(labels) > MOST_LABELS or is_schedule(map(parse_age, labels)):
        return unchanged
    for rewrite in (_without_serial_number, _unpacked, _as_range):
        rewritten = {label: rewrite(label) for label in labels}
        # Among years or codes, a few may look like "2534" for 25-34. But the others then remain.
        has_other_numbers = any(re.fullmatch("[0-9]{4,}", text) for text in rewritten.values())
        if not has_other_numbers and is_schedule(map(parse_age, rewritten.values())):
            return rewritten
    return _without_common_wording(labels) if are_ages else unchanged


def _without_serial_number(label: str) -> str:
    return _SERIAL_NUMBER.sub("", label) or label


def _unpacked(label: str) -> str:
    def as_range(found: re.Match[str]) -> str:
        is_group = 0 < int(found[2]) - int(found[1]) < 15
        return f" {found[1]}-{found[2]}" if is_group else found[0]

    return _PACKED.sub(as_range, label).strip()


def _as_range(label: str) -> str:
    """Replace whatever words stand between two numbers by a dash."""
    is_pair = len(_NUMBER.findall(label)) == 2 and parse_age(label) is None
    return re.sub(r"(?<=[0-9])[^0-9.,]+(?=[0-9])", "-", label) if is_pair else label


def _without_common_wording(labels: Collection[str]) -> dict[str, str]:
    """Keep only the number of labels such as "15 éves", if most labels are worded alike."""
    wordings = {label: _NUMBER.sub("#", label) for label in labels}
    counts = Counter(wording for wording in wordings.values() if wording.count("#") == 1)
    common = [wording for wording, count in counts.items() if 2 * count > max(len(labels), 10)]
    return {
        label: _NUMBER.findall(label)[0] if wordings[label] in common else label for label in labels
    }


def ages_of(labels: Collection[str], *, are_ages: bool) -> dict[str, Age | None]:
    """Return None for a mark of a missing value, and `Age.of_label` for a label without ages."""
    texts = plainly_written(labels, are_ages=are_ages)
    bare = _bare_ages(texts.values()) if are_ages else {}
    ages = {text: bare.get(text) or parse_age(text) for text in texts.values()}
    ages = _with_open_ends(_without_shared_ends(ages))
    found: dict[str, Age | None] = {}
    for label, text in texts.items():
        age = ages[text]
        if names_tfr(label) and (age is None or age.is_total):
            age = CALLED_TFR
        elif age is None and not (label and is_missing(label)):
            age = Age.of_label(text)
        found[label] = age
    return found


def _bare_ages(labels: Iterable[str]) -> dict[str, Age]:
    """Read plain numbers as single ages, or as five-year groups if they are five apart."""
    codes = {label: as_code(label) for label in labels}
    firsts = {label: code for label, code in codes.items() if code is not None and code >= 0}
    # Codes such as 99 and 999 may stand for the total or for an unknown age.
    has_old_ages = any(90 <= first <= 97 for first in firsts.values())
    highest = 130 if has_old_ages else 97
    firsts = {label: first for label, first in firsts.items() if first <= highest or first == 100}
    numbers = sorted(set(firsts.values()))
    width = 5 if {b - a for a, b in pairwise(numbers)} == {5} and len(numbers) > 2 else 1
    if width == 5 and numbers[0] % 5 == 2:  # 17, 22 and so on are the middles of the groups.
        firsts = {label: middle - 2 for label, middle in firsts.items()}
    return {label: Age(first, first + width - 1) for label, first in firsts.items()}


def _with_open_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """Read one number among words as an open group, if it lies at an end of the other ages.

    So "Meno di 20" before 20-24 and "ab 40 Jahre" after 35-39 are understood in any language.
    """
    worded = {
        label: int(_NUMBER.findall(label)[0])
        for label, age in ages.items()
        if (age is None or age.first == age.last) and _is_a_number_among_words(label)
    }
    closed = [
        age
        for label, age in ages.items()
        if age and label not in worded and age.first > 0 and age.last <= 130 and not age.is_total
    ]
    if len(closed) < 3:
        return ages
    first, last = min(age.first for age in closed), max(age.last for age in closed)
    opened: dict[str, Age | None] = {}
    for label, number in worded.items():
        if number in (last, last + 1):
            opened[label] = Age(last + 1, OLDEST)
        elif number in (first - 1, first) and first >= 5:
            opened[label] = Age(0, first - 1)
        elif ages[label] is None and max(last, 59) < number and number % 5 == 0:
            opened[label] = Age(number, OLDEST)  # after old ages that the table skips
    return ages | opened


def _is_a_number_among_words(label: str) -> bool:
    numbers = _NUMBER.findall(label)
    words = re.sub(rf"{_UNITS}|\baged?\b|^y|[0-9\s]", "", label.casefold())
    is_remark = says_total(label) or says_not_stated(label)
    return len(numbers) == 1 and len(numbers[0]) <= 3 and bool(words) and not is_remark


def says_total(label: str) -> bool:
    words = key(_without_measure(label))
    return (
        label == _EMPTY or words in (*TOTALS, "t", "tot") or words.startswith(("total", "allages"))
    )


def says_not_stated(label: str) -> bool:
    return NOT_STATED.match(_without_measure(label).casefold()) is not None


def _without_measure(label: str) -> str:
    """The header "births_total" says what "total" does."""
    return " ".join(word for word in label.replace("_", " ").split() if not measure_named(word))


def has_age_of_mothers(label: str) -> bool:
    return any(len(number) == 2 and "10" <= number < "60" for number in _NUMBER.findall(label))


def _without_shared_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """In 15-20, 20-25 and so on, a group ends before its second number."""
    groups = {age for age in ages.values() if age and 0 < age.first < age.last < OLDEST}
    starts = {age.first for age in groups}
    if sum(age.last in starts for age in groups) <= max(len(groups) / 2, 1):
        return ages
    return {k: Age(x.first, x.last - 1) if x and x in groups else x for k, x in ages.items()}
