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
    Fit,
    fit_unit,
    make_schedule,
)
from subtfr.transition.convergence import HIGHEST_RHAT
from subtfr.transition.forward import project_units
from subtfr.transition.parameters import SAMPLED, Parameters, WorldErrors, standardised_errors
from subtfr.transition.phases import find_phases
from subtfr.transition.priors import Priors, priors_under
from subtfr.transition.series import Series, make_series

HIGH_TFR = 5
_SAMPLING, _SCHEDULING = 1, 2
# Runs that differ only in the correlation, as in a validation of all eleven, share their chains.
_last_fits: dict[bytes, list[Fit]] = {}


def simulate(data: Aligned, settings: BHMOptions, run: Run) -> Simulated:
    assert data.posterior is not None
    regions, periods, count = data.shape
    check_memory(doubles_for_the_bhm(regions, periods, count), f"The BHM for {data.country}")
    priors = priors_under(data.posterior, data.step)
    series = regional_series(data, priors)
    chains = settings.chains or DEFAULT_CHAINS
    fits = _fit(data, series, priors, chains, settings.sweeps, run)
    draws, world = np.array([fit.draws for fit in fits]), WorldErrors.of(priors, data.parents)
    curve = priors.constants[:3]
    errors = np.column_stack([
        standardised_errors(one, Parameters.from_draws(own, *curve), world)
        for one, own in zip(series, draws, strict=True)
    ])  # fmt: skip
    estimator = DEFAULT_CORRELATION if settings.correlation is None else settings.correlation
    # LAPACK's last digits depend on its number of threads.
    with threadpool_limits(1):
        matrices = _correlations(data, errors, estimator, run)
        normals = _correlated_normals(data, matrices, run)
        theta = Parameters.from_draws(draws, *curve)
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
    parameters["first_year"] = int(data.years[np.argmax(np.isfinite(data.national[:, 0]))])
    tables = _tables(data, series, fits, errors, matrices)
    return Simulated(trajectories, history, parameters, tables, errors.T)


def regional_series(data: Aligned, priors: Priors) -> list[Series]:
    """From the national history's first period on, as the national model was fitted."""
    years = data.years[: data.present + 1]
    observed = np.where(np.isfinite(data.ratios()), data.observed, np.nan)
    return [
        make_series(tfr, years, find_phases(tfr, years, data.step), priors.constants)
        for tfr in observed
    ]


def _fit(
    data: Aligned,
    series: Sequence[Series],
    priors: Priors,
    chains: int,
    sweeps: int | None,
    run: Run,
) -> list[Fit]:
    schedule = make_schedule(data.parents, chains, run.generator(0, _SCHEDULING))

    def work(index: int) -> Fit:
        rng = run.generator(data.regions[index].code, _SAMPLING)
        return fit_unit(series[index], priors, schedule, sweeps, rng)

    inputs = (series, priors, schedule, sweeps, run.seed, run.country, data.regions)
    key = hashlib.sha256(pickle.dumps(inputs)).digest()
    fits = _last_fits.get(key) or run.each(work, range(len(series)), f"Sampling {data.country}")
    _last_fits.clear()
    _last_fits[key] = fits
    names = [region.name for region in data.regions]
    if failed := [name for name, fit in zip(names, fits, strict=True) if not fit.converged]:
        run.notes.warn(
            f"{data.country}: the chains have not converged (R-hat above {HIGHEST_RHAT}, or fewer "
            f"than {LOWEST_ESS} effective draws) for {listing(failed, 30)}. Raise {flags.sweeps} "
            f"above {max(fit.sweeps for fit in fits)}."
        )
    has_steps = [len(one.decline.time) + len(one.recovery.time) > 0 for one in series]
    if unfitted := [name for name, has in zip(names, has_steps, strict=True) if not has]:
        run.notes.add(
            f"{data.country}: the parameters of {listing(unfitted)} are the prior's, for want of "
            "two consecutive values since the decline began."
        )
    return fits


def _correlations(data: Aligned, errors: Floats, estimator: int, run: Run) -> tuple[Floats, Floats]:
    # An error belongs to the level from which its step starts.
    is_high = np.roll(data.national[: data.present + 1].mean(axis=1) >= HIGH_TFR, 1)
    if matrices := correlation.by_level(errors, is_high, estimator):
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
    generators = [run.generator(region.code) for region in data.regions]
    low, high = map(np.linalg.cholesky, matrices)

    def normals(time: int) -> Floats:
        z = np.array([rng.standard_normal(data.shape[2]) for rng in generators])
        is_high = data.national[time] >= HIGH_TFR
        z[:, is_high], z[:, ~is_high] = high @ z[:, is_high], low @ z[:, ~is_high]
        return z

    return normals


def _tables(
    data: Aligned,
    series: Sequence[Series],
    fits: Sequence[Fit],
    errors: Floats,
    matrices: Sequence[Floats],
) -> dict[str, pd.DataFrame]:
    codes = pd.Index([region.code for region in data.regions], name="reg_code")
    draws = pd.DataFrame(
        np.vstack([fit.draws for fit in fits]), codes.repeat(data.shape[2]), SAMPLED
    )
    draws.insert(0, "trajectory", np.tile(np.arange(1, data.shape[2] + 1), len(codes)))
    starts = [(one.phases.decline, one.phases.recovery) for one in series]
    years = [
        [np.nan if time is None else float(data.years[time]) for time in own] for own in starts
    ]
    checks = [(fit.rhat, fit.ess, fit.sweeps, fit.converged) for fit in fits]
    return {
        "draws": draws,
        "phases": pd.DataFrame(years, codes, ["phase2_start", "phase3_start"]),
        "convergence": pd.DataFrame(checks, codes, ["rhat", "ess", "sweeps", "converged"]),
        "errors": pd.DataFrame(
            errors, pd.Index(data.years[: len(errors)], name="year"), codes.tolist()
        ),
        "correlation_low": pd.DataFrame(matrices[0], codes, codes.tolist()),
        "correlation_high": pd.DataFrame(matrices[1], codes, codes.tolist()),
    }
