"""Periods and their labels. A five-year period is labelled start + 3: 2005-2010 is 2008."""

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints


def label_holding(year: int, step: int) -> int:
    """Return the label of the period (start, end] that holds a year. `step` is 1 or 5 years."""
    return year if step == 1 else (year - 1) // 5 * 5 + 3


def last_year_of(label: int, step: int) -> int:
    """Return the year in which the period with this label ends."""
    return label if step == 1 else label + 2


def period_name(label: int, step: int) -> str:
    """Return a name such as "2008" for a year, or "2005-2010" for a five-year period."""
    return str(label) if step == 1 else f"{label - 3}-{label + 2}"


def step_name(step: int) -> str:
    return "annual" if step == 1 else "five-year"


def are_labels(years: Ints) -> bool:
    """Say whether the years stand for five-year periods, as 2028 and 2033 do."""
    return len(years) > 1 and bool(np.all(years % 5 == 3))


def on_years(values: Floats, years: Ints, wanted: Ints) -> Floats:
    """Turn values (..., year) into values (..., wanted), with NaN where there is no value."""
    moved = np.full((*values.shape[:-1], len(wanted)), np.nan)
    _, source, target = np.intersect1d(years, wanted, return_indices=True)
    moved[..., target] = values[..., source]
    return moved


def has_values(values: Floats) -> Bools:
    """Say for each region whether it has any value. `values` has the shape (region, period)."""
    return np.asarray(np.isfinite(values).any(axis=1))


def five_year_means(values: Floats, years: Ints) -> tuple[Ints, Floats, Ints]:
    """Average annual values over the periods (start, end], leaving out missing years.

    `values` has the shape (..., year). Return the periods' labels, the means, and the number of
    years in each mean. The last two have the shape (..., period).
    """
    labels = np.arange(label_holding(years[0], 5), label_holding(years[-1], 5) + 1, 5)
    padded = on_years(values, years, np.arange(labels[0] - 2, labels[-1] + 3))
    grouped = padded.reshape(*values.shape[:-1], len(labels), 5)
    counts = np.isfinite(grouped).sum(axis=-1)
    means = np.nansum(grouped, axis=-1) / np.where(counts, counts, np.nan)
    return labels, means, counts


def round_years(years: Ints, step: int) -> list[int]:
    """Return the labels of the present, the next decade, the next half century and the end."""
    now = last_year_of(int(years[0]), step)
    decade = (now + 12) // 10 * 10  # at least three years on
    half_century = (decade // 50 + 1) * 50
    labels = {label_holding(year, step) for year in (decade, half_century)}
    return sorted({int(years[0]), int(years[-1]), *(labels & set(years.tolist()))})
