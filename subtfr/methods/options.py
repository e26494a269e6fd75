"""The options that every method has."""

from dataclasses import dataclass

from subtfr.base.limits import MAX_TRAJECTORIES
from subtfr.base.options import kinds
from subtfr.base.options.common import MIN_TFR
from subtfr.base.options.declaring import Options, option
from subtfr.national.options import END_YEAR, TRAJECTORIES


@dataclass(frozen=True, kw_only=True)
class MethodOptions(Options):
    """The options of a method that has no further ones."""

    min_tfr: float = MIN_TFR.field()


@dataclass(frozen=True)
class Horizon(Options):
    """When the projection starts and ends, and how many trajectories it has."""

    start_year: int | None = option(
        kinds.YEAR, "A year of the first projected period. By default that of the national run."
    )
    end_year: int | None = option(
        kinds.YEAR, f"The last year. By default the end of the national run, or else {END_YEAR}."
    )
    trajectories: int | None = option(
        kinds.whole_number(1, MAX_TRAJECTORIES),
        f"How many trajectories. By default as many as the national run has, or {TRAJECTORIES}.",
    )
