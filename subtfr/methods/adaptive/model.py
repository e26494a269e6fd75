"""Adaptive: scales each national trajectory by a ratio whose noise and movement are learnt.

This method is this project's, not the paper's. On the scale y = 2 (sqrt(ratio) - 1), a region is a
part common to the country plus its departure from that part. Each follows the model in `kalman`,
with variances that are weighed on a grid. docs/adaptive.md has the equations and the evidence.
"""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.methods.adaptive import candidates
from subtfr.methods.adaptive.constants import CONSTANTS, AdaptiveConstants
from subtfr.methods.adaptive.kalman import Dynamics, Filter, draw_true_values, forecast, run_filter
from subtfr.methods.align import Aligned
from subtfr.methods.base import Run, Simulated, simulate_regions
from subtfr.methods.from_surveys import start_normals
from subtfr.methods.options import MethodOptions
from subtfr.methods.scale_ar1.model import default_parameters
from subtfr.surveys.means import are_imprecise

_LASTING_SD = 0.15  # of the lasting part of a region's departure, before any data
_COMMON_NOISE_SD = 0.004
# The mean of few regions says little about the country, so it is shrunk as if two more regions had
# a ratio of 1.
_UNSEEN_REGIONS = 2
_COMMON_STREAM = 1  # the purpose of the common part's random stream


def simulate(data: Aligned, settings: MethodOptions, run: Run) -> Simulated:
    """Learn how each region's ratio moves, and simulate it on under each national trajectory."""
    constants = CONSTANTS[data.step]
    count = data.shape[2]
    observed = _to_y_scale(data.ratios())
    if data.surveys:
        common = common_part(np.where(are_imprecise(data.surveys.errors), np.nan, observed))
    else:
        common = common_part(observed)
    error_variance = _error_variance(data)
    filtered, probabilities = _learn_departures(observed - common, error_variance, data, constants)
    common_rng = run.generator(0, _COMMON_STREAM)
    common_root = 1 + _common_paths(common, data, constants, common_rng) / 2

    def kernel(regions: Ints, start: int, paths: Floats) -> None:
        chosen = np.empty((len(regions), count), dtype=np.int64)
        for index, region in enumerate(regions):
            rng = run.generator(data.regions[region].code)
            chosen[index] = candidates.draw(probabilities[region], count, rng)
            rng.standard_normal(out=paths[index, 1:])
        last = observed[regions, start, None]
        if error_variance is None:
            # Where the national value at the start is uncertain, the ratio differs by trajectory.
            shift = _to_y_scale(paths[:, 0] / data.national[start]) - last
            departures = forecast(filtered.select(regions), chosen, shift, normals=paths[:, 1:])
        else:
            draws, after_draws, moves = draw_true_values(
                filtered.select(regions),
                chosen,
                last - common[start],
                error_variance[regions, start, None],
                start_normals(data, run, regions),
            )
            tfr = _to_tfr(draws, common_root[start], data.national[start])
            paths[:, 0] = np.maximum(tfr, settings.min_tfr)
            departures = forecast(after_draws, chosen, 0.0, paths[:, 1:], moves)
        for time, departure in enumerate(departures, start + 1):
            tfr = _to_tfr(departure, common_root[time], data.national[time])
            np.maximum(tfr, settings.min_tfr, out=paths[:, time - start])

    def typical_sd(variances: Floats) -> float:
        expected_variances = (probabilities * variances).sum(axis=1)
        return float(np.median(np.sqrt(expected_variances)))

    parameters = {
        "typical_step_sd": typical_sd(filtered.step_variance),
        "typical_noise_sd": typical_sd(filtered.noise_variance),
    }
    return Simulated(*simulate_regions(data, run, kernel), parameters)


def _to_tfr(departure: Floats, common_root: Floats, national: Floats) -> Floats:
    """Turn departures of the shape (region, trajectory) into TFR, in the same array.

    sqrt(ratio) = 1 + (common + departure) / 2, and `common_root` is 1 + common / 2.
    """
    root = np.divide(departure, 2, out=departure)
    root += common_root
    ratio = np.multiply(root, np.abs(root), out=root)  # A negative root must stay negative.
    tfr: Floats = np.multiply(ratio, national, out=ratio)
    return tfr


def _to_y_scale(ratios: Floats) -> Floats:
    """Return 2 (sqrt(ratio) - 1). It evens out the noise of counts and, unlike a log, allows 0."""
    y: Floats = 2 * (np.sqrt(ratios) - 1)
    return y


def _error_variance(data: Aligned) -> Floats | None:
    """Return the variance of the surveys' errors on the scale of y, by (region, time).

    The slope of y on the ratio is 1 / sqrt(ratio).
    """
    if data.surveys is None:
        return None
    ratios = np.where(data.surveys.values > 0, data.surveys.values, np.nan)
    return np.nan_to_num(data.surveys.errors**2 / ratios)


def common_part(y: Floats) -> Floats:
    """Return by time the regions' mean of `y`, which has the shape (region, time).

    The mean is chained back in time, so that it does not jump where a region joins or leaves.
    """
    common = np.full(y.shape[1], np.nan)
    later_departures = np.full(len(y), np.nan)
    observed_times = np.flatnonzero(np.isfinite(y).any(axis=0))
    for time in observed_times[::-1]:
        values = y[:, time]
        linked = values - later_departures
        common[time] = np.nanmean(linked if np.isfinite(linked).any() else values)
        later_departures = np.where(np.isfinite(values), values - common[time], later_departures)
    common *= len(y) / (len(y) + _UNSEEN_REGIONS)
    return common


def _learn_departures(
    departures: Floats, error_variance: Floats | None, data: Aligned, constants: AdaptiveConstants
) -> tuple[Filter, Floats]:
    """Filter the departures (region, time), and return the candidates' probabilities too."""
    decay, _ = default_parameters(data.step)
    step_variance, noise_variance = candidates.variances(constants.step_sd, constants.noise_sd)
    if data.weights is not None:
        women = data.weights[:, data.present, None]
        typical_women = np.exp(np.log(women).mean())
        noise_variance = noise_variance * typical_women / women
    dynamics = Dynamics(decay, constants.phi, constants.rho, constants.trend_share, _LASTING_SD)
    filtered, scores = run_filter(
        departures, dynamics, step_variance, noise_variance, constants.memory, error_variance
    )
    return filtered, candidates.weigh(scores, constants)


def _common_paths(
    common: Floats, data: Aligned, constants: AdaptiveConstants, rng: np.random.Generator
) -> Floats:
    """Return the common part as observed and then simulated, with the shape (time, trajectory)."""
    count = data.shape[2]
    decay, _ = default_parameters(data.step)
    dynamics = Dynamics(
        decay, constants.common_phi, rho=0, trend_share=0, lasting_sd=constants.common_lasting_sd
    )
    step_variance, noise_variance = candidates.variances(constants.common_step_sd, _COMMON_NOISE_SD)
    # The filter is given one series, which is the first axis of its arrays.
    filtered, scores = run_filter(
        common[None], dynamics, step_variance, noise_variance, constants.memory
    )
    (probabilities,) = candidates.weigh(scores, constants)
    chosen = candidates.draw(probabilities, count, rng)

    observed_times = np.flatnonzero(np.isfinite(common))
    without_gaps = np.interp(np.arange(len(data.years)), observed_times, common[observed_times])
    paths = np.repeat(without_gaps[:, None], count, axis=1)
    # The future is first filled with normals, and each is replaced once it has been used.
    future = rng.standard_normal(out=paths[observed_times[-1] + 1 :])
    for ahead, y in enumerate(forecast(filtered, chosen[None], 0.0, future[None])):
        future[ahead] = y[0]
    return paths
