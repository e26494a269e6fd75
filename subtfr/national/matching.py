"""Makes national paths meet a published median and bounds, keeping every path's rank."""

import re
from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, Topic, flags, listing, quoted
from subtfr.base.periods import five_year_means, on_years, period_name
from subtfr.national.data import LOWEST_TFR, NationalPaths
from subtfr.national.figures import BOUNDS, MEDIAN, Figures, Quantiles

_TOLERANCE = 0.01


def matched(paths: NationalPaths, figures: Figures, min_tfr: float) -> NationalPaths:
    """Move and stretch the trajectories to meet the figures. The present stays as it is.

    Between published years, the shift of the median and the stretch of each band are
    interpolated. The shift starts from 0 at the present, and both are held after the last year.
    """
    published, notes = figures.of(paths.country), Notes(figures.slips)
    wanted = _on_years_of(paths, published)
    wanted[0] = np.nan
    middle = published.probabilities.index(MEDIAN)
    given = np.isfinite(wanted[:, middle])
    if not given.any():
        raise InputError(
            f"{paths.country}: {figures.source} covers {published.years[0]} to "
            f"{published.years[-1]}, and so no projected period: the first is "
            f"{period_name(paths.years[0] + paths.step, paths.step)}."
        )
    own = np.quantile(paths.trajectories, published.probabilities, axis=1).T
    knots = _wanted_in_every_period(own, wanted, middle)
    values = paths.trajectories.copy()
    for time in range(1, len(values)):
        values[time] = _mapped(values[time], own[time], knots[time], max(min_tfr, LOWEST_TFR))

    met = np.quantile(values, published.probabilities, axis=1).T
    if (miss := np.nanmax(np.abs(met - wanted))) > _TOLERANCE:
        notes.warn(
            f"{paths.country}: the national paths miss the figures of {figures.source} by up to "
            f"{miss:.2f}, since they are too few or too much alike. Raise {flags.trajectories}, or "
            f"give that file as {flags.national}."
        )
    levels = [
        f"{level}%" for level, pair in BOUNDS.items() if set(pair) & set(published.probabilities)
    ]
    first, last = (period_name(year, paths.step) for year in paths.years[given][[0, -1]])
    bounds = f" and the {listing(levels)} bounds" if levels else ""
    what = f"the median{bounds} of {figures.source}, {first} to {last}"
    unused = f" Not used: {quoted(figures.unused)}." if figures.unused else ""
    notes.add(f"{paths.country}: the national paths are matched to {what}.{unused}")
    if lost := [label for label in figures.unused if re.search("(?i)lower|upper|bound", label)]:
        notes.warn(
            f"{paths.country}: {quoted(lost)} of {figures.source} are not met. Bounds must be "
            "called 'lower80', 'upper80', 'lower95' or 'upper95'."
        )
    origin = replace(
        paths.origin,
        matched=what,
        matched_periods=f"{first} to {last}",
        matched_years=tuple(paths.years[given].tolist()),
    )
    # The figures, and no longer the lower bound, now say where the paths go.
    earlier = (note for note in paths.notes if note.topic is not Topic.LOWER_BOUND)
    return replace(paths, trajectories=values, origin=origin, notes=(*earlier, *notes))


def _on_years_of(paths: NationalPaths, published: Quantiles) -> Floats:
    """Return the figures by time and probability, with NaN where nothing is published."""
    years, values = published.years, published.values.T
    if paths.step == 5 and np.any(years % 5 != 3):
        annual = np.arange(years[0], years[-1] + 1)
        years, values, counts = five_year_means(
            np.array([_joined(annual, years, x) for x in values]), annual
        )
        values[counts < 5] = np.nan
    return on_years(values, years, paths.years).T


def _joined(wanted: Ints, years: Ints, values: Floats) -> Floats:
    seen = np.isfinite(values)
    if not seen.any():
        return np.full(len(wanted), np.nan)
    return np.interp(wanted, years[seen], values[seen], left=np.nan, right=np.nan)


def _wanted_in_every_period(own: Floats, wanted: Floats, middle: int) -> Floats:
    times = np.arange(len(own))

    def filled(values: Floats, otherwise: float) -> Floats:
        seen = np.isfinite(values)
        return (
            np.interp(times, times[seen], values[seen]) if seen.any() else times * 0.0 + otherwise
        )

    shift = wanted[:, middle] - own[:, middle]
    shift[0] = 0
    own_bands = np.diff(own, axis=1)
    stretches = np.diff(wanted, axis=1) / np.where(own_bands > 0, own_bands, np.nan)
    bands = np.zeros(own.shape)
    for band, stretch in enumerate(stretches.T):
        bands[:, band + 1] = own_bands[:, band] * filled(stretch, 1)
    above_lowest = bands.cumsum(axis=1)
    median = own[:, middle] + filled(shift, 0)
    knots: Floats = median[:, None] + above_lowest - above_lowest[:, [middle]]
    return knots


def _mapped(values: Floats, own: Floats, wanted: Floats, min_tfr: float) -> Floats:
    """Move values from their own quantiles to the wanted ones, along straight lines."""
    if len(own) > 1 and np.all(np.diff(own) > 0):
        band = np.clip(np.searchsorted(own, values) - 1, 0, len(own) - 2)
        stretches = np.diff(wanted) / np.diff(own)
        moved = wanted[band] + stretches[band] * (values - own[band])
    else:  # There is a median alone, or no spread to stretch.
        moved = values + np.median(wanted) - np.median(own)
    floor = min_tfr if wanted[0] > min_tfr + 0.05 else max(wanted[0], 0.1) / 2
    return _squeezed_above(moved, floor, wanted[0])


def _squeezed_above(values: Floats, floor: float, lowest_knot: float) -> Floats:
    """Lift the lowest values above the floor, in such a way that no two become equal."""
    if values.min() >= floor:
        return values
    knee = floor + max(lowest_knot - floor, 0.05) / 5
    return np.where(values < knee, np.interp(values, [values.min(), knee], [floor, knee]), values)
