"""The observed ratios of regional to national TFR, from which phi and sigma are estimated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import last_year_of, on_years
from subtfr.national.data import NationalPaths, national_on_step
from subtfr.observed.country_table import CountryTable

Countries = Sequence[tuple[CountryTable, NationalPaths]]


class Ratios(NamedTuple):
    """Of one country."""

    observed: Floats  # region by time
    national: Floats
    values: Floats
    clusters: Ints  # what each region is resampled with: its country, or itself if there is one


def observed_ratios(countries: Countries, through: int) -> list[Ratios]:
    found = []
    for number, (table, paths) in enumerate(countries):
        years, values = national_on_step(paths, table.step, None)
        national = on_years(values.mean(axis=1), years, table.years)
        observed = table.through(
            min(through, last_year_of(int(paths.years[0]), paths.step))
        ).observed
        clusters = (
            np.arange(len(observed)) if len(countries) == 1 else np.full(len(observed), number)
        )
        found.append(Ratios(observed, national, observed / national, clusters))
    return found


def lagged_sums(countries: Sequence[Ratios], lag: int) -> Floats:
    """By cluster, for x = ratio - 1 at a time, x0 one step before it, and x1 `lag` steps after it.

    The columns are the count and the sums of x0 x, x0 x1, x x, x x1 and x1 x1.
    """
    sums = np.zeros((1 + max(int(own.clusters.max()) for own in countries), 6))
    for own in countries:
        span = own.values.shape[1] - lag - 1
        if span > 0:
            x0, x, x1 = (own.values[:, start : start + span] - 1 for start in (0, 1, 1 + lag))
            whole = np.isfinite(x0 + x + x1)
            terms = np.where(whole, [whole, x0 * x, x0 * x1, x * x, x * x1, x1 * x1], 0)
            np.add.at(sums, own.clusters, terms.sum(axis=2).T)
    return sums


def share_kept(sums: Floats) -> float:
    """How much of their distance from 1 the ratios kept over the lag: sum(x0 x1) / sum(x0 x).

    Sampling noise is new in every period, so it drops out of products of different periods.
    """
    return float(sums[2] / sums[1]) if sums[1] > 0 else np.nan
