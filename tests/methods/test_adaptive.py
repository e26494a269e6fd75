"""The adaptive method: its filter against a closed form, and what it learns from made-up data."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.methods.adaptive.kalman import Dynamics, forecast, run_filter
from subtfr.methods.adaptive.model import common_part

from ..support import (
    HOLDOUT_RUN,
    NATIONAL,
    REGIONAL,
    flat_nation,
    may_warn,
    national,
    needs_data,
    project,
    simulate_ar1,
    wide,
)

YEARS = range(1991, 2031)


def test_forecasts_are_the_conditional_normal_of_the_model():
    a, phi, rho, share, lasting, step, noise = 0.97, 0.8, 0.6, 0.5, 0.15, 0.02**2, 0.03**2
    y = np.array([np.nan, 0.2, 0.25, np.nan, 0.1, 0.18, np.nan])
    # The covariance of y[1:9], from the moving-average form of the swing.
    lags = np.arange(400)
    of_steps, of_trend = phi**lags, np.convolve(phi**lags, rho**lags)[:400]
    swing = [
        step * (of_steps[k:] @ of_steps[: 400 - k] + share * of_trend[k:] @ of_trend[: 400 - k])
        for k in range(8)
    ]
    times = np.arange(8)
    full = (
        np.take(swing, abs(times[:, None] - times))
        + lasting**2 * np.outer(a**times, a**times)
        + noise * np.eye(8)
    )
    seen, ahead = [0, 1, 3, 4], [5, 6, 7]
    gain = full[np.ix_(ahead, seen)] @ np.linalg.inv(full[np.ix_(seen, seen)])
    known, _ = run_filter(
        y[None], Dynamics(a, phi, rho, share, lasting), np.array([step]), np.array([noise]), 1
    )
    normals = np.hstack([np.zeros((3, 1)), np.eye(3)])[None]
    paths = np.array(
        [own[0].copy() for own in forecast(known, np.zeros((1, 4), dtype=int), 0.0, normals)]
    )
    factor = paths[:, 1:] - paths[:, :1]
    np.testing.assert_allclose(paths[:, 0], gain @ y[1:][seen], atol=1e-12)
    np.testing.assert_allclose(
        factor @ factor.T, full[np.ix_(ahead, ahead)] - gain @ full[np.ix_(seen, ahead)], atol=1e-12
    )


def test_the_common_part_does_not_jump_when_a_region_joins():
    assert np.ptp(common_part(np.array([[0.1, 0.1, 0.1], [np.nan, 0.5, 0.5]]))) < 1e-12


def noisy_and_quiet_regions():
    rng = np.random.default_rng(0)
    noise = np.repeat([0.01, 0.12], 150)[:, None] * rng.standard_normal((300, len(YEARS)))
    return wide(2 * simulate_ar1(rng, 300, len(YEARS), 0.985, 0.02) * np.exp(noise), YEARS)


@may_warn("cannot have been observed", "too little to judge")
def test_each_region_gets_intervals_that_suit_its_own_noise():
    options = {"methods": ["scale-ar1", "adaptive"], "horizon": 2, "seed": 1}
    frame = subtfr.validate(
        noisy_and_quiet_regions(), flat_nation(YEARS, 2020), **options
    ).forecasts
    frame = frame.query("scope == 'regions'").assign(noisy=lambda f: f["reg_code"] > 150)
    inside = frame["observed"].between(frame["lower80"], frame["upper80"])
    cover = inside.groupby([frame["method"], frame["noisy"]]).mean()
    assert cover["adaptive"].tolist() == pytest.approx([0.8, 0.8], abs=0.09)
    assert cover["scale-ar1", True] < 0.4
    scores = frame.query("noisy").groupby("method")["crps"].mean()
    assert scores["adaptive"] < 0.75 * scores["scale-ar1"]


@may_warn("values after .* are not used")
def test_a_region_with_one_value_borrows_the_noise_of_the_others():
    def spread(others):
        table = pd.concat([others, wide([[2.0]], [2020]).assign(reg_code=999)])
        return (
            project(table, flat_nation(YEARS, 2020), 1, method="adaptive")
            .trajectories(999)
            .loc[2021]
            .std()
        )

    regions = noisy_and_quiet_regions()
    assert spread(regions.tail(40)) > 2 * spread(regions.head(40))


def test_few_women_mean_more_noise():
    table, weights = wide([[2.0], [2.0]], [2020]), {1: 100, 2: 1_000_000}
    paths = project(table, flat_nation(YEARS, 2020), 1, method="adaptive", weights=weights).values[
        :, 1
    ]
    assert paths[0].std() > 2 * paths[1].std()


def test_after_a_later_start_paths_go_on_from_the_observed_value():
    result = project(run=HOLDOUT_RUN, country=9003, method="adaptive", start_year=2021)
    parent = national(HOLDOUT_RUN).trajectories(9003)
    assert result.values[0, 1].std() < 0.7 * parent.loc[2023].std()


@needs_data
def test_it_is_calibrated_on_us_counties_where_it_was_not_tuned():
    options = {
        "methods": ["scale-ar1", "adaptive"],
        "given_national": True,
        "cuts": [2009, 2012],
        "seed": 1,
    }
    table = subtfr.validate(
        REGIONAL / "us-counties.csv", national(NATIONAL / "wpp2024-annual"), **options
    ).table()
    old, new = (row for _, row in table.query("scope == 'regions'").iterrows())
    assert 77 < new["cover80"] < 83
    assert 93 < new["cover95"] < 97
    assert new["crps"] < old["crps"]
