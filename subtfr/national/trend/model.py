"""Projects nations by their recent trends, alone or in half of the trajectories."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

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


def why_not_served(nation: NationalSeries) -> str:
    """Say why the model does not serve this nation. Return "" if it does."""
    if nation.step != 1:
        return "needs an annual national series, and this one has five-year periods"
    count = np.isfinite(nation.observed[-_RECENT_YEARS:]).sum()
    if count < _FEWEST_VALUES:
        return (
            f"needs national values in {_FEWEST_VALUES} of the last {_RECENT_YEARS} years, and "
            f"this series has {count}"
        )
    last = nation.observed[-1]
    if last >= HIGHEST_TFR:
        return (
            f"is for a TFR below {HIGHEST_TFR:g}, and this nation has {last:.2f} in "
            f"{nation.years[-1]}"
        )
    return ""


def fit(nations: Sequence[NationalSeries], settings: FitSettings) -> NationalData:
    """Project each nation by its trends. A nation that this model does not serve keeps the UN's."""
    un_fit = un_model.fit(nations, settings)
    name = settings.national_model
    world = settings.world
    world_year = world.last_seen if isinstance(world, World) else world or settings.through
    year = built_in_year(world_year)
    constants = TrendConstants.built_in(year)
    by_code = {nation.country.code: nation for nation in nations}

    @cache
    def load(country: Country) -> NationalPaths:
        nation = by_code[country.code]
        if why_not_served(nation):
            return un_fit.load(country)
        paths = _projected(nation, constants, year, settings)
        if settings.is_one_run:
            paths = starting_at(paths, int(un_fit.years[0]))
        message = f"{country}: the nation follows {NATIONAL_MODELS[name].in_words}."
        if name == "both":
            un_paths = un_fit.load(country)
            mixed = np.where(
                halves(settings.trajectories), paths.trajectories, un_paths.trajectories
            )
            paths = replace(un_paths, trajectories=mixed)
        return replace(
            paths, origin=replace(paths.origin, model=name), notes=(*paths.notes, Note(message))
        )

    model = f"the national model '{name}'"
    if any(why_not_served(nation) for nation in nations):
        model = f"the national model '{name}' where it serves, and else 'un'"
    return replace(
        un_fit,
        source=f"{model}, under {un_fit.record['world']}",
        load=load,
        last_seen=max(un_fit.last_seen, year),
        posterior=None,
        posterior_of_un_half=un_fit.posterior if name == "both" else None,
        record=un_fit.record if name == "both" else _record_of_trends(un_fit.record, nations),
    )


def _record_of_trends(
    un_record: Mapping[str, Any], nations: Sequence[NationalSeries]
) -> dict[str, Any]:
    """Keep the convergence figures only of those chains that some trajectory comes from."""
    served = {str(nation.country) for nation in nations if not why_not_served(nation)}
    if len(served) == len(nations):
        about_chains = ("convergence", "chains", "iterations")
        return {key: value for key, value in un_record.items() if key not in about_chains}
    convergence = un_record.get("convergence", {})  # by country, or by the world's parameter
    of_used_chains = {name: convergence[name] for name in convergence if name not in served}
    return {**un_record, "convergence": of_used_chains}


def _projected(
    nation: NationalSeries, constants: TrendConstants, year: int, settings: FitSettings
) -> NationalPaths:
    """Project one nation with the constants that were fitted to the data up to `year`."""
    history = nation.without_gaps()
    count = settings.trajectories
    years = future_years(nation, int(nation.years[-1]), settings)
    check_memory(3 * (len(history) + len(years)) * count, str(nation.country))
    rng = stream(settings.seed, nation.country.code or 0, 0, _PROJECTING)
    lowest = max(settings.min_tfr, LOWEST_TFR)
    future = simulated(history, len(years) - 1, count, constants, rng, lowest)
    world = f"the built-in constants of recent trends (the UN's estimates to {year})"
    notes = [*nation.notes]
    if settings.through is not None and year > settings.through and not settings.world:
        message = f"{world} have seen years after {flags.through(settings.through)}."
        notes.append(Note(message, NoteKind.WARNING, place=""))
    return NationalPaths(
        nation.country,
        step=1,
        history_years=nation.years,
        history=history,
        years=years,
        trajectories=np.vstack([np.full(count, history[-1]), future]),
        origin=nation.added_to(Origin(observed=nation.span(), world=world)),
        notes=tuple(notes),
        observed=nation.observed,
    )


def halves(count: int) -> Bools:
    """Mark half of the trajectories, so that about half are marked after any thinning.

    - One of each pair of neighbours is marked. That serves a user who takes the first n.
    - The second half mirrors the first, with the opposite marks. That serves n evenly spaced ones,
      as bayesTFR and bayesPop take them.
    - Which one of a pair is marked is irregular. That serves every second or every tenth.
    """
    first_of_pair = np.random.default_rng(0).random(count) < 0.5
    in_pairs = np.column_stack([first_of_pair, ~first_of_pair]).ravel()
    first_half = in_pairs[: (count + 1) // 2]
    second_half = ~np.flip(first_half[: count // 2])
    return np.concatenate([first_half, second_half])
