"""One harness for every method, and the closed forms of the simple ones."""

import numpy as np
import pytest

import subtfr
from subtfr.methods import METHODS

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    TABLE,
    example_frame,
    flat_nation,
    may_warn,
    national,
    project,
    wide,
)

every_method = pytest.mark.parametrize("method", METHODS)


@may_warn("stray from the nation")
@every_method
def test_a_seed_fixes_the_result_whatever_the_threads_rows_and_countries(method, monkeypatch):
    together = subtfr.project(TABLE, national(), method=method, seed=5, threads=1)[9002]
    monkeypatch.setattr("subtfr.base.threads._BLOCK_DOUBLES", 1)
    shuffled = example_frame().sample(frac=1, random_state=0)
    alone = project(shuffled, country=9002, method=method, seed=5, threads=3)
    assert alone.regions == together.regions
    assert np.array_equal(alone.values, together.values)
    is_random = method not in ("scale", "persistence")
    assert (
        np.array_equal(project(country=9002, method=method, seed=6).values, alone.values)
        != is_random
    )


@may_warn(
    "ended long before",
    "intervals are too narrow",
    "lower bound of .* lifts",
    "may be a slip",
    "noise of a small area",
)
@every_method
@pytest.mark.parametrize(("table", "run"), [(TABLE, None), (ANNUAL_TABLE, ANNUAL_RUN)])
@may_warn("TFR is zero")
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
