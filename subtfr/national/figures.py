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
_SIDES = dict.fromkeys(("l", "lo", "low", "lower", "lb"), 0) | dict.fromkeys(
    ("u", "up", "upper", "hi", "high", "ub"), 1
)


@dataclass(frozen=True)
class Quantiles:
    years: Ints  # a five-year period goes by its label
    probabilities: tuple[float, ...]  # rising
    values: Floats  # year by probability


@dataclass(frozen=True)
class Figures:
    source: str
    countries: Mapping[Country, Quantiles]
    unused: tuple[str, ...] = ()  # labels that are neither the median nor a bound
    slips: tuple[Note, ...] = ()

    def of(self, country: Country) -> Quantiles:
        found = find_country(country, self.countries) or Country()
        if found not in self.countries:
            raise InputError(
                f"{self.source} has no figures for {country}. It has {listing(self.countries)}. "
                f"Give another file, or leave that country out with {flags.country}."
            )
        return self.countries[found]

    @property
    def last_year(self) -> int:
        """The trajectories must reach this year, because it shapes the years before it."""
        return max(int(own.years[-1]) for own in self.countries.values())

    def check_serves(self, countries: Sequence[Country]) -> None:
        if list(self.countries) == [Country()] and len(countries) > 1:
            raise InputError(
                f"{self.source} names no country, and the table has several. Say which it is for "
                f"with {flags.country}."
            )
        for country in countries:
            self.of(country)


def probability_of(label: str) -> float | None:
    """Return the quantile that a label such as "median", "tfr_80l", "q10" or "97.5%" means."""
    parts = re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)?", label.casefold())
    numbers = [float(part.replace(",", ".")) for part in parts if part[0].isdigit()]
    words = {part for part in parts if not part[0].isdigit()}
    sides = {_SIDES[word] for word in words if word in _SIDES}
    if not numbers:
        return MEDIAN if words and words <= _MEDIAN_WORDS | _TFR_WORDS else None
    if sides:
        is_known = len(sides) == 1 and numbers[0] in BOUNDS
        return BOUNDS[int(numbers[0])][sides.pop()] if is_known else None
    known = (MEDIAN, *BOUNDS[80], *BOUNDS[95])
    return next((p for p in known if numbers in ([p], [round(100 * p, 1)])), None)


def quantile_labels(labels: Iterable[str], source: str) -> dict[float, str]:
    """Return the labels that mean a quantile, by rising probability."""
    found: dict[float, str] = {}
    for label in labels:
        if (probability := probability_of(label)) in found:
            raise InputError(
                f"{source}: {quoted([found[probability], label])} seem to be the same figure. Keep "
                "one of them."
            )
        if probability is not None:
            found[probability] = label
    return dict(sorted(found.items()))


def checked_quantiles(
    years: Ints, labels: Mapping[float, str], values: Floats, source: str
) -> Quantiles:
    """Years without a median are left out, and a year may lack its bounds."""
    probabilities = tuple(labels)
    kept = np.isfinite(values[:, probabilities.index(MEDIAN)])
    if not kept.any():
        raise InputError(f"{source} has no value of '{labels[MEDIAN]}'.")
    for year, row in zip(years[kept], values[kept], strict=True):
        if np.any(np.diff(row[np.isfinite(row)]) < 0):
            raise InputError(
                f"{source}, {year}: {quoted(labels.values())} should rise in this order, but are "
                f"{listing(row)}."
            )
    return Quantiles(years[kept], probabilities, values[kept])


def find_variant(wanted: str, labels: list[str], source: str) -> str:
    """Find a variant by its label, with or without words like "TFR", or as the median."""

    def words(label: str) -> set[str]:
        return set(fold(label).split()) - _TFR_WORDS

    found = [label for label in labels if label == wanted]
    found = found or [label for label in labels if fold(label) == fold(wanted)]
    found = found or [label for label in labels if words(label) == words(wanted)]
    if not found and probability_of(wanted) == MEDIAN:
        found = [label for label in labels if probability_of(label) == MEDIAN]
    if len(found) != 1:
        raise InputError(
            f"{flags.variant}: {source} has no variant '{wanted}'. Choose among "
            f"{quoted(labels, 20)}."
        )
    return found[0]
