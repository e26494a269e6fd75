"""Scale-AR(1) against its closed forms, and the cap on sigma."""

import numpy as np
import pytest
from scipy import stats

from subtfr.methods.scale_ar1.model import default_parameters

from ..support import (
    example_frame,
    flat_nation,
    may_warn,
    notes,
    project,
    wide,
)


def test_annual_defaults_are_the_published_ones():
    assert default_parameters(1) == pytest.approx((0.98445, 0.02086), abs=5e-6)


def test_scale_ar1_has_the_normal_distribution_of_an_ar1():
    nation = flat_nation(range(2020, 2031), 2020, trajectories=5000)
    result = project(wide([[1.2], [2.8]], [2020]), nation, 1, phi=0.9, sigma=0.05, min_tfr=0)
    ratios, sd = result.values[:, -1] / 2, 0.05 * np.sqrt((1 - 0.9**20) / (1 - 0.9**2))
    assert stats.kstest(ratios[0], stats.norm(1 - 0.4 * 0.9**10, sd).cdf).pvalue > 0.001
    assert stats.kstest(ratios[0], stats.norm(1 - 0.4 * 0.9**10, 1.25 * sd).cdf).pvalue < 0.001
    assert abs(np.corrcoef(ratios)[0, 1]) < 0.05


@may_warn("forbids any TFR", "lower bound of .* lifts")
def test_the_lower_bound_truncates_and_does_not_pile_up():
    nation = flat_nation([2020, 2021], 2020, trajectories=5000)
    result = project(wide([[2.0]], [2020]), nation, 1, sigma=0.1, min_tfr=2.1)
    assert (
        stats.kstest(result.values[0, 1], stats.truncnorm(0.5, np.inf, 2, 0.2).cdf).pvalue > 0.001
    )


def test_one_region_has_no_cap_and_says_so():
    result = project(example_frame().head(1))
    assert result.record["parameters"]["sigma_used"] == 0.04522
    assert "not capped, since there is one region" in notes(result)


@may_warn("sigma is capped")
def test_the_cap_on_sigma_is_shown_and_recorded():
    all_regions, two = project(), project(example_frame().iloc[4:6])
    assert two.record["parameters"]["sigma_used"] < all_regions.record["parameters"]["sigma_used"]
    assert "depends on which regions" in notes(all_regions)
    assert "sigma is capped" in two.record["warnings"][0]
