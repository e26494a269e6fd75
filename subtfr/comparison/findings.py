"""What the account of a comparison tells, as data. `account.py` has the words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from subtfr.base.periods import label_holding, round_years
from subtfr.comparison.changes import SMALL_PART, Changes, is_column
from subtfr.comparison.pairing import Pair
from subtfr.comparison.parts import Cause
from subtfr.measures.table import Measure, measure_named
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.findings.kinds import Finding

_REGIONS_NAMED = 3  # for the largest surprises, and for the largest changes
_VISIBLE_SHARE = 0.01  # of the mean miss, for a revision to be worth a sentence


@dataclass(frozen=True)
class Rounds(Finding):
    pair: Pair


@dataclass(frozen=True)
class Change:
    """One area in one period. `old` has the old round's 80% interval."""

    name: str
    is_total: bool
    period: str
    old: Estimate
    new: float
    is_real: bool  # It is beyond the simulation error.
    causes: Mapping[Cause, float]  # only the parts that are beyond their own simulation error


@dataclass(frozen=True)
class Revised(Finding):
    """The regions' past values of one measure that differ."""

    measure: Measure
    count: int
    region_count: int
    largest: Change
    total: Change | None  # in the latest period in which that was revised


@dataclass(frozen=True)
class Misses(Finding):
    """How the old round did in the years that the new one has observed. An error is new - old."""

    measure: Measure
    first_period: str
    last_period: str
    mean_observed: float
    mean_absolute_error: float
    mean_error: float
    held: int | None  # values within the 80% intervals, if there were any intervals
    count: int
    shares: Mapping[Cause, float]  # of the misses, whose parts are summed without their signs
    error_after_revision: float | None  # the mean absolute error, had the revision been known
    total: Change | None  # in the last period
    surprises: Sequence[Change]


@dataclass(frozen=True)
class NewSurveys(Finding):
    """The periods that the old round projected, and for which the new one has surveys."""

    periods: Sequence[str]


@dataclass(frozen=True)
class NothingObserved(Finding):
    pass


@dataclass(frozen=True)
class YearCount:
    """The regions in one period that is told of."""

    period: str
    changed: int
    typical_limit: float
    largest: Sequence[Change]  # only for a year that the user asked for


@dataclass(frozen=True)
class LaterChanges(Finding):
    """The years that both rounds project."""

    measure: Measure
    first_period: str
    last_period: str
    region_count: int
    changed: int  # the regions with a change beyond the simulation error in any of those years
    standard_errors: float  # in the limit
    by_year: Sequence[YearCount]
    totals: Sequence[Change]
    largest: Sequence[Change]  # each region in its own year of the largest change

    @property
    def has_any(self) -> bool:
        return bool(self.changed or any(total.is_real for total in self.totals))


@dataclass(frozen=True)
class Unpaired(Finding):
    is_old: bool
    names: Sequence[str]


@dataclass(frozen=True)
class WithoutNation(Finding):
    pass


def findings_of(
    pair: Pair, changes: Changes, revisions: pd.DataFrame, wanted_years: Sequence[int]
) -> list[Finding]:
    rows = changes.rows
    findings: list[Finding] = [Rounds(pair)]
    findings += [_revised(measure, found) for measure, found in _by_measure(revisions)]
    misses = [_misses(measure, found) for measure, found in _by_measure(rows[rows["observed"]])]
    findings += [*misses, *_new_surveys(pair)] or [NothingObserved()]
    for measure, projected in _by_measure(rows[rows["year"] > pair.new.digest.present]):
        findings.append(_later(pair, measure, projected, changes.standard_errors, wanted_years))
    if not pair.has_nation:
        findings.append(WithoutNation())
    for one_round in (pair.old, pair.new):
        if one_round.unpaired_names:
            findings.append(Unpaired(one_round is pair.old, one_round.unpaired_names))
    return findings


def years_told(pair: Pair, years: "pd.Series[int]", wanted: Sequence[int]) -> list[int]:
    """Return those of the projected `years` to tell of: the wanted ones, or two round ones."""
    new = pair.new.digest
    known = sorted(set(years))
    if not wanted:
        return round_years(np.array([new.present, *known]), new.step)[1:3]
    # Births end with the women, so their last year stands for later ones.
    labels = {min(label_holding(year, new.step), known[-1]) for year in wanted}
    return sorted(labels & set(known))


def _by_measure(rows: pd.DataFrame) -> Iterator[tuple[Measure, pd.DataFrame]]:
    """Yield the rows of each measure that has any of regions."""
    for name, found in rows.groupby("measure", sort=False):
        if not found["is_total"].all():
            yield measure_named(name), found


def _changes_in(rows: pd.DataFrame) -> list[Change]:
    return [_change(row) for row in rows.to_dict("records")]


def _change(row: Mapping[Any, Any]) -> Change:
    """The row of a revision has no interval and no parts."""
    old = Estimate(row["old"], row.get("old_lower80", np.nan), row.get("old_upper80", np.nan))
    causes = {cause: row[cause.column] for cause in Cause if row.get(is_column(cause))}
    is_real = row.get("is_real", True)
    return Change(row["name"], row["is_total"], row["period"], old, row["new"], is_real, causes)


def _largest(rows: pd.DataFrame, sizes: "pd.Series[float]") -> list[Change]:
    """Return the rows with the largest `sizes`, but only one of each region."""
    largest_first = rows.loc[sizes.sort_values(ascending=False, kind="stable").index]
    return _changes_in(largest_first.drop_duplicates("reg_code").head(_REGIONS_NAMED))


def _relative_sizes(rows: pd.DataFrame, measure: Measure) -> "pd.Series[float]":
    last_digit = 10.0**-measure.decimals  # The old value may be 0.
    sizes: pd.Series[float] = (rows["new"] - rows["old"]).abs() / (rows["old"] + last_digit)
    return sizes


def _last_total(rows: pd.DataFrame) -> Change | None:
    totals = _changes_in(rows[rows["is_total"]].tail(1))
    return totals[0] if totals else None


def _revised(measure: Measure, rows: pd.DataFrame) -> Revised:
    regions = rows[~rows["is_total"]]
    largest, *_ = _largest(regions, _relative_sizes(regions, measure))
    return Revised(measure, len(regions), regions["reg_code"].nunique(), largest, _last_total(rows))


def _misses(measure: Measure, rows: pd.DataFrame) -> Misses:
    regions = rows[~rows["is_total"]]
    errors = regions["change"]
    mean_absolute_error = errors.abs().mean()
    widths = regions["old_upper80"] - regions["old_lower80"]
    is_held = regions["new"].between(regions["old_lower80"], regions["old_upper80"])

    explained = regions["explained_by_revision"]
    revision_matters = explained.abs().mean() > _VISIBLE_SHARE * mean_absolute_error
    return Misses(
        measure=measure,
        first_period=regions["period"].min(),
        last_period=regions["period"].max(),
        mean_observed=regions["new"].mean(),
        mean_absolute_error=mean_absolute_error,
        mean_error=errors.mean(),
        held=int(is_held.sum()) if (widths > 0).any() else None,
        count=len(regions),
        shares=_shares_of_causes(regions),
        error_after_revision=(errors - explained).abs().mean() if revision_matters else None,
        total=_last_total(rows),
        surprises=_largest(regions, errors.abs() / widths.where(widths > 0, 1)),
    )


def _shares_of_causes(rows: pd.DataFrame) -> dict[Cause, float]:
    """Return each cause's share of all parts, unless it is small or is never beyond chance."""
    sizes = {cause: rows[cause.column].abs().sum() for cause in Cause}
    all_parts = sum(sizes.values())
    return {
        cause: size / all_parts
        for cause, size in sizes.items()
        if rows[is_column(cause)].any() and size >= SMALL_PART * all_parts
    }


def _new_surveys(pair: Pair) -> list[Finding]:
    new = pair.new.digest
    lines = [region.tfr for region in new.regions]
    is_surveyed = [np.isfinite(line.in_table) & np.isnan(line.observed) for line in lines]
    years = new.past_years[np.any(is_surveyed, axis=0)]
    projected = np.intersect1d(years, pair.old.digest.years[1:])
    return [NewSurveys(new.periods(projected))] if len(projected) else []


def _later(
    pair: Pair, measure: Measure, rows: pd.DataFrame, standard_errors: float, wanted: Sequence[int]
) -> LaterChanges:
    regions = rows[~rows["is_total"]]
    changed = regions[regions["is_real"]]
    years = years_told(pair, regions["year"], wanted)

    by_year = []
    for year in years:
        in_year = changed[changed["year"] == year]
        largest = _largest(in_year, _relative_sizes(in_year, measure)) if wanted else []
        typical_limit = regions["limit"][regions["year"] == year].median()
        by_year.append(
            YearCount(pair.new.digest.period(year), len(in_year), typical_limit, largest)
        )

    # If the total changes only in other years, the largest of those is told of too.
    totals = rows[rows["is_total"]]
    told = totals[totals["year"].isin(years)]
    real_totals = totals[totals["is_real"]]
    elsewhere = []
    if not told["is_real"].any():
        elsewhere = _largest(real_totals, _relative_sizes(real_totals, measure))
    return LaterChanges(
        measure=measure,
        first_period=regions["period"].min(),
        last_period=regions["period"].max(),
        region_count=regions["reg_code"].nunique(),
        changed=changed["reg_code"].nunique(),
        standard_errors=standard_errors,
        by_year=by_year,
        totals=[*_changes_in(told), *elsewhere],
        largest=_largest(changed, _relative_sizes(changed, measure)),
    )
