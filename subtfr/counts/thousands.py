"""The one place that guesses whether counts are in thousands.

Every guess compares the counts with the number of persons that something else shows: the births
and the rates, other women, or the level that a TFR can have. A count is in thousands if there are
about 1,000 persons for each of its units. The weaker the evidence, the wider that "about" is.
"""

from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

THOUSAND = 1000
_USUAL_TFR = 2
_MOST_THOUSANDS_OF_WOMEN = 500_000  # No country has more women aged 15 to 49.


class Evidence(Enum):
    """Each value has the least and the most persons for one unit that still mean thousands."""

    BIRTHS_AND_RATES = (900, 1100)  # Births over rates are the women, but for rounding.
    OTHER_WOMEN = (500, 2000)  # They may be of another year.
    LEVEL_OF_TFR = (200, 10_000)  # A TFR may be a fifth of the usual one, or several times it.
    NOISE_OF_RATES = (30, np.inf)  # Smooth rates imply many births, and a model's imply more.


def are_in_thousands(persons_per_unit: ArrayLike, evidence: Evidence) -> bool:
    """Say whether one unit of a count is about 1,000 persons.

    `persons_per_unit` has a ratio for each region or year, or NaN. Their median decides.
    """
    ratios = np.ravel(persons_per_unit)
    ratios = ratios[np.isfinite(ratios)]
    least, most = evidence.value
    return bool(len(ratios) and least < np.median(ratios) < most)


def women_are_in_thousands(tfr: ArrayLike) -> bool:
    """Say whether the TFR of the births and the women, as they stand, is 1,000 times too high."""
    return are_in_thousands(np.divide(tfr, _USUAL_TFR), Evidence.LEVEL_OF_TFR)


def could_be_thousands(all_women: float) -> bool:
    """Say whether a country could have so many thousands of women aged 15 to 49."""
    return all_women < _MOST_THOUSANDS_OF_WOMEN
