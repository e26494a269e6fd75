"""With the real bayesTFR and bayesPop. These run wherever the two are installed."""

import re

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    cli,
    example_frame,
    national,
    needs_bayespop,
    needs_bayestfr,
    needs_checkout,
    needs_data,
    needs_reticulate,
    needs_rpy2,
    project,
    rscript,
    warned,
)

pytestmark = needs_bayestfr


@pytest.mark.parametrize(
    ("table", "run", "method"), [(TABLE, RUN, "bhm"), (ANNUAL_TABLE, ANNUAL_RUN, "scale-ar1")]
)
def test_every_call_works_on_a_moved_result(tmp_path, table, run, method):
    # R prints this code as 2e+05 when it is typed as a number.
    result = project(
        example_frame(table).replace({"reg_code": {205: 200_000}}), run, 9002, method=method
    )
    result.write(tmp_path / "first")
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    assert rscript("bayestfr_calls.R", moved, 9002, 200_000, "Salt Flats").endswith("all work")
    with warned("Salt Flats were shifted in R"):
        shifted = subtfr.read_projection(moved)[9002].trajectories("Salt Flats")
    np.testing.assert_allclose(shifted[1:], result.trajectories("Salt Flats")[1:] + 0.25)


@needs_bayespop
@needs_data
@needs_reticulate
@needs_checkout
def test_canadas_provinces_go_from_r_into_bayespop(r_library, tmp_path):
    inputs = (REGIONAL / "paper-excerpt.txt", NATIONAL / "wpp2019-to-2020")
    assert rscript("canada.R", *inputs, tmp_path, env=r_library).endswith("all work")
    assert rscript("bayestfr_calls.R", tmp_path, 124, 658, "Alberta").endswith("all work")


@needs_rpy2
def test_live_objects_go_both_ways():
    from rpy2.robjects.packages import importr

    bayestfr = importr("bayesTFR")
    result = project(run=subtfr.read_national(bayestfr.get_tfr_prediction(sim_dir=str(RUN))))
    assert np.array_equal(
        np.array(bayestfr.get_tfr_trajectories(result.to_r(), "Lakeland")), project().values[2]
    )


@needs_rpy2
@needs_data
def test_bayestfr_is_asked_to_make_the_result_where_the_bound_bites():
    arguments = (
        REGIONAL / "panel-annual.csv",
        "--national",
        NATIONAL / "wpp2024-annual",
        "--country",
        "Lithuania",
    )
    assert cli("crosscheck", *arguments, "--seed", 1).stdout.startswith("subtfr and bayesTFR agree")


@needs_rpy2
@pytest.mark.parametrize(("table", "run"), [(TABLE, RUN), (ANNUAL_TABLE, ANNUAL_RUN)])
def test_the_national_model_is_fitted_again_up_to_the_cut(tmp_path, table, run):
    options = {"cuts": 2010, "rerun": tmp_path, "iterations": 45, "seed": 1, "methods": "scale"}
    result = subtfr.validate(table, national(run), **options)
    again = subtfr.read_national(tmp_path / "to-2010" / "run")
    assert again.history(9002).equals(national(run).history(9002).loc[:2010])
    assert again.countries == national(run).countries
    assert result.forecasts["horizon"].max() == 10
    assert result.table()["mae"].max() < 0.6
    meta = "cat(is.null(get(load(commandArgs(TRUE)))$suppl.data$regions))"
    assert rscript(meta, tmp_path / "to-2010/run/bayesTFR.mcmc.meta.rda") == "TRUE"


@needs_bayespop
@needs_data
def test_bayespop_gets_past_a_gap_and_dates_the_past_rightly(tmp_path):
    table = pd.read_csv(REGIONAL / "paper-excerpt.txt", sep="\t", comment="#")
    periods = table.filter(regex=r"^\d").columns
    table[periods] = table[periods].bfill(axis=1)  # Past births need a value for every period.
    table.loc[table["name"] == "Alberta", "1985-1990"] = np.nan
    options = {"countries": 124, "trajectories": 10, "seed": 1, "trajectory_csv": True}
    subtfr.project(table, out=tmp_path / "advised", start_year=2021, **options)
    printed = rscript("gap_and_early_present.R", tmp_path / "advised" / "subnat" / "c124")
    dated = [float(number) for number in re.findall(r"^ ([\d.]+) $", printed, re.MULTILINE)]
    alberta = table.loc[table["name"] == "Alberta", "2005-2010"].item()
    assert dated == pytest.approx([alberta, alberta], abs=1e-4)
