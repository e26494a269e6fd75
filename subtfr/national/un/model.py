"""Fits a table's countries, under a world or together with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import compress
from typing import Any

import numpy as np

from bayestfr_bridge.posterior import Posterior
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, Notes, counted, flags, listing
from subtfr.base.options.common import DEFAULT_CHAINS
from subtfr.base.periods import last_year_of
from subtfr.base.randomness import stream
from subtfr.base.threads import in_parallel
from subtfr.national.data import NationalData, with_notes
from subtfr.national.options import FitOptions
from subtfr.national.series import NationalSeries
from subtfr.national.settings import FitSettings
from subtfr.national.un.country import (
    WORLD_CHAINS,
    FittedCountry,
    evenly_spaced_rows,
    fit_under_world,
    future_years,
    projected,
    unit_series,
)
from subtfr.national.world import World, world_for, world_of_columns
from subtfr.transition.convergence import HIGHEST_RHAT
from subtfr.transition.priors import constants_of
from subtfr.transition.series import UnitSeries
from subtfr.transition.world import chains as world_chains
from subtfr.transition.world.priors import NAMES, SETTINGS, world_priors

# With fewer countries in Phase II, or in Phase III, a fitted world is largely the prior.
_FEW_COUNTRIES, _FEW_RECOVERING = 30, 5
_SAMPLER_DOUBLES = 12  # in memory for each country and trajectory, besides its periods


def fit(nations: Sequence[NationalSeries], settings: FitSettings) -> NationalData:
    """Fit the UN's model to each nation: under a given world, or together with the world."""
    notes = Notes()
    if settings.fit_world:
        return with_notes(_fit_with_world(nations, settings, notes), notes)
    world = world_for(settings.world, nations[0].step, settings.through)
    if settings.through is not None and world.last_seen > settings.through:
        notes.warn(
            f"The values after {settings.through} are left out, but {world.source} has seen years "
            f"up to {world.last_seen}. For a fair test of forecasts, use {flags.fit_world}."
        )
    fit_countries = _fit_all if settings.is_one_run else _fit_each
    return with_notes(fit_countries(nations, world, settings), notes)


def _fit_each(nations: Sequence[NationalSeries], world: World, options: FitOptions) -> NationalData:
    """Fit each country when it is first asked for, and project it from its last observed year."""
    by_code = {nation.country.code: nation for nation in nations}

    @cache
    def fitted(code: int) -> FittedCountry:
        nation = by_code[code]
        note = Note(
            f"{nation.country}: the nation is fitted to the {nation.basis}, {nation.span()}, "
            f"under {world.source}."
        )
        nation = replace(nation, notes=(note, *nation.notes))
        return fit_under_world(nation, world, int(nation.years[-1]), options)

    return _as_data(nations, world, options, fitted, {})


def _fit_all(nations: Sequence[NationalSeries], world: World, options: FitOptions) -> NationalData:
    """Fit all countries now, and project them from one present, as a bayesTFR run does."""
    present = _present(nations, options)
    work = partial(fit_under_world, world=world, present=present, options=options)
    fits = in_parallel(work, nations, options.threads, "Fitting countries")
    by_code = {fitted.paths.country.code: fitted for fitted in fits}
    convergence = {str(fitted.paths.country): fitted.convergence for fitted in fits}
    return _as_data(nations, world, options, by_code.__getitem__, {"convergence": convergence})


def _fit_with_world(
    nations: Sequence[NationalSeries], options: FitOptions, notes: Notes
) -> NationalData:
    """Fit the countries and the world together.

    Steps across gaps are left out, since filled-in values would make the errors look small.
    """
    step = nations[0].step
    present = _present(nations, options)
    constants = constants_of(SETTINGS, step)
    series = [unit_series(nation, nation.observed, present, constants) for nation in nations]
    informs = np.array([nation.informs_world for nation in nations])
    _check_enough_countries(list(compress(series, informs)), notes)
    chains = [
        world_chains.Chain(
            series,
            informs,
            world_priors(step),
            constants,
            stream(options.seed, 0, number, WORLD_CHAINS),
        )
        for number in range(options.chains or DEFAULT_CHAINS)
    ]
    fit = world_chains.fit_world(chains, options.iterations, options.threads)
    failed = fit.unconverged()
    if failed:
        notes.warn(
            f"The world's chains have not converged for {listing(failed)}: R-hat is up to "
            f"{np.nanmax(fit.rhat):.2f} (at most {HIGHEST_RHAT} is wanted) and ESS down to "
            f"{np.nanmin(fit.ess):.0f} ({world_chains.LOWEST_ESS}). Give "
            f"{flags.iterations(4 * fit.iterations)}."
        )
    last_seen = max(last_year_of(int(nation.years[-1]), step) for nation in nations)
    world = world_of_columns(
        f"a world fitted to {len(nations)} countries", step, last_seen, fit.world
    )
    rows = evenly_spaced_rows(len(fit.world), options.trajectories)

    def project(index: int) -> FittedCountry:
        return projected(
            nations[index], series[index], fit.countries(index)[rows], world, rows, options, Notes()
        )

    fits = in_parallel(project, range(len(nations)), options.threads, "Projecting countries")
    by_code = {fitted.paths.country.code: fitted for fitted in fits}
    figures = zip(NAMES, fit.rhat.tolist(), fit.ess.tolist(), strict=True)
    convergence = {name: (rhat, ess) for name, rhat, ess in figures if not np.isnan(rhat)}
    record = {"convergence": convergence, "chains": len(chains), "iterations": fit.iterations}
    return _as_data(nations, world, options, by_code.__getitem__, record)


def _check_enough_countries(series: Sequence[UnitSeries], notes: Notes) -> None:
    """Refuse a world of fewer than two countries in Phase II, and warn if it has few."""
    declining = sum(len(country.decline.time) > 0 for country in series)
    recovering = sum(len(country.recovery.time) > 0 for country in series)
    if declining < 2:
        raise InputError(
            f"{flags.fit_world} needs many countries with consecutive values since their decline "
            f"began, and the table has {declining}. Without it, they are fitted under the built-in "
            "world."
        )
    if declining < _FEW_COUNTRIES or recovering < _FEW_RECOVERING:
        notes.warn(
            f"The world is fitted to {counted(declining, 'country')} in Phase II and {recovering} "
            f"in Phase III, so it is largely the prior's. Without {flags.fit_world}, the built-in "
            "one is used."
        )


def _present(nations: Sequence[NationalSeries], options: FitOptions) -> int:
    """Return the last observed year of any nation, and check that a projection from it can run."""
    present = max(int(nation.years[-1]) for nation in nations)
    periods = max(options.end_year - present, 0) // nations[0].step + _SAMPLER_DOUBLES
    check_memory(len(nations) * periods * options.trajectories, "The national projection")
    future_years(nations[0], present, options)  # It refuses an end year that is too early.
    return present


def _as_data(
    nations: Sequence[NationalSeries],
    world: World,
    options: FitOptions,
    fitted: Callable[[int], FittedCountry],
    record: dict[str, Any],
) -> NationalData:
    """Return the fits as a national source. `fitted` gives a country's fit from its code."""
    present = max(int(nation.years[-1]) for nation in nations)

    def posterior(country: Country) -> Posterior:
        if country.code:
            return fitted(country.code).posterior
        return Posterior(world.draws, {}, world.settings)  # the world alone

    return NationalData(
        source=f"the national model, under {world.source}",
        countries=tuple(nation.country for nation in nations),
        step=world.step,
        years=np.arange(present, max(options.end_year, present) + 1, world.step),
        load=lambda country: fitted(country.code or 0).paths,
        last_seen=max(last_year_of(present, world.step), world.last_seen),
        posterior=posterior,
        record={"seed": options.seed, "min_tfr": options.min_tfr, "world": world.source, **record},
    )
