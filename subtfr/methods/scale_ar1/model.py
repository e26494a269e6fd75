"""Scale-AR(1): a region is the nation times a ratio that drifts back to 1.

    ratio[t] - mu = phi (ratio[t-1] - mu) + N(0, sigma^2)

Ševčíková, Raftery and Gerland, section 4.2.
"""

import math

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.notes import Notes, flags
from subtfr.base.periods import period_name
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.from_surveys import starting_from_draws
from subtfr.methods.scale_ar1.options import DEFAULT_MU, ScaleAR1Options
from subtfr.surveys.ratios import estimate_ratios
from subtfr.transition.truncation import above

FIVE_YEAR_PHI, FIVE_YEAR_SIGMA = 0.92464, 0.04522  # the paper's estimates


def default_parameters(step: int) -> tuple[float, float]:
    """Return phi and sigma. The annual ones keep the five-year decay and stationary variance."""
    phi = FIVE_YEAR_PHI ** (step / 5)
    return phi, FIVE_YEAR_SIGMA * math.sqrt((1 - phi**2) / (1 - FIVE_YEAR_PHI**2))


def simulate(data: Aligned, settings: ScaleAR1Options, run: Run) -> Simulated:
    """Return each national trajectory times a ratio that follows the AR(1)."""
    phi, sigma = default_parameters(data.step)
    phi = phi if settings.phi is None else settings.phi
    sigma = sigma if settings.sigma is None else settings.sigma
    mu = DEFAULT_MU if settings.mu is None else settings.mu
    sigma_used = capped_sigma(data, phi, sigma, run.notes)

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        for region, region_paths in zip(regions, paths, strict=True):
            run.generator(data.regions[region].code).standard_normal(out=region_paths[1:])
        advance(paths, data.national[start:], mu, phi, sigma_used, settings.min_tfr)

    parameters = {"mu": mu, "phi": phi, "sigma": sigma, "sigma_used": sigma_used}
    if data.surveys:
        mean, sd, surprises = estimate_ratios(data.surveys, mu, phi, sigma_used)
        from_draws = starting_from_draws(kernel, mean, sd, data, run, settings.min_tfr)
        return Simulated(
            *simulate_regions(data, run, from_draws), parameters, past_errors=surprises
        )
    errors = _one_step_errors(data.ratios(), mu, phi) / sigma_used if sigma_used else None
    return Simulated(*simulate_regions(data, run, kernel), parameters, past_errors=errors)


def _one_step_errors(ratios: Floats, mu: float, phi: float) -> Floats:
    """Return each ratio minus its forecast from the one before, with the shape (region, time)."""
    errors = np.full(ratios.shape, np.nan)
    errors[:, 1:] = ratios[:, 1:] - mu - phi * (ratios[:, :-1] - mu)
    return errors


def capped_sigma(data: Aligned, phi: float, sigma: float, notes: Notes) -> float:
    """Return min(sigma, sqrt((1 - phi^2) Var(ratios))), so that the regions' spread cannot grow.

    The variance is that of the last period in which half of the regions, and at least two, are
    observed. Surveys cannot show a spread below their errors, so it is at least theirs.
    """
    ratios = data.ratios()
    observed_regions = np.isfinite(ratios).sum(axis=0)
    usable_times = np.flatnonzero(observed_regions >= max(2, len(ratios) / 2))
    if not len(usable_times):
        reason = "there is one region" if len(ratios) == 1 else "no period has half of the regions"
        notes.record(f"{data.country}: sigma is not capped, since {reason}.")
        return sigma
    variance = np.nanvar(ratios[:, usable_times[-1]], ddof=1)
    if data.surveys:
        variance = max(variance, np.nanmean(data.surveys.errors[:, usable_times[-1]] ** 2))
    cap = math.sqrt((1 - phi**2) * variance)
    message = (
        f"{data.country}: sigma is capped at {cap:.5f} (from {sigma:.5f}) by the spread of the "
        f"regions in {period_name(data.years[usable_times[-1]], data.step)}, so it depends on "
        "which regions the table has."
    )
    if cap < sigma / 10:
        notes.warn(
            f"{message} They can then hardly move apart. Use {flags.method(choice='adaptive')}."
        )
    elif cap < sigma:
        notes.record(message)
    return min(sigma, cap)


def advance(
    paths: Floats, national: Floats, mu: float, phi: float, sigma: float, min_tfr: float
) -> None:
    """Turn the standard normals in paths[:, 1:] into TFR, starting from paths[:, 0].

    `paths` has the shape (region, time, trajectory), and `national` (time, trajectory). A step that
    would end below `min_tfr` is replaced by a draw from the normal that is truncated there.
    """
    ratio = paths[:, 0] / national[0]
    for time in range(1, paths.shape[1]):
        values = paths[:, time]
        ratio *= phi
        ratio += mu * (1 - phi)
        steps = sigma * values
        ratio += steps
        np.multiply(ratio, national[time], out=values)
        if values.min() >= min_tfr:
            continue
        if sigma > 0:
            too_low = np.nonzero(values < min_tfr)
            _, trajectories = too_low
            nation = national[time, trajectories]
            expected = ratio[too_low] - steps[too_low]
            lowest_z = (min_tfr / nation - expected) / sigma
            ratio[too_low] = expected + sigma * above(steps[too_low] / sigma, lowest_z)
            values[too_low] = ratio[too_low] * nation
        np.maximum(values, min_tfr, out=values)
