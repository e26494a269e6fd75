"""The constants of the model of ages. `python -m benchmarks.fit_ages` fits them.

They are fitted to the United Nations' World Population Prospects 2024 (CC BY 3.0 IGO), to the Human
Fertility Database (Max Planck Institute for Demographic Research and Vienna Institute of
Demography), and to the regions of Australia, Bavaria, Brazil and the USA.
"""

from dataclasses import dataclass

import numpy as np

SINGLE_AGES = np.arange(10, 60)
# The log of the mean schedule of low-fertility countries since 2010, at those ages.
LOG_RECENT_SCHEDULE = np.array([
    -15.73, -13.73, -11.73, -9.73, -7.89, -6.66, -5.76, -5.11, -4.61, -4.19, -3.91, -3.72, -3.55,
    -3.38, -3.22, -3.06, -2.93, -2.81, -2.73, -2.67, -2.65, -2.66, -2.72, -2.8, -2.91, -3.04,
    -3.22, -3.43, -3.68, -3.94, -4.28, -4.68, -5.17, -5.72, -6.33, -6.95, -7.57, -8.28, -8.81,
    -9.28, -9.69, -10.28, -11.04, -11.74, -12.44, -13.14, -13.84, -14.54, -15.24, -15.94,
])  # fmt: skip


@dataclass(frozen=True)
class NationalConstants:
    """The constants of `nation.py`.

    Times are in years. Tilts, bends and errors are of log shares, with the age in decades. "sd" is
    the standard deviation.
    """

    # The recent trend
    memory: float = 1.0  # In its estimate, a year's weight falls by the factor e in this time.
    trend_kept: float = 0.638  # the part of it that goes on into the future
    damping: float = 0.885  # the part of it that is left a year later

    # The pull towards the late schedule
    strongest_pull: float = 0.25  # the part of the way that one year covers, at very low TFR
    pull_delay: float = 2.83  # After this time, the pull has 63% of its strength.
    tfr_of_half_pull: float = 1.08
    tfr_range_of_pull: float = 0.525  # the scale of the logistic curve by which it falls with TFR
    late_tilt: float = 0.561  # The late schedule is the recent one, plus this times the age,
    late_bend: float = -0.182  # and this times the square of the age.
    least_postponement: float = 1.51  # It is at least so many years later than the last schedule.
    distance_of_slowing: float = 0.429  # Farther from it than this, the speed hardly grows.
    slowing_by_width: float = 0.329  # for each year by which the sd of the ages is above 5.3

    # The random errors
    trend_error: float = 0.0125  # the sd of the error of the trend
    trend_error_memory: float = 0.844  # the part of that error that is left a year later
    level_error: float = 0.0119  # the sd of a year's lasting shock
    level_error_memory: float = 0.98  # the part of the whole error that is left; not fitted
    errors_at_high_tfr: float = 0.557  # their size, relative to that at low TFR
    errors_by_distance: float = 0.534  # how fast they grow with the distance to the late schedule
    bend_error: float = 0.832  # the error of the bend, relative to that of the tilt
    local_error: float = 1.3  # the error of the local bumps, relative to that of the tilt


@dataclass(frozen=True)
class RegionalConstants:
    """The constants of `regions.py`. They describe a region's log ratio to the nation's shares."""

    tilt: float = 0.0806  # the sd of its slope, for each decade of age
    bend: float = 0.02  # the sd of its parabola
    local: float = 0.279  # the sd of its local bumps
    local_range: float = 8.3  # the width of those bumps, in years of age
    drift: float = 0.178  # the sd of its change in one year, relative to those three sds
    fading: float = 0.995  # the part of it that is left a year later
    most_births: float = 50_000  # Even a huge region is as noisy as one with these. Not fitted.
    forecast_drift: float = 0.0778  # as `drift`, but for the intervals of many years ahead


NATIONAL = NationalConstants()
REGIONAL = RegionalConstants()
