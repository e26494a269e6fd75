"""Carries the observed girls and women on for 15 years, by cohort change ratios.

    women(age, year) = women(age - n, year - n) * ratio(age)       (Hamilton and Perry, 1962)

The step n is the gap between the counts: one year for a register, and five or ten for censuses.
The years inside a step are filled in afterwards. A ratio holds deaths and migration together. It
is that of the last ten years, and a region's is drawn towards the nation's.

The "surprise" of a past pair of counts is how far its ratio lay from that mean. Each trajectory
adds its own random mix of the past surprises, and the mix is the same in all regions. Two further
errors stand for what no past pair shows: one that all regions share, and one of each region's own.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.base.threads import blocks
from subtfr.observed.population import Population
from subtfr.results.age_pattern import Compact
from subtfr.women.between_counts import single_ages, women_after
from subtfr.women.cohort_steps import CohortSteps, about_a_step_apart

YEARS_AHEAD = 15
YEARS_OF_SURPRISES = 25
# A cohort of two or three women may double in a year. It does not go on doubling.
_LARGEST_YEARLY_SD = 0.15
_YEARLY_MOVES = 0.2  # a woman's moves in a year, in and out together. This is a round guess.
_NEARLY_NOBODY = 1e-9
_UNSEEN_SOURCES = 2  # one error that all regions share, and one of each region


@dataclass(frozen=True)
class CohortConstants:
    """They were chosen on Finland's regions alone, by `python -m benchmarks.future_women tune`."""

    years_of_trend: int = 10  # The ratios are those of so many of the latest years.
    kept_difference: float = 0.9  # the part that a large region keeps of its gap to the nation
    # Each region's ratio is computed as if it had, for one year, so many more women of each age who
    # grew as the nation's did. That steadies a small region.
    borrowed_women: float = 50
    # The past does not show all that can happen, and a short past shows less. So the yearly growth
    # has one more error in all regions, and one in each. Their sd is this, over the square root of
    # the number of pairs of counts.
    unseen_sd: float = 0.006


@dataclass(frozen=True)
class Cohorts:
    """The projected women, and what is needed to draw their errors.

    A trajectory's women in a region are `women * exp(reach @ surprises.T @ z)`.

    z has a standard normal number for each source of error. The sources are the past pairs of
    counts, then the unseen error of all regions, and last the unseen error of each region.
    """

    women: Population  # by single age, at the last count and each of the 15 years after it
    surprises: Compact  # errors of the log ratios: (region, source, single age)
    reach: Floats  # how often a ratio has acted: (years ahead, single age, age of that ratio)
    step: int  # the length of one step, in years
    counts: Population  # the counts that the ratios and their errors come from
    rebased: Ints  # the years whose counts leap in the whole nation, and so were left out


def projected_cohorts(counts: Population, constants: CohortConstants) -> Cohorts:
    """Project each region's women from its last count, and measure the errors of the past.

    Every region needs women at the last count, and the nation needs two counts.
    """
    counts = counts.since(counts.times[-1] - YEARS_OF_SURPRISES)
    step_length = CohortSteps.from_counts(counts, constants.years_of_trend).years
    counts = about_a_step_apart(counts, step_length)
    steps = CohortSteps.from_counts(counts, constants.years_of_trend)

    region_count = len(counts.women)
    age_count = len(steps.ages)
    source_count = len(steps.gaps) + _UNSEEN_SOURCES
    # About ten arrays of a block's size are held at a time.
    blocks_of_regions = blocks(region_count, 10 * len(counts.times) * age_count)
    national_ratios, nation_is_rebased = _national_ratios(counts, steps, blocks_of_regions)

    women = np.empty((region_count, YEARS_AHEAD + 1, age_count))
    surprises = np.empty((region_count, source_count, age_count), np.float32)
    for block in blocks_of_regions:
        by_age = single_ages(counts.women[block], counts.ages, steps.ages)  # (region, count, age)
        before, after = steps.before_and_after(by_age)  # (region, pair, group)
        is_used = before.any(axis=2) & ~nation_is_rebased & ~steps.is_rebased(before, after)

        weights = np.where(is_used, steps.recent_years, 0)
        all_before = _summed_over_pairs(before, weights)
        all_after = _summed_over_pairs(after, weights)
        borrowed = constants.borrowed_women * steps.groups.width
        past_ratios = (all_after + borrowed * national_ratios) / (all_before + borrowed)
        past_ratios[:, steps.is_new] = 1

        # The future ratios keep only a part of the region's difference from the nation.
        ratios = national_ratios * (past_ratios / national_ratios) ** constants.kept_difference
        ratios = _near_the_observed(ratios, all_before, all_after, steps.in_groups(by_age))
        ratios[:, steps.is_new] = 1  # Girls not yet counted are as many as those of their age now.

        women[block] = _carried_on(by_age[:, -1], ratios, steps)
        surprises_by_group = _surprises(before, after, past_ratios, is_used, steps, constants)
        surprises[block] = surprises_by_group.repeat(steps.groups.width, axis=2)

    times = counts.times[-1] + np.arange(YEARS_AHEAD + 1)
    later_years_of_pairs = counts.years[1:]
    return Cohorts(
        women=replace(counts, ages=steps.ages, times=times, women=women, total=None),
        surprises=surprises,
        reach=_reach(steps),
        step=steps.years,
        counts=counts,
        rebased=later_years_of_pairs[nation_is_rebased[0]],
    )


def _national_ratios(
    counts: Population, steps: CohortSteps, blocks_of_regions: list[slice]
) -> tuple[Floats, Bools]:
    """Return the ratios of all regions together, and which pairs of counts are rebased.

    The nation is treated as one region, so the shapes are (1, group) and (1, pair).
    """
    before = np.zeros((1, len(steps.gaps), len(steps.groups)))
    after = np.zeros_like(before)
    for block in blocks_of_regions:
        by_age = single_ages(counts.women[block], counts.ages, steps.ages)
        regions_before, regions_after = steps.before_and_after(by_age)
        before += regions_before.sum(axis=0)
        after += regions_after.sum(axis=0)
    is_rebased = steps.is_rebased(before, after)
    weights = np.where(is_rebased, 0, steps.recent_years)
    all_before = _summed_over_pairs(before, weights)
    all_after = _summed_over_pairs(after, weights)
    ratios = (all_after + _NEARLY_NOBODY) / (all_before + _NEARLY_NOBODY)
    ratios[:, steps.is_new] = 1
    return ratios, is_rebased


def _summed_over_pairs(women: Floats, years: Ints) -> Floats:
    """Sum women of the shape (region, pair, group) to (region, group).

    Each pair is weighted by its `years`, which have the shape (region, pair).
    """
    return np.asarray((women * years[..., None]).sum(axis=1))


def _near_the_observed(ratios: Floats, before: Floats, after: Floats, counts: Floats) -> Floats:
    """Limit the pull towards the nation to the largest change that a region's counts have shown.

    The pull is there because a region's past may have been chance, or a passing phase. A town that
    has as many students at every count shows neither, and so it keeps them. `counts` has the shape
    (region, count, group), and the other arrays (region, group).
    """
    most_women = np.nanmax(counts, axis=1)
    fewest_women = np.nanmin(counts, axis=1)
    largest_factor = ((most_women + 1) / (fewest_women + 1)).max(axis=1, keepdims=True)
    is_observed = (before > 0) & (after > 0)
    observed_ratios = np.divide(after, before, out=ratios.copy(), where=is_observed)
    lowest = observed_ratios / largest_factor
    highest = observed_ratios * largest_factor
    return np.asarray(ratios.clip(lowest, highest))


def _carried_on(last_count: Floats, ratios: Floats, steps: CohortSteps) -> Floats:
    """Step forward, and fill in the years of each step.

    `last_count` has the shape (region, single age), `ratios` (region, group), and the result
    (region, years ahead, single age).
    """
    by_year = [last_count]
    while len(by_year) <= YEARS_AHEAD:
        start = by_year[-1]
        cohorts_at_start = steps.in_groups(start[:, steps.age_a_step_before])
        end = steps.in_single_ages(ratios * cohorts_at_start)
        for years in range(1, steps.years + 1):
            by_year.append(women_after(start, end, steps.years, years))
    return np.stack(by_year[: YEARS_AHEAD + 1], axis=1)


def _surprises(
    before: Floats,
    after: Floats,
    ratios: Floats,
    is_used: Bools,
    steps: CohortSteps,
    constants: CohortConstants,
) -> Floats:
    """Return the errors of the log ratios, with the shape (region, source, group).

        surprise(pair) = (after - ratio * before) / usual size * sqrt(the pair's share of the years)

    So a mix with standard normal weights has the past surprises' mean square as its variance.
    `before` and `after` have the shape (region, pair, group), `ratios` (region, group) and
    `is_used` (region, pair). The two unseen errors follow the pairs.
    """
    years = np.where(is_used, steps.gaps, 0)
    all_years = years.sum(axis=1, keepdims=True).clip(1)
    mean_before = _summed_over_pairs(before, years) / all_years
    # The usual size is that in the last year of a step, when most newcomers have arrived.
    usual_size = mean_before * ratios ** (1 - 1 / steps.years)
    misses = (after - ratios[:, None] * before) / (usual_size[:, None] + 1)
    surprises = misses * np.sqrt(years / all_years)[..., None]

    # Where the surprises are too large together, all of them are scaled down.
    sd = np.linalg.norm(surprises, axis=1, keepdims=True)
    largest_sd = _LARGEST_YEARLY_SD * np.sqrt(steps.years)
    surprises *= largest_sd / np.maximum(sd, largest_sd)

    pair_count = is_used.sum(axis=1, keepdims=True).clip(1)
    unseen = _unseen_errors(usual_size, pair_count, largest_sd, steps, constants)
    return np.concatenate([surprises, unseen], axis=1)


def _unseen_errors(
    usual_size: Floats,
    pair_count: Ints,
    largest_sd: float,
    steps: CohortSteps,
    constants: CohortConstants,
) -> Floats:
    """Return the sd of the error that all regions share, and that of each region's own error.

        shared variance   = (step * unseen_sd)^2 / pairs
        regional variance = ((step * unseen_sd)^2 + variance of chance) / pairs

    The mean ratio hides a part of the surprises, and all of them if there is only one pair. That
    matters in a small region, where chance decides who moves in the years between two counts.
    `usual_size` has the shape (region, group), `pair_count` (region, 1), and the result
    (region, 2, group).
    """
    women_of_five_ages = 5 * usual_size.mean(axis=1, keepdims=True) / steps.groups.width.mean()
    chance_variance = (steps.years - 1) * _YEARLY_MOVES / (women_of_five_ages + 1)
    chance_variance = chance_variance.clip(max=largest_sd**2)
    unseen_variance = (steps.years * constants.unseen_sd) ** 2
    shared_sd = np.sqrt(unseen_variance / pair_count)
    regional_sd = np.sqrt((unseen_variance + chance_variance) / pair_count)
    return np.stack([shared_sd, regional_sd], axis=1).repeat(len(steps.groups), axis=2)


def _reach(steps: CohortSteps) -> Floats:
    """Count how often each age's ratio has acted on the women of each age.

    Inside a step, the count moves along a straight line. The result has the shape (years ahead,
    single age, age of the ratio).
    """
    age_count = len(steps.ages)
    by_year = [np.zeros((age_count, age_count))]
    while len(by_year) <= YEARS_AHEAD:
        start = by_year[-1]
        end = start[steps.age_a_step_before] + np.eye(age_count)
        by_year += list(np.linspace(start, end, steps.years + 1)[1:])
    return np.stack(by_year[: YEARS_AHEAD + 1])
