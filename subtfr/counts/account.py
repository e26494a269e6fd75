"""The account: the regions' births and women must add up to the total row in every year.

The screening runs these checks. An identity finds faults that no rule about headers has foreseen.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.gaps import interpolated
from subtfr.base.notes import counted, flags, listing, quoted
from subtfr.base.periods import on_years, period_name
from subtfr.counts.identities import MOST_ROWS, rounding_of, sums_of_others
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import groups_of, summed_on
from subtfr.observed.population import Population
from subtfr.observed.regions import Region

_OF_NO_REGION = 0.001  # A total may have a few births or women whose region is not known.
_SDS_OF_ROUNDING = 2  # A rounded count has an error of about half its unit.
# A suppressed count is below 10, or else is that of an outer age.
_SUPPRESSED_COUNT, _SUPPRESSED_SHARE = 10, 0.02


@dataclass(frozen=True)
class _Account:
    """The births or the women of some regions, beside their total."""

    what: str
    regions: Sequence[Region]
    periods: list[str]
    counts: Floats  # region by period
    total: Floats
    rounding: Floats | float  # how far rounding may move the regions' sum
    suppressed: Floats | float = 0  # how much the suppressed cells of some ages may hold

    @property
    def gaps(self) -> Floats:
        """How much more the regions have than the total, or 0 where that can be explained."""
        times = np.arange(len(self.total), dtype=np.float64)
        likely = interpolated(self.counts, times, times, np.inf)
        missing = 1.5 * np.nansum(np.where(np.isnan(self.counts), likely, 0), axis=0)
        gaps = np.nansum(self.counts, axis=0) - self.total
        allowed = _OF_NO_REGION * self.total + self.rounding
        return np.where((gaps > allowed) | (-gaps > allowed + self.suppressed + missing), gaps, 0)

    def finding(self, unmatched: Sequence[str]) -> str:
        gaps = self.gaps
        times = np.flatnonzero(gaps)
        last, others = times[-1], len(times) - 1
        total, gap = self.total[last], gaps[last]
        share = abs(gap) / max(total, 1)
        said = (
            f"in {self.periods[last]} the regions have {share:.{0 if share > 0.1 else 1}%} "
            f"{'more' if gap > 0 else 'fewer'} {self.what} than the total row: {total + gap:,.0f} "
            f"against {total:,.0f}."
        )
        said += f" There is a gap in {counted(others, 'other period')} too." * bool(others)
        return f"{said} {self._likely_cause(times, gaps[times], unmatched)}"

    def _likely_cause(self, times: Ints, gaps: Floats, unmatched: Sequence[str]) -> str:
        def regions_with(factor: float) -> str:
            errors = np.abs(self.counts[:, times] - factor * np.abs(gaps))
            fits = np.all(errors <= 0.002 * np.abs(gaps) + 2, axis=1)
            return listing(self.regions[row].name for row in np.flatnonzero(fits).tolist())

        if gaps[-1] < 0:
            lacking = listing(unmatched) or "A region"
            return f"{lacking} may be lacking, and then the sum of the regions is not the nation."
        if names := regions_with(1):
            return f"That is as many as {names} has, which may be counted twice."
        if names := regions_with(2):
            return f"That is half of those of {names}, which may have been doubled."
        largest = np.argsort(-np.nan_to_num(self.counts[:, times[-1]]))[:3]
        return (
            "Some rows may be subtotals, or be counted twice. The largest are "
            f"{listing(self.regions[row].name for row in largest)}. Leave out any that contain "
            f"others with {flags.exclude}."
        )


def gaps_in_the_account(table: CountryTable) -> Iterator[str]:
    table = table.in_single_years()
    births, women = _of_births(table), table.women
    yield from _rows_that_are_sums(table)
    if births and births.gaps.any():
        yield births.finding(women.unmatched if women else ())
    elif women:
        yield from gaps_of_women(women, table)


def gaps_of_women(women: Population, table: CountryTable) -> Iterator[str]:
    """Check the table's own women, or the projected ones of its regions."""
    is_own = women is table.women
    total = women.total or (table.total.women if table.total and is_own else None)
    account = _of_women(women, total, table.regions) if total else None
    if account and account.gaps.any():
        yield account.finding(women.unmatched)
    elif women.unmatched and not (account and np.isfinite(account.total).any()):
        births = _of_births(table.in_single_years())
        if births is None or births.gaps.any():
            yield (
                f"{Path(women.source).name} has women for {listing(women.unmatched)}, which the "
                "table lacks. So the sum of the regions' births may not be the nation's."
            )


def _of_births(table: CountryTable) -> _Account | None:
    total = table.total
    if table.births is None or total is None or total.births is None:
        return None
    totals = on_years(total.births[0], total.years, table.years)
    if not np.isfinite(totals).any():
        return None
    periods = [period_name(year, table.step) for year in table.years.tolist()]
    cells, unit = np.isfinite(table.births).astype(np.int64), rounding_of(table.births)
    if table.by_age is not None:
        rows = table.by_age.data[np.isfinite(table.by_age.data["births"])]
        cells, unit = np.zeros_like(cells), rounding_of(rows["births"])
        np.add.at(cells, (rows["region"], np.searchsorted(table.years, rows["period"])), 1)
    lacking = np.where(np.isfinite(table.births), cells.max(axis=0) - cells, 0)
    hidden = _SUPPRESSED_COUNT * lacking + _SUPPRESSED_SHARE * np.nan_to_num(table.births) * (
        lacking > 0
    )
    rounding = _SDS_OF_ROUNDING * unit * np.sqrt(cells.sum(axis=0))
    return _Account(
        "births", table.regions, periods, table.births, totals, rounding, hidden.sum(axis=0)
    )


def _of_women(women: Population, total: Population, regions: Sequence[Region]) -> _Account:
    counts, totals = women.of_childbearing_age(), total.of_childbearing_age()[0]
    rounding = _SDS_OF_ROUNDING * rounding_of(women.women) * np.sqrt(women.women[:, :1].size)
    what = "women" + f" in {Path(women.source).name}" * (women.total is not None)
    return _Account(what, regions, list(map(str, women.years)), counts, totals, rounding)


def _rows_that_are_sums(table: CountryTable) -> Iterator[str]:
    if table.births is None or len(table.regions) > MOST_ROWS:
        return
    births = table.births
    if table.by_age is not None and len(years := table.by_age.years_with_rates):
        groups, own = groups_of([table.by_age]), table.by_age.data["births"]
        births = summed_on(table.by_age, own, len(births), years, groups).reshape(len(births), -1)
    sums = sums_of_others(births, rounding_of(births))
    names = [region.name for region in table.regions]
    if subtotals := [names[row] for row, parts in sorted(sums.items()) if parts[1:]]:
        is_whole = table.total is None and any(len(x) == len(names) - 1 for x in sums.values())
        remedy = flags.national_row(*subtotals) if is_whole else flags.exclude(*subtotals)
        yield (
            f"the births of {quoted(subtotals)} are sums of other regions' births, and so are "
            f"counted twice. Give {remedy}."
        )
    twins = [f"{names[parts[0]]} and {names[row]}" for row, parts in sums.items() if not parts[1:]]
    if 0 < len(twins) <= len(names) / 2:  # Only a model gives most regions the same births.
        yield f"{listing(twins)} have the same births. If one repeats the other, leave it out."


def series_that_stop(table: CountryTable) -> Iterator[str]:
    """A region that was merged into another would go on, and its births would count twice."""
    table = table.in_single_years()
    if table.births is None and table.women is None:
        return
    seen = np.isfinite(table.listed)
    ends = np.where(seen, table.years, 0).max(axis=1)
    if len(early := np.flatnonzero((ends < ends.max()) & (ends > 0))):
        names = (f"{table.regions[x].name} ({period_name(ends[x], table.step)})" for x in early)
        yield (
            f"the series of {listing(names)} {'stop' if early[1:].size else 'stops'} before "
            f"{period_name(ends.max(), table.step)}, and will go on by simulation. If such a "
            "region was merged into another, its births are then counted twice: join the two "
            f"with {flags.merge}."
        )
