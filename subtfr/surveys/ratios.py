"""What surveys say of each region's true ratio to the nation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.gaps import chained_mean, interpolated
from subtfr.base.periods import on_years
from subtfr.counts.nation import tfr_from_counts
from subtfr.observed.country_table import CountryTable
from subtfr.surveys.means import for_means

_SD_BEFORE_ANY_SURVEY = 0.2  # of a region's ratio
_FEWEST_FOR_A_MEAN = 3  # Fewer regions cannot show a survey's national value.


@dataclass(frozen=True)
class SurveyRatios:
    """Each region's value over that survey's national value. A bias of the whole survey cancels."""

    values: Floats  # (region, time)
    errors: Floats  # (region, time): their standard errors
    levels: Floats  # (time,): the surveys' national values


class Estimate(NamedTuple):
    """What is known of each region's true ratio at its last survey."""

    mean: Floats  # (region,)
    sd: Floats  # (region,)
    surprises: Floats  # (region, time): each later survey minus its forecast, over the sd of that


def survey_ratios(
    table: CountryTable, years: Ints, national: Floats, weights: Floats | None
) -> SurveyRatios:
    """Return the ratios in these years. `national` is (time,), and `weights` (region, time)."""
    assert table.errors is not None
    tfr = on_years(table.observed, table.years, years)
    errors = on_years(table.errors, table.years, years)
    levels = _national_values(table, years, weights)
    is_census = ~np.any(errors > 0, axis=0)  # It has no bias to cancel.
    levels = np.where(is_census | ~(levels > 0), national, levels)
    return SurveyRatios(tfr / levels, errors / levels, levels)


def _national_values(table: CountryTable, years: Ints, weights: Floats | None) -> Floats:
    """Return each survey's national value: that of the national row, or else the regions' mean.

    Where only some surveys have that row, the mean is scaled to it by the nearest ones that do.
    """
    row = np.full(len(years), np.nan)
    if table.total:
        row = on_years(table.total.observed[0], table.total.years, years)
    from_counts = tfr_from_counts(table)
    if from_counts is not None and np.isnan(row).all():
        row = on_years(from_counts, table.years, years)
    tfr = on_years(for_means(table).observed, table.years, years)
    if len(tfr) < _FEWEST_FOR_A_MEAN:
        return row
    mean = chained_mean(tfr, np.ones(tfr.shape) if weights is None else weights)
    times = years.astype(np.float64)
    (row_over_mean,) = interpolated((row / mean)[None], times, times, np.inf)
    return np.where(np.isnan(row), mean * np.nan_to_num(row_over_mean, nan=1), row)


def estimate_ratios(ratios: SurveyRatios, mu: float, phi: float, sigma: float) -> Estimate:
    """Run the Kalman filter of a ratio that follows Scale-AR(1), up to each region's last survey.

        from one time to the next:  mean = mu + phi (mean - mu)
                                    variance = phi^2 variance + sigma^2
        at a survey:                gain = variance / (variance + error^2)
                                    mean = mean + gain (value - mean)
                                    variance = gain error^2

    An exact value has the gain 1, and so becomes the mean.
    """
    region_count, time_count = ratios.values.shape
    mean = np.full(region_count, mu)
    variance = np.full(region_count, _SD_BEFORE_ANY_SURVEY**2)
    has_begun = np.full(region_count, False)
    last_mean, last_variance = mean.copy(), variance.copy()
    surprises = np.full(ratios.values.shape, np.nan)
    for time in range(time_count):
        mean[has_begun] = mu + phi * (mean[has_begun] - mu)
        variance[has_begun] = phi**2 * variance[has_begun] + sigma**2

        seen = np.flatnonzero(np.isfinite(ratios.values[:, time]))
        error_variance = ratios.errors[seen, time] ** 2
        miss = ratios.values[seen, time] - mean[seen]
        miss_variance = variance[seen] + error_variance
        miss_variance[miss_variance == 0] = np.nan  # Both are exact, and the newer one wins.
        gain = np.nan_to_num(variance[seen] / miss_variance, nan=1)
        mean[seen] += gain * miss
        variance[seen] = gain * error_variance

        surprises[seen, time] = np.where(has_begun[seen], miss / np.sqrt(miss_variance), np.nan)
        last_mean[seen], last_variance[seen] = mean[seen], variance[seen]
        has_begun[seen] = True
    return Estimate(last_mean, np.sqrt(last_variance), surprises)
