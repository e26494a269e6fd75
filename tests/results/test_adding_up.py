"""Weights, reconciling, groups of regions and probabilities."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import subtfr
from subtfr.base.deferred import Deferred
from subtfr.pipeline.adjustments.scale_factors import scale_factors

from ..support import (
    WOMEN,
    example_frame,
    flat_nation,
    may_warn,
    national,
    project,
    refused,
    warned,
    wide,
)

WEIGHTS = example_frame(WOMEN).query("country_code == 9001")


@may_warn("Reconciling moves every region", "forbids any TFR", "lower bound of .* lifts")
@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
def test_the_weighted_mean_equals_the_nation_within_the_bound(method):
    parent = national().trajectories(9001).to_numpy()
    by_year = pd.concat([WEIGHTS.assign(year=2018), WEIGHTS.assign(year=2048, women=1e5)])
    result = project(method=method, weights=by_year, reconcile=True, min_tfr=parent.min() - 0.01)
    weights = np.array([np.interp(result.years, [2018, 2048], [w, 1e5]) for w in WEIGHTS["women"]])
    mean = (result.values * weights[..., None]).sum(axis=0) / weights.sum(axis=0)[:, None]
    np.testing.assert_allclose(mean[1:], parent[1:], rtol=0, atol=1e-10)
    assert result.values[:, 1:].min() == parent.min() - 0.01
    assert np.array_equal(result.values[:, 0], project(method=method).values[:, 0])


@given(
    st.lists(st.tuples(st.floats(0.5, 8), st.floats(0.01, 1)), min_size=1, max_size=8),
    st.floats(0.501, 6),
)
def test_the_factor_is_the_root_that_bisection_finds(regions, target):
    values, shares = np.array(regions).T
    shares = shares / shares.sum()
    factor = optimize.brentq(
        lambda c: shares @ np.maximum(c * values, 0.5) - target, 0, 100, xtol=1e-14
    )
    paths, both = (
        np.tile(values[:, None, None], (1, 2, 1)),
        np.tile(shares[:, None, None], (1, 2, 1)),
    )
    found = scale_factors(paths, both, np.full((2, 1), target), 0.5, None)
    assert found[:, 0] == pytest.approx([target / (shares @ values), factor], abs=1e-10)


def test_regions_are_simulated_once_even_where_the_factor_is_far_from_one():
    paths, made = np.random.default_rng(1).lognormal(0.5, 0.3, (1000, 3, 20)), []

    def make(block):
        made.append(len(paths[block]))
        return paths[block].copy()

    shares, target = np.full((1000, 3, 1), 0.001), np.ones((3, 20))
    factors = scale_factors(Deferred(paths.shape, make), shares, target, 0.5, None)
    np.testing.assert_allclose(np.maximum(paths * factors, 0.5).mean(axis=0)[1:], 1, atol=1e-12)
    assert factors.max() < 0.65
    assert sum(made) < 1100


@may_warn(
    "Reconciling moves every region", "forbids any TFR", "lower bound of .* lifts", "medians jump"
)
def test_the_gap_at_the_start_and_an_unreachable_nation_are_not_silent():
    table, nation = wide([[2.0], [2.4]], [2020]), flat_nation([2020, 2021], 2020)
    with warned("10.0% above the national TFR"):
        result = project(table, nation, 1, weights={1: 1, 2: 1}, reconcile=True)
    assert result.record["parameters"]["gap_at_start"] == pytest.approx(0.1)
    with warned("below --min-tfr 2.1.*do not add up"):
        assert (
            project(table, nation, 1, weights={1: 1, 2: 1}, reconcile=True, min_tfr=2.1).values[
                :, 1
            ]
            == 2.1
        ).all()


@may_warn("Reconciling moves every region")
def test_weights_that_do_not_match_the_regions():
    with refused("no weight for Outer Isles"):
        project(weights=WEIGHTS.head(7))
    with refused("row 1, column 'women': a weight must be above 0"):
        project(weights=WEIGHTS.assign(women=-1))
    with warned("without Outer Isles, which have weights"):
        project(example_frame().head(7), weights=WOMEN, reconcile=True)
    with refused("methods that scale"):
        project(weights=WOMEN, reconcile=True, method="bhm")


def test_a_region_never_gets_anothers_weight():
    table = {
        "reg_code": [1, 2, 3],
        "name": ["Québec", "Ontario", "Yukon"],
        "2015-2020": [1.6, 1.7, 2],
    }
    weights = {
        "reg_code": [1, 2, 3],
        "name": ["Yukon", "Ontario", "Quebec"],
        "women": [9, 3200, 1800],
    }
    weights["Area 2020"] = [480, 1070, 1540]
    assert project(table, weights=weights).tables["weights"][2018].tolist() == [1800, 3200, 9]
    with refused("no weight for Québec"):
        project(table, weights=weights | {"name": ["Yukon", "Ontario", "QC"]})


@may_warn("draws at random")
def test_a_gap_that_differs_between_trajectories_is_not_hidden_by_its_median():
    nation = subtfr.read_national([[1.8, 2, 2.2]] * 2, years=[2020, 2021])
    with warned("0.0% .* in 95% of the trajectories"):
        project(wide([[2.0]], [2020]), nation, 1, weights={1: 1}, reconcile=True)


def test_thousands_in_weights_are_read_or_refused():
    def weights(first, second):
        table = {"name": ["Lakeland", "Midlands"], "population": [first, second]}
        return project(example_frame().iloc[[2, 5]], weights=table).tables["weights"][2018].tolist()

    assert weights("1,234,567", "2,500") == [1234567, 2500]
    assert weights("1 234", "950") == [1234, 950]
    assert weights("12.345", "1234.5") == [12.345, 1234.5]
    with refused("decimals or thousands"):
        weights("1.234", "950")


def test_groups_are_weighted_means_of_their_regions():
    result = project(weights=WOMEN)
    groups = result.aggregate({"Coasts": ["East Coast", 105], "Isles": "Outer Isles"})
    np.testing.assert_allclose(
        groups.trajectories("Coasts"), 0.52 * result.values[3] + 0.48 * result.values[4]
    )
    np.testing.assert_allclose(groups.history()[2], result.history()[108])
    np.testing.assert_allclose(
        project().aggregate(weights="equal").values[0], result.values.mean(axis=0)
    )
    coasts = project().aggregate({"Coasts": [104, 105]}, weights={104: 13, 105: 12})
    np.testing.assert_allclose(coasts.values[0], groups.values[0])
    with refused("made without weights"):
        project().aggregate()


def test_probabilities_count_trajectories():
    result = project()
    capital, fells = result.trajectories("Capital District"), result.trajectories(102)
    assert (
        result.probability_below(1.5, year=2050)["Capital District"]
        == (capital.loc[2048] < 1.5).mean()
    )
    ever = (capital.loc[2023:2048] < 1.55).any().mean()
    assert 0 < result.probability_below(1.55, by=2050)["Capital District"] == ever < 1
    assert 0 < result.probability_above(101, 102, year=2100) == (capital > fells).loc[2098].mean()
    with refused("outside the projection"):
        result.probability_below(1.5, year=2101)
    with refused("no region 'Narnia'"):
        result.probability_above("Narnia", 101, year=2050)


def test_a_group_has_the_weighted_mean_of_its_past():
    table, nation = wide([[1.0, 1.08], [2.0, 2.16]], [2019, 2020]), flat_nation([2020, 2021], 2020)
    (result,) = subtfr.project(table, nation, seed=1).values()
    past = result.aggregate(weights={1: 3, 2: 1}).history()
    assert past[1].tolist() == pytest.approx([1.25, 1.35])
