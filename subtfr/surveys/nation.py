"""The lasting error of a nation whose projection starts from a survey."""

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.base.randomness import stream
from subtfr.counts.surveys.defaults import error_of_mean
from subtfr.observed.country_table import CountryTable
from subtfr.surveys.means import for_means

# A survey's national TFR errs by much more than its sampling error, since births are left out or
# misdated. docs/surveys.md says on which data this share was chosen.
_LASTING_ERROR = 0.06
_MOST_TIMES_THE_SAMPLING_ERROR = 10  # so that a nearly exact value stays so
_STREAM = 110  # the purpose of the random stream


def lasting_error(table: CountryTable) -> float:
    """Return the standard deviation of the log of the nation's level. It is 0 without surveys.

    It is 6%, but no less than the last national value's sampling error, nor over ten times that.
    """
    sampling_error = _last_sampling_error(table)
    highest = _MOST_TIMES_THE_SAMPLING_ERROR * sampling_error
    return float(np.clip(_LASTING_ERROR, sampling_error, highest))


def _last_sampling_error(table: CountryTable) -> float:
    """Return the standard error of the last national value, as a share of that value."""
    share_by_year: dict[int, float] = {}
    for part in (
        for_means(table),
        table.total,
    ):  # In a year that both have, the national row counts.
        if part is None or part.errors is None:
            continue
        times = np.flatnonzero(np.isfinite(part.observed).any(axis=0))
        means = np.nanmean(part.observed[:, times], axis=0)
        shares = error_of_mean(part.errors[:, times]) / np.where(means > 0, means, np.inf)
        share_by_year |= dict(zip(part.years[times].tolist(), shares.tolist(), strict=True))
    return share_by_year[max(share_by_year)] if share_by_year else 0.0


def with_lasting_error(trajectories: Floats, error: float, seed: int, country: int) -> Floats:
    """Multiply each trajectory by a factor of its own. They have the shape (time, trajectory)."""
    normals = stream(seed, country, 0, _STREAM).standard_normal(trajectories.shape[1])
    factors: Floats = np.exp(error * normals)
    return trajectories * factors
