"""The account: the regions' births and women must add up to the total row in every year.

The screening runs these checks. An identity finds faults that no rule about headers has foreseen.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.gaps import interpolated
from subtfr.base.notes import counted, flags, listing
from subtfr.base.periods import on_years, period_name
from subtfr.base.sums import Balance, balance_of, rounding_of
from subtfr.observed.country_table import CountryTable, Coverage
from subtfr.observed.population import Population
from subtfr.observed.regions import Region

_OF_NO_REGION = 0.001  # A total may have a few births or women whose region is not known.
_SAME_AREA = 0.02  # With a smaller gap, the sum of the regions can still stand for the nation.
_SDS_OF_ROUNDING = 2  # A rounded count has an error of about half its unit.
_SUPPRESSED_COUNT = 10  # A count that an office suppresses is below this.
_SUPPRESSED_SHARE = 0.02  # Or else it is of an outer age, with at most this share of the births.
_MOST_GROWTH = 1.5  # A region's missing count may be this much above those of its other years.


@dataclass(frozen=True)
class _Account:
    """The births or the women of some regions, beside their total."""

    what: str  # "births" or "women", as a message calls them
    regions: Sequence[Region]
    periods: list[str]
    counts: Floats  # (region, period)
    balance: Balance
    suppressed: Floats | float = 0  # how much the suppressed cells of some ages may hold

    @property
    def excess(self) -> Floats:
        """How much more the regions have than the total, by period. It is negative if less.

        It is 0 where rounding, suppressed cells or a region's missing count can explain the gap.
        """
        balance = self.balance
        times = np.arange(len(self.periods), dtype=np.float64)
        likely_counts = interpolated(self.counts, times, times, np.inf)
        likely_missing = np.where(np.isnan(self.counts), likely_counts, 0)
        missing = _MOST_GROWTH * np.nansum(likely_missing, axis=0)
        allowed = _OF_NO_REGION * balance.total + balance.rounding_error
        are_too_many = -balance.gap > allowed
        are_too_few = balance.gap > allowed + self.suppressed + missing
        return np.where(are_too_many | are_too_few, -balance.gap, 0)

    @property
    def latest_excess(self) -> float:
        """The excess as a share of the total, in the last period that has both."""
        compared = np.flatnonzero((self.balance.total > 0) & (self.balance.sum_of_parts > 0))
        if not len(compared):
            return 0
        return float(self.excess[compared[-1]] / self.balance.total[compared[-1]])

    def finding(self, unmatched: Sequence[str]) -> str:
        """Describe the latest gap. `unmatched` are the regions that only the women's file has."""
        excess = self.excess
        times = np.flatnonzero(excess)
        last = times[-1]
        total = self.balance.total[last]
        sum_of_regions = self.balance.sum_of_parts[last]
        share = abs(excess[last]) / max(total, 1)
        percentage = f"{share:.0%}" if share > 0.1 else f"{share:.1%}"
        direction = "more" if excess[last] > 0 else "fewer"
        sentences = [
            f"in {self.periods[last]} the regions have {percentage} {direction} {self.what} than "
            f"the total row: {sum_of_regions:,.0f} against {total:,.0f}."
        ]
        if len(times) > 1:
            sentences.append(f"There is a gap in {counted(len(times) - 1, 'other period')} too.")
        sentences.append(self._likely_cause(times, excess[times], unmatched))
        return " ".join(sentences)

    def finding_of_holes(self, has_rows: Bools) -> str:
        """Describe the latest period in which the total has counts that some regions lack, if any.

        `has_rows` has the shape (region, period). Rows that were left out have a warning of their
        own, and so has a series that stops early.
        """
        is_known = np.isfinite(self.counts)  # (region, period)
        goes_on_later = np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]
        is_hole = ~is_known & ~has_rows & goes_on_later
        holes = is_hole.sum(axis=0)
        balance = self.balance
        explained = _SUPPRESSED_COUNT * holes + self.suppressed
        is_short = balance.gap > balance.rounding_error + _OF_NO_REGION * balance.total + explained
        times = np.flatnonzero(is_short & (holes > 0) & is_known.any(axis=0))
        if not len(times):
            return ""
        last = times[-1]
        names = listing(self.regions[row].name for row in np.flatnonzero(is_hole[:, last]).tolist())
        return (
            f"in {self.periods[last]} the regions have {balance.gap[last]:,.0f} fewer {self.what} "
            f"than the total row, and the table has none for {names}. Add them. The table "
            f"has {counted(len(times), 'such period')}."
        )

    def _likely_cause(self, times: Ints, excess: Floats, unmatched: Sequence[str]) -> str:
        """Return a sentence on what may cause this `excess` in the periods `times`."""
        if excess[-1] < 0:
            lacking = listing(unmatched) or "A region"
            return f"{lacking} may be lacking, and then the sum of the regions is not the nation."
        names = self._regions_with(np.abs(excess), times)
        if names:
            return f"That is as many as {names} has, which may be counted twice."
        names = self._regions_with(2 * np.abs(excess), times)
        if names:
            return f"That is half of those of {names}, which may have been doubled."
        largest = np.argsort(-np.nan_to_num(self.counts[:, times[-1]]))[:3]
        return (
            "Some rows may be subtotals, or be counted twice. The largest are "
            f"{listing(self.regions[row].name for row in largest)}. Leave out any that contain "
            f"others with {flags.exclude}."
        )

    def _regions_with(self, counts: Floats, times: Ints) -> str:
        """Name the regions that have about these counts at these times."""
        tolerance = 0.002 * counts + 2  # for rounding, and for a few counts of no region
        fits = np.all(np.abs(self.counts[:, times] - counts) <= tolerance, axis=1)
        return listing(self.regions[row].name for row in np.flatnonzero(fits).tolist())


def gaps_in_the_account(table: CountryTable) -> Iterator[str]:
    """Yield a finding if the regions' births, or else their women, miss the total row."""
    table = table.in_single_years()
    births = _account_of_births(table)
    women = table.women
    if births and births.excess.any():
        yield births.finding(women.unmatched if women else ())
        return
    holes = births.finding_of_holes(_has_rows_by_age(table)) if births else ""
    if holes:
        yield holes
    if women:
        yield from gaps_of_women(women, table)


def _has_rows_by_age(table: CountryTable) -> Bools:
    """Say by region and period whether the table has any figure by age."""
    has_rows = np.zeros(table.observed.shape, np.bool_)
    if table.by_age is not None:
        rows = table.by_age.data[np.isin(table.by_age.data["period"], table.years)]
        has_rows[rows["region"], np.searchsorted(table.years, rows["period"])] = True
    return has_rows


def gaps_of_women(women: Population, table: CountryTable) -> Iterator[str]:
    """Check the table's own women, or the projected ones of its regions."""
    account = _account_of_women(women, table)
    if account and account.excess.any():
        yield account.finding(women.unmatched)
    elif women.unmatched and account is None:
        births = _account_of_births(table.in_single_years())
        if births is None or births.excess.any():
            yield (
                f"{Path(women.source).name} has women for {listing(women.unmatched)}, which the "
                "table lacks. So the sum of the regions' births may not be the nation's."
            )


def coverage_of(table: CountryTable, given_women: Population | None) -> Coverage:
    """Say whether the sum of the regions is the nation, by the latest counts that can show it."""
    if table.subtotals.intersection(table.regions):
        return Coverage.OVERLAPPING
    table = table.in_single_years()
    women = [source for source in (table.women, given_women) if source]
    accounts = [_account_of_births(table), *(_account_of_women(source, table) for source in women)]
    # The births decide. The women serve where the table has no total of births.
    account = next(filter(None, accounts), None)
    if account is None:
        return Coverage.PARTIAL if any(source.unmatched for source in women) else Coverage.WHOLE
    if abs(account.latest_excess) <= _SAME_AREA:
        return Coverage.WHOLE
    return Coverage.OVERLAPPING if account.latest_excess > 0 else Coverage.PARTIAL


def total_births(table: CountryTable) -> Floats:
    """Return the counted births of all regions together, with the shape (period,).

    That is their sum. The total row serves where the sum exceeds it, and where a region's count is
    suppressed, if it is the total of these very regions.
    """
    assert table.births is not None
    sums = table.births.sum(axis=0)
    account = _account_of_births(table)
    if account is None:
        return np.asarray(sums)
    stated = account.balance.total
    times = table.years.astype(np.float64)
    estimated_sums = interpolated(table.births, times, times, np.inf).sum(axis=0)
    is_their_total = np.abs(stated - estimated_sums) <= _SAME_AREA * stated
    takes_the_total = (account.excess > 0) | (np.isnan(sums) & is_their_total)
    return np.where(takes_the_total, stated, sums)


def _account_of_births(table: CountryTable) -> _Account | None:
    """Set the regions' births beside those of the total row, if the table has both."""
    total = table.total
    births = table.births  # (region, period)
    if births is None or total is None or total.births is None:
        return None
    totals = on_years(total.births[0], total.years, table.years)
    if not np.isfinite(totals).any():
        return None

    # Each age's count has its own rounding error, and an age that a region lacks was suppressed.
    if table.by_age is None:
        ages_counted = np.isfinite(births).astype(np.int64)
        unit = rounding_of(births)
    else:
        rows = table.by_age.data[np.isfinite(table.by_age.data["births"])]
        unit = rounding_of(rows["births"])
        ages_counted = np.zeros(births.shape, np.int64)
        np.add.at(ages_counted, (rows["region"], np.searchsorted(table.years, rows["period"])), 1)
    rounding_error = _SDS_OF_ROUNDING * max(unit, 1) * np.sqrt(ages_counted.sum(axis=0))
    ages_lacking = ages_counted.max(axis=0) - ages_counted
    suppressed = _SUPPRESSED_COUNT * ages_lacking + _SUPPRESSED_SHARE * births
    all_suppressed = np.nansum(np.where(ages_lacking > 0, suppressed, 0), axis=0)

    balance = replace(balance_of(totals, births, unit), rounding_error=rounding_error)
    periods = [period_name(year, table.step) for year in table.years.tolist()]
    return _Account("births", table.regions, periods, births, balance, all_suppressed)


def _account_of_women(women: Population, table: CountryTable) -> _Account | None:
    """Set the regions' women aged 15 to 49 beside their total, if a total is known."""
    total = women.total
    what = f"women in {Path(women.source).name}"
    if total is None and women is table.women and table.total:
        total = table.total.women
        what = "women"
    if total is None:
        return None
    counts = women.of_childbearing_age()  # (region, time)
    (totals,) = total.of_childbearing_age()
    if not np.isfinite(totals).any():
        return None
    # The sum of a region's ages has the rounding errors of them all.
    rounding = _SDS_OF_ROUNDING * max(rounding_of(women.women), 1) * np.sqrt(len(women.ages))
    periods = [str(year) for year in women.years]
    return _Account(what, table.regions, periods, counts, balance_of(totals, counts, rounding))


def series_that_stop(table: CountryTable) -> Iterator[str]:
    """Yield a finding if some regions end before the others.

    A region that was merged into another would go on, and its births would count twice.
    """
    table = table.in_single_years()
    if table.births is None and table.women is None:
        return
    last_years = np.where(np.isfinite(table.listed), table.years, 0).max(axis=1)
    early = np.flatnonzero((last_years < last_years.max()) & (last_years > 0))
    if len(early):
        names = listing(
            f"{table.regions[row].name} ({period_name(last_years[row], table.step)})"
            for row in early
        )
        verb = "stop" if len(early) > 1 else "stops"
        yield (
            f"the series of {names} {verb} before "
            f"{period_name(last_years.max(), table.step)}, and will go on by simulation. If such a "
            "region was merged into another, its births are then counted twice: join the two "
            f"with {flags.merge}."
        )
