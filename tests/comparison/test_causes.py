"""One thing changes at a time. The account must name that cause and no other."""

import functools
import json
import re

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..answers.results import BIRTHS, FUTURE_WOMEN, OFFICE
from ..reporting.reading import text_of
from ..support import alone, cli, may_warn, own_table, refused, warned
from .test_comparison import PARTS, words

pytestmark = may_warn("Reconciling moves", "medians jump")
KEYS = ["reg_code", "year"]
TABLE, WOMEN = (pd.read_csv(path, comment="#") for path in (BIRTHS, FUTURE_WOMEN))
TABLE = TABLE[TABLE["name"].isin(set(WOMEN["name"]) - {"Avalonia"})].assign(
    country_code=9001, country="Avalonia"
)


def official(tfr):
    return pd.DataFrame({"year": [2025, 2030, 2040], "median": tfr})


def assumed(tfr):
    return {"name": ["Capital District"], "year": [2030], "tfr": [tfr]}


def scaled(frame, column, factor, rows):
    return frame.assign(**{column: frame[column].mask(frame.eval(rows), frame[column] * factor)})


def run(table=TABLE, **options):
    usual = {"match": official(1.75), "women": WOMEN, "assume": assumed(1.55), "trajectories": 400}
    return alone(table, **usual | options)


@functools.cache
def old_round(reconcile, seed):
    return run(reconcile=reconcile, seed=seed)


def causes_named(text):
    return set(re.findall(r"[0-9] from (?:the|an) (nation|region|women|assumption)", text))


ONE_THING = {
    "seed": ({}, set()),
    "national figures": ({"match": official(1.6)}, {"nation"}),
    "last value": (
        {"table": scaled(TABLE, "births", 1.15, "name == 'Outer Isles' and year == 2020")},
        {"region"},
    ),
    "assumption": ({"assume": assumed(1.75)}, {"assumption"}),
    "no assumption": ({"assume": None}, {"assumption"}),
    "women": ({"women": scaled(WOMEN, "2030", 1.15, "name == 'Lakeland'")}, {"women"}),
}


@pytest.mark.parametrize("reconcile", [False, True])
@pytest.mark.parametrize("seeds", [(1, 1), (1, 2), (3, 4)])
@pytest.mark.parametrize("thing", ONE_THING)
def test_the_account_names_the_one_cause(thing, seeds, reconcile):
    options, cause = ONE_THING[thing]
    new = run(reconcile=reconcile, seed=seeds[1], **options)
    comparison = subtfr.compare(old_round(reconcile, seeds[0]), new)
    assert causes_named(words(comparison)) == cause
    rows = comparison.to_frame()
    np.testing.assert_allclose(rows[PARTS].sum(axis=1), rows["new"] - rows["old"], atol=1e-6)


def test_a_raised_assumption_is_all_of_its_change_also_when_the_nation_moves():
    comparison = subtfr.compare(run(), run(assume=assumed(1.65), match=official(1.9)))
    rows = comparison.to_frame().query("name == 'Capital District' and measure == 'tfr'")
    in_2030 = rows.set_index("year").loc[2030]
    assert in_2030[PARTS].tolist() == pytest.approx([0, 0, 0, 0.1], abs=1e-9)
    # The shift grows along a straight line from 2020, and is halved in ten years.
    assert rows.set_index("year")["from_assumption"][[2025, 2040]].tolist() == pytest.approx(
        [0.05] * 2
    )
    assert "assumed TFR of Capital District was 1.55 in 2030, and is now 1.65 in 2030." in words(
        comparison
    )


@pytest.mark.parametrize("reconcile", [False, True])
def test_an_assumption_that_both_rounds_keep_has_its_part_of_the_old_miss(reconcile):
    """The truth is what the assumption added to the old round, which is run without it too."""
    usual = {"match": None, "reconcile": reconcile}
    old, plain = (run(through=2017, assume=x, **usual) for x in (assumed(1.9), None))
    comparison = subtfr.compare(old, run(assume=assumed(1.9), **usual))
    added = (old.summary()["median"] - plain.summary()["median"]).to_numpy()
    added = old.summary().assign(added=added).query("2018 <= year <= 2020")
    rows = comparison.to_frame().query("observed and measure == 'tfr'").merge(added, on=KEYS)
    assert rows["added"].max() > 0.05
    np.testing.assert_allclose(rows["from_assumption"], -rows["added"], atol=0.002)
    assert "Both rounds assume the TFR of Capital District: 1.90 in 2030." in words(comparison)


def test_a_warning_says_if_the_old_round_did_not_record_its_shift(tmp_path):
    run(through=2017).write(tmp_path)
    (path,) = tmp_path.rglob("subtfr.json")
    record = json.loads(path.read_text())
    del record["parameters"]["assumed_shifts"]
    path.write_text(json.dumps(record))
    with warned("cannot be set apart for Capital District.*earlier release"):
        subtfr.compare(tmp_path, run())


def test_more_women_are_a_cause_even_if_chance_could_move_the_total_as_much():
    women = scaled(WOMEN, "2030", 1.1, "name == 'Lakeland'")
    old, new = run(match=None), run(match=None, women=women)
    before, after = (one.trajectories(0, "births").loc[2030] for one in (old, new))
    said = words(subtfr.compare(old, new, years=2030))
    change = after.median() - before.median()
    assert f"to {after.median():,.0f}. That is {change:+,.0f} from the women." in said


def test_another_seed_gives_projected_women_no_part():
    usual = {"population": subtfr.example_path("population.csv"), "project_women": True}
    old, new = (alone(BIRTHS, seed=seed, **usual) for seed in (1, 2))
    assert not causes_named(words(subtfr.compare(old, new)))


@may_warn("Lakeland")
def test_a_late_region_is_named_when_its_values_arrive():
    late = run(TABLE.query("name != 'Lakeland' or year < 2019"))
    assert "are those of: Lakeland (2018 → 2020)." in words(subtfr.compare(late, run()))
    assert "some regions end" not in words(subtfr.compare(run(through=2018), run()))


def test_another_variant_is_no_revision():
    variants = subtfr.example_path("variants.csv")
    low, high = (alone(OFFICE, national=variants, variant=name) for name in ("low", "high"))
    said = words(subtfr.compare(low, high))
    assert "The official national TFR differs by up to" in said
    assert "revised" not in said


def test_under_reconciling_the_others_lose_to_the_assumption():
    rows = subtfr.compare(old_round(True, 1), run(reconcile=True, assume=assumed(1.75))).to_frame()
    others = rows.query("reg_code > 101 and year == 2030 and measure == 'tfr'")
    np.testing.assert_allclose(others["from_assumption"], others["new"] - others["old"], rtol=0.1)


@may_warn("the other regions move by up to")
@pytest.mark.parametrize("order", [1, -1])
def test_they_do_so_too_if_only_the_round_with_the_assumption_is_reconciled(order):
    rounds = [run(assume=None), run(reconcile=True, assume=assumed(1.2))][::order]
    comparison = subtfr.compare(*rounds)
    assert causes_named(words(comparison)) == {"assumption"}
    others = comparison.to_frame().query("reg_code > 101 and year == 2030 and measure == 'tfr'")
    np.testing.assert_allclose(others["from_assumption"], others["new"] - others["old"], rtol=0.1)


def test_a_warning_says_if_the_others_loss_to_an_assumption_is_not_known():
    with warned("cannot be set apart for Northern Fells.*both or neither must be reconciled"):
        subtfr.compare(old_round(False, 1), old_round(True, 1))


def test_under_persistence_the_nation_is_no_cause_of_a_regions_tfr():
    usual = {"method": "persistence", "match": None, "assume": None, "women": None}
    comparison = subtfr.compare(run(through=2015, **usual), run(**usual))
    assert causes_named(words(comparison)) == {"region"}
    assert not comparison.to_frame().query("reg_code > 0")["from_nation"].any()


def test_the_shares_of_the_misses_are_those_of_the_csv_file_and_sum_to_the_whole():
    comparison = subtfr.compare(alone(TABLE, through=2017, women=WOMEN), alone(TABLE, women=WOMEN))
    sentences = re.findall(r"The misses came [^.]*", words(comparison))
    for measure, sentence in zip(("tfr", "births"), sentences, strict=True):
        rows = comparison.to_frame().query(f"observed and reg_code > 0 and measure == '{measure}'")
        sizes = rows[PARTS].abs().sum()
        assert f"{sizes['from_region'] / sizes.sum():.0%} from the regions" in sentence
        assert sum(map(int, re.findall(r"(\d+)%", sentence))) == pytest.approx(100, abs=1)


@may_warn("the national series has only", "whole history is")
def test_new_surveys_are_named_and_are_not_scored_as_exact():
    surveys = {"se_column": "se", "end_year": 2030, "trajectories": 200, "seed": 1}
    old, new = (
        subtfr.project(subtfr.example_path("surveys.csv"), through=year, **surveys)
        for year in (2012, None)
    )
    said = words(subtfr.compare(old, new))
    assert "has surveys for 2016 and 2021, which the old one projected" in said
    assert "observed nothing" not in said
    assert "missed" not in said


def test_a_change_in_any_year_is_found_and_a_year_can_be_asked_for(tmp_path):
    old, new = run(), run(women=scaled(WOMEN, "2025", 1.11, "name == 'Lakeland'"))
    said = words(subtfr.compare(old, new))
    assert "the change in births is beyond the simulation error in 1 of 8 regions" in said
    before, after = (one.trajectories("Lakeland", "births").median(axis=1) for one in (old, new))
    year = (after / before).idxmax()
    assert f"Lakeland in {year} goes from {before[year]:,.0f} to {after[year]:,.0f}." in said
    assert re.search(r"The limit is [34]\.\d standard errors, which for a typical region is", said)

    for name, result in (("old", old), ("new", new)):
        result.write(tmp_path / name)
    said = " ".join(cli("compare", "old", "new", "--year", 2024, cwd=tmp_path).stdout.split())
    assert f"Lakeland in 2024 goes from {before[2024]:,.0f} to {after[2024]:,.0f}." in said
    with refused("--year 2050 is not among the years that both rounds project: 2021 to 2040"):
        subtfr.compare(old, new, years=2050)


@functools.cache
def after_provisional_births():
    """The old round had 11% too few births in its last year."""
    provisional = scaled(TABLE, "births", 0.89, "year == 2018")
    return alone(provisional, through=2018, women=WOMEN), alone(TABLE, women=WOMEN)


def test_a_revised_last_year_is_compared_and_explains_its_part_of_the_miss():
    old, new = after_provisional_births()
    comparison = subtfr.compare(old, new)
    rows = comparison.to_frame()
    revised = rows.query("measure == 'revised_births' and reg_code > 0")
    assert revised["year"].tolist() == [2018] * 8
    np.testing.assert_allclose(revised["old"] / revised["new"], 0.89, rtol=1e-3)

    projected = old.summary().pivot(index="year", columns="reg_code", values="median")
    observed = new.history().loc[2019:2020]
    miss = (observed - projected.loc[2019:2020]).abs().mean().mean()
    rescaled = (observed - projected.loc[2019:2020] / 0.89).abs().mean().mean()
    assert f"The revision explains {1 - rescaled / miss:.0%} of the miss" in words(comparison)
    missed = rows.query("observed and measure == 'tfr' and reg_code > 0")
    np.testing.assert_allclose(missed["explained_by_revision"], missed["old"] * (1 / 0.89 - 1))


@pytest.mark.parametrize("kind", ["html", "xlsx", "pdf", "docx"])
def test_every_report_has_the_rounds_the_revision_and_each_regions_parts(tmp_path, kind):
    comparison = subtfr.compare(*after_provisional_births())
    comparison.report(tmp_path / f"r.{kind}")
    text = text_of(tmp_path / f"r.{kind}")
    for part in (
        "the old result starts from 2018, and the new one from 2020",
        "through: 2018 → ",
        "The past births have been revised",
        "The revision explains",
        "Revised births",
        "Changes in TFR",
    ):
        assert part in text
    for row in comparison.to_frame().query("year == 2030 and measure == 'tfr'").itertuples():
        assert (
            f"{row.from_nation:+.3f}".replace("-", "−")
            if kind != "xlsx"
            else f"{row.from_nation:.9f}"[:7]
        ) in text


def test_official_figures_count_as_revised_whatever_their_decimals():
    def under(tfr, through=2020):
        path = pd.DataFrame({"year": [2025, 2030, 2040], "path": [1.712345, tfr, 1.654321]})
        return alone(OFFICE, national=path, variant="path", through=through)

    old = under(1.612345, through=2018)
    assert "revised, by up to 0.020 (2030)" in words(subtfr.compare(old, under(1.632345)))
    assert "revised" not in words(subtfr.compare(old, under(1.612345)))


def test_a_group_with_other_members_is_another_area_however_alike_its_values():
    result = alone(own_table(), weights={1: 1000, 2: 1, 3: 1, 4: 1})
    old = result.aggregate({"A": [1], "B": [3, 4]})
    new = result.aggregate({"B": [4, 3], "A": [1, 2]})
    with warned("left out A. Their members differ"):
        assert set(subtfr.compare(old, new).to_frame()["name"]) == {"Norway (national)", "B"}


def test_a_merged_area_with_other_members_is_left_out_and_one_with_the_same_is_kept():
    table, weights = own_table(), {"North": 30, "East": 1, "South": 1, "West": 1}
    old = alone(table.drop(index=2), weights=weights, merge="Top=North,East")
    with warned("left out Top"):
        subtfr.compare(old, alone(table.drop(index=1), weights=weights, merge="Top=North,South"))
    merged_by_the_office = alone(table.drop(index=[1, 2]).replace("North", "Top"))
    assert "Top" in set(subtfr.compare(old, merged_by_the_office).to_frame()["name"])


@may_warn("Lakeland")
def test_births_that_were_revised_unlike_the_others_suggest_new_borders():
    larger = scaled(
        scaled(TABLE, "births", 1.5, "name == 'Lakeland'"), "women", 1.5, "name == 'Lakeland'"
    )
    old, new = (alone(table, by_age=True) for table in (TABLE, larger))
    with warned("past births of Lakeland were revised by far more"):
        subtfr.compare(old, new)


def test_each_round_is_described_by_its_own_record(tmp_path):
    old, new = alone(TABLE, through=2018, women=WOMEN), alone(TABLE, by_age=True)
    subtfr.compare(old, new).report(tmp_path / "r.pdf")
    assert (
        "For 'old': The births are conditional on the women that were given. "
        "For 'new': Births are not projected"
    ) in text_of(tmp_path / "r.pdf")
