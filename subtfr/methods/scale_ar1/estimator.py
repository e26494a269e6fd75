"""Estimates phi and sigma in the way that suits the step, and says how far to trust them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, flags
from subtfr.base.randomness import resampled_counts
from subtfr.base.threads import with_progress
from subtfr.methods.scale_ar1 import by_lags, by_loess
from subtfr.methods.scale_ar1.ratios import (
    COUNT,
    Countries,
    Ratios,
    lagged_sums,
    observed_ratios,
    share_kept,
)

_FEWEST_SPANS, _FEWEST_CLUSTERS = 20, 5
_LONGEST_LAG, _SHORTEST_LAG = 20, 10  # years
# These two are differences in the share of their distance from 1 that ratios keep over a lag.
_LARGEST_DISAGREEMENT = 0.3  # between the share that phi implies and the observed one
_WIDEST_INTERVAL = 0.6  # of the share that phi implies
_RESAMPLES_FOR_WARNING = 200


@dataclass(frozen=True)
class Estimate:
    """Estimates of phi and sigma, and what a bootstrap of them needs."""

    phi: float
    sigma: float
    clusters: int  # how many countries, or regions, can be resampled
    # It is given how often each cluster is taken, and returns phi and sigma first, or None.
    refit: Callable[[Ints], Sequence[float] | None]

    def resampled(self, resamples: int, seed: int) -> Floats:
        """Return phi and sigma of each resample that gives them, with the shape (resample, 2)."""
        all_counts = resampled_counts(self.clusters, resamples if self.clusters > 1 else 0, seed)
        fits = [
            self.refit(counts) for counts in with_progress(all_counts, len(all_counts), "Bootstrap")
        ]
        return np.array([fit[:2] for fit in fits if fit]).reshape(-1, 2)


class NoEstimateError(InputError):
    """The values are enough, but no stationary AR(1) fits them."""


def estimate_for_use(
    countries: Countries, through: int, axis: str, notes: Notes
) -> tuple[float, float] | None:
    """Return phi and sigma for a projection, or None with a warning if no AR(1) fits."""
    first_table, _ = countries[0]
    try:
        result = estimate(observed_ratios(countries, through), first_table.step, axis, notes)
    except NoEstimateError as error:
        notes.warn(f"{error} {flags.estimate} kept the defaults, on the values to {through}.")
        return None
    notes.add(
        f"Estimated phi = {result.phi:.5f} and sigma = {result.sigma:.5f} from the values to "
        f"{through}."
    )
    return result.phi, result.sigma


def estimate(ratios: Sequence[Ratios], step: int, axis: str, notes: Notes) -> Estimate:
    """Estimate phi and sigma: by lags from annual values, and by loess from five-year ones."""
    result = _annual(ratios, notes) if step == 1 else _five_year(ratios, axis, notes)
    _compare_with_spread_kept(result.phi, ratios, step, notes)
    return result


def _five_year(ratios: Sequence[Ratios], axis: str, notes: Notes) -> Estimate:
    points = by_loess.ratio_points(ratios, axis)
    fit = by_loess.checked_fit(points, notes)
    clusters, members = np.unique(points.cluster, return_inverse=True)
    refit = partial(by_loess.resampled, points._replace(cluster=members))
    return Estimate(fit.phi, fit.sigma, len(clusters), refit)


def _annual(ratios: Sequence[Ratios], notes: Notes) -> Estimate:
    sums = by_lags.lag_sums(ratios)
    spans = int(sums.five_years[:, COUNT].sum())
    clusters = len(sums.five_years)
    if spans < _FEWEST_SPANS:
        raise InputError(
            f"Estimating phi and sigma from annual values needs at least {_FEWEST_SPANS} stretches "
            f"of seven years within the national history, and there are {spans}. Use the defaults."
        )
    fit = by_lags.fit_lags(sums, np.ones(clusters, dtype=np.int64))
    if fit is None:
        kept = share_kept(sums.five_years.sum(axis=0))
        cause = (
            f"kept {kept:.0%} of their differences over five years"
            if kept >= 1
            else "show little but noise"
        )
        raise NoEstimateError(
            f"phi and sigma cannot be estimated here: the regions {cause}. "
            f"{flags.method(choice='adaptive')} needs neither."
        )
    result = Estimate(fit.phi, fit.sigma, clusters, partial(by_lags.fit_lags, sums))
    if fit.noise > fit.sigma:
        notes.warn(
            f"The ratios have sampling noise (sd {fit.noise:.3f}) that is larger than their "
            f"lasting steps ({fit.sigma:.3f}). Scale-AR(1) leaves it out, so its intervals will be "
            f"too narrow. Use {flags.method(choice='adaptive')}."
        )
    _warn_if_vague(result, notes)
    return result


def _warn_if_vague(result: Estimate, notes: Notes) -> None:
    """Warn if there are few clusters, or if the bootstrap's 95% interval for phi is wide."""
    if result.clusters < _FEWEST_CLUSTERS:
        notes.warn("The table is too small to pin phi down. Use the defaults.")
        return
    phis = result.resampled(_RESAMPLES_FOR_WARNING, seed=0)[:, 0]
    # A resample without an estimate counts as one in which the regions keep all their differences.
    kept = np.ones(_RESAMPLES_FOR_WARNING)
    kept[: len(phis)] = phis**_LONGEST_LAG
    low, high = np.quantile(kept, [0.025, 0.975])
    if high - low > _WIDEST_INTERVAL:
        notes.warn(
            f"The table is too small to pin phi down: the regions may keep {low:.0%} to {high:.0%} "
            f"of their differences over {_LONGEST_LAG} years. Use the defaults."
        )


def _compare_with_spread_kept(
    phi: float, ratios: Sequence[Ratios], step: int, notes: Notes
) -> None:
    """Warn if phi disagrees with the table, over the longest lag that has enough values."""
    for lag in reversed(range(_SHORTEST_LAG // step, _LONGEST_LAG // step + 1)):
        sums = lagged_sums(ratios, lag).sum(axis=0)
        if sums[COUNT] < _FEWEST_SPANS:
            continue
        implied = max(phi, 0) ** lag
        kept = share_kept(sums)
        if abs(implied - kept) > _LARGEST_DISAGREEMENT:
            better_phi = round(np.clip(kept, 0.01, 0.99) ** (1 / lag), 3)
            notes.warn(
                f"With phi = {phi:.3f}, regions would keep {implied:.0%} of their differences "
                f"over {lag * step} years, but in the table they kept {kept:.0%}. Use the "
                f"defaults, or {flags.phi(better_phi)}."
            )
        return
