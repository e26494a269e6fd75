"""National figures as an office publishes them: a median with bounds, or named variants."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, find_country, fold
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags, listing, quoted

MEDIAN = 0.5
BOUNDS = {80: (0.1, 0.9), 95: (0.025, 0.975)}
_MEDIAN_WORDS = {"median", "medium", "mid", "middle", "central", "main", "principal", "baseline"}
_TFR_WORDS = {
    "tf",
    "tfr",
    "total",
    "fertility",
    "rate",
    "value",
    "obs",
    "variant",
    "projection",
    "scenario",
}
# The position in a pair of `BOUNDS` that each word stands for.
_SIDES = {
    **dict.fromkeys(("l", "lo", "low", "lower", "lb"), 0),
    **dict.fromkeys(("u", "up", "upper", "hi", "high", "ub"), 1),
}
_WORD_OR_NUMBER = r"[^\W\d_]+|\d+(?:[.,]\d+)?"


@dataclass(frozen=True)
class Quantiles:
    """One country's published median and bounds."""

    years: Ints  # a five-year period goes by its label
    probabilities: tuple[float, ...]  # rising
    values: Floats  # (year, probability)


@dataclass(frozen=True)
class Figures:
    """The published figures of one file, for one country or several."""

    source: str
    countries: Mapping[Country, Quantiles]
    unused: tuple[str, ...] = ()  # labels that are neither the median nor a bound
    slips: tuple[Note, ...] = ()

    def for_country(self, country: Country) -> Quantiles:
        """Return the country's figures. Those of a file that names no country serve any."""
        listed = find_country(country, self.countries) or Country()
        if listed not in self.countries:
            raise InputError(
                f"{self.source} has no figures for {country}. It has {listing(self.countries)}. "
                f"Give another file, or leave that country out with {flags.country}."
            )
        return self.countries[listed]

    @property
    def last_year(self) -> int:
        """Return the last published year. Trajectories must reach it, as it shapes earlier ones."""
        return max(int(quantiles.years[-1]) for quantiles in self.countries.values())

    def check_serves(self, countries: Sequence[Country]) -> None:
        """Refuse figures that lack one of the countries, or do not say which they are for."""
        if list(self.countries) == [Country()] and len(countries) > 1:
            raise InputError(
                f"{self.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )
        for country in countries:
            self.for_country(country)


def probability_of(label: str) -> float | None:
    """Return the quantile that a label such as "median", "tfr_80l", "q10" or "97.5%" means."""
    parts = re.findall(_WORD_OR_NUMBER, label.casefold())
    numbers = [float(part.replace(",", ".")) for part in parts if part[0].isdigit()]
    words = {part for part in parts if not part[0].isdigit()}
    sides = {_SIDES[word] for word in words if word in _SIDES}
    if not numbers:
        return MEDIAN if words and words <= _MEDIAN_WORDS | _TFR_WORDS else None
    if sides:
        is_known = len(sides) == 1 and numbers[0] in BOUNDS
        return BOUNDS[int(numbers[0])][sides.pop()] if is_known else None
    known = (MEDIAN, *BOUNDS[80], *BOUNDS[95])
    for probability in known:
        percent = round(100 * probability, 1)
        if numbers in ([probability], [percent]):
            return probability
    return None


def quantile_labels(labels: Iterable[str], source: str) -> dict[float, str]:
    """Return the labels that mean a quantile, by rising probability."""
    by_probability: dict[float, str] = {}
    for label in labels:
        probability = probability_of(label)
        if probability in by_probability:
            raise InputError(
                f"{source}: {quoted([by_probability[probability], label])} seem to be the same "
                "figure. Keep one of them."
            )
        if probability is not None:
            by_probability[probability] = label
    return dict(sorted(by_probability.items()))


def checked_quantiles(
    years: Ints, labels: Mapping[float, str], values: Floats, source: str
) -> Quantiles:
    """Return the quantiles of the years that have a median, and refuse any that do not rise.

    `values` has the shape (year, label). A year may lack its bounds.
    """
    probabilities = tuple(labels)
    has_median = np.isfinite(values[:, probabilities.index(MEDIAN)])
    if not has_median.any():
        raise InputError(f"{source} has no value of '{labels[MEDIAN]}'.")
    for year, row in zip(years[has_median], values[has_median], strict=True):
        if np.any(np.diff(row[np.isfinite(row)]) < 0):
            raise InputError(
                f"{source}, {year}: {quoted(labels.values())} should rise in this order, but are "
                f"{listing(row)}."
            )
    return Quantiles(years[has_median], probabilities, values[has_median])


def find_variant(wanted: str, labels: list[str], source: str) -> str:
    """Find a variant by its label, with or without words like "TFR", or as the median."""

    def words(label: str) -> set[str]:
        return set(fold(label).split()) - _TFR_WORDS

    matches = [label for label in labels if label == wanted]
    if not matches:
        matches = [label for label in labels if fold(label) == fold(wanted)]
    if not matches:
        matches = [label for label in labels if words(label) == words(wanted)]
    if not matches and probability_of(wanted) == MEDIAN:
        matches = [label for label in labels if probability_of(label) == MEDIAN]
    if len(matches) != 1:
        raise InputError(
            f"{flags.variant}: {source} has no variant '{wanted}'. Choose among "
            f"{quoted(labels, 20)}."
        )
    return matches[0]
