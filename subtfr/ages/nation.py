"""Projects the nation's log shares of TFR by age, year by year.

    next = now + damping^h trend + pull (late schedule - now)

h counts the years from the last observation. The pull is strong only where the trajectory's own
national TFR is low. It is weaker for a schedule that is wide, or far from the late one, since the
mean age has risen at much the same pace from any level. A smooth random error is added, whose
size is learnt from the world.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.ages.constants import NationalConstants
from subtfr.ages.shapes import late_schedule, main_terms, shares_of, smooth_covariance, smoothed
from subtfr.observed.age_groups import AgeGroups

_UNKNOWN = 1e6  # the variance of what was not observed
_YEARLY_IRREGULARITY = 0.02  # how far a year's log share lies off its trend, beyond sampling noise
_FASTEST_TREND = 0.15  # in log shares a year
_LOCAL_RANGE = 5.0  # years of age
_USUAL_WIDTH = 5.3  # the sd of the mothers' ages
_LATEST_GOAL = 35.0  # as a mean age. No nation has come near it.


@dataclass(frozen=True)
class Start:
    """By group. Many starts may be stacked along a first axis."""

    log_shares: Floats
    trend: Floats  # a year


def start_of(
    groups: AgeGroups, years: Ints, shares: Floats, births: Floats, constants: NationalConstants
) -> Start:
    """Estimate the last log shares and their trend. `shares` is year by group, NaN if missing."""
    counts = shares * births[:, None] + 0.5  # Half a birth keeps a zero finite.
    is_seen = np.isfinite(counts)
    logs, variances = np.nan_to_num(np.log(counts / births[:, None])), np.nan_to_num(1 / counts)

    # For each group, a straight line through the years, in which recent years count most.
    ago = (years - years[-1])[:, None]
    weights = is_seen * np.exp(ago / constants.memory).clip(1e-12)
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    centred = ago - (weights * ago).sum(axis=0)
    has_trend = is_seen.sum(axis=0) > 1
    slope_weights = weights * centred / np.where(has_trend, (weights * centred**2).sum(axis=0), 1)
    end_weights = weights - slope_weights * (weights * ago).sum(axis=0)
    slope, end = ((own * logs).sum(axis=0) for own in (slope_weights, end_weights))
    slope_variance = np.where(has_trend, (slope_weights**2 * variances).sum(axis=0), _UNKNOWN)
    end_variance = (end_weights**2 * variances).sum(axis=0)

    # The last year stands as it is, unless it is mostly sampling noise.
    trust = is_seen[-1] * _YEARLY_IRREGULARITY**2 / (_YEARLY_IRREGULARITY**2 + variances[-1])
    level = end + trust * (logs[-1] - end)
    level_variance = np.where(is_seen.any(axis=0), end_variance, _UNKNOWN)

    late = np.log(late_schedule(groups, constants))
    levels = smooth_covariance(groups, tilt=1, bend=1, local=0.5, local_range=2)
    trends = smooth_covariance(groups, tilt=0.04, bend=0.02, local=0.015, local_range=_LOCAL_RANGE)
    trend = smoothed(slope, slope_variance + 0.003**2, trends)
    trend -= np.average(trend, weights=np.exp(level) * is_seen.any(axis=0))
    return Start(
        late + smoothed(level - late, level_variance + 1e-6, levels),
        trend.clip(-_FASTEST_TREND, _FASTEST_TREND),
    )


def lowness(tfr: Floats, constants: NationalConstants) -> Floats:
    """Return a number that goes from 0 at high fertility to 1 at very low fertility."""
    distance = (tfr - constants.tfr_of_half_pull) / constants.tfr_range_of_pull
    low: Floats = 1 / (1 + np.exp(distance))
    return low


def _is_low(tfr: Floats) -> Floats:
    """Return about 1 below replacement, and about 0 above a TFR of 3."""
    low: Floats = 1 / (1 + np.exp((tfr - 2.5) / 0.25))
    return low


def _goal(groups: AgeGroups, start: Start, constants: NationalConstants) -> Floats:
    """Return the log of the late schedule. For a nation that is late already, it is later still."""
    wanted = shares_of(start.log_shares) @ groups.middle + constants.least_postponement
    later = np.minimum(wanted, _LATEST_GOAL) - late_schedule(groups, constants) @ groups.middle
    return np.log(late_schedule(groups, constants, np.maximum(later, 0)))


def _spread(values: Floats, shares: Floats) -> Floats:
    """Return the standard deviation over the births."""
    centred = values - (shares * values).sum(axis=-1, keepdims=True)
    spread: Floats = np.sqrt((shares * centred**2).sum(axis=-1))
    return spread


def expected_log_shares(
    groups: AgeGroups, start: Start, tfr: Floats, constants: NationalConstants
) -> Iterator[Floats]:
    """Yield them by trajectory and group, for each year of `tfr`, which begins at the start."""
    goal = _goal(groups, start, constants)
    logs = np.broadcast_to(start.log_shares, (tfr.shape[1], len(groups)))
    yield logs
    for ahead in range(1, len(tfr)):
        shares, gap = shares_of(logs), goal - logs
        width = np.maximum(_spread(groups.middle, shares), _USUAL_WIDTH - 2)
        pull = constants.strongest_pull * lowness(tfr[ahead], constants)
        pull *= 1 - np.exp(-ahead / constants.pull_delay)
        pull /= np.hypot(1, _spread(gap, shares) / constants.distance_of_slowing)
        pull *= np.exp(-constants.slowing_by_width * (width - _USUAL_WIDTH))
        trend = constants.trend_kept * constants.damping**ahead * start.trend
        logs = logs + trend + pull[:, None] * gap
        yield logs


def error_terms(groups: AgeGroups, constants: NationalConstants) -> Floats:
    bend, local = constants.bend_error, constants.local_error
    return main_terms(
        smooth_covariance(groups, tilt=1, bend=bend, local=local, local_range=_LOCAL_RANGE)
    )


def error_scale(
    groups: AgeGroups, start: Start, tfr: Floats, constants: NationalConstants
) -> Floats:
    """Errors are largest where fertility is low, but most of the postponement is still to come."""
    gap = _goal(groups, start, constants) - start.log_shares
    distance = np.minimum(_spread(gap, shares_of(start.log_shares)), 1.2)
    at_low_tfr = np.exp(constants.errors_by_distance * (distance - 0.7))
    scale: Floats = constants.errors_at_high_tfr + (
        at_low_tfr - constants.errors_at_high_tfr
    ) * _is_low(tfr)
    return scale


def errors(
    shape: tuple[int, int], rng: np.random.Generator, constants: NationalConstants
) -> Iterator[Floats]:
    """Yield the errors of the terms year after year, from 0 at the start.

    Each year adds a shock, and the error of the trend, which itself changes slowly.
    """
    memory = constants.trend_error_memory
    error, trend_error = np.zeros(shape), constants.trend_error * rng.standard_normal(shape)
    while True:
        yield error
        shock, change = rng.standard_normal((2, *shape))
        trend_error = memory * trend_error + constants.trend_error * np.sqrt(1 - memory**2) * change
        error = constants.level_error_memory * error + trend_error + constants.level_error * shock


def simulated_log_shares(
    groups: AgeGroups,
    start: Start,
    tfr: Floats,
    rng: np.random.Generator,
    constants: NationalConstants,
) -> Iterator[Floats]:
    """Yield them by trajectory and group, for each year of `tfr`, which is year by trajectory."""
    terms = error_terms(groups, constants)
    expected = expected_log_shares(groups, start, tfr, constants)
    paths = errors((tfr.shape[1], len(terms)), rng, constants)
    scales = error_scale(groups, start, tfr, constants)
    for logs, error, scale in zip(expected, paths, scales, strict=False):
        yield logs + scale[:, None] * error @ terms
