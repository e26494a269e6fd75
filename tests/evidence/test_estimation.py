"""The estimator of phi and sigma."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.methods.scale_ar1.estimator import loess_curve

from ..support import (
    FIXTURES,
    TABLE,
    example_frame,
    flat_nation,
    national,
    project,
    refused,
    simulate_ar1,
    warned,
    wide,
)

YEARS = range(1961, 2022)


def test_loess_equals_rs():
    points = pd.read_csv(FIXTURES / "loess.csv")
    np.testing.assert_allclose(
        loess_curve(points["x"].to_numpy(), points["y"].to_numpy()), points["fitted"], atol=1e-6
    )


def estimate_from_simulation(sigma, **options):
    level = np.linspace(6, 1.6, len(YEARS))
    tfr = level * simulate_ar1(np.random.default_rng(0), 500, len(YEARS), 0.9, sigma)
    nation = flat_nation(YEARS, 2021, level, trajectories=1)
    return subtfr.estimate_ar1(wide(tfr, YEARS), nation, seed=1, **{"bootstrap": 0} | options)


@pytest.mark.parametrize("axis", ["regional", "national"])
def test_known_parameters_are_recovered_and_a_wrong_sigma_is_not(axis):
    found, other = (estimate_from_simulation(sigma, axis=axis) for sigma in (0.04, 0.05))
    assert found.phi == pytest.approx(0.9, abs=0.02)
    assert found.sigma == pytest.approx(0.04, rel=0.05)
    assert other.sigma != pytest.approx(0.04, rel=0.05)


def test_the_bootstrap_interval_holds_the_truth():
    found = estimate_from_simulation(0.04, axis="national", bootstrap=60)
    assert 0.85 < found.phi_interval[0] < 0.9 < found.phi_interval[1] < 0.93
    assert 0.036 < found.sigma_interval[0] < 0.04 < found.sigma_interval[1] < 0.044


def test_the_estimate_is_read_off_the_curves_that_are_given():
    found = subtfr.estimate_ar1(TABLE, national(), bootstrap=0, through=2010)
    lowest = found.points.loc[found.points["distance_curve"].idxmin()]
    assert found.phi == pytest.approx(
        1 - (lowest["change_curve"] / lowest["distance_curve"]) ** 2 / 2
    )
    used = project(start_year=2011, estimate=True, country=9001).record["parameters"]
    alone = subtfr.estimate_ar1(TABLE, national(), countries=9001, bootstrap=0, through=2010)
    assert (used["phi"], used["sigma"], used["estimated"]) == (alone.phi, alone.sigma, True)


def test_a_minimum_at_the_edge_draws_a_warning_and_too_few_values_an_error():
    level = np.linspace(6, 1.6, len(YEARS))
    ratios = 1 + (simulate_ar1(np.random.default_rng(0), 50, len(YEARS), 0.9, 0.01) - 1) * level
    with warned("edge of the data"):
        subtfr.estimate_ar1(
            wide(level * ratios, YEARS),
            flat_nation(YEARS, 2021, level, 1),
            axis="national",
            bootstrap=0,
        )
    with refused("at least 20 pairs"):
        subtfr.estimate_ar1(example_frame().head(1), national())


def test_a_narrow_range_of_national_tfr_draws_a_warning_and_the_national_axis_serves():
    level = np.linspace(1.9, 1.5, len(YEARS))
    tfr = level * simulate_ar1(np.random.default_rng(0), 300, len(YEARS), 0.9, 0.04)
    inputs = (wide(tfr, YEARS), flat_nation(YEARS, 2021, level, 1))
    with warned("makes phi too low"):
        assert subtfr.estimate_ar1(*inputs, bootstrap=0).phi < 0.85
    assert subtfr.estimate_ar1(*inputs, axis="national", bootstrap=0).phi == pytest.approx(
        0.9, abs=0.02
    )
