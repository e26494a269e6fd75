"""One ordinary change to a valid table never changes its values unseen."""

import functools
import re

import pytest
from hypothesis import assume, given, note, settings
from hypothesis import strategies as st

import subtfr
from subtfr.base.notes import collected

from .made_up import NAMES, SHAPES, STYLES, VARIANTS, read

REMARKS = [" (prov.)", "*", " (new method)", " or less"]
ANY_ROW = -1  # The rows around a moved one are out of place as well.
EXTRA_COLUMNS = {
    "income_2022": lambda row: 30 + row % 7,
    "GDP per head": lambda row: 2.4 + row % 5 / 4,
    "density 2020": lambda row: ("High", "Low")[row % 2],
    "remark": lambda row: "checked" if row == 2 else "",
    "source": lambda row: f"form {row}b",
    "": lambda row: row,
}


# Each change alters the rows, and gives the row and the column that it touched, where it has one.
def a_remark_in_a_cell(rows, style, draw):
    row = draw(st.integers(0, len(rows) - 1))
    column = draw(st.integers(0, len(rows[row]) - 1))
    assume(rows[row][column] != "")
    rows[row][column] = style.text(rows[row][column]) + draw(st.sampled_from(REMARKS))
    return row, column


def a_remark_in_a_whole_column(rows, style, draw):
    remark = draw(st.sampled_from(REMARKS))
    for row in rows:
        row[-1] = (
            row[-1] if isinstance(row[-1], str) or row is rows[0] else style.text(row[-1]) + remark
        )
    return None, len(rows[0]) - 1


def a_thousands_mark(rows, style, draw):
    cells = [
        (r, c)
        for r, row in enumerate(rows)
        for c, x in enumerate(row)
        if type(x) is int and x > 999
    ]
    cells = [(row, column) for row, column in cells if row > 0]
    assume(cells)
    row, column = draw(st.sampled_from(cells))
    mark = draw(st.sampled_from([",", ".", " ", "'"]))
    in_all_rows = draw(st.booleans())
    for r, c in cells:
        if c == column and (r == row or in_all_rows):
            rows[r][c] = f"{rows[r][c]:,}".replace(",", mark)
    return None if in_all_rows else row, column


def an_extra_column(rows, style, draw):
    title = draw(st.sampled_from(list(EXTRA_COLUMNS)))
    column, header = draw(st.integers(0, len(rows[0]))), int(rows[0][0] == "")
    for number, row in enumerate(rows):
        row.insert(
            column, EXTRA_COLUMNS[title](number) if number > header else title * (number == header)
        )
    return None, column


def a_cell_too_many(rows, style, draw):
    row = draw(st.integers(1 + (rows[0][0] == ""), len(rows) - 1))
    rows[row].insert(
        draw(st.integers(0, len(rows[row]))), draw(st.sampled_from([53, 1.61, "new", ""]))
    )
    return row, None


def a_moved_row(rows, style, draw):
    old, new = (draw(st.integers(0, len(rows) - 1)) for _ in range(2))
    rows.insert(new, rows.pop(old))
    return ANY_ROW, None


CHANGES = [
    a_remark_in_a_cell,
    a_remark_in_a_whole_column,
    a_thousands_mark,
    an_extra_column,
    a_cell_too_many,
    a_moved_row,
]


def outcome(kind, path):
    """The values, or None, and what was said."""
    with collected() as said:
        try:
            found = read(kind, path)
        except subtfr.InputError as error:
            found = None
            said.warn(str(error))
    return found, [note.text for note in said if note.warning]


@functools.cache
def unchanged_outcome(kind, shape, style, folder):
    return outcome(kind, style.save(SHAPES[kind][shape], folder / "t.xlsx"))


def without_remarks(values):
    ending = re.compile("|".join(map(re.escape, REMARKS)))
    return {(ending.sub("", name), *rest): x for (name, *rest), x in values.items()}


def names_the_place(message, rows, row, column):
    """By the row's number, the column's title or number, or the region or variant."""
    if row == ANY_ROW:
        return bool(re.search(r"rows? [0-9]|choose among", message))
    places = []
    if row is not None:
        places += [rf"rows? {row + 1}\b", *(x for x in rows[row] if x in (*NAMES, *VARIANTS))]
    if column is not None:
        titles = [str(own[column]) for own in rows[:2] if own[column] != ""]
        places += [re.escape(title) for title in titles] + [rf"column '?{column + 1}\b"]
    if row is not None and column is not None:
        places += [re.escape(str(rows[row][column])), "new method|or less"]
    return any(re.search(place, message, re.IGNORECASE) for place in places)


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
@pytest.mark.parametrize("kind", SHAPES)
@settings(max_examples=50)
@given(data=st.data())
def test_a_change_gives_the_same_values_or_names_its_place(kind, change, data, tmp_path):
    shape = data.draw(st.sampled_from(list(SHAPES[kind])))
    style = data.draw(st.sampled_from(STYLES))
    rows = [list(row) for row in SHAPES[kind][shape]]
    expected, said_before = unchanged_outcome(kind, shape, style, tmp_path)
    assert expected, said_before

    row, column = change(rows, style, data.draw)
    found, said = outcome(kind, style.save(rows, tmp_path / "t.xlsx"))
    note(f"{rows}\ngave {found}\nand {said}")
    if found is None or without_remarks(found) != pytest.approx(expected):
        new = [message for message in said if message not in said_before]
        names_a_cell = found is None and re.search(r"row [0-9]+, column", said[-1])
        assert names_a_cell or any(names_the_place(x, rows, row, column) for x in new)
