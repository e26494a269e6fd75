"""The one-directional BHM: the national model again, with the country's posterior as the prior.

Ševčíková, Raftery and Gerland, section 4.3.
"""

import hashlib
import pickle
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from bayestfr_bridge.values import Floats
from subtfr.base.limits import check_memory, doubles_for_the_bhm
from subtfr.base.notes import flags, listing
from subtfr.base.options.common import DEFAULT_CHAINS
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated
from subtfr.methods.bhm import correlation
from subtfr.methods.bhm.options import DEFAULT_CORRELATION, BHMOptions
from subtfr.transition.chains import (
    LOWEST_ESS,
    UnitFit,
    fit_unit,
    make_schedule,
)
from subtfr.transition.convergence import HIGHEST_RHAT
from subtfr.transition.forward import project_units
from subtfr.transition.parameters import SAMPLED, Parameters, WorldErrors, standardised_errors
from subtfr.transition.phases import find_phases
from subtfr.transition.priors import Constants, Priors, priors_under
from subtfr.transition.series import UnitSeries, make_series

HIGH_TFR = 5  # From this national TFR on, the regions have another correlation matrix.
_SAMPLING, _SCHEDULING = 1, 2  # the purposes of random streams
# Runs that differ only in the correlation, as in a validation of all eleven, share their chains.
_last_fits: dict[bytes, list[UnitFit]] = {}


def simulate(data: Aligned, settings: BHMOptions, run: Run) -> Simulated:
    """Fit each region under its country's posterior, and project all with correlated errors."""
    assert data.posterior is not None
    regions, periods, count = data.shape
    check_memory(doubles_for_the_bhm(regions, periods, count), f"The BHM for {data.country}")
    priors = priors_under(data.posterior, data.step)
    series = regional_series(data, priors)
    chains = settings.chains or DEFAULT_CHAINS
    fits = _fit_regions(data, series, priors, chains, settings.sweeps, run)
    draws = np.array([fit.draws for fit in fits])  # (region, trajectory, parameter)
    world = WorldErrors.for_trajectories(priors, data.parents)
    constants = priors.constants
    errors = _past_errors(series, draws, world, constants)
    estimator = DEFAULT_CORRELATION if settings.correlation is None else settings.correlation
    # LAPACK's last digits depend on its number of threads.
    with threadpool_limits(1):
        matrices = _correlations(data, errors, estimator, run)
        normals = _correlated_normals(data, matrices, run)
        theta = Parameters.from_draws(draws, constants.step, constants.k1, constants.k2)
        trajectories, imputed = project_units(
            series, data.years, theta, world, normals, settings.min_tfr
        )
    history = np.where(np.isnan(imputed), data.observed, imputed)
    parameters: dict[str, object] = {
        "correlation": estimator,
        "chains": chains,
        "sweeps": settings.sweeps,
    }
    parameters |= {name: data.posterior.settings[name] for name in ("dl.p1", "dl.p2")}
    national_years = data.years[np.isfinite(data.national[:, 0])]
    parameters["first_year"] = int(national_years[0])
    tables = _tables(data, series, fits, errors, matrices)
    return Simulated(trajectories, history, parameters, tables, errors.T)


def regional_series(data: Aligned, priors: Priors) -> list[UnitSeries]:
    """Return the regions' series, without the values from before the national history."""
    years = data.years[: data.present + 1]
    observed = np.where(np.isfinite(data.ratios()), data.observed, np.nan)
    return [
        make_series(tfr, years, find_phases(tfr, years, data.step), priors.constants)
        for tfr in observed
    ]


def _past_errors(
    series: Sequence[UnitSeries], draws: Floats, world: WorldErrors, constants: Constants
) -> Floats:
    """Return the standardised one-step errors, with the shape (period, region)."""
    by_region = []
    for region, region_draws in zip(series, draws, strict=True):
        theta = Parameters.from_draws(region_draws, constants.step, constants.k1, constants.k2)
        by_region.append(standardised_errors(region, theta, world))
    return np.column_stack(by_region)


def _fit_regions(
    data: Aligned,
    series: Sequence[UnitSeries],
    priors: Priors,
    chains: int,
    sweeps: int | None,
    run: Run,
) -> list[UnitFit]:
    """Run each region's chains, and name the regions whose fit is doubtful."""
    schedule = make_schedule(data.parents, chains, run.generator(0, _SCHEDULING))

    def fit_region(index: int) -> UnitFit:
        rng = run.generator(data.regions[index].code, _SAMPLING)
        return fit_unit(series[index], priors, schedule, sweeps, rng)

    inputs = (series, priors, schedule, sweeps, run.seed, run.country, data.regions)
    key = hashlib.sha256(pickle.dumps(inputs)).digest()
    fits = _last_fits.get(key) or run.each(
        fit_region, range(len(series)), f"Sampling {data.country}"
    )
    _last_fits.clear()
    _last_fits[key] = fits
    names = [region.name for region in data.regions]
    failed = [name for name, fit in zip(names, fits, strict=True) if not fit.converged]
    if failed:
        run.notes.warn(
            f"{data.country}: the chains have not converged (R-hat above {HIGHEST_RHAT}, or fewer "
            f"than {LOWEST_ESS} effective draws) for {listing(failed, 30)}. Raise {flags.sweeps} "
            f"above {max(fit.sweeps for fit in fits)}."
        )
    unfitted = [
        name
        for name, region in zip(names, series, strict=True)
        if not len(region.decline.time) and not len(region.recovery.time)
    ]
    if unfitted:
        run.notes.add(
            f"{data.country}: the parameters of {listing(unfitted)} are the prior's, because there "
            "are no two consecutive values since the decline began."
        )
    return fits


def _correlations(data: Aligned, errors: Floats, estimator: int, run: Run) -> tuple[Floats, Floats]:
    """Return the regions' correlation matrices for low and for high national TFR."""
    # An error belongs to the level from which its step starts.
    national = data.national[: data.present + 1].mean(axis=1)
    is_high = np.roll(national >= HIGH_TFR, 1)
    matrices = correlation.by_level(errors, is_high, estimator)
    if matrices:
        return matrices
    run.notes.warn(
        f"{data.country}: the regions share too few periods to estimate their correlation, "
        f"so it is set to the prior's mean, {correlation.PRIOR_MEAN}."
    )
    prior = correlation.repaired(np.full((len(data.regions),) * 2, correlation.PRIOR_MEAN))
    return prior, prior


def _correlated_normals(
    data: Aligned, matrices: Sequence[Floats], run: Run
) -> Callable[[int], Floats]:
    """Return a function that draws the normals of one step, as (region, trajectory)."""
    generators = [run.generator(region.code) for region in data.regions]
    low, high = map(np.linalg.cholesky, matrices)

    def normals(time: int) -> Floats:
        z = np.array([rng.standard_normal(data.shape[2]) for rng in generators])
        is_high = data.national[time] >= HIGH_TFR
        z[:, is_high] = high @ z[:, is_high]
        z[:, ~is_high] = low @ z[:, ~is_high]
        return z

    return normals


def _tables(
    data: Aligned,
    series: Sequence[UnitSeries],
    fits: Sequence[UnitFit],
    errors: Floats,
    matrices: Sequence[Floats],
) -> dict[str, pd.DataFrame]:
    """Return the tables about the fit that a result keeps."""
    codes = pd.Index([region.code for region in data.regions], name="reg_code")
    draws = pd.DataFrame(
        np.vstack([fit.draws for fit in fits]), codes.repeat(data.shape[2]), SAMPLED
    )
    draws.insert(0, "trajectory", np.tile(np.arange(1, data.shape[2] + 1), len(codes)))

    def year_of(time: int | None) -> float:
        return np.nan if time is None else float(data.years[time])

    years = [(year_of(region.phases.decline), year_of(region.phases.recovery)) for region in series]
    low, high = matrices
    checks = [(fit.rhat, fit.ess, fit.sweeps, fit.converged) for fit in fits]
    return {
        "draws": draws,
        "phases": pd.DataFrame(years, codes, ["phase2_start", "phase3_start"]),
        "convergence": pd.DataFrame(checks, codes, ["rhat", "ess", "sweeps", "converged"]),
        "errors": pd.DataFrame(
            errors, pd.Index(data.years[: len(errors)], name="year"), codes.tolist()
        ),
        "correlation_low": pd.DataFrame(low, codes, codes.tolist()),
        "correlation_high": pd.DataFrame(high, codes, codes.tolist()),
    }
