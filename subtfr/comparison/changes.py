"""Splits each change from the old round to the new one into parts that sum to it.

    TFR    = the nation's TFR * the region's ratio to it
    births = the nation's TFR * the women, weighted by the ages of mothers * the rest

The ratio and the rest are the region's part. `decomposition.py` gives each factor its part.
An array with an axis "round" has the old round first and the new one second.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import on_years
from subtfr.comparison.decomposition import parts_of_change
from subtfr.comparison.pairing import Pair, Round
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.observed.population import Population
from subtfr.reporting.digest import Digest
from subtfr.reporting.lines import Profile
from subtfr.reporting.simulation_error import error_of_a_median

COLUMNS = (
    "country_code", "reg_code", "name", "year", "measure", "old", "old_lower80", "old_upper80",
    "new", "observed", "from_nation", "from_region", "from_women",
)  # fmt: skip
# The simulation error of a median that is matched to a published one. The match is not exact.
_ERROR_OF_MATCHING = 0.001
_PUBLISHED_DECIMALS = 4  # No published TFR has more.
_TINY = 1e-9


@dataclass(frozen=True)
class _ComparedLines:
    """One measure's lines in both rounds. A line is a region, or the total of the regions."""

    measure: Measure
    old: Sequence[Profile]
    new: Sequence[Profile]
    has_total: bool  # If so, it is the first line.
    women: Floats  # (round, line, year). For the TFR they are no factor, and are all 1.


def changes_of(pair: Pair) -> pd.DataFrame:
    """Return a row for each measure, region and year that both rounds have.

    The frame has the `COLUMNS`, and then `simulation_error` and `is_total`. The nation has the
    code 0.
    """
    years = np.intersect1d(pair.old.digest.years[1:], pair.new.digest.all_years)
    national_tfr = _national_tfr(pair, years)
    measures = [_tfr_lines(pair, years), _birth_lines(pair, years)]
    frames = [_changes_of_measure(pair, lines, national_tfr, years) for lines in measures if lines]
    return pd.concat(frames, ignore_index=True)


def _changes_of_measure(
    pair: Pair, lines: _ComparedLines, national_tfr: Floats, years: Ints
) -> pd.DataFrame:
    """Return the rows of one measure. `national_tfr` has the shape (round, year)."""
    medians = _summary_column(pair, lines, "median", years)
    lower = _summary_column(pair, lines, "lower80", years)
    upper = _summary_column(pair, lines, "upper80", years)

    national_factor = np.broadcast_to(national_tfr[:, None], medians.shape)
    regional_factor = medians / (national_factor * lines.women)
    from_nation, from_women, from_region = parts_of_change(
        [national_factor, lines.women, regional_factor]
    )
    errors = _simulation_errors(pair, lines, lower, upper, years)
    observed = [
        on_years(line.lines[lines.measure].observed, pair.new.digest.past_years, years)
        for line in lines.new
    ]

    names = [
        profile.name_for(lines.measure) if profile.is_nation else profile.region.name
        for profile in lines.new
    ]
    is_in_both_rounds = np.isfinite(medians).all(axis=0) & np.isfinite(from_region)
    row, time = np.nonzero(is_in_both_rounds)
    return pd.DataFrame(
        {
            "country_code": pair.new.digest.country.code,
            "reg_code": np.array([line.region.code for line in lines.new])[row],
            "name": np.array(names, object)[row],
            "year": years[time],
            "measure": lines.measure.name,
            "old": medians[0, row, time],
            "old_lower80": lower[0, row, time],
            "old_upper80": upper[0, row, time],
            "new": medians[1, row, time],
            "observed": np.isfinite(observed)[row, time],
            "from_nation": from_nation[row, time],
            "from_region": from_region[row, time],
            "from_women": from_women[row, time],
            "simulation_error": errors[row, time],
            "is_total": (row == 0) & lines.has_total,
        }
    )


def _simulation_errors(
    pair: Pair, lines: _ComparedLines, lower: Floats, upper: Floats, years: Ints
) -> Floats:
    """Return the standard error that the random numbers give each change, as (line, year).

    The rounds are taken as independent, so it is sqrt(old error ** 2 + new error ** 2).
    `lower` and `upper` are the limits of the 80% intervals, as (round, line, year).
    """
    old, new = pair.old.digest, pair.new.digest
    widths = np.nan_to_num(upper - lower)
    if lines.measure is TFR and lines.has_total:
        # No seed moves a national median that was published.
        is_simulated = np.isnan([published_medians(old, years), published_medians(new, years)])
        widths[:, 0] = np.where(is_simulated, widths[:, 0], 0)
    old_errors = error_of_a_median(widths[0], old.distinct_trajectories)
    new_errors = error_of_a_median(widths[1], new.distinct_trajectories)
    errors: Floats = np.hypot(old_errors, new_errors)

    has_interval = (upper > lower).any(axis=0)
    errors[(errors == 0) & has_interval] = _ERROR_OF_MATCHING
    return errors


def published_medians(digest: Digest, years: Ints) -> Floats:
    """Return the nation's official median in each year, and NaN where the median is simulated."""
    if not digest.nation:
        return np.full(len(years), np.nan)
    origin = digest.record.origin
    medians = digest.nation.tfr.at("median", years)
    is_published = np.isin(years, origin.matched_years)
    if origin.variant:
        # A variant's first years lie on a line from the last observation to the first published
        # figure. Unlike published figures, they are not round numbers.
        is_published |= np.abs(medians - medians.round(_PUBLISHED_DECIMALS)) < _TINY
    return np.where(is_published, medians, np.nan)


def _summary_column(pair: Pair, lines: _ComparedLines, column: str, years: Ints) -> Floats:
    """Return a column of the summary, such as "median", with the shape (round, line, year)."""
    old = [line.lines[lines.measure].at(column, years) for line in lines.old]
    new = [line.lines[lines.measure].at(column, years) for line in lines.new]
    return np.array([old, new])


def _national_tfr(pair: Pair, years: Ints) -> Floats:
    """Return the nation's median TFR, with the shape (round, year).

    A result of bayesTFR's does not hold its nation. Then the regions' mean stands for the nation
    in both rounds.
    """
    by_round = []
    for digest in (pair.old.digest, pair.new.digest):
        lines = [digest.nation] if digest.nation and pair.has_nation else digest.regions
        medians = np.ma.masked_invalid([line.tfr.at("median", years) for line in lines])
        by_round.append(medians.mean(axis=0).filled(np.nan))
    return np.array(by_round)


def _tfr_lines(pair: Pair, years: Ints) -> _ComparedLines:
    """Return the lines of TFR: the nation, if both rounds have it, and the regions."""
    old, new = pair.old.digest, pair.new.digest
    old_lines = old.profiles if pair.has_nation else old.regions
    new_lines = new.profiles if pair.has_nation else new.regions
    women = np.ones((2, len(new_lines), len(years)))
    return _ComparedLines(TFR, old_lines, new_lines, pair.has_nation, women)


def _birth_lines(pair: Pair, years: Ints) -> _ComparedLines | None:
    """Return the lines of births, or None unless every region has births in both rounds."""
    old, new = pair.old.digest, pair.new.digest
    old_lines = [region for region in old.regions if BIRTHS in region.lines]
    new_lines = [region for region in new.regions if BIRTHS in region.lines]
    if len(old_lines) < len(old.regions) or len(new_lines) < len(new.regions):
        return None
    women = weighted_women(pair, years)

    old_total = old.nation if old.nation and BIRTHS in old.nation.lines else None
    new_total = new.nation if new.nation and BIRTHS in new.nation.lines else None
    have_same_regions = not pair.old.unpaired_names and not pair.new.unpaired_names
    if not (old_total and new_total and have_same_regions):
        return _ComparedLines(BIRTHS, old_lines, new_lines, has_total=False, women=women)
    women = np.concatenate([women.sum(axis=1, keepdims=True), women], axis=1)
    return _ComparedLines(
        BIRTHS, [old_total, *old_lines], [new_total, *new_lines], has_total=True, women=women
    )


def weighted_women(pair: Pair, years: Ints) -> Floats:
    """Return the births that a TFR of 1 would give, with the shape (round, region, year).

        weighted women = the sum over ages of women(age) * rate(age) / TFR

    Both rounds get the new round's rates, so that the same women make no change.
    """
    new = pair.new.digest
    assert new.ages is not None
    times = np.searchsorted(new.all_years, years)
    known_rates = [line.rates[times] for line in new.regions if line.rates is not None]
    rates = np.nan_to_num(known_rates) + _TINY  # (region, year, age)
    tfr = (rates * new.ages.width).sum(axis=2, keepdims=True)
    weights = rates / tfr

    def women_of(one_round: Round) -> Floats:
        data = one_round.data
        assert data.ages is not None
        assert data.women is not None
        assert new.ages is not None
        women = data.women.central[one_round.rows][:, np.searchsorted(data.all_years, years)]
        population = Population("", data.ages.ages, years.astype(np.float64), women)
        return population.on_ages(new.ages).women

    old_women = (women_of(pair.old) * weights).sum(axis=2)
    new_women = (women_of(pair.new) * weights).sum(axis=2)
    return np.array([old_women, new_women]).clip(_TINY)  # They will divide the births.
