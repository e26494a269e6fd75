"""Fills in what counts of women leave out: single ages, and the years between two counts."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from bayestfr_bridge.values import Floats
from subtfr.observed.age_groups import AgeGroups

# So many women are added to each age before a logarithm, and taken away again afterwards. An age
# without women then has a logarithm, and a rise from one woman to three is no tripling.
_ADDED_WOMEN = 10
_TINY_VARIANCE = 1e-20
# The variance of a cohort's own growth, over that of the growth at one birthday. It was chosen on
# Finland's regions.
_VARIANCE_OF_A_COHORT = 3


def single_ages(women: Floats, groups: AgeGroups, ages: AgeGroups) -> Floats:
    """Split age groups along a smooth curve, so that each group keeps its sum.

    The curve is a monotone cubic spline through the cumulated women. `women` has the shape
    (..., group), and the result (..., single age). A count that lacks any group gets NaN at all
    ages.
    """
    women_below_age = np.cumsum(np.insert(np.nan_to_num(women), 0, 0, axis=-1), axis=-1)
    curve = PchipInterpolator([groups.first[0], *groups.end], women_below_age, axis=-1)
    split: Floats = np.diff(curve([ages.first[0], *ages.end]), axis=-1).clip(0)
    split[np.isnan(women).any(axis=-1)] = np.nan
    return split


def women_after(earlier: Floats, later: Floats, gap: int, years: int) -> Floats:
    """Return the women some `years` after the earlier of two counts that are `gap` years apart.

    Each cohort of the earlier count grows by the `_yearly_growth` of the ages that it passes.
    What those ages do not explain, such as an error of one census, is spread evenly over its years.
    So the result is the later count if `years` is the gap, and goes on beyond it if it is more.
    The youngest ages were not in the earlier count. They move to the later count's along a
    straight line. All three arrays have the shape (region, single age).
    """
    if years == gap:
        return later
    log_earlier = np.log(earlier + _ADDED_WOMEN)
    log_later = np.log(later + _ADDED_WOMEN)
    growth = _yearly_growth(log_earlier, log_later, gap)
    age_count = earlier.shape[1]
    growth_of_cohorts = growth @ _birthdays_within(years, age_count).T  # (region, cohort)

    counted_growth = log_later[:, gap:] - log_earlier[:, :-gap]
    unexplained = counted_growth - growth @ _birthdays_within(gap, age_count).T
    in_both = age_count - max(years, gap)  # The older cohorts leave the ages that are counted.
    growth_of_cohorts[:, :in_both] += unexplained[:, :in_both] * years / gap

    part_of_gap = min(years / gap, 1)
    women = earlier + part_of_gap * (later - earlier)  # Only the youngest ages keep this value.
    women[:, years:] = np.exp(log_earlier[:, :-years] + growth_of_cohorts) - _ADDED_WOMEN
    return np.asarray(women.clip(0))


def _yearly_growth(log_earlier: Floats, log_later: Floats, gap: int) -> Floats:
    """Share each cohort's growth between two counts out over its birthdays.

    The counts fix only the sum of the log growth g over the birthdays of each cohort:

        g(x - gap + 1) + ... + g(x) = log later(x) - log earlier(x - gap)

    Equal shares would smear out the students who arrive at 20 and leave at 25. Those students show
    in the slope of the log counts from one age to the next. But so does a baby boom, which is no
    growth. So the first guess of g is the slope, times the part of it that migration explains:

        part = variance of migration / (variance of migration + variance of cohort sizes)

    Any further growth that all cohorts share is spread evenly. Then g is moved towards the sums
    by ridge regression. To meet them exactly, one odd cohort would make g zigzag at all ages.
    If the two counts are the same, so is every year between them. If nobody moves, g is zero.

    The counts have the shape (region, single age), and the result (region, birthday). The first
    birthday leads from the youngest age to the next.
    """
    growth_of_cohorts = log_later[:, gap:] - log_earlier[:, :-gap]
    earlier_slope = np.diff(log_earlier, axis=1)
    later_slope = np.diff(log_later, axis=1)

    # The growths of two cohorts in a row differ by g at two birthdays.
    migration_variance = np.mean(np.diff(growth_of_cohorts, axis=1) ** 2, axis=1) / 2
    # The two slopes at one age differ by the sizes of their cohorts, and the mean of the two slopes
    # has a quarter of that variance.
    size_variance = np.mean((later_slope - earlier_slope) ** 2, axis=1) / 4
    total_variance = migration_variance + size_variance
    part_of_migration = (migration_variance + _TINY_VARIANCE) / (total_variance + _TINY_VARIANCE)
    first_guess = part_of_migration[:, None] * (earlier_slope + later_slope) / 2

    birthdays = _birthdays_within(gap, log_earlier.shape[1])
    unexplained = growth_of_cohorts - first_guess @ birthdays.T  # (region, cohort)
    shared_growth = unexplained.mean(axis=1, keepdims=True)
    covariance = birthdays @ birthdays.T + _VARIANCE_OF_A_COHORT * np.eye(len(birthdays))
    correction = (unexplained - shared_growth) @ np.linalg.solve(covariance, birthdays)
    return np.asarray(first_guess + shared_growth / gap + correction)


def _birthdays_within(years: int, age_count: int) -> Floats:
    """Mark with 1 the birthdays that each cohort has in so many years, as (cohort, birthday)."""
    birthdays = np.arange(age_count - 1)
    ages_at_start = np.arange(age_count - years)
    years_until_birthday = birthdays - ages_at_start[:, None]
    is_within = (years_until_birthday >= 0) & (years_until_birthday < years)
    return is_within.astype(np.float64)
