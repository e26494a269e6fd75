"""Smooth shapes over the ages, and the step from log shares to shares."""

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Floats
from subtfr.ages.constants import LOG_RECENT_SCHEDULE, SINGLE_AGES, NationalConstants
from subtfr.observed.age_groups import AgeGroups

_MOST_TERMS = 8
_TILT_FOR_A_YEAR = 0.37  # makes the late schedule about a year later


def shares_of(log_shares: Floats, axis: int = -1) -> Floats:
    """A constant that is added to all log shares changes nothing."""
    weights = np.exp(log_shares - log_shares.max(axis=axis, keepdims=True))
    shares: Floats = weights / weights.sum(axis=axis, keepdims=True)
    return shares


def _decades_from_30(ages: ArrayLike) -> Floats:
    """Beyond 17 and 45, the few births follow those ages, and a bend does not run wild."""
    decades: Floats = (np.clip(np.asarray(ages, np.float64), 17, 45) - 30) / 10
    return decades


def late_schedule(
    groups: AgeGroups, constants: NationalConstants, later: Floats | float = 0
) -> Floats:
    """Return the shares that a nation with low fertility moves towards, or some years `later`."""
    age = _decades_from_30(SINGLE_AGES + 0.5)
    tilt = constants.late_tilt + _TILT_FOR_A_YEAR * np.asarray(later)[..., None]
    single = shares_of(LOG_RECENT_SCHEDULE + tilt * age + constants.late_bend * age**2)
    # The oldest group usually holds all later births too, and the youngest all earlier ones.
    shares: Floats = single @ groups.holding(SINGLE_AGES, open_ends=True).T
    return shares


def smooth_covariance(
    groups: AgeGroups, *, tilt: float, bend: float, local: float, local_range: float
) -> Floats:
    """Return the covariance of a random curve: a straight line, a parabola and local bumps."""
    age, apart = _decades_from_30(groups.middle), groups.middle[:, None] - groups.middle
    bumps = np.exp(-0.5 * (apart / local_range) ** 2)
    covariance: Floats = tilt**2 * np.outer(age, age) + bend**2 * np.outer(age**2, age**2)
    return covariance + local**2 * bumps


def main_terms(covariance: Floats) -> Floats:
    """Return shapes, term by group, whose sum with standard normal weights is such a curve."""
    variances, shapes = np.linalg.eigh(covariance)
    terms = (shapes * np.sqrt(np.maximum(variances, 0))).T[::-1][:_MOST_TERMS]
    # The sign of an eigenvector is arbitrary, and seeded results must not depend on it.
    signs = np.sign(terms @ np.arange(1, len(covariance) + 1) ** 0.5)
    signed: Floats = terms * signs[:, None]
    return signed


def smoothed(values: Floats, noise_variances: Floats, covariance: Floats) -> Floats:
    """Return the expected smooth curve behind noisy values. Its level is left free."""
    prior = covariance + 100
    curve: Floats = prior @ np.linalg.solve(prior + np.diag(noise_variances), values)
    return curve
