"""Splits each change from the old round to the new one into parts that sum to it.

    TFR    = the nation's TFR * the region's ratio to it
    births = the nation's TFR * the women, weighted by the ages of mothers * the rest

A factor's part is its change, times the other factors, averaged over every order in which they
could have changed (Das Gupta's decomposition). The ratio and the rest are the region's own part.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.periods import on_years
from subtfr.comparison.pairing import Pair, Round
from subtfr.observed.population import Population
from subtfr.reporting.digest import Digest, Line
from subtfr.reporting.simulation_error import error_of_a_median

COLUMNS = (
    "country_code", "reg_code", "name", "year", "measure", "old", "old_lower80", "old_upper80",
    "new", "observed", "from_nation", "from_region", "from_women",
)  # fmt: skip
_ERROR_OF_MATCHING = 0.001


def changes_of(pair: Pair) -> pd.DataFrame:
    """Return the `COLUMNS`, with each change's simulation error. The nation has the code 0."""
    old, new = pair.old.digest, pair.new.digest
    years = np.intersect1d(old.years[1:], new.all_years)
    has_nation = bool(old.nation and new.nation)
    nation = np.array([_national(digest, years, has_nation) for digest in (old, new)])[:, None]
    frames = []
    for measure, lines, women in _measures(pair, years):
        medians = _values(pair, lines, "median", years)
        lower, upper = (_values(pair, lines, bound, years) for bound in ("lower80", "upper80"))
        factors = [np.broadcast_to(nation, medians.shape), women]
        from_nation, from_women, from_region = _parts([*factors, medians / (nation * women)])
        counts = np.array([old.distinct_trajectories, new.distinct_trajectories])[:, None, None]
        widths = np.nan_to_num(upper - lower)
        if measure == "tfr" and has_nation:  # No seed moves a median that was published.
            widths[:, 0] *= np.isnan([published_medians(digest, years) for digest in (old, new)])
        errors = np.hypot(*error_of_a_median(widths, counts))
        errors[(errors == 0) & (upper > lower).any(axis=0)] = _ERROR_OF_MATCHING
        observed = [on_years(line.observed, new.past_years, years) for _, line in lines]
        columns = (
            medians[0],
            lower[0],
            upper[0],
            medians[1],
            np.isfinite(observed),
            from_nation,
            from_region,
            from_women,
            errors,
        )
        row, time = np.nonzero(np.isfinite(medians).all(axis=0) & np.isfinite(from_region))
        labels = (
            new.country.code,
            np.array([line.region.code for _, line in lines])[row],
            np.array([line.region.name for _, line in lines], object)[row],
            years[time],
            measure,
        )
        values = (*labels, *(column[row, time] for column in columns))
        frame = pd.DataFrame(dict(zip([*COLUMNS, "simulation_error"], values, strict=True)))
        is_total = np.array(
            [line is new.nation or line is (new.nation and new.nation.births) for _, line in lines]
        )
        frames.append(frame.assign(is_total=is_total[row]))
    return pd.concat(frames, ignore_index=True)


def published_medians(digest: Digest, years: Ints) -> Floats:
    """Return the nation's official medians, and NaN where they are simulated."""
    origin = digest.record.origin
    if not digest.nation:
        return np.full(len(years), np.nan)
    medians = digest.at(digest.nation, "median", list(years))
    # A variant's first years lie on a line from the last observation, and are no round numbers.
    is_given = bool(origin.variant) & (np.abs(medians - medians.round(4)) < 1e-9)
    return np.where(is_given | np.isin(years, origin.matched_years), medians, np.nan)


def _values(pair: Pair, lines: Sequence[tuple[Line, Line]], column: str, years: Ints) -> Floats:
    """Return them by round, line and year."""
    rounds = zip((pair.old.digest, pair.new.digest), zip(*lines, strict=True), strict=True)
    return np.array(
        [[digest.at(line, column, list(years)) for line in own] for digest, own in rounds]
    )


def _national(digest: Digest, years: Ints, has_nation: bool) -> Floats:
    """A result of bayesTFR's does not hold its nation, so the regions' mean stands for it."""
    lines = [digest.nation] if digest.nation and has_nation else digest.regions
    values = np.ma.masked_invalid([digest.at(line, "median", list(years)) for line in lines])
    return np.asarray(values.mean(axis=0).filled(np.nan))


def _measures(pair: Pair, years: Ints) -> Iterator[tuple[str, list[tuple[Line, Line]], Floats]]:
    """Yield each measure with its old and new lines, and their women by round, line and year."""
    old, new = pair.old.digest, pair.new.digest
    regions = list(zip(old.regions, new.regions, strict=True))
    nation = [(old.nation, new.nation)] if old.nation and new.nation else []
    yield "tfr", nation + regions, np.ones((2, len(nation + regions), len(years)))
    births = [(one.births, other.births) for one, other in regions if one.births and other.births]
    if len(births) == len(regions):
        women = weighted_women(pair, years)
        totals = [(x.births, y.births) for x, y in nation if x.births and y.births]
        if totals and not pair.old.others and not pair.new.others:
            births, women = (
                totals + births,
                np.concatenate([women.sum(axis=1, keepdims=True), women], axis=1),
            )
        yield "births", births, women


def weighted_women(pair: Pair, years: Ints) -> Floats:
    """Both rounds get the new one's ages of mothers, so that the same women make no change."""
    new = pair.new.digest
    assert new.ages is not None
    times = np.searchsorted(new.all_years, years)
    rates = (
        np.nan_to_num([line.rates[times] for line in new.regions if line.rates is not None]) + 1e-9
    )
    per_woman = rates / (rates * new.ages.width).sum(axis=2, keepdims=True)

    def women_of(own: Round) -> Floats:
        pattern = own.data.ages
        assert pattern is not None
        assert pattern.women is not None
        assert new.ages is not None
        women = pattern.women[own.rows][:, np.searchsorted(own.data.all_years, years)]
        return Population("", pattern.ages, years.astype(np.float64), women).on_ages(new.ages).women

    return np.array([(women_of(own) * per_woman).sum(axis=2) for own in (pair.old, pair.new)]).clip(
        1e-9
    )


def _parts(factors: Sequence[Floats]) -> Floats:
    """Each factor has the old and the new value along its first axis."""
    orders = list(permutations(range(len(factors))))
    parts = np.zeros((len(factors), *factors[0].shape[1:]))
    for order in orders:
        now = [factor[0] for factor in factors]
        for index in order:
            before = np.prod(now, axis=0)
            now[index] = factors[index][1]
            parts[index] += np.prod(now, axis=0) - before
    return parts / len(orders)
