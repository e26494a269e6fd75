"""Compares two Scale-AR(1) results: exactly where nothing is random, by tests where it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bayestfr_bridge.values import Floats
from subtfr.base.notes import listing
from subtfr.base.periods import on_years
from subtfr.results.data import ResultData

FALSE_ALARM_RATE = 0.001
_EXACT = 1e-10
_FEWEST_STEPS = 200
_POOLED_CHECKS = ("mean of steps", "size of steps (sigma)", "pull to mu (phi)")


@dataclass(frozen=True)
class Difference:
    """What one check found. It is exact, or it is made of statistical tests."""

    name: str
    region: str  # the worst
    value: float  # the largest difference, or the smallest p-value
    tests: int = 0  # 0 for an exact check
    tolerance: float = _EXACT


class _RatioSteps(NamedTuple):
    """Steps of one region's ratio to the nation. Each array has one value for each step."""

    distances: Floats  # from mu, at the start of the step
    errors: Floats  # in units of sigma


class _PooledSums:
    """Sums over the steps of all regions, with one value for each of `_POOLED_CHECKS`.

    They are of the error, of its square, and of the error times the distance from mu. Under the
    model, the means of these are 0, 1 and 0.
    """

    def __init__(self) -> None:
        self.count = 0
        self.sums = np.zeros(len(_POOLED_CHECKS))
        self.sums_of_squares = np.zeros(len(_POOLED_CHECKS))

    def add(self, steps: _RatioSteps) -> None:
        errors = steps.errors
        pulls = steps.distances * errors
        self.count += len(errors)
        self.sums += [errors.sum(), (errors**2).sum(), pulls.sum()]
        self.sums_of_squares += [(errors**2).sum(), (errors**4).sum(), (pulls**2).sum()]

    def means(self) -> Floats:
        return self.sums / self.count

    def variances_of_means(self) -> Floats:
        return (self.sums_of_squares / self.count - self.means() ** 2) / self.count


def differences(ours: ResultData, theirs: ResultData) -> Iterator[Difference]:
    """Check the regions, periods, history and parameters, and then the trajectories."""
    our_codes = [region.code for region in ours.regions]
    their_codes = [region.code for region in theirs.regions]
    unmatched = sorted(set(our_codes) ^ set(their_codes))
    yield Difference("regions", listing(unmatched, 3), len(unmatched), tolerance=0)
    same_years = np.array_equal(ours.years, theirs.years)
    yield Difference("periods", "", 0.0 if same_years else 1.0, tolerance=0)
    if unmatched or not same_years:
        return

    names = [region.name for region in ours.regions]
    their_position = {code: index for index, code in enumerate(their_codes)}
    in_our_order = [their_position[code] for code in our_codes]
    their_paths = theirs.values[in_our_order]  # (region, time, trajectory)
    their_history = on_years(
        theirs.observed[in_our_order], theirs.history_years, ours.history_years
    )
    yield _exact("observed history", names, ours.observed, their_history)

    # A present that was not observed is simulated, so it cannot be compared exactly.
    is_observed = np.isfinite(ours.observed[:, -1:])
    our_start = np.where(is_observed, ours.values[:, 0], 0)
    their_start = np.where(is_observed, their_paths[:, 0], 0)
    yield _exact("starting values", names, our_start, their_start)

    our_parameters, their_parameters = ours.record.parameters, theirs.record.parameters
    labels = {"mu": "mu", "phi": "phi", "sigma_used": "sigma", "min_tfr": "lower bound"}
    for key, label in labels.items():
        yield Difference(label, "", abs(our_parameters[key] - their_parameters.get(key, np.inf)))
    if our_parameters["sigma_used"] == 0:
        yield _exact("trajectories", names, ours.values, their_paths)
    else:
        yield from _random(ours, their_paths, names)


def _exact(name: str, regions: Sequence[str], ours: Floats, theirs: Floats) -> Difference:
    """Find the largest difference. A value that only one side has is infinitely far off."""
    only_one_has_it = np.isnan(ours) != np.isnan(theirs)
    gaps = np.where(only_one_has_it, np.inf, np.nan_to_num(np.abs(ours - theirs)))
    largest_by_region = gaps.reshape(len(regions), -1).max(axis=1)
    worst_region = regions[int(np.argmax(largest_by_region))] if largest_by_region.any() else ""
    return Difference(name, worst_region, float(largest_by_region.max()))


def _random(ours: ResultData, their_paths: Floats, regions: Sequence[str]) -> Iterator[Difference]:
    """Test whether both sides draw their ratios to the nation from the same distribution.

    Dividing by the national trajectory, which both share, leaves the regional noise alone.
    `their_paths` has the shape (region, time, trajectory).
    """
    assert ours.national is not None
    national = ours.national[-len(ours.years) :]  # (time, trajectory)
    parameters = ours.record.parameters
    lowest_ratio = parameters["min_tfr"] / national
    p_of_ratios = np.ones((len(regions), len(national)))
    p_of_steps = np.ones(len(regions))
    our_sums, their_sums = _PooledSums(), _PooledSums()
    for region, our_paths in enumerate(ours.values):
        our_ratios = our_paths / national
        their_ratios = their_paths[region] / national

        is_above_bound = national * _lowest_likely(our_ratios) > parameters["min_tfr"]
        has_stayed_above = np.logical_and.accumulate(is_above_bound)
        for time, kept in enumerate(has_stayed_above):
            p_of_ratios[region, time] = same_distribution(
                our_ratios[time, kept], their_ratios[time, kept]
            )

        our_steps = _steps_clear_of_bound(our_ratios, lowest_ratio, parameters)
        their_steps = _steps_clear_of_bound(their_ratios, lowest_ratio, parameters)
        p_of_steps[region] = same_distribution(our_steps.errors, their_steps.errors)
        our_sums.add(our_steps)
        their_sums.add(their_steps)

    worst_region = regions[int(np.argmin(p_of_ratios.min(axis=1)))]
    yield Difference("ratios by period", worst_region, float(p_of_ratios.min()), p_of_ratios.size)
    worst_region = regions[int(np.argmin(p_of_steps))]
    yield Difference("steps by region", worst_region, float(p_of_steps.min()), len(p_of_steps))
    if min(our_sums.count, their_sums.count) >= _FEWEST_STEPS:
        for name, p_value in zip(_POOLED_CHECKS, _same_means(our_sums, their_sums), strict=True):
            yield Difference(name, "", float(p_value), tests=1)


def _lowest_likely(ratios: Floats) -> Floats:
    """Return the mean less one standard deviation, with the shape (time, 1).

    bayesTFR gives up at the bound after 100 tries, so paths near it are not compared.
    """
    lowest: Floats = ratios.mean(axis=1, keepdims=True) - ratios.std(axis=1, keepdims=True)
    return lowest


def _steps_clear_of_bound(
    ratios: Floats, bound: Floats, parameters: Mapping[str, float]
) -> _RatioSteps:
    """Return the steps that start above the bound and are expected to stay there.

        error = (next ratio - mu - phi * (ratio - mu)) / sigma

    A step is chosen by what is known before it, so the choice does not bias its error. `ratios`
    and `bound` have the shape (time, trajectory).
    """
    mu, phi, sigma = parameters["mu"], parameters["phi"], parameters["sigma_used"]
    distances = ratios - mu
    errors = (distances[1:] - phi * distances[:-1]) / sigma
    expected = mu + phi * distances[:-1]
    starts_above = ratios[:-1] > bound[:-1] * (1 + 1e-9)
    is_clear = starts_above & (expected > bound[1:])
    return _RatioSteps(distances[:-1][is_clear], errors[is_clear])


def same_distribution(first: Floats, second: Floats) -> float:
    """Return the two-sample Kolmogorov-Smirnov p-value, in its conservative asymptotic form."""
    if not len(first) or not len(second):
        return 1.0
    first, second = np.sort(first), np.sort(second)
    points = np.concatenate([first, second]) + _EXACT  # so that rounding makes no difference
    share_of_first = np.searchsorted(first, points) / len(first)
    share_of_second = np.searchsorted(second, points) / len(second)
    largest_gap = np.abs(share_of_first - share_of_second).max()
    return float(special.kolmogorov(largest_gap / np.sqrt(1 / len(first) + 1 / len(second))))


def _same_means(ours: _PooledSums, theirs: _PooledSums) -> Floats:
    """Return the p-value of a two-sided z-test for each pair of means."""
    standard_errors = np.sqrt(ours.variances_of_means() + theirs.variances_of_means())
    z_scores = np.abs(ours.means() - theirs.means()) / standard_errors
    p_values: Floats = 2 * special.ndtr(-z_scores)
    return p_values
