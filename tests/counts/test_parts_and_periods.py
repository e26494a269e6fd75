"""Counts whose labels hide what they hold. All are made up."""

import numpy as np
import pandas as pd
import pytest

from ..support import may_warn, refused, warned
from .support import case, projected, tfr_of

CLEAN = case("clean")
BIRTHS, WOMEN = CLEAN.drop(columns="women"), CLEAN.drop(columns="births")


def in_parts(table, column, **shares):
    parts = [table.assign(part=name, **{column: table[column] * x}) for name, x in shares.items()]
    return pd.concat(parts, ignore_index=True)


@may_warn("the national row ends at about", "may be a total that lacks a part")
def test_a_population_that_is_summed_over_two_halves_may_be_both_sexes():
    people = in_parts(WOMEN, "women", Naine=1, Mees=1.03).rename(columns={"women": "value"})
    with warned("'Naine', 'Mees' are about equally many.*--population.where"):
        tfr_of(BIRTHS, population={"file": people, "sum_over": "part"})


def test_a_row_of_which_is_not_added_again():
    births = in_parts(BIRTHS, "births", **{"Native": 0.8, "Foreign": 0.2, "of which EU": 0.07})
    ours = tfr_of(births, population=WOMEN, sum_over="part")
    assert ours.tolist() == pytest.approx(tfr_of(CLEAN).tolist())


@may_warn("a slip in North", "births")
def test_a_large_part_that_lacks_one_age_is_named():
    births = in_parts(BIRTHS, "births", boys=0.51, girls=0.49)
    lost = births.query("part == 'girls' and age == '25-29' and region == 'North'").index[-1]
    with warned("year and age have no row for 'girls'"):
        tfr_of(births.drop(lost), population=WOMEN, sum_over="part")


@pytest.mark.parametrize("is_total", [False, True])
def test_births_under_the_age_999_are_reported_unless_they_are_the_total(is_total):
    sums = BIRTHS.groupby(["region", "year"], as_index=False)["births"].sum()
    coded = sums.assign(age="999", births=sums["births"] // (1 if is_total else 20))
    births = pd.concat([BIRTHS, coded])
    if is_total:
        assert tfr_of(births, population=WOMEN).equals(tfr_of(BIRTHS, population=WOMEN))
    else:
        with warned("'999' is not known as an age"):
            tfr_of(births, population=WOMEN)


def test_the_births_of_2015_to_2019_get_the_women_of_those_years():
    ages = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
    women = pd.DataFrame(
        [
            ("A", year, age, 10_000 + 500 * (year - 2017))
            for year in range(2009, 2022)
            for age in ages
        ],
        columns=["region", "year", "age", "women"],
    )
    births = pd.DataFrame({"region": "A", "year": "2015-2019", "age": ages, "births": 2500})
    assert tfr_of(births, population=women).item() == pytest.approx(1.75)


def test_assumptions_by_variant_are_refused():
    assumed = pd.DataFrame({"region": ["West"], "year": 2030, "variant": "low", "tfr": 1.4})
    with refused("assumptions hold in every variant.*--assume.where"):
        projected(assume=assumed)


def test_rows_of_which_that_make_up_a_whole_row_do_not_remove_it():
    eu, others = np.random.default_rng(0).binomial(BIRTHS["births"], [[0.1], [0.15]])
    parts = {"Native": BIRTHS["births"] - eu - others, "Foreign": eu + others}
    parts |= {"of which EU": eu, "of which others": others}
    births = pd.concat(BIRTHS.assign(part=name, births=own) for name, own in parts.items())
    ours = tfr_of(births, population=WOMEN, sum_over="part")
    assert ours.tolist() == pytest.approx(tfr_of(CLEAN).tolist())
