"""Fits one country under the world's draws, and projects it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.values import Floats, Ints
from subtfr.base import bound
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, Notes, Topic, counted, flags
from subtfr.base.options.common import DEFAULT_CHAINS
from subtfr.base.periods import on_years, period_name
from subtfr.base.randomness import stream
from subtfr.national.data import NationalPaths
from subtfr.national.options import FitOptions
from subtfr.national.origin import Origin
from subtfr.national.series import NationalSeries
from subtfr.national.world import World
from subtfr.transition import chains
from subtfr.transition.forward import project_units
from subtfr.transition.parameters import SAMPLED, Parameters, WorldErrors
from subtfr.transition.phases import find_phases
from subtfr.transition.priors import Constants, priors_under
from subtfr.transition.series import UnitSeries, make_series

# The purposes of random streams. They differ from those of the regional methods.
_SCHEDULING, _SAMPLING, _PROJECTING, WORLD_CHAINS = range(100, 104)
_FEW_YEARS = 10
_NEAR_THE_BOUND = 0.1  # children; only paths that come so near can have been moved by the bound
_SAMPLER_DOUBLES = 60  # in memory for each trajectory, besides its periods
_D, _D4, _U, _MU, _RHO = (SAMPLED.index(name) for name in ("d", "Triangle_c4", "U", "mu", "rho"))


@dataclass(frozen=True)
class FittedCountry:
    """A country's trajectories, and the draws that made them."""

    paths: NationalPaths
    posterior: Posterior
    convergence: tuple[float, float] | None = None  # R-hat and ESS


def future_years(nation: NationalSeries, present: int, options: FitOptions) -> Ints:
    """Return the years from the present to the end. It is an error if none is projected."""
    years = np.arange(present, options.end_year + 1, nation.step)
    if len(years) < 2:
        raise InputError(
            f"{nation.country}: nothing to project. The values go on to "
            f"{period_name(present, nation.step)}, and {flags.end_year} is {options.end_year}."
        )
    return years


def evenly_spaced_rows(available: int, wanted: int) -> Ints:
    """Return the rows of the world's draws that the trajectories use."""
    return np.rint(np.linspace(0, available - 1, wanted)).astype(np.int64)


def unit_series(
    nation: NationalSeries, values: Floats, present: int, constants: Constants
) -> UnitSeries:
    """Return the nation's `values` up to `present` as the samplers need them, with their phases."""
    years = np.arange(nation.years[0], present + 1, nation.step)
    tfr = on_years(values, nation.years, years)
    return make_series(tfr, years, find_phases(tfr, years, nation.step), constants)


def fit_under_world(
    nation: NationalSeries, world: World, present: int, options: FitOptions
) -> FittedCountry:
    """Fit and project one country.

    Gaps are filled in, which keeps the pace of change. The size of the errors is the world's.
    """
    code = nation.country.code or 0
    notes = Notes()
    periods = len(future_years(nation, present, options))
    check_memory((periods + _SAMPLER_DOUBLES) * options.trajectories, str(nation.country))
    priors = priors_under(Posterior(world.draws, {}, world.settings), world.step)
    series = unit_series(nation, nation.without_gaps(), present, priors.constants)
    rows = evenly_spaced_rows(len(priors.mean), options.trajectories)
    chain_count = options.chains or DEFAULT_CHAINS
    schedule = chains.make_schedule(rows, chain_count, stream(options.seed, code, 0, _SCHEDULING))
    fit = chains.fit_unit(series, priors, schedule, None, stream(options.seed, code, 0, _SAMPLING))
    if not fit.converged:
        notes.warn(
            f"{nation.country}: the nation's chains have not converged (R-hat {fit.rhat:.2f}, "
            f"{fit.ess:.0f} effective draws). Look for a break in its series, or try another "
            f"{flags.seed}."
        )
    draws = fit.draws.copy()
    if not len(series.recovery.time):  # A country that is not in Phase III has the world's values.
        draws[:, _MU] = priors.recovery.mu[rows]
        draws[:, _RHO] = priors.recovery.rho[rows]
    fitted = projected(nation, series, draws, world, rows, options, notes)
    return replace(fitted, convergence=(fit.rhat, fit.ess))


def projected(
    nation: NationalSeries,
    series: UnitSeries,
    draws: Floats,
    world: World,
    rows: Ints,
    options: FitOptions,
    notes: Notes,
) -> FittedCountry:
    """Project a country from its draws, which have the shape (trajectory, `SAMPLED`).

    `rows` has the row of the world's draws that belongs to each trajectory.
    """
    priors = priors_under(Posterior(world.draws, {}, world.settings), world.step)
    constants = priors.constants
    past = nation.years[0] + nation.step * np.arange(len(series.tfr))
    years = future_years(nation, int(past[-1]), options)

    def project(min_tfr: float) -> tuple[Floats, Floats]:
        rng = stream(options.seed, nation.country.code or 0, 0, _PROJECTING)
        return project_units(
            [series],
            np.concatenate([past, years[1:]]),
            Parameters.from_draws(draws[None], constants.step, constants.k1, constants.k2),
            WorldErrors.for_trajectories(priors, rows),
            lambda _: rng.standard_normal((1, len(draws))),
            min_tfr,
        )

    # The first axis of these arrays is the unit, of which there is one.
    trajectories, imputed = project(options.min_tfr)
    if options.min_tfr > 0 and trajectories.min() < options.min_tfr + _NEAR_THE_BOUND:
        unbounded, _ = project(0)
        notes += _describe_bound(nation, years, trajectories[0], unbounded[0], options.min_tfr)
    history = np.concatenate([nation.without_gaps(), imputed[0, len(nation.years) :]])
    _describe(nation, notes)
    origin = nation.added_to(Origin(observed=nation.span(), world=world.source))
    paths = NationalPaths(
        nation.country,
        nation.step,
        history_years=past,
        history=history,
        years=years,
        trajectories=trajectories[0],
        origin=origin,
        notes=(*nation.notes, *notes),
        observed=on_years(nation.observed, nation.years, past),
    )
    return FittedCountry(paths, world.posterior(rows, _country_draws(series, draws)))


def _describe_bound(
    nation: NationalSeries, years: Ints, bounded: Floats, unbounded: Floats, min_tfr: float
) -> Iterator[Note]:
    """Say how the lower bound moves the nation. `unbounded` has the same paths without it."""
    lift = bound.visible_lift(bound.published(bounded), bound.published(unbounded))
    moved = years[bound.is_lifted(lift)]
    if len(moved):
        effect = bound.in_words(lift, min_tfr, period_name(int(moved[0]), nation.step))
        yield Note(
            f"{nation.country}: in the nation, {effect}", NoteKind.WARNING, topic=Topic.LOWER_BOUND
        )
    elif (np.quantile(unbounded[1:], 0.025, axis=1) < min_tfr).any():
        yield Note(
            f"{nation.country}: the lower bound of {min_tfr:g} cuts off the nation's 95% interval. "
            "It does not visibly move the median or an 80% limit.",
            topic=Topic.LOWER_BOUND,
        )


def _describe(nation: NationalSeries, notes: Notes) -> None:
    """Say that gaps were filled, and warn if the series is very short."""
    values = np.isfinite(nation.observed).sum()
    gaps = np.isnan(nation.observed).sum()
    if gaps:
        notes.add(
            f"{nation.country}: filled {counted(gaps, 'gap')} in the national series with straight "
            "lines."
        )
    if len(nation.years) * nation.step < _FEW_YEARS or values < 2:
        notes.warn(
            f"{nation.country}: the national series has only {counted(values, 'value')}, so its "
            f"pace of change is mostly the world's. Add earlier years, {_FEW_YEARS} or more in "
            f"all, or give {flags.national}."
        )


def _country_draws(series: UnitSeries, draws: Floats) -> dict[str, Floats]:
    """Return the draws under bayesTFR's names, for the phases that the country has reached."""
    by_name = {}
    if len(series.decline.time):
        by_name["gamma"] = draws[:, :3]
        by_name["d"] = draws[:, _D]
        by_name["Triangle_c4"] = draws[:, _D4]
        by_name["U"] = draws[:, _U]
    if len(series.recovery.time):
        by_name["mu.c"] = draws[:, _MU]
        by_name["rho.c"] = draws[:, _RHO]
    return by_name
