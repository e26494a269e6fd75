"""Searches a table of counts for the rows that are sums of other rows, whatever they are called.

Several searches propose the parts of a row. The test of `sums.py` then decides. Among many
proposals one may fit by chance, so a sum is accepted only if that chance is small.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.sums import Balance, Verdict, balance_of, rounding_of

_ACCEPTED_CHANCE = 0.01  # of one false sum in the whole table
_PROMISING_CHANCE = 1  # A less likely sum is kept in mind, in case many others are found.
_MOST_CELLS = 3000  # A sample of the cells is enough.
_MOST_ROWS_FOR_REGRESSION = 300  # The work grows with the cube of their number.
_MOST_ROWS_FOR_SUBSETS, _CELLS_FOR_SUBSETS = 14, 8
_LARGEST_RESIDUAL = 0.01  # of a regression, as a share of the row
_MOST_ROWS_FOR_BREAKDOWNS = 100
_NEARLY_LARGEST = 0.9


@dataclass(frozen=True)
class Sums:
    """What the counts show about a table's rows. Each row is given by its position."""

    parts_of: dict[int, list[int]]  # each sum, with the rows that it adds up
    twins: dict[int, int]  # each row that repeats a plain row, with that row
    largest: int
    # The largest row, beside all the other rows that are no sums. It tells whether that row is the
    # total of the whole table.
    balance: Balance
    verdict: Verdict

    @property
    def total(self) -> int | None:
        """The row that the numbers alone show to be the total of all the others."""
        return self.largest if self.verdict.shows_a_total else None

    @property
    def subtotals(self) -> list[int]:
        return sorted(row for row in self.parts_of if row != self.total)


def find_sums(counts: Floats) -> Sums:
    """`counts` has the shape (row, cell), with NaN where a count is not known.

    The rows should be in the order of the file, since a subtotal often stands next to its parts.
    """
    counts = counts[:, np.any(counts > 0, axis=0)]
    counts = counts[:, :: counts.shape[1] // _MOST_CELLS + 1]
    search = _Search(counts)
    for known in _without_unknown_counts(counts):
        search.among_neighbours(known)
        search.among_smaller_rows(known)
    largest = _largest_row(counts)
    search.among_the_rest(largest)

    others = [row for row in search.plain_rows() if row != largest and np.any(counts[row] > 0)]
    # A subtotal of a single region repeats it, so the twins may have to be left out too.
    for parts in ([row for row in others if row not in search.twins], others):
        balance = balance_of(counts[largest], counts[parts], search.rounding)
        # Of two equal rows, nothing shows which would be the total.
        is_twin = balance.verdict is Verdict.EQUAL and len(parts) == 1
        verdict = Verdict.UNRELATED if is_twin else balance.verdict
        if verdict is Verdict.EQUAL:
            break
    return Sums(search.parts_of, search.twins, largest, balance, verdict)


def two_breakdowns(counts: Floats) -> tuple[list[int], list[int]] | None:
    """Find two sets of rows with equal sums, such as the sexes and the marital states.

    `counts` has the shape (row, cell). Any two runs of rows that follow each other are tried. Among
    few rows, so is any way to divide them in two.
    """
    rows = list(range(len(counts)))
    known = np.nan_to_num(counts[:, np.any(counts > 0, axis=0)])
    known = known[:, :: known.shape[1] // _MOST_CELLS + 1]
    if not known.size or len(rows) > _MOST_ROWS_FOR_BREAKDOWNS:
        return None
    proposals = [(rows[:middle], rows[middle:end]) for middle, end in combinations(rows, 2)]
    proposals += [(rows[:middle], rows[middle:]) for middle in rows]
    all_choices = len(proposals)
    if len(rows) <= _MOST_ROWS_FOR_SUBSETS:
        half = _nearest_subset(known.sum(axis=0) / 2, known).tolist()
        proposals.append((half, [row for row in rows if row not in half]))
        all_choices += 2 ** len(rows)

    sizes = known.sum(axis=1)
    rounding = rounding_of(known)
    for first, second in proposals:
        are_alike = np.isclose(sizes[first].sum(), sizes[second].sum(), rtol=_LARGEST_RESIDUAL)
        if min(len(first), len(second)) < 2 or not are_alike:
            continue
        balance = balance_of(known[first].sum(axis=0), known[second], rounding)
        chance = len(rows) * all_choices * np.exp(_log_chance_of_a_fit(balance))
        if balance.verdict is Verdict.EQUAL and chance <= _ACCEPTED_CHANCE:
            return first, second
    return None


def _largest_row(counts: Floats) -> int:
    """Compare the rows within each cell, because a total may be given in only some years."""
    can_be_compared = np.isfinite(counts).sum(axis=0) > 1
    if can_be_compared.any():
        counts = counts[:, can_be_compared]
    is_known = ~np.isnan(counts)
    known_counts = np.where(is_known, counts, 0)
    largest_in_its_cells = is_known @ known_counts.max(axis=0, initial=0)
    sizes = known_counts.sum(axis=1)
    share_of_largest = sizes / np.where(largest_in_its_cells > 0, largest_in_its_cells, 1)
    # Two rows can both be the largest, each in its own years. The total is known beside more rows.
    rows_beside = (is_known @ is_known.sum(axis=0)) / np.maximum(is_known.sum(axis=1), 1)
    is_candidate = share_of_largest >= _NEARLY_LARGEST * share_of_largest.max()
    return int(np.argmax(np.where(is_candidate, share_of_largest * rows_beside, 0)))


def _without_unknown_counts(counts: Floats) -> Iterator[Floats]:
    """Yield the cells that every row has. Then yield all cells, since offices leave out zeros."""
    has_counts = np.any(counts > 0, axis=1)
    is_complete = ~np.isnan(counts[has_counts]).any(axis=0)
    if is_complete.any():
        yield np.nan_to_num(counts[:, is_complete])
    if not is_complete.all():
        yield np.nan_to_num(counts)


class _Search:
    """The methods take `known`, which is some cells of the counts, with the shape (row, cell)."""

    def __init__(self, counts: Floats) -> None:
        self.counts = counts
        self.rounding = rounding_of(counts)
        self.parts_of: dict[int, list[int]] = {}
        self.twins: dict[int, int] = {}

    def plain_rows(self) -> list[int]:
        return [row for row in range(len(self.counts)) if row not in self.parts_of]

    def among_neighbours(self, known: Floats) -> None:
        """Look for subtotals that follow their parts, and for those that come before them.

        Such subtotals come together. So one may be accepted that could have been chance alone, if
        there are many more of them than chance would give.
        """
        sizes = np.round(known.sum(axis=1), 3).tolist()
        for direction in (1, -1):
            found: dict[int, tuple[list[int], float]] = {}  # each row's parts, and their chance
            passed: list[int] = []  # the plain rows so far
            running_sum = 0.0
            rows_up_to = {running_sum: 0}  # how many of them make each running sum
            for row in self.plain_rows()[::direction]:
                first = rows_up_to.get(round(running_sum - sizes[row], 3), len(passed))
                parts = passed[first:]
                chance = self._chance_of(row, parts, len(parts)) if len(parts) > 1 else np.inf
                if chance < _PROMISING_CHANCE:
                    found[row] = parts, chance
                elif sizes[row] > 0:
                    passed.append(row)
                    running_sum = round(running_sum + sizes[row], 3)
                    rows_up_to[running_sum] = len(passed)
            chances = [chance for _, chance in found.values()]
            if found and np.median(chances) <= _ACCEPTED_CHANCE * len(found):
                self.parts_of |= {row: sorted(parts) for row, (parts, _) in found.items()}

    def among_smaller_rows(self, known: Floats) -> None:
        """Go from the smallest row to the largest, and look for its parts in any order."""
        sizes = known.sum(axis=1)
        rows = sorted((row for row in self.plain_rows() if sizes[row] > 0), key=sizes.__getitem__)
        if not 1 < len(rows) <= _MOST_ROWS_FOR_REGRESSION:
            return
        # This triangle has a column for each row, and gives the same regressions in fewer cells.
        triangle = np.asarray(np.linalg.qr(known[rows].T, mode="r"))
        smaller = [0]  # positions in `rows`
        for position in range(1, len(rows)):
            candidates = np.array(rows)[smaller]
            if len(smaller) <= _MOST_ROWS_FOR_SUBSETS:
                chosen = _nearest_subset(known[rows[position]], known[candidates])
            else:
                chosen = _parts_by_regression(triangle, position, smaller)
            subsets = 2.0 ** len(smaller)
            if not self._accepts(rows[position], candidates[chosen].tolist(), subsets):
                smaller.append(position)

    def among_the_rest(self, largest: int) -> None:
        """Beside other subtotals, the rows that they leave over may be one more, with its parts."""
        subtotals = [parts for row, parts in self.parts_of.items() if row != largest]
        taken = {largest}.union(*subtotals)
        rest = [row for row in self.plain_rows() if row not in taken]
        if subtotals and len(rest) > 2:
            last_subtotal = rest.pop(_largest_row(self.counts[rest]))
            self._accepts(last_subtotal, rest, proposals=1)

    def _accepts(self, row: int, parts: list[int], proposals: float) -> bool:
        """Keep a proposed sum if it holds, and is not likely to hold by chance."""
        if not parts or self._chance_of(row, parts, proposals) > _ACCEPTED_CHANCE:
            return False
        if len(parts) == 1:
            self.twins[row] = parts[0]
        else:
            self.parts_of[row] = sorted(parts)
        return True

    def _chance_of(self, row: int, parts: list[int], proposals: float) -> float:
        """Return how many sums this good a table of unrelated rows would have, on average.

        `proposals` is how many sets of parts each row could choose from. A sum that does not hold
        gets infinity.
        """
        balance = balance_of(self.counts[row], self.counts[parts], self.rounding)
        if balance.verdict is not Verdict.EQUAL:
            return np.inf
        return float(len(self.counts) * proposals * np.exp(_log_chance_of_a_fit(balance)))


def _nearest_subset(row: Floats, candidates: Floats) -> Ints:
    """Try every subset of the `candidates` (candidate, cell) in the largest cells of the `row`."""
    cells = np.argsort(-row, kind="stable")[:_CELLS_FOR_SUBSETS]
    subset_sums = np.zeros((1, len(cells)))
    for candidate in candidates[:, cells]:
        subset_sums = np.concatenate([subset_sums, subset_sums + candidate])
    # Bit i of a subset's number says whether it has candidate i.
    best = int(np.abs(subset_sums - row[cells]).sum(axis=1).argmin())
    return np.flatnonzero((best >> np.arange(len(candidates))) & 1)


def _parts_by_regression(triangle: Floats, position: int, smaller: list[int]) -> Ints:
    """In a regression of a sum on the smaller rows, its parts get 1 and the other rows get 0."""
    row = triangle[:, position]
    residual = abs(row[position]) if position < len(row) else 0
    if residual > _LARGEST_RESIDUAL * np.linalg.norm(row):
        return np.array([], np.int64)
    from scipy.optimize import nnls

    # Without negative factors, the parts are often found even among more rows than cells.
    try:
        factors = nnls(triangle[: position + 1, smaller], row[: position + 1])[0]
    except RuntimeError:  # It did not settle.
        return np.array([], np.int64)
    return np.flatnonzero(factors > 0.5)


def _log_chance_of_a_fit(balance: Balance) -> float:
    """Return the log of the chance that some unrelated rows come as near to the total.

    In the largest cell, their sum could have been any number up to the total. In each other cell,
    it would differ from the total by at least Poisson's error, sqrt(total + sum).
    """
    is_used = balance.total > 0
    # Cells that only repeat each other, as the same women in each year do, count once.
    totals, gaps = np.unique([balance.total[is_used], np.abs(balance.gap[is_used])], axis=1)
    values_as_near = 2 * gaps + 1
    possible_values = np.sqrt(2 * np.pi) * np.sqrt(2 * totals)
    possible_values[-1] = totals[-1]
    return float(np.log(np.minimum(values_as_near / possible_values, 1)).sum())
