"""The Kalman filter of the adaptive method, for many series and many variances at once.

The model of docs/adaptive.md has a state of three parts:

    y[t] = lasting[t] + swing[t] + N(0, noise_variance)
    lasting[t+1] = a lasting[t]
    swing[t+1] = phi swing[t] + trend[t] + N(0, step_variance)
    trend[t+1] = rho trend[t] + N(0, trend_share * step_variance)

A "candidate" is one pair of a step variance and a noise variance. A survey's value is y[t] plus
its sampling error, whose variance is known.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.threads import blocks

# A wild error says less about the variances than a normal likelihood would have it. The scale
# is that of the t that best fits a standard normal, so that normal errors get their true sd.
_TAIL_DEGREES, _TAIL_SCALE = 6, 0.875
_SERIES_AT_ONCE = 200  # The filter's working arrays are several times as large as its result.
LASTING, SWING, TREND = range(3)


class Dynamics(NamedTuple):
    """How the state moves from one time to the next. The names are those of the equations."""

    a: float
    phi: float
    rho: float
    trend_share: float
    lasting_sd: float

    def advance(self, state: Floats) -> None:
        """Move the state one step on, in place. Its first axis has the three parts."""
        state[LASTING] *= self.a
        state[SWING] *= self.phi
        state[SWING] += state[TREND]
        state[TREND] *= self.rho


@dataclass(frozen=True)
class Filter:
    """What is known about the state of each series, under each candidate."""

    dynamics: Dynamics
    step_variance: Floats  # (series, candidate)
    noise_variance: Floats  # (series, candidate)
    state: Floats  # (part, series, candidate)
    covariance: Floats  # (part, part, series, candidate)

    def select(self, series: Ints | slice) -> "Filter":
        """Return the filter of some series. With a slice, it shares the arrays of this one."""
        arrays = (self.step_variance, self.noise_variance, self.state, self.covariance)
        return Filter(self.dynamics, *(array[..., series, :] for array in arrays))

    def next_covariance(self, covariance: Floats) -> Floats:
        """Return the covariance one step later, A P A' + Q."""
        result = covariance.copy()
        self.dynamics.advance(result)
        self.dynamics.advance(result.swapaxes(0, 1))
        result[SWING, SWING] += self.step_variance
        result[TREND, TREND] += self.dynamics.trend_share * self.step_variance
        return result

    def sd_and_gain(
        self, covariance: Floats, error_variance: Floats | float = 0
    ) -> tuple[Floats, Floats]:
        """Return the sd of the next error, and how far an error of one sd moves the state."""
        covariance_with_y = covariance[:, LASTING] + covariance[:, SWING]
        variance = covariance_with_y[LASTING] + covariance_with_y[SWING] + self.noise_variance
        sd = np.sqrt(variance + error_variance)
        return sd, covariance_with_y / sd


def _stationary_covariance(dynamics: Dynamics, step_variance: Floats) -> Floats:
    """Return the state's covariance before any data, as (part, part, series, candidate).

    The swing and the trend have their stationary variances and covariance, which are in proportion
    to the step variance.
    """
    _, phi, rho, trend_share, lasting_sd = dynamics
    trend = trend_share / (1 - rho**2)
    swing_with_trend = rho * trend / (1 - phi * rho)
    swing = (1 + trend + 2 * phi * swing_with_trend) / (1 - phi**2)
    per_step_variance = np.array(
        [[0, 0, 0], [0, swing, swing_with_trend], [0, swing_with_trend, trend]]
    )
    covariance: Floats = np.multiply.outer(per_step_variance, step_variance)
    covariance[LASTING, LASTING] = lasting_sd**2
    return covariance


def run_filter(
    y: Floats,
    dynamics: Dynamics,
    step_variance: Floats,
    noise_variance: Floats,
    memory: float,
    error_variance: Floats | None = None,
) -> tuple[Filter, Floats]:
    """Return the filter at each series' last value, and how well each candidate predicted it.

    `y` has the shape (series, time), and the scores (series, candidate). A score is a
    log-likelihood with Student-t errors, in which each error counts `memory` times as much as the
    next. `error_variance` is that of surveys, and has the shape of `y`.
    """
    if error_variance is None:
        error_variance = np.broadcast_to(0.0, y.shape)
    step_variance, noise_variance, _ = np.broadcast_arrays(
        step_variance, noise_variance, np.empty((len(y), 1))
    )
    state = np.zeros((3, *step_variance.shape))
    covariance = _stationary_covariance(dynamics, step_variance)
    filtered = Filter(dynamics, step_variance, noise_variance, state, covariance)
    first, last = _first_and_last(y)
    times = range(first.min(), last.max() + 1)
    scores = [
        _filter_in_place(y[block], error_variance[block], filtered.select(block), times, memory)
        for block in blocks(len(y), 0, most=_SERIES_AT_ONCE)
    ]
    return filtered, np.concatenate(scores)


def _filter_in_place(
    y: Floats, error_variance: Floats, filtered: Filter, times: range, memory: float
) -> Floats:
    """Move `filtered` from the state before any data to the last one, and return the scores."""
    dynamics = filtered.dynamics
    state = filtered.state.copy()
    covariance = filtered.covariance.copy()
    score = np.zeros(filtered.step_variance.shape)
    is_observed = np.isfinite(y)
    first, last = _first_and_last(y)
    for time in times:
        # Predict. The lasting part does not shrink before a series has begun.
        dynamics.advance(state)
        covariance = filtered.next_covariance(covariance)
        covariance[LASTING, LASTING, first >= time] = dynamics.lasting_sd**2

        # Learn from the error. A missing value teaches nothing.
        sd, gain = filtered.sd_and_gain(covariance, error_variance[:, time, None])
        gain[:, ~is_observed[:, time]] = 0
        error = np.nan_to_num(y[:, time, None]) - state[LASTING] - state[SWING]
        z = error / sd
        state += gain * z
        covariance -= gain * gain[:, None]

        is_scored = is_observed[:, time] & (first < time)
        score = np.where(is_scored[:, None], memory * score + _log_density(z, sd), score)
        ends_now = last == time
        if ends_now.any():
            filtered.state[:, ends_now] = state[:, ends_now]
            filtered.covariance[:, :, ends_now] = covariance[:, :, ends_now]
    return score


def _first_and_last(y: Floats) -> tuple[Ints, Ints]:
    """Return the first and the last time at which each series has a value."""
    is_observed = np.isfinite(y)
    first = np.argmax(is_observed, axis=1)
    last = y.shape[1] - 1 - np.argmax(is_observed[:, ::-1], axis=1)
    return first, last


def _log_density(z: Floats, sd: Floats) -> Floats:
    """Return the log density of Student's t for an error of z sds, up to a constant."""
    tail = np.log1p((z / _TAIL_SCALE) ** 2 / _TAIL_DEGREES)
    return -np.log(sd) - (_TAIL_DEGREES + 1) / 2 * tail


def draw_true_values(
    filtered: Filter, candidates: Ints, y: Floats, error_variance: Floats, normals: Floats
) -> tuple[Floats, Filter, Floats]:
    """Draw the true y behind each series' last survey, and learn from it as from an exact value.

    With signal = lasting + swing, and k = noise_variance / (noise_variance + error_variance):

        true y = (1 - k) signal + k y + N(0, k error_variance)

    `y` and `error_variance` have the shape (series, 1), and `candidates` and `normals` (series,
    trajectory). Return the draws, the filter with the covariance that is left, and how each draw
    moves the state, with the shape (part, series, trajectory).
    """
    k = filtered.noise_variance / (filtered.noise_variance + error_variance)
    with_signal = filtered.covariance[:, LASTING] + filtered.covariance[:, SWING]
    signal_variance = with_signal[LASTING] + with_signal[SWING]
    mean = (1 - k) * (filtered.state[LASTING] + filtered.state[SWING]) + k * y
    sd = np.sqrt((1 - k) ** 2 * signal_variance + k * error_variance)
    gain = (1 - k) * with_signal / np.where(sd > 0, sd, 1)

    series = np.arange(len(candidates))[:, None]
    draws = mean[series, candidates] + sd[series, candidates] * normals
    moves = gain[:, series, candidates] * normals
    return draws, replace(filtered, covariance=filtered.covariance - gain * gain[:, None]), moves


def forecast(
    filtered: Filter,
    candidates: Ints,
    shift: Floats | float,
    normals: Floats,
    first_moves: Floats | float = 0,
) -> Iterator[Floats]:
    """Yield the simulated y of each later time, with the shape (series, trajectory).

    `candidates` has each trajectory's candidate, and `shift` is added to its lasting part. Both
    have that shape too. `normals` has the shape (series, time, trajectory): we draw the filter's
    next error, which needs one normal a step where the model has three. `first_moves` are those
    of `draw_true_values`.

    The same array is yielded every time, so use it before you ask for the next.
    """
    # Where each trajectory's candidate is, when the axes (series, candidate) are flattened.
    candidate_count = filtered.step_variance.shape[1]
    positions = candidates + candidate_count * np.arange(len(candidates))[:, None]
    state = filtered.state.reshape(3, -1).take(positions, axis=1)
    state += first_moves
    state[LASTING] += shift
    covariance = filtered.covariance
    # One array holds the moves of the state's three parts and the error of y, which becomes y.
    moves = np.empty((4, *positions.shape))
    state_move = moves[:3]
    y = moves[3]
    for z in normals.swapaxes(0, 1):
        filtered.dynamics.advance(state)
        covariance = filtered.next_covariance(covariance)
        sd, gain = filtered.sd_and_gain(covariance)
        covariance -= gain * gain[:, None]
        # Each trajectory takes the gain and sd of its own candidate, times its error.
        by_candidate = np.concatenate([gain, sd[None]]).reshape(4, -1)
        by_candidate.take(positions, axis=1, out=moves, mode="wrap")
        moves *= z
        y += state[LASTING]
        y += state[SWING]
        state += state_move
        yield y
