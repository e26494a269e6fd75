"""A count that is chosen by its header is checked against the other columns. All is made up."""

import numpy as np
import pandas as pd
import pytest

from ..support import may_warn, warned
from .support import tfr_of
from .test_doubtful_tables import BIRTHS, WOMEN, with_and_without_ages
from .test_sums_property import PATTERN
from .test_time import written

pytestmark = may_warn("but the UN puts")


def some_of(counts, share):
    return np.random.default_rng(0).binomial(counts, share)


def tfr(births, population=WOMEN, **options):
    if "age" not in births:
        options["ages"] = PATTERN
    return tfr_of(births, population=population, **options).tolist()


@with_and_without_ages
@pytest.mark.parametrize(("total", "rest"), [("Total", None), ("Jumlah", "Later ones")])
def test_births_that_are_a_part_of_another_column_draw_a_warning(births, total, rest):
    first = some_of(births["births"], 0.45)
    table = births.assign(**{"First births": first}).rename(columns={"births": total})
    if rest:
        table[rest] = table[total] - first
    with warned(f"only a part of '{total}', with 4[456]% of it.*--births-column '{total}'"):
        tfr(table)
    assert tfr(table, births_column=total) == tfr(births)


def test_a_total_with_stillbirths_or_of_the_population_draws_none():
    still = some_of(BIRTHS["births"], 0.005)
    with_still = BIRTHS.assign(Stillborn=still, Total=BIRTHS["births"] + still)
    assert tfr(with_still) == tfr(BIRTHS)
    assert tfr(BIRTHS.assign(Total=2 * WOMEN["women"])) == tfr(BIRTHS)


def test_a_population_that_is_the_sum_of_two_columns_draws_a_warning():
    men = some_of(2 * WOMEN["women"], 0.51)
    both = WOMEN.assign(Population=WOMEN["women"] + men, Férfi=men).rename(columns={"women": "Nő"})
    with warned("of which sex"), warned("'Population' was taken for the women, but is the sum of"):
        tfr(BIRTHS, both)
    assert tfr(BIRTHS, {"file": both, "value_column": "Nő"}) == tfr(BIRTHS)


def test_a_population_must_say_somewhere_that_it_is_of_women(tmp_path):
    population = WOMEN.rename(columns={"women": "population"})
    with warned("does not say of which sex"):
        tfr(BIRTHS, written(tmp_path / "p.csv", "Resident population", population))
    titled = written(tmp_path / "p.csv", "Female population", population)
    assert tfr(BIRTHS, titled) == tfr(BIRTHS)


def test_the_label_births_is_not_added_to_one_of_its_parts():
    part = BIRTHS.assign(births=some_of(BIRTHS["births"], 0.45), kind="Outside marriage")
    table = pd.concat([BIRTHS.assign(kind="Live births"), part])
    with warned("'Live births' is taken for the total"):
        assert tfr(table, sum_over="kind") == tfr(BIRTHS)
