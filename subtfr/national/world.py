"""Draws of the world's parameters, under which a single country can be fitted."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import flags
from subtfr.base.periods import step_name
from subtfr.national.data import NationalData
from subtfr.transition.world.priors import NAMES, SETTINGS

BUILT_IN_YEARS = (1990, 1995, 2000, 2005, 2010, 2015, 2020, 2023)


@dataclass(frozen=True)
class World:
    """The world's parameters, with the last year of the data that they were fitted to."""

    source: str
    step: int
    last_seen: int
    draws: Mapping[str, Floats]  # under bayesTFR's names
    settings: Mapping[str, float]

    def posterior(self, rows: Ints, country: Mapping[str, Floats]) -> Posterior:
        """Return these rows of the world's draws, together with a country's draws."""
        world = {name: draws[rows] for name, draws in self.draws.items()}
        return Posterior(world, country, self.settings)


def world_of_columns(source: str, step: int, last_seen: int, columns: Floats) -> World:
    """Make a world from an array with a row for each draw and a column for each of `NAMES`."""
    draws = dict(zip(NAMES, np.ascontiguousarray(columns.T, np.float64), strict=True))
    for name in ("alpha", "delta"):
        draws[name] = np.column_stack([draws.pop(f"{name}_{i}") for i in (1, 2, 3)])
    if step == 5:
        del draws["rho_phase2"]
    return World(source, step, last_seen, draws, SETTINGS | {"ar.phase2": step == 1, "use.tfr3": 1})


def built_in_file(step: int, year: int) -> str:
    return f"{step_name(step)}-{year}.npy"


def built_in_year(through: int | None) -> int:
    """Choose the latest world that saw nothing after `through`, or else the earliest one."""
    early_enough = [year for year in BUILT_IN_YEARS if through is None or year <= through]
    return max(early_enough, default=BUILT_IN_YEARS[0])


def built_in_world(step: int, through: int | None = None) -> World:
    """Load the built-in world that `built_in_year` chooses."""
    year = built_in_year(through)
    with (files("subtfr.national") / "worlds" / built_in_file(step, year)).open("rb") as file:
        columns = np.load(file)
    source = f"the built-in world ({step_name(step)}, the UN's estimates to {year})"
    return world_of_columns(source, step, year, columns)


def world_for(given: World | int | None, step: int, through: int | None = None) -> World:
    """Return the world that the user chose, or the built-in one of that year, or the default."""
    if not isinstance(given, World):
        return built_in_world(step, given or through)
    if given.step != step:
        raise InputError(
            f"{flags.world}: {given.source} has {step_name(given.step)} steps, and this fit needs "
            f"{step_name(step)} ones. Give another run, or the year of a built-in world."
        )
    return given


def world_of_run(run: NationalData) -> World:
    """Return the world's draws from the chains of a national run."""
    if run.posterior is None:
        raise InputError(
            f"{flags.world} needs a simulation with its chains, and {run.source} has none."
        )
    posterior = run.posterior(Country())
    return World(
        f"the world of {run.source}", run.step, run.last_seen, posterior.world, posterior.settings
    )
