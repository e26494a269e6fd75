"""What a map can show, and in which colours. The HTML report and the pictures share them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.reporting.digest import Line


@dataclass(frozen=True)
class Measure:
    title: str
    of: Callable[[Line], Floats]  # from the present on
    colours: tuple[str, ...]
    is_signed: bool = False

    def limits(self, lines: Sequence[Line]) -> tuple[float, float]:
        """One scale for all years. A few extreme regions do not stretch it."""
        values = np.concatenate([self.of(line) for line in lines])
        low, high = np.quantile(values, [0.001, 0.999])
        if self.is_signed:
            high = max(-low, high, 0.05)
            low = -high
        low, high = np.floor(low * 10) / 10, np.ceil(high * 10) / 10
        return float(low), float(max(high, low + 0.1))


def _median(line: Line) -> Floats:
    return line.summary["median"]


def _change(line: Line) -> Floats:
    change: Floats = line.summary["median"] - line.summary["median"][0]
    return change


def _width(line: Line) -> Floats:
    lower, upper = line.bounds(80)
    return upper - lower


# Viridis, and two of Cynthia Brewer's ColorBrewer scales. All suit colour-blind readers.
MEASURES = {
    "median": Measure(
        "Median TFR", _median, ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
    ),
    "change": Measure(
        "Change in the median",
        _change,
        ("#b35806", "#fdb863", "#f7f7f7", "#b2abd2", "#542788"),
        True,
    ),
    "width": Measure(
        "Width of the 80% interval", _width, ("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8", "#081d58")
    ),
}
