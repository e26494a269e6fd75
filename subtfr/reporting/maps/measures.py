"""What a map can show, in which classes and colours. The page and the pictures share them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.reporting.digest import Line

_MOST_CLASSES = 5


@dataclass(frozen=True)
class Classes:
    breaks: list[float]  # between the classes, and halfway between two values as they are shown
    labels: list[str]
    colours: list[str]


@dataclass(frozen=True)
class Measure:
    title: str
    of: Callable[[Line], Floats]  # from the present on
    colours: tuple[str, ...]  # from low to high
    is_signed: bool = False

    def classes(self, values: Floats) -> Classes:
        """Divide one year's values into classes, with the borders in the natural gaps between them.

        Regions come closer to each other over time, so one scale for all years would hide their
        differences in the later ones.
        """
        distinct, counts = np.unique(np.rint(100 * values), return_counts=True)
        starts = distinct[_natural_starts(distinct, counts)]
        if self.is_signed and distinct[0] < 0 < distinct[-1]:  # No class has both falls and rises.
            first_rise = distinct[distinct >= 0][0]
            later = starts[1:]  # The start that is nearest to the first rise gives way to it.
            others = later[np.argsort(np.abs(later - first_rise))[1:]]
            starts = np.unique([starts[0], *others, first_rise])
        ends = [*distinct[np.searchsorted(distinct, starts[1:]) - 1], distinct[-1]]
        labels = [
            self.shown(low / 100) + f" to {self.shown(high / 100)}" * bool(high > low)
            for low, high in zip(starts, ends, strict=True)
        ]
        return Classes(((starts[1:] - 0.5) / 100).tolist(), labels, self._colours(starts))

    def shown(self, value: float) -> str:
        sign = "+" if self.is_signed and value > 0 else ""
        return f"{sign}{value + 0.0:.2f}".replace("-", "−")

    def _colours(self, starts: Floats) -> list[str]:
        if not self.is_signed:
            return _evenly(self.colours, len(starts))
        falls = int(np.count_nonzero(starts < 0))
        return _evenly(self.colours[:5], falls) + _evenly(self.colours[5:], len(starts) - falls)


def _natural_starts(values: Floats, counts: Ints) -> list[int]:
    """Return where each class starts, so that the sum of squares within the classes is least.

    That is Fisher's optimal grouping, which map makers know as Jenks' natural breaks.
    """
    count, total, squares = (np.append(0, np.cumsum(counts * values**k)) for k in range(3))
    # The sum of squares of a class from each start (row) up to each end (column).
    sizes = count - count[:, None]
    within = squares - squares[:, None] - (total - total[:, None]) ** 2 / np.maximum(sizes, 1)
    within = np.where(sizes > 0, within, np.inf)
    best, last_starts = within[0], []
    for _ in range(min(_MOST_CLASSES, len(values)) - 1):
        with_one_more = best[:, None] + within
        best = with_one_more.min(axis=0)
        last_starts.append(with_one_more.argmin(axis=0))
    starts = [len(values)]
    for last_start in reversed(last_starts):
        starts.append(int(last_start[starts[-1]]))
    return [0, *reversed(starts[1:])]


def _evenly(colours: tuple[str, ...], count: int) -> list[str]:
    places = np.linspace(0, len(colours) - 1, count) if count != 1 else [len(colours) // 2]
    return [colours[round(place)] for place in places]


def _median(line: Line) -> Floats:
    return line.summary["median"]


def _change(line: Line) -> Floats:
    change: Floats = line.summary["median"] - line.summary["median"][0]
    return change


def _width(line: Line) -> Floats:
    lower, upper = line.bounds(80)
    return upper - lower


# Viridis, and Cynthia Brewer's ColorBrewer scales. All suit colour-blind readers.
_ORANGES = ("#7f3b08", "#b35806", "#e08214", "#fdb863", "#fee0b6")
_PURPLES = ("#d8daeb", "#b2abd2", "#8073ac", "#542788", "#2d004b")
MEASURES = {
    "median": Measure(
        "Median TFR", _median, ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
    ),
    "change": Measure("Change in the median", _change, _ORANGES + _PURPLES, is_signed=True),
    "width": Measure(
        "Width of the 80% interval", _width, ("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8", "#081d58")
    ),
}
