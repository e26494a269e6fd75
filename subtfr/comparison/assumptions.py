"""Finds which part of a change in TFR is that of an assumption.

In a year for which the new round assumes a region's TFR, nothing else can move it. So all of the
change there is the assumption's. Where only the old round assumed it, the nation keeps its part,
and the rest is the assumption's. From those years, the part spreads to the others as the shift of
an assumption does: it grows from the present, and fades afterwards.

The old round's shift may have another shape than the new one's, because it began to grow earlier.
What that adds is the assumption's too. It follows from the shifts that the old round recorded.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.ages.rates import Rates
from subtfr.base.periods import on_years
from subtfr.births.weights import central_weights
from subtfr.comparison.pairing import Pair, Round
from subtfr.pipeline.adjustments.assuming import shifts_for
from subtfr.reporting.digest import Digest
from subtfr.results.record import ASSUMED_SHIFTS


@dataclass(frozen=True)
class Reach:
    """How the assumed years of one area bear on all the years that are compared."""

    times: Ints  # (assumed year,): their positions among all years
    weights: Floats  # (year, assumed year). In an assumed year, its own weight is 1.
    is_in_new_round: Bools  # (assumed year,)

    def spread(self, values: Floats) -> Floats:
        """Return for all years what follows from the `values` (year,) of the assumed years."""
        return self.weights @ np.nan_to_num(values[self.times])

    def spread_of_new_round(self, values: Floats) -> Floats:
        """The same, from only the years that the new round assumes."""
        return self.weights @ np.nan_to_num(values[self.times] * self.is_in_new_round)

    def not_spread(self, values: Floats) -> Floats:
        """Return the rest of the `values` (year,), which does not follow from the assumed years."""
        return values - self.spread(values)


@dataclass(frozen=True)
class Assumptions:
    of_nation: Reach | None  # where the "nation" is a region whose TFR was assumed
    of_regions: Mapping[int, Reach]  # by the region's position in the pair
    old_shifts: Mapping[int, Floats]  # (year,): what the old round added to those regions' TFR
    # (region, year): each region's weight in the national TFR, if others make up for an assumption
    shares: Floats | None
    unseparated: list[str]  # the areas whose assumption cannot be told from their own change


def assumptions_of(pair: Pair, years: Ints) -> Assumptions:
    old, new = pair.old.digest, pair.new.digest
    of_regions, old_shifts, unseparated = {}, {}, []
    for position, (old_area, new_area) in enumerate(zip(old.regions, new.regions, strict=True)):
        if not (old_area.is_assumed or new_area.is_assumed):
            continue
        old_values = old.record.assumed.get(str(old_area.region.code), {})
        new_values = new.record.assumed.get(str(new_area.region.code), {})
        reach = _reach(pair, old_values, new_values, years)
        recorded = old.record.parameters.get(ASSUMED_SHIFTS, {}).get(str(old_area.region.code), {})
        if reach:
            of_regions[position] = reach
            old_shifts[position] = _shift(old, recorded, years)
        # A group records no values, and a value may lie beyond the end of the other round.
        lacks_years = not reach or len(reach.times) < len({*old_values, *new_values})
        if lacks_years or (not recorded and _differ_in_shape(pair, old_values, new_values)):
            unseparated.append(new_area.region.name)

    old_values, new_values = _assumed_for_nation(old), _assumed_for_nation(new)
    of_nation = _reach(pair, old_values, new_values, years)
    if _differ_in_shape(pair, old_values, new_values):
        unseparated.append(new.record.country)
    assuming = [one for one in (pair.old, pair.new) if one.digest.record.assumed]
    made_up_in = [one for one in assuming if one.digest.record.is_reconciled]
    shares = None
    if of_regions and made_up_in and len(made_up_in) == len(assuming):
        shares = _shares(made_up_in[-1], years)
    elif of_regions and made_up_in:
        # The others then make up for a whole assumption, but only its change is known.
        unseparated += [
            area.region.name for row, area in enumerate(new.regions) if row not in of_regions
        ]
    return Assumptions(of_nation, of_regions, old_shifts, shares, unseparated)


def _assumed_for_nation(digest: Digest) -> Mapping[str, float]:
    return digest.record.origin.assumed.get(digest.record.country, {})


def _differ_in_shape(
    pair: Pair, old_values: Mapping[str, float], new_values: Mapping[str, float]
) -> bool:
    """Whether both rounds assume a period, but the shifts that lead to it are not alike."""
    if old_values.keys().isdisjoint(new_values):
        return False
    start_together = pair.old.digest.present == pair.new.digest.present
    return not start_together or old_values.keys() != new_values.keys()


def _shift(digest: Digest, by_period: Mapping[str, float], years: Ints) -> Floats:
    """Return a round's shift in the compared `years`, from that in its assumed periods."""
    gaps = [by_period.get(period, np.nan) for period in digest.periods(digest.years)]
    shift = shifts_for(np.array(gaps), digest.years)
    return np.nan_to_num(on_years(shift, digest.years, years))


def _reach(
    pair: Pair, old_values: Mapping[str, float], new_values: Mapping[str, float], years: Ints
) -> Reach | None:
    """The values are by period. Return None if none of them is in a year that is compared."""
    periods = pair.new.digest.periods(years)
    times = [time for time, period in enumerate(periods) if period in {*old_values, *new_values}]
    if not times:
        return None
    is_in_new_round = np.array([periods[time] in new_values for time in times])
    shapes = []
    for time, is_new in zip(times, is_in_new_round, strict=True):
        digest, values = (pair.new.digest, new_values) if is_new else (pair.old.digest, old_values)
        # The shift that a gap of 1 in this period, and of 0 in the round's others, would give
        gaps = {period: float(period == periods[time]) for period in values}
        shapes.append(_shift(digest, gaps, years))
    by_year = np.transpose(shapes)
    return Reach(np.array(times), by_year @ np.linalg.pinv(by_year[times]), is_in_new_round)


def _shares(one_round: Round, years: Ints) -> Floats | None:
    """Return a round's weights of the paired regions, with the shape (region, year)."""
    data = one_round.data
    if data.record.is_reconciled_by_births and data.women:
        shares = central_weights(Rates(data), range(len(data.regions)))
    elif "weights" in data.tables:
        weights = data.tables["weights"].to_numpy(np.float64)
        shares = weights / weights.sum(axis=0)
    else:
        return None
    return on_years(shares[one_round.rows], data.all_years, years)
