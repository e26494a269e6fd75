"""--merge must give what a table gives in which the regions were summed beforehand."""

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.base.public_object import data_of
from subtfr.reporting.maps.outlines import outlines_of

from ..support import (
    BORDERS,
    DATA,
    alone,
    may_warn,
    needs_data,
    own_table,
    refused,
    warned,
)  # fmt: skip
from .support import BIRTHS, CLEAN, COUNTS, POPULATION, WOMEN, case, projected, tfr_of

EAST = {"East": ["East", "West"]}


def summed(name, new="East", olds=("East", "West")):
    frame = case(name)
    labels = [x for x in ("region", "sex", "year", "age") if x in frame]
    frame["region"] = frame["region"].replace(list(olds), new)
    return frame.groupby(labels, as_index=False, sort=False).sum()


def assert_same(one, other):
    for table in ("summary", "by_age", "births"):
        own, theirs = (
            getattr(x, table)().drop(columns="conditional_on_women", errors="ignore")
            for x in (one, other)
        )
        pd.testing.assert_frame_equal(own, theirs, rtol=1e-5)


@pytest.mark.parametrize("new", ["East", "Coastland"])
def test_one_table_with_projected_women_and_weights(new):
    options = {"method": "adaptive", "reconcile": True}
    merged = projected(women=WOMEN, merge=f"{new}=East,West", **options)
    assert_same(merged, projected(summed("clean", new), women=summed("women", new), **options))
    weights = {"City": 5, "North": 3, "South": 2}
    merged = projected(merge={new: ["East", "West"]}, weights=weights | {"East": 1, "West": 0.5})
    assert merged.tables["weights"].equals(
        projected(summed("clean", new), weights=weights | {new: 1.5}).tables["weights"]
    )


@pytest.mark.parametrize("recast", ["births", "population", "neither"])
def test_two_files_of_which_one_may_be_merged_already(recast):
    options = {"project_women": True, "merge": EAST if recast != "births" else "East=East,West"}
    expected = projected(summed("births"), population=summed("population"), project_women=True)
    if recast == "births":  # The table must name what is merged, or a misspelling would pass.
        with refused("has no region 'West'"):
            projected(summed("births"), population=POPULATION, **options)
        return
    population = summed("population") if recast == "population" else POPULATION
    assert_same(projected(BIRTHS, population=population, **options), expected)


def test_the_new_region_may_already_stand_in_the_later_years():
    with warned("women-after-merger.csv in 2025 are unlike those of the table.*East"):
        result = projected(
            COUNTS / "west-joins-east.csv", women=COUNTS / "women-after-merger.csv", merge=EAST
        )
    assert result.births("East")["median"][0] == 2420
    series = result.history()[result.summary("East")["reg_code"][0]]
    assert series[2024] == pytest.approx(1.7082, abs=1e-4)
    assert series.loc[2010:].notna().all()

    later = summed("clean", "Coastland").query("year >= 2020")
    table = pd.concat([case("clean").query("year < 2020"), later])
    expected = tfr_of(summed("clean", "Coastland"))
    assert tfr_of(table, merge="Coastland=East,West").equals(expected)
    # Beside the old regions, the new one is their total, and is not added to them.
    table = pd.concat([case("clean"), later.query("region == 'Coastland'")])
    assert tfr_of(table, merge="Coastland=East,West").equals(expected)


@may_warn("than the total row", "leap", "jump", "has births and no women")
def test_a_year_that_counts_twice_or_in_part_draws_a_warning():
    clean, both = case("clean"), summed("clean")
    twice = pd.concat(
        [
            clean.query("not (region == 'East' and year >= 2022)"),
            both.query("region == 'East' and year >= 2022"),
        ]
    )
    with warned("may count a part of 'East' twice, or not at all. Check 2022"):
        tfr_of(twice, merge=EAST)
    with warned("twice, or not at all. Check 2024"):
        tfr_of(clean.query("not (region == 'West' and year == 2024)"), merge=EAST)
    with warned("lacks a part of 'East' in 2015, so that is left out"):
        assert ("East", "2015") not in tfr_of(
            clean.query("not (region == 'West' and year == 2015)"), merge=EAST
        )


def test_rates_are_merged_only_with_weights():
    table, weights = own_table(), {"North": 3, "East": 1, "South": 1, "West": 1}
    with refused("rates cannot be added.*--weights"):
        subtfr.read_regional(table, merge="Top=North,East")
    result = alone(
        table, merge="Top=North,East", weights=weights, reconcile=True, method="adaptive"
    )
    assert result.summary("Top")["median"][0] == pytest.approx(table[2020][:2] @ [0.75, 0.25])
    assert sorted(result.tables["weights"][2020]) == [1, 1, 4]


def test_rates_beside_their_women_give_the_tfr_of_the_sums():
    rates = case("clean").eval("asfr = births / women").drop(columns="births")
    expected = tfr_of(summed("clean")).to_numpy()
    assert tfr_of(rates, merge=EAST).to_numpy() == pytest.approx(expected)


def test_names_with_commas_and_bad_mergers():
    table = case("clean").replace({"West": "West, Town of"})
    assert tfr_of(table, merge="East=West, Town of,East").equals(tfr_of(summed("clean")))
    with refused("has no region 'Wset'"):
        tfr_of(CLEAN, merge="East=East,Wset")
    with refused("names 'West' in two mergers"):
        tfr_of(CLEAN, merge=["A=East,West", "B=West,North"])
    with refused("as in 'East=East,West'"):
        tfr_of(CLEAN, merge="East+West")


def test_two_rows_with_one_name_get_advice_that_works():
    with refused("give each its old name, and join them with --merge"):
        tfr_of(case("clean").replace({"West": "East"}))


def test_a_stored_job_repeats_the_merger(tmp_path):
    (tmp_path / "clean.csv").write_bytes(CLEAN.read_bytes())
    first = projected(tmp_path / "clean.csv", merge=EAST, out=tmp_path / "first")
    job = (tmp_path / "first/subnat/c246/job.toml").read_text()
    assert "[merge]" in job
    (tmp_path / "job.toml").write_text(job)
    assert np.array_equal(subtfr.run(tmp_path / "job.toml")[246].values, first.values)


def test_a_map_of_the_old_regions_shows_the_new_one(tmp_path):
    merge = "Coasts=East Coast,West Coast"
    result = alone(subtfr.example_path("births.csv"), merge=merge, out=tmp_path, trajectories=100)
    outlines = outlines_of(data_of(result).regions, BORDERS)
    assert (len(outlines.regions), outlines.warnings) == (7, [])


@needs_data
@may_warn("Left out", "too narrow")
def test_two_of_bavarias_districts():
    table = pd.read_csv(DATA / "by-age" / "bavaria.csv")
    one, other = (table[table["reg_code"] == code] for code in table["reg_code"].unique()[1:3])
    sums = one.assign(**{x: one[x].to_numpy() + other[x].to_numpy() for x in ("births", "women")})
    beforehand = pd.concat([table.drop([*one.index, *other.index]), sums]).drop(columns="asfr")
    options = {"countries": "Germany", "by_age": True, "trajectories": 100, "end_year": 2030}
    merge = {one["name"].iloc[0]: [one["name"].iloc[0], other["name"].iloc[0]]}
    assert_same(
        alone(table.drop(columns="asfr"), merge=merge, **options), alone(beforehand, **options)
    )
    from_rates = tfr_of(table, merge=merge, country="Germany")[one["name"].iloc[0]]
    assert from_rates.to_numpy() == pytest.approx(
        tfr_of(beforehand, country="Germany")[one["name"].iloc[0]].to_numpy(), abs=1e-3
    )


def test_rates_by_age_are_merged_by_the_women_of_each_age():
    counts = case("clean").query("region != 'Total'")
    is_student = (counts["region"] == "East") & (counts["age"] == "20-24")
    counts.loc[is_student, "women"] *= 2
    rates = counts.assign(rate=counts["births"] / counts["women"]).drop(columns=["births", "women"])
    merged = tfr_of(rates, population=counts.drop(columns="births"), merge=EAST)
    assert merged["East"].tolist() == pytest.approx(tfr_of(counts, merge=EAST)["East"].tolist())


@pytest.mark.parametrize("stated_over_summed", [1, 1.02])
def test_a_tfr_beside_rates_is_corrected_for_the_ages_of_the_women(stated_over_summed):
    """A made-up town of students, with a TFR of 1, joins a countryside with a TFR of 2.

    Both have 14,000 women, so the mean of their TFRs is 1.5. But the town has 8,000 of the 10,000
    women aged 20-24, and 1,000 of the 3,000 at every other age. All births over all women give

        5 * (0.8 * 0.01 + 0.2 * 0.1) + 5 * (1/3 * 0.19 + 2/3 * 0.3) = 0.14 + 1.31667 = 1.45667

    A stated TFR may lie above the sum of its rates, and the merged one then does so too.
    """
    ages = [*(f"{first}-{first + 4}" for first in range(15, 50, 5)), "TFR"]
    town = {
        "asfr": [0.005, 0.01, 0.05, 0.08, 0.04, 0.01, 0.005, 1 * stated_over_summed],
        "women": [1000, 8000, 1000, 1000, 1000, 1000, 1000, None],
    }
    countryside = {
        "asfr": [0.02, 0.1, 0.13, 0.09, 0.045, 0.01, 0.005, 2 * stated_over_summed],
        "women": [2000, 2000, 2000, 2000, 2000, 2000, 2000, None],
    }
    table = pd.concat(
        pd.DataFrame({"region": region, "year": year, "age": ages} | columns)
        for region, columns in {"Town": town, "Countryside": countryside}.items()
        for year in (2020, 2021)
    )
    merged = tfr_of(table, merge="County=Town,Countryside")["County"]
    assert merged.tolist() == pytest.approx([1.45667 * stated_over_summed] * 2, abs=1e-5)
