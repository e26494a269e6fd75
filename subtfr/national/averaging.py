"""Five-year paths as the means of annual ones, so that the step does not change the forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from subtfr.base.countries import Country
from subtfr.national.data import NationalData, NationalPaths, national_on_step, starting_at
from subtfr.national.series import NationalSeries


def in_five_year_periods(
    annual: NationalData,
    series: Sequence[NationalSeries],
    five_year_fit: NationalData,
    is_one_run: bool,
) -> NationalData:
    """Return the five-year fit, with the means of the annual paths in place of its trajectories.

    `series` has the nations' observed periods. The last of them may be a mean of three or four
    years. It stays so, as the regions' does, since a region starts from its ratio to the nation.
    """
    by_code = {nation.country.code: nation for nation in series}

    @cache
    def load(country: Country) -> NationalPaths:
        if country.code not in by_code:  # It has only censuses or surveys.
            return five_year_fit.load(country)
        paths = annual.load(country)
        nation = by_code[country.code]
        labels, means = national_on_step(paths, 5, None)
        is_future = labels > nation.years[-1]
        present = np.full((1, means.shape[1]), nation.observed[-1])
        paths = replace(
            paths,
            step=5,
            history_years=nation.years,
            history=nation.without_gaps(),
            years=np.append(nation.years[-1], labels[is_future]),
            trajectories=np.concatenate([present, means[is_future]]),
            observed=nation.observed,
        )
        return starting_at(paths, int(five_year_fit.years[0])) if is_one_run else paths

    last_seen = max(annual.last_seen, five_year_fit.last_seen)
    return replace(
        five_year_fit,
        source=annual.source,
        load=load,
        last_seen=last_seen,
        five_year_fit=five_year_fit,
        posterior_of_un_half=None,  # The five-year draws made none of the averaged paths.
        record=_record_of_used_chains(annual, five_year_fit),
    )


def _record_of_used_chains(annual: NationalData, five_year_fit: NationalData) -> dict[str, Any]:
    """Return the record, in which an averaged country has the convergence of its annual fit."""
    convergence = {}
    if len(annual.countries) < len(five_year_fit.countries):
        averaged = set(map(str, annual.countries))
        of_five_years = five_year_fit.record.get("convergence", {})
        convergence = {name: of_five_years[name] for name in of_five_years if name not in averaged}
    convergence |= annual.record.get("convergence", {})
    return {**five_year_fit.record, "convergence": convergence}
