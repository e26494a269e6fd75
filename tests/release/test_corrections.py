"""Results that a release got wrong. Each has the figure that it gave, and the right one."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.ages import nation

from ..answers import results
from ..national.test_after_bounds import widths, with_one_year_of_bounds
from ..support import ANNUAL_RUN, CASES, alone, may_warn, nation_of, national, own_table, warned
from ..women.test_census_counts import in_aldmoor
from ..women.test_census_counts import projected as with_projected_women

pytestmark = may_warn("draws at random")

# The seeded results that these corrections change. All others must stay as they were.
# A table of ages is named after its case, as in "projected women: births".
CHANGED_CASES = {"02a2b7a": {"table alone, five-year"}}


def dipped_and_rose():
    """A made-up nation that fell to 1.9 by 2000, rose to 3.3, and now falls again."""
    years = np.arange(1960, 2024)
    tfr = np.interp(years, [1960, 1998, 2000, 2001, 2020, 2023], [4.6, 2.2, 1.9, 2.2, 3.3, 3.0])
    return pd.DataFrame({"country_code": 398, "name": "Dipland", "year": years, "tfr": tfr})


def median_after_an_old_low():
    paths = subtfr.fit_national(dipped_and_rose(), end_year=2050, seed=1).trajectories(398)
    return paths.loc[2050].median()


def test_only_the_first_step_looks_at_the_whole_history_for_the_start_of_phase_three():
    """tests/transition/test_forward.py has the rule itself, and the agreement with bayesTFR."""
    assert median_after_an_old_low() < 2.541 - 0.05


def five_year_median():
    return nation_of(alone(own_table(), annual=False, end_year=2070)).loc[2068].median()


def test_five_year_periods_are_the_means_of_the_annual_forecast():
    annual = nation_of(alone(own_table(), end_year=2070)).loc[2066:2070].mean().median()
    assert five_year_median() == pytest.approx(annual)
    assert abs(annual - 1.484) > 0.05


def matched_median(end_year):
    figures = CASES / "nation" / "every-20-years.csv"
    result = alone(CASES / "nation" / "regions.csv", match=figures, end_year=end_year)
    return nation_of(result).loc[2040].median()


def test_published_years_after_the_end_year_count():
    assert matched_median(2040) == matched_median(2050) == pytest.approx(1.7, abs=0.03)
    assert abs(matched_median(2040) - 1.369) > 0.2


def updated_spread(end_year):
    table = own_table(range(1995, 2025)).assign(country_code=9001)
    result = alone(table, national=national(ANNUAL_RUN), update_national=True, end_year=end_year)
    return nation_of(result).loc[2026].std()


def test_an_update_of_the_nation_does_not_depend_on_the_end_year():
    assert updated_spread(2026) == updated_spread(2040)
    assert updated_spread(2026) != pytest.approx(0.02308, abs=1e-5)


def under_a_single_path():
    path = CASES / "nation" / "unlabelled-path.csv"
    return alone(CASES / "nation" / "regions.csv", national=path, countries="Norway")


def test_a_single_path_keeps_its_numbers_and_is_marked_as_conditional():
    with warned("single path.*--match"):
        result = under_a_single_path()
    assert result.values.mean() == pytest.approx(1.571418, abs=1e-6)
    assert set(result.summary()["conditional_on_variant"]) == {"tfr"}


def test_the_nation_comes_from_the_counts_and_not_from_a_plain_mean():
    result = alone(CASES / "counts/no-total.csv", countries="Finland")
    assert nation_of(result).loc[2024].mean() == pytest.approx(1.4991, abs=2e-4)  # It was 1.616.


def with_narrow_national_ages(monkeypatch):
    """5011ef3 shrank the errors of the nation's ages, so that their 80% intervals held 62%."""
    scale = nation.error_scale

    def narrow(groups, start, tfr, constants):
        factors = np.interp(np.arange(len(tfr)), (15, 30), (0.69, 1))
        return factors[:, None] * scale(groups, start, tfr, constants)

    monkeypatch.setattr(nation, "error_scale", narrow)


def test_the_nations_mean_age_is_as_uncertain_as_the_worlds_have_been(monkeypatch):
    def width():
        ages = alone(
            subtfr.example_path("births.csv"), by_age=True, trajectories=200
        ).nation_mean_age()
        return ages.query("year == 2025").eval("upper80 - lower80").item()

    now = width()
    with_narrow_national_ages(monkeypatch)
    assert now > 1.3 * width()


@pytest.mark.parametrize(
    ("births", "women", "date", "was"),
    [
        ("growing-births", "download-date", None, 1.667),
        ("june-births", "june-women", None, 1.569),
        ("calendar-periods", "calendar-women", "middle", 1.626),
    ],
)
def test_births_get_the_women_of_their_own_interval(births, women, date, was):
    """tests/counts/test_time.py has the others, for observed rates and for projected births.

    The UN's periods ran from January with counts of 31 December or 1 January. With --women, the
    births of 2015-2019 got the women of later years. A title's "on 31 March" was not believed.
    """
    population = {"file": CASES / "sums" / f"{women}.csv", "date": date}
    table = subtfr.read_regional(CASES / "sums" / f"{births}.csv", population=population)
    first = table.to_frame()["tfr"][0]
    assert first == pytest.approx(1.6)
    assert abs(first - was) > 0.02


@may_warn("the UN puts")
@pytest.mark.parametrize(
    ("births", "women", "released", "right"),
    [
        ("unknown-age-column", "women", 1.6, 1.68),
        ("italian-ages", "women", 1.5, 1.68),
        ("singles-beside-groups", "singles-women", 1.5, 1.6),
    ],
)
def test_births_at_all_ages_count_as_the_total_over_the_ages_shows(births, women, released, right):
    files = CASES / "sums"
    table = subtfr.read_regional(files / f"{births}.csv", population=files / f"{women}.csv")
    tfr = table.to_frame().query("name == 'Aldmoor'")["tfr"].iloc[-1]
    assert tfr == pytest.approx(right)
    assert abs(tfr - released) > 0.05


def test_a_row_that_equals_the_sum_of_the_ages_is_their_total_even_if_called_unknown():
    births = pd.read_csv(CASES / "sums" / "finnish-total.csv", sep=";")
    births = births.replace("Ikäluokat yhteensä", "unknown")
    table = subtfr.read_regional(births, population=CASES / "sums" / "women.csv")
    assert set(table.to_frame()["tfr"]) == {1.6}  # It was 3.2.


def test_an_open_group_counts_whatever_its_words_are():
    rates = {"name": ["A"], "year": [2019], "15-24": [90], "25-34": [200], "35-44": [80]}
    table = subtfr.read_regional(rates | {"45 i więcej": [9]})
    assert table.to_frame()["tfr"].item() == 3.745  # It was 3.7, with a warning.


def test_rates_per_hundred_women_are_not_read_as_per_thousand():
    with pytest.raises(subtfr.InputError, match="--per"):  # The TFR was 0.5, for 5.0.
        subtfr.read_regional(CASES / "sums" / "per-100.csv")


@may_warn("has only 4 values", "sigma is capped", "lacks some years", "taken for a projection")
@pytest.mark.parametrize(
    ("file", "date", "age", "year", "column", "right"),
    [
        ("students.csv", "middle", 20, 2034, "median", (25_500, 26_500)),  # It was 18,500.
        ("uneven-counts.csv", "end", 30, 2039, "median", (12_300, 13_500)),  # It was 15,600.
        ("counts-to-2030.csv", "middle", 25, 2030, "upper80", (12_200, 12_800)),  # It was 12,000.
    ],
)
def test_future_women_follow_the_gaps_between_real_counts(file, date, age, year, column, right):
    """With counts more than a year apart, all projected women and their births have changed."""
    women = in_aldmoor(with_projected_women(file, date), age, year)[column]
    assert right[0] < women < right[1]


@may_warn("has only 4 values", "sigma is capped")
def test_a_student_town_with_yearly_counts_is_not_drawn_to_the_nation():
    town = pd.read_csv(CASES / "sums" / "students.csv")
    count = town["2024"].where(town["region"] == "Aldmoor", 20_000)
    yearly = town[["region", "age"]].assign(**{str(x): count for x in range(2015, 2025)})
    women = in_aldmoor(with_projected_women(yearly), 20, 2034)["median"]
    assert women == pytest.approx(26_000, 0.01)  # It was 24,300.


@may_warn("has only 4 values", "mean of", "jump")
def test_the_nations_interval_opens_again_after_published_bounds():
    """It also opens between narrow bounds and much wider ones: see test_after_bounds.py."""
    assert widths(with_one_year_of_bounds())[2039] > 0.5  # It was 0.09.


# tests/counts/ has the corrected births: an observed count is not replaced, a count has its day,
# and births of unknown age are shared out. tests/transition/test_compiling.py shows that compiled
# code is renewed.


# c508168 took totals by their names. Each row has a case, its options, and the TFR that Aldmoor got
# in 2024. It is 1.6, and tests/counts/test_sums.py has the other regions and years.
WRONG_SUMS = [
    ("all-other", {"sum_over": "origin"}, 1.12),
    ("both-parents", {"sum_over": "parents"}, 1.12),
    ("overall", {"sum_over": "group", "ages": CASES / "sums/ages.csv"}, 3.136),
]


@pytest.mark.parametrize(("name", "options", "wrong"), WRONG_SUMS)
def test_the_numbers_decide_what_a_total_is(name, options, wrong):
    population = CASES / "sums/women.csv"
    table = subtfr.read_regional(CASES / f"sums/{name}.csv", population=population, **options)
    tfr = table.to_frame().query("name == 'Aldmoor' and period == '2024'")["tfr"].item()
    assert tfr == pytest.approx(1.6) != wrong


def test_a_total_over_the_ages_under_a_mark_is_not_shared_out():
    births = pd.read_csv(CASES / "sums/births.csv")
    totals = births.groupby(["region", "year"], as_index=False)["births"].sum().assign(age="..")
    table = subtfr.read_regional(pd.concat([births, totals]), population=CASES / "sums/women.csv")
    assert table.to_frame()["tfr"].tolist() == pytest.approx([1.6] * 12)  # It was 3.2.


@pytest.mark.parametrize(
    ("title", "right"),
    [
        ("Boundaries as of 1 January 2024", 1.6),  # It was 1.584.
        ("Year-end population", 1.6 / 0.99),  # It was 1.6.
    ],
)
def test_the_day_of_a_count_comes_only_from_a_title_of_all_counts(title, right, tmp_path):
    women = pd.read_csv(CASES / "sums/women.csv").eval("women = women * (1 + (year - 2022) / 50)")
    path = tmp_path / "women.csv"
    path.write_text(f"{title}\n{women.to_csv(index=False)}", encoding="utf-8")
    tfr = subtfr.read_regional(CASES / "sums/births.csv", population=path).to_frame()
    assert tfr.query("period == '2022'")["tfr"].tolist() == pytest.approx([right] * 3)


# tests/counts/test_doubtful_tables.py shows that a total is found under any name, even if its parts
# are given in only some years, or if noise was added to protect persons.
# tests/counts/test_sums.py also has these corrections of c508168:
# - A year that lacks a part of a sum is left out. With eleven months, its TFR was 1.47 for 1.6.
# - A year with an empty part takes its total, and one with only its total is indirect. Both were
#   left out.
# - A row that all the others add up to is the nation. It was a region, and doubled the births.
# - Regions that overlap have no total of births, and a stated total replaces a sum that exceeds it.
# tests/counts/test_time.py and test_other_columns.py have these:
# - "Average annual births" of five-year periods are not divided by five.
# - A title's date does not override its word "mid-year".
# - In a summed column, "Live births" is not added to one of its parts.
# tests/surveys/test_reading.py has these corrections of c508168:
# - Three surveys in one five-year period keep the other periods. Those were left out.
# - Codes that change with each survey make no new regions. Three regions were twelve.
# - A sample's counts give no nation and no births. The nation was 3.73, for 4.92.
# c508168 took any text for true, so that `overwrite="off"` overwrote. tests/api/test_switches.py
# shows that a text is refused, and tests/cli/test_no_file_is_lost.py that a user's file is.


def test_a_group_of_groups_weighs_by_each_trajectorys_own_women():
    """c508168 weighed groups by their central women, so it missed the regions' own sum."""
    result, codes = results.with_projected_women(), [101, 102, 103, 104]
    halves = result.aggregate({"A": codes[:2], "B": codes[2:]})
    np.testing.assert_allclose(
        halves.aggregate().values, result.aggregate({"All": codes}).values, 1e-5
    )
