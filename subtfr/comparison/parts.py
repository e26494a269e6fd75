"""Splits each change from the old round to the new one into parts that sum to it.

    TFR    = the nation's TFR * the region's ratio to it
    births = TFR * the women * the nation's ages of mothers * the rest

`decomposition.py` gives each factor its part. The ratio and the rest are the region's. An array
with an axis "round" has the old round first. An axis "cause" is in the order of `Cause`.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.comparison.assumptions import Assumptions
from subtfr.comparison.centres import Centres
from subtfr.comparison.decomposition import parts_of_change
from subtfr.comparison.pairing import Pair, Round
from subtfr.observed.population import Population
from subtfr.reporting.lines import Profile

_TINY = 1e-9


class Cause(IntEnum):
    NATION = 0
    REGION = 1
    WOMEN = 2
    ASSUMPTION = 3

    @property
    def column(self) -> str:
        return f"from_{self.name.lower()}"


@dataclass(frozen=True)
class Exposure:
    """Two factors of the births, with the shape (round, region, year)."""

    women: Floats  # the births that a TFR of 1 would give, under the new round's ages of mothers
    ages: Floats  # how much the nation's ages of mothers change that, where 1 is not at all


def national_parts(old: Centres, new: Centres, assumptions: Assumptions) -> Floats:
    """Return the parts of the change in the nation's TFR, with the shape (cause, year)."""
    change = new.nation - old.nation
    parts = np.zeros((len(Cause), len(change)))
    if assumptions.of_nation:
        parts[Cause.ASSUMPTION] = assumptions.of_nation.spread(change)
    parts[Cause.NATION] = change - parts[Cause.ASSUMPTION]
    return parts


def tfr_parts(old: Centres, new: Centres, assumptions: Assumptions) -> Floats:
    """Return the parts of the changes in the regions' TFR, with the shape (cause, region, year)."""
    change = new.tfr - old.tfr
    mean_ratio = (old.response_to_nation + new.response_to_nation) / 2
    parts = national_parts(old, new, assumptions)[:, None] * mean_ratio

    # What an assumption adds to its region, or keeps from it, as (cause, region, year)
    moved = np.zeros_like(parts)
    for region, reach in assumptions.of_regions.items():
        from_above = parts[:, region]
        moved[:, region] = [-reach.spread_of_new_round(part) for part in from_above]
        own_change = change[region] - from_above.sum(axis=0)
        moved[Cause.ASSUMPTION, region] += reach.spread(own_change)
        moved[Cause.ASSUMPTION, region] += reach.spread_of_new_round(from_above.sum(axis=0))
        moved[Cause.ASSUMPTION, region] -= reach.not_spread(assumptions.old_shifts[region])
    parts += moved
    if assumptions.shares is not None:
        parts += _made_up_by_others(moved, old, new, assumptions)
    parts[Cause.REGION] = change - parts.sum(axis=0)
    return parts


def _made_up_by_others(
    moved: Floats, old: Centres, new: Centres, assumptions: Assumptions
) -> Floats:
    """Where the regions add up to the nation, the others lose what the assumed ones gain.

    change of another region = -its TFR * sum of (share * gain) / (nation - sum of (share * TFR))

    The sums are over the assumed regions, and each TFR is the mean of both rounds.
    """
    assert assumptions.shares is not None
    assumed = list(assumptions.of_regions)
    shares = assumptions.shares[assumed]
    tfr = (old.tfr + new.tfr) / 2
    left_for_others = (old.nation + new.nation) / 2 - (shares * tfr[assumed]).sum(axis=0)
    gain = (shares * moved[:, assumed]).sum(axis=1)  # (cause, year)
    made_up: Floats = -tfr * (gain / left_for_others.clip(_TINY))[:, None]
    made_up[:, assumed] = 0
    return np.nan_to_num(made_up)


def birth_parts(old: Centres, new: Centres, assumptions: Assumptions, exposure: Exposure) -> Floats:
    """Return the parts of the changes in the births, with the shape (cause, region, year)."""
    tfr = np.array([old.tfr, new.tfr]).clip(_TINY)
    rest = np.array([old.births, new.births]) / (tfr * exposure.women * exposure.ages)
    other_factors = [exposure.women, exposure.ages, rest]
    _, from_women, from_ages, from_rest = parts_of_change([tfr, *other_factors])

    # The TFR's part of the births is shared among the causes as the change in TFR is.
    from_zero_to_one = np.array([np.zeros_like(old.tfr), np.ones_like(old.tfr)])
    births_per_tfr, *_ = parts_of_change([from_zero_to_one, *other_factors])
    parts: Floats = births_per_tfr * tfr_parts(old, new, assumptions)
    parts[Cause.WOMEN] += from_women
    parts[Cause.NATION] += from_ages
    parts[Cause.REGION] += from_rest
    return parts


def summing_to(change: Floats, parts: Floats) -> Floats:
    """Stretch `parts` (cause, year) so that they sum to `change`, each in proportion to its size.

    The parts of a total come from the regions' means, which add up. The change is that of its
    median, and differs a little.
    """
    sizes = np.abs(parts)
    sizes[Cause.NATION] += _TINY  # It takes all of a change that has no parts.
    stretched: Floats = parts + (change - parts.sum(axis=0)) * sizes / sizes.sum(axis=0)
    return stretched


def exposure_of(pair: Pair, years: Ints) -> Exposure:
    """women = the sum over ages of women(age) * rate(age) / TFR

    Both rounds get the new round's rates there, so that the same women make no change.
    """
    old, new = pair.old.digest, pair.new.digest
    women = np.array([_women_by_age(one, pair, years) for one in (pair.old, pair.new)])
    weights = np.array([_weights_of_ages(region, pair, years) for region in new.regions])
    weighted_women = (women * weights).sum(axis=3).clip(_TINY)  # They will divide the births.

    ages = np.ones_like(weighted_women)
    assert old.ages is not None
    assert new.ages is not None
    if old.nation and new.nation and old.ages.labels == new.ages.labels:
        mean_women = women.mean(axis=0) + _TINY
        old_births, new_births = (
            (mean_women * _weights_of_ages(nation, pair, years)).sum(axis=2)
            for nation in (old.nation, new.nation)
        )
        ages[0] = old_births / new_births
    return Exposure(weighted_women, ages)


def _weights_of_ages(area: Profile, pair: Pair, years: Ints) -> Floats:
    """Return rate / TFR, with the shape (year, age)."""
    assert pair.new.digest.ages is not None
    rates = np.nan_to_num(area.rates_in(years.tolist())) + _TINY
    weights: Floats = rates / (rates * pair.new.digest.ages.width).sum(axis=1, keepdims=True)
    return weights


def _women_by_age(one_round: Round, pair: Pair, years: Ints) -> Floats:
    """Return a round's central women in the new round's ages, as (region, year, age)."""
    data = one_round.data
    assert data.ages is not None
    assert data.women is not None
    assert pair.new.digest.ages is not None
    women = data.women.central[one_round.rows][:, np.searchsorted(data.all_years, years)]
    population = Population("", data.ages.ages, years.astype(np.float64), women)
    return population.on_ages(pair.new.digest.ages).women
