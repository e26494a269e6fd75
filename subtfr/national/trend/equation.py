"""One autoregression for the TFR of all countries. With y = log TFR, the change in a year is

    c + a (y - log 1.6) + k max(y - log 1.9, 0) + b1 d1 + b3 d3 + b10 d10 + s z

Here dn is the mean yearly change of the last n years. The square of s is half the country's own
mean squared change over 15 years, and half the usual one of all countries. z is one of the fit's
own errors. The model is this project's, and not the UN's. docs/national.md describes it.
"""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from bayestfr_bridge.values import Floats

HIGHEST_TFR = 3.0  # of a nation that the model serves
YEARS_OF_TRENDS, YEARS_OF_NOISE = (1, 3, 10), 15
_MIDDLE, _HIGH = np.log([1.6, 1.9])
_CEILING = 4.0  # In a tiny country, the momentum would otherwise carry a few paths far above it.
_FADING = 0.9  # a year, of the country's departure from the usual noise


@dataclass(frozen=True)
class TrendConstants:
    """The equation as it was fitted to the world's countries."""

    coefficients: Floats  # (draw, coefficient): c, a, k, b1, b3, b10
    errors: Floats  # the quantiles of z
    usual_noise: float  # the median over all countries and years of the mean squared change

    @classmethod
    def built_in(cls, year: int) -> "TrendConstants":
        with (files("subtfr.national") / "worlds" / f"trend-{year}.npz").open("rb") as file:
            stored = np.load(file)
            return cls(stored["coefficients"], stored["errors"], float(stored["usual_noise"]))


def terms(logs: Floats) -> Floats:
    """Return what the coefficients multiply, along a new last axis.

    `logs` is the past log TFR, with the year as its first axis. A short series is taken to have
    been level before it began.
    """
    now = logs[-1]
    trends = []
    for years in YEARS_OF_TRENDS:
        earlier = logs[max(len(logs) - 1 - years, 0)]
        trends.append((now - earlier) / years)
    return np.stack([np.ones_like(now), now - _MIDDLE, np.maximum(now - _HIGH, 0), *trends], -1)


def recent_noise(logs: Floats) -> float:
    """Return the mean squared yearly change of a country's log TFR, over its last 15 years."""
    return float(np.mean(np.diff(logs[-YEARS_OF_NOISE - 1 :]) ** 2))


def simulated(
    tfr: Floats,
    years: int,
    count: int,
    constants: TrendConstants,
    rng: np.random.Generator,
    min_tfr: float,
) -> Floats:
    """Return `count` paths that follow the annual `tfr`, with the shape (year, trajectory)."""
    past = np.log(tfr)
    coefficients = rng.choice(constants.coefficients, count)
    departure = (recent_noise(past) - constants.usual_noise) / 2
    logs = np.empty((len(past) + years, count))
    logs[: len(past)] = past[:, None]
    lowest, highest = np.log([min_tfr, _CEILING])
    for ahead, year in enumerate(range(len(past), len(logs))):
        sd = np.sqrt(constants.usual_noise + departure * _FADING**ahead)
        change = (terms(logs[:year]) * coefficients).sum(axis=1)
        change += sd * rng.choice(constants.errors, count)
        logs[year] = np.clip(logs[year - 1] + change, lowest, highest)
    return np.exp(logs[len(past) :])
