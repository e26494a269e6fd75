"""Makes the nation of a table that has counts, but no national row."""

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.gaps import chained_mean, interpolated
from subtfr.base.periods import five_year_means
from subtfr.counts.weights import weights_of
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.country_table import CountryTable
from subtfr.observed.mean_women import mean_women
from subtfr.observed.on_groups import groups_of, has_main_ages, parts_on


def tfr_from_counts(table: CountryTable) -> Floats | None:
    """Return the nation's TFR with the shape (period,), or None if the counts cannot give it.

        TFR = sum over the age groups of width * (all births / all women)

    A period without ages has the regions' weighted mean, times the ratio of TFR to that mean in
    the nearest periods with ages.
    """
    source = table.in_single_years()
    weights = weights_of(source, None, source.years)
    if weights is None:
        return None
    exact = _all_births_over_all_women(source)
    if exact is None:
        return None
    mean = chained_mean(source.observed, weights)
    known_ratios = exact / np.where(mean > 0, mean, np.nan)
    times = source.years.astype(np.float64)
    (ratios,) = interpolated(known_ratios[None], times, times, np.inf)
    tfr = np.where(np.isnan(exact), mean * ratios, exact)
    if not np.isfinite(tfr).any():
        return None
    if source.step == table.step:
        return tfr
    _, period_means, _ = five_year_means(tfr, source.years)
    return np.where(np.isfinite(table.observed).any(axis=0), period_means, np.nan)


def _all_births_over_all_women(table: CountryTable) -> Floats | None:
    """Return the nation's TFR by period, with NaN where the counts do not give it."""
    if table.indirect_by and table.births is not None:
        # A region's weight is the births that its women would have with a TFR of 1.
        expected = table.births / np.where(table.observed > 0, table.observed, np.nan)
        times = table.years.astype(np.float64)
        weights = np.nan_to_num(interpolated(expected, times, times, np.inf))
        return chained_mean(table.observed, weights)
    if table.by_age is None or not len(table.by_age.years_with_rates):
        return None
    groups = groups_of([table.by_age])
    women = women_by_age(table, table.years, groups)
    if women is None:
        return None
    regional_parts = parts_on(table.by_age, len(table.regions), table.years, groups)
    parts = national_parts(regional_parts, women)
    return np.where(has_main_ages(parts, groups), np.nansum(parts, axis=1), np.nan)


def women_by_age(table: CountryTable, years: Ints, groups: AgeGroups) -> Floats | None:
    """Return the women by region, period and group, if every region has some at every age."""
    if table.women is None:
        return None
    women = mean_women(table.women, groups, years, table.in_single_years().step, np.inf)
    return women if np.isfinite(women).all() else None


def national_parts(parts: Floats, women: Floats) -> Floats:
    """Return by (period, group) the regions' mean, weighted by their women of that age.

    That is all births over all women. It does not jump in a year that only some regions have.
    `parts` are rates times widths. They and `women` have the shape (region, period, group).
    """
    means = [
        chained_mean(parts[..., group], women[..., group].clip(1e-9))
        for group in range(parts.shape[2])
    ]
    return np.transpose(means)
