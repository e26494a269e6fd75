"""What a map can show, in which classes and colours. The page and the pictures share them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.reporting.digest import Digest, Line

_CLASSES_OF_ONE, _CLASSES_OF_SEVERAL = 5, 7


@dataclass(frozen=True)
class Classes:
    breaks: list[float]  # between the classes, and halfway between two values as they are shown
    labels: list[str]
    colours: list[str]


@dataclass(frozen=True)
class Measure:
    title: str
    of: Callable[[Digest, Line], Floats]  # from the present on
    colours: tuple[str, ...]  # from low to high
    centre: float | None = None  # The values below it have other colours than those above.
    has_a_present: bool = False

    def on_map(self, digest: Digest, regions: Sequence[int]) -> Floats:
        return np.array([self.of(digest, digest.regions[index]) for index in regions])

    def classes(self, values: Floats) -> Classes:
        """Divide the values into classes, with the borders in the natural gaps between them.

        Values by map and region get more classes than those of one map, since they span more.
        """
        distinct, counts = np.unique(np.rint(100 * values), return_counts=True)
        most = _CLASSES_OF_SEVERAL if values.ndim > 1 and len(values) > 1 else _CLASSES_OF_ONE
        starts = distinct[_natural_starts(distinct, counts, most)]
        if self.centre is not None and distinct[0] < 100 * self.centre < distinct[-1]:
            first_above = distinct[distinct >= 100 * self.centre][0]  # No class spans the centre.
            later = starts[1:]  # The start that is nearest to it gives way.
            others = later[np.argsort(np.abs(later - first_above))[1:]]
            starts = np.unique([starts[0], *others, first_above])
        ends = [*distinct[np.searchsorted(distinct, starts[1:]) - 1], distinct[-1]]
        labels = [
            self.shown(low / 100) + f" to {self.shown(high / 100)}" * bool(high > low)
            for low, high in zip(starts, ends, strict=True)
        ]
        return Classes(((starts[1:] - 0.5) / 100).tolist(), labels, self._colours(starts))

    def shown(self, value: float) -> str:
        sign = "+" if self.centre == 0 and value > 0 else ""
        return f"{sign}{value + 0.0:.2f}".replace("-", "−")

    def _colours(self, starts: Floats) -> list[str]:
        if self.centre is None:
            return _evenly(self.colours, len(starts))
        below, half = int(np.count_nonzero(starts < 100 * self.centre)), len(self.colours) // 2
        return _evenly(self.colours[:half], below) + _evenly(
            self.colours[half:], len(starts) - below
        )


def _natural_starts(values: Floats, counts: Ints, most: int) -> list[int]:
    """Return where each class starts, so that the sum of squares within the classes is least.

    That is Fisher's optimal grouping, which map makers know as Jenks' natural breaks.
    """
    count, total, squares = (np.append(0, np.cumsum(counts * values**k)) for k in range(3))
    # The sum of squares of a class from each start (row) up to each end (column).
    sizes = count - count[:, None]
    within = squares - squares[:, None] - (total - total[:, None]) ** 2 / np.maximum(sizes, 1)
    within = np.where(sizes > 0, within, np.inf)
    best, last_starts = within[0], []
    for _ in range(min(most, len(values)) - 1):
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


def _median(_: Digest, line: Line) -> Floats:
    return line.summary["median"]


def _ratio(digest: Digest, line: Line) -> Floats:
    if digest.nation is None:
        raise InputError(f"A map of the ratio needs the nation. Give its run as {flags.national}.")
    ratio: Floats = line.summary["median"] / digest.nation.summary["median"]
    return ratio


def _change(_: Digest, line: Line) -> Floats:
    change: Floats = line.summary["median"] - line.summary["median"][0]
    return change


def _width(_: Digest, line: Line) -> Floats:
    lower, upper = line.bounds(80)
    return upper - lower


# Viridis, and Cynthia Brewer's ColorBrewer scales. All suit colour-blind readers.
_VIRIDIS = ("#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
_BLUES = ("#ffffd9", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#081d58")
_ORANGES = ("#7f2704", "#a63603", "#d94801", "#f16913", "#fd8d3c", "#fdae6b", "#fee6ce")
_PURPLES = ("#e7e6f2", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3", "#54278f", "#3f007d")
MEASURES = {
    "median": Measure("Median TFR", _median, _VIRIDIS, has_a_present=True),
    "ratio": Measure("Ratio to the nation", _ratio, _ORANGES + _PURPLES, 1, has_a_present=True),
    "change": Measure("Change in the median", _change, _ORANGES + _PURPLES, 0),
    "width": Measure("Width of the 80% interval", _width, _BLUES),
}
