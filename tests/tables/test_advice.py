"""A user who types the option that a message suggests reaches the right reading."""

import re
from ast import literal_eval

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import subtfr
from subtfr.base.notes import collected

from .made_up import AGES, NAMES, PAIRS, STYLES, TRIPLES, YEARS, births, rate, tfr, women
from .test_forms import values

RIGHT = {(name, str(year)): tfr(name, year) for name, year in PAIRS}
COUNTED = {
    (name, str(year)): sum(5 * births(name, year, x) / women(name, year, x) for x in AGES)
    for name, year in PAIRS
}
LAST_YEAR = {key: value for key, value in RIGHT.items() if key[1] == "2021"}
WIDE = [[name, *(tfr(name, year) for year in YEARS)] for name in NAMES]
# Tables that cannot be read unaided, each with its right values.
TROUBLES = {
    "measures in rows": (
        [
            ["region", "measure", "year", "value"],
            *([n, "Total fertility rate", y, tfr(n, y)] for n, y in PAIRS),
            *([n, "Mean age", y, 30.5] for n, y in PAIRS),
        ],
        RIGHT,
    ),
    "per thousand women": (
        [
            ["region", "year", "tfr"],
            *([n, y, round(1000 * tfr(n, y)) + 0.5] for n, y in PAIRS),
        ],
        RIGHT,
    ),
    "a measure that only its size shows": (
        [["region", "year", "kids", "age"], *([n, y, tfr(n, y), 30.5] for n, y in PAIRS)],
        RIGHT,
    ),
    "one year in the title": (
        [["Fertility in 2021"], ["region", "tfr"], *([n, tfr(n, 2021)] for n in NAMES)],
        LAST_YEAR,
    ),
    "women under another name": (
        [
            ["region", "year", "age", "births", "popn"],
            *([*key, births(*key), women(*key)] for key in TRIPLES),
        ],
        COUNTED,
    ),
    "points between the thousands": (
        [
            ["region", "year", "age", "births", "women"],
            *([*key, births(*key), f"{women(*key):,}".replace(",", ".")] for key in TRIPLES),
        ],
        COUNTED,
    ),
    "an age without births": (
        [
            ["region", "year", "age", "rate"],
            *([*key, rate(*key)] for key in TRIPLES if key != ("Eastwick", 2020, "40-44")),
        ],
        RIGHT | {("Eastwick", "2020"): tfr("Eastwick", 2020) * (1 - AGES["40-44"])},
    ),
    "subtotals": (
        [
            ["region", *YEARS],
            ["01 Upland", 1.6, 1.6, 1.6],
            *([f"01{i} {name}", *own] for i, (name, *own) in enumerate(WIDE, 11)),
        ],
        {(f"01{NAMES.index(n) + 11} {n}", year): x for (n, year), x in RIGHT.items()},
    ),
    "a nation that is only numbered 0": (
        [
            ["id", "name", *YEARS],
            [0, "Uplands", 1.6, 1.6, 1.6],
            *([i, *x] for i, x in enumerate(WIDE, 1)),
        ],
        RIGHT,
    ),
    "two columns that could be the regions": (
        [["Gebiet", "Hauptort", *YEARS], *([name, f"{name} Town", *own] for name, *own in WIDE)],
        RIGHT,
    ),
    "regions of several countries": (
        [
            ["code", "name", *YEARS],
            *([f"SE1{i}", *x] for i, x in enumerate(WIDE)),
            ["NO01", "Other", 2, 2, 2],
        ],
        RIGHT,
    ),
}
pytestmark = pytest.mark.translated


def suggested(message):
    """The first argument in a message that is ready to type."""
    name, value = re.search(r"`(\w+)=([^`]+)`", message).groups()
    return {name: literal_eval(value)}


@settings(max_examples=100)
@given(st.data())
def test_following_the_advice_reaches_the_right_reading(tmp_path, data):
    rows, right = TROUBLES[data.draw(st.sampled_from(list(TROUBLES)))]
    top = 1 + (len(rows[0]) == 1)
    rows = [*rows[:top], *data.draw(st.permutations(rows[top:]))]
    path = data.draw(st.sampled_from(STYLES)).save(rows, tmp_path / "t.xlsx")
    options, met = {"country": "Sweden"}, []
    while True:
        with collected() as said:
            try:
                table = subtfr.read_regional(path, **options)
            except subtfr.InputError as error:
                said.warn(str(error))
        messages = [note.text for note in said if note.warning]
        if not messages:
            break
        assert messages[0] not in met
        met.append(messages[0])
        options |= suggested(messages[0])
    assert values(table) == pytest.approx(right, abs=0.002)


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_of_those_tables_does_need_advice(tmp_path, trouble):
    path = STYLES[0].save(TROUBLES[trouble][0], tmp_path / "t.csv")
    with collected() as said:
        try:
            subtfr.read_regional(path, country="Sweden")
        except subtfr.InputError as error:
            said.warn(str(error))
    assert any(note.warning for note in said)
