"""The model of surveys, against exact answers and a known truth."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.methods.adaptive.kalman import Dynamics, draw_true_values, forecast, run_filter
from subtfr.methods.scale_ar1.model import default_parameters
from subtfr.surveys.ratios import SurveyRatios, estimate_ratios

from ..support import CASES, alone, may_warn, notes, refused, warned
from .made_up import NATION, known_nation, short_history, simulated, with_value

pytestmark = short_history
TABLE, _ = simulated()
ERRORS = {"se_column": "se"}


def conditioned(covariance, seen, values, error_variances):
    """The mean and covariance of a normal vector with mean 0, given noisy values of some parts."""
    of_values = covariance[np.ix_(seen, seen)] + np.diag(error_variances)
    weights = covariance[:, seen] @ np.linalg.inv(of_values)
    return weights @ values, covariance - weights @ covariance[seen]


def ar1_covariance(times, phi, sigma, first_variance):
    steps = np.arange(times)
    variances = phi ** (2 * steps) * first_variance + sigma**2 * (1 - phi ** (2 * steps)) / (
        1 - phi**2
    )
    return phi ** np.abs(steps[:, None] - steps) * variances[np.minimum.outer(steps, steps)]


def test_the_filter_gives_the_exact_conditional_distribution():
    values = np.array([[np.nan, 1.3, np.nan, 1.1, 1.4, np.nan]])
    errors = np.array([[np.nan, 0.1, np.nan, 0.05, 0.2, np.nan]])
    estimate = estimate_ratios(SurveyRatios(values, errors, np.ones(6)), 0.9, 0.8, 0.07)
    prior = ar1_covariance(4, 0.8, 0.07, 0.2**2)
    mean, covariance = conditioned(prior, [0, 2, 3], [0.4, 0.2, 0.5], [0.01, 0.0025, 0.04])
    assert estimate.mean == pytest.approx(0.9 + mean[3])
    assert estimate.sd**2 == pytest.approx(covariance[3, 3])


def test_the_adaptive_filter_draws_the_present_and_the_future_together():
    phi, step, noise = 0.8, 0.05, 0.06
    y, errors = np.array([[0.3, np.nan, 0.1]]), np.array([[0.01, 0, 0.02]])
    dynamics = Dynamics(1, phi, 0, 0, lasting_sd=0.15)
    filtered, _ = run_filter(y, dynamics, np.array([step**2]), np.array([noise**2]), 1, errors)
    normals = np.random.default_rng(0).standard_normal((1, 2, 400_000))
    chosen = np.zeros((1, 400_000), int)
    now, after, moves = draw_true_values(filtered, chosen, y[:, 2:], errors[:, 2:], normals[:, 0])
    (later,) = forecast(after, chosen, 0.0, normals[:, 1:], moves)

    prior = 0.15**2 + ar1_covariance(4, phi, step, step**2 / (1 - phi**2)) + noise**2 * np.eye(4)
    mean, covariance = conditioned(prior, [0, 2], [0.3, 0.1], [0.01, 0.02])
    np.testing.assert_allclose([now.mean(), later.mean()], mean[2:], atol=1e-3)
    np.testing.assert_allclose(np.cov(now[0], later[0]), covariance[2:, 2:], rtol=0.02)


def coverage(result, truth, year):
    lower, upper = np.quantile(result.values[:, year - 2010], [0.1, 0.9], axis=1)
    return np.mean((lower < truth.loc[year]) & (truth.loc[year] < upper))


def error_of_present(result, truth):
    return np.abs(np.median(result.values[:, 0], axis=1) - truth.loc[2010]).mean()


@may_warn("as with surveys", "and the survey", "may be a slip")
@pytest.mark.parametrize(
    ("method", "years", "tolerance"),
    [
        ("scale-ar1", (2010, 2013, 2025), 0.04),
        ("scale", (2010,), 0.04),
        ("adaptive", (2010,), 0.07),
    ],
)
def test_a_known_truth_is_recovered_from_biased_surveys(method, years, tolerance):
    """With 1,000 regions, a coverage has a standard error of 0.013. Adaptive has another model."""
    table, truth = simulated(regions=1000, biases=(1.1, 0.9, 1, 1.05, 0.92))
    result = alone(table, national=known_nation(), method=method, end_year=2025, **ERRORS)
    for year in years:
        assert coverage(result, truth, year) == pytest.approx(0.8, abs=tolerance)
    last_survey = table.query("year == 2010 and reg_code > 0")["tfr"].to_numpy()
    error_without_bias = np.abs(last_survey / 0.92 - truth.loc[2010]).mean()
    assert error_of_present(result, truth) < 0.8 * error_without_bias


@may_warn("as with surveys", "single years stand")
@pytest.mark.parametrize("annual", [True, False])
@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
def test_errors_of_zero_give_the_method_itself(method, annual):
    options = {"method": method, "annual": annual}
    exact = alone(TABLE.drop(columns="se"), **options).values
    assert np.array_equal(
        alone(TABLE.assign(se=0 * TABLE["se"]), **ERRORS, **options).values, exact
    )
    assert np.array_equal(alone(TABLE, relative_se=0, **options).values, exact)


@may_warn("as with surveys", "the last survey of", "too narrow", "stray from the nation")
@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive", "persistence"])
def test_tiny_errors_come_near_it(method):
    nearly = alone(TABLE, relative_se=1e-8, method=method).values
    np.testing.assert_allclose(nearly, alone(TABLE, method=method).values, atol=1e-4)


@may_warn("stray from the nation")
def test_persistence_draws_the_last_survey_with_its_error():
    result = alone(TABLE, method="persistence", trajectories=4000, **ERRORS)
    errors = TABLE.query("year == 2010 and reg_code > 0")["se"]
    np.testing.assert_allclose(result.values[:, 5].std(axis=1), errors, rtol=0.05)


@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
def test_a_value_with_a_large_error_gets_little_weight(method):
    def present(tfr):
        table = with_value(TABLE, "Area 1", 2010, tfr=tfr, se=1.6)
        return alone(table, method=method, **ERRORS).history().loc[2010, 1]

    assert 0 < present(9.0) - present(6.0) < 0.4


@may_warn("no national row")
def test_it_does_not_move_a_nation_that_is_the_regions_mean():
    table = pd.DataFrame({"name": list("ABC") * 2, "year": [2000] * 3 + [2010] * 3})
    table = table.assign(tfr=[5, 6, 7, 4.5, 5.4, 12], se=[0.3, 0.3, 0.3, 0.3, 0.3, 3])
    nation = alone(table, countries="Niger", **ERRORS).nation_trajectories().loc[2010]
    assert nation.median() == pytest.approx(0.9 * 6, rel=0.01)
    assert np.log(nation).std() == pytest.approx(0.06, rel=0.07)


def test_counts_of_the_whole_population_give_the_national_value():
    files = CASES / "counts"
    options = {"population": files / "population.csv", "countries": "Finland"}
    result = alone(files / "births.csv", relative_se=0.001, **options)
    assert result.values[:, 0].mean() == pytest.approx(
        alone(files / "births.csv", **options).values[:, 0].mean(), rel=0.002
    )


@pytest.mark.parametrize("method", ["scale-ar1", "scale", "adaptive"])
def test_a_precise_survey_is_drawn_with_its_own_error(method):
    table = pd.DataFrame(
        {"name": ["Total", "A", "B", "C"], "tfr": NATION[15] * np.r_[1, 0.5, 1, 1.5]}
    )
    options = {"national": known_nation(trajectories=4000), "countries": 288, "method": method}
    result = alone(table.assign(year=2010, se=0.05), **options, **ERRORS)
    np.testing.assert_allclose(result.values[:, 0].std(axis=1), 0.05, rtol=0.05)


@may_warn("the last survey of")
def test_a_census_after_surveys_keeps_its_values():
    census = TABLE.query("year == 2010").assign(se=0.0, tfr=lambda rows: 0.9 * rows["tfr"])
    table = pd.concat([TABLE.query("year < 2010"), census])
    result = alone(table, national=known_nation(), **ERRORS)
    assert np.allclose(result.values[:, 0], census["tfr"].to_numpy()[1:, None])


def test_a_slip_with_a_small_error_is_named():
    with warned("last survey of Area 1 is further"):
        alone(with_value(TABLE, "Area 1", 2010, tfr=1.65, se=0.2), **ERRORS)


def test_the_history_ends_in_the_median_of_the_present():
    result = alone(TABLE, **ERRORS)
    np.testing.assert_allclose(result.history().loc[2010], np.median(result.values[:, 0], axis=1))


def test_a_survey_without_a_national_row_is_scaled_like_the_nearest_one():
    table = pd.DataFrame({"name": ["Total", "A", "B", "C"], 2000: [6, 4, 5, 6.0]})
    table[2010] = [np.nan, 3.6, 4.5, 5.4]
    result = alone(table, national=known_nation(), countries=288, relative_se=1e-6, method="scale")
    np.testing.assert_allclose(
        result.history().loc[2010], NATION[15] * np.array([4, 5, 6]) / 6, 1e-4
    )


def test_regions_that_are_moved_to_another_nation_by_their_mean_are_warned_of():
    table = TABLE.query("reg_code > 0")
    with warned("move by \\+.*add the survey's national row"):
        alone(table.assign(tfr=0.8 * table["tfr"]), national=known_nation(), **ERRORS)


def test_a_spread_below_the_errors_does_not_cap_sigma():
    table = TABLE.query("year == 2010").assign(tfr=5.0, se=0.25)
    phi, _ = default_parameters(1)
    sigma = alone(table, **ERRORS).record["parameters"]["sigma_used"]
    assert sigma == pytest.approx(0.05 * np.sqrt(1 - phi**2))


@may_warn("as with surveys")
@pytest.mark.parametrize(("share", "lasting"), [(np.nan, 0.06), (0.1, 0.1), (0.001, 0.01)])
def test_each_national_path_has_one_lasting_error(share, lasting):
    table = with_value(TABLE, "Total", 2010, se=share * NATION[15])
    with warned("whole history is 5 values.*UN's.*--national"):
        paths = alone(table, **ERRORS).nation_trajectories()
    factors = np.log(paths / alone(table).nation_trajectories()).loc[:2020]
    assert factors.loc[2010].std() == pytest.approx(lasting, rel=0.07)
    np.testing.assert_allclose(factors.loc[2020], factors.loc[2010], atol=1e-12)


def test_the_national_row_has_the_error_of_the_regions_mean():
    surveys = alone(TABLE.assign(se=TABLE["se"] * 0 + 0.4), **ERRORS).tables["surveys"]
    np.testing.assert_allclose(surveys.query("level == 'nation'")["se"], 0.4 / np.sqrt(8))


def test_a_given_nation_gets_no_error_unless_it_is_updated_from_a_survey():
    given = alone(TABLE, national=known_nation(), **ERRORS)
    assert given.nation_trajectories().std(axis=1).max() < 1e-12
    updated = alone(TABLE, national=known_nation(2008), update_national=True, **ERRORS)
    assert "lasting error" in notes(updated)
    assert np.log(updated.nation_trajectories().loc[2010]).std() == pytest.approx(0.06, rel=0.07)


@may_warn("Reconciling moves")
def test_reconciled_regions_add_up_at_the_present_too():
    result = alone(TABLE, weights=dict.fromkeys(range(1, 9), 1), reconcile=True, **ERRORS)
    np.testing.assert_allclose(result.values.mean(axis=0), result.nation_trajectories())
    np.testing.assert_allclose(result.history().loc[2010], np.median(result.values[:, 0], axis=1))


def test_what_cannot_use_the_errors_says_so():
    with refused("bhm cannot use the surveys' errors"):
        alone(TABLE, method="bhm", **ERRORS)
    with refused("cannot be estimated from surveys"):
        alone(TABLE, estimate=True, **ERRORS)
    with refused("bayesTFR takes every regional value as exact"):
        subtfr.crosscheck(TABLE, known_nation(), **ERRORS)


@may_warn("too little to judge")
def test_validation_adds_the_later_surveys_error_and_says_so():
    table, _ = simulated(regions=1000, share=0.1, biases=(1, 1, 1, 1, 0.85))
    options = {"given_national": True, "cuts": 2008, "methods": "scale-ar1", "seed": 1}
    scores = subtfr.validate(table, known_nation(), **options, **ERRORS)
    assert scores.table()["cover80"][0] == pytest.approx(80, abs=4)
    assert "that survey's own error added" in repr(scores)
