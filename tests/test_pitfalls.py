"""Where bayesTFR's regional function lets users down. Overwriting is in test_storage."""

import numpy as np
import pandas as pd

import subtfr

from .support import (
    ANNUAL_TABLE,
    HOLDOUT_RUN,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    cli,
    example_frame,
    national,
    needs_data,
    needs_r,
    project,
    refused,
    rscript,
    warned,
)


def notes(projection):
    return " ".join(projection.record["notes"])


def test_newer_regional_data_draw_a_warning_with_the_year_that_uses_them():
    with warned("after 2000-2005 are not used.*--start-year 2021"):
        project(run=HOLDOUT_RUN)
    assert project(run=HOLDOUT_RUN, start_year=2021).record["warnings"] == []


def test_reusing_national_trajectories_draws_a_warning():
    with warned("has 200 trajectories, so they are reused"):
        assert project(trajectories=500).values.shape[2] == 500


def test_the_command_has_no_default_output_folder():
    done = cli("project", TABLE, "--national", RUN, check=False)
    assert done.returncode == 2
    assert "--out" in done.stderr


def test_a_country_missing_from_the_table_or_the_run_is_named():
    with refused("no rows for Dorvania"):
        project(country=9004)
    with refused("no trajectories for Avalonja.*it has Avalonia"):
        project(country="Avalonja")
    with warned("want of national trajectories: Atlantis"):
        frame = example_frame().replace(
            {"country_code": {9003: 77}, "country": {"Cimmeria": "Atlantis"}}
        )
        assert list(subtfr.project(frame, national())) == [9001, 9002]


def test_one_region_has_no_cap_and_says_so():
    result = project(example_frame().head(1))
    assert result.record["parameters"]["sigma_used"] == 0.04522
    assert "not capped, since there is one region" in notes(result)


def test_a_region_without_data_is_left_out_with_a_warning():
    frame = example_frame()
    frame.iloc[0, 4:-2] = np.nan
    with warned("want of values: Capital District"):
        assert 101 not in project(frame).regions


def test_a_hash_in_a_name_and_rs_headers_are_read(tmp_path):
    frame = example_frame().replace({"Lakeland": "Lake #2"})
    frame = frame.rename(columns=lambda c: "X" + c.replace("-", ".") if c[0].isdigit() else c)
    frame.to_csv(tmp_path / "r.txt", sep="\t", index=False)
    assert project(tmp_path / "r.txt").trajectories("Lake #2").equals(project().trajectories(103))


def test_annual_columns_on_a_five_year_run_give_either_step():
    assert project(ANNUAL_TABLE).years[:2].tolist() == [2022, 2023]
    averaged = project(ANNUAL_TABLE, annual=False)
    np.testing.assert_allclose(averaged.history().loc[1953:], project().history(), atol=1e-3)


def test_a_total_row_without_include_code_is_left_out():
    frame = example_frame().drop(columns=["include_code", "country"])
    total = frame.head(1).assign(reg_code=999, name="Avalonia")
    table = subtfr.read_regional(pd.concat([frame, total]))
    result = project(table)
    assert np.array_equal(result.values, project().values)
    assert "left out 'Avalonia' as the national total" in notes(result)


def test_the_cap_on_sigma_is_shown_and_recorded():
    all_regions, two = project(), project(example_frame().iloc[4:6])
    assert two.record["parameters"]["sigma_used"] < all_regions.record["parameters"]["sigma_used"]
    assert "depends on which regions" in notes(all_regions)
    assert "sigma is capped" in two.record["warnings"][0]


def test_a_table_far_from_the_national_level_draws_a_warning():
    with warned("times the national TFR"):
        project(example_frame().query("country_code == 9003").assign(country_code=9001))


@needs_r
@needs_data
def test_the_worlds_early_history_stays_out_and_a_summary_is_written(tmp_path):
    run = national(NATIONAL / "wpp2019-to-2020")
    project(REGIONAL / "paper-excerpt.txt", run, "CAN").write(tmp_path)
    code = "cat(names(get(load(commandArgs(TRUE)))$mcmc.set$meta))"
    fields = rscript(code, tmp_path / "subnat/c124/predictions/prediction.rda").split()
    assert "regions" in fields
    assert "suppl.data" not in fields
    assert len(pd.read_csv(tmp_path / "subnat" / "summary.csv")) == 13 * 17
