"""Turns a forecast of the true TFR into one of what a later survey will find."""

from dataclasses import replace

import numpy as np

from subtfr.base.periods import on_years
from subtfr.base.randomness import stream
from subtfr.counts.weights import WeightTable, weights_of
from subtfr.observed.country_table import CountryTable
from subtfr.results.data import ResultData
from subtfr.surveys.ratios import survey_ratios

_STREAM = 3  # the purpose of the random stream


def as_surveyed(
    result: ResultData, held_out: CountryTable, weights: WeightTable | None, knows_nation: bool
) -> ResultData:
    """Add each later survey's own error to the trajectories. Other tables' results are unchanged.

    Where the nation is known, the forecast is given that survey's national value in its place.
    """
    if held_out.errors is None:
        return result
    values = result.values.copy()  # (region, time, trajectory)
    if knows_nation and result.national is not None:
        national = np.median(result.national[-len(result.years) :], axis=1)
        sizes = weights_of(held_out, weights, result.years)
        levels = survey_ratios(held_out, result.years, national, sizes).levels
        values *= (levels / national)[:, None]

    errors = np.nan_to_num(on_years(held_out.errors, held_out.years, result.years))
    errors_by_code = {
        region.code: row for region, row in zip(held_out.regions, errors, strict=True)
    }
    for region, paths in zip(result.regions, values, strict=True):
        rng = stream(result.record.seed or 0, result.country.code or 0, region.code, _STREAM)
        paths += errors_by_code[region.code][:, None] * rng.standard_normal(paths.shape)
    return replace(result, trajectories=values)
