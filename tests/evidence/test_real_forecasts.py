"""`validate` without a national run."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import may_warn, own_table, refused

YEARS = list(range(1985, 2021))
FORECAST = ["median", "lower80", "upper80", "lower95", "upper95"]


def validate(table, **options):
    return subtfr.validate(table, **{"seed": 1, "trajectories": 100} | options)


@may_warn(
    "Reconciling moves every region", "the UN puts", "too little to judge", "whether the unit"
)
@pytest.mark.parametrize("annual", [True, False])
@pytest.mark.parametrize("national_row", [True, False])
def test_values_and_weights_after_the_cut_do_not_reach_the_forecasts(national_row, annual):
    def forecasts(factors):
        table = own_table(YEARS, national_row=national_row)
        women = table.head(4).assign(reg_code=[1, 2, 3, 4]).copy()
        women[YEARS] = np.outer([1, 2, 3, 4], YEARS)
        later = [year for year in YEARS if year > 2007]
        table[later] *= factors[: len(table), None]
        women[later] *= factors[:4, None]
        table = subtfr.read_regional(table, annual=annual)
        return validate(table, cuts=2007, weights=women, reconcile=True).forecasts

    plain, changed = forecasts(np.ones(5)), forecasts(np.array([0.5, 1.4, 0.9, 2, 0.6]))
    assert plain["method"].nunique() == 5
    assert not np.allclose(plain["observed"], changed["observed"])
    pd.testing.assert_frame_equal(plain[FORECAST], changed[FORECAST])


@may_warn("lower bound of .* lifts")
def test_the_world_has_not_seen_past_the_cut_either():
    result = validate(own_table(YEARS), cuts=2007, methods="scale").forecasts
    nation = subtfr.fit_national(own_table(YEARS), through=2007, seed=1, trajectories=100)
    assert "estimates to 2005" in nation.source
    same = subtfr.validate(own_table(YEARS), nation, methods="scale", seed=1).forecasts
    pd.testing.assert_frame_equal(result, same)


@may_warn("national series has only", "too little to judge")
@pytest.mark.parametrize(
    ("years", "cuts"),
    [
        (YEARS, [1995, 2000, 2005, 2010, 2015]),
        (range(2001, 2023), [2010, 2015]),
        (range(2014, 2021), [2017]),
    ],
)
def test_without_a_cut_several_are_chosen_where_the_table_allows(years, cuts):
    result = validate(own_table(years), methods="scale")
    assert (result.forecasts["cut"].unique().tolist(), result.conditional) == (cuts, False)


@may_warn("too little to judge")
def test_the_tables_own_series_can_be_the_known_path():
    table = own_table(YEARS)
    result = validate(table, methods="scale", given_national=True, cuts=2010, through=2011)
    expected = table.loc[:3, 2010] / table.loc[4, 2010] * table.loc[4, 2011]
    np.testing.assert_allclose(result.forecasts["median"][:4], expected)


def test_cuts_that_cannot_be_real_forecasts_are_refused():
    with refused("seen the years up to 1990.*--fit-world and --through 1988"):
        validate(own_table(YEARS), cuts=1988)
    with refused("needs values in two periods"):
        validate(own_table([2020]))
