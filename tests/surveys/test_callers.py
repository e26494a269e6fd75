"""Every caller gets the same from surveys, and the R programs read the result."""

import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import (
    REGIONAL,
    alone,
    cli,
    needs_bayespop,
    needs_bayestfr,
    needs_checkout,
    needs_data,
    needs_reticulate,
    rscript,
)
from .made_up import short_history, simulated, with_value

pytestmark = short_history
OPTIONS = {"se_column": "se", "relative_se": 0.1}


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "surveys.csv"
    with_value(simulated()[0], "Area 1", 2010, se=np.nan).to_csv(path, index=False)
    return path


def stored(folder):
    return subtfr.read_projection(folder)[288]


def test_the_command_line_and_the_stored_job_give_what_python_gives(table, tmp_path):
    expected = alone(table, **OPTIONS)
    flags = ["--se-column", "se", "--relative-se", 0.1, "--seed", 1, "--end-year", 2040]
    cli("project", table, *flags, "--out", tmp_path / "out")
    result = stored(tmp_path / "out")
    assert np.array_equal(result.values, expected.values)
    pd.testing.assert_frame_equal(result.history(), expected.history())
    pd.testing.assert_frame_equal(result.tables["surveys"], expected.tables["surveys"])

    job = shutil.copy(tmp_path / "out/subnat/c288/job.toml", tmp_path / "job.toml")
    assert tomllib.loads(job.read_text())["table"].items() >= OPTIONS.items()
    assert np.array_equal(subtfr.run(job)[288].values, expected.values)
    read_before = subtfr.read_regional(table, **OPTIONS)
    assert np.array_equal(alone(read_before).values, expected.values)


@needs_reticulate
@needs_checkout
def test_r_gives_what_python_gives(table, tmp_path, r_library):
    code = """given <- commandArgs(TRUE)
    p <- subtfr::subtfr_predict("Ghana", given[1], output.dir = given[2], seed = 1, end.year = 2040,
                                se.column = "se", relative.se = 0.1, verbose = FALSE)"""
    rscript(code, table, tmp_path / "out", env=r_library)
    assert np.array_equal(stored(tmp_path / "out").values, alone(table, **OPTIONS).values)


@needs_bayestfr
@pytest.mark.parametrize("annual", [True, False])
def test_bayestfr_reads_the_result(annual, table, tmp_path):
    alone(table, annual=annual, out=tmp_path / "out", trajectories=50, **OPTIONS)
    assert rscript("bayestfr_calls.R", tmp_path / "out", 288, 1, "Area 1").endswith("all work")


@needs_bayespop
@needs_data
def test_bayespop_projects_with_our_tfr(tmp_path):
    table = pd.read_csv(REGIONAL / "paper-excerpt.txt", sep="\t", comment="#")
    periods = table.filter(regex=r"^\d").columns
    table[periods] = table[periods].bfill(axis=1)  # Past births need a value for every period.
    options = {"countries": 124, "trajectories": 11, "start_year": 2021, "relative_se": 0.06}
    result = alone(table, out=tmp_path, **options)
    printed = rscript("surveys_in_bayespop.R", tmp_path / "subnat" / "c124")
    medians = [float(number) for number in printed.split("medians")[1].split()]
    ours = result.trajectories("Alberta").loc[[2023, 2028]].median(axis=1)
    assert medians == pytest.approx(ours.tolist(), abs=1e-3)
