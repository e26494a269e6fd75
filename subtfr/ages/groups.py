"""Gives groups of regions their ages and births, from those of their members."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.births import Births
from subtfr.ages.rates import Rates
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, announce
from subtfr.observed.on_groups import as_shares
from subtfr.results.age_pattern import AgePattern
from subtfr.results.data import ResultData


def has_women(data: ResultData) -> bool:
    """Whether every region has women by age in some year."""
    women = data.ages.women if data.ages else None
    return women is not None and bool(np.isfinite(women).any(axis=(1, 2)).all())


def pattern_of_groups(
    data: ResultData, groups: Sequence[list[int]], weights: Floats | None
) -> AgePattern | None:
    """A group's rate at an age is the mean of its members', weighted by their women of that age.

    Without women, the `weights` by region and year serve for every age. Births are plain sums.
    """
    births = Births(Rates(data))
    pattern, (_, periods, count) = births.rates.pattern, data.trajectories.shape
    shape = (len(groups), periods, len(pattern.ages), count)
    try:
        check_memory(np.prod(shape) / 2, "The ages of the groups")
    except InputError:
        said = "The groups get no ages, which would not fit in memory. Take fewer groups at a time."
        announce([Note(said, NoteKind.WARNING)])
        return None
    past, shares = np.empty((len(groups), *pattern.past.shape[1:])), np.empty(shape, np.float32)
    all_births = np.empty((len(groups), len(births.times), count))
    for index, regions in enumerate(groups):
        if has_women(data):
            sizes = births.nearest_women(regions)
        else:
            assert weights is not None
            sizes = weights[regions, :, None]
        past[index] = _past_shares(births.rates, regions, sizes)
        shares[index], all_births[index] = _future(births, regions, sizes[:, -periods:])

    def summed(values: Floats | None) -> Floats | None:
        return None if values is None else np.array([values[own].sum(axis=0) for own in groups])

    women = summed(pattern.women)
    if women is not None:  # A group has births in the same years as the regions.
        women[:, np.delete(np.arange(-periods, 0), births.times)] = np.nan
    return replace(
        pattern.of_regions([own[0] for own in groups]),
        past=past,
        is_observed=np.array([pattern.is_observed[own].all(axis=0) for own in groups]),
        women=women,
        counted_births=summed(pattern.counted_births),
        summed_shares=shares,
        summed_births=all_births,
    )


def _past_shares(rates: Rates, regions: list[int], sizes: Floats) -> Floats:
    years = len(rates.data.history_years)
    tfr = np.nan_to_num(rates.data.history[regions], nan=1e-9).clip(1e-9)[..., None]
    parts = ((rates.central(regions) * sizes / sizes.sum(axis=0))[:, :years] * tfr).sum(axis=0)
    return as_shares(parts @ rates.pattern.groups.holding(rates.ages.first).T)


def _future(births: Births, regions: list[int], sizes: Floats) -> tuple[Floats, Floats]:
    """Return the group's shares by time, age and trajectory, and its births."""
    rates, (_, periods, count) = births.rates, births.rates.data.trajectories.shape
    parts, all_sizes = np.zeros((2, periods, len(rates.ages), count))
    all_births = np.zeros((len(births.times), count))
    for region, size in zip(regions, sizes[..., None], strict=True):
        shares, tfr = rates.shares(region), rates.data.trajectories[region]
        if len(births.times):
            women = births.women(region)
            all_births += births.of(region, rates.rates(shares.copy(), tfr), women)
            size = women[births.nearest_times] + 1e-9
        parts += shares * tfr.clip(1e-9)[:, None] * size
        all_sizes += size
    parts /= all_sizes
    return parts / parts.sum(axis=1, keepdims=True), all_births
