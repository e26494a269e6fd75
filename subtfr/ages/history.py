"""The observed shares of TFR by age, of the regions and of the nation, on one set of age groups."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import five_year_means, on_years
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.on_groups import as_shares

_MOST_BIRTHS = 1e7  # Shares without any noise must not imply infinitely many births.
_PERIODS_OF_NOISE = 20  # The noise is measured in so many of the latest periods.
_VARIANCE_OF_SECOND_DIFFERENCE = 6  # of independent values with the variance 1: 1 + 4 + 1


@dataclass(frozen=True)
class AgeHistory:
    """A country's past by age. NaN stands for what was not observed.

    A "part" of TFR is an age group's rate times its width, so the parts sum to the TFR.
    """

    groups: AgeGroups
    step: int  # the length of a period, in years
    years: Ints  # the periods that have any rates
    parts: Floats  # (region, period, group)
    births: Floats  # (region, period): counted, or else estimated by `births_from_noise`
    national_parts: Floats  # (period, group)
    national_births: Floats  # (period,)
    national: Floats  # (period, group): the nation's shares, without gaps and without zeros

    @property
    def shares(self) -> Floats:
        """The regions' shares of TFR, as (region, period, group)."""
        return as_shares(self.parts)


def births_from_noise(deviations: Floats, typical_shares: Floats) -> Floats:
    """Estimate each area's births in a period from how much its shares vary over time.

    With B births, a share p has a variance of about p / B. Second differences over time remove any
    trend, and have six times that variance. So, as in Pearson's test for a multinomial,

        B = (groups - 1) / mean over periods of (sum over groups of second difference^2 / (6 p))

    `deviations` has the shape (area, period, group). It holds the shares, or their differences from
    the nation's. `typical_shares` has p for each group. An area with under three periods gets NaN.
    """
    births = np.full(len(deviations), np.nan)
    degrees_of_freedom = len(typical_shares) - 1
    for area, series in enumerate(deviations):
        is_observed = np.isfinite(series).any(axis=1)
        recent = series[is_observed][-_PERIODS_OF_NOISE:]
        if len(recent) < 3:
            continue
        second_differences = np.diff(recent, 2, axis=0)
        squares = np.nansum(second_differences**2 / typical_shares, axis=1)
        noise = (squares / _VARIANCE_OF_SECOND_DIFFERENCE).mean()
        births[area] = degrees_of_freedom / max(noise, 1 / _MOST_BIRTHS)
    return births


def on_periods(parts: Floats, years: Ints, step: int, wanted: Ints, wanted_step: int) -> Floats:
    """Move parts of TFR, of the shape (..., period, group), from `years` to the `wanted` periods.

    Single years are averaged to five-year periods. A five-year period is never split into years, so
    such years get NaN, as does any period without data.
    """
    by_group = np.moveaxis(parts, -2, -1)  # (..., group, period)
    if step < wanted_step:
        every_year = np.arange(years[0], years[-1] + 1)
        yearly = on_years(by_group, years, every_year)
        years, by_group, _ = five_year_means(yearly, every_year)
    elif step > wanted_step:
        years = years[:0]  # None of the periods is one of those wanted.
    return np.moveaxis(on_years(by_group, years, wanted), -1, -2)
