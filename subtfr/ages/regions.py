"""Estimates how each region's log shares of TFR by age differ from the nation's.

The difference is a smooth curve over the ages. It is a weighted sum of a few fixed curves, which
are called terms. The weights fade and drift from year to year:

    log shares(year) = the nation's log shares(year) + weights(year) @ terms + a constant
    weights(year)    = fading * weights(year - 1) + drift * standard normal numbers

The births of a year fall on the age groups as a multinomial with those shares. A Kalman filter
follows the weights through the years. A year counts as much as its births, so that a small area
stays near the nation. The method is this project's own, and docs/ages.md describes it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.constants import RegionalConstants
from subtfr.ages.shapes import main_terms, shares_of, smooth_covariance
from subtfr.observed.age_groups import AgeGroups

_NEWTON_STEPS = 4
_LONGEST_STEP = 3.0  # One step of Newton's method changes no log share by more than this.
_LOG_OF_NO_BIRTHS = -700  # Its exponential is nearly the smallest positive number.


@dataclass(frozen=True)
class Differences:
    """A region's log shares are the nation's, plus its `weights` times the `terms`."""

    terms: Floats  # (term, group)
    weights: Floats  # (region, year, term): each is estimated from the years up to then
    covariance: Floats  # (region, term, term): that of the last year's weights


def effective_births(births: Floats, constants: RegionalConstants) -> Floats:
    """Return the births that a sample is worth: nearly all of few, and never over `most_births`.

    The shares of a huge region still vary from year to year, for other reasons than chance.
    """
    effective: Floats = births / (1 + births / constants.most_births)
    return effective


def filtered(
    groups: AgeGroups,
    years: Ints,
    shares: Floats,
    births: Floats,
    national_shares: Floats,
    constants: RegionalConstants,
) -> Differences:
    """Run the Kalman filter through the years, for all regions at once.

    Before the first year, the weights are standard normal. Over a gap of g years, they become

        mean       = fading^g * mean
        covariance = fading^(2 g) * covariance + g * drift^2 * identity

    and then that year's births update both. `shares` has the shape (region, year, group), with NaN
    where missing. `births` has the shape (region, year), and `national_shares` (year, group).
    """
    curve_covariance = smooth_covariance(
        groups,
        tilt=constants.tilt,
        bend=constants.bend,
        local=constants.local,
        local_range=constants.local_range,
    )
    terms = main_terms(curve_covariance)
    region_count = len(shares)
    identity = np.eye(len(terms))

    weights = np.zeros((region_count, len(years), len(terms)))
    mean = np.zeros((region_count, len(terms)))
    covariance = np.tile(identity, (region_count, 1, 1))
    gaps = np.diff(years, prepend=years[0])
    for time, gap in enumerate(gaps):
        part_kept = constants.fading**gap
        drift_variance = gap * constants.drift**2
        mean = part_kept * mean
        covariance = part_kept**2 * covariance + drift_variance * identity

        counts = shares[:, time] * effective_births(births[:, time], constants)[:, None]
        national_log_shares = np.log(national_shares[time])
        mean, covariance = _updated(mean, covariance, counts, national_log_shares, terms)
        weights[:, time] = mean
    return Differences(terms, weights, covariance)


def _updated(
    prior_mean: Floats,
    prior_covariance: Floats,
    counts: Floats,
    national_log_shares: Floats,
    terms: Floats,
) -> tuple[Floats, Floats]:
    """Return the mean and the covariance of the weights, after seeing one year's births.

    This is Laplace's approximation. The mean is the most likely weights w, which Newton's method
    finds, and the covariance is the inverse of the precision there. With B births and shares p(w),

        gradient  = terms @ (counts - B p) - prior precision @ (w - prior mean)
        precision = prior precision + B * terms @ (diag(p) - p p') @ terms'

    Means have the shape (region, term), and covariances (region, term, term). `counts` has the
    births as (region, group), with NaN where missing.
    """
    # A group that was not observed has no births, and none are expected of it.
    base_log_shares = np.where(np.isnan(counts), _LOG_OF_NO_BIRTHS, national_log_shares)
    counts = np.nan_to_num(counts)
    births = counts.sum(axis=1)[:, None]
    prior_precision = np.linalg.inv(prior_covariance)
    term_products = (terms[:, None] * terms).reshape(-1, terms.shape[1])  # (pair of terms, group)

    weights = prior_mean.copy()
    precision = prior_precision
    for _ in range(_NEWTON_STEPS):
        expected_shares = shares_of(base_log_shares + weights @ terms)  # (region, group)
        # The covariance of the terms over the births is E(term * term) - E(term) * E(term).
        term_means = expected_shares @ terms.T
        product_means = (expected_shares @ term_products.T).reshape(prior_covariance.shape)
        term_covariance = product_means - term_means[:, None] * term_means[..., None]
        precision = prior_precision + births[:, None] * term_covariance

        pull_of_births = (counts - births * expected_shares) @ terms.T
        pull_of_prior = np.einsum("rkl,rl->rk", prior_precision, weights - prior_mean)
        gradient = pull_of_births - pull_of_prior
        step = np.linalg.solve(precision, gradient[..., None])[..., 0]

        largest_change = np.abs(step @ terms).max(axis=1)
        shortening = np.maximum(largest_change / _LONGEST_STEP, 1)
        weights += step / shortening[:, None]
    return weights, np.linalg.inv(precision)


def drifts(
    shape: tuple[int, int], rng: np.random.Generator, constants: RegionalConstants
) -> Iterator[Floats]:
    """Yield for each future year how far the weights have drifted, from 0 at the start.

    drift(h) = fading * drift(h - 1) + forecast_drift * standard normal numbers of that `shape`
    """
    drift = np.zeros(shape)
    while True:
        yield drift
        drift = constants.fading * drift + constants.forecast_drift * rng.standard_normal(shape)
