"""What a map can show, in which classes and colours. The page and the pictures share them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.reporting.digest import Digest
from subtfr.reporting.estimate import as_shown
from subtfr.reporting.language.wording import number, phrase, say, shortest, with_variant
from subtfr.reporting.lines import Profile

_CLASSES_OF_ONE, _CLASSES_OF_SEVERAL = 5, 7


@dataclass(frozen=True)
class Classes:
    breaks: list[float]  # between the classes, and halfway between two values as they are shown
    labels: list[str]
    colours: list[str]


@dataclass(frozen=True)
class Theme:
    """One thing that a map can show of the TFR, such as its change. Users call it a measure."""

    title: str
    values: Callable[[Digest, Profile], Floats]  # from the present on
    colours: tuple[str, ...]  # from low to high
    centre: float | None = None  # The values below it have other colours than those above.
    has_a_present: bool = False

    def title_for(self, digest: Digest) -> str:
        return say(self.title, level=shortest(digest.level))

    def caption(self, digest: Digest, time: int) -> str:
        """Return the period of a map, and its variant if that matters."""
        when = digest.period(digest.years[time])
        if self.centre == 0:  # It is a change.
            when = say("{first} to {last}", first=digest.period(digest.present), last=when)
        return with_variant(when, None if digest.is_observed(time) else digest.variant)

    def on_map(self, digest: Digest, regions: Sequence[int]) -> Floats:
        """Return the values of the regions at these positions, with the shape (region, time)."""
        return np.array([self.values(digest, digest.regions[region]) for region in regions])

    def classes(self, values: Floats) -> Classes:
        """Divide the values into classes, with the borders in the natural gaps between them.

        Values by map and region get more classes than those of one map, since they span more.
        The work is done in hundredths, as the values are shown.
        """
        hundredths, counts = np.unique(as_shown(values, 2), return_counts=True)
        is_of_several_maps = values.ndim > 1 and len(values) > 1
        most_classes = _CLASSES_OF_SEVERAL if is_of_several_maps else _CLASSES_OF_ONE
        starts = hundredths[_natural_starts(hundredths, counts, most_classes)]
        starts = self._with_a_start_at_the_centre(starts, hundredths)
        ends = [*hundredths[np.searchsorted(hundredths, starts[1:]) - 1], hundredths[-1]]

        labels = [
            self._label(low / 100, high / 100) for low, high in zip(starts, ends, strict=True)
        ]
        breaks = (starts[1:] - 0.5) / 100
        return Classes(breaks.tolist(), labels, self._colours(starts))

    def _with_a_start_at_the_centre(self, starts: Floats, hundredths: Floats) -> Floats:
        """No class may span the centre, so the start that is nearest to it moves there."""
        if self.centre is None or not hundredths[0] < 100 * self.centre < hundredths[-1]:
            return starts
        first_above = hundredths[hundredths >= 100 * self.centre][0]
        later_starts = starts[1:]
        nearest_first = later_starts[np.argsort(np.abs(later_starts - first_above))]
        return np.unique([starts[0], first_above, *nearest_first[1:]])

    def _label(self, low: float, high: float) -> str:
        first, last = (number(value, 2, signed=self.centre == 0) for value in (low, high))
        return say("{low} to {high}", low=first, high=last) if high > low else first

    def _colours(self, starts: Floats) -> list[str]:
        if self.centre is None:
            return _evenly(self.colours, len(starts))
        classes_below = int(np.count_nonzero(starts < 100 * self.centre))
        half = len(self.colours) // 2
        below = _evenly(self.colours[:half], classes_below)
        above = _evenly(self.colours[half:], len(starts) - classes_below)
        return below + above


def _natural_starts(values: Floats, counts: Ints, most: int) -> list[int]:
    """Return where each class starts, so that the sum of squares within the classes is least.

    That is Fisher's optimal grouping, which map makers know as Jenks' natural breaks.
    """
    running_count = np.append(0, np.cumsum(counts))
    running_sum = np.append(0, np.cumsum(counts * values))
    running_squares = np.append(0, np.cumsum(counts * values**2))
    # These describe the class from each start (row) up to each end (column).
    sizes = running_count - running_count[:, None]
    sums = running_sum - running_sum[:, None]
    squares = running_squares - running_squares[:, None]
    within = np.where(sizes > 0, squares - sums**2 / np.maximum(sizes, 1), np.inf)

    # Add one class at a time. For each end, keep the best start of the last class.
    best = within[0]
    last_starts = []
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


def _median(_: Digest, profile: Profile) -> Floats:
    return profile.tfr.summary["median"]


def _ratio(digest: Digest, profile: Profile) -> Floats:
    if digest.nation is None:
        raise InputError(f"A map of the ratio needs the nation. Give its run as {flags.national}.")
    ratio: Floats = profile.tfr.summary["median"] / digest.nation.tfr.summary["median"]
    return ratio


def _change(_: Digest, profile: Profile) -> Floats:
    change: Floats = profile.tfr.summary["median"] - profile.tfr.summary["median"][0]
    return change


def _width(digest: Digest, profile: Profile) -> Floats:
    lower, upper = profile.tfr.bounds(digest.level)
    return upper - lower


# Viridis, and Cynthia Brewer's ColorBrewer scales. All suit colour-blind readers.
_VIRIDIS = ("#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154")
_BLUES = ("#ffffd9", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#081d58")
_ORANGES = ("#7f2704", "#a63603", "#d94801", "#f16913", "#fd8d3c", "#fdae6b", "#fee6ce")
_PURPLES = ("#e7e6f2", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3", "#54278f", "#3f007d")
THEMES = {
    "median": Theme(phrase("Median TFR"), _median, _VIRIDIS, has_a_present=True),
    "ratio": Theme(
        phrase("Ratio to the nation"), _ratio, _ORANGES + _PURPLES, 1, has_a_present=True
    ),
    "change": Theme(phrase("Change in the median"), _change, _ORANGES + _PURPLES, 0),
    "width": Theme(phrase("Width of the {level}% interval"), _width, _BLUES),
}
