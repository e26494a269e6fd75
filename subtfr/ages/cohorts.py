"""Carries the observed girls and women on for 15 years, by Hamilton and Perry's cohort ratios.

    women(age, year) = women(age - 1, year - 1) * growth(age)

The growth holds deaths and migration together. It is that of the last ten years, and a region's is
drawn towards the nation's. A past year's "surprise" is its growth minus that mean. Each trajectory
adds its own random mix of the past years' surprises, and the mix is the same in all regions.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import median_filter

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.threads import blocks
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.population import Population
from subtfr.results.age_pattern import Compact

YEARS_AHEAD = 15
_YEARS_OF_SURPRISES, _OLDEST_AGE = 25, 54
# A rebasing is a year whose growth leaps from that of the years around it.
_LEAST_LEAP, _LEAP_OVER_USUAL = 0.01, 6
# A cohort of two or three women may double in a year. It does not go on doubling.
_LARGEST_SD = 0.15


@dataclass(frozen=True)
class CohortConstants:
    """They were chosen on Finland's regions alone, by `python -m benchmarks.future_women`."""

    years_of_trend: int = 10
    own_part: float = 0.9  # of a large region's difference from the nation
    borrowed_women: float = 50  # so many women grow as the nation's do, beside the region's own
    # The past does not show all that can happen, and a short past shows less. So the yearly growth
    # has one more error in all regions, and one in each. Their sd is this over the root of the
    # years.
    unseen_sd: float = 0.006


@dataclass(frozen=True)
class Cohorts:
    women: Population  # by single age, at the last count and each of the 15 years after it
    # By region, source of error and age. The last source is each region's own.
    surprises: Compact
    rebased: Ints  # the years whose counts leap in the whole nation, and so were left out


def projected_cohorts(counted: Population, constants: CohortConstants) -> Cohorts:
    """Every region needs women at the last count, and the nation needs two counts."""
    counted = counted.since(counted.times[-1] - _YEARS_OF_SURPRISES)
    ages = AgeGroups.regular(counted.ages.first[0], min(counted.ages.end[-1], _OLDEST_AGE + 1), 1)
    gaps = np.diff(counted.times).round().astype(int)
    parts = blocks(len(counted.women), 10 * len(counted.times) * len(ages))

    def steps_of(block: slice) -> tuple[Floats, Floats]:
        return _yearly_steps(_single_ages(counted.women[block], counted.ages, ages), gaps)

    before, after = reduce(np.add, (np.sum(steps_of(x), axis=1, keepdims=True) for x in parts))
    is_rebased = _is_rebased(before, after)
    is_recent = counted.times[1:] > counted.times[-1] - constants.years_of_trend
    national = _growth(before, after, is_recent & ~is_rebased, np.ones(1), 1e-9)

    women = np.empty((len(counted.women), YEARS_AHEAD + 1, len(ages)))
    surprises = np.empty((len(women), len(gaps) + 2, len(ages)), np.float32)
    for block in parts:
        before, after = steps_of(block)
        is_used = ~is_rebased & ~_is_rebased(before, after) & before.any(axis=2)
        own = _growth(before, after, is_used & is_recent, national, constants.borrowed_women)
        growth = national * (own / national) ** constants.own_part
        last = _single_ages(counted.women[block, -1:], counted.ages, ages)[:, 0]
        women[block] = _carried_on(last, growth)
        surprises[block] = _surprises(before, after, own, is_used, constants)
    times = counted.times[-1] + np.arange(YEARS_AHEAD + 1)
    projected = replace(counted, ages=ages, times=times, women=women, total=None)
    return Cohorts(projected, surprises, counted.years[1:][is_rebased[0]])


def _single_ages(women: Floats, groups: AgeGroups, ages: AgeGroups) -> Floats:
    """Split any groups along a smooth curve. Each group keeps its sum."""
    up_to_age = np.cumsum(np.insert(np.nan_to_num(women), 0, 0, axis=2), axis=2)
    curve = PchipInterpolator([groups.first[0], *groups.end], up_to_age, axis=2)
    single: Floats = np.diff(curve([ages.first[0], *ages.end]), axis=2).clip(0)
    single[np.isnan(women).any(axis=2)] = np.nan
    return single


def _yearly_steps(women: Floats, gaps: Ints) -> tuple[Floats, Floats]:
    """Return each cohort before and after one year, by region, pair of counts and later age.

    Between counts that are years apart, a cohort grows evenly. Nobody is younger than the youngest
    age, so that one is compared with itself. An unknown step has zeros.
    """
    ages = np.arange(women.shape[2])
    before, after = np.empty((2, len(women), len(gaps), len(ages)))
    for pair, gap in enumerate(gaps.clip(1)):
        later_age = (ages + gap // 2).clip(gap, ages[-1])
        earlier_age = later_age - gap
        earlier_age[0] = later_age[0] = 0
        earlier, later = women[:, pair, earlier_age], women[:, pair + 1, later_age]
        before[:, pair] = earlier
        after[:, pair] = earlier ** (1 - 1 / gap) * later ** (1 / gap)
    is_known = np.isfinite(before + after)
    return np.where(is_known, before, 0), np.where(is_known, after, 0)


def _is_rebased(before: Floats, after: Floats) -> Bools:
    """Find, by region and year, where a census has moved the whole population."""
    growth = (after[..., 1:].sum(axis=2) + 1) / (before[..., 1:].sum(axis=2) + 1)
    leaps = np.abs(growth - median_filter(growth, (1, 5), mode="mirror"))
    usual = np.quantile(np.abs(np.diff(growth, prepend=growth[:, :1])), 0.4, axis=1, keepdims=True)
    is_rebased = leaps > np.maximum(_LEAST_LEAP, _LEAP_OVER_USUAL * usual)
    return np.asarray(
        is_rebased & (growth.shape[1] > 2)
    )  # Of two years, either could be the odd one.


def _growth(
    before: Floats, after: Floats, is_used: Bools, usual: Floats, borrowed: float
) -> Floats:
    """Return the mean yearly growth by region and age, with `borrowed` women that grow as usual."""
    earlier, later = ((own * is_used[..., None]).sum(axis=1) for own in (before, after))
    growth: Floats = (later + borrowed * usual) / (earlier + borrowed)
    growth[:, 0] = 1  # Those who are not counted yet are as many as the youngest.
    return growth


def _carried_on(last: Floats, growth: Floats) -> Floats:
    years = [last]
    for _ in range(YEARS_AHEAD):
        years.append(growth * np.concatenate([years[-1][:, :1], years[-1][:, :-1]], axis=1))
    return np.stack(years, axis=1)


def _surprises(
    before: Floats, after: Floats, growth: Floats, is_used: Bools, constants: CohortConstants
) -> Floats:
    """Scale them so that a mix with standard normal weights varies as much as one past year."""
    years = is_used.sum(axis=1).clip(1)[:, None, None]
    usual_size = (before * is_used[..., None]).sum(axis=1, keepdims=True) / years
    surprises = (after - growth[:, None] * before) / (usual_size + 1) * is_used[..., None]
    sd = np.sqrt((surprises**2).sum(axis=1, keepdims=True) / years)
    surprises *= _LARGEST_SD / np.maximum(sd, _LARGEST_SD)
    unseen = np.full((len(before), 2, before.shape[2]), constants.unseen_sd)
    return np.asarray(np.concatenate([surprises, unseen], axis=1) / np.sqrt(years))


def steps_passed(ages: int) -> Floats:
    """Count how often a cohort has grown into each age: by years ahead, its age, and that age."""
    passed = np.zeros((YEARS_AHEAD + 1, ages, ages))
    for year in range(1, YEARS_AHEAD + 1):
        passed[year] = np.eye(ages) + passed[year - 1, [0, *range(ages - 1)]]
    return passed
