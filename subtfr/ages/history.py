"""The observed shares of TFR by age, of the regions and of the nation, on one set of age groups."""

from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import five_year_means, on_years
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.on_groups import as_shares

_MOST_BIRTHS = 1e7


@dataclass(frozen=True)
class AgeHistory:
    """NaN stands for what was not observed."""

    groups: AgeGroups
    step: int
    years: Ints  # the periods that have any rates
    parts: Floats  # of TFR, which are rates times widths: region, period, group
    births: Floats  # region by period: counted, or as the noise of the shares implies
    national_parts: Floats  # period by group
    national_births: Floats
    national: Floats  # the nation's shares, with its gaps filled in and without zeros

    @property
    def shares(self) -> Floats:
        return as_shares(self.parts)


def births_from_noise(deviations: Floats, typical: Floats) -> Floats:
    """Return for each area the births that would make its shares as rough as they are.

    `deviations` are shares by area, period and group. With B births, a share p has the variance
    p (1 - p) / B, and a second difference six times that. Too short a series gives NaN.
    """
    births = np.full(len(deviations), np.nan)
    for area, own in enumerate(deviations):
        seen = own[np.isfinite(own).any(axis=1)][-20:]
        if len(seen) > 2:
            chi_squared = np.nansum(np.diff(seen, 2, axis=0) ** 2 / typical, axis=1) / 6
            births[area] = (len(typical) - 1) / max(chi_squared.mean(), 1 / _MOST_BIRTHS)
    return births


def on_periods(parts: Floats, years: Ints, step: int, wanted: Ints, wanted_step: int) -> Floats:
    """Move parts of TFR to other periods. Years are averaged, but a period is not split."""
    by_group = np.moveaxis(parts, -2, -1)
    if step < wanted_step:
        every_year = np.arange(years[0], years[-1] + 1)
        years, by_group, _ = five_year_means(on_years(by_group, years, every_year), every_year)
    years = years if step <= wanted_step else years[:0]
    return np.moveaxis(on_years(by_group, years, wanted), -1, -2)
