"""Makes a country's `AgePattern` from its history by age and its national TFR trajectories.

The model runs in single years from the last year with ages, and is read off at the result's years.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.ages import nation, regions
from subtfr.ages.constants import LOG_RECENT_SCHEDULE, NATIONAL, REGIONAL, SINGLE_AGES
from subtfr.ages.history import AgeHistory, on_periods
from subtfr.ages.shapes import shares_of
from subtfr.base.limits import check_memory, doubles_for_ages
from subtfr.base.randomness import stream
from subtfr.methods.align import Aligned
from subtfr.observed.on_groups import as_shares
from subtfr.results.age_pattern import AgePattern

# The purposes of the random streams. No method of TFR uses these.
_NATION, _START, _DRIFT, _NOISE, _OFFSET = range(100, 105)
_FEWEST_OFFSETS = 100
_RECENT_PERIODS = 3  # Their births set a region's sampling noise.


def age_pattern(history: AgeHistory, data: Aligned, seed: int) -> AgePattern:
    """Fit the model of the ages, and draw the random numbers of all its trajectories."""
    groups = history.groups
    country_code = data.country.code or 0
    _, time_count, trajectory_count = data.shape
    needed = doubles_for_ages(len(data.years), len(groups), trajectory_count)
    check_memory(needed, f"The ages of {data.country}")

    def generator(purpose: int, region_code: int = 0) -> np.random.Generator:
        return stream(seed, country_code, region_code, purpose)

    years_ahead = np.maximum(data.years - history.years[-1], 0)  # of the last year with ages
    years_ahead_from_present = years_ahead[data.present :]
    national_log_shares = _national_log_shares(history, data, years_ahead, generator(_NATION))
    differences = regions.filtered(
        groups, history.years, history.shares, history.births, history.national, REGIONAL
    )

    national_estimate = _estimated_national_past(history, national_log_shares, data)
    national_parts = _on_past_years(history.national_parts, history, data)
    national_past, national_is_observed = _completed(national_parts, national_estimate)
    estimate = _estimated_past(history, differences, national_estimate, data)
    past, is_observed = _completed(_observed_parts(history, data), estimate)

    term_count = len(differences.terms)
    offset_count = max(trajectory_count, _FEWEST_OFFSETS)
    column_count = trajectory_count + offset_count
    drifts = regions.drifts((term_count, column_count), generator(_DRIFT), REGIONAL)
    noise = generator(_NOISE).standard_normal((time_count, len(groups), column_count))
    offsets = [generator(_OFFSET, region.code).integers(offset_count) for region in data.regions]
    yearly_births = history.births[:, -_RECENT_PERIODS:].mean(axis=1) / history.step
    return AgePattern(
        groups=groups,
        past=past,
        is_observed=is_observed,
        national_past=national_past,
        national_is_observed=national_is_observed,
        national_log_shares=national_log_shares[data.present :].astype(np.float32),
        terms=differences.terms,
        start=differences.weights[:, -1],
        start_error=np.linalg.cholesky(differences.covariance).astype(np.float64),
        fading=REGIONAL.fading**years_ahead_from_present,
        births_of_a_period=regions.effective_births(yearly_births, REGIONAL) * data.step,
        start_pool=generator(_START).standard_normal((term_count, column_count)),
        drift_pool=_read_off(drifts, years_ahead_from_present).astype(np.float16),
        noise_pool=noise.astype(np.float16),
        offsets=np.array(offsets),
        usual_schedule=np.interp(groups.single_ages().first, SINGLE_AGES, LOG_RECENT_SCHEDULE),
    )


def _read_off(yearly_values: Iterator[Floats], years_ahead: Ints) -> Floats:
    """Return the values of those years, along a new first axis. The first value is of year 0."""
    year_count = int(years_ahead[-1]) + 1
    return np.array(list(islice(yearly_values, year_count)))[years_ahead]


def _national_log_shares(
    history: AgeHistory, data: Aligned, years_ahead: Ints, generator: np.random.Generator
) -> Floats:
    """Return them for all years of the result, with the shape (year, age group, trajectory)."""
    shares = as_shares(history.national_parts)
    start = nation.start_of(
        history.groups, history.years, shares, history.national_births, NATIONAL
    )
    has_tfr = np.isfinite(data.national[:, 0])
    single_years = history.years[-1] + np.arange(years_ahead[-1] + 1)
    yearly_tfr = np.array(
        [np.interp(single_years, data.years[has_tfr], path) for path in data.national[has_tfr].T]
    ).T  # (single year, trajectory)
    simulated = nation.simulated_log_shares(history.groups, start, yearly_tfr, generator, NATIONAL)
    return np.log(shares_of(_read_off(simulated, years_ahead))).swapaxes(1, 2)


def _estimated_national_past(history: AgeHistory, log_shares: Floats, data: Aligned) -> Floats:
    """Return the nation's shares in every past year, with the shape (year, age group).

    Up to the last year with ages they are interpolated. After it they are the projected median.
    """
    years = data.years[: data.present + 1]
    interpolated = np.array(
        [np.interp(years, history.years, group) for group in history.national.T]
    ).T
    projected = shares_of(np.median(log_shares[: data.present + 1], axis=2))
    is_after_the_ages = years > history.years[-1]
    return np.where(is_after_the_ages[:, None], projected, interpolated)


def _estimated_past(
    history: AgeHistory, differences: regions.Differences, national: Floats, data: Aligned
) -> Floats:
    """Return the model's shares in every past year, with the shape (region, year, age group).

    They fill the gaps, since bayesPop needs a pattern for every period.
    """
    years = data.years[: data.present + 1]
    latest_period = np.searchsorted(history.years, years, "right") - 1
    # Before a region's first ages, its first estimate is better than no difference at all.
    first_period = np.isfinite(history.parts).any(axis=2).argmax(axis=1)
    period = np.maximum(latest_period, first_period[:, None])  # (region, year)
    weights_of_terms = np.take_along_axis(differences.weights, period[..., None], axis=1)
    years_ahead = np.maximum(years - history.years[-1], 0)
    weights_of_terms *= (REGIONAL.fading**years_ahead)[:, None]
    return shares_of(np.log(national) + weights_of_terms @ differences.terms)


def _on_past_years(parts: Floats, history: AgeHistory, data: Aligned) -> Floats:
    past_years = data.years[: data.present + 1]
    return on_periods(parts, history.years, history.step, past_years, data.step)


def _observed_parts(history: AgeHistory, data: Aligned) -> Floats:
    """Return the regions' parts of TFR, with the shape (region, past year, age group)."""
    parts = _on_past_years(history.parts, history, data)
    # Where the table's TFR is the sum of the groups that it has, a missing group has no births.
    sums_to_tfr = np.isclose(np.nansum(parts, axis=2), data.observed, rtol=1e-6)
    return np.where(sums_to_tfr[..., None], np.nan_to_num(parts), parts)


def _completed(parts: Floats, estimate: Floats) -> tuple[Floats, Bools]:
    """Return the shares, in which a missing age group has its `estimate`, and which were observed.

    The age groups are the last axis. A schedule counts as observed if any of its groups is.
    """
    share_of_observed_groups = np.where(np.isnan(parts), 0, estimate).sum(axis=-1, keepdims=True)
    shares = as_shares(parts) * share_of_observed_groups
    is_observed = np.nansum(parts, axis=-1) > 0
    return np.where(np.isnan(shares), estimate, shares), is_observed
