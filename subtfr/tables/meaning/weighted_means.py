"""Finds rows whose values are a weighted mean of the rows next to them.

A "block" is a run of rows directly below or above the row in question. A subtotal of rates shows by
three signs. A weighted mean of its block matches it to within rounding. That mean uses nearly all
rows of the block. And it follows the changes from period to period far better than any single row.
"""

from collections.abc import Iterator

import numpy as np

from bayestfr_bridge.values import Floats

_LONGEST_BLOCK = 13
_SPARE_PERIODS = 5  # There must be so many more periods than weights, or anything would fit.
_LARGEST_ERROR = 0.0065  # the root mean square, in TFR
_ROUNDING = 0.011  # By so much, a mean may seem to lie outside the range of its block.
_SMALLEST_WEIGHT = 0.004  # A row with less weight is not used.
# The part of the block's rows that must be used. Many of a nation's regions are too small to show.
_SHARE_USED_BY_SUBTOTAL = 0.8
_SHARE_USED_BY_WHOLE = 0.25
_LARGEST_CHANGE_ERROR = 0.33  # of the mean's changes, relative to the error of a single row's
_WEIGHT_OF_SUM = 100  # So heavy an equation makes the weights sum to 1.
# Subtotals come together. Among smooth series, one row alone may fit fairly well by chance.
_LARGEST_LONE_ERROR = 0.0045
# Series that a model has smoothed fit each other well. So the error must also be small beside the
# regions' own roughness. That is 0.007 in Mexico's reconstruction, and over 0.015 in counted data.
_SHARE_OF_ROUGHNESS = 0.4
_ROWS_AT_A_TIME = 2000


def means_of_neighbours(values: Floats, counts: Floats) -> list[int]:
    """Return the rows that are a mean of the rows below them, or of those above them.

    `values` has the shape (row, period). `counts` has each row's births or women, or 0 if they are
    not known.
    """
    values = values[:, np.isfinite(values).any(axis=0)]
    if values.shape[1] < 2 + _SPARE_PERIODS:
        return []
    errors: dict[int, float] = {}  # the smallest error of each row that fits any block
    wholes = set()
    rows = range(len(values))
    for direction in (slice(None), slice(None, None, -1)):  # Blocks below a row, and then above it.
        ordered_rows = rows[direction]
        ordered_values = values[direction]
        ordered_counts = counts[direction]
        for position, error in _errors_of_subtotals(ordered_values, ordered_counts):
            row = ordered_rows[position]
            if error < errors.get(row, _LARGEST_ERROR):
                errors[row] = error
        if _first_is_mean_of_all(ordered_values, ordered_counts):
            wholes.add(ordered_rows[0])

    limit = _SHARE_OF_ROUGHNESS * _roughness(values) if errors else 0
    subtotals = {row for row, error in errors.items() if error < limit} - wholes
    if len(subtotals) == 1:
        subtotals = {row for row in subtotals if errors[row] < _LARGEST_LONE_ERROR}
    return sorted(wholes | subtotals)


def _errors_of_subtotals(values: Floats, counts: Floats) -> Iterator[tuple[int, float]]:
    """Yield the rows that may be a mean of a block below them, each with the error of that mean."""
    for row, length in _promising_blocks(values):
        block = slice(row + 1, row + 1 + length)
        # A subtotal has about as many births or women as its block.
        is_too_small = 0 < counts[row] < 0.5 * counts[block].sum()
        if not is_too_small:
            yield row, _error_as_mean(values[row], values[block], _SHARE_USED_BY_SUBTOTAL)


def _first_is_mean_of_all(values: Floats, counts: Floats) -> bool:
    """Say whether the first row is a mean of all others, where they are too many for a block."""
    if len(values) <= _LONGEST_BLOCK or 0 < counts[0] < counts.max():
        return False
    return _error_as_mean(values[0], values[1:], _SHARE_USED_BY_WHOLE) < _LARGEST_ERROR


def _roughness(values: Floats) -> float:
    """Return the median size of a second difference over time, of a row minus the mean of all."""
    deviations = values - np.nanmean(values, axis=0)
    bends = np.abs(np.diff(deviations, 2))
    return float(np.nanmedian(bends)) if np.isfinite(bends).any() else np.inf


def _promising_blocks(values: Floats) -> Iterator[tuple[int, int]]:
    """Yield each row and length of the block below it that fit, if weights may be negative.

    This is a quick first test, which few blocks pass.
    """
    lengths = np.arange(1, _LONGEST_BLOCK + 1)
    row_count = len(values)
    candidate_count = row_count - 2  # A subtotal has at least two rows below it.
    for start in range(0, candidate_count, _ROWS_AT_A_TIME):
        rows = np.arange(start, min(start + _ROWS_AT_A_TIME, candidate_count))
        rows_below = rows[:, None] + lengths  # (row, length)
        differences = values[np.minimum(rows_below, row_count - 1)] - values[rows, None]
        differences[np.isnan(differences)] = 0
        squares = _least_squares_by_length(differences)

        period_counts = np.isfinite(values[rows]).sum(axis=1)
        spare_periods = period_counts[:, None] - lengths
        is_close = squares < _LARGEST_ERROR**2 * (spare_periods + 1)
        is_possible = (spare_periods >= _SPARE_PERIODS) & (rows_below < row_count) & (lengths > 1)
        for row, length_index in np.argwhere(is_close & is_possible).tolist():
            yield start + row, length_index + 1


def _least_squares_by_length(differences: Floats) -> Floats:
    """Return the least sum of squared errors of a weighted mean, as (row, length of the block).

    `differences` has the block minus the row, with the shape (row, row of the block, period). Let G
    be the matrix of their products, summed over the periods. For weights that sum to 1,

        least sum of squares = 1 / (1' G^-1 1) = 1 / |z|^2,   where L z = 1 and L L' = G

    The first k numbers of z depend only on the first k rows, so one z serves every length.
    """
    row_count, block_length, _ = differences.shape
    products = differences @ differences.swapaxes(1, 2)
    lower = np.linalg.cholesky(products + 1e-8 * np.eye(block_length))  # G may be singular.
    solution = np.zeros((row_count, block_length))
    for k in range(block_length):
        known_part = (lower[:, k, :k] * solution[:, :k]).sum(axis=1)
        solution[:, k] = (1 - known_part) / lower[:, k, k]
    return 1 / np.cumsum(solution**2, axis=1)


def _error_as_mean(series: Floats, block: Floats, least_share_used: float) -> float:
    """Return the root mean square error of the best mean of `block`, with no negative weight.

    It is infinite if the other signs of a subtotal are lacking. `series` has the shape (period,),
    and `block` the shape (row, period).
    """
    differences = (block - series).T  # (period, row)
    differences = differences[np.isfinite(differences).all(axis=1)]
    period_count, row_count = differences.shape
    has_row_below = differences.min(axis=1) < _ROUNDING
    has_row_above = differences.max(axis=1) > -_ROUNDING
    if period_count < row_count + _SPARE_PERIODS or not np.all(has_row_below & has_row_above):
        return np.inf
    from scipy.optimize import nnls

    # In each period the weighted differences should be 0, and the weights should sum to 1.
    equations = np.vstack([differences, np.full(row_count, _WEIGHT_OF_SUM)])
    targets = np.append(np.zeros(period_count), _WEIGHT_OF_SUM)
    try:
        weights, _ = nnls(equations, targets)
    except RuntimeError:  # It did not converge.
        return np.inf
    errors = differences @ weights
    rows_used = np.count_nonzero(weights > _SMALLEST_WEIGHT)

    change_error = np.sqrt(np.mean(np.diff(errors) ** 2))
    change_errors_of_rows = np.sqrt(np.mean(np.diff(differences, axis=0) ** 2, axis=0))
    follows_changes = change_error < _LARGEST_CHANGE_ERROR * (weights @ change_errors_of_rows)
    uses_enough_rows = rows_used >= max(2, least_share_used * row_count)
    if not (follows_changes and uses_enough_rows):
        return np.inf
    degrees_of_freedom = period_count - rows_used + 1
    return float(np.sqrt((errors**2).sum() / degrees_of_freedom))
