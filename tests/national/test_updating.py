"""`--update-national`, and the history that a scenario takes from the table."""

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    FINLAND,
    RUN,
    UN_RUN,
    alone,
    may_warn,
    nation_of,
    national,
    needs_data,
    own_table,
    refused,
    warnings_of,
)


def ar1_run(present, start, mu=1.8, rho=0.9, sigma=0.05, count=20_000):
    rng, paths = np.random.default_rng(0), [np.full(count, start)]
    for _ in range(25):
        paths.append(mu + rho * (paths[-1] - mu) + rng.normal(0, sigma, count))
    return subtfr.read_national(np.array(paths), years=range(present, present + 26))


@pytest.mark.parametrize("present", [2017, 2020])
def test_an_updated_ar1_is_the_ar1_that_starts_from_the_observed_value(present):
    table = own_table()
    result = alone(table, national=ar1_run(present, 1.9), update_national=True, method="scale")
    paths, ahead = nation_of(result).loc[2020:], np.arange(21)
    assert result.years[0] == 2020
    np.testing.assert_allclose(
        paths.mean(axis=1), 1.8 + 0.9**ahead * (table.loc[4, 2020] - 1.8), atol=0.006
    )
    np.testing.assert_allclose(
        paths.std(axis=1), 0.05 * np.sqrt((1 - 0.81**ahead) / 0.19), atol=0.003
    )
    assert nation_of(result).loc[2010, 0] == table.loc[4, 2010]
    assert "updated" in result.record["inputs"]["national_origin"]
    assert result.record["warnings"] == []


@pytest.mark.parametrize("annual", [True, False])
def test_a_five_year_run_is_updated_in_the_tables_step(annual):
    table = own_table(range(1996, 2026)).assign(country_code=9001)
    result = alone(table, national=national(RUN), update_national=True, annual=annual)
    expected = table.loc[4, 2025] if annual else table.loc[4, list(range(2021, 2026))].mean()
    np.testing.assert_allclose(nation_of(result).loc[2025 if annual else 2023], expected)


@may_warn("does not follow the")
def test_the_bhm_says_that_it_does_not_follow_and_a_run_that_has_ended_is_refused():
    table = own_table(range(1996, 2026)).assign(country_code=9001)
    result = alone(table, national=national(RUN), update_national=True, method="bhm")
    assert "does not follow the update" in warnings_of(result)
    with refused("nothing to project"):
        alone(table, national=ar1_run(1990, 1.5), update_national=True)


def finland(**options):
    return alone(options.pop("table", FINLAND), **{"national": national(UN_RUN)} | options)


def uusimaa(result, year):
    return result.summary("Uusimaa").set_index("year").loc[year]


@may_warn("national values are below")
@needs_data
def test_finland_neither_jumps_nor_widens():
    table = pd.read_csv(FINLAND, sep="\t")
    weights = {"weights": FINLAND.with_name("women-15-49.csv"), "reconcile": True}
    plain, added = (uusimaa(finland(update_national=True, **x), 2026) for x in ({}, weights))
    assert added["upper80"] - added["lower80"] < 1.1 * (plain["upper80"] - plain["lower80"])
    table[["2024", "2025"]] *= 0.85
    for options in (weights, {"method": "adaptive"}):
        result = finland(table=table, update_national=True, **options)
        assert uusimaa(result, 2026)["median"] == pytest.approx(table.loc[0, "2025"], abs=0.03)


@may_warn("is a single path", "projection end in")
def test_a_scenario_takes_its_past_from_the_table():
    table = own_table()
    values = np.concatenate(
        [table.loc[4, list(range(1995, 2021))].to_numpy(float), np.full(10, 1.5)]
    )
    whole = subtfr.read_national(values, years=range(1995, 2031), present_year=2020)
    bare = subtfr.read_national(values[25:], years=range(2020, 2031))
    with_past, without = (
        alone(table, national=x, method="adaptive", trajectories=200) for x in (whole, bare)
    )
    assert np.array_equal(with_past.values, without.values)
    assert "history" in without.record["inputs"]["national_origin"]


@may_warn("draws at random", "is a single path")
def test_a_mean_of_regions_is_scaled_to_join_the_scenario():
    table = own_table(national_row=False)
    result = alone(
        table, national=subtfr.read_national([1.9, 1.9], years=[2020, 2021]), end_year=None
    )
    assert nation_of(result).loc[2019, 0] == pytest.approx(
        1.9 * table[2019].mean() / table[2020].mean()
    )
