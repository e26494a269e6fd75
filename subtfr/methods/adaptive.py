"""Adaptive: scales each national trajectory by a ratio whose noise and movement are learnt.

This method is this project's, not the paper's. On the scale 2 (sqrt(ratio) - 1), a region is a
part common to the country plus a part of its own. Each follows the model in `kalman`, with
variances that are weighed on a grid. docs/adaptive.md has the equations and the evidence.
"""

from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.align import Aligned
from subtfr.methods.base import Run, Settings, Simulated, simulate_regions
from subtfr.methods.kalman import Dynamics, Filter, forecast, run_filter
from subtfr.methods.scale_ar1 import default_parameters


class Constants(NamedTuple):
    step_sd: float
    noise_sd: float
    phi: float
    rho: float
    trend_share: float
    common_step_sd: float
    common_phi: float
    common_lasting_sd: float
    memory: float
    step_spread_of_countries: float  # the sd of log(step_sd) between countries
    step_spread_of_regions: float


# By step. benchmarks.tune_adaptive fixes them on half of the countries.
CONSTANTS = {
    1: Constants(0.00577, 0.00999, 0.974, 0.87, 0.0823, 0.00914, 0.882, 0.112, 0.9, 0.341, 0.712),
    5: Constants(0.00585, 0.00204, 0.72, 0.617, 3.65, 0.00727, 0.813, 0.0192, 0.917, 1.23, 0.296),
}
_LASTING_SD, _COMMON_NOISE_SD = 0.15, 0.004
_NOISE_SPREAD_OF_COUNTRIES, _NOISE_SPREADS_OF_REGIONS = 1.3, (0.5, 1.5)
# Regions move together, so however many there are, they count for at most 20.
_DEPENDENCE = 0.05
# The mean of few regions is mostly their own, so it is shrunk as if two more had a ratio of 1.
_UNSEEN_REGIONS = 2
# Candidates, as logs of multiples of the constants' sds.
_STEPS, _NOISES = np.linspace(-1.8, 1.8, 7), np.linspace(-1.5, 3.75, 8)
_STEP_FACTORS = np.repeat(np.exp(_STEPS), len(_NOISES))
_NOISE_FACTORS = np.tile(np.exp(_NOISES), len(_STEPS))
_COMMON = 1


def simulate(data: Aligned, settings: Settings, run: Run) -> Simulated:
    constants, count = CONSTANTS[data.step], data.shape[2]
    ratios = data.ratios()
    common = common_part(_scaled(ratios))
    own, chances = _learn_own(_scaled(ratios) - common, data, constants)
    shared = 1 + _common_paths(common, data, constants, run.generator(0, _COMMON)) / 2

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        candidates = np.empty((len(regions), count), dtype=np.int64)
        for index, region in enumerate(regions):
            rng = run.generator(data.regions[region].code)
            candidates[index] = _draw(chances[region], count, rng)
            rng.standard_normal(out=paths[index, 1:])
        # Where the national value at the start is uncertain, each trajectory has its own ratio.
        shift = _scaled(paths[:, 0] / data.national[start]) - _scaled(ratios[regions, start, None])
        for ahead, y in enumerate(forecast(own.of(regions), candidates, shift, paths[:, 1:]), 1):
            y /= 2
            y += shared[start + ahead]
            y *= np.abs(y)  # A negative root must not come back as a high TFR.
            y *= data.national[start + ahead]
            np.maximum(y, settings.min_tfr, out=paths[:, ahead])

    parameters = {
        "typical_step_sd": float(np.median(np.sqrt((chances * own.step).sum(axis=1)))),
        "typical_noise_sd": float(np.median(np.sqrt((chances * own.noise).sum(axis=1)))),
    }
    return Simulated(*simulate_regions(data, run, kernel), parameters)


def _scaled(ratios: Floats) -> Floats:
    """The square root evens out the noise of counts and, unlike the log, takes a zero."""
    scaled: Floats = 2 * (np.sqrt(ratios) - 1)
    return scaled


def common_part(y: Floats) -> Floats:
    """The regions' mean, chained back in time so as not to jump where one joins or leaves."""
    common, offsets = np.full(y.shape[1], np.nan), np.full(len(y), np.nan)
    for time in np.flatnonzero(np.isfinite(y).any(axis=0))[::-1]:
        values = y[:, time]
        linked = values - offsets
        common[time] = np.nanmean(linked if np.isfinite(linked).any() else values)
        offsets = np.where(np.isfinite(values), values - common[time], offsets)
    common *= len(y) / (len(y) + _UNSEEN_REGIONS)
    return common


def _learn_own(y: Floats, data: Aligned, c: Constants) -> tuple[Filter, Floats]:
    dynamics = Dynamics(default_parameters(data.step)[0], c.phi, c.rho, c.trend_share, _LASTING_SD)
    noise = (c.noise_sd * _NOISE_FACTORS) ** 2
    if data.weights is not None:
        women = data.weights[:, data.present, None]
        noise = noise * np.exp(np.log(women).mean()) / women
    known, scores = run_filter(y, dynamics, (c.step_sd * _STEP_FACTORS) ** 2, noise, c.memory)
    return known, weigh_candidates(scores, c)


def _common_paths(common: Floats, data: Aligned, c: Constants, rng: np.random.Generator) -> Floats:
    """Time by trajectory: as it was observed, and then simulated."""
    dynamics = Dynamics(default_parameters(data.step)[0], c.common_phi, 0, 0, c.common_lasting_sd)
    step, noise = (c.common_step_sd * _STEP_FACTORS) ** 2, (_COMMON_NOISE_SD * _NOISE_FACTORS) ** 2
    known, scores = run_filter(common[None], dynamics, step, noise, c.memory)
    seen, count = np.flatnonzero(np.isfinite(common)), data.shape[2]
    paths = np.repeat(
        np.interp(np.arange(len(data.years)), seen, common[seen])[:, None], count, axis=1
    )
    candidates = _draw(weigh_candidates(scores, c)[0], count, rng)[None]
    future = rng.standard_normal(out=paths[seen[-1] + 1 :])
    for ahead, y in enumerate(forecast(known, candidates, 0.0, future[None])):
        future[ahead] = y[0]
    return paths


def _around(grid: Floats, sd: float) -> Floats:
    """Row i is a normal distribution on the grid, centred on its point i."""
    density = np.exp(-0.5 * ((grid[:, None] - grid) / sd) ** 2)
    chances: Floats = density / density.sum(axis=1, keepdims=True)
    return chances


def weigh_candidates(scores: Floats, c: Constants) -> Floats:
    """Each region's posterior over the candidates, under a prior that the other regions inform."""
    likelihood = np.exp(scores - scores.max(axis=1, keepdims=True)).reshape(
        -1, len(_STEPS), len(_NOISES)
    )
    steps = _around(_STEPS, c.step_spread_of_regions)
    # A country is a centre for each grid, and a spread of its regions' noise.
    noises = np.vstack([_around(_NOISES, spread) for spread in _NOISE_SPREADS_OF_REGIONS])
    noise_centres = np.tile(_NOISES, len(_NOISE_SPREADS_OF_REGIONS))
    evidence = np.log(steps @ likelihood @ noises.T + 1e-300)
    country = (evidence.sum(axis=0) - evidence) / (1 + _DEPENDENCE * (len(scores) - 1))
    country -= (
        (_STEPS[:, None] / c.step_spread_of_countries) ** 2
        + (noise_centres / _NOISE_SPREAD_OF_COUNTRIES) ** 2
    ) / 2
    prior = steps.T @ np.exp(country - country.max(axis=(1, 2), keepdims=True)) @ noises
    posterior = (prior * likelihood).reshape(scores.shape) + 1e-300
    chances: Floats = posterior / posterior.sum(axis=1, keepdims=True)
    return chances


def _draw(chances: Floats, count: int, rng: np.random.Generator) -> Ints:
    return np.searchsorted(np.cumsum(chances)[:-1], rng.random(count))
