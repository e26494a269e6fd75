"""A median with its interval, and a chance, as reports write them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.reporting.language.wording import number, percent, say, shortest
from subtfr.results.summaries import interval_probabilities

_USUAL_LEVEL = 80


class Estimate(NamedTuple):
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: Floats, level: float) -> "Estimate":
        """Summarise one value for each trajectory."""
        return cls(*np.quantile(draws, interval_probabilities([level])).tolist())

    @classmethod
    def of_counts(cls, counts: Floats, level: float) -> "Estimate":
        """Summarise whole numbers by whole numbers."""
        probabilities = interval_probabilities([level])
        return cls(*np.quantile(counts, probabilities, method="inverted_cdf").tolist())

    def without_interval(self) -> "Estimate":
        return Estimate(self.median, self.median, self.median)

    def texts(self, decimals: int | None) -> tuple[str, str]:
        """Return the median, and the interval in brackets or else "". Ranks have no `decimals`."""
        median, lower, upper = (
            _rank(value) if decimals is None else number(value, decimals) for value in self
        )
        if lower == upper or math.isnan(self.lower + self.upper):
            return median, ""
        return median, f"({lower}–{upper})"

    def text(self, decimals: int | None) -> str:
        """Return a text such as "1.52 (1.31–1.74)"."""
        return " ".join(self.texts(decimals)).strip()


def _rank(value: float) -> str:
    """A quantile may fall between two ranks. Only halves exist, where regions tie."""
    return shortest(float(np.round(2 * value)) / 2)


def main_level(intervals: Sequence[float]) -> float:
    """Return the interval of sentences and tables, which have room for one: that nearest to 80%."""
    return min(intervals, key=lambda level: abs(level - _USUAL_LEVEL), default=_USUAL_LEVEL)


def chance(probability: float) -> str:
    """A simulation cannot show that a thing is impossible or certain, so none is 0% or 100%."""
    if probability < 0.01:
        return say("under {percent}", percent=percent(0.01))
    if probability > 0.99:
        return say("over {percent}", percent=percent(0.99))
    return percent(probability)


def as_shown(values: Floats, decimals: int) -> Floats:
    """Return the values as whole numbers of their last printed digit: 1.714 is 171.

    Near a half, multiplying could change which way a value is rounded. There its text decides.
    """
    scaled = np.array(values, np.float64, ndmin=1) * 10**decimals
    shown: Floats = np.rint(scaled)
    is_near_a_half = np.abs(np.abs(scaled - shown) - 0.5) < 1e-6
    texts = (f"{value:.{decimals}f}" for value in np.atleast_1d(values)[is_near_a_half].tolist())
    shown[is_near_a_half] = [float(text.replace(".", "")) for text in texts]
    return shown
