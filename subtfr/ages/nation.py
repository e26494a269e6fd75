"""Projects the nation's log shares of TFR by age, year by year.

For each age group, the expected log share h years after the last observation is

    expected(h) = expected(h - 1) + trend_kept * damping^h * trend
                                  + pull(h) * (goal - expected(h - 1))

The trend is that of the last few years. The goal is a late schedule. The pull is strong only where
the trajectory's national TFR is low. It is weaker for a schedule that is wide, or far from the
goal, since the mean age has risen at much the same pace from any level.

Each trajectory then adds a random error, which is a smooth curve over the ages. Its size is learnt
from the nations of the world. The method is this project's own, and docs/ages.md describes it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.ages.constants import NationalConstants
from subtfr.ages.shapes import late_schedule, main_terms, shares_of, smooth_covariance, smoothed
from subtfr.observed.age_groups import AgeGroups

# For the start. The standard deviations (sd) are of log shares.
_VARIANCE_OF_UNOBSERVED = 1e6
_SMALLEST_LEVEL_VARIANCE = 1e-6
_SMALLEST_TREND_SD = 0.003
_SMALLEST_WEIGHT = 1e-12  # Even a very old year keeps some weight.
_YEARLY_IRREGULARITY = 0.02  # the sd of a year's log share about its trend, beyond sampling noise
_FASTEST_TREND = 0.15  # in log shares a year
_LOCAL_RANGE = 5.0  # the width of a local bump, in years of age

# For the pull. The width of a schedule is the sd of the mothers' ages.
_USUAL_WIDTH = 5.3
_NARROWEST_WIDTH = _USUAL_WIDTH - 2
_LATEST_GOAL = 35.0  # as a mean age. No nation has come near it.

# For the size of the errors. The distance is the sd of the gap to the goal, in log shares.
_USUAL_DISTANCE = 0.7
_LARGEST_DISTANCE = 1.2
_TFR_BETWEEN_HIGH_AND_LOW = 2.5
_TFR_RANGE_OF_ERRORS = 0.25


@dataclass(frozen=True)
class Start:
    """Where the projection begins. The arrays have the shape (group,), or (start, group)."""

    log_shares: Floats
    trend: Floats  # the change of the log shares in a year


@dataclass(frozen=True)
class _RecentLines:
    """A straight line through each group's recent log shares. The arrays are (group,)."""

    end: Floats  # the line's value in the last year
    end_variance: Floats
    slope: Floats
    slope_variance: Floats


def start_of(
    groups: AgeGroups, years: Ints, shares: Floats, births: Floats, constants: NationalConstants
) -> Start:
    """Estimate the last log shares and their trend, and smooth both over the ages.

    `shares` has the shape (year, group), with NaN where missing. `births` has the shape (year,).
    """
    counts = shares * births[:, None] + 0.5  # With half a birth more, a zero has a logarithm.
    is_observed = np.isfinite(counts)
    is_ever_observed = is_observed.any(axis=0)
    log_shares = np.nan_to_num(np.log(counts / births[:, None]))
    variances = np.nan_to_num(1 / counts)  # The log of a Poisson count has about this variance.
    lines = _recent_lines(years, log_shares, variances, is_observed, constants.memory)

    # The last year stands as it is, unless it is mostly sampling noise. Then the line's end counts.
    real_variance = _YEARLY_IRREGULARITY**2
    trust = np.where(is_observed[-1], real_variance / (real_variance + variances[-1]), 0)
    level = lines.end + trust * (log_shares[-1] - lines.end)
    level_variance = np.where(is_ever_observed, lines.end_variance, _VARIANCE_OF_UNOBSERVED)

    # A schedule has a peak, so what is smoothed is its difference from the late schedule.
    log_late = np.log(late_schedule(groups, constants))
    level_covariance = smooth_covariance(groups, tilt=1, bend=1, local=0.5, local_range=2)
    difference = smoothed(
        level - log_late, level_variance + _SMALLEST_LEVEL_VARIANCE, level_covariance
    )

    trend_covariance = smooth_covariance(
        groups, tilt=0.04, bend=0.02, local=0.015, local_range=_LOCAL_RANGE
    )
    trend = smoothed(lines.slope, lines.slope_variance + _SMALLEST_TREND_SD**2, trend_covariance)
    # The shares sum to 1, so the mean of their trends is 0.
    trend -= np.average(trend, weights=np.where(is_ever_observed, np.exp(level), 0))
    return Start(
        log_shares=log_late + difference, trend=trend.clip(-_FASTEST_TREND, _FASTEST_TREND)
    )


def _recent_lines(
    years: Ints, log_shares: Floats, variances: Floats, is_observed: Bools, memory: float
) -> _RecentLines:
    """Fit each group's line by weighted least squares. The arrays given are (year, group).

    A year's weight is exp(-years before the last one / memory). Both the slope and the end are
    weighted sums of the log shares, and so their variances are sum(weight^2 * variance).
    """
    time = (years - years[-1])[:, None]  # 0 in the last year, and negative before it
    weights = np.where(is_observed, np.exp(time / memory).clip(_SMALLEST_WEIGHT), 0)
    weights /= np.maximum(weights.sum(axis=0), 1e-300)  # A group may have no year at all.
    mean_time = (weights * time).sum(axis=0)
    centred_time = time - mean_time

    has_trend = is_observed.sum(axis=0) > 1
    time_variance = np.where(has_trend, (weights * centred_time**2).sum(axis=0), 1)
    slope_weights = weights * centred_time / time_variance
    slope_variance = (slope_weights**2 * variances).sum(axis=0)
    end_weights = weights - slope_weights * mean_time
    return _RecentLines(
        end=(end_weights * log_shares).sum(axis=0),
        end_variance=(end_weights**2 * variances).sum(axis=0),
        slope=(slope_weights * log_shares).sum(axis=0),
        slope_variance=np.where(has_trend, slope_variance, _VARIANCE_OF_UNOBSERVED),
    )


def simulated_log_shares(
    groups: AgeGroups,
    start: Start,
    tfr: Floats,
    rng: np.random.Generator,
    constants: NationalConstants,
) -> Iterator[Floats]:
    """Yield each year's log shares with their random error, as (trajectory, group).

    `tfr` is the nation's, with the shape (year, trajectory). Its first year is that of the start.
    """
    terms = error_terms(groups, constants)  # (term, group)
    trajectory_count = tfr.shape[1]
    yearly_expected = expected_log_shares(groups, start, tfr, constants)
    yearly_errors = errors((trajectory_count, len(terms)), rng, constants)
    yearly_scales = error_scale(groups, start, tfr, constants)
    for expected, error, scale in zip(yearly_expected, yearly_errors, yearly_scales, strict=False):
        weights_of_terms = scale[:, None] * error  # (trajectory, term)
        yield expected + weights_of_terms @ terms


def expected_log_shares(
    groups: AgeGroups, start: Start, tfr: Floats, constants: NationalConstants
) -> Iterator[Floats]:
    """Yield each year's log shares without any error, as (trajectory, group).

    This is the equation at the top of this file. `tfr` has the shape (year, trajectory), and its
    first year is that of the start.
    """
    year_count, trajectory_count = tfr.shape
    goal = _log_goal(groups, start, constants)
    log_shares = np.broadcast_to(start.log_shares, (trajectory_count, len(groups)))
    yield log_shares
    for years_ahead in range(1, year_count):
        gap = goal - log_shares
        pull = _pull(groups, shares_of(log_shares), gap, tfr[years_ahead], years_ahead, constants)
        trend = constants.trend_kept * constants.damping**years_ahead * start.trend
        log_shares = log_shares + trend + pull[:, None] * gap
        yield log_shares


def _pull(
    groups: AgeGroups,
    shares: Floats,
    gap: Floats,
    tfr: Floats,
    years_ahead: int,
    constants: NationalConstants,
) -> Floats:
    """Return for each trajectory the part of its gap to the goal that it closes in this year.

    `shares` and `gap` have the shape (trajectory, group), and `tfr` the shape (trajectory,).
    """
    lowness = _lowness(tfr, constants.tfr_of_half_pull, constants.tfr_range_of_pull)
    pull = constants.strongest_pull * lowness
    # It sets in gradually, while the recent trend dies away.
    pull *= 1 - np.exp(-years_ahead / constants.pull_delay)
    # A schedule that is far from the goal moves hardly faster than a nearer one.
    distance = _sd_over_births(gap, shares)
    pull /= np.hypot(1, distance / constants.distance_of_slowing)
    # The same tilt moves the mean age of a wide schedule more, so that one is pulled less.
    width = np.maximum(_sd_over_births(groups.middle, shares), _NARROWEST_WIDTH)
    pull *= np.exp(-constants.slowing_by_width * (width - _USUAL_WIDTH))
    return pull


def _lowness(tfr: Floats, tfr_of_half: float, tfr_range: float) -> Floats:
    """Return a logistic curve, which goes from 0 at high fertility to 1 at very low fertility."""
    lowness: Floats = 1 / (1 + np.exp((tfr - tfr_of_half) / tfr_range))
    return lowness


def _log_goal(groups: AgeGroups, start: Start, constants: NationalConstants) -> Floats:
    """Return the log of the late schedule. For a nation that is late already, it is later still."""
    mean_age_now = shares_of(start.log_shares) @ groups.middle
    wanted_mean_age = np.minimum(mean_age_now + constants.least_postponement, _LATEST_GOAL)
    late_mean_age = late_schedule(groups, constants) @ groups.middle
    years_later = np.maximum(wanted_mean_age - late_mean_age, 0)
    return np.log(late_schedule(groups, constants, years_later))


def _sd_over_births(values: Floats, shares: Floats) -> Floats:
    """Return the standard deviation of `values` over the last axis, weighted by the `shares`."""
    mean = (shares * values).sum(axis=-1, keepdims=True)
    sd: Floats = np.sqrt((shares * (values - mean) ** 2).sum(axis=-1))
    return sd


def error_terms(groups: AgeGroups, constants: NationalConstants) -> Floats:
    """Return the smooth curves that an error is a weighted sum of, as (term, group)."""
    covariance = smooth_covariance(
        groups,
        tilt=1,
        bend=constants.bend_error,
        local=constants.local_error,
        local_range=_LOCAL_RANGE,
    )
    return main_terms(covariance)


def error_scale(
    groups: AgeGroups, start: Start, tfr: Floats, constants: NationalConstants
) -> Floats:
    """Return the factor by which the errors are multiplied. It has the shape of `tfr`.

    Errors are largest where fertility is low, but most of the postponement is still to come.
    """
    gap = _log_goal(groups, start, constants) - start.log_shares
    distance = np.minimum(_sd_over_births(gap, shares_of(start.log_shares)), _LARGEST_DISTANCE)
    at_low_tfr = np.exp(constants.errors_by_distance * (distance - _USUAL_DISTANCE))
    at_high_tfr = constants.errors_at_high_tfr
    # This is about 1 below replacement, and about 0 above a TFR of 3.
    lowness = _lowness(tfr, _TFR_BETWEEN_HIGH_AND_LOW, _TFR_RANGE_OF_ERRORS)
    scale: Floats = at_high_tfr + (at_low_tfr - at_high_tfr) * lowness
    return scale


def errors(
    shape: tuple[int, int], rng: np.random.Generator, constants: NationalConstants
) -> Iterator[Floats]:
    """Yield each year's errors, from 0 at the start. `shape` is (trajectory, term).

    Each year adds a shock, and the error of the trend. That error is a stationary AR(1) process:

        trend error(h) = trend_error_memory * trend error(h - 1) + normal change
        error(h)       = level_error_memory * error(h - 1) + trend error(h) + normal shock
    """
    trend_memory = constants.trend_error_memory
    change_sd = constants.trend_error * np.sqrt(1 - trend_memory**2)
    error = np.zeros(shape)
    trend_error = constants.trend_error * rng.standard_normal(shape)
    while True:
        yield error
        shock, change = rng.standard_normal((2, *shape))
        trend_error = trend_memory * trend_error + change_sd * change
        error = constants.level_error_memory * error + trend_error + constants.level_error * shock
