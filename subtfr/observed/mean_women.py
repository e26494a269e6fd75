"""Births cover an interval of time, and women are counted on a day. This file joins the two."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.gaps import interpolated
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.population import HALF_A_YEAR, Population


def mean_women(
    women: Population, groups: AgeGroups, labels: Ints, step: int, reach: float = 0
) -> Floats:
    """Return the mean number of women over the interval of each period's births.

    Straight lines join the counts, and P[x, t] is the number of women aged x on them at the time t.
    The women of a year that runs from t to t + 1 are then

        P[x, t + 1/2]                     by the age at the birth
        (P[x - 1, t] + P[x, t + 1]) / 2   by the age reached in the year

    With counts at both ends of the year, the first is their mean. The second follows one cohort
    through the year (Preston, Heuveline and Guillot 2001, Demography, chapters 1 and 2). A period
    has the mean of its years. `women.timing` says when those begin, and which age is meant.

    The first and the last count also hold for `reach` years beyond them.
    The result has the shape (region, period, age group), and is NaN where women are not known.
    """
    middles = women.timing.middles(labels, step)
    if women.timing.age_reached and not women.ages_are_reached:
        younger = women.on_ages(AgeGroups(groups.first - 1, groups.width))
        older = women.on_ages(groups)
        women_of_each_year = (_cohorts(younger, older, times, reach) for times in middles.T)
    else:
        regrouped = women.on_ages(groups)
        women_of_each_year = (
            interpolated(regrouped.women, women.times, times, reach) for times in middles.T
        )
    return np.asarray(sum(women_of_each_year) / step)


def _cohorts(younger: Population, older: Population, middles: Floats, reach: float) -> Floats:
    """Return the mean size of each cohort in the years with these middles.

    A cohort has the ages of `younger` when the year starts, and those of `older` when it ends.
    """

    def at(women: Population, times: Floats, reach: float = 0) -> Floats:
        """Return the women at these times, on straight lines between the counts."""
        return interpolated(women.women, women.times, times, reach)

    def in_the_middle(reach: float) -> Floats:
        """Return the cohorts in the middle of the year, when half have had their birthday."""
        return (at(younger, middles, reach) + at(older, middles, reach)) / 2

    if older.step == 5:  # These are means of periods, and no counts at the ends of a year.
        return in_the_middle(reach)
    at_start = at(younger, middles - HALF_A_YEAR)
    at_end = at(older, middles + HALF_A_YEAR)
    # Where one end of the year is not known, the first of these that is known serves.
    fallbacks = [in_the_middle(0)]
    if reach >= HALF_A_YEAR:
        fallbacks += [at_start, at_end, in_the_middle(reach)]
    cohorts = (at_start + at_end) / 2
    for fallback in fallbacks:
        cohorts = np.where(np.isnan(cohorts), fallback, cohorts)
    return cohorts


def yearly_means(women: Population, groups: AgeGroups, years: Ints, reach: float = 0) -> Population:
    """Return the `mean_women` of each of these years, as if counted in the middle of that year."""
    timing = women.timing
    return replace(
        women,
        ages=groups,
        times=timing.middles(years, 1)[:, 0],
        women=mean_women(women, groups, years, 1, reach),
        day=timing.middle,
        ages_are_reached=timing.age_reached,
    )
