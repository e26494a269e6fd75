"""Keeps the women of a table of the population, and finds the day on which they were counted."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from subtfr.base.notes import Notes, Topic
from subtfr.observed.by_age import FERTILE_AGES
from subtfr.observed.timing import END, MIDDLE, START
from subtfr.tables.layout.layout import Layout
from subtfr.tables.layout.table import Column, Reason, Table
from subtfr.tables.text.ages import Age
from subtfr.tables.text.days import Date, dates_in, day_in, days_in_words, says_mean_population
from subtfr.tables.text.periods import parse_period_cell
from subtfr.tables.text.sexes import is_sex_header, says_men, says_women

# The first headers of the summary that bayesPop writes.
_SUMMARY_OF_BAYESPOP = ["countryname", "countrycode", "variant", "sex", "age"]
_MOST_SEXES = 5  # with "both" and "not stated"


def tells_sexes_apart(column: Column) -> bool:
    """Say whether this is a column of the sexes, with exactly one label for the women."""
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
            notes.add(
                f"{table.source}: took the women, who are '{label}' in '{table.title(index)}'.",
                Topic.CHOICE_OF_MEASURE,
            )
            is_other = ~table.columns[index].each(says_women) & ~table.has_one_cell
            return table.without(is_other, Reason("they are not of women"))
    return table


def _medians_of_bayespop(table: Table, notes: Notes) -> Table:
    """Keep the medians of bayesPop's summary, and give its columns our titles.

    bayesPop calls its regions countries, and gives the population at the end of each step.
    """
    names, codes, variants, *rest = table.columns
    columns = (replace(names, title="name"), replace(codes, title="reg_code"), variants, *rest)
    table = replace(table, columns=columns, counts_end_periods=True)
    if len(variants.labels) == 1 or "median" not in variants.labels:
        return table
    notes.add(
        f"{table.source} is a summary of bayesPop's, so its medians were taken.",
        Topic.CHOICE_OF_MEASURE,
    )
    is_other_variant = variants.each(lambda variant: variant != "median")
    return table.without(is_other_variant, Reason("they are not the median"))


def without_old_ages(table: Table, column: int, ages: Mapping[str, Age | None]) -> Table:
    """Leave out the ages beyond those of mothers, which spares much time and memory."""
    old = {label for label, age in ages.items() if age and age.first >= FERTILE_AGES.stop}
    reason = Reason("their ages are beyond those of mothers")
    return table.without(table.columns[column].each(old.__contains__), reason)


def days_of_counts(layout: Layout, years: Collection[int]) -> dict[int, float]:
    """Return the day of each year for which the table gives one. The year 0 stands for all.

    `years` are those of the table's counts.
    """
    days = {}
    for text in layout.period_texts:
        day = day_in(text)
        period = parse_period_cell(text)
        if day is not None and period:
            days[period.label] = day
    day_of_all = _day_in_titles(layout, years)
    return days if day_of_all is None else {0: day_of_all} | days


def _day_in_titles(layout: Layout, years: Collection[int]) -> float | None:
    """Return the day of the counts, if the caption or the headers give exactly one.

    A title may also have the date of a download, of the boundaries or of a census. Such a date has
    a year, and "on 1 January" has none. So in any language, a date with a year is believed only if
    it speaks of all the counts: of the only one, or of a span that starts with the first.
    """
    table = layout.table
    columns = {value.column for value in layout.main_values if not value.period}
    if "year" in layout.roles:
        columns.add(layout.roles["year"])
    headers = [table.title(column) for column in columns]
    titles = "\n".join([*headers, table.caption])
    if says_mean_population(titles):  # Any dates are those of the counts that were averaged.
        return None
    dates = dates_in_titles(table)
    for header in headers:
        dates += dates_in(header)

    days = {date.day for date in dates if date.year is None}
    if not days:
        of_first_year = [date for date in dates if date.year == min(years)]
        days = {date.day for date in of_first_year if len(years) == 1 or date.starts_a_span}
    days |= days_in_words(titles)
    if len(days) > 1:  # The other may be that of the census on which the estimates rest.
        days &= {START, MIDDLE, END}
    return days.pop() if len(days) == 1 else None


def dates_in_titles(table: Table) -> list[Date]:
    """Return the dates above the header, or in a column of one value, that may be a count's."""
    dates = list(dates_in(table.caption))
    for column in table.columns:
        if column.is_constant:
            dates += dates_in(f"{column.title}: {column.labels[0]}")
    return [date for date in dates if not date.is_of_the_file]
