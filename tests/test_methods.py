"""One harness for every method, and the closed forms of the simple ones."""

import warnings

import numpy as np
import pytest
from scipy import stats

import subtfr
from subtfr.methods import METHODS
from subtfr.methods.scale_ar1 import default_parameters
from subtfr.methods.truncation import above, within
from subtfr.notes import Note, announce
from subtfr.parallel import in_parallel

from .support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    TABLE,
    example_frame,
    flat_nation,
    national,
    project,
    refused,
    warned,
    wide,
)

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
def test_a_seed_fixes_the_result_whatever_the_threads_rows_and_countries(method, monkeypatch):
    together = subtfr.project(TABLE, national(), method=method, seed=5, threads=1)[9002]
    monkeypatch.setattr("subtfr.parallel._BLOCK_DOUBLES", 1)
    shuffled = example_frame().sample(frac=1, random_state=0)
    alone = project(shuffled, country=9002, method=method, seed=5, threads=3)
    assert alone.regions == together.regions
    assert np.array_equal(alone.values, together.values)
    is_random = method not in ("scale", "persistence")
    assert (
        np.array_equal(project(country=9002, method=method, seed=6).values, alone.values)
        != is_random
    )


@every_method
@pytest.mark.parametrize(("table", "run"), [(TABLE, None), (ANNUAL_TABLE, ANNUAL_RUN)])
def test_ragged_series_and_zeros_get_a_projection_within_the_bound(method, table, run):
    frame = example_frame(table).query("country_code == 9001").set_index("reg_code")
    periods = [column for column in frame if column[0].isdigit()]
    frame.loc[101, periods[:-1]] = np.nan  # one value
    frame.loc[102, periods[:-2]] = np.nan  # two
    frame.loc[103, periods[-4:]] = np.nan  # ends early
    frame.loc[104, periods[1::2]] = np.nan  # gaps
    frame.loc[105, periods[-1]] = 0
    frame.loc[106, periods] = 0
    result = project(frame, run or national(), method=method, min_tfr=1.2, trajectories=50)
    assert len(result.regions) == 8
    assert 1.2 <= result.values[:, 1:].min() <= result.values.max() < 9
    assert result.values[0, 0].tolist() == [frame.loc[101, periods[-1]]] * 50
    assert result.history()[103].iloc[-1] == np.median(result.values[2, 0])


@every_method
def test_one_region_with_one_value_is_enough(method):
    result = project({"name": ["Only"], "2015-2020": [1.5]}, method=method)
    assert 1.2 < np.median(result.values[0, 1]) < 1.8


def test_regions_of_two_countries_that_share_a_code_get_different_noise():
    def paths(country):
        table = wide([[2.0]], [2020], country)
        return project(table, flat_nation([2020, 2021], 2020), country).values[0, 1]

    assert abs(np.corrcoef(paths(1), paths(2))[0, 1]) < 0.1


def test_a_drawn_seed_is_recorded_and_repeats_the_run():
    first, second = project(seed=None), project(seed=None)
    assert first.record["seed"] != second.record["seed"]
    assert np.array_equal(project(seed=first.record["seed"]).values, first.values)


def test_scale_and_persistence_are_their_formulas():
    last = example_frame().query("country_code == 9001")["2015-2020"].to_numpy()[:, None, None]
    parent = national().trajectories(9001).to_numpy()
    np.testing.assert_allclose(project(method="scale", min_tfr=0).values, last * parent / parent[0])
    assert (project(method="persistence").values == last).all()


def test_annual_defaults_are_the_published_ones():
    assert default_parameters(1) == pytest.approx((0.98445, 0.02086), abs=5e-6)


def test_scale_ar1_has_the_normal_distribution_of_an_ar1():
    nation = flat_nation(range(2020, 2031), 2020, trajectories=5000)
    result = project(wide([[1.2], [2.8]], [2020]), nation, 1, phi=0.9, sigma=0.05, min_tfr=0)
    ratios, sd = result.values[:, -1] / 2, 0.05 * np.sqrt((1 - 0.9**20) / (1 - 0.9**2))
    assert stats.kstest(ratios[0], stats.norm(1 - 0.4 * 0.9**10, sd).cdf).pvalue > 0.001
    assert stats.kstest(ratios[0], stats.norm(1 - 0.4 * 0.9**10, 1.25 * sd).cdf).pvalue < 0.001
    assert abs(np.corrcoef(ratios)[0, 1]) < 0.05


def test_the_lower_bound_truncates_and_does_not_pile_up():
    nation = flat_nation([2020, 2021], 2020, trajectories=5000)
    result = project(wide([[2.0]], [2020]), nation, 1, sigma=0.1, min_tfr=2.1)
    assert (
        stats.kstest(result.values[0, 1], stats.truncnorm(0.5, np.inf, 2, 0.2).cdf).pvalue > 0.001
    )


@pytest.mark.parametrize(
    ("low", "high"), [(-1, 0.5), (2, 3), (-40, -38), (40, np.inf), (0, np.inf)]
)
def test_truncated_draws_are_exact_far_into_the_tails(low, high):
    z, expected = np.random.default_rng(0).standard_normal(5000), stats.truncnorm(low, high)
    assert stats.kstest(within(z, 0 * z + low, 0 * z + high), expected.cdf).pvalue > 0.001
    if high == np.inf:
        assert stats.kstest(above(z[z < low], np.float64(low)), expected.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "arima"}, "choose from scale-ar1"),
        ({"method": "scale", "phi": 0.9}, "--phi belongs to scale-ar1"),
        ({"correlation": 3}, "--correlation belongs to bhm"),
        ({"method": "bhm", "correlation": 12}, "1 to 11"),
        ({"phi": 1.2}, "between -1 and 1"),
        ({"sigma": float("nan")}, "must be a number"),
        ({"trajectories": 0}, "--trajectories"),
        ({"end_year": 2019}, "nothing to project"),
        ({"start_year": 1900}, "--start-year must be at least 1956"),
        ({"annual": True}, "needs annual values"),
        ({"reconcile": True}, "needs --weights"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with refused(message):
        project(**options)


def test_threads_cannot_leave_our_warnings_silenced():
    with warned("still heard"):
        in_parallel(warnings.simplefilter, ["ignore"] * 2, 2, "")
        announce([Note("still heard", warning=True)])
