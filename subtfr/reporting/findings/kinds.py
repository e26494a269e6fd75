"""The findings, as data. So they can be tested against the draws, and said in any language.

A `variant` is the label of a variant where a report has several, and otherwise "".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from subtfr.measures.table import Measure
from subtfr.reporting.estimate import Estimate


class Finding:
    """One paragraph of a report. `sentences.py` has the words for each kind."""


class Step(NamedTuple):
    """A projected value."""

    period: str
    variant: str
    value: Estimate


@dataclass(frozen=True)
class Course(Finding):
    """Where a measure stands in one place, and its medians in some later periods."""

    measure: Measure
    place: str
    present: str
    now: float  # NaN if the present has no value
    now_is_observed: bool
    steps: Sequence[Step]  # several periods of one variant, or one period of several variants
    is_given: bool = False  # The path was given by the user, and not projected.
    is_mean_of_regions: bool = False


class Basis(Enum):
    """What the births' intervals take as known."""

    GIVEN_WOMEN = auto()
    PROJECTED_WOMEN = auto()
    GIVEN_TFR = auto()  # The total follows from it, with projected women.
    GIVEN_TFR_AND_WOMEN = auto()


@dataclass(frozen=True)
class BirthsRestOn(Finding):
    basis: Basis
    tfr_is_certain: bool


@dataclass(frozen=True)
class BirthsOfYears(Finding):
    """The births of several years together, for each variant."""

    place: str
    first: int
    last: int
    steps: Sequence[Step]


class Candidate(NamedTuple):
    """The region that is lowest, or highest, in the most trajectories."""

    name: str
    probability: float


@dataclass(frozen=True)
class Spread(Finding):
    """A trajectory's lowest and highest TFR, and how many regions are below replacement."""

    period: str
    variant: str
    count: int
    are_groups: bool
    is_certain: bool
    lowest: Estimate
    highest: Estimate
    likeliest_lowest: Candidate
    likeliest_highest: Candidate
    count_below_replacement: Estimate
    any_below_replacement: float


@dataclass(frozen=True)
class Standing(Finding):
    """One region among the others. The last three are probabilities."""

    place: str
    period: str
    present: str
    variant: str
    count: int
    rank: Estimate
    fall: float
    below_replacement: float
    above_nation: float | None


@dataclass(frozen=True)
class FallOfBirths(Finding):
    """The probabilities that a region has fewer births than at present, and a tenth fewer."""

    place: str
    period: str
    present: str
    variant: str
    fall: float
    large_fall: float


@dataclass(frozen=True)
class Assumption(Finding):
    place: str
    tfr: Mapping[str, float]  # by period. A group with an assumed member has none.


@dataclass(frozen=True)
class OthersMakeUp(Finding):
    """The regions add up to the nation, so an assumption for some moves all the others."""

    variant: str
    # The median change of the others, as a share, in the periods where it is lowest and highest.
    # A result of an earlier release has not recorded them.
    changes: Mapping[str, float] | None
