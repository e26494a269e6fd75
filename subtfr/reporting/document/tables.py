"""The document's tables of key years and of rates by age, and how any table fits on its pages."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from subtfr.measures.table import MEAN_AGE, Measure
from subtfr.observed.age_groups import AgeGroups
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Area, Digest, headline_year
from subtfr.reporting.document.blocks import TEXT_WIDTH, Block, Facts, Grid
from subtfr.reporting.language.wording import country_name, say
from subtfr.reporting.lines import Profile
from subtfr.reporting.table import Cell, Column, Row, Table

_FIVE_YEAR_GROUPS = AgeGroups.regular(15, 50, 5)
_LETTERS_IN_A_LINE = 110  # of a table, between the margins
_LETTERS_OF_A_LABEL = 26  # A longer one goes on in a second line.
_MOST_ROWS_KEPT_TOGETHER = 10

# The rows of one area. Each has a label, and its cells by their headings.
_Rows: TypeAlias = Sequence[tuple[str, Mapping[str, Cell]]]


def key_table(content: Content, measure: Measure) -> Table:
    """Return a row for each area and variant, and a column for each key year."""
    by_area = []
    for area in content.areas:
        by_label = content.key_values(area, measure)
        observed = by_label.pop("")
        rows: list[tuple[str, Mapping[str, Cell]]] = list(by_label.items()) or [("", {})]
        first_label, first_cells = rows[0]
        if observed or first_cells:
            by_area.append((area, [(first_label, {**observed, **first_cells}), *rows[1:]]))
    periods = sorted({period for _, rows in by_area for _, cells in rows for period in cells})
    label = say("Result") if content.comparison else say("Variant")
    return _table(content, by_area, label, [Column(period, measure.decimals) for period in periods])


def rates_table(content: Content) -> Table:
    """Return the present's rates, and each variant's in the year that the findings describe."""
    by_area = []
    for area in content.areas:
        last = area.digest
        if last.ages is None:
            continue
        later = headline_year(last.projected_among(content.key_years(last)))
        rows = [(last.period(last.present), _schedule(last, area.profile, last.present))]
        for digest, profile in area.variants:
            if later in digest.years:
                label = f"{digest.period(later)} {digest.label if area.has_variants else ''}"
                rows.append((label.strip(), _schedule(digest, profile, later)))
        by_area.append((area, rows))
    headings = dict.fromkeys(age for _, rows in by_area for _, cells in rows for age in cells)
    return _table(content, by_area, say("Period"), [Column(heading, 1) for heading in headings])


def _schedule(digest: Digest, profile: Profile, year: int) -> dict[str, Cell]:
    """Return the rates per 1,000 women, with single ages in groups of five, and the mean age."""
    assert digest.ages is not None
    rates, groups = profile.rates_in(year), digest.ages
    if np.all(groups.width == 1):
        rates = _FIVE_YEAR_GROUPS.holding(groups.first) @ rates / 5
        groups = _FIVE_YEAR_GROUPS
    (mean_age,) = profile.lines[MEAN_AGE].at("median", [year])
    by_age = dict(zip(groups.labels, (1000 * rates).tolist(), strict=True))
    return {**by_age, say(MEAN_AGE.short_title): mean_age}


def _table(
    content: Content, by_area: Sequence[tuple[Area, _Rows]], label: str, columns: Sequence[Column]
) -> Table:
    has_labels = any(row_label for _, rows in by_area for row_label, _ in rows)
    table_rows = []
    for area, rows in by_area:
        name, profile, country = area.profile.name, area.profile, area.digest.country
        if len(content.countries) > 1 and not profile.is_nation:
            name = f"{name}, {country_name(country)}"
        for row_label, cells in rows:
            labels = [name, row_label] if has_labels else [name]
            in_order = [cells.get(column.heading, math.nan) for column in columns]
            codes = (country.code or 0, profile.region.code)
            table_rows.append(Row(labels, in_order, codes, profile.is_nation))
    headings = [say("Region"), label] if has_labels else [say("Region")]
    return Table("", "", "", headings, columns, table_rows)


def blocks_of(table: Table) -> Iterator[Block]:
    """Yield the table as texts. Columns that do not fit on the page go on in a further table."""
    if not table.columns:
        yield Facts([(name, text) for name, text in (row.labels for row in table.rows)])
        return
    # An area's name stands only in the first of its rows, which then stay on one page.
    labels = []
    for _, of_area in groupby(table.rows, lambda row: row.area):
        for index, row in enumerate(of_area):
            name, *others = row.labels
            labels.append(["" if index % _MOST_ROWS_KEPT_TOGETHER else name, *others])
    numbers = [
        [" ".join(column.texts(row.cells[place])).strip() for row in table.rows]
        for place, column in enumerate(table.columns)
    ]
    bold_rows = [index for index, row in enumerate(table.rows) if row.is_nation]
    label_letters = [
        min(_letters_of(heading, texts), _LETTERS_OF_A_LABEL)
        for heading, *texts in zip(table.label_headings, *labels, strict=True)
    ]
    number_letters = [
        _letters_of(column.heading, texts)
        for column, texts in zip(table.columns, numbers, strict=True)
    ]
    for places in _columns_that_fit(number_letters, _LETTERS_IN_A_LINE - sum(label_letters)):
        headings = [*table.label_headings, *(table.columns[place].heading for place in places)]
        letters = [*label_letters, *(number_letters[place] for place in places)]
        widths = [
            TEXT_WIDTH * count / max(sum(letters), 0.7 * _LETTERS_IN_A_LINE) for count in letters
        ]
        rows = [
            [*row_labels, *(numbers[place][index] for place in places)]
            for index, row_labels in enumerate(labels)
        ]
        yield Grid(headings, widths, len(table.label_headings), rows, bold_rows)


def _letters_of(heading: str, texts: Sequence[str]) -> int:
    """Return the width of a column in letters, with its gap. A heading may take several lines."""
    gap = 3
    return gap + max(len(heading) // 3, *map(len, [*heading.split(), *texts]))


def _columns_that_fit(letters: Sequence[int], room: int) -> list[list[int]]:
    """Return the positions of the columns of each table."""
    tables: list[list[int]] = [[]]
    for place, count in enumerate(letters):
        if tables[-1] and count + sum(letters[other] for other in tables[-1]) > room:
            tables.append([])
        tables[-1].append(place)
    return tables
