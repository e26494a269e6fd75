"""Smooth curves over the ages, and the step from log shares to shares."""

import numpy as np
from numpy.typing import ArrayLike

from bayestfr_bridge.values import Floats
from subtfr.ages.constants import LOG_RECENT_SCHEDULE, SINGLE_AGES, NationalConstants
from subtfr.observed.age_groups import AgeGroups

_MOST_TERMS = 8
_TILT_FOR_A_YEAR = 0.37  # This tilt makes the late schedule about a year later.
_VARIANCE_OF_LEVEL = 100  # So large a variance leaves the level of a curve free.
# The few births beyond these ages follow the nearest of the two, so that a parabola stays moderate.
_YOUNGEST_AGE_OF_CURVES = 17
_OLDEST_AGE_OF_CURVES = 45


def shares_of(log_shares: Floats, axis: int = -1) -> Floats:
    """Return exp(log share) / sum of exp(log shares), so that the shares sum to 1 along `axis`.

    A constant that is added to all log shares therefore changes nothing.
    """
    weights = np.exp(log_shares - log_shares.max(axis=axis, keepdims=True))
    shares: Floats = weights / weights.sum(axis=axis, keepdims=True)
    return shares


def _decades_from_30(ages: ArrayLike) -> Floats:
    """Return (age - 30) / 10, which is the scale of every tilt and bend."""
    limited = np.clip(np.asarray(ages, np.float64), _YOUNGEST_AGE_OF_CURVES, _OLDEST_AGE_OF_CURVES)
    decades: Floats = (limited - 30) / 10
    return decades


def late_schedule(
    groups: AgeGroups, constants: NationalConstants, years_later: Floats | float = 0
) -> Floats:
    """Return the shares that a nation with low fertility moves towards, as (..., group).

        log share = log of the recent schedule + tilt * decades + bend * decades^2

    `years_later` raises the tilt. If it is an array, each of its values gets a schedule.
    """
    decades = _decades_from_30(SINGLE_AGES + 0.5)
    tilt = constants.late_tilt + _TILT_FOR_A_YEAR * np.asarray(years_later)[..., None]
    log_shares = LOG_RECENT_SCHEDULE + tilt * decades + constants.late_bend * decades**2
    # The oldest group usually holds all later births too, and the youngest all earlier ones.
    ages_in_groups = groups.holding(SINGLE_AGES, open_ends=True)  # (group, single age)
    shares: Floats = shares_of(log_shares) @ ages_in_groups.T
    return shares


def smooth_covariance(
    groups: AgeGroups, *, tilt: float, bend: float, local: float, local_range: float
) -> Floats:
    """Return the covariance of a random curve over the ages, as (group, group).

    The curve is the sum of a straight line, a parabola and local bumps. `tilt`, `bend` and `local`
    are their standard deviations. The bumps are about `local_range` years of age wide.
    """
    decades = _decades_from_30(groups.middle)
    years_apart = groups.middle[:, None] - groups.middle
    line = np.outer(decades, decades)
    parabola = np.outer(decades**2, decades**2)
    bumps = np.exp(-0.5 * (years_apart / local_range) ** 2)
    covariance: Floats = tilt**2 * line + bend**2 * parabola + local**2 * bumps
    return covariance


def main_terms(covariance: Floats) -> Floats:
    """Return the largest principal components of a random curve, as (term, group).

    Their sum with standard normal weights is a curve with nearly that `covariance`.
    """
    variances, eigenvectors = np.linalg.eigh(covariance)  # The smallest variance comes first.
    all_terms = (eigenvectors * np.sqrt(np.maximum(variances, 0))).T
    largest_first = all_terms[::-1]
    terms = largest_first[:_MOST_TERMS]
    # The sign of an eigenvector is arbitrary, and seeded results must not depend on it. So each
    # term is turned to agree with one fixed, rising curve.
    rising_curve = np.arange(1, len(covariance) + 1) ** 0.5
    signs = np.sign(terms @ rising_curve)
    signed_terms: Floats = terms * signs[:, None]
    return signed_terms


def smoothed(values: Floats, noise_variances: Floats, covariance: Floats) -> Floats:
    """Return the expected smooth curve behind noisy values, which have the shape (group,).

    This is the mean of a Gaussian process: prior @ inverse(prior + noise) @ values. The prior is
    the `covariance` of the curve, with its level left free.
    """
    prior = covariance + _VARIANCE_OF_LEVEL
    curve: Floats = prior @ np.linalg.solve(prior + np.diag(noise_variances), values)
    return curve
