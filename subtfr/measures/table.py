"""The table of measures. Summaries, CSV files, the API, R and the reports loop over it.

To add a measure, describe it here and put it in `MEASURES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from bayestfr_bridge.values import Ints
from subtfr.ages.rates import lack_of_ages
from subtfr.base.errors import InputError, as_list
from subtfr.base.notes import flags, quoted
from subtfr.measures.region_draws import RegionDraws
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData
from subtfr.women.draws import times_with_women


class Needs(Enum):
    """What a result must hold to have a measure. Each includes those before it."""

    NOTHING = auto()
    AGES = auto()
    WOMEN = auto()  # Such a measure has only the times at which every region has women.
    PROJECTED_WOMEN = auto()


class Whole(Enum):
    """What stands above the regions, under the code 0."""

    NATION = auto()  # the nation's own trajectories
    SUM_OF_REGIONS = auto()  # in each trajectory
    NOTHING = auto()


@dataclass(frozen=True, eq=False)
class Measure:
    name: str  # as users write it
    title: str  # for an axis or a heading
    short_title: str  # for a sheet of the workbook
    noun: str  # inside a sentence
    decimals: int  # in reports
    needs: Needs
    whole: Whole
    # It returns the shape (time, trajectory), or (time, age, trajectory) if it `is_by_age`.
    draws: Callable[[RegionDraws], Compact]
    is_by_age: bool = False
    file: str = ""  # the CSV file of the regions' summary, if one is written
    nation_file: str = ""
    csv_digits: int = 7  # significant ones: as many as its draws have
    precision: type = np.float32  # of its summaries

    def __reduce__(self) -> tuple[Callable[[str], "Measure"], tuple[str]]:
        """There is only one of each measure, so a pickle holds just its name."""
        return measure_named, (self.name,)

    @property
    def number_format(self) -> str:
        """For Python's `format`. Thousands are set apart."""
        return f",.{self.decimals}f"

    @property
    def is_count(self) -> bool:
        """Whether it counts people. A chart of a count starts at 0."""
        return self.whole is Whole.SUM_OF_REGIONS

    @property
    def files(self) -> list[str]:
        return [name for name in (self.file, self.nation_file) if name]

    @property
    def needs_women(self) -> bool:
        return self.needs in (Needs.WOMEN, Needs.PROJECTED_WOMEN)

    def times(self, data: ResultData) -> Ints:
        """Return the positions in `data.years` of the times that the draws have."""
        return times_with_women(data) if self.needs_women else np.arange(len(data.years))

    def is_in(self, data: ResultData) -> bool:
        return not self._why_it_is_missing(data)

    def check_is_in(self, data: ResultData) -> None:
        """Refuse a result that lacks this measure, and say how to get it."""
        reason = self._why_it_is_missing(data)
        if reason:
            raise InputError(reason)

    def _why_it_is_missing(self, data: ResultData) -> str:
        if self.needs is Needs.NOTHING:
            return ""
        if data.ages is None:
            return lack_of_ages(data)
        has_no = f"The result for {data.country} has no"
        women_are_projected = data.women and data.women.are_projected
        if self.needs is Needs.PROJECTED_WOMEN and not women_are_projected:
            return f"{has_no} projected women. Project with {flags.project_women}."
        groups_lack_draws = data.group_sums and data.group_sums.women is None
        if self in (WOMEN, WOMEN_BY_AGE) and women_are_projected and groups_lack_draws:
            return (
                f"{has_no} draws of its groups' women, because an earlier subtfr stored it. Make "
                "the groups again from the result of their regions."
            )
        if not len(self.times(data)):
            return f"{has_no} {self.noun}. Project with {flags.women} or {flags.project_women}."
        return ""


TFR = Measure(
    name="tfr",
    title="TFR",
    short_title="TFR",
    noun="TFR",
    decimals=2,
    needs=Needs.NOTHING,
    whole=Whole.NATION,
    draws=lambda region: region.tfr,
    file="summary.csv",
    nation_file="nation.csv",
    csv_digits=10,
    precision=np.float64,
)
RATES = Measure(
    name="rates",
    title="Rates by age",
    short_title="Rates by age",
    noun="rates by age",
    decimals=4,
    needs=Needs.AGES,
    whole=Whole.NATION,
    draws=lambda region: region.rates,
    is_by_age=True,
    file="by_age.csv",
    nation_file="nation_by_age.csv",
)
MEAN_AGE = Measure(
    name="mean_age",
    title="Mean age at childbearing",
    short_title="Mean age",
    noun="mean age at childbearing",
    decimals=1,
    needs=Needs.AGES,
    whole=Whole.NATION,
    draws=lambda region: region.mean_age,
    file="mean_age.csv",
    nation_file="nation_mean_age.csv",
)
BIRTHS = Measure(
    name="births",
    title="Births a year",
    short_title="Births",
    noun="births",
    decimals=0,
    needs=Needs.WOMEN,
    whole=Whole.SUM_OF_REGIONS,
    draws=lambda region: region.births,
    file="births.csv",
    precision=np.float64,
)
WOMEN = Measure(
    name="women",
    title="Women aged 15 to 49",
    short_title="Women",
    noun="women",
    decimals=0,
    needs=Needs.WOMEN,
    whole=Whole.SUM_OF_REGIONS,
    draws=RegionDraws.women_aged_15_to_49,
)
WOMEN_BY_AGE = Measure(
    name="women_by_age",
    title="Women by age",
    short_title="Women by age",
    noun="women by age",
    decimals=0,
    needs=Needs.PROJECTED_WOMEN,
    whole=Whole.NOTHING,
    draws=lambda region: region.women,
    is_by_age=True,
    file="women.csv",
)

MEASURES = (TFR, RATES, MEAN_AGE, BIRTHS, WOMEN, WOMEN_BY_AGE)


def measures_in(data: ResultData) -> list[Measure]:
    """Return the measures that this result has."""
    return [measure for measure in MEASURES if measure.is_in(data)]


def measure_named(name: object, *, by_age: bool = True) -> Measure:
    """Return the measure that a user names. Without `by_age`, it must be one number a year."""
    choices = {measure.name: measure for measure in MEASURES if by_age or not measure.is_by_age}
    plain_name = str(name).lower().replace(".", "_").replace("-", "_")  # as R and flags write it
    if plain_name not in choices:
        raise InputError(f"The measure must be one of {quoted(choices, 9)}, not '{name}'.")
    return choices[plain_name]


def measures_asked(names: object, data: ResultData) -> list[Measure]:
    """Return the measures that a user names. By default they are all of those without ages."""
    if names is None:
        return [measure for measure in measures_in(data) if not measure.is_by_age]
    return [measure_named(name) for name in as_list(names)]
