"""Finds the ages of a table that has a column for each age, as in "Births 15-19 2020"."""

import re
from collections.abc import Iterable

from subtfr.tables.layout.finder import ColumnFinder
from subtfr.tables.layout.layout import TableKind, ValueColumn
from subtfr.tables.text.age_columns import ages_of, plainly_written
from subtfr.tables.text.ages import Age, parse_age, without_age
from subtfr.tables.text.periods import Period, is_bare_period, parse_period

_MAIN_AGES = {20, 25, 30, 35}  # Every table by age has groups, or single ages, that start here.
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?:-(?:19|20)[0-9]{2})?(?![0-9])")
_ONE_NUMBER = re.compile(r"([^0-9]*)([0-9]{1,3})([^0-9]*)")


def has_main_ages(ages: Iterable[Age | None]) -> bool:
    """Say whether groups start at 20, 25, 30 and 35. Scenarios such as SSP1-26 never do."""
    return {age.first for age in ages if age} >= _MAIN_AGES


def ages_in_headers(finder: ColumnFinder, kind: TableKind) -> dict[ValueColumn, str]:
    """Return the columns that are headed by an age, each with the measure that its header names."""
    periods, headers = _split_headers(finder)
    age_labels = _labels_like_ages(headers, kind)
    age_of_label = ages_of(set(age_labels.values()), are_ages=True)
    if kind is TableKind.FIGURES and not has_main_ages(age_of_label.values()):
        return {}

    open_groups = _open_groups(headers, age_labels)
    ages = {index: age_of_label.get(label) for index, label in age_labels.items()} | open_groups
    values = [
        ValueColumn(index, period=periods[index], age=age)
        for index, age in sorted(ages.items())
        if age and not age.is_total
    ]

    measures = {index: without_age(headers[index]) for index in age_labels}
    known_measures = set(measures.values())
    for index in open_groups:
        measures[index] = measure_in(headers[index], known_measures) or ""
    # Only where an age comes twice are there several measures. Otherwise the wording just varies.
    each_age_comes_once = len({(value.period, value.age) for value in values}) == len(values)
    if values and each_age_comes_once:
        first = next(value.column for value in values if value.column in age_labels)
        return dict.fromkeys(values, measures[first])
    return {value: measures[value.column] for value in values}


def _split_headers(finder: ColumnFinder) -> tuple[dict[int, Period | None], dict[int, str]]:
    """Return the period in the header of each free column of numbers, and the rest of it."""
    titles = {
        index: finder.columns[index].title for index in finder.free() if not finder.is_text(index)
    }
    plain_titles = plainly_written(list(titles.values()), are_ages=False)
    periods = {}
    headers = {}
    for index, title in titles.items():
        periods[index], headers[index] = split_header(plain_titles[title])
    return periods, headers


def _labels_like_ages(headers: dict[int, str], kind: TableKind) -> dict[int, str]:
    """Return the text that gives the age, for each column whose header has one."""
    labels = {index: header for index, header in headers.items() if parse_age(header)}

    # Bare numbers are ages only in a run of them, as in 15, 16, ... or fx15, fx16, ...
    runs_by_wording: dict[str, dict[int, str]] = {}
    for index, header in headers.items():
        match = _ONE_NUMBER.fullmatch(header)
        if match is None:
            continue
        before, number, after = match.groups()
        if after and index in labels:  # A header such as "45+" is understood already.
            continue
        runs_by_wording.setdefault(f"{before}#{after}", {})[index] = number
    for run in runs_by_wording.values():
        numbers = set(map(int, run.values()))
        # Only a population starts below the age of 10. Otherwise such numbers count the columns.
        if numbers >= _MAIN_AGES and (min(numbers) >= 10 or kind.counts_people):
            labels |= run
    return labels


def _open_groups(headers: dict[int, str], age_labels: dict[int, str]) -> dict[int, Age | None]:
    """Return the ages of headers such as "Meno di 20", which stand next to the known ages."""
    ages = {}
    for index, header in headers.items():
        is_next_to_an_age = index - 1 in age_labels or index + 1 in age_labels
        if index in age_labels or not is_next_to_an_age:
            continue
        if re.search("[0-9]", header) and not header.isdigit():
            age_of_label = ages_of({*age_labels.values(), header}, are_ages=True)
            ages[index] = age_of_label[header]
    return ages


def measure_in(header: str, names: Iterable[str]) -> str | None:
    """Return the longest of these names of measures whose words all stand in the header."""
    words = set(without_age(header).split())
    return max((name for name in names if set(name.split()) <= words), key=len, default=None)


def split_header(title: str) -> tuple[Period | None, str]:
    """Return the period in a header, if it has one, and the rest of the header."""
    if is_bare_period(title):
        return parse_period(title), ""
    match = _YEAR.search(title)
    if match is None:
        return None, title
    years = match.group()
    return parse_period(years), title.replace(years, "").strip(" _")
