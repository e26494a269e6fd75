"""Whoever types what a warning advises must find that warning gone."""

import re
from ast import literal_eval

import numpy as np
import pytest

from subtfr.base.notes import collected

from ..national.test_figures import VARIANTS
from ..national.test_updating import ar1_run
from ..support import CASES, alone, flat_nation, own_table
from .test_checks import noisy

NATION = CASES / "nation"
# The first argument that an advice names is typed.
ADVICE = re.compile(r"(?:[Gg]ive|[Uu]se|such as) `(\w+)=([^`]+)`")
pytestmark = pytest.mark.translated


def changed(region, years, value):
    table = own_table()
    table.loc[region, years] = value
    return table


def surveys():
    table = own_table(range(1988, 2021), 2.2)
    return table.drop(columns=[year for year in range(1988, 2021) if year % 5 != 3])


def few_scenarios():
    paths = VARIANTS.set_index("year").set_axis([1, 2, 3], axis=1).rename(lambda year: year - 1)
    return paths + own_table().loc[4, 2020] - 1.45


def other_nation(factor):
    last = own_table().loc[4, 2020]
    return ar1_run(2020, factor * last, last)


def reconciled():
    table = own_table(national_row=False)
    nation = flat_nation(range(1995, 2041), 2020, 1.1 * table[2020].mean())
    return table, {"national": nation, "weights": dict.fromkeys(range(1, 5), 1), "reconcile": True}


def almost_equal():
    table = own_table()
    table.loc[:3, 2020] = table.loc[4, 2020] + 1e-4 * np.arange(-2, 2)
    return table


WARNINGS = {
    "may be a slip": lambda: (NATION / "swapped-digits.csv", {}),
    "the regions are about": lambda: (NATION / "nine-months.csv", {}),
    "above every region": lambda: (NATION / "nation-outside.csv", {}),
    "cannot have been observed": lambda: (own_table(range(2000, 2099)), {"end_year": 2100}),
    "as with surveys": lambda: (surveys(), {}),
    "values after 2017 are not used": lambda: (own_table(), {"national": ar1_run(2017, 1.55)}),
    "values after 2014 are not used": lambda: (
        own_table(),
        {"national": ar1_run(2017, 1.55), "start_year": 2015},
    ),
    "national row has": lambda: (own_table(), {"national": other_nation(1.06)}),
    "Reconciling does that": reconciled,
    "too narrow": lambda: (noisy(own_table(), 0.12), {}),
    "has only 3 trajectories": lambda: (
        own_table(),
        {"national": few_scenarios(), "end_year": None},
    ),
    "in the nation, the lower bound": lambda: (own_table(level=0.8), {}),
    "in North.*the lower bound": lambda: (own_table(level=0.8), {}),
    "noise of a small area.*sees through": lambda: (changed(0, 2020, 0.3), {}),
    "medians of West jump": lambda: (changed(3, 2020, 3.0), {"phi": 0.6}),
    "hardly move apart": lambda: (almost_equal(), {}),
    "stray from the nation": lambda: (own_table(), {"mu": 1.4, "phi": 0.9}),
    "does not follow": lambda: (
        own_table(),
        {"method": "persistence", "match": NATION / "every-20-years.csv"},
    ),
}


def warnings(table, options):
    with collected() as said:
        alone(table, **options)
    return [note.text for note in said if note.warning]


def following(advice, options):
    argument, value = ADVICE.search(advice).groups()
    if argument == "method":  # "with their defaults"
        options = {name: x for name, x in options.items() if name not in ("phi", "sigma", "mu")}
    return options | {argument: literal_eval(value)}


@pytest.mark.parametrize("warning", WARNINGS)
def test_the_advice_makes_the_warning_go(warning):
    table, options = WARNINGS[warning]()
    (advice,) = (text for text in warnings(table, options) if re.search(warning, text))
    assert not re.search(warning, " ".join(warnings(table, following(advice, options))))


@pytest.mark.parametrize("slip", [{"mu": 2.1}, {"min_tfr": 2.1}, {"phi": 0.092}, {"sigma": 0.45}])
def test_leaving_out_an_argument_that_is_a_slip(slip):
    assert re.search("[Ll]eave it out", " ".join(warnings(own_table(), slip)))
    assert warnings(own_table(), {}) == []


def test_excluding_a_series_that_ended():
    table = changed(1, list(range(2009, 2021)), np.nan)
    assert "`exclude`" in " ".join(warnings(table, {}))
    assert warnings(table, {"exclude": "East"}) == []


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (NATION / "nine-months.csv", {}),
        (own_table(), {"national": other_nation(1.06), "method": "persistence"}),
        (reconciled()[0], reconciled()[1] | {"update_national": True}),
        (own_table(), {"national": ar1_run(2020, own_table().loc[4, 2020], 3.0)}),
    ],
)
def test_an_update_is_not_advised_where_it_changes_nothing(table, options):
    assert "update_national" not in " ".join(warnings(table, options))
