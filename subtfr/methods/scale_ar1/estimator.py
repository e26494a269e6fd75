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
    Countries,
    Ratios,
    lagged_sums,
    observed_ratios,
    share_kept,
)

_FEWEST_SPANS, _FEWEST_CLUSTERS = 20, 5
_LONGEST_LAG = 20  # years
# In the share of their spread that ratios keep over that lag.
_CLEARLY_OTHER, _VAGUE = 0.3, 0.6


@dataclass(frozen=True)
class Estimate:
    phi: float
    sigma: float
    clusters: int
    # The same from a resample, which says how often each cluster is taken.
    again: Callable[[Ints], Sequence[float] | None]

    def resampled(self, resamples: int, seed: int) -> Floats:
        """phi and sigma of each resample that gives them."""
        counts = resampled_counts(self.clusters, resamples if self.clusters > 1 else 0, seed)
        fits = [self.again(own) for own in with_progress(counts, len(counts), "Bootstrap")]
        return np.array([fit[:2] for fit in fits if fit]).reshape(-1, 2)


class NoEstimateError(InputError):
    """The values are enough, but no stationary AR(1) fits them."""


def estimate_for_use(
    countries: Countries, through: int, axis: str, notes: Notes
) -> tuple[float, float] | None:
    try:
        found = estimate(observed_ratios(countries, through), countries[0][0].step, axis, notes)
    except NoEstimateError as error:
        notes.warn(f"{error} {flags.estimate} kept the defaults, on the values to {through}.")
        return None
    notes.add(
        f"Estimated phi = {found.phi:.5f} and sigma = {found.sigma:.5f} from the values to "
        f"{through}."
    )
    return found.phi, found.sigma


def estimate(ratios: Sequence[Ratios], step: int, axis: str, notes: Notes) -> Estimate:
    found = _annual(ratios, notes) if step == 1 else _five_year(ratios, axis, notes)
    _compare_with_spread_kept(found.phi, ratios, step, notes)
    return found


def _five_year(ratios: Sequence[Ratios], axis: str, notes: Notes) -> Estimate:
    points = by_loess.ratio_points(ratios, axis)
    fit = by_loess.checked_fit(points, notes)
    clusters, members = np.unique(points.cluster, return_inverse=True)
    again = partial(by_loess.resampled, points._replace(cluster=members))
    return Estimate(fit.phi, fit.sigma, len(clusters), again)


def _annual(ratios: Sequence[Ratios], notes: Notes) -> Estimate:
    sums = by_lags.sums_of(ratios)
    spans, clusters = int(sums.five_years[:, 0].sum()), len(sums.five_years)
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
    found = Estimate(fit.phi, fit.sigma, clusters, partial(by_lags.fit_lags, sums))
    if fit.noise > fit.sigma:
        notes.warn(
            f"The ratios have sampling noise (sd {fit.noise:.3f}) that is larger than their "
            f"lasting steps ({fit.sigma:.3f}). Scale-AR(1) leaves it out, so its intervals will be "
            f"too narrow. Use {flags.method(choice='adaptive')}."
        )
    _warn_if_vague(found, notes)
    return found


def _warn_if_vague(found: Estimate, notes: Notes) -> None:
    """A resample without an estimate counts as keeping all."""
    resamples, kept = 200, np.ones(200)
    phis = found.resampled(resamples, 0)[:, 0]
    kept[: len(phis)] = phis**_LONGEST_LAG
    low, high = np.quantile(kept, [0.025, 0.975])
    if found.clusters < _FEWEST_CLUSTERS or high - low > _VAGUE:
        reach = (
            f": the regions may keep {low:.0%} to {high:.0%} of their differences over "
            f"{_LONGEST_LAG} years"
            if found.clusters >= _FEWEST_CLUSTERS
            else ""
        )
        notes.warn(f"The table is too small to pin phi down{reach}. Use the defaults.")


def _compare_with_spread_kept(
    phi: float, ratios: Sequence[Ratios], step: int, notes: Notes
) -> None:
    for lag in range(_LONGEST_LAG // step, 9 // step, -1):
        sums = lagged_sums(ratios, lag).sum(axis=0)
        if sums[0] >= _FEWEST_SPANS:
            implied, kept = max(phi, 0) ** lag, share_kept(sums)
            if abs(implied - kept) > _CLEARLY_OTHER:
                notes.warn(
                    f"With phi = {phi:.3f}, regions would keep {implied:.0%} of their differences "
                    f"over {lag * step} years, but in the table they kept {kept:.0%}. Use the "
                    f"defaults, or {flags.phi(round(np.clip(kept, 0.01, 0.99) ** (1 / lag), 3))}."
                )
            return
