"""`compare`, against figures that are computed here from the results' own CSV files."""

import re

import openpyxl
import pandas as pd
import pytest

import subtfr

from ..counts.support import COUNTS, POPULATION, WOMEN, case, projected
from ..support import (
    FINLAND,
    FIXTURES,
    ROOT,
    alone,
    cli,
    needs_data,
    own_table,
    refused,
    warned,
)  # fmt: skip

PARTS = ["from_nation", "from_region", "from_women", "from_assumption"]


def words(comparison):
    return " ".join(str(comparison).split())


@needs_data
def test_finland_through_2020_and_through_2025(tmp_path):
    for name, year in (("old", 2020), ("new", 2025)):
        cli(
            "project",
            FINLAND,
            "--through",
            year,
            "--end-year",
            2050,
            "--out",
            tmp_path / name,
            "--seed",
            1,
        )
    said = cli("compare", "old", "new", "--csv", "changes.csv", cwd=tmp_path).stdout
    rows = pd.read_csv(tmp_path / "changes.csv")
    assert list(rows) == [
        "country_code", "reg_code", "name", "year", "measure", "old", "old_lower80", "old_upper80",
        "new", "observed", *PARTS[:3], "explained_by_revision", "from_assumption",
    ]  # fmt: skip
    assert rows[PARTS].sum(axis=1).tolist() == pytest.approx(
        (rows["new"] - rows["old"]).tolist(), abs=1e-9
    )

    old, new = (
        pd.read_csv(tmp_path / x / "subnat/summary.csv", index_col=["reg_code", "year"])
        for x in ("old", "new")
    )
    table = subtfr.read_regional(FINLAND).to_frame().astype({"period": int})
    seen = (
        table.query("period > 2020")
        .set_index(["reg_code", "period"])["tfr"]
        .rename_axis(old.index.names)
    )
    then = old.loc[seen.index]
    held = seen.between(then["lower80"], then["upper80"])
    said = " ".join(said.split())
    assert f"by {(seen - then['median']).abs().mean():.3f} on average" in said
    assert f"held {held.sum()} of {len(held)} values" in said
    later = rows.query("reg_code > 0 and not observed").set_index(["reg_code", "year"])
    assert later["old"].tolist() == pytest.approx(old["median"][later.index].tolist())
    assert later["new"].tolist() == pytest.approx(new["median"][later.index].tolist())


@pytest.mark.parametrize("seeds", [(1, 2), (3, 4), (5, 6), (7, 8)])
def test_another_seed_is_no_change(seeds):
    options = {
        "population": POPULATION,
        "project_women": True,
        "national_model": "both",
        "trajectories": 400,
    }
    old, new = (projected(COUNTS / "births.csv", seed=seed, **options) for seed in seeds)
    said = words(subtfr.compare(old, new))
    assert "No change in the projected TFR" in said
    assert "No change in the projected births" in said
    assert f"seed: {seeds[0]} → {seeds[1]}" in said


def changes_in_2040(old, new):
    rows = subtfr.compare(old, new).to_frame().query("year == 2040")
    assert rows[PARTS].sum(axis=1).tolist() == pytest.approx(
        (rows["new"] - rows["old"]).tolist(), abs=1e-6
    )
    return rows.set_index(["measure", "name"]).eval("change = new - old")


def test_each_cause_gets_its_own_part():
    def run(level=1.5, women=WOMEN, **options):
        path = pd.DataFrame({"year": [2025, 2040], "path": [1.5, level]})
        return projected(national=path, variant="path", women=women, method="scale", **options)

    old, more = run(), case("women")
    rows = changes_in_2040(old, run(level=1.8))
    assert rows.loc["tfr", "from_nation"].tolist() == pytest.approx(
        rows.loc["tfr", "change"].tolist()
    )
    assert rows["from_women"].abs().max() < 1e-9

    more.loc[more["region"] == "West", "2040"] *= 2
    rows = changes_in_2040(old, run(women=more))
    assert rows["from_women"]["births", "West"] == pytest.approx(
        rows["old"]["births", "West"], 1e-5
    )
    assert rows["from_women"]["births", "North"] == 0

    assumed = run(assume=COUNTS / "assumptions.csv")
    rows = changes_in_2040(old, assumed)
    assert rows["from_assumption"].tolist() == pytest.approx(rows["change"].tolist(), abs=1e-3)
    said = words(subtfr.compare(old, assumed))
    assert re.search("in 1 of 5 regions.* The median of West in 20", said)
    assert "assume file: not given → assumptions.csv" in said


def test_regions_that_only_one_has_or_that_are_other_areas_are_named():
    old = projected(through=2022, by_age=True)
    with warned("left out East. Their members differ"):
        comparison = subtfr.compare(old, projected(merge="East=East,West", by_age=True))
    assert "Only in the old result: East and West." in words(comparison)
    assert set(comparison.to_frame()["name"]) == {"Finland (national)", "City", "North", "South"}


def test_revised_values_are_listed_and_wrong_pairs_refused():
    table = own_table()
    old = alone(table, through=2018)
    table.loc[0, 2017] += 0.02
    assert "1 value of 1 region. The largest revision is that of North in 2017" in words(
        subtfr.compare(old, alone(table))
    )
    with refused("Give the old one first"):
        subtfr.compare(alone(table), old)
    with refused("old result has annual steps"):
        subtfr.compare(old, alone(table, annual=False))
    with refused("no country in common"):
        subtfr.compare(old, projected())


STORED = [
    *sorted((ROOT / "tests" / "release").glob("*/stored/*")),
    *sorted((ROOT / "tests" / "storage" / "stored").glob("format-*")),
    FIXTURES / "expected" / "annual-on-annual",
]


@pytest.mark.parametrize(
    "folder", [x for x in STORED if (x / "subnat").is_dir()], ids=lambda x: x.name
)
def test_results_of_every_release_and_of_bayestfr(folder, tmp_path):
    comparison = subtfr.compare(folder, folder)
    rows = comparison.to_frame()
    assert len(rows)
    assert rows[PARTS].abs().max().max() == 0
    assert "Their settings are the same." in words(comparison)
    comparison.report(tmp_path / "same.html")


@pytest.mark.parametrize("old_variants", [["low", "high"], "medium"])
def test_variants_in_every_kind_of_report(old_variants, tmp_path):
    def run(variant, through, **more):
        table, variants = map(subtfr.example_path, ("births.csv", "variants.csv"))
        options = {"through": through, "end_year": 2035, "trajectories": 50, "seed": 1}
        return subtfr.project(table, variants, variant=variant, by_age=True, **options, **more)

    women = {"women": subtfr.example_path("future-women.csv")}
    comparison = subtfr.compare(
        run(old_variants, 2018, **women), run(["low", "high"], 2020, **women)
    )
    rows = comparison.to_frame()
    assert set(rows["variant"]) == {"low", "high"}
    for kind in ("html", "pdf", "xlsx"):
        comparison.report(tmp_path / f"changes.{kind}")
    sheet = pd.read_excel(tmp_path / "changes.xlsx", "Changes", engine="openpyxl")
    assert sheet["from_region"].tolist() == pytest.approx(rows["from_region"].tolist(), abs=1e-4)
    headers = [
        cell.value for cell in openpyxl.load_workbook(tmp_path / "changes.xlsx")["Old and new"][1]
    ]
    assert {"2030 new, low", "Births 2030 new, high"} <= set(headers)


def test_revised_files_are_named_and_a_published_median_has_no_simulation_error():
    def run(median, seed, factor=1):
        women = (case("women").set_index(["region", "age"]) * factor).reset_index()
        match = pd.DataFrame({"year": [2030, 2040], "median": median})
        return projected(match=match, women=women, seed=seed)

    old = run(1.5, 1)
    said = words(subtfr.compare(old, run(1.47, 2, 1.05)))
    assert "The national median TFR in 2030 goes from 1.50 to 1.47." in said
    assert "official national TFR has been revised, by up to 0.030" in said
    assert "future women have been revised, by up to 5.0%" in said
    same = words(subtfr.compare(old, run(1.5, 2)))
    assert re.search(r"No change in the projected TFR .*? and 0\.\d+ in 2040", same)
    assert "revised" not in same


@pytest.mark.parametrize("merges_first", [False, True])
def test_a_small_merger_in_either_round_is_left_out_and_the_report_says_so(merges_first, tmp_path):
    weights = {"North": 30, "East": 1, "South": 1, "West": 1}
    rounds = [alone(own_table(), weights=weights, merge=x) for x in (None, "North=North,East")]
    with warned("left out North"):
        comparison = subtfr.compare(*rounds[:: -1 if merges_first else 1])
    comparison.report(tmp_path / "r.html")
    assert "not the same areas" in (tmp_path / "r.html").read_text()
