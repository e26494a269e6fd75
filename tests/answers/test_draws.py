"""The draws of each measure, against the stored summaries and the measures' definitions."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import methodcaller
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.storage import reading

from ..support import RUN, TABLE, may_warn, national, project, refused, warned
from .results import (
    BIRTHS,
    FUTURE_WOMEN,
    OFFICE,
    USUAL,
    VARIANTS,
    in_five_year_steps,
    with_given_women,
    with_projected_women,
    with_variants,
)

QUANTILES = {"median": 0.5, "lower80": 0.1, "upper80": 0.9, "lower95": 0.025, "upper95": 0.975}
FILES = {"tfr": "summary.csv", "births": "births.csv", "mean_age": "mean_age.csv"}
STORED_WITH_BIRTHS = sorted(
    Path(__file__).parents[1].glob("release/*/stored/*/subnat/c*/births.csv")
)


def assert_agrees_with_file(result, measure, path):
    for code, rows in pd.read_csv(path).groupby("reg_code"):
        draws = result.trajectories(code, measure)
        assert draws.index.tolist() == rows["year"].tolist()
        for column in QUANTILES.keys() & set(rows):
            # The files have seven digits.
            np.testing.assert_allclose(
                draws.quantile(QUANTILES[column], axis=1), rows[column], 1e-6
            )


@pytest.mark.parametrize("make", [with_projected_women, with_given_women, in_five_year_steps])
def test_the_quantiles_of_the_draws_are_the_files_fresh_and_read_back(tmp_path, make):
    fresh = make()
    fresh.write(tmp_path)
    stored = subtfr.read_projection(tmp_path)["Avalonia"]
    for measure, file in FILES.items():
        assert_agrees_with_file(fresh, measure, tmp_path / "subnat" / file)
    for measure in (*FILES, "women"):
        assert stored.trajectories(measure=measure).equals(fresh.trajectories(measure=measure))


@pytest.mark.parametrize("path", STORED_WITH_BIRTHS, ids=lambda path: "/".join(path.parts[-6:-3]))
def test_the_draws_of_a_released_result_are_those_of_its_own_files(path):
    (result,) = subtfr.read_projection(path.parent).values()
    for measure, file in FILES.items():
        assert_agrees_with_file(result, measure, path.with_name(file))


def test_the_measures_of_one_trajectory_belong_together():
    result = with_projected_women()
    rates = result.trajectories("Lakeland", "rates").loc[2030]
    women = result.trajectories("Lakeland", "women_by_age").loc[2030]
    assert women.index.tolist() == list(range(15, 50, 5))
    assert women.std(axis=1).min() > 0
    for measure, expected in {
        "tfr": 5 * rates.sum(),
        "births": (rates * women).sum(),
        "women": women.sum(),
        "mean_age": rates.mul(rates.index + 2.5, axis=0).sum() / rates.sum(),
    }.items():
        np.testing.assert_allclose(
            result.trajectories("Lakeland", measure).loc[2030], expected, 1e-5
        )


def test_the_code_0_is_the_nation_or_the_sum_of_the_regions():
    result = with_projected_women()
    assert result.trajectories(0).equals(result.nation_trajectories())
    for measure in ("births", "women"):
        summed = result.trajectories(measure=measure).groupby("year").sum()
        np.testing.assert_allclose(result.trajectories("All regions", measure), summed)


def test_given_women_are_the_same_in_every_trajectory():
    women = with_given_women().trajectories("Lakeland", "women")
    assert women.shape[1] == 200
    assert (women.std(axis=1) < 1e-6).all()


@may_warn("ages")
def test_women_are_those_aged_15_to_49_whatever_the_table_has():
    table = pd.read_csv(BIRTHS, comment="#")
    now = table.query("year == 2020 and name == 'Lakeland'")
    young = table[table["age"] == "15-19"].assign(age="10-14", births=1)
    wider = subtfr.project(pd.concat([young, table]), by_age=True, **USUAL)["Avalonia"]
    assert wider.trajectories("Lakeland", "women").loc[2020, 1] == now["women"].sum()
    narrower = subtfr.project(table[table["age"] != "45-49"], by_age=True, **USUAL)["Avalonia"]
    with warned("lack those aged 45, 46, 47, 48, 49"):
        narrower.trajectories("Lakeland", "women")


def test_a_groups_women_and_births_are_its_members_also_when_read_back(tmp_path):
    result, members = with_projected_women(), ["Lakeland", "Midlands"]
    result.aggregate({"Inland": members}).write(tmp_path)
    groups = subtfr.read_projection(tmp_path)["Avalonia"]
    for measure in ("births", "women"):
        summed = sum(result.trajectories(name, measure) for name in members)
        np.testing.assert_allclose(groups.trajectories("Inland", measure), summed, 1e-6)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: with_given_women().trajectories("Lakeland", "deaths"), "one of 'tfr', .*'deaths'"),
        (lambda: with_given_women().trajectories("Atlantis", "births"), "no region 'Atlantis'"),
        (lambda: project().trajectories("Lakeland", "births"), "has no ages"),
        (lambda: with_given_women().aggregate().trajectories(0, "births"), "no total"),
    ],
)
def test_what_a_result_lacks_is_named(ask, message):
    with refused(message):
        ask()


def test_xarray_has_the_draws_by_region_year_trajectory_and_age():
    result = with_projected_women()
    assert set(result.to_xarray()) == {"tfr", "births", "mean_age", "women"}
    dataset = result.to_xarray(measures=["tfr", "births", "rates"])
    assert dataset["rates"].dims == ("region", "year", "age", "trajectory")
    assert dataset["name"].values.tolist() == list(result.regions.values())
    np.testing.assert_array_equal(dataset["tfr"], result.values)
    births = result.trajectories(103, "births")
    np.testing.assert_array_equal(dataset["births"].sel(region=103, year=births.index), births)
    assert dataset["births"].sel(year=2040).isnull().all()
    both = with_variants().to_xarray("tfr")["tfr"]
    high = with_variants().variants["high"]["Avalonia"]
    np.testing.assert_array_equal(both.sel(variant="high"), high.values)


def test_projections_has_every_method_of_a_projection_but_the_plots():
    methods = {
        name
        for name in dir(subtfr.Projection)
        if callable(getattr(subtfr.Projection, name)) and not name.startswith(("_", "plot"))
    }
    assert methods <= set(dir(subtfr.Projections))


def test_projections_stacks_its_variants_and_countries():
    both = with_variants()
    high = both.variants["high"]
    assert both.trajectories(103, "births").loc["high"].equals(high.trajectories(103, "births"))
    assert both.ranks(2030)["variant"].tolist() == ["low"] * 8 + ["high"] * 8
    chances = both.probability_below("Lakeland", 1.6, year=2030)
    assert chances["high"] == high["Avalonia"].probability_below(1.6, year=2030)["Lakeland"]
    assert both.births_between(2026, 2030)["conditional_on_variant"].nunique() == 2
    assert list(both.aggregate({"Inland": ["Lakeland", 104]}).variants) == ["low", "high"]

    countries = subtfr.project(TABLE, national(), seed=1)
    assert countries.trajectories().loc[9002].equals(countries[9002].trajectories())
    assert countries.summary("Lakeland").equals(countries[9001].summary("Lakeland"))
    with refused("None of Avalonia, .* has a region 'Atlantis'"):
        countries.summary("Atlantis")


def copied(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("is_small", [True, False])
def test_results_can_be_pickled_fresh_and_stored(tmp_path, monkeypatch, is_small):
    if not is_small:
        monkeypatch.setattr(reading, "SMALL_BYTES", 0)
    fresh = with_variants()
    fresh.write(tmp_path)
    for result in (fresh, subtfr.read_projection(tmp_path), fresh.variants["low"]["Avalonia"]):
        assert copied(result).births().equals(result.births())


def test_a_process_pool_takes_and_returns_results(tmp_path):
    subtfr.project(BIRTHS, women=FUTURE_WOMEN, out=tmp_path, **USUAL)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        groups = pool.submit(methodcaller("aggregate"), subtfr.read_projection(tmp_path)).result()
    assert groups.births().equals(with_given_women().aggregate().births())


@may_warn("intervals are too narrow")
@pytest.mark.parametrize(
    "read",
    [
        lambda: subtfr.fit_national(OFFICE, end_year=2030, seed=1),
        lambda: subtfr.read_national(RUN),
        lambda: subtfr.read_national(VARIANTS, variant="low"),
    ],
)
def test_a_pickled_nation_gives_the_same_projection(read):
    nation, table = read(), subtfr.read_regional(OFFICE)
    options = {"seed": 1, "end_year": 2030}
    expected = subtfr.project(table, nation, **options).summary()
    assert subtfr.project(copied(table), copied(nation), **options).summary().equals(expected)


@may_warn("lowest at the edge of the data")
def test_the_other_results_can_be_pickled_too():
    comparison = subtfr.compare(with_given_women(), with_projected_women())
    assert str(copied(comparison)) == str(comparison)
    scores = subtfr.validate(OFFICE, methods="scale", through=2016, seed=1, trajectories=50)
    assert copied(scores).table().equals(scores.table())
    estimate = subtfr.estimate_ar1(TABLE, national(), bootstrap=0)
    assert copied(estimate).phi == estimate.phi
