"""Reads all the labels of a column of ages together, since many are clear only beside others."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from subtfr.base.countries import as_code
from subtfr.tables.text.ages import (
    CALLED_TFR,
    HIGHEST_AGE,
    OLDEST,
    Age,
    is_a_number_among_words,
    is_schedule,
    parse_age,
)
from subtfr.tables.text.vocabulary import names_tfr

MOST_LABELS = 500  # of a column of ages
_NUMBER = re.compile("[0-9]+")
_SERIAL_NUMBER = re.compile(r"^[0-9]{1,2} ?[-.):_ ] *")  # as in "1.15 a 19"
_PACKED = re.compile(r"(?<![0-9])([0-9]{2})([0-9]{2})(?![0-9])")  # as in "age1524"


def ages_of(labels: Collection[str], *, are_ages: bool) -> dict[str, Age | None]:
    """Return the ages of each label. `are_ages` says that the column is known to hold ages.

    A label without ages gets `Age.of_label`, even if it is the mark of a missing value.
    """
    texts = plainly_written(labels, are_ages=are_ages)
    bare_ages = _bare_ages(texts.values()) if are_ages else {}
    age_by_text = {text: bare_ages.get(text) or parse_age(text) for text in texts.values()}
    age_by_text = _without_shared_ends(age_by_text)
    age_by_text = _with_open_ends(age_by_text)

    age_by_label: dict[str, Age | None] = {}
    for label, text in texts.items():
        age = age_by_text[text]
        if names_tfr(label) and (age is None or age.is_total):
            age = CALLED_TFR
        elif age is None:
            age = Age.of_label(text)
        age_by_label[label] = age
    return age_by_label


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
    """Turn "age1524" into "age 15-24"."""

    def as_range(match: re.Match[str]) -> str:
        first, last = match.groups()
        is_group = 0 < int(last) - int(first) < 15
        return f" {first}-{last}" if is_group else match[0]

    return _PACKED.sub(as_range, label).strip()


def _as_range(label: str) -> str:
    """Replace whatever words stand between two numbers by a dash."""
    if len(_NUMBER.findall(label)) == 2 and parse_age(label) is None:
        return re.sub(r"(?<=[0-9])[^0-9.,]+(?=[0-9])", "-", label)
    return label


def _without_common_wording(labels: Collection[str]) -> dict[str, str]:
    """Keep only the number of labels such as "15 éves", if most labels are worded alike."""
    wordings = {label: _NUMBER.sub("#", label) for label in labels}
    counts = Counter(wording for wording in wordings.values() if wording.count("#") == 1)
    half_of_labels = max(len(labels) / 2, 5)
    common_wordings = [wording for wording, count in counts.items() if count > half_of_labels]
    rewritten = {}
    for label, wording in wordings.items():
        rewritten[label] = _NUMBER.findall(label)[0] if wording in common_wordings else label
    return rewritten


def _bare_ages(labels: Collection[str]) -> dict[str, Age]:
    """Read plain numbers as single ages, or as five-year groups if they are five apart."""
    codes = {label: as_code(label) for label in labels}
    numbers = {label: code for label, code in codes.items() if code is not None and code >= 0}
    # Codes such as 98, 99 and 999 may stand for the total or for an unknown age. They are ages only
    # if the ages just below them are there too.
    has_old_ages = any(90 <= number <= 97 for number in numbers.values())
    highest = HIGHEST_AGE if has_old_ages else 97
    first_ages = {
        label: number for label, number in numbers.items() if number <= highest or number == 100
    }
    # Likewise, 0 is an age only beside those of other children.
    groups = filter(None, map(parse_age, labels))
    all_first_ages = [*first_ages.values(), *(group.first for group in groups)]
    if not any(0 < age < 10 for age in all_first_ages):
        first_ages = {label: age for label, age in first_ages.items() if age > 0}

    in_order = sorted(set(first_ages.values()))
    gaps = {later - earlier for earlier, later in pairwise(in_order)}
    width = 5 if gaps == {5} and len(in_order) > 2 else 1
    if width == 5 and in_order[0] % 5 == 2:  # 17, 22 and so on are the middles of the groups.
        first_ages = {label: middle - 2 for label, middle in first_ages.items()}
    return {label: Age(first, first + width - 1) for label, first in first_ages.items()}


def _without_shared_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """Read 15-20, 20-25 and so on as 15-19 and 20-24, if most groups end where another starts."""
    groups = {age for age in ages.values() if age and 0 < age.first < age.last < OLDEST}
    first_ages = {group.first for group in groups}
    shared_ends = sum(group.last in first_ages for group in groups)
    if shared_ends <= max(len(groups) / 2, 1):
        return ages
    shortened = dict(ages)
    for label, age in ages.items():
        if age and age in groups:
            shortened[label] = Age(age.first, age.last - 1)
    return shortened


def _with_open_ends(ages: dict[str, Age | None]) -> dict[str, Age | None]:
    """Read one number among words as an open group, if it lies at an end of the other ages.

    So "Meno di 20" before 20-24 and "ab 40 Jahre" after 35-39 are understood in any language.
    """
    numbers_among_words = {}
    closed_groups = []
    for label, age in ages.items():
        is_no_group = age is None or age.first == age.last
        if is_no_group and is_a_number_among_words(label):
            numbers_among_words[label] = int(_NUMBER.findall(label)[0])
        elif age and age.first > 0 and age.last <= HIGHEST_AGE and not age.is_total:
            closed_groups.append(age)
    if len(closed_groups) < 3:
        return ages

    youngest = min(group.first for group in closed_groups)
    oldest = max(group.last for group in closed_groups)
    open_groups: dict[str, Age | None] = {}
    for label, number in numbers_among_words.items():
        if number in (oldest, oldest + 1):
            open_groups[label] = Age(oldest + 1, OLDEST)
        elif number in (youngest - 1, youngest) and youngest >= 5:
            open_groups[label] = Age(0, youngest - 1)
        elif ages[label] is None and number > max(oldest, 59) and number % 5 == 0:
            open_groups[label] = Age(number, OLDEST)  # The table skips some old ages before it.
    return ages | open_groups
