"""Projects nations by their recent trends, alone or in half of the trajectories."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from bayestfr_bridge.values import Bools
from subtfr.base.countries import Country
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, flags
from subtfr.base.randomness import stream
from subtfr.national import NATIONAL_MODELS
from subtfr.national.data import LOWEST_TFR, NationalData, NationalPaths, starting_at
from subtfr.national.origin import Origin
from subtfr.national.series import NationalSeries
from subtfr.national.settings import FitSettings
from subtfr.national.trend.equation import HIGHEST_TFR, TrendConstants, simulated
from subtfr.national.un import model as un_model
from subtfr.national.un.country import future_years
from subtfr.national.world import World, built_in_year

_PROJECTING = 110  # the purpose of the random stream
_RECENT_YEARS, _FEWEST_VALUES = 5, 4


def why_not(nation: NationalSeries) -> str:
    """Say why the model does not serve this nation. Return "" if it does."""
    if nation.step != 1:
        return "needs an annual national series, and this one has five-year periods"
    if (count := np.isfinite(nation.observed[-_RECENT_YEARS:]).sum()) < _FEWEST_VALUES:
        return (
            f"needs national values in {_FEWEST_VALUES} of the last {_RECENT_YEARS} years, and "
            f"this series has {count}"
        )
    if (last := nation.observed[-1]) >= HIGHEST_TFR:
        return (
            f"is for a TFR below {HIGHEST_TFR:g}, and this nation has {last:.2f} in "
            f"{nation.years[-1]}"
        )
    return ""


def fit(nations: Sequence[NationalSeries], settings: FitSettings) -> NationalData:
    """A nation that this model does not serve keeps the UN's."""
    of_the_un, name, world = (
        un_model.fit(nations, settings),
        settings.national_model,
        settings.world,
    )
    year = built_in_year(world.last_seen if isinstance(world, World) else world or settings.through)
    constants, by_code = TrendConstants.built_in(year), {x.country.code: x for x in nations}

    @cache
    def load(country: Country) -> NationalPaths:
        nation = by_code[country.code]
        if why_not(nation):
            return of_the_un.load(country)
        paths = _projected(nation, constants, year, settings)
        paths = starting_at(paths, int(of_the_un.years[0])) if settings.is_one_run else paths
        said = f"{country}: the nation follows {NATIONAL_MODELS[name].in_words}."
        if name == "both":
            theirs = of_the_un.load(country)
            mixed = np.where(halves(settings.trajectories), paths.trajectories, theirs.trajectories)
            paths = replace(theirs, trajectories=mixed)
        return replace(
            paths, origin=replace(paths.origin, model=name), notes=(*paths.notes, Note(said))
        )

    others = " where it serves, and else 'un'" * any(map(why_not, nations))
    return replace(
        of_the_un,
        source=f"the national model '{name}'{others}, under {of_the_un.record['world']}",
        load=load,
        last_seen=max(of_the_un.last_seen, year),
        posterior=None,
    )


def _projected(
    nation: NationalSeries, constants: TrendConstants, year: int, settings: FitSettings
) -> NationalPaths:
    history, count = nation.without_gaps(), settings.trajectories
    years = future_years(nation, int(nation.years[-1]), settings)
    check_memory(3 * (len(history) + len(years)) * count, str(nation.country))
    rng = stream(settings.seed, nation.country.code or 0, 0, _PROJECTING)
    lowest = max(settings.min_tfr, LOWEST_TFR)
    future = simulated(history, len(years) - 1, count, constants, rng, lowest)
    world = f"the built-in constants of recent trends (the UN's estimates to {year})"
    notes = [*nation.notes]
    if settings.through is not None and year > settings.through and not settings.world:
        said = f"{world} have seen years after {flags.through(settings.through)}."
        notes.append(Note(said, NoteKind.WARNING, place=""))
    return NationalPaths(
        nation.country,
        1,
        nation.years,
        history,
        years,
        np.vstack([np.full(count, history[-1]), future]),
        nation.added_to(Origin(observed=nation.span(), world=world)),
        tuple(notes),
        nation.observed,
    )


def halves(count: int) -> Bools:
    """Choose half of the trajectories, so that any thinning keeps about half.

    Each pair has one, which serves the first n. The end mirrors the start with the other choice,
    which serves n evenly spaced ones, as bayesTFR and bayesPop take them. Within a pair the order
    is irregular, which serves every second or tenth.
    """
    first_of_pair = np.random.default_rng(0).random(count) < 0.5
    start = np.column_stack([first_of_pair, ~first_of_pair]).ravel()[: (count + 1) // 2]
    return np.concatenate([start, ~start[: count // 2][::-1]])
