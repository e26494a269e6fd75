"""The one test of whether some counts are the total of others.

It serves regions, ages and the columns of --sum-over alike, and it never looks at a label. A
"cell" is one place where the sum can be checked, such as one year, or one age in one year.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from bayestfr_bridge.values import Bools, Floats

# A total may hold some counts that none of its parts has, such as births of an unknown origin.
SLIGHT_EXCESS = 0.05
# To protect persons, an office may move each count up or down by this much.
LARGEST_PERTURBATION = 2

_USUAL_ROUNDINGS = (1000, 500, 100, 50, 10, 5, 3, 1, 0.1, 0.01, 0.001)
_VALUES_THAT_SHOW_ROUNDING = 10
_COUNTS_TO_LOOK_AT = 20_000
# Small counts often agree by chance, so rounding may explain only this share of a total.
_LARGEST_ROUNDING = 0.01
# Shares of the cells. A few cells may have a slip, and must not hide that a row is a total.
_MOST_CELLS, _HARDLY_ANY_CELLS = 0.6, 0.02
# If the others reach this share of a large row, it may be their total with a part left out.
_MOST_OF_A_TOTAL, _NEARLY_ALL_OF_A_TOTAL = 0.75, 0.9


class Verdict(Enum):
    """What some counts are to the sum of others, over all the cells."""

    EQUAL = auto()  # They are that sum, but for rounding.
    SLIGHTLY_ABOVE = auto()  # They are never below the sum, and only a little above it.
    NEAR = auto()  # They are within 1% above or below, or within the noise that an office adds.
    FAR_ABOVE = auto()  # They could hold the others, but so could any large part.
    UNRELATED = auto()

    @property
    def shows_a_total(self) -> bool:
        """Whether the numbers alone show a total, whatever it is called."""
        return self in (Verdict.EQUAL, Verdict.SLIGHTLY_ABOVE)


@dataclass(frozen=True)
class Balance:
    """A total beside the sum of its parts. Every array has the shape (cell,)."""

    total: Floats  # NaN where it is not given
    sum_of_parts: Floats  # of those that are known
    largest_part: Floats
    has_all_parts: Bools
    rounding_error: Floats  # how far rounding alone may separate the total and the sum

    @property
    def gap(self) -> Floats:
        """How much the total has that its parts lack. It is negative where they have more."""
        return self.total - self.sum_of_parts

    @property
    def share_of_parts(self) -> float:
        """The share of the total that its parts make, over the cells that have both."""
        has_both = (self.total > 0) & (self.sum_of_parts > 0)
        if not has_both.any():
            return 0
        return float(self.sum_of_parts[has_both].sum() / self.total[has_both].sum())

    @property
    def may_lack_a_part(self) -> bool:
        """Whether this may be a total of which some part is not shown.

        It is above the others nearly everywhere, but not by much. A part with 50 to 57% of the
        counts may look the same, so the user must decide.
        """
        return self.verdict is Verdict.FAR_ABOVE and self.share_of_parts >= _MOST_OF_A_TOTAL

    @property
    def likely_lacks_a_part(self) -> bool:
        """Whether it also follows the others more closely than a large part usually does."""
        is_close = self.share_of_parts >= _NEARLY_ALL_OF_A_TOTAL or self.is_steadier_than_chance
        return self.may_lack_a_part and is_close

    @property
    def parts_are_too_many(self) -> Bools:
        return -self.gap > self.rounding_error

    def parts_are_too_few(self, allowed_share: float = SLIGHT_EXCESS) -> Bools:
        """Find the cells whose known parts lack more than that share of the total."""
        return self.gap > self.rounding_error + allowed_share * self.total

    @property
    def verdict(self) -> Verdict:
        """Judge all the cells together. Each one counts by its size."""
        gap = self.gap
        is_equal = np.abs(gap) <= np.minimum(self.rounding_error, _LARGEST_ROUNDING * self.total)
        # Where a part is unknown, a gap says nothing against a total.
        is_telling = np.isfinite(gap) & (self.has_all_parts | is_equal | (gap < 0))
        weights = np.where(is_telling, self.total + self.sum_of_parts, 0)
        if not weights.any():
            return Verdict.FAR_ABOVE if np.any(gap > 0) else Verdict.UNRELATED

        def share_of(cells: Bools) -> float:
            return float(weights[cells].sum() / weights.sum())

        # Boys are 5% more than girls, and are not their total. So the smaller parts must fill most
        # of the room that the largest part leaves.
        smaller_parts = self.sum_of_parts - self.largest_part
        is_slight = np.abs(gap) <= np.minimum(SLIGHT_EXCESS * self.total, smaller_parts)
        nearness = self.rounding_error + _LARGEST_ROUNDING * self.total
        is_near = np.abs(gap) <= np.minimum(nearness, smaller_parts)
        # The noise of k + 1 counts hardly ever exceeds this, which is two of its standard errors.
        noise = 1.5 * LARGEST_PERTURBATION * self.rounding_error
        may_be_noise = np.abs(gap) <= np.minimum(noise, smaller_parts)
        is_never_below = share_of((gap < 0) & ~is_equal) <= _HARDLY_ANY_CELLS

        if share_of(is_equal) >= _MOST_CELLS:
            return Verdict.EQUAL
        if share_of(is_slight | is_equal) >= _MOST_CELLS and is_never_below:
            return Verdict.SLIGHTLY_ABOVE
        if share_of(is_near | is_equal) >= _MOST_CELLS:
            return Verdict.NEAR
        if share_of(may_be_noise | is_equal) >= _MOST_CELLS and self.is_steadier_than_chance:
            return Verdict.NEAR
        return Verdict.FAR_ABOVE if is_never_below else Verdict.UNRELATED

    @property
    def is_steadier_than_chance(self) -> bool:
        """Whether the total follows its parts more closely than a large part could.

        A part with 51% of the births is also slightly above all the others. But its gap to them
        varies with Poisson's variance, total + sum, around its usual share.
        """
        is_used = (self.total > 0) & self.has_all_parts
        degrees_of_freedom = is_used.sum() - 1
        if degrees_of_freedom < 1:
            return False
        total, gap = self.total[is_used], self.gap[is_used]
        surprises = gap - total * gap.sum() / total.sum()
        variances = total + self.sum_of_parts[is_used]
        share_of_chance = np.sum(surprises**2 / variances) / degrees_of_freedom
        # This is a little below the 1% quantile of a chi-square over its degrees of freedom.
        return bool(share_of_chance < 0.6 * 0.01 ** (2 / degrees_of_freedom))


def balance_of(total: Floats, parts: Floats, rounding: float | None = None) -> Balance:
    """Set a `total` (cell,) beside its `parts` (part, cell). NaN is a count that is not known.

    A count that is rounded to a unit u has an error of about u / 2. For k parts and their total,
    two such standard errors make u sqrt(k + 1). By default, the counts themselves show u.
    """
    if rounding is None:
        rounding = max(rounding_of(total), rounding_of(parts))
    is_known = ~np.isnan(parts)
    known_parts = np.where(is_known, parts, 0)
    return Balance(
        total=total,
        sum_of_parts=known_parts.sum(axis=0),
        largest_part=known_parts.max(axis=0, initial=0),
        has_all_parts=np.asarray(is_known.all(axis=0)),
        rounding_error=rounding * np.sqrt(is_known.sum(axis=0) + 1),
    )


def rounding_of(counts: Floats) -> float:
    """Return the unit that the counts are rounded to, such as 1, 3, 1,000 or 0.1."""
    known = counts[np.isfinite(counts)]
    values = np.unique(known[:: len(known) // _COUNTS_TO_LOOK_AT + 1])
    for unit in _USUAL_ROUNDINGS:
        # A few counts may all be multiples of five by chance.
        if unit > 1 and len(values) <= _VALUES_THAT_SHOW_ROUNDING:
            continue
        multiples = values / unit
        if np.all(np.abs(multiples - np.round(multiples)) < 1e-6):
            return float(unit)
    return _USUAL_ROUNDINGS[-1]
