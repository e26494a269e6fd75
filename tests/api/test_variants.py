"""Several national variants in one run, and the nation as part of a result."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import subtfr

from ..support import RUN, TABLE, cli, contents, may_warn, national, project, refused, warned

OFFICE, VARIANTS = map(subtfr.example_path, ("office.csv", "variants.csv"))
NAMES = ["low", "medium", "high"]


def together(variants=NAMES, source=VARIANTS, **options):
    return subtfr.project(OFFICE, source, variant=variants, **{"trajectories": 50} | options)


@pytest.mark.parametrize("method", ["scale-ar1", "adaptive", "scale"])
def test_variants_differ_only_by_the_nation_even_with_a_drawn_seed(method):
    result = together(method=method)
    low, high = (result.variants[name][9001] for name in ("low", "high"))
    ratios = [own.values / own.nation_trajectories().to_numpy() for own in (low, high)]
    np.testing.assert_allclose(*ratios, rtol=1e-12)
    assert [own.nation_trajectories().loc[2050, 1] for own in (low, high)] == [1.45, 2.0]
    alone = together("high", method=method, seed=high.record["seed"])
    np.testing.assert_array_equal(alone[9001].values, high.values)


def test_a_country_is_not_taken_from_some_variant_unasked():
    result = together()
    assert (list(result), "Avalonia" in result) == ([9001], True)
    with refused(r"Choose one first.*variants\['low'\]"):
        result[9001]
    assert list(result.summary()["conditional_on_variant"].unique()) == NAMES
    assert together("low").variants == {}


def test_the_command_writes_every_variant_and_says_each_note_once(tmp_path):
    variants = [word for name in NAMES for word in ("--variant", name)]
    done = cli("project", OFFICE, "--national", VARIANTS, *variants, "--out", tmp_path, "--seed", 1)
    lines = done.stderr.splitlines()
    assert len(lines) == len(set(lines))
    stored = subtfr.read_projection(tmp_path)
    assert list(stored.variants) == NAMES
    for name, own in together(seed=1, trajectories=None).variants.items():
        np.testing.assert_array_equal(stored.variants[name][9001].values, own[9001].values)
        assert list(subtfr.read_projection(tmp_path / name)) == [9001]


def test_names_of_variants_cannot_lead_out_of_the_folder(tmp_path):
    table = pd.read_csv(VARIANTS, comment="#").set_axis(["year", "../up", "CON", "a: b"], axis=1)
    together(list(table)[1:], table, out=tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert list(subtfr.read_projection(tmp_path / "out").variants) == ["../up", "CON", "a: b"]
    with refused("would get the same folder"):
        together(["a: b", "a b"], table, out=tmp_path / "other")
    with refused("'medium' and 'main' are both the variant 'medium'"):
        together(["medium", "main"])


def test_variants_of_different_runs_are_never_shown_together(tmp_path):
    together(seed=1, out=tmp_path)
    with refused("already has the variants"):
        together(["low", "high"], seed=2, out=tmp_path)
    with warned("medium is left from an earlier run"):
        together(["low", "high"], seed=2, out=tmp_path, overwrite=True)
    assert list(subtfr.read_projection(tmp_path).variants) == ["low", "high"]
    with refused("holds the results of several variants"):
        together("low", out=tmp_path, overwrite=True)
    with refused("holds a single result"):
        together(out=tmp_path / "low", overwrite=True)
    together("high", seed=3, out=tmp_path / "high", overwrite=True)
    with refused("'low' and 'high' are not of the same run"):
        subtfr.read_projection(tmp_path)


def test_a_failure_in_the_last_variant_replaces_none(tmp_path, monkeypatch):
    together(seed=1, out=tmp_path)
    before, write = contents(tmp_path), subtfr.storage.writing.write_job

    def fail_on_high(path, *arguments):
        if "high" in path.relative_to(tmp_path).parts:
            raise OSError(28, "No space left on device")
        write(path, *arguments)

    monkeypatch.setattr("subtfr.storage.writing.write_job", fail_on_high)
    with refused("No space left"):
        together(seed=2, out=tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_the_workbook_has_the_variants_side_by_side(tmp_path):
    result = together(seed=1)
    result.report(tmp_path / "r.xlsx", years=[2030, 2050], charts=tmp_path / "charts")
    medians = result.summary().set_index(["name", "year", "conditional_on_variant"])["median"]
    side_by_side = pd.read_excel(tmp_path / "r.xlsx", "Variants", engine="openpyxl").set_index(
        "Region"
    )
    assert list(side_by_side)[1:5] == ["2020", "2030 low", "2030 medium", "2030 high"]
    by_year = pd.read_excel(tmp_path / "r.xlsx", "Median", engine="openpyxl").set_index(
        ["Region", "Variant"]
    )
    for region in result.variants["low"][9001].regions.values():
        for name in NAMES:
            expected = pytest.approx(medians[region, 2050, name])
            assert side_by_side.loc[region, f"2050 {name}"] == expected
            assert by_year.loc[(region, name), 2050] == expected
    assert side_by_side.loc["Avalonia (national)", "2050 high"] == 2.0
    assert openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames[0] == "Variants"
    assert len(list((tmp_path / "charts").iterdir())) == 9 * 3


def test_the_nation_of_a_result_is_that_of_the_run(tmp_path):
    subtfr.project(TABLE, RUN, seed=1, out=tmp_path, intervals=50)
    stored, run = subtfr.read_projection(tmp_path), national()
    nations = pd.read_csv(tmp_path / "subnat" / "nation.csv", dtype={"period": str})
    summary = pd.read_csv(tmp_path / "subnat" / "summary.csv")
    assert list(nations) == list(summary)
    assert 0 not in set(summary["reg_code"])
    pd.testing.assert_frame_equal(stored.nation_summary(intervals=50), nations, rtol=1e-9)
    for code, own in nations.groupby("country_code"):
        pd.testing.assert_frame_equal(stored[code].nation_trajectories(), run.trajectories(code))
        np.testing.assert_allclose(own["upper50"], run.trajectories(code).quantile(0.75, axis=1))
    ax = stored[9001].plot_nation()
    (median,) = (line.get_ydata() for line in ax.lines if line.get_label() == "Median")
    np.testing.assert_allclose(median, run.trajectories(9001).median(axis=1))
    assert ax.get_title() == "Avalonia (national)"


def test_a_result_of_bayestfrs_needs_its_run_for_the_nation(tmp_path):
    project().write(tmp_path)
    record = tmp_path / "subnat" / "c9001" / "subtfr.json"
    assert "nation.csv" in json.loads(record.read_text())["files"]
    record.unlink()
    with refused("does not hold its nation"):
        subtfr.read_projection(tmp_path)[9001].nation_summary()
    assert len(subtfr.read_projection(tmp_path, national=RUN)[9001].nation_summary()) == 17


@may_warn("draws at random")
@pytest.mark.parametrize("is_stored", [False, True])
def test_subdivisions_are_conditional_on_the_variant_of_their_region(is_stored, tmp_path):
    result = together(out=tmp_path)
    towns = pd.DataFrame({"name": ["Upper", "Lower"], 2019: [1.7, 1.9], 2020: [1.7, 1.9]})
    parent = tmp_path / "low" if is_stored else result.variants["low"]
    nested = subtfr.project(towns, parent, parent="Lakeland")
    assert set(nested.summary()["conditional_on_variant"]) == {"low"}
    with refused("holds several variants. Give the folder of one"):
        subtfr.project(towns, tmp_path, parent="Lakeland")


def test_a_country_of_an_earlier_run_is_not_left_among_the_variants(tmp_path):
    together(out=tmp_path)
    (tmp_path / "low" / "subnat" / "c9002").mkdir()
    with refused("c9002 is of a country that this run does not have"):
        together(out=tmp_path, overwrite=True)


def test_validate_is_advised_the_variant_as_it_can_be_typed():
    done = cli("validate", OFFICE, "--national", VARIANTS, check=False)
    assert "Choose one with --national.variant." in done.stderr


def test_an_option_that_a_simulation_does_not_use_draws_a_warning():
    with warned("its `present_year` is not used"):
        subtfr.read_national(RUN, present_year=1990)
