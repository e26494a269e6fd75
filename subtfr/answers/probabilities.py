"""The share of the trajectories in which a region is below or above a value, or another region."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.answers.draws import (
    draws_of_place,
    for_each_region,
    is_the_whole,
    time_of,
    values_of,
    years_of,
)
from subtfr.base.countries import as_code
from subtfr.base.errors import InputError, number
from subtfr.base.notes import Note, NoteKind, announce
from subtfr.measures.region_draws import RegionDraws
from subtfr.measures.table import TFR, Measure
from subtfr.results.data import ResultData

_HIGHEST_TFR = 20  # A larger whole number is a region's code, even if no region has it.
# A code could be meant as a value if it is within this factor of the region's draws.
_FACTOR_OF_DOUBT = 3


@dataclass(frozen=True)
class Question:
    """Is a measure beyond something, at any of some times?"""

    measure: Measure
    times: range  # positions among the measure's own times
    is_beyond: Callable[[Floats, Floats], Bools]  # np.less or np.greater

    def probability(self, draws: Floats, threshold: Floats) -> float:
        """Both have the shape (time, trajectory), and the threshold may also be one number."""
        at_any_time = self.is_beyond(draws, threshold)[self.times].any(axis=0)
        return float(at_any_time.mean())


def times_asked(data: ResultData, measure: Measure, year: object, by: object) -> range:
    """Return the one time of `year`, or else all projected times up to `by`."""
    measure.check_is_in(data)
    if (year is None) == (by is None):
        raise InputError("Give either `year` or `by`.")
    last = time_of(data, measure, by if year is None else year)
    if by is None:
        return range(last, last + 1)
    starts_with_the_present = years_of(data, measure)[0] == data.years[0]
    first_projected = 1 if starts_with_the_present else 0
    return range(min(first_projected, last), last + 1)


def probabilities_of_all(data: ResultData, question: Question, threshold: object) -> Floats:
    """Return each region's probability. A number is a value here, and a text names a region."""
    if isinstance(threshold, str):
        limit = draws_of_place(data, question.measure, threshold)
    else:
        limit = np.array(number(threshold, "The level"))
    probabilities = np.empty(len(data.regions))

    def keep(region: int, draws: RegionDraws) -> None:
        probabilities[region] = question.probability(values_of(question.measure, draws), limit)

    for_each_region(data, [question.measure], keep)
    return probabilities


def probability_of_one(data: ResultData, question: Question, place: object, other: object) -> float:
    """Return one region's probability. `other` is a region if it names one, and else a value."""
    measure = question.measure
    draws = draws_of_place(data, measure, place)
    if not _names_a_region(data, measure, other):
        return question.probability(draws, np.array(number(other, "The value")))

    asked = draws[question.times]
    lowest, highest = asked.min() / _FACTOR_OF_DOUBT, asked.max() * _FACTOR_OF_DOUBT
    if isinstance(other, numbers.Real) and lowest < float(other) <= highest:
        text = (
            f"{other} is taken as the code of a region, but could be a value of the "
            f"{measure.noun}. Give the region by its name. For a value, leave out the first "
            "region, and you get the probabilities of all."
        )
        announce([Note(text, NoteKind.WARNING)])
    return question.probability(draws, draws_of_place(data, measure, other))


def _names_a_region(data: ResultData, measure: Measure, other: object) -> bool:
    if not isinstance(other, numbers.Real):
        return True
    code = as_code(other)
    if code is None:
        return False
    is_no_tfr = measure is TFR and code > _HIGHEST_TFR
    return is_no_tfr or data.has_region(code) or is_the_whole(data, code)
