"""The cohort change ratios and their errors, against closed forms. All counts are made up."""

import numpy as np
import pytest

from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.population import Population
from subtfr.women.cohorts import CohortConstants, projected_cohorts

AGES = np.arange(55)
TOWN = 2000 + 3000 * ((AGES >= 19) & (AGES < 24)) + 500 * (AGES >= 24)
FARMS = 4000 - 1500 * (AGES >= 19)
UNDRAWN = CohortConstants(kept_difference=1, borrowed_women=1e-9)
SPACINGS = {
    "yearly": range(2010, 2021),
    "5": (2005, 2010, 2015, 2020),
    "7": (2006, 2013, 2020),
    "10": (2000, 2010, 2020),
    "11": (2009, 2020),
    "10 and 11": (1999, 2009, 2020),
    "a census, then yearly": (2003, *range(2013, 2021)),
    "10 and 1": (2009, 2019, 2020),
}
every_spacing = pytest.mark.parametrize("years", SPACINGS.values(), ids=SPACINGS)


def counts(women, years, width=1):
    """`women` has the shape (region, count, single age)."""
    single = Population(
        "", AgeGroups.regular(0, 55, 1), np.array(years, float), np.array(women, float)
    )
    return single.on_ages(AgeGroups.regular(0, 55, width))


def in_fives(women):
    return women.reshape(*women.shape[:-1], -1, 5).sum(axis=-1)


def log_sd(cohorts, years_ahead, age):
    """That of the first region's women."""
    return np.linalg.norm(cohorts.surprises[0] @ cohorts.reach[years_ahead, age])


@every_spacing
@pytest.mark.parametrize("width", [1, 5])
def test_a_population_that_never_changes_is_reproduced_in_every_year(years, width):
    women = [[TOWN] * len(years), [FARMS] * len(years)]
    future = projected_cohorts(counts(women, years, width), CohortConstants()).women.women
    expected = np.broadcast_to(in_fives(np.array([TOWN, FARMS]))[:, None], (2, 16, 11))
    np.testing.assert_allclose(in_fives(future), expected, 1e-3)


@every_spacing
def test_where_nobody_moves_a_baby_boom_grows_older_in_every_year(years):
    def women(year):
        born = year - AGES
        return 2000 + 1000 * ((born >= 2003) & (born < 2008))

    future = projected_cohorts(counts([[women(x) for x in years]], years), CohortConstants())
    expected = np.array([women(year) for year in range(2020, 2036)])
    np.testing.assert_allclose(future.women.women[0, :, 15:], expected[:, 15:], 1e-6)


@pytest.mark.parametrize("gap", [5, 10])
def test_the_steps_are_those_of_hamilton_and_perry_on_the_files_own_groups(gap):
    earlier, later = np.random.default_rng(0).uniform(5000, 9000, (2, 11))
    groups = AgeGroups.regular(0, 55, 5)
    two_counts = Population(
        "", groups, np.array([2020.0 - gap, 2020]), np.array([[earlier, later]])
    )
    future = in_fives(projected_cohorts(two_counts, CohortConstants()).women.women[0])

    shift, expected = gap // 5, later
    ratios = later[shift:] / earlier[:-shift]
    for year in range(gap, 16, gap):
        expected = np.concatenate([later[:shift], ratios * expected[:-shift]])
        np.testing.assert_allclose(future[year], expected)


@pytest.mark.parametrize(
    "years", [(2010, 2019, 2020), (2010, 2013, 2020), (2010, 2016, 2020), (2010, 2016, 2018, 2020)]
)
def test_a_pair_of_counts_weighs_as_its_years(years):
    """All cohorts grow by 2% in the last pair alone, so by 2% in the ten years."""
    women = np.full((1, len(years), 55), 10_000.0)
    women[:, -1] *= 1.02
    future = projected_cohorts(counts(women, years), UNDRAWN).women.women
    assert np.log(future[0, 15, 30] / women[0, -1, 30]) == pytest.approx(1.5 * np.log(1.02), 0.02)


def test_a_region_keeps_nine_tenths_of_its_difference_from_the_nation():
    women = np.full((2, 2, 55), 1e6)
    women[0, 1, 10:], women[1, 1, 10:] = 1.2e6, 0.8e6
    future = projected_cohorts(counts(women, (2010, 2020), 5), CohortConstants()).women.women
    assert in_fives(future)[:, 10, 3] == pytest.approx(5e6 * np.array([1.2, 0.8]) ** 0.9, 1e-5)


def swinging(gap, pairs, swing):
    """Every cohort grows by `swing` in one pair of counts, and shrinks as much in the next."""
    sizes = 1e7 * np.cumprod([1, *(1 + swing * (-1.0) ** np.arange(pairs))])
    return counts([np.outer(sizes, np.ones(55))], 2020 - gap * np.arange(pairs, -1, -1))


@pytest.mark.parametrize(("gap", "pairs"), [(1, 4), (1, 16), (5, 2), (5, 4)])
def test_the_error_of_a_step_is_that_of_a_past_step_and_the_unseen_ones(gap, pairs):
    swing, unseen = 0.004, CohortConstants().unseen_sd
    cohorts = projected_cohorts(swinging(gap, pairs, swing), CohortConstants())
    surprises = cohorts.surprises[0, :, 30]
    assert np.linalg.norm(surprises[:-2]) == pytest.approx(swing, 0.01)
    assert surprises[-2:] == pytest.approx(gap * unseen / np.sqrt(pairs), 0.001)
    # A trajectory keeps its error, so the errors of its steps add up.
    of_one_step = np.sqrt(swing**2 + 2 * (gap * unseen) ** 2 / pairs)
    for years_ahead in (1, 5, 12, 15):
        expected = years_ahead / gap * of_one_step
        assert log_sd(cohorts, years_ahead, 30) == pytest.approx(expected, 0.01)


def test_the_surprise_of_a_short_pair_weighs_as_its_years():
    """The yearly growth is 0 for six years and 0.1% for four, so its sd is 0.049%."""
    women = np.full((1, 3, 55), 1e7)
    women[:, -1] *= 1.004
    cohorts = projected_cohorts(counts(women, (2010, 2016, 2020)), UNDRAWN)
    expected = 6 * 0.001 * np.sqrt(0.6 * 0.4)
    assert np.linalg.norm(cohorts.surprises[0, :-2, 30]) == pytest.approx(expected, 0.01)


def test_an_error_is_relative_to_the_students_and_not_to_the_girls_before_them():
    women = np.full((1, 3, 55), 1e6)
    women[0, :, 20:25] = np.array([[3e6], [3.03e6], [2.97e6]])
    cohorts = projected_cohorts(counts(women, (2010, 2015, 2020), 5), UNDRAWN)
    assert np.linalg.norm(cohorts.surprises[0, :-2, 22]) == pytest.approx(0.01, 0.3)


def test_two_counts_of_a_small_region_leave_room_for_chance():
    cohorts = projected_cohorts(counts(np.full((1, 2, 55), 40), (2010, 2020), 5), UNDRAWN)
    expected = np.sqrt(2 * 0.06**2 + 9 * 0.2 / 200)
    assert log_sd(cohorts, 10, 30) == pytest.approx(expected, 0.02)


@every_spacing
@pytest.mark.parametrize("width", [1, 5])
def test_tiny_regions_with_empty_ages_stay_in_bounds(years, width):
    tiny = np.random.default_rng(0).poisson(1.2, (30, len(years), 55))
    women = np.concatenate([np.full((1, len(years), 55), 5000), tiny])
    cohorts = projected_cohorts(counts(women, years, width), CohortConstants())
    future = cohorts.women.women[1:, :, 15:45]
    assert future.min() >= 0
    assert future.mean() == pytest.approx(1.2, 0.2)
    assert future.mean(axis=2).max() < 3 * 1.2
    assert np.isfinite(cohorts.surprises).all()
