"""Sums over years, ranks, probabilities and groups, against plain NumPy on the draws."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from subtfr.answers.ranks import ranks_of

from ..support import alone, may_warn, own_table, refused, warned
from .results import (
    BIRTHS,
    FUTURE_WOMEN,
    draws_in,
    in_five_year_steps,
    with_given_women,
    with_projected_women,
)

COLUMNS = ["median", "lower80", "upper80", "lower95", "upper95"]
PROBABILITIES = [0.5, 0.1, 0.9, 0.025, 0.975]


@pytest.mark.parametrize("first", [2020, 2026])
def test_the_births_of_several_years_are_summed_in_each_trajectory(first):
    result = with_projected_women()
    table = result.births_between(first, 2030)
    assert list(table) == list(result.births())
    assert table["reg_code"].tolist() == [0, *result.regions]
    assert set(zip(table["period"], table["year"], strict=True)) == {(f"{first}-2030", 2030)}
    sums = sum(draws_in(result, year, "births") for year in range(first, 2031))
    sums = np.vstack([sums.sum(axis=0), sums])
    np.testing.assert_allclose(table[COLUMNS].T, np.quantile(sums, PROBABILITIES, axis=1))
    np.testing.assert_allclose(table["mean"], sums.mean(axis=1))


def test_a_five_year_period_holds_the_births_of_five_years():
    result = in_five_year_steps()
    yearly = draws_in(result, 2023, "births") + draws_in(result, 2028, "births")
    table = result.births_between(2021, 2030, intervals=[50])
    np.testing.assert_allclose(table["lower50"][1:], np.quantile(5 * yearly, 0.25, axis=1))
    annual = with_given_women().births_between(2021, 2030)
    np.testing.assert_allclose(table["median"], annual["median"], rtol=0.1)
    assert table["conditional_on_women"].tolist() == ["the table and future-women.csv"] * 9
    with refused("2025-2030 are not whole ones. The period 2025-2030, .* 2026-2030"):
        result.births_between(2025, 2030)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        (
            (2026, 2040),
            "no draws of births for some of the years 2026-2040. They run from 2020 to 203",
        ),
        ((2010, 2025), "no draws of births for some"),
        ((2030, 2026), "run backwards"),
        ((2026.5, 2030), "whole number"),
    ],
)
def test_years_without_births_are_refused(years, message):
    with refused(message):
        with_projected_women().births_between(*years)


@pytest.mark.parametrize("measure", ["tfr", "births", "mean_age", "women"])
def test_the_regions_are_ranked_in_each_trajectory(measure):
    result = with_projected_women()
    table, draws = result.ranks(2030, measure), draws_in(result, 2030, measure)
    assert list(table) == [
        "reg_code", "name", *COLUMNS[:3], "probability_lowest", "probability_highest",
    ]  # fmt: skip
    ranks = rankdata(draws, axis=0)
    np.testing.assert_allclose(table[COLUMNS[:3]].T, np.quantile(ranks, [0.5, 0.1, 0.9], axis=1))
    np.testing.assert_allclose(table["probability_lowest"], (ranks == 1).mean(axis=1))
    np.testing.assert_allclose(table["probability_highest"], (ranks == 8).mean(axis=1))


def test_regions_that_tie_share_their_ranks():
    ranks = ranks_of(np.array([[0.5, 0.5], [0.5, 0.5], [0.9, 0.9]]), 80)
    assert ranks.median.tolist() == [1.5, 1.5, 3]
    assert ranks.probability_lowest.tolist() == [0.5, 0.5, 0]


@pytest.mark.parametrize("measure", ["tfr", "births", "mean_age", "women"])
@pytest.mark.parametrize(("side", "is_beyond"), [("below", np.less), ("above", np.greater)])
def test_a_probability_is_the_share_of_the_trajectories(measure, side, is_beyond):
    result = with_projected_women()
    probability = getattr(result, f"probability_{side}")
    draws = np.array([draws_in(result, year, measure) for year in range(2021, 2031)])
    lakeland, value = draws[:, 2], np.quantile(draws[-1, 2], 0.3)
    in_2030, by_2030 = {"year": 2030, "measure": measure}, {"by": 2030, "measure": measure}

    expected = is_beyond(draws[-1], value).mean(axis=1)
    assert probability(value, **in_2030).tolist() == expected.tolist()
    assert probability("Lakeland", value, **in_2030) == expected[2] == pytest.approx(0.5, abs=0.21)
    assert probability("Lakeland", value, **by_2030) == is_beyond(lakeland, value).any(0).mean()

    expected = is_beyond(draws[-1], lakeland[-1]).mean(axis=1)
    assert probability("Lakeland", **in_2030).tolist() == expected.tolist()
    assert (
        probability(104, "Lakeland", **in_2030) == probability(104, 103, **in_2030) == expected[3]
    )


def test_a_region_is_compared_with_the_nation_in_the_same_trajectory():
    result = with_given_women()
    expected = (draws_in(result, 2030) > result.nation_trajectories().loc[2030].to_numpy()).mean(1)
    assert result.probability_above("Avalonia", year=2030).tolist() == expected.tolist()


@may_warn("A region may be lacking")
def test_the_sum_of_some_regions_is_not_given_as_the_countrys_births():
    result = alone(BIRTHS, women=FUTURE_WOMEN, exclude="Lakeland")
    with refused("not the whole of Avalonia, so its births are not known"):
        result.probability_below("Avalonia", 1e5, year=2030, measure="births")
    total = result.trajectories("All regions", "births").loc[2030]
    np.testing.assert_allclose(total, draws_in(result, 2030, "births").sum(axis=0))
    assert result.trajectories("Avalonia").equals(result.trajectories(0))


def test_a_code_that_could_be_a_value_stays_a_code_and_draws_a_warning():
    result = alone(own_table(level=2.0, change=0))
    with warned("2.0 is taken as the code of a region"):
        by_code = result.probability_above("South", 2.0, year=2040)
    assert by_code == result.probability_above("South", "East", year=2040)
    with warned("3 is taken as the code of a region"):  # although no draw is as high
        result.probability_below("East", 3, year=2021)
    with refused("no region '999'"):
        result.probability_above("South", 999, year=2040)
    with refused("no births in 2040. They run from 2020 to 203"):
        with_projected_women().probability_below(100, year=2040, measure="births")


GROUPS = {"Inland": ["Lakeland", "Midlands"], "Lakeland": ["Lakeland", "East Coast"]}
ROWS = [(region, group) for group, regions in GROUPS.items() for region in regions]


def lines(pattern, header):
    codes = {name: code for code, name in with_given_women().regions.items()}
    rows = [pattern.format(name=name, code=codes[name], group=group) for name, group in ROWS]
    return "\n".join([*header, *rows]) + "\n"


@pytest.mark.parametrize(
    ("pattern", "header", "encoding"),
    [
        ("{name},{group}", ["region,group"], "utf-8"),
        ("{group};{name}", ["Gebiet;Kreis"], "utf-8-sig"),
        ("{code}\t{group}", [], "utf-16"),
        ("{code},{name},{group}", ["# Made up", "Our areas", "code,name,area"], "utf-8"),
    ],
)
def test_a_file_of_groups_is_read_as_users_save_it(tmp_path, pattern, header, encoding):
    path = tmp_path / "groups.csv"
    path.write_text(lines(pattern, header), encoding=encoding)
    result = with_given_women()
    assert result.aggregate(path).births().equals(result.aggregate(GROUPS).births())


def test_groups_may_be_in_a_workbook_or_be_numbers_like_the_regions(tmp_path):
    result = alone(own_table())
    frame = pd.DataFrame({"zone": [1, 1, 2, None], "code": [1, 2, 3, 4]})
    frame.to_excel(tmp_path / "groups.xlsx", index=False)
    for source in (frame, tmp_path / "groups.xlsx"):
        assert result.aggregate(source, weights="equal").record["groups"] == {"1": [1, 2], "2": [3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("region,group\nLakeland,A\nAtlantis,A\n", "group 'A' has an unknown member.*'Atlantis'"),
        ("Atlantis,A\nLakeland,A\n", "group 'A' has an unknown member.*'Atlantis'"),
        ("region\nLakeland\n", "only one column"),
        ("region,group\nAtlantis,A\n", "No column of .* names a region"),
        ("region,size,zone\nLakeland,big,A\n", "which column .* holds the groups"),
    ],
)
def test_a_file_of_groups_that_cannot_be_read_says_why(tmp_path, text, message):
    (tmp_path / "groups.csv").write_text(text)
    with refused(message):
        with_given_women().aggregate(tmp_path / "groups.csv")
