"""Worked examples of --sum-over. The made-up town has two groups, and seven age groups of five.

At each age the groups have 30 and 20 births, and 700 and 300 women. So TFR is 35 * 50 / 1000.
"""

import numpy as np
import pandas as pd
import pytest

from ..support import warned
from .support import tfr_of

AGES = [f"{first}-{first + 4}" for first in range(15, 50, 5)]


def town(**groups):
    """Each group has its births and its women at every age, in 2020 and in 2021."""
    rows = [
        ("Town", year, age, group, float(births), float(women))
        for year in (2020, 2021)
        for age in AGES
        for group, (births, women) in groups.items()
    ]
    return pd.DataFrame(rows, columns=["region", "year", "age", "group", "births", "women"])


def test_women_that_stand_on_every_row_count_once():
    table = town(first=(30, 1000), later=(20, 1000))
    assert tfr_of(table, sum_over="group").tolist() == pytest.approx([1.75, 1.75])


def test_empty_births_may_be_zero_but_empty_women_may_not():
    table = town(native=(30, 700), foreign=(20, 300))
    is_empty = table.eval("year == 2021 and age == '25-29' and group == 'foreign'")
    options = {"sum_over": "group", "missing_ages": "zero"}
    lacks_births = table.assign(births=table["births"].mask(is_empty))
    assert tfr_of(lacks_births, **options).tolist() == pytest.approx([1.75, 1.75 - 5 * 20 / 1000])
    lacks_women = table.assign(women=table["women"].mask(is_empty))
    with warned("Left out Town in 2021"):
        assert tfr_of(lacks_women, **options).tolist() == pytest.approx([1.75])


def test_parts_that_are_far_below_their_total_do_not_stand_in_for_it():
    table = town(Total=(50, 1000), first=(20, 300), second=(10, 200))
    table.loc[table.eval("year == 2021 and group == 'Total'"), ["births", "women"]] = np.nan
    with warned("'Total' is taken for the total"), warned("sum is not known and is left out"):
        assert tfr_of(table, sum_over="group").tolist() == pytest.approx([1.75])
