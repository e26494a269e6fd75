"""Writing results safely, and reading them back."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadr
import pytest

import subtfr
from subtfr.base import atomic
from subtfr.results.result_set import ONLY_VARIANT, LazyResult, ResultSet
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results

from ..support import (
    ANNUAL_RUN,
    ANNUAL_TABLE,
    ENGINES,
    NATIONAL,
    REGIONAL,
    RUN,
    TABLE,
    WOMEN,
    contents,
    example_frame,
    may_warn,
    national,
    needs_data,
    needs_r,
    process,
    project,
    refused,
    rscript,
)

ODD_NAMES = ["=1+1", "NA", '東京 "#1", 5%', "@x'); stop('", "../../up", "-", "Ελλάδα", "a\\b $x$"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def oddly_named():
    return example_frame().head(8).assign(name=ODD_NAMES)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("method", ["scale-ar1", "bhm"])
def test_a_result_reads_back_whole(tmp_path, engine, method):
    frame = example_frame().assign(reg_code=lambda f: "R" + f["reg_code"].astype(str))
    ours = project(
        frame,
        country=9002,
        method=method,
        weights=example_frame().assign(weight=2)[["name", "weight"]],
    )
    ours.write(tmp_path / "first", engine=engine)
    (tmp_path / "first").rename(tmp_path / "moved")
    back = subtfr.read_projection(tmp_path / "moved", engine=engine)["Borealia"]
    assert (back.regions, back.record) == (ours.regions, ours.record)
    assert np.array_equal(back.values, ours.values)
    assert back.history().equals(ours.history())
    assert back.trajectories("R203").equals(ours.trajectories("River Delta"))
    np.testing.assert_array_equal(back._data.national, ours._data.national)
    assert back.tables.keys() == ours.tables.keys()
    for name, table in ours.tables.items():
        pd.testing.assert_frame_equal(
            back.tables[name], table, check_exact=True, check_column_type=False
        )


def test_a_result_in_format_1_still_opens_whole():
    folder = Path(__file__).with_name("stored") / "format-1"
    result = subtfr.read_projection(folder)["Cimmeria"]
    stored = pd.read_csv(folder / "subnat" / "summary.csv")
    pd.testing.assert_frame_equal(result.summary(), stored, rtol=1e-9)
    assert (result.record["method"], result.record["seed"]) == ("bhm", 1)
    assert {"draws", "errors", "correlation_low", "weights"} <= set(result.tables)
    assert result.aggregate().values.shape == (1, 4, 5)
    assert result.plot_decline("Oasis").lines
    assert "National median" in result.plot("Oasis").get_legend_handles_labels()[1]


def test_a_newer_format_is_refused(tmp_path):
    project().write(tmp_path)
    path = tmp_path / "subnat/c9001/subtfr.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    with refused("format 99: upgrade"):
        subtfr.read_projection(tmp_path)


def test_the_files_beside_the_result(tmp_path):
    result = project(trajectories=3, end_year=2030)
    result.write(tmp_path, intervals=[50, 99.5], trajectory_csv=True, rds=True)
    folder = tmp_path / "subnat" / "c9001"
    summary = pd.read_csv(folder / "summary.csv")
    np.testing.assert_allclose(
        summary["upper99.5"], np.quantile(result.values, 0.9975, axis=2).ravel()
    )
    np.testing.assert_allclose(summary["mean"], result.values.mean(axis=2).ravel())
    np.testing.assert_allclose(
        pyreadr.read_r(folder / "summary.rds")[None]["lower50"], summary["lower50"]
    )
    paths = pd.read_csv(folder / "trajectories.csv")
    assert list(paths) == ["LocID", "Year", "Trajectory", "TF"]
    assert paths.equals(paths.sort_values(["LocID", "Trajectory", "Year"]))
    future = paths[paths["Year"] >= result.years[0]]
    np.testing.assert_allclose(future["TF"], result.values.swapaxes(1, 2).ravel())
    past = paths.query("Trajectory == 3").pivot(index="Year", columns="LocID", values="TF")
    np.testing.assert_allclose(past[: len(result.history())], result.history())


@may_warn("draws at random", "stray from the nation")
@pytest.mark.parametrize(("trajectories", "moved"), [(3, False), (30, True)])
def test_the_csv_of_trajectories_reads_back_from_its_present(tmp_path, trajectories, moved):
    # Frontier's series starts late, and that of Salt Flats ends early.
    result = project(country=9002, trajectories=trajectories)
    result.write(tmp_path, trajectory_csv=True)
    path = tmp_path / "subnat" / "c9002" / "trajectories.csv"
    read = subtfr.read_national(path.rename(tmp_path / "mine.csv") if moved else path)
    pd.testing.assert_frame_equal(read.trajectories(206), result.trajectories(206))
    np.testing.assert_allclose(read.history(206), result.history()[206])
    np.testing.assert_allclose(read.trajectories(205)[1:], result.trajectories(205)[1:])
    assert read.trajectories(205).iloc[0, 0] == pytest.approx(result.history()[205].iloc[-1])
    assert np.isfinite(subtfr.project(example_frame()[13:14], read, parent=206)[206].values).all()


def test_the_loser_of_two_simultaneous_runs_is_told_of_the_winner(tmp_path):
    def overtaken():
        project(seed=2).write(tmp_path, overwrite=True, trajectory_csv=True)
        return ours

    ours = project(seed=1)._data
    results = ResultSet({ONLY_VARIANT: [LazyResult(ours.record, overtaken)]})

    with refused("already has a result .*--overwrite"):
        write_results(results, tmp_path, WriteOptions())
    assert subtfr.read_projection(tmp_path)[9001].record["seed"] == 2
    shutil.rmtree(tmp_path / "subnat")
    write_results(results, tmp_path, WriteOptions(overwrite=True))
    assert subtfr.read_projection(tmp_path)[9001].record["seed"] == 1
    assert not list(tmp_path.rglob("trajectories.csv"))


@needs_r
def test_names_reach_r_intact_and_stay_out_of_file_names(tmp_path):
    project(oddly_named()).write(tmp_path, rds=True)
    code = """setwd(commandArgs(TRUE)); load("bayesTFR.mcmc.meta.rda"); \
        names <- bayesTFR.mcmc.meta$regions$country_name; \
        stopifnot(!anyNA(names), identical(unique(readRDS("summary.rds")$name), names)); \
        writeLines(names)"""
    assert rscript(code, tmp_path / "subnat" / "c9001").splitlines() == ODD_NAMES
    assert all(str(path).isascii() and ".." not in str(path) for path in contents(tmp_path))


def test_names_are_not_formulas_in_a_spreadsheet(tmp_path):
    project(oddly_named()).write(tmp_path)
    for file in ("summary.csv", "c9001/regions.csv"):
        names = pd.read_csv(tmp_path / "subnat" / file, keep_default_na=False)["name"].unique()
        assert list(names) == [f"'{name}" if name[0] in "=@-" else name for name in ODD_NAMES]


def test_a_result_is_replaced_only_on_request_and_nothing_else_is_touched(tmp_path):
    subtfr.project(TABLE, national(), weights=WOMEN, out=tmp_path, trajectory_csv=True)
    mine = ["notes.txt", "subnat/mine.txt", "subnat/c9001/map.png", "subnat/c9001/predictions/x.R"]
    copies = ["ascii_trajectories_old.csv", "projection_summary_mine.csv", "traj_country103_b.rda"]
    mine += [f"subnat/c9001/predictions/{name}" for name in copies]
    for name in [*mine, "subnat/c9001/predictions/ascii_trajectories.csv"]:
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with refused("c9001.*--overwrite"):
        project().write(tmp_path)
    assert contents(tmp_path) == before
    project(example_frame().head(2)).write(tmp_path, overwrite=True, intervals=[50])
    after = contents(tmp_path)
    kept = [path for path in before if str(path) in mine or "c9002" in path.parts]
    assert all(after[path] == before[path] for path in kept)
    stale = {"ascii_trajectories.csv", "trajectories.csv", "weights.csv", "traj_country103.rda"}
    assert not stale & {path.name for path in after if "c9001" in path.parts}
    summary = pd.read_csv(tmp_path / "subnat" / "summary.csv")
    assert summary.groupby("country_code")["lower50"].count().tolist() == [34, 0, 0]
    assert summary.groupby("country_code")["lower80"].count().tolist() == [0, 102, 68]


def test_a_result_that_was_replaced_after_opening_is_not_mixed_up(tmp_path):
    opened = subtfr.project(TABLE, national(), seed=1, out=tmp_path)
    project(seed=2).write(tmp_path, overwrite=True)
    with refused("replaced since"):
        opened[9001]


def test_without_an_exchange_call_a_kill_between_the_renames_is_undone(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "_exchange", lambda *_: False)
    project(seed=1).write(tmp_path)
    project(seed=2).write(tmp_path, overwrite=True)
    before = contents(tmp_path)
    (tmp_path / ".subtfr-writing-x").mkdir()
    (tmp_path / "subnat").rename(tmp_path / ".subtfr-writing-x" / "old")
    assert subtfr.read_projection(tmp_path)[9001].record["seed"] == 2
    assert contents(tmp_path) == before


@posix_only
def test_a_full_disk_leaves_the_old_result_whole(tmp_path):
    import resource

    project().write(tmp_path)
    before = contents(tmp_path)
    done = process(
        "project",
        TABLE,
        "--national",
        RUN,
        "--out",
        tmp_path,
        "--overwrite",
        "--trajectory-csv",
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert done.returncode == 2
    assert "What was there is unchanged" in done.stderr
    assert contents(tmp_path) == before


@posix_only
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("signal_name", ["SIGKILL", "SIGINT"])
def test_a_kill_or_ctrl_c_leaves_the_old_result_whole(tmp_path, signal_name, engine):
    project().write(tmp_path)
    before = contents(tmp_path / "subnat")
    arguments = [
        "project",
        ANNUAL_TABLE,
        "--national",
        ANNUAL_RUN,
        "--out",
        tmp_path,
        "--overwrite",
    ]
    arguments += ["--trajectories", 50_000, "--trajectory-csv", "--engine", engine]
    with subprocess.Popen(
        [sys.executable, "-m", "subtfr", *map(str, arguments)],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not any(tmp_path.glob(".*/new/c*/summary.csv")):
            time.sleep(0.01)
        process.send_signal(getattr(signal, signal_name))
        said = process.communicate()[1]
    assert contents(tmp_path / "subnat") == before
    if signal_name == "SIGINT":
        assert (process.returncode, "Traceback" in said) == (130, False)
    else:
        assert process.returncode == -signal.SIGKILL
        project().write(tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["subnat"]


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
