"""Gives groups of regions their ages, women and births, from those of their members.

A group's women and births are the sums of its members'. Its rate at an age is the mean of its
members' rates, weighted by their women of that age. All this is done within each trajectory.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.ages.rates import Rates
from subtfr.base.errors import InputError
from subtfr.base.limits import check_memory
from subtfr.base.notes import Note, NoteKind, announce
from subtfr.births.draws import birth_draws
from subtfr.births.weights import NEARLY_NOBODY, women_without_gaps
from subtfr.observed.on_groups import as_shares
from subtfr.results.age_pattern import AgePattern, Compact
from subtfr.results.data import ResultData
from subtfr.results.group_sums import GroupSums
from subtfr.results.women import Women
from subtfr.women.draws import WomenDraws

_LOWEST_TFR = 1e-9  # A group whose members all have a TFR of 0 still gets shares.


@dataclass(frozen=True)
class AgesOfGroups:
    """The parts of a `ResultData` that have ages. All are None if the groups get no ages."""

    pattern: AgePattern | None = None
    women: Women | None = None
    sums: GroupSums | None = None


def every_region_has_women(data: ResultData) -> bool:
    """Whether every region has women by age in some year."""
    return data.women is not None and data.women.are_in_every_region


def ages_of_groups(
    data: ResultData, groups: Sequence[list[int]], weights: Floats | None
) -> AgesOfGroups:
    """`groups` has the positions of each group's members.

    Where there are no women, `weights` serves for every age. It has the shape (region, year).
    """
    if data.ages is None:
        return AgesOfGroups()
    rates = Rates(data)
    women = WomenDraws(data)
    _, time_count, trajectory_count = data.trajectories.shape
    shape_of_shares = (len(groups), time_count, len(rates.ages), trajectory_count)
    try:
        check_memory(np.prod(shape_of_shares) / 2, "The ages of the groups")
    except InputError:
        text = "The groups get no ages, which would not fit in memory. Take fewer groups at a time."
        announce([Note(text, NoteKind.WARNING)])
        return AgesOfGroups()

    past_shares = np.empty((len(groups), *data.ages.past.shape[1:]))
    shares = np.empty(shape_of_shares, np.float32)
    births = np.empty((len(groups), len(women.times), trajectory_count))
    for group, members in enumerate(groups):
        if every_region_has_women(data):
            sizes = women_without_gaps(data, members)
        else:
            assert weights is not None
            sizes = weights[members, :, None]
        past_shares[group] = _past_shares(rates, members, sizes)
        shares[group], births[group] = _future(rates, women, members, sizes[:, -time_count:])

    # The stored format needs a model for each group. It is the first member's, and is never used.
    first_members = [members[0] for members in groups]
    pattern = replace(
        data.ages.of_regions(first_members),
        past=past_shares,
        is_observed=np.array([data.ages.is_observed[members].all(axis=0) for members in groups]),
    )
    sums = GroupSums(shares, births, _draws_of_women(data, women, groups))
    return AgesOfGroups(pattern, _women_of_groups(data, women, groups), sums)


def _draws_of_women(
    data: ResultData, draws: WomenDraws, groups: Sequence[list[int]]
) -> Compact | None:
    """Return projected women with the shape (group, time with women, age, trajectory)."""
    members_lack_draws = data.group_sums is not None and data.group_sums.women is None
    if data.women is None or not data.women.are_projected or members_lack_draws:
        return None
    sums = np.empty((len(groups), *draws.of_region(0).shape), np.float32)
    for group, members in enumerate(groups):
        sums[group] = sum(draws.of_region(region).astype(np.float64) for region in members)
    return sums


def _women_of_groups(
    data: ResultData, draws: WomenDraws, groups: Sequence[list[int]]
) -> Women | None:
    if data.women is None:
        return None

    def summed(values: Floats) -> Floats:
        return np.array([values[members].sum(axis=0) for members in groups])

    # A group has births at the same times as the regions.
    central = summed(data.women.central)
    from_the_present = central[:, -len(data.years) :]
    times_without_women = np.setdiff1d(np.arange(len(data.years)), draws.times)
    from_the_present[:, times_without_women] = np.nan

    counted_births = data.women.counted_births
    return replace(
        data.women.of_regions([members[0] for members in groups]),
        central=central,
        counted_births=None if counted_births is None else summed(counted_births),
    )


def _past_shares(rates: Rates, members: list[int], sizes: Floats) -> Floats:
    """Return a group's past shares of TFR, with the shape (year of the history, age group).

    `sizes` has the shape (member, year, age), for all years.
    """
    past_year_count = len(rates.data.history_years)
    tfr = np.nan_to_num(rates.data.history[members], nan=_LOWEST_TFR).clip(_LOWEST_TFR)
    weighted_shares = rates.central_shares(members) * sizes / sizes.sum(axis=0)
    parts_of_tfr = (weighted_shares[:, :past_year_count] * tfr[..., None]).sum(axis=0)
    ages_in_groups = rates.pattern.groups.holding(rates.ages.first)
    return as_shares(parts_of_tfr @ ages_in_groups.T)


def _future(
    rates: Rates, women: WomenDraws, members: list[int], sizes: Floats
) -> tuple[Floats, Floats]:
    """Return a group's shares (time, age, trajectory) and births (time with women, trajectory).

    `sizes` has the shape (member, time, age). It serves only where no time has women.
    """
    data = rates.data
    _, time_count, trajectory_count = data.trajectories.shape
    parts_of_tfr = np.zeros((time_count, len(rates.ages), trajectory_count))
    sum_of_sizes = np.zeros_like(parts_of_tfr)
    births = np.zeros((len(women.times), trajectory_count))
    for region, size in zip(members, sizes[..., None], strict=True):
        shares = rates.shares(region)
        tfr = data.trajectories[region]
        if len(women.times):
            region_women = women.of_region(region)
            region_rates = rates.turn_into_rates(shares.copy(), tfr)
            births += birth_draws(data, region, region_rates, region_women, women.times)
            size = region_women[women.nearest_times()] + NEARLY_NOBODY
        parts_of_tfr += shares * tfr.clip(_LOWEST_TFR)[:, None] * size
        sum_of_sizes += size
    parts_of_tfr /= sum_of_sizes
    return parts_of_tfr / parts_of_tfr.sum(axis=1, keepdims=True), births
