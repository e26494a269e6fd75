"""Adaptive: scales each national trajectory by a ratio whose noise and movement are learnt.

This method is this project's, not the paper's. On the scale 2 (sqrt(ratio) - 1), a region is a
part common to the country plus a part of its own. Each follows the model in `kalman`, with
variances that are weighed on a grid. docs/adaptive.md has the equations and the evidence.
"""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.adaptive import candidates
from subtfr.methods.adaptive.constants import CONSTANTS, Constants
from subtfr.methods.adaptive.kalman import Dynamics, Filter, forecast, run_filter
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.options import MethodOptions
from subtfr.methods.scale_ar1.model import default_parameters

_LASTING_SD, _COMMON_NOISE_SD = 0.15, 0.004
# The mean of few regions is mostly their own, so it is shrunk as if two more had a ratio of 1.
_UNSEEN_REGIONS = 2
_COMMON = 1  # the purpose of the common part's random stream


def simulate(data: Aligned, settings: MethodOptions, run: Run) -> Simulated:
    constants, count = CONSTANTS[data.step], data.shape[2]
    observed = _scaled(data.ratios())
    common = common_part(observed)
    own, chances = _learn_own(observed - common, data, constants)
    common_root = 1 + _common_paths(common, data, constants, run.generator(0, _COMMON)) / 2

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        chosen = np.empty((len(regions), count), dtype=np.int64)
        for index, region in enumerate(regions):
            rng = run.generator(data.regions[region].code)
            chosen[index] = candidates.draw(chances[region], count, rng)
            rng.standard_normal(out=paths[index, 1:])
        # Where the national value at the start is uncertain, each trajectory has its own ratio.
        shift = _scaled(paths[:, 0] / data.national[start]) - observed[regions, start, None]
        own_parts = forecast(own.of(regions), chosen, shift, paths[:, 1:])
        for time, own_part in enumerate(own_parts, start + 1):
            tfr = _as_tfr(own_part, common_root[time], data.national[time])
            np.maximum(tfr, settings.min_tfr, out=paths[:, time - start])

    def typical_sd(variances: Floats) -> float:
        return float(np.median(np.sqrt((chances * variances).sum(axis=1))))

    parameters = {
        "typical_step_sd": typical_sd(own.step),
        "typical_noise_sd": typical_sd(own.noise),
    }
    return Simulated(*simulate_regions(data, run, kernel), parameters)


def _as_tfr(own_part: Floats, common_root: Floats, national: Floats) -> Floats:
    """Undoes `_scaled`, in place: sqrt(ratio) = 1 + (common + own) / 2."""
    root = np.add(np.divide(own_part, 2, out=own_part), common_root, out=own_part)
    ratio = np.multiply(root, np.abs(root), out=root)  # A negative root must stay negative.
    tfr: Floats = np.multiply(ratio, national, out=ratio)
    return tfr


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
    """The filtered own parts, and each region's chances of the candidates."""
    decay = default_parameters(data.step)[0]
    step, noise = candidates.variances(c.step_sd, c.noise_sd)
    if data.weights is not None:
        women = data.weights[:, data.present, None]
        typical_women = np.exp(np.log(women).mean())
        noise = noise * typical_women / women
    dynamics = Dynamics(decay, c.phi, c.rho, c.trend_share, _LASTING_SD)
    known, scores = run_filter(y, dynamics, step, noise, c.memory)
    return known, candidates.weigh(scores, c)


def _common_paths(common: Floats, data: Aligned, c: Constants, rng: np.random.Generator) -> Floats:
    """Time by trajectory: as it was observed, and then simulated."""
    decay, count = default_parameters(data.step)[0], data.shape[2]
    dynamics = Dynamics(decay, c.common_phi, rho=0, trend_share=0, lasting_sd=c.common_lasting_sd)
    step, noise = candidates.variances(c.common_step_sd, _COMMON_NOISE_SD)
    known, scores = run_filter(common[None], dynamics, step, noise, c.memory)
    chosen = candidates.draw(candidates.weigh(scores, c)[0], count, rng)

    seen = np.flatnonzero(np.isfinite(common))
    without_gaps = np.interp(np.arange(len(data.years)), seen, common[seen])
    paths = np.repeat(without_gaps[:, None], count, axis=1)
    future = rng.standard_normal(out=paths[seen[-1] + 1 :])
    for ahead, y in enumerate(forecast(known, chosen[None], 0.0, future[None])):
        future[ahead] = y[0]
    return paths
