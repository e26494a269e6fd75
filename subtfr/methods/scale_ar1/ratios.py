"""The observed ratios of regional to national TFR, from which phi and sigma are estimated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.periods import last_year_of, on_years
from subtfr.national.data import NationalPaths, national_on_step
from subtfr.observed.country_table import CountryTable

Countries = Sequence[tuple[CountryTable, NationalPaths]]


# The columns of `lagged_sums`. "Now" is ratio - 1 at some time. "Before" is the same one step
# earlier, and "later" is the same some steps later.
COUNT, BEFORE_NOW, BEFORE_LATER, NOW_NOW, NOW_LATER, LATER_LATER = range(6)


class Ratios(NamedTuple):
    """One country's ratios of regional to national TFR."""

    observed: Floats  # (region, time): regional TFR
    national: Floats  # (time,)
    values: Floats  # (region, time): the ratios
    # (region,): the bootstrap resamples whole countries, or regions if there is one country.
    clusters: Ints


def observed_ratios(countries: Countries, through: int) -> list[Ratios]:
    """Return each country's ratios, up to `through` or to the end of its national history."""
    ratios = []
    for number, (table, paths) in enumerate(countries):
        if table.errors is not None:
            raise InputError(
                f"{table.country}: phi and sigma cannot be estimated from surveys, whose errors "
                "would pass for true movement. Use their defaults."
            )
        years, values = national_on_step(paths, table.step, None)
        national = on_years(values.mean(axis=1), years, table.years)
        end_of_history = last_year_of(int(paths.years[0]), paths.step)
        observed = table.through(min(through, end_of_history)).observed
        region_count = len(observed)
        clusters = np.arange(region_count) if len(countries) == 1 else np.full(region_count, number)
        ratios.append(Ratios(observed, national, observed / national, clusters))
    return ratios


def lagged_sums(countries: Sequence[Ratios], lag: int) -> Floats:
    """Return sums of products of ratio - 1 at three times, with the shape (cluster, column).

    The columns are `COUNT` to `LATER_LATER`, and "later" is `lag` steps after "now". A time counts
    only if all three values were observed.
    """
    cluster_count = 1 + max(int(country.clusters.max()) for country in countries)
    sums = np.zeros((cluster_count, LATER_LATER + 1))
    for country in countries:
        times = country.values.shape[1] - lag - 1
        if times <= 0:
            continue
        before = country.values[:, :times] - 1
        now = country.values[:, 1 : 1 + times] - 1
        later = country.values[:, 1 + lag :] - 1
        is_complete = np.isfinite(before + now + later)
        columns = [is_complete, before * now, before * later, now * now, now * later, later * later]
        terms = np.where(is_complete, columns, 0)
        np.add.at(sums, country.clusters, terms.sum(axis=2).T)
    return sums


def share_kept(sums: Floats) -> float:
    """Return how much of their distance from 1 the ratios kept over the lag.

    That is sum(before * later) / sum(before * now), from one row of `lagged_sums`. Sampling noise
    is new in every period, so it drops out of products of different periods.
    """
    return float(sums[BEFORE_LATER] / sums[BEFORE_NOW]) if sums[BEFORE_NOW] > 0 else np.nan
