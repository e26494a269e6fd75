"""Which series stands for the nation when there is only a table."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.gaps import chained_mean
from subtfr.methods import METHODS

from ..support import alone, may_warn, nation_of, notes, own_table, refused, warnings_of

YEARS = list(range(1995, 2021))
WOMEN = {"North": 1, "East": 2, "South": 3, "West": 10}


def history(result):
    return nation_of(result).loc[:2020, 0].to_numpy()


def basis(result):
    return result.record["inputs"]["national_origin"]["series"]


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {}),
        ({"include_code": [2, 2, 2, 2, 0]}, {}),
        (
            {"include_code": [2, 2, 2, 2, 0], "reg_code": [1, 2, 3, 4, 578], "name": list("abcde")},
            {},
        ),
        ({"reg_code": [1, 2, 3, 4, 5], "name": list("abcde")}, {"national_row": "e"}),
    ],
)
def test_the_national_row_comes_first(changes, options):
    table = own_table().assign(**changes)
    result = alone(subtfr.read_regional(table, **options), weights=dict(enumerate([1, 2, 3, 4], 1)))
    assert (basis(result), len(result.regions)) == ("national row", 4)
    np.testing.assert_allclose(history(result), table.loc[4, YEARS].astype(float))
    assert "fitted to the national row, 1995 to 2020" in notes(result)


@may_warn("has no national row")
def test_a_region_that_is_switched_off_is_not_the_nation():
    result = alone(own_table(national_row=False).assign(include_code=[2, 0, 2, 2]))
    assert basis(result) == "regions' plain mean"


@may_warn("has no national row")
def test_then_the_weighted_mean_and_last_the_plain_one_with_a_warning():
    table = own_table(national_row=False)
    weighted, plain = alone(table, weights=WOMEN), alone(table)
    np.testing.assert_allclose(history(weighted), np.average(table[YEARS], 0, list(WOMEN.values())))
    np.testing.assert_allclose(history(plain), table[YEARS].mean())
    assert (basis(weighted), basis(plain)) == ("regions' weighted mean", "regions' plain mean")
    assert "plain mean" in warnings_of(plain)
    assert "plain mean" not in warnings_of(weighted)


def test_the_mean_does_not_jump_where_regions_join_or_leave():
    trend, levels = np.linspace(2, 1.5, 12), np.array([[0.7], [1.0], [1.6], [1.1]])
    values, weights = levels * trend, np.array([[1.0], [2], [3], [4]]).repeat(12, axis=1)
    expected = np.average(values, 0, weights)
    values[2, :4] = values[0, 8:] = values[1, 5:7] = values[:, 2] = expected[2] = np.nan
    np.testing.assert_allclose(chained_mean(values, weights), expected)


@may_warn("national row ends in")
def test_a_national_row_that_ends_early_goes_on_with_the_regions():
    table = own_table()
    table.loc[4, [2019, 2020]] = np.nan
    result, mean = alone(table), table.head(4)[YEARS].mean()
    assert history(result)[-1] == pytest.approx(table.loc[4, 2018] * mean[2020] / mean[2018])
    assert "national row ends in 2018" in warnings_of(result)


@may_warn("as with surveys", "national series has only", "share too few periods")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("years", [YEARS, [1998, 2003, 2008, 2014, 2020], [2019, 2020], [2020]])
def test_every_method_works_on_full_sparse_and_short_series(method, years):
    table = own_table().drop(columns=sorted(set(YEARS) - set(years)))
    result = alone(table, method=method, trajectories=200)
    assert result.years[0] == 2020
    first = np.median(result.values[:, 1], axis=1)
    np.testing.assert_allclose(first, table.loc[:3, 2020], atol=0.08)
    assert ("has only" in warnings_of(result)) == (len(years) < 3)
    assert ("filled 18 gaps" in notes(result)) == (len(years) == 5)


def test_a_table_without_a_country_goes_by_a_stated_code():
    result = alone(own_table().drop(columns="country_code"))
    assert result.country_code == 999
    assert "goes by the code 999" in notes(result)


def test_five_year_steps_are_the_same_whether_asked_of_the_reader_or_the_projection():
    early = alone(subtfr.read_regional(own_table(), annual=False))
    assert np.array_equal(alone(own_table(), annual=False).values, early.values)
    assert early.years[:2].tolist() == [2018, 2023]


def test_a_country_does_not_depend_on_the_others_in_the_table():
    other = own_table(range(1995, 2024), seed=1).assign(country_code=752)
    both = subtfr.project(pd.concat([own_table(), other]), seed=1, end_year=2040)
    assert np.array_equal(both[578].values, alone(own_table()).values)
    assert both[752].years[0] == 2023


def test_what_cannot_be_projected_says_why():
    table = own_table()
    with refused("go on to 2020, and --end-year is 2020"):
        alone(table, end_year=2020)
    with refused("--parent needs --national"):
        alone(table, parent="North")
    table.loc[4, 2001] = 0
    with refused("national row is 0 in 2001"):
        alone(table)


@may_warn("values after .* are not used")
@pytest.mark.parametrize("updating", [False, True])
def test_the_nation_sees_nothing_after_the_start_year(updating):
    run = subtfr.fit_national(own_table(), through=2005, seed=1, end_year=2040)
    options = {"national": run, "update_national": True} if updating else {}
    late = alone(own_table(), start_year=2011, **options)
    assert np.array_equal(
        late.values, alone(own_table().drop(columns=range(2011, 2021)), **options).values
    )
    assert "give --start-year 2021." in warnings_of(late)
    with refused("no value before --start-year 1990"):
        alone(own_table(), start_year=1990, **options)
