"""Makes a country's `AgePattern` from its history by age and its national TFR trajectories."""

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
_RECENT_PERIODS = 3


def age_pattern(history: AgeHistory, data: Aligned, seed: int) -> AgePattern:
    """The model runs in single years from the last ages, and is read off at the periods."""
    groups, code, (_, periods, count) = history.groups, data.country.code or 0, data.shape
    needed = doubles_for_ages(len(data.years), len(groups), count)
    check_memory(needed, f"The ages of {data.country}")
    ahead = np.maximum(data.years - history.years[-1], 0)
    future = ahead[data.present :]
    national = _national_log_shares(history, data, ahead, stream(seed, code, 0, _NATION))
    found = regions.filtered(
        groups, history.years, history.shares, history.births, history.national, REGIONAL
    )
    (past, is_observed), (national_past, national_is_observed) = _past(
        history, found, national, data
    )

    terms, most_offset = len(found.terms), max(count, _FEWEST_OFFSETS)
    columns = count + most_offset
    drifts = regions.drifts((terms, columns), stream(seed, code, 0, _DRIFT), REGIONAL)
    noise = stream(seed, code, 0, _NOISE).standard_normal((periods, len(groups), columns))
    births = history.births[:, -_RECENT_PERIODS:].mean(axis=1) / history.step
    offsets = [stream(seed, code, own.code, _OFFSET).integers(most_offset) for own in data.regions]
    return AgePattern(
        groups=groups,
        past=past,
        is_observed=is_observed,
        national_past=national_past,
        national_is_observed=national_is_observed,
        national=national[data.present :].astype(np.float32),
        terms=found.terms,
        start=found.weights[:, -1],
        start_error=np.linalg.cholesky(found.covariance).astype(np.float64),
        fading=REGIONAL.fading**future,
        births=regions.effective_births(births, REGIONAL) * data.step,
        start_pool=stream(seed, code, 0, _START).standard_normal((terms, columns)),
        drift_pool=_read_off(drifts, future).astype(np.float16),
        noise_pool=noise.astype(np.float16),
        offsets=np.array(offsets),
        usual_schedule=np.interp(groups.single_ages().first, SINGLE_AGES, LOG_RECENT_SCHEDULE),
    )


def _read_off(years: Iterator[Floats], ahead: Ints) -> Floats:
    return np.array(list(islice(years, int(ahead[-1]) + 1)))[ahead]


def _national_log_shares(
    history: AgeHistory, data: Aligned, ahead: Ints, rng: np.random.Generator
) -> Floats:
    """Return them by year of the result (past and future), group and trajectory."""
    shares, births = as_shares(history.national_parts), history.national_births
    start = nation.start_of(history.groups, history.years, shares, births, NATIONAL)
    known = np.isfinite(data.national[:, 0])
    years = history.years[-1] + np.arange(ahead[-1] + 1)
    tfr = np.array([np.interp(years, data.years[known], own) for own in data.national[known].T]).T
    logs = _read_off(nation.simulated_log_shares(history.groups, start, tfr, rng, NATIONAL), ahead)
    return np.log(shares_of(logs)).swapaxes(1, 2)


def _past(
    history: AgeHistory, found: regions.Differences, national: Floats, data: Aligned
) -> tuple[tuple[Floats, Bools], tuple[Floats, Bools]]:
    """Return for the regions and for the nation the past shares, and which are observed.

    What was not observed is the model's estimate, since bayesPop needs a pattern for every period.
    """
    years, last = data.years[: data.present + 1], history.years[-1]
    between = np.array([np.interp(years, history.years, own) for own in history.national.T]).T
    projected = shares_of(np.median(national[: data.present + 1], axis=2))
    national_estimate = np.where((years > last)[:, None], projected, between)

    # Before a region's first ages, its first estimate is better than no difference at all.
    first_seen = np.isfinite(history.parts).any(axis=2).argmax(axis=1)
    latest = np.maximum(np.searchsorted(history.years, years, "right") - 1, first_seen[:, None])
    weights = np.take_along_axis(found.weights, latest[..., None], axis=1)
    weights *= (REGIONAL.fading ** np.maximum(years - last, 0))[:, None]
    estimate = shares_of(np.log(national_estimate) + weights @ found.terms)

    parts, national_parts = (
        on_periods(own, history.years, history.step, years, data.step)
        for own in (history.parts, history.national_parts)
    )
    # Where the table's TFR is the sum of the groups that it has, a missing group has no births.
    is_whole = np.isclose(np.nansum(parts, axis=2), data.observed, rtol=1e-6)
    parts = np.where(is_whole[..., None], np.nan_to_num(parts), parts)
    return _completed(parts, estimate), _completed(national_parts, national_estimate)


def _completed(parts: Floats, estimate: Floats) -> tuple[Floats, Bools]:
    """Give each missing group its estimated share. Also say where any group was observed."""
    left_for_the_rest = np.where(np.isnan(parts), 0, estimate).sum(axis=-1, keepdims=True)
    shares = as_shares(parts) * left_for_the_rest
    return np.where(np.isnan(shares), estimate, shares), np.nansum(parts, axis=-1) > 0
