"""The filter of the regions' differences, against the textbook's Kalman steps on made-up births."""

import numpy as np
import pytest

from subtfr.ages import regions
from subtfr.ages.constants import RegionalConstants
from subtfr.observed.age_groups import AgeGroups

from .support import true_shares

GROUPS = AgeGroups.regular(15, 50, 5)
NATION = true_shares(30)


def filtered(years, shares, births, constants):
    """Filter one region. `shares` has the shape (year, group)."""
    all_births = np.full((1, len(years)), births)
    nation = np.tile(NATION, (len(years), 1))
    return regions.filtered(GROUPS, np.array(years), shares[None], all_births, nation, constants)


def test_without_observations_the_variance_grows_by_the_square_of_the_drift():
    """Worked by hand: 1, then 0.81 + 0.25 = 1.06, then 0.81 * 1.06 + 0.25 = 1.1086."""
    constants = RegionalConstants(drift=0.5, fading=0.9)
    result = filtered([2000, 2001, 2002], np.full((3, 7), np.nan), 1000.0, constants)
    np.testing.assert_allclose(result.covariance[0], 1.1086 * np.eye(7), atol=1e-12)


@pytest.mark.parametrize("years", [(2000, 2001, 2002, 2003), (2000, 2005, 2007, 2017)])
def test_near_the_nation_the_filter_is_the_linear_kalman_filter(years):
    """Small differences make the model linear. The log ratios to the last group are observed."""
    births = 2000.0
    constants = RegionalConstants(fading=0.95, most_births=np.inf)
    shares = NATION * np.exp(np.random.default_rng(0).normal(0, 1e-4, (len(years), 7)))
    shares /= shares.sum(axis=1, keepdims=True)
    result = filtered(years, shares, births, constants)

    contrasts = np.hstack([np.eye(6), -np.ones((6, 1))])
    design = contrasts @ result.terms.T
    noise = contrasts @ np.diag(1 / (births * NATION)) @ contrasts.T
    mean, covariance = np.zeros(7), np.eye(7)
    for time, year in enumerate(years):
        if time > 0:
            gap = year - years[time - 1]
            mean = 0.95**gap * mean
            covariance = 0.95 ** (2 * gap) * covariance + gap * constants.drift**2 * np.eye(7)
        observed = contrasts @ np.log(shares[time] / NATION)
        gain = covariance @ design.T @ np.linalg.inv(design @ covariance @ design.T + noise)
        mean = mean + gain @ (observed - design @ mean)
        covariance = covariance - gain @ design @ covariance
        # What is not linear is smaller than the differences by their own size, which is 1e-4.
        np.testing.assert_allclose(result.weights[0, time], mean, atol=1e-3 * np.abs(mean).max())
    np.testing.assert_allclose(result.covariance[0], covariance, atol=1e-3)
