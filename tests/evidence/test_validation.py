"""Out-of-sample validation and its scores."""

import numpy as np
import pandas as pd
import pytest
import scoringrules

import subtfr
from subtfr.evidence.validation.scores import crps
from subtfr.methods import METHODS

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    HOLDOUT_RUN,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    WOMEN,
    example_frame,
    flat_nation,
    may_warn,
    national,
    needs_data,
    needs_r,
    own_table,
    project,
    refused,
    rscript,
    simulate_ar1,
    warned,
    wide,
)

pytestmark = may_warn("too little to judge")

FORECAST = ["method", "reg_code", "period", "median", "lower80", "upper80", "lower95", "upper95"]


def validate(table=TABLE, run=HOLDOUT_RUN, **options):
    run = run if isinstance(run, subtfr.National) else national(run)
    return subtfr.validate(table, run, **{"seed": 1, "methods": ["scale-ar1", "scale"]} | options)


def test_crps_is_that_of_scoringrules():
    rng = np.random.default_rng(0)
    draws, observed = rng.gamma(2, size=(50, 301)), rng.gamma(2, size=50)
    expected = scoringrules.crps_ensemble(observed, draws, estimator="nrg", backend="numpy")
    np.testing.assert_allclose(crps(np.sort(draws), observed), expected, atol=1e-12)


@may_warn("values after .* are not used")
def test_scores_are_those_of_the_projection_worked_by_hand():
    truth = (
        example_frame().query("country_code == 9002").set_index("reg_code")["2015-2020"].drop(205)
    )
    paths = (
        project(run=HOLDOUT_RUN, country=9002, end_year=2020)
        .trajectories()
        .xs(2018, level="year")
        .loc[truth.index]
    )
    table = (
        validate(countries=9002)
        .table("horizon")
        .query("horizon == 15")
        .set_index(["method", "scope"])
    )
    regions, averages = (table.loc["scale-ar1", scope] for scope in ("regions", "averages"))
    assert (regions["n"], averages["n"]) == (5, 1)
    assert regions["bias"] == pytest.approx((truth - paths.median(axis=1)).mean())
    assert averages["mae"] == pytest.approx(abs(truth.mean() - paths.mean().median()))
    inside = truth.between(paths.quantile(0.1, axis=1), paths.quantile(0.9, axis=1))
    assert regions["cover80"] == pytest.approx(100 * inside.mean())


@may_warn("Reconciling moves every region", "lowest at the edge", "too small to pin")
@pytest.mark.parametrize(
    ("table", "run", "options"),
    [
        (TABLE, HOLDOUT_RUN, {"methods": list(METHODS)}),
        (ANNUAL_TABLE, ANNUAL_RUN, {"methods": None, "given_national": True, "cuts": 2005}),
        (ANNUAL_TABLE, HOLDOUT_RUN, {"methods": None, "reconcile": True}),
    ],
)
@may_warn("whether the unit")
def test_no_value_after_the_cut_reaches_a_forecast(table, run, options):
    frame, women = example_frame(table), example_frame(WOMEN)
    women = pd.concat([women.assign(year=2000), women.assign(year=2010)], ignore_index=True)
    later = [c for c in frame if c[0].isdigit() and int(c[-4:]) > 2005]
    last_seen = frame.columns[frame.columns.get_loc(later[0]) - 1]

    def forecasts(frame, women):
        return validate(frame, run, weights=women, estimate=True, **options).forecasts[FORECAST]

    def changed(columns):
        factors = np.random.default_rng(0).uniform(0.5, 1.5, frame[columns].shape)
        return frame.assign(**(frame[columns] * factors))

    expected = forecasts(frame, women)
    later_women = women.assign(women=women["women"] + (women["year"] > 2005) * 1e6)
    pd.testing.assert_frame_equal(
        forecasts(changed(later), later_women), expected, check_exact=True
    )
    control = forecasts(frame.assign(**{last_seen: frame[last_seen] * 1.01}), women)
    assert (control["median"] != expected["median"]).groupby(expected["method"]).any().all()


def simulated_coverage(sigma):
    years = range(2000, 2021)
    tfr = 2 * simulate_ar1(np.random.default_rng(0), 1500, len(years), 0.9, 0.05)
    options = {"methods": "scale-ar1", "phi": 0.9, "sigma": sigma}
    table = validate(wide(tfr, years), flat_nation(years, 2010), **options).table()
    return table.loc[0, ["cover80", "cover95"]].tolist()


def test_intervals_cover_at_their_level_and_a_wrong_sigma_does_not():
    assert simulated_coverage(0.05) == pytest.approx([80, 95], abs=2)
    assert simulated_coverage(0.04) != pytest.approx([80, 95], abs=2)


def test_a_run_that_has_seen_the_years_is_refused_with_the_ways_on():
    with refused("fitted to data up to 2020.*after 2005.*--given-national.*--rerun"):
        validate(run=RUN, cuts=2005)
    with refused("has seen every year up to 2020.*--given-national"):
        validate(run=RUN)
    with refused("bhm cannot be validated"):
        validate(run=RUN, given_national=True, cuts=2005, methods="bhm")


@needs_r
def test_a_run_that_was_only_projected_from_an_earlier_year_is_refused(run_copy):
    code = """f <- commandArgs(TRUE); load(f); bayesTFR.prediction$present.year.index <- 11; \
        save(bayesTFR.prediction, file = f)"""
    rscript(code, run_copy / "predictions" / "prediction.rda")
    with refused("fitted to data up to 2020"):
        validate(run=subtfr.read_national(run_copy))


def test_given_the_national_path_the_output_says_so_and_scale_has_no_interval():
    result = validate(run=RUN, given_national=True, cuts=[1980, 2000], horizon=10, countries=9002)
    assert "Conditional" in repr(result)
    assert set(result.forecasts["horizon"]) == {5, 10}
    assert result.left_out == 1  # Frontier, in 1980
    assert result.table()["cover80"].isna().tolist() == [False, False, True, True]
    history, frame = national().history(9002), example_frame().set_index("reg_code")
    forecast = result.forecasts.query(
        "method == 'scale' and reg_code == 201 and period == '2005-2010'"
    )
    assert forecast["median"].item() == pytest.approx(
        frame.loc[201, "1995-2000"] * history[2008] / history[1998]
    )


def test_every_method_and_estimator_is_scored_on_the_same_values():
    result = validate(methods=None, correlation="all", countries=9003)
    values = result.forecasts.groupby("method")["observed"].apply(tuple)
    assert len(values) == 4 + 12
    assert values.nunique() == 1


@pytest.mark.parametrize("countries", [None, 9001])
def test_the_standard_error_is_that_of_a_clustered_mean(countries):
    result = validate(countries=countries, through=2010)
    regions = result.forecasts.query("scope == 'regions'")
    scores = regions.pivot(index=["country_code", "reg_code"], columns="method", values="crps")
    gaps = scores["scale-ar1"] - scores["scale"]
    sums = (gaps - gaps.mean()).groupby("reg_code" if countries else "country_code").sum()
    found = result.differences().query("scope == 'regions' and score == 'crps'")
    assert found["difference"].item() == pytest.approx(gaps.mean())
    assert found["se"].item() == pytest.approx(np.sqrt((sums**2).sum()) / len(gaps), rel=0.15)


@may_warn("sigma is capped")
@needs_data
@pytest.mark.parametrize(
    ("table", "run", "through", "scope", "expected"),
    [
        ("1995", "wpp2012-to-1995", 2010, "regions", (0.183, 0.133, 82.0, 96.8)),
        ("1995", "wpp2012-to-1995", 2010, "averages", (0.179, 0.127, 75.4, 96.9)),
        ("1990", "wpp2012-to-1990", 2010, "regions", (0.188, 0.139, 94.8, 99.7)),
        ("2005", "wpp2019-to-2005", 2020, "regions", (0.123, 0.090, 84.2, 98.0)),
        ("long", "wpp2012-to-1995", 2010, "regions", (0.138, 0.104, 93.2, 99.2)),
    ],
)
def test_scale_ar1_gets_bayestfrs_scores(table, run, through, scope, expected):
    result = validate(
        REGIONAL / f"holdout-{table}.tsv", NATIONAL / run, through=through, methods="scale-ar1"
    )
    scores = result.table().set_index("scope").loc[scope]
    assert scores[["mae", "crps"]].tolist() == pytest.approx(expected[:2], abs=0.004)
    assert scores[["cover80", "cover95"]].tolist() == pytest.approx(expected[2:], abs=2)


def test_under_a_given_world_no_earlier_cut_is_advised():
    options = {"methods": "scale", "seed": 1, "trajectories": 100}
    with warned("too little to judge.*Leave out --world"):
        subtfr.validate(own_table(range(1995, 2026)), world=2023, cuts=2023, **options)
