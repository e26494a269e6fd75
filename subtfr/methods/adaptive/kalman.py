"""The Kalman filter of the adaptive method, for many series and many variances at once.

y[t] = lasting[t] + swing[t] + N(0, noise)
lasting[t+1] = a lasting[t]
swing[t+1] = phi swing[t] + trend[t] + N(0, step)
trend[t+1] = rho trend[t] + N(0, trend_share * step)
"""

from collections.abc import Iterator
from dataclasses import dataclass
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
    a: float
    phi: float
    rho: float
    trend_share: float
    lasting_sd: float

    def advance(self, state: Floats) -> None:
        """In place, along the first axis."""
        state[LASTING] *= self.a
        state[SWING] *= self.phi
        state[SWING] += state[TREND]
        state[TREND] *= self.rho


@dataclass(frozen=True)
class Filter:
    """Arrays end with the axes series and candidate, a candidate being a pair of variances."""

    dynamics: Dynamics
    step: Floats
    noise: Floats
    state: Floats  # 3 first
    covariance: Floats  # 3 by 3 first

    def of(self, series: Ints | slice) -> "Filter":
        arrays = (self.step, self.noise, self.state, self.covariance)
        return Filter(self.dynamics, *(array[..., series, :] for array in arrays))

    def advanced(self, covariance: Floats) -> Floats:
        """A P A' + Q: the covariance one step later."""
        result = covariance.copy()
        self.dynamics.advance(result)
        self.dynamics.advance(result.swapaxes(0, 1))
        result[SWING, SWING] += self.step
        result[TREND, TREND] += self.dynamics.trend_share * self.step
        return result

    def response(self, covariance: Floats) -> tuple[Floats, Floats]:
        """The sd of the next error, and how far an error of one sd moves the state."""
        covariance_with_y = covariance[:, LASTING] + covariance[:, SWING]
        sd = np.sqrt(covariance_with_y[LASTING] + covariance_with_y[SWING] + self.noise)
        return sd, covariance_with_y / sd


def _stationary(dynamics: Dynamics, step: Floats) -> Floats:
    """The state's covariance before any data. Swing and trend are in proportion to `step`."""
    _, phi, rho, trend_share, lasting_sd = dynamics
    trend = trend_share / (1 - rho**2)
    both = rho * trend / (1 - phi * rho)
    swing = (1 + trend + 2 * phi * both) / (1 - phi**2)
    per_step = np.array([[0, 0, 0], [0, swing, both], [0, both, trend]])
    covariance: Floats = np.multiply.outer(per_step, step)
    covariance[LASTING, LASTING] = lasting_sd**2
    return covariance


def run_filter(
    y: Floats, dynamics: Dynamics, step: Floats, noise: Floats, memory: float
) -> tuple[Filter, Floats]:
    """The state at each series' last value, and how well each candidate predicted the series.

    That score is a log-likelihood with Student-t errors, in which each error counts `memory`
    times as much as the next.
    """
    step, noise = np.broadcast_arrays(step, noise, np.empty((len(y), 1)))[:2]
    result = Filter(dynamics, step, noise, np.zeros((3, *step.shape)), _stationary(dynamics, step))
    first, last = _first_and_last(y)
    times = range(first.min(), last.max() + 1)
    scores = [
        _filter_in_place(y[block], result.of(block), times, memory)
        for block in blocks(len(y), 0, most=_SERIES_AT_ONCE)
    ]
    return result, np.concatenate(scores)


def _filter_in_place(y: Floats, result: Filter, times: range, memory: float) -> Floats:
    """Move `result` from the state before any data to the last one, and return the scores."""
    dynamics, state, covariance = result.dynamics, result.state.copy(), result.covariance.copy()
    seen, score = np.isfinite(y), np.zeros(result.step.shape)
    first, last = _first_and_last(y)
    for time in times:
        dynamics.advance(state)
        covariance = result.advanced(covariance)
        covariance[LASTING, LASTING, first >= time] = dynamics.lasting_sd**2
        sd, gain = result.response(covariance)
        gain *= seen[:, time, None]  # A missing value teaches nothing.
        error = np.nan_to_num(y[:, time, None]) - state[LASTING] - state[SWING]
        z = error / sd
        state += gain * z
        covariance -= gain * gain[:, None]

        is_scored = seen[:, time] & (first < time)
        score = np.where(is_scored[:, None], memory * score + _log_density(z, sd), score)
        if (ended := last == time).any():
            result.state[:, ended] = state[:, ended]
            result.covariance[:, :, ended] = covariance[:, :, ended]
    return score


def _first_and_last(y: Floats) -> tuple[Ints, Ints]:
    seen = np.isfinite(y)
    return np.argmax(seen, axis=1), y.shape[1] - 1 - np.argmax(seen[:, ::-1], axis=1)


def _log_density(z: Floats, sd: Floats) -> Floats:
    """Student's t, up to a constant."""
    tail = np.log1p((z / _TAIL_SCALE) ** 2 / _TAIL_DEGREES)
    return -np.log(sd) - (_TAIL_DEGREES + 1) / 2 * tail


def forecast(
    known: Filter, candidates: Ints, shift: Floats | float, normals: Floats
) -> Iterator[Floats]:
    """Simulates y step by step, series by trajectory, each trajectory under its own candidate.

    Drawing the filter's next error needs one normal a step, where the model has three.
    """
    flat = candidates + known.step.shape[1] * np.arange(len(candidates))[:, None]
    state, covariance = known.state.reshape(3, -1).take(flat, axis=1), known.covariance
    state[LASTING] += shift
    moves = np.empty((4, *flat.shape))
    state_move, y = moves[:3], moves[3]
    for z in normals.swapaxes(0, 1):
        known.dynamics.advance(state)
        covariance = known.advanced(covariance)
        sd, gain = known.response(covariance)
        covariance -= gain * gain[:, None]
        # Each trajectory takes the gain and sd of its own candidate, times its error.
        by_candidate = np.concatenate([gain, sd[None]]).reshape(4, -1)
        by_candidate.take(flat, axis=1, out=moves, mode="wrap")
        moves *= z
        y += state[LASTING]
        y += state[SWING]
        state += state_move
        yield y
