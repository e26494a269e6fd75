"""Compares two Scale-AR(1) results: exactly where nothing is random, by tests where it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayestfr_bridge.values import Bools, Floats
from subtfr.base.notes import listing
from subtfr.base.periods import on_years
from subtfr.results.data import ResultData

FALSE_ALARM_RATE = 0.001
_EXACT = 1e-10
_FEWEST_STEPS = 200


@dataclass(frozen=True)
class Comparison:
    name: str
    region: str  # the worst
    value: float  # the largest difference, or the smallest p-value
    tests: int = 0  # 0 for an exact comparison
    tolerance: float = _EXACT


def compare(ours: ResultData, theirs: ResultData) -> Iterator[Comparison]:
    codes, other_codes = ([region.code for region in data.regions] for data in (ours, theirs))
    unmatched = sorted(set(codes) ^ set(other_codes))
    yield Comparison("regions", listing(unmatched, 3), len(unmatched), tolerance=0)
    same_years = np.array_equal(ours.years, theirs.years)
    yield Comparison("periods", "", float(not same_years), tolerance=0)
    if unmatched or not same_years:
        return
    order = np.argsort(other_codes)[np.argsort(np.argsort(codes))]
    names, paths = [region.name for region in ours.regions], theirs.values[order]
    observed = on_years(theirs.observed[order], theirs.history_years, ours.history_years)
    yield _exact("observed history", names, ours.observed, observed)
    known = np.isfinite(ours.observed[:, -1])[:, None]
    yield _exact("starting values", names, ours.values[:, 0] * known, paths[:, 0] * known)
    own, other = ours.record.parameters, theirs.record.parameters
    for key, name in (
        ("mu", "mu"),
        ("phi", "phi"),
        ("sigma_used", "sigma"),
        ("min_tfr", "lower bound"),
    ):
        yield Comparison(name, "", abs(own[key] - other.get(key, np.inf)))
    if own["sigma_used"] == 0:
        yield _exact("trajectories", names, ours.values, paths)
    else:
        yield from _random(ours, paths, names)


def _exact(name: str, regions: Sequence[str], ours: Floats, theirs: Floats) -> Comparison:
    gaps = np.where(
        np.isnan(ours) == np.isnan(theirs), np.nan_to_num(np.abs(ours - theirs)), np.inf
    )
    worst = gaps.reshape(len(regions), -1).max(axis=1)
    return Comparison(
        name, regions[int(np.argmax(worst))] if worst.any() else "", float(worst.max())
    )


def _random(ours: ResultData, theirs: Floats, regions: Sequence[str]) -> Iterator[Comparison]:
    """Dividing by the national trajectory, which both share, leaves the regional noise alone."""
    assert ours.national is not None
    national, parameters = ours.national[-len(ours.years) :], ours.record.parameters
    levels, steps = np.ones((len(regions), len(national))), np.ones(len(regions))
    sums = np.zeros((2, 6))
    for region, pair in enumerate(zip(ours.values, theirs, strict=True)):
        ratios = [paths / national for paths in pair]
        clear = [
            _clear_of_bound(own, parameters["min_tfr"] / national, parameters) for own in ratios
        ]
        fair = np.logical_and.accumulate(
            national * _lowest_likely(ratios[0]) > parameters["min_tfr"]
        )
        levels[region] = [
            same_distribution(a[f], b[f]) for a, b, f in zip(*ratios, fair, strict=True)
        ]
        shocks = [_shocks(own, keep, parameters) for own, keep in zip(ratios, clear, strict=True)]
        steps[region] = same_distribution(shocks[0][1], shocks[1][1])
        sums += [
            [len(z), z.sum(), (z**2).sum(), (z**4).sum(), (x * z).sum(), ((x * z) ** 2).sum()]
            for x, z in shocks
        ]
    yield Comparison(
        "ratios by period",
        regions[int(np.argmin(levels.min(axis=1)))],
        float(levels.min()),
        levels.size,
    )
    yield Comparison(
        "steps by region", regions[int(np.argmin(steps))], float(steps.min()), len(steps)
    )
    if sums[:, 0].min() >= _FEWEST_STEPS:
        for name, first, second in (
            ("mean of steps", 1, 2),
            ("size of steps (sigma)", 2, 3),
            ("pull to mu (phi)", 4, 5),
        ):
            yield Comparison(name, "", _same_mean(sums[:, 0], sums[:, first], sums[:, second]), 1)


def _lowest_likely(ratios: Floats) -> Floats:
    """bayesTFR gives up at the bound after 100 tries, so paths near it are not compared."""
    lowest: Floats = ratios.mean(axis=1, keepdims=True) - ratios.std(axis=1, keepdims=True)
    return lowest


def _clear_of_bound(ratios: Floats, bound: Floats, parameters: Mapping[str, float]) -> Bools:
    """Steps that start above the bound and are expected to stay there; known before the step."""
    expected = parameters["mu"] + parameters["phi"] * (ratios[:-1] - parameters["mu"])
    return (expected > bound[1:]) & (ratios[:-1] > bound[:-1] * (1 + 1e-9))


def _shocks(ratios: Floats, keep: Bools, parameters: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Each step's distance from mu at its start, and its standardised error."""
    distance = ratios - parameters["mu"]
    errors = (distance[1:] - parameters["phi"] * distance[:-1]) / parameters["sigma_used"]
    return distance[:-1][keep], errors[keep]


def same_distribution(first: Floats, second: Floats) -> float:
    """The two-sample Kolmogorov-Smirnov p-value, in its conservative asymptotic form."""
    if not len(first) or not len(second):
        return 1.0
    first, second = np.sort(first), np.sort(second)
    points = np.concatenate([first, second]) + _EXACT  # so that rounding makes no difference
    gap = np.abs(
        np.searchsorted(first, points) / len(first) - np.searchsorted(second, points) / len(second)
    )
    return float(special.kolmogorov(gap.max() / np.sqrt(1 / len(first) + 1 / len(second))))


def _same_mean(counts: Floats, sums: Floats, squares: Floats) -> float:
    means = sums / counts
    variance = ((squares / counts - means**2) / counts).sum()
    return float(2 * special.ndtr(-abs(means[0] - means[1]) / np.sqrt(variance)))
