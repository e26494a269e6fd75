"""Estimates how each region's log shares differ from the nation's.

The difference is a smooth curve over the ages, which drifts and fades from year to year. A Kalman
filter follows it. A year counts as much as its births, so that a small area stays near the nation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.constants import RegionalConstants
from subtfr.ages.shapes import main_terms, shares_of, smooth_covariance
from subtfr.observed.age_groups import AgeGroups

_NEWTON_STEPS, _LONGEST_STEP = 4, 3.0


@dataclass(frozen=True)
class Differences:
    """A region's log shares are the nation's, plus its `weights` times the `terms`."""

    terms: Floats  # term by group
    weights: Floats  # region, year, term: each as it was estimated from the years up to then
    covariance: Floats  # region, term, term: of the last year's weights


def effective_births(births: Floats, constants: RegionalConstants) -> Floats:
    effective: Floats = births / (1 + births / constants.most_births)
    return effective


def filtered(
    groups: AgeGroups,
    years: Ints,
    shares: Floats,
    births: Floats,
    national: Floats,
    constants: RegionalConstants,
) -> Differences:
    """`shares` is region, year and group, NaN where missing. `national` has the nation's."""
    terms = main_terms(
        smooth_covariance(
            groups,
            tilt=constants.tilt,
            bend=constants.bend,
            local=constants.local,
            local_range=constants.local_range,
        )
    )
    regions, identity = len(shares), np.eye(len(terms))
    weights = np.zeros((regions, len(years), len(terms)))
    mean, covariance = np.zeros((regions, len(terms))), np.tile(identity, (regions, 1, 1))
    for time, gap in enumerate(np.diff(years, prepend=years[0])):
        kept = constants.fading**gap
        mean, covariance = kept * mean, kept**2 * covariance + gap * constants.drift**2 * identity
        counts = shares[:, time] * effective_births(births[:, time], constants)[:, None]
        mean, covariance = _after_seeing(counts, np.log(national[time]), terms, mean, covariance)
        weights[:, time] = mean
    return Differences(terms, weights, covariance)


def _after_seeing(
    counts: Floats, national_logs: Floats, terms: Floats, mean: Floats, covariance: Floats
) -> tuple[Floats, Floats]:
    """Find the most likely weights, if the births fall on the observed groups as a multinomial."""
    logs = np.where(np.isnan(counts), -700, national_logs)  # A missing group expects no births.
    counts = np.nan_to_num(counts)
    total, prior_precision = counts.sum(axis=1)[:, None], np.linalg.inv(covariance)
    products = (terms[:, None] * terms).reshape(-1, terms.shape[1])
    weights, precision = mean.copy(), prior_precision
    for _ in range(_NEWTON_STEPS):
        expected = shares_of(logs + weights @ terms)
        centre = expected @ terms.T
        spread = (expected @ products.T).reshape(covariance.shape)
        precision = prior_precision + total[:, None] * (
            spread - centre[:, None] * centre[..., None]
        )
        pull_back = np.einsum("rkl,rl->rk", prior_precision, weights - mean)
        gradient = (counts - total * expected) @ terms.T - pull_back
        step = np.linalg.solve(precision, gradient[..., None])[..., 0]
        weights += step / np.maximum(np.abs(step @ terms).max(axis=1) / _LONGEST_STEP, 1)[:, None]
    return weights, np.linalg.inv(precision)


def drifts(
    shape: tuple[int, int], rng: np.random.Generator, constants: RegionalConstants
) -> Iterator[Floats]:
    """Yield year after year how far the weights have drifted, from 0 at the start."""
    drift = np.zeros(shape)
    while True:
        yield drift
        drift = constants.fading * drift + constants.forecast_drift * rng.standard_normal(shape)
