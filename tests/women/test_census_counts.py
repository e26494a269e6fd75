"""--project-women on the made-up files of cases/sums/: far apart, too late, or with empty cells."""

import numpy as np
import pandas as pd
import pytest

from subtfr.women.between_counts import women_after

from ..support import CASES, alone, may_warn, notes, warned, warnings_of

SUMS = CASES / "sums"
pytestmark = may_warn("has only 4 values", "sigma is capped", "lacks some years")


def projected(population, date="middle", **options):
    file = SUMS / population if isinstance(population, str) else population
    usual = {"countries": "Finland", "project_women": True, "trajectories": 400}
    return alone(SUMS / "births.csv", population={"file": file, "date": date}, **usual | options)


def in_aldmoor(result, age, year):
    return result.women("Aldmoor").query(f"age == {age} and year == {year}").iloc[0]


def test_one_year_of_growth_after_ten_without_is_not_half_of_the_trend():
    women = in_aldmoor(projected("uneven-counts.csv", "end"), 30, 2039)
    assert 12_300 < women["median"] < 13_500
    assert women["lower80"] < 12_360 < women["upper80"]


def test_a_student_town_keeps_its_students():
    result = projected("students.csv")
    for year in (2029, 2034, 2039):
        women = in_aldmoor(result, 20, year)
        assert women["median"] == pytest.approx(26_000, 0.015)  # It is the median of 400 draws.
        assert women["lower80"] < 0.97 * 26_000
    assert "10 years at a time" in notes(result)


def test_women_far_beyond_the_births_are_not_used():
    women = pd.read_csv(SUMS / "counts-to-2030.csv")
    with warned("go on to 2030.*after 2024 are taken for a projection, and are not used"):
        result = projected("counts-to-2030.csv")
    pd.testing.assert_frame_equal(result.women(), projected(women.loc[:, :"2024"]).women())
    in_2027 = in_aldmoor(result, 25, 2027)
    assert in_2027["lower80"] < in_2027["upper80"]


def test_a_count_just_after_the_births_is_used_and_called_given():
    women = pd.read_csv(SUMS / "counts-to-2030.csv").loc[:, :"2025"]
    result = projected(women.assign(**{"2025": women["2025"] * 1.005}))
    assert in_aldmoor(result, 25, 2025)["lower95"] == pytest.approx(12_060)
    assert "up to 2025, the women are the given women" in notes(result)


def test_a_cell_that_is_filled_in_is_named():
    with warned("girls-missing.csv has 1 empty cell: Aldmoor aged 10-14 in 2024. .*filled in"):
        projected("girls-missing.csv")


def with_empty_cells(*cells):
    women = pd.read_csv(SUMS / "counts-to-2030.csv", index_col=["region", "age"]).astype(float)
    for region, age, year in cells:
        women.loc[(region, age), str(year)] = None
    return women.loc[:, :"2024"].reset_index()


def test_every_empty_cell_is_named_but_not_those_of_a_region_that_is_left_out():
    cells = [("Aldmoor", "10-14", 2024), ("Brenwick", "45-49", 2023), ("Corvale", "5-9", 2020)]
    with warned("empty cell"):
        said = warnings_of(projected(with_empty_cells(*cells), exclude="Aldmoor"))
    assert "Brenwick aged 45-49 in 2023" in said
    assert "Corvale aged 5-9 in 2020" in said
    assert "Aldmoor" not in said


def test_an_empty_cell_is_named_after_a_merger():
    with warned("1 empty cell: South aged 10-14 in 2024"):
        projected(with_empty_cells(("Corvale", "10-14", 2024)), merge="South=Brenwick,Corvale")


def test_an_empty_cell_of_given_women_is_named():
    women = pd.read_csv(SUMS / "counts-to-2030.csv", index_col=["region", "age"]).astype(float)
    women.loc[("Corvale", "45-49"), "2028"] = None
    population = {"file": SUMS / "women.csv", "date": "middle"}
    given = {"file": women.reset_index(), "date": "middle"}
    with warned("Corvale aged 45-49 in 2028"):
        alone(SUMS / "births.csv", countries="Finland", population=population, women=given)


def test_one_odd_cohort_hardly_moves_the_ages_that_it_never_has():
    earlier = np.full((1, 55), 2000.0)
    later = earlier.copy()
    later[:, 20:25] = 1600
    after_five_years = women_after(earlier, later, gap=10, years=5).reshape(11, 5).mean(axis=1)
    assert after_five_years[7:] == pytest.approx(2000, rel=0.05)
    assert after_five_years[3] < 1900  # That cohort is on its way to 1,600.
