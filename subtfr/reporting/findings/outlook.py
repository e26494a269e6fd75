"""What the draws say beyond the summaries. All of it is first computed within each trajectory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.answers.draws import years_of
from subtfr.answers.gathering import Gathered, Span, gather
from subtfr.answers.ranks import Ranks, ranks_of
from subtfr.answers.sums import span_of_births, summed_births
from subtfr.base.options.year_range import YearRange
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, headline_year
from subtfr.reporting.estimate import Estimate
from subtfr.results.data import ResultData

LARGE_FALL = 0.1  # of the births


@dataclass(frozen=True)
class Extremes:
    """The TFR of all regions together, in one year."""

    lowest: Estimate
    highest: Estimate
    count_below_replacement: Estimate
    any_below_replacement: float  # a probability
    ranks: Ranks
    is_certain: bool  # All trajectories agree, as they do on what was observed.


@dataclass(frozen=True)
class BirthChances:
    """Probabilities with the shape (region,), for the births of `year` against the present's."""

    year: int
    fall: Floats
    large_fall: Floats


@dataclass(frozen=True)
class BirthSums:
    regions: Sequence[Estimate]
    total: Estimate | None


@dataclass(frozen=True)
class Outlook:
    """One result's outlook. The arrays are probabilities in `year`, with the shape (region,)."""

    year: int
    now: Extremes
    later: Extremes
    below_replacement: Floats
    fall: Floats  # of TFR, since the present
    above_nation: Floats | None
    births: BirthChances | None
    birth_sums: Mapping[YearRange, BirthSums]


def outlook_of(
    data: ResultData, digest: Digest, key_years: Sequence[int], sum_years: Sequence[YearRange]
) -> Outlook:
    """`digest` is that of `data`, with all its regions."""
    projected_years = digest.projected_among(key_years)
    year = headline_year(projected_years)
    births_year = _year_of_birth_chances(data, projected_years)

    def span(measure: Measure, label: int) -> Span:
        return Span.of_year(data, measure, label)

    spans_of_sums = {years: span_of_births(data, years) for years in sum_years}
    spans = [span(TFR, digest.present), span(TFR, year), *spans_of_sums.values()]
    if births_year:
        spans += [span(BIRTHS, digest.present), span(BIRTHS, births_year)]
    gathered = gather(data, spans)

    # These have the shape (region, trajectory).
    tfr_now = gathered[span(TFR, digest.present)].regions
    tfr_later = gathered[span(TFR, year)].regions
    above_nation = None
    if data.national is not None:
        above_nation = _share(tfr_later > data.national[np.searchsorted(data.all_years, year)])
    births = None
    if births_year:
        births_now = gathered[span(BIRTHS, digest.present)].regions
        births_later = gathered[span(BIRTHS, births_year)].regions
        large_fall = _share(births_later < (1 - LARGE_FALL) * births_now)
        births = BirthChances(births_year, _share(births_later < births_now), large_fall)
    return Outlook(
        year=year,
        now=_extremes(tfr_now, digest.level),
        later=_extremes(tfr_later, digest.level),
        below_replacement=_share(tfr_later < REPLACEMENT_LEVEL),
        fall=_share(tfr_later < tfr_now),
        above_nation=above_nation,
        births=births,
        birth_sums={
            years: _birth_sums(summed_births(data, gathered[of_sum]), digest)
            for years, of_sum in spans_of_sums.items()
        },
    )


def _year_of_birth_chances(data: ResultData, projected_years: Sequence[int]) -> int | None:
    """Return the first key year, or the last year with births if that comes earlier."""
    if not BIRTHS.is_in(data):
        return None
    present, *later = years_of(data, BIRTHS).tolist()
    up_to_key_year = [year for year in later if year <= projected_years[0]]
    return max(up_to_key_year, default=None) if present == data.years[0] else None


def _extremes(tfr: Floats, level: float) -> Extremes:
    """`tfr` has the shape (region, trajectory)."""
    counts_below = (tfr < REPLACEMENT_LEVEL).sum(axis=0)
    return Extremes(
        lowest=Estimate.of(tfr.min(axis=0), level),
        highest=Estimate.of(tfr.max(axis=0), level),
        count_below_replacement=Estimate.of_counts(counts_below, level),
        any_below_replacement=float(np.mean(counts_below > 0)),
        ranks=ranks_of(tfr, level),
        is_certain=bool(np.ptp(tfr, axis=1).max() < 1e-9),
    )


def _birth_sums(births: Gathered, digest: Digest) -> BirthSums:
    """The total is left out, or has no interval, where the same holds for the yearly total."""
    total = None
    if births.total is not None and digest.nation and BIRTHS in digest.nation.lines:
        total = Estimate.of(births.total, digest.level)
        if digest.total_is_assumed:
            total = total.without_interval()
    return BirthSums([Estimate.of(draws, digest.level) for draws in births.regions], total)


def _share(is_true: Bools) -> Floats:
    """Return the share of the trajectories, which are on the last axis."""
    shares: Floats = is_true.mean(axis=-1)
    return shares
