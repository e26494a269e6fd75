"""Keeps the women of a table of the population, and finds the day on which they were counted."""

from collections.abc import Mapping
from dataclasses import replace

from subtfr.base.notes import Note, Notes, Topic
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.observed.population import END, MIDDLE, START
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import Column, Reason, Table
from subtfr.tables.text.ages import Age
from subtfr.tables.text.days import day_in
from subtfr.tables.text.periods import parse_period_cell
from subtfr.tables.text.sexes import is_sex_header, says_men, says_women

_SUMMARY_OF_BAYESPOP = ["countryname", "countrycode", "variant", "sex", "age"]
_MOST_SEXES = 5  # with "both" and "not stated"


def tells_sexes_apart(column: Column) -> bool:
    labels = {label.casefold() for label in column.labels if label}
    if not 1 < len(labels) <= _MOST_SEXES or sum(map(says_women, labels)) != 1:
        return False
    is_coded = labels >= {"f", "m"}
    return is_sex_header(column.title) or is_coded or any(map(says_men, labels))


def only_women(table: Table, notes: Notes) -> Table:
    """Leave out the rows of men, and those of both sexes together."""
    if [column.key for column in table.columns[:5]] == _SUMMARY_OF_BAYESPOP:
        table = _medians_of_bayespop(table, notes)
    for index, column in enumerate(table.plain_rows().columns):
        if tells_sexes_apart(column):
            label = next(filter(says_women, column.labels))
            said = f"{table.source}: took the women, who are '{label}' in '{table.title(index)}'."
            notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
            is_other = ~table.columns[index].each(says_women) & ~table.has_one_cell
            return table.without(is_other, Reason("they are not of women"))
    return table


def _medians_of_bayespop(table: Table, notes: Notes) -> Table:
    """bayesPop calls its regions countries, and gives the population at the end of each step."""
    names, codes, variants, *rest = table.columns
    columns = (replace(names, title="name"), replace(codes, title="reg_code"), variants, *rest)
    table = replace(table, columns=columns, day=END)
    if len(variants.labels) == 1 or "median" not in variants.labels:
        return table
    said = f"{table.source} is a summary of bayesPop's, so its medians were taken."
    notes.append(Note(said, topic=Topic.CHOICE_OF_MEASURE))
    return table.without(variants.each("median".__ne__), Reason("they are not the median"))


def without_old_ages(table: Table, column: int, ages: Mapping[str, Age | None]) -> Table:
    """This spares much time and memory, since most of a population is never needed."""
    old = {label for label, age in ages.items() if age and age.first >= FERTILE_AGES.stop}
    reason = Reason("their ages are beyond those of mothers")
    return table.without(table.columns[column].each(old.__contains__), reason)


def days_of_counts(layout: Layout) -> dict[int, float]:
    """Return the day of each year for which the table gives one. The year 0 stands for all."""
    table = layout.table
    days = {
        period.label if (period := parse_period_cell(text)) else 0: day
        for text in layout.period_texts
        if (day := day_in(text)) is not None
    }
    # Other texts may give the day of publication, so only the usual days of a count are believed.
    constants = [column.labels[0] for column in table.columns if len(column.labels) == 1]
    for day in (table.day, *map(day_in, [*constants, table.caption])):
        if day in (START, MIDDLE, END):
            days.setdefault(0, day)
    return days
