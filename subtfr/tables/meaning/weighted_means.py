"""Finds rows whose values are a weighted mean of the rows next to them.

Such a row is met to within rounding, by a fit that uses nearly all of the block, and follows the
block's changes from period to period far better than any single neighbour does.
"""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Floats

_LONGEST_BLOCK, _SPARE_PERIODS = 13, 5
_LARGEST_ERROR, _SMALLEST_WEIGHT, _USED, _CLOSER = 0.0065, 0.004, 0.8, 0.33
# Subtotals come together. Among smooth series, one row alone may fit fairly well by chance.
_LARGEST_LONE_ERROR = 0.0045
# Series that a model has smoothed fit each other well. So the error must also be small beside the
# regions' own roughness. That is 0.007 in Mexico's reconstruction, and over 0.015 in counted data.
_SHARE_OF_ROUGHNESS = 0.4
_ROWS_AT_A_TIME = 2000


def means_of_neighbours(values: Floats, counts: Floats) -> list[int]:
    """`values` is row by period. Subtotals may stand above their rows or below them.

    `counts` has each row's births or women, or 0. A subtotal has about as many as its block.
    """
    values = values[:, np.isfinite(values).any(axis=0)]
    if values.shape[1] < 2 + _SPARE_PERIODS:
        return []
    errors: dict[int, float] = {}
    wholes, positions = set(), range(len(values))
    for own, position in ((values, positions), (values[::-1], positions[::-1])):
        sizes = counts[position]
        for row, length in _promising(own):
            if 0 < sizes[row] < 0.5 * sizes[row + 1 : row + 1 + length].sum():
                continue
            error = _error_as_mean(own[row], own[row + 1 : row + 1 + length], _USED)
            if error < errors.get(position[row], _LARGEST_ERROR):
                errors[position[row]] = error
        # The whole is a mean of all, many of them too small to show.
        may_be_whole = len(own) > _LONGEST_BLOCK and not 0 < sizes[0] < sizes.max()
        if may_be_whole and _error_as_mean(own[0], own[1:], 0.25) < _LARGEST_ERROR:
            wholes.add(position[0])
    limit = _SHARE_OF_ROUGHNESS * _roughness(values) if errors else 0
    parts = {row for row, error in errors.items() if error < limit} - wholes
    return sorted(
        wholes | {row for row in parts if len(parts) > 1 or errors[row] < _LARGEST_LONE_ERROR}
    )


def _roughness(values: Floats) -> float:
    """The typical second difference over time of a row's distance from the mean of all rows."""
    bends = np.abs(np.diff(values - np.nanmean(values, axis=0), 2))
    return float(np.nanmedian(bends)) if np.isfinite(bends).any() else np.inf


def _promising(values: Floats) -> Iterator[tuple[int, int]]:
    """The rows, and lengths of the block below, that fit if weights may be negative.

    With G the Gram matrix of the block's differences from the row, the least sum of squares is
    1 / (1' G^-1 1). One Cholesky factor gives it for every length.
    """
    lengths = np.arange(1, _LONGEST_BLOCK + 1)
    for start in range(0, len(values) - 2, _ROWS_AT_A_TIME):
        rows = np.arange(start, min(start + _ROWS_AT_A_TIME, len(values) - 2))
        below = rows[:, None] + lengths
        differences = values[np.minimum(below, len(values) - 1)] - values[rows, None]
        differences[np.isnan(differences)] = 0
        factor = np.linalg.cholesky(
            differences @ differences.swapaxes(1, 2) + 1e-8 * np.eye(len(lengths))
        )
        solved = np.zeros(below.shape)
        for k in range(len(lengths)):
            solved[:, k] = (1 - (factor[:, k, :k] * solved[:, :k]).sum(axis=1)) / factor[:, k, k]
        squares = 1 / np.cumsum(solved**2, axis=1)
        spare = np.isfinite(values[rows]).sum(axis=1)[:, None] - lengths
        fits = (squares < _LARGEST_ERROR**2 * (spare + 1)) & (spare >= _SPARE_PERIODS)
        for row, k in np.argwhere(fits & (below < len(values)) & (lengths > 1)).tolist():
            yield start + row, k + 1


def _error_as_mean(own: Floats, block: Floats, share_used: float) -> float:
    """The root mean square error of the best weights; infinite where they do not convince."""
    differences = (block - own).T
    differences = differences[np.isfinite(differences).all(axis=1)]
    periods, count = differences.shape
    lies_among = np.all((differences.min(axis=1) < 0.011) & (differences.max(axis=1) > -0.011))
    if periods < count + _SPARE_PERIODS or not lies_among:
        return np.inf
    from scipy.optimize import nnls

    try:
        weights = nnls(
            np.vstack([differences, np.full(count, 100)]), np.append(np.zeros(periods), 100)
        )[0]
    except RuntimeError:  # It did not settle.
        return np.inf
    errors, used = differences @ weights, np.count_nonzero(weights > _SMALLEST_WEIGHT)
    error = np.sqrt((errors**2).sum() / (periods - used + 1))
    change_error = np.sqrt(np.mean(np.diff(errors) ** 2))
    change_of_one = weights @ np.sqrt(np.mean(np.diff(differences, axis=0) ** 2, axis=0))
    convinces = change_error < _CLOSER * change_of_one and used >= max(2, share_used * count)
    return float(error) if convinces else np.inf
