"""The document's tables. Each area has a row for each variant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from subtfr.measures.table import MEAN_AGE, Measure
from subtfr.observed.age_groups import AgeGroups
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Area, headline_year
from subtfr.reporting.document.layout import SMALL, WIDTH, Pages
from subtfr.reporting.plots.style import GREY
from subtfr.reporting.table import Table

_SIZE, _ROW, _GAP, _NARROWEST_NAME, _WIDEST_LABEL = SMALL - 0.5, 10.2, 11, 105, 70
_FIVE_YEAR_GROUPS = AgeGroups.regular(15, 50, 5)


class _Block(NamedTuple):
    """The rows of one area. Each has a label, and its texts by column."""

    name: str
    is_nation: bool
    rows: list[tuple[str, dict[str, str]]]


def _block(area: Area, rows: list[tuple[str, dict[str, str]]]) -> _Block:
    return _Block(area.profile.name, area.profile.is_nation, rows)


def key_table(pages: Pages, content: Content, measure: Measure) -> None:
    blocks, digits = [], measure.number_format
    for area in content.areas:
        (_, shared), *rows = [
            (label, {period: _with_interval(own, digits) for period, own in values.items()})
            for label, values in content.key_values(area, measure).items()
        ]
        rows = rows or [("", {})]
        if shared or rows[0][1]:
            blocks.append(_block(area, [(rows[0][0], shared | rows[0][1]), *rows[1:]]))
    _table(
        pages, blocks, sorted({period for own in blocks for _, row in own.rows for period in row})
    )


def _with_interval(values: tuple[float, float, float], digits: str) -> str:
    median, lower, upper = (f"{value:{digits}}" for value in values)
    return median if lower == upper or "nan" in (lower, upper) else f"{median} ({lower}–{upper})"


def other_table(pages: Pages, table: Table) -> None:
    if not table.columns:
        for name, text in (row.labels for row in table.rows):
            pages.paragraph(text, SMALL, label=name, indent=108)
        return
    blocks = []
    for row in table.rows:
        cells = zip(table.columns, row.cells, strict=True)
        texts = {column.heading: " ".join(column.texts(cell)).strip() for column, cell in cells}
        blocks.append(_Block(row.labels[0], row.is_nation, [(" ".join(row.labels[1:]), texts)]))
    _table(pages, blocks, [column.heading for column in table.columns])


def rates_table(pages: Pages, content: Content) -> None:
    blocks = [
        _block(area, list(_schedules(content, area))) for area in content.areas if area.digest.ages
    ]
    _table(
        pages, blocks, list(dict.fromkeys(x for own in blocks for _, row in own.rows for x in row))
    )


def _schedules(content: Content, area: Area) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the present's, and each variant's in the year that the findings describe."""
    last = area.digest
    later = headline_year(last.projected_among(content.key_years(last)))
    for (digest, line), year in [
        (area.variants[-1], last.present),
        *((variant, later) for variant in area.variants),
    ]:
        assert digest.ages is not None
        if year not in digest.years:
            continue
        rates, groups = line.rates_in(year), digest.ages
        if np.all(groups.width == 1):
            holds = _FIVE_YEAR_GROUPS.holding(groups.first)
            rates, groups = holds @ rates / 5, _FIVE_YEAR_GROUPS
        cells = {
            label: f"{1000 * rate:.1f}" for label, rate in zip(groups.labels, rates, strict=True)
        }
        label = digest.label if area.has_variants and year > last.years[0] else ""
        mean_age = line.lines[MEAN_AGE].at("median", [year])[0]
        yield f"{digest.periods([year])[0]} {label}", cells | {"Mean age": f"{mean_age:.1f}"}


def _table(pages: Pages, blocks: Sequence[_Block], columns: Sequence[str]) -> None:
    """Columns that do not fit on the page go on in a further table."""
    rows = [row for block in blocks for row in block.rows]

    def width_of(texts: Sequence[str], is_bold: bool = False) -> float:
        longest = sorted(set(texts), key=len)[-20:]
        return max(pages.width_of(text, _SIZE, is_bold) for text in longest) + _GAP

    label_width = min(width_of([label for label, _ in rows]), _WIDEST_LABEL)
    parts: list[dict[str, float]] = [{}]
    for column in columns:
        width = max(width_of([row.get(column, "") for _, row in rows]), width_of([column], True))
        if sum(parts[-1].values()) + width > WIDTH - _NARROWEST_NAME - label_width:
            parts.append({})
        parts[-1][column] = width
    for widths in parts:
        _part_of_table(pages, blocks, widths, label_width)


def _part_of_table(
    pages: Pages, blocks: Sequence[_Block], widths: dict[str, float], label_width: float
) -> None:
    name_width = min(WIDTH - 4 - sum(widths.values()) - label_width, 170)
    spare = (WIDTH - 4 - name_width - label_width - sum(widths.values())) / len(widths)
    rights = name_width + label_width + np.cumsum([width + spare for width in widths.values()])

    def header() -> None:
        pages.put("Region", 4, _SIZE, weight="bold")
        for column, right in zip(widths, rights, strict=True):
            pages.put(column, right, _SIZE, weight="bold", ha="right")
        pages.y += _ROW + 3
        pages.rule("black")

    pages.needs(6 * _ROW)
    header()
    for name, is_nation, rows in blocks:
        if pages.needs(height := _ROW * len(rows) + 2):
            header()
        if is_nation:
            pages.shade(height)
        pages.y += 1
        name = pages.shortened(name, name_width - 8, _SIZE, is_nation)
        pages.put(name, 4, _SIZE, weight="bold" if is_nation else "normal")
        for label, cells in rows:
            pages.put(pages.shortened(label, label_width, _SIZE), name_width, _SIZE, color=GREY)
            for column, right in zip(widths, rights, strict=True):
                pages.put(cells.get(column, ""), right, _SIZE, ha="right")
            pages.y += _ROW
        pages.y += 1
        pages.rule("0.88")
    pages.y += 12
