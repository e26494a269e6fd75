"""The estimator of phi and sigma."""

import warnings

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.methods.scale_ar1.by_loess import loess_curve

from ..support import (
    FINLAND,
    FIXTURES,
    TABLE,
    alone,
    example_frame,
    flat_nation,
    may_warn,
    national,
    needs_data,
    project,
    refused,
    simulate_ar1,
    warned,
    wide,
)

pytestmark = may_warn("lowest at the edge")

YEARS = range(1723, 2024, 5)
PERIODS = [f"{label - 3}-{label + 2}" for label in YEARS]


def test_loess_equals_rs():
    points = pd.read_csv(FIXTURES / "loess.csv")
    np.testing.assert_allclose(
        loess_curve(points["x"].to_numpy(), points["y"].to_numpy()), points["fitted"], atol=1e-6
    )


def estimate_from_simulation(sigma, **options):
    level = np.linspace(6, 1.6, len(YEARS))
    tfr = level * simulate_ar1(np.random.default_rng(0), 500, len(YEARS), 0.9, sigma)
    nation = flat_nation(YEARS, 2023, level, trajectories=1)
    return subtfr.estimate_ar1(wide(tfr, PERIODS), nation, seed=1, **{"bootstrap": 0} | options)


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


@may_warn("values after .* are not used")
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
            wide(level * ratios, PERIODS),
            flat_nation(YEARS, 2023, level, 1),
            axis="national",
            bootstrap=0,
        )
    with refused("at least 20 pairs"):
        subtfr.estimate_ar1(example_frame().head(1), national())


def test_a_narrow_range_of_national_tfr_draws_a_warning_and_the_national_axis_serves():
    level = np.linspace(1.9, 1.5, len(YEARS))
    tfr = level * simulate_ar1(np.random.default_rng(0), 300, len(YEARS), 0.9, 0.04)
    inputs = (wide(tfr, PERIODS), flat_nation(YEARS, 2023, level, 1))
    with warned("makes phi too low"):
        assert subtfr.estimate_ar1(*inputs, bootstrap=0).phi < 0.85
    assert subtfr.estimate_ar1(*inputs, axis="national", bootstrap=0).phi == pytest.approx(
        0.9, abs=0.02
    )


def annual_estimate(phi, noise, regions=60, years=range(1986, 2021), draw=0, **options):
    rng, level = np.random.default_rng(draw), np.linspace(1.9, 1.4, len(years))
    ratios = simulate_ar1(rng, regions, len(years), phi, 0.02)
    table = wide(level * (ratios + rng.normal(0, noise, ratios.shape)), years)
    return subtfr.estimate_ar1(table, flat_nation(years, 2020, level, 1), seed=1, **options)


@may_warn("sampling noise")
@pytest.mark.parametrize("phi", [0.9, 0.98])
@pytest.mark.parametrize("noise", [0, 0.03])
def test_one_countrys_annual_phi_is_recovered_also_under_sampling_noise(phi, noise):
    found = [annual_estimate(phi, noise, draw=draw) for draw in range(30)]
    phis, sigmas = np.transpose([(one.phi, one.sigma) for one in found])
    # Within three standard errors of the mean of so many tables.
    assert phis.mean() == pytest.approx(phi, abs=3 * phis.std() / 30**0.5)
    assert sigmas.mean() == pytest.approx(0.02, abs=3 * sigmas.std() / 30**0.5)
    assert phis.std() < (1 - phi) / 3
    assert sum(one.phi_interval[0] < phi < one.phi_interval[1] for one in found) >= 25


@may_warn("of their differences")
def test_an_annual_estimate_says_what_it_cannot_do():
    with warned(r"sampling noise \(sd 0.03\d\).*adaptive"):
        annual_estimate(0.98, 0.03)
    with warned("too small to pin phi down"):
        annual_estimate(0.95, 0, regions=4)
    with refused("stretches of seven years"):
        annual_estimate(0.98, 0, years=range(2015, 2021))
    years = range(2001, 2021)
    diverging = wide(1.5 + np.outer([-0.02, -0.01, 0.01, 0.02], range(1, 21)), years)
    with refused(r"cannot be estimated.*kept 1\d\d%"):
        subtfr.estimate_ar1(diverging, flat_nation(years, 2020, 1.5))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        annual_estimate(0.98, 0)


def test_an_estimate_is_compared_with_the_spread_that_the_ratios_kept():
    rng, level = np.random.default_rng(0), np.linspace(6, 1.6, len(YEARS))
    ratios = simulate_ar1(rng, 50, len(YEARS), 0.97, 0.02) + rng.normal(0, 0.06, (50, len(YEARS)))
    with warned(r"in the table they kept (8|9)\d%"):
        subtfr.estimate_ar1(
            wide(level * ratios, PERIODS), flat_nation(YEARS, 2023, level, 1), bootstrap=0
        )


def test_project_takes_the_axis():
    used = project(estimate=True, axis="national").record["parameters"]["phi"]
    assert (
        used
        == subtfr.estimate_ar1(TABLE, national(), countries=9001, axis="national", bootstrap=0).phi
    )
    with refused("--axis belongs to --estimate"):
        project(axis="national")


@may_warn("of their differences")
@needs_data
def test_finlands_regions_keep_their_differences():
    medians = (
        alone(FINLAND, estimate=True).summary().pivot(index="name", columns="year", values="median")
    )
    assert medians[2035].std() > 0.7 * medians[2025].std()
