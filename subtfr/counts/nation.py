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
    """Return for each of the table's periods the sum over the ages of all births over all women.

    A period without ages follows the regions' weighted mean from the nearest one that has them.
    """
    own = table.in_single_years()
    weights = weights_of(own, None, own.years)
    if weights is None or (exact := _all_births_over_all_women(own)) is None:
        return None
    mean, times = chained_mean(own.observed, weights), own.years.astype(np.float64)
    ratios = interpolated((exact / np.where(mean > 0, mean, np.nan))[None], times, times, np.inf)
    tfr = np.where(np.isnan(exact), mean * ratios[0], exact)
    if not np.isfinite(tfr).any():
        return None
    if own.step == table.step:
        return tfr
    return np.where(
        np.isfinite(table.observed).any(axis=0), five_year_means(tfr, own.years)[1], np.nan
    )


def _all_births_over_all_women(table: CountryTable) -> Floats | None:
    if table.indirect_by and table.births is not None:
        expected = table.births / np.where(table.observed > 0, table.observed, np.nan)
        times = table.years.astype(np.float64)
        return chained_mean(
            table.observed, np.nan_to_num(interpolated(expected, times, times, np.inf))
        )
    if table.by_age is None or not len(table.by_age.years_with_rates):
        return None
    groups = groups_of([table.by_age])
    women = women_by_age(table, table.years, groups)
    if women is None:
        return None
    parts = national_parts(parts_on(table.by_age, len(table.regions), table.years, groups), women)
    return np.where(has_main_ages(parts, groups), np.nansum(parts, axis=1), np.nan)


def women_by_age(table: CountryTable, years: Ints, groups: AgeGroups) -> Floats | None:
    """Return the women by region, period and group, if every region has some at every age."""
    if table.women is None:
        return None
    women = mean_women(table.women, groups, years, table.in_single_years().step, np.inf)
    return women if np.isfinite(women).all() else None


def national_parts(parts: Floats, women: Floats) -> Floats:
    """Return by period and group the regions' mean, weighted by their women of that age.

    That is all births over all women. It does not jump in a year that only some regions have.
    """
    by_group = zip(np.moveaxis(parts, 2, 0), np.moveaxis(women, 2, 0), strict=True)
    return np.transpose([chained_mean(own, weights.clip(1e-9)) for own, weights in by_group])
