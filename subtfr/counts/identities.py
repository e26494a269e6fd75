"""Finds rows of counts that are the sums of other rows, whatever they are called."""

import numpy as np

from bayestfr_bridge.values import Floats

MOST_ROWS = 300  # The work grows with the cube of their number.
_MOST_CELLS, _SPARE_CELLS = 3000, 3
_LARGEST_ERROR = 0.005  # as a share of the sum, so that small counts cannot fit by chance


def rounding_of(counts: Floats) -> float:
    """Return the number that the counts are rounded to, such as 1, 3 or 1,000."""
    known = np.round(counts[np.isfinite(counts)]).astype(np.int64)
    return float(max(np.gcd.reduce(known, initial=0), 1)) if len(np.unique(known)) > 10 else 1.0


def sums_of_others(counts: Floats, rounding: float) -> dict[int, list[int]]:
    """Return each row that is a sum, with the plain rows that it adds up.

    `counts` is row by cell. A sum must hold in all cells, but for that much `rounding`. A row that
    repeats another is a sum of one.
    """
    counts = counts[:, np.isfinite(counts).all(axis=0) & (counts > 0).any(axis=0)]
    counts = counts[:, :: counts.shape[1] // _MOST_CELLS + 1]
    order = np.array(
        [row for row in np.argsort(counts.sum(axis=1), kind="stable") if counts[row].any()]
    )
    if not 1 < len(order) <= min(MOST_ROWS, counts.shape[1] - _SPARE_CELLS):
        return {}
    counts = counts[order]
    # The diagonal of this triangle is what a regression on all smaller rows leaves unexplained.
    triangle = np.asarray(np.linalg.qr(counts.T, mode="r"))
    sums, plain = {}, [0]
    for row in range(1, len(order)):
        parts: list[int] = []
        if abs(triangle[row, row]) < _LARGEST_ERROR * np.linalg.norm(counts[row]):
            factors = np.linalg.lstsq(triangle[: row + 1, plain], triangle[: row + 1, row], None)[0]
            parts = [part for part, factor in zip(plain, factors, strict=True) if factor > 0.5]
        error = np.abs(counts[row] - counts[parts].sum(axis=0)).mean()
        allowed = min(0.5 * rounding * np.sqrt(len(parts)), _LARGEST_ERROR * counts[row].mean())
        if parts and error <= allowed + 1e-9:
            sums[int(order[row])] = sorted(order[parts].tolist())
        else:
            plain.append(row)
    return sums
