"""Makes national paths meet a published median and bounds."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, flags, listing, quoted
from subtfr.base.periods import five_year_means, on_years, period_name
from subtfr.national.data import LOWEST_TFR, NationalPaths
from subtfr.national.figures import BOUNDS, MEDIAN, Figures, Quantiles
from subtfr.national.updating import kept_parts

_TOLERANCE = 0.01  # children; a larger miss of a published figure gets a warning
# A "band" lies between two quantiles in a row. Its "stretch" is its published width over its width
# in the model. Two stretches that are more alike than this come from one smooth forecast.
_MUCH_NARROWER = 0.8
_LONGEST_JOINED_GAP = 10  # years between published bounds


def matched(paths: NationalPaths, figures: Figures, min_tfr: float) -> NationalPaths:
    """Move and stretch the trajectories to meet the figures. The present stays as it is.

    The shift of the median starts from 0 at the present, is interpolated between published years,
    and is held after the last. Up to the last bounds every path keeps its rank. After them the
    stretch fades.
    """
    published = figures.for_country(paths.country)
    wanted = _on_years_of(paths, published)  # (time, probability)
    wanted[0] = np.nan  # the present
    has_median = np.isfinite(wanted[:, published.probabilities.index(MEDIAN)])
    if not has_median.any():
        raise InputError(
            f"{paths.country}: {figures.source} covers {published.years[0]} to "
            f"{published.years[-1]}, and so no projected period: the first is "
            f"{period_name(paths.years[0] + paths.step, paths.step)}."
        )
    values = _matched_values(paths.trajectories, wanted, published.probabilities, min_tfr)

    matched_years = paths.years[has_median]
    first = period_name(matched_years[0], paths.step)
    last = period_name(matched_years[-1], paths.step)
    levels = _levels_with_bounds(wanted, published.probabilities)
    what = f"the median and the {listing(levels)} bounds" if levels else "the median"
    origin = replace(
        paths.origin,
        matched=f"{what} of {figures.source}, {first} to {last}",
        matched_periods=f"{first} to {last}",
        matched_years=tuple(matched_years.tolist()),
    )
    result = replace(paths, trajectories=values, origin=origin)
    # The figures, and no longer the lower bound, now say where the paths go.
    earlier_notes = [note for note in paths.notes if note.topic is not Topic.LOWER_BOUND]
    return replace(result, notes=(*earlier_notes, *_describe(result, figures, wanted)))


def _matched_values(
    paths: Floats, wanted: Floats, probabilities: tuple[float, ...], min_tfr: float
) -> Floats:
    """Return `paths` (time, trajectory), moved to the quantiles `wanted` (time, probability)."""
    middle = probabilities.index(MEDIAN)
    model = np.quantile(paths, probabilities, axis=1).T
    targets = _wanted_in_every_period(paths, model, wanted, middle)
    values = paths.copy()
    for time in range(1, len(values)):
        values[time] = _mapped(values[time], model[time], targets[time])
    last = _last_time_with_bounds(wanted)
    opened = _opened_again(paths[last:], values[last], targets[last:, middle])
    values[last + 1 :] = opened[1:]
    for time in range(1, len(values)):
        values[time] = _above_the_floor(values[time], max(min_tfr, LOWEST_TFR), targets[time, 0])
    return values


def _last_time_with_bounds(wanted: Floats) -> int:
    """Return the last time with published bounds. If none has any, return the last time of all."""
    times = np.flatnonzero(np.isfinite(wanted).sum(axis=1) > 1)
    return int(times[-1]) if len(times) else len(wanted) - 1


def _levels_with_bounds(wanted: Floats, probabilities: tuple[float, ...]) -> list[str]:
    """Return the intervals, such as "80%", of which some projected period has a bound."""
    used = set(np.compress(np.isfinite(wanted).any(axis=0), probabilities))
    return [f"{level}%" for level, pair in BOUNDS.items() if set(pair) & used]


def _describe(paths: NationalPaths, figures: Figures, wanted: Floats) -> Notes:
    """Say what the matched paths meet, and warn of figures that they do not meet."""
    published = figures.for_country(paths.country)
    notes = Notes(figures.slips)
    reached = np.quantile(paths.trajectories, published.probabilities, axis=1).T
    miss = np.nanmax(np.abs(reached - wanted))
    if miss > _TOLERANCE:
        notes.warn(
            f"{paths.country}: the national paths miss the figures of {figures.source} by up to "
            f"{miss:.2f}, since they are too few or too much alike. Raise {flags.trajectories}, or "
            f"give that file as {flags.national}."
        )
    unused = f" Not used: {quoted(figures.unused)}." if figures.unused else ""
    notes.add(f"{paths.country}: the national paths are matched to {paths.origin.matched}.{unused}")
    last = _last_time_with_bounds(wanted)
    if last < len(wanted) - 1:
        notes.add(
            f"{paths.country}: the published bounds end in "
            f"{period_name(paths.years[last], paths.step)}. After that, the nation's "
            "interval moves back towards that of the model."
        )
    has_bounds = np.any(np.isfinite(published.values).sum(axis=1) > 1)
    if has_bounds and not _levels_with_bounds(wanted, published.probabilities):
        notes.warn(
            f"{paths.country}: the bounds of {figures.source} cover no whole projected period, so "
            "the nation's interval is that of the model."
        )
    unmet = [label for label in figures.unused if re.search("(?i)lower|upper|bound", label)]
    if unmet:
        notes.warn(
            f"{paths.country}: {quoted(unmet)} of {figures.source} are not met. Bounds must be "
            "called 'lower80', 'upper80', 'lower95' or 'upper95'."
        )
    return notes


def _on_years_of(paths: NationalPaths, published: Quantiles) -> Floats:
    """Return the figures as (time, probability), with NaN where nothing is published.

    For five-year paths, single years are joined by straight lines and then averaged.
    """
    years = published.years
    values = published.values.T
    are_single_years = np.any(years % 5 != 3)  # The label of a five-year period ends in 3 or 8.
    if paths.step == 5 and are_single_years:
        every_year = np.arange(years[0], years[-1] + 1)
        joined = np.array([_joined(every_year, years, series) for series in values])
        labels, means, counts = five_year_means(joined, every_year)
        means[counts < 5] = np.nan
        for row, probability in enumerate(published.probabilities):
            if probability != MEDIAN:
                years_with_bound = years[np.isfinite(values[row])]
                means[row, _in_long_gaps(labels, years_with_bound)] = np.nan
        years, values = labels, means
    return on_years(values, years, paths.years).T


def _in_long_gaps(labels: Ints, years: Ints) -> Bools:
    """Mark the five-year periods that lie wholly between two published years far apart.

    A straight line between such bounds is no published figure.
    """
    is_inside = np.zeros(len(labels), np.bool_)
    for earlier, later in pairwise(years):
        if later - earlier > _LONGEST_JOINED_GAP:
            is_inside |= (earlier < labels - 2) & (labels + 2 < later)
    return is_inside


def _joined(wanted: Ints, years: Ints, values: Floats) -> Floats:
    """Return the values in the `wanted` years, on straight lines, and NaN beyond the ends."""
    has_value = np.isfinite(values)
    if not has_value.any():
        return np.full(len(wanted), np.nan)
    return np.interp(wanted, years[has_value], values[has_value], left=np.nan, right=np.nan)


def _wanted_in_every_period(paths: Floats, model: Floats, wanted: Floats, middle: int) -> Floats:
    """Fill in the quantiles that were not published.

    `paths` has the shape (time, trajectory). Their quantiles `model`, the published ones and the
    result have the shape (time, probability). `middle` is the position of the median.
    """
    shift = wanted[:, middle] - model[:, middle]
    shift[0] = 0
    has_shift = np.flatnonzero(np.isfinite(shift))
    median = model[:, middle] + np.interp(range(len(shift)), has_shift, shift[has_shift])

    model_bands = np.diff(model, axis=1)
    published_stretches = np.diff(wanted, axis=1) / np.where(model_bands > 0, model_bands, np.nan)
    bands = np.zeros(model.shape)
    for band, published in enumerate(published_stretches.T):
        bands[:, band + 1] = model_bands[:, band] * _stretch_in_every_period(paths, published)
    above_lowest = bands.cumsum(axis=1)
    return np.asarray(median[:, None] + above_lowest - above_lowest[:, [middle]])


def _stretch_in_every_period(paths: Floats, published: Floats) -> Floats:
    """Fill in a band's width over the model's, where `published` (by time) has NaN.

    Before the first bounds it is that of the first, and between two it is interpolated. But narrow
    bounds say little about later years. So after the last bounds, and after any that are much
    narrower than the next, the band opens as fast as the paths forget them.
    """
    times = np.flatnonzero(np.isfinite(published))
    if not len(times):
        return np.ones(len(published))
    stretch: Floats = np.interp(range(len(published)), times, published[times])
    for earlier, later in pairwise(times):
        if published[earlier] < _MUCH_NARROWER * published[later]:
            opening = _fading_stretch(paths[earlier : later + 1], published[earlier])
            smallest = opening * min(published[later] / opening[-1], 1)
            stretch[earlier : later + 1] = np.maximum(stretch[earlier : later + 1], smallest)
    stretch[times[-1] :] = _fading_stretch(paths[times[-1] :], published[times[-1]])
    return stretch


def _fading_stretch(paths: Floats, first_stretch: float) -> Floats:
    """Return by time what is left of a stretch s at the first time T of the paths.

        stretch(t)^2 = 1 + (s^2 - 1) k(t)^2 variance(T) / variance(t)

    That is the spread which `_opened_again` gives, over that of the model.
    """
    variance = paths.var(axis=1)
    inherited = kept_parts(paths) ** 2 * variance[0] / np.where(variance > 0, variance, np.inf)
    return np.asarray(np.sqrt(1 + (first_stretch**2 - 1) * inherited.clip(max=1)))


def _opened_again(paths: Floats, last_matched: Floats, medians: Floats) -> Floats:
    """Return the paths from the last time T with bounds on, around the wanted `medians`.

    The correction to each path's distance d from the median fades as that of a newer value does:

        d'(t) = d(t) + k(t) (d'(T) - d(T))

    `paths` are the model's from T on, with the shape (time, trajectory). `last_matched` has their
    values at T after matching.
    """
    distances = paths - np.median(paths, axis=1, keepdims=True)
    correction = last_matched - np.median(last_matched) - distances[0]
    distances += kept_parts(paths)[:, None] * correction
    return np.asarray(medians[:, None] + distances - np.median(distances, axis=1, keepdims=True))


def _mapped(values: Floats, model: Floats, wanted: Floats) -> Floats:
    """Move values from the model's quantiles to the wanted ones, along straight lines."""
    if len(model) == 1 or np.any(np.diff(model) <= 0):  # A median alone, or no spread to stretch.
        return np.asarray(values + np.median(wanted) - np.median(model))
    band = np.clip(np.searchsorted(model, values) - 1, 0, len(model) - 2)
    stretches = np.diff(wanted) / np.diff(model)
    return np.asarray(wanted[band] + stretches[band] * (values - model[band]))


def _above_the_floor(values: Floats, min_tfr: float, lowest_target: float) -> Floats:
    """Lift the lowest values above the floor, in such a way that no two become equal.

    The floor is `min_tfr`, unless the lowest target is near or below it. Values under a "knee", a
    fifth of the way from the floor to that target, are squeezed in between the floor and the knee.
    """
    floor = min_tfr if lowest_target > min_tfr + 0.05 else max(lowest_target, 0.1) / 2
    if values.min() >= floor:
        return values
    knee = floor + max(lowest_target - floor, 0.05) / 5
    return np.where(values < knee, np.interp(values, [values.min(), knee], [floor, knee]), values)
