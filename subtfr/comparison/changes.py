"""A row for each change from the old round to the new one, with its parts and their errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import on_years
from subtfr.comparison import parts
from subtfr.comparison.assumptions import Assumptions, assumptions_of
from subtfr.comparison.centres import Centres, RoundCentres, published_medians
from subtfr.comparison.pairing import Pair
from subtfr.comparison.parts import Cause
from subtfr.comparison.revisions import miss_explained
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.reporting.lines import Profile
from subtfr.reporting.simulation_error import error_of_a_median

# The simulation error of a median that is matched to a published one. The match is not exact.
_ERROR_OF_MATCHING = 0.001
_FALSE_ALARM_RATE = 0.01
# The years of a series move together. They count as this many independent values.
_VALUES_IN_A_SERIES = 10
_ROUNDING_ERROR = 1e-6  # as a share of the old value
SMALL_PART = 0.05  # of the change. The split is not exact enough to name a smaller one.


@dataclass(frozen=True)
class Changes:
    """The changes of one country and variant.

    Beside the columns of the CSV file, `rows` has `change`, `period`, `is_total`, `limit` (the
    largest change that chance could make), `is_real` (it is beyond that), and for each cause a
    column such as `is_nation`, which says whether that part may be given as a cause.
    """

    rows: pd.DataFrame
    standard_errors: float  # in a limit
    assumptions: Assumptions


@dataclass(frozen=True)
class _Block:
    """Some areas' changes in one measure."""

    measure: Measure
    old: Sequence[Profile]
    new: Sequence[Profile]
    statistic: str  # that the parts are computed from
    parts_of: Callable[[Centres, Centres], Floats]  # gives the shape (cause, area, year)


def changes_of(pair: Pair) -> Changes:
    """Return a row for each measure, area and year that both rounds have."""
    years = pair.years
    assumptions = assumptions_of(pair, years)
    old = RoundCentres(pair.old, years, pair.has_nation, pair.has_births)
    new = RoundCentres(pair.new, years, pair.has_nation, pair.has_births)
    frames = [_rows_of(pair, block, old, new) for block in _blocks(pair, assumptions)]
    rows = pd.concat(frames, ignore_index=True)

    # Chance alone should pass a limit anywhere in only one comparison of a hundred. So it is z
    # standard errors, where z is the normal quantile of 1 - 0.01 / (2 * n), and n is the number of
    # independent values (Bonferroni's correction).
    series_count = max(rows.groupby(["measure", "reg_code", "is_total"]).ngroups, 1)
    z = float(-ndtri(_FALSE_ALARM_RATE / 2 / series_count / _VALUES_IN_A_SERIES))
    rounding = _ROUNDING_ERROR * rows["old"]
    rows["limit"] = z * rows.pop("error") + rounding
    rows["is_real"] = rows["change"].abs() > rows["limit"]
    for cause in Cause:
        size = rows[cause.column].abs()
        is_beyond_chance = size > z * rows.pop(f"error_{cause.column}") + rounding
        is_cause = is_beyond_chance & (size >= SMALL_PART * rows["change"].abs())
        if _is_moved_by_chance(cause, pair):
            is_cause &= rows["is_real"]
        rows[is_column(cause)] = is_cause
    return Changes(rows, z, assumptions)


def _is_moved_by_chance(cause: Cause, pair: Pair) -> bool:
    """Whether another seed may be all that lies behind a part. Other inputs are a real cause."""
    if cause is Cause.ASSUMPTION:
        return pair.old.digest.record.assumed == pair.new.digest.record.assumed
    return cause is not Cause.WOMEN


def is_column(cause: Cause) -> str:
    """Return the column that says whether a row's part may be given as a cause."""
    return f"is_{cause.name.lower()}"


def _blocks(pair: Pair, assumptions: Assumptions) -> Iterator[_Block]:
    """Yield the national TFR, the regions' TFR, the total of births and the regions' births."""
    old, new = pair.old.digest, pair.new.digest

    def of_nation(before: Centres, after: Centres) -> Floats:
        return parts.national_parts(before, after, assumptions)[:, None]

    def of_tfr(before: Centres, after: Centres) -> Floats:
        return parts.tfr_parts(before, after, assumptions)

    if old.nation and new.nation:
        yield _Block(TFR, [old.nation], [new.nation], "median", of_nation)
    yield _Block(TFR, old.regions, new.regions, "median", of_tfr)
    if not pair.has_births:
        return
    exposure = parts.exposure_of(pair, pair.years)

    def of_births(before: Centres, after: Centres) -> Floats:
        return parts.birth_parts(before, after, assumptions, exposure)

    def of_total(before: Centres, after: Centres) -> Floats:
        total: Floats = np.nansum(of_births(before, after), axis=1, keepdims=True)
        return total

    if old.nation and new.nation and pair.has_total_of_births:
        yield _Block(BIRTHS, [old.nation], [new.nation], "mean", of_total)
    yield _Block(BIRTHS, old.regions, new.regions, "median", of_births)


def _rows_of(pair: Pair, block: _Block, old: RoundCentres, new: RoundCentres) -> pd.DataFrame:
    years, measure = pair.years, block.measure
    medians, lower, upper = (
        _column(block, name, years) for name in ("median", "lower80", "upper80")
    )
    change = medians[1] - medians[0]  # (area, year)
    block_parts = block.parts_of(old.of_all(block.statistic), new.of_all(block.statistic))
    if block.statistic == "mean":
        block_parts = parts.summing_to(change[0], block_parts[:, 0])[:, None]
    errors_of_parts = _errors_of_parts(block, old, new)
    new_lines = [area.lines[measure] for area in block.new]
    is_observed = np.isfinite(
        [on_years(line.observed, line.past_years, years) for line in new_lines]
    )
    explained = [
        miss_explained(old_area.lines[measure], line, years)
        for old_area, line in zip(block.old, new_lines, strict=True)
    ]
    names = [area.name_for(measure) if area.is_nation else area.region.name for area in block.new]

    row, time = np.nonzero(np.isfinite(change) & np.isfinite(block_parts).all(axis=0))
    columns = {
        "country_code": pair.new.digest.country.code,
        "reg_code": np.array([area.region.code for area in block.new])[row],
        "name": np.array(names, object)[row],
        "year": years[time],
        "measure": measure.name,
        "old": medians[0, row, time],
        "old_lower80": lower[0, row, time],
        "old_upper80": upper[0, row, time],
        "new": medians[1, row, time],
        "observed": is_observed[row, time],
        "explained_by_revision": np.where(is_observed, explained, 0)[row, time],
        "change": change[row, time],
        "period": np.array(pair.new.digest.periods(years), object)[time],
        "is_total": block.new[0].is_nation,
        "error": _errors_of_changes(pair, block, upper - lower)[row, time],
    }
    for cause in Cause:
        columns[cause.column] = block_parts[cause, row, time] + 0.0  # so that no part is -0.0
        columns[f"error_{cause.column}"] = errors_of_parts[cause, row, time]
    return pd.DataFrame(columns)


def _column(block: _Block, name: str, years: Ints) -> Floats:
    """Return a column of the summary, such as "median", with the shape (round, area, year)."""
    return np.array(
        [
            [area.lines[block.measure].at(name, years) for area in areas]
            for areas in (block.old, block.new)
        ]
    )


def _errors_of_parts(block: _Block, old: RoundCentres, new: RoundCentres) -> Floats:
    """Return the standard error of each part, with the shape (cause, area, year).

    The rounds are taken as independent, so each one's batches are tried against all of the other.
    """
    all_of_old, all_of_new = old.of_all(block.statistic), new.of_all(block.statistic)
    with_old_batches = (block.parts_of(one, all_of_new) for one in old.of_batches(block.statistic))
    with_new_batches = (block.parts_of(all_of_old, one) for one in new.of_batches(block.statistic))
    whole = block.parts_of(all_of_old, all_of_new)
    variance = np.zeros_like(whole)
    for by_batch, count in (
        (with_old_batches, old.batch_count),
        (with_new_batches, new.batch_count),
    ):
        for of_batch in by_batch:
            variance += (of_batch - whole) ** 2 / (count * max(count - 1, 1))
    return np.sqrt(variance)


def _errors_of_changes(pair: Pair, block: _Block, widths: Floats) -> Floats:
    """Return the standard error that the random numbers give each change, as (area, year).

    It is sqrt(old error ** 2 + new error ** 2). `widths` are those of the 80% intervals, as
    (round, area, year).
    """
    rounds = (pair.old.digest, pair.new.digest)
    widths = np.nan_to_num(widths)
    has_interval = (widths > 0).any(axis=0)
    for index, (digest, areas) in enumerate(zip(rounds, (block.old, block.new), strict=True)):
        if block.measure is not TFR:
            break
        # No seed moves a median that was published or assumed.
        for row, area in enumerate(areas):
            is_fixed = np.isfinite(published_medians(digest, pair.years)) & area.is_nation
            assumed = digest.record.assumed.get(str(area.region.code), {})
            is_fixed |= np.isin(digest.periods(pair.years), list(assumed))
            widths[index, row, is_fixed] = 0
    old_errors, new_errors = (
        error_of_a_median(of_round, digest.distinct_trajectories)
        for of_round, digest in zip(widths, rounds, strict=True)
    )
    errors: Floats = np.hypot(old_errors, new_errors)
    errors[(errors == 0) & has_interval] = _ERROR_OF_MATCHING
    return errors
