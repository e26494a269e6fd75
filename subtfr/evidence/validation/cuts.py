"""The years from which a validation forecasts."""

from collections.abc import Sequence

import numpy as np

from subtfr.base.errors import InputError
from subtfr.base.notes import NATIONAL_COMMAND, Note, announce, flags
from subtfr.base.periods import last_year_of
from subtfr.evidence.options import ValidationOptions
from subtfr.evidence.validation import national_runs
from subtfr.national.world import BUILT_IN_YEARS, World
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs

_MOST_CUTS = 5


def checked_cuts(options: ValidationOptions, inputs: Inputs, last_year: int) -> list[int]:
    """Return the user's cuts, or else choose some. No national model may have seen a later year."""
    years = sorted(options.cuts or ())
    step = inputs.tables[0].step
    world = inputs.world
    given_national = options.given_national
    rerun = options.rerun is not None
    if given_national and rerun:
        raise InputError(f"Give either {flags.given_national} or {flags.rerun}.")
    if rerun and not years:
        raise InputError(f"{flags.rerun} needs at least one {flags.cut}.")
    if not (given_national or rerun or inputs.is_table_alone):
        years = years or [national_runs.last_observed_year(inputs.national)]
        national_runs.refuse_if_seen(inputs.national, years[0])
        return years
    earliest = 0 if given_national or rerun else BUILT_IN_YEARS[0]
    if world is not None:
        earliest = world.last_seen if isinstance(world, World) else world
        # Without cuts of the user's, it is enough that the latest possible cut is fair.
        first_cut = years[0] - years[0] % step if years else last_year - 1
        if first_cut < earliest:
            raise InputError(
                f"{flags.world} has seen the years up to {earliest}, so only a cut from then on is "
                f"a real forecast, and the table must go on after it. Without {flags.world}, each "
                "cut gets a world that saw nothing later."
            )
    if years and years[0] < earliest:
        raise InputError(
            f"The earliest built-in world has seen the years up to {earliest}, so a cut in "
            f"{years[0]} would not be a real forecast. Use {flags.given_national}, or give as "
            f"{flags.national} what {NATIONAL_COMMAND} makes of a table of many countries, with "
            f"{flags.fit_world} and {flags.through(years[0])}."
        )
    if given_national:
        last_year = min(last_year, inputs.national.last_seen)
    years = years or _spread_cuts(inputs.tables, earliest, last_year)
    if world is not None and not options.cuts:
        advice = (
            f"{flags.world} has seen the years up to {earliest}, so no cut is earlier. Leave it "
            "out for more cuts and longer forecasts."
        )
        announce([Note(advice)])
    return sorted({year - year % step for year in years})


def _observed_years(tables: Sequence[CountryTable]) -> list[int]:
    """Return the last year of each period that has a value."""
    labels = np.concatenate(
        [table.years[np.isfinite(table.observed).any(axis=0)] for table in tables]
    )
    return [last_year_of(label, tables[0].step) for label in np.unique(labels).tolist()]


def last_value_year(tables: Sequence[CountryTable]) -> int:
    return _observed_years(tables)[-1]


def _spread_cuts(tables: Sequence[CountryTable], earliest: int, last_year: int) -> list[int]:
    """Choose every fifth year with ten years before it and three after, or else the middle year."""
    years = [year for year in _observed_years(tables) if year <= last_year]
    possible = [year for year in years[:-1] if year >= earliest]
    if not possible:
        periods = f"two periods from {earliest} on" if earliest else "two periods"
        raise InputError(
            f"Nothing to score: the table needs values in {periods}, within {flags.through} and "
            "the national history."
        )
    first = max(years[0] - tables[0].step + 10, earliest)
    fifth_years = [year for year in range(first, years[-1] - 2) if year % 5 == 0]
    return fifth_years[-_MOST_CUTS:] or [possible[len(possible) // 2]]
