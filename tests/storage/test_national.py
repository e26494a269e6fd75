"""National projections on disk."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr.methods import METHODS

from ..support import (
    ENGINES,
    alone,
    cli,
    contents,
    may_warn,
    needs_bayespop,
    needs_bayestfr,
    own_table,
    refused,
    rscript,
    warned,
)

SMALL = {"seed": 1, "end_year": 2040, "trajectories": 40}


@pytest.mark.parametrize("engine", ENGINES)
def test_every_method_gives_from_the_folder_what_it_gives_from_the_table(tmp_path, engine):
    fit = subtfr.fit_national(own_table(), out=tmp_path / "first", engine=engine, **SMALL)
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    for method in METHODS:
        stored, direct = (
            alone(own_table(), national=x, method=method, **SMALL) for x in (moved, None)
        )
        assert np.array_equal(stored.values, direct.values)
    assert stored.record["inputs"]["national_origin"] == direct.record["inputs"]["national_origin"]
    assert subtfr.read_national(moved).convergence.equals(fit.convergence)
    np.testing.assert_allclose(
        pd.read_csv(moved / "summary.csv")["median"], fit.summary()["median"]
    )


@may_warn("draws at random", "has no national row")
def test_the_folder_serves_as_a_world_and_keeps_its_warnings_and_what_it_has_seen(tmp_path):
    subtfr.fit_national(own_table(national_row=False), out=tmp_path / "n", **SMALL)
    assert subtfr.fit_national(own_table(), world=tmp_path / "n", **SMALL).countries == {
        578: "Norway"
    }
    with warned("plain mean"):
        alone(own_table(), national=tmp_path / "n")
    with refused("fitted to data up to 2023"):  # by the built-in world
        subtfr.validate(own_table(range(1995, 2026)), tmp_path / "n")


def test_only_a_folder_of_ours_is_replaced_and_only_on_request(tmp_path, run_copy):
    before = contents(run_copy)
    with refused("is no national projection of subtfr's"):
        subtfr.fit_national(own_table(), out=run_copy, overwrite=True, **SMALL)
    assert contents(run_copy) == before
    out = tmp_path / "n"
    subtfr.fit_national(own_table(), out=out, **SMALL)
    (out / "mine.txt").write_text("kept")
    with refused("--overwrite"):
        subtfr.fit_national(own_table(), out=out, **SMALL)
    subtfr.fit_national(own_table().assign(country_code=752), out=out, overwrite=True, **SMALL)
    assert (out / "mine.txt").read_text() == "kept"
    assert not list(out.rglob("*578*"))


def test_a_failed_write_leaves_the_old_folder_whole(tmp_path, monkeypatch):
    fit = subtfr.fit_national(own_table(), out=tmp_path / "n", **SMALL)
    before = contents(tmp_path)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("subtfr.storage.national.write_objects", full_disk)
    with refused("No space left.*unchanged"):
        fit.write(tmp_path / "n", overwrite=True)
    assert contents(tmp_path) == before


@may_warn("draws at random")
def test_a_folder_in_format_1_still_opens_whole_and_a_newer_one_is_refused(tmp_path):
    folder = Path(__file__).with_name("stored") / "national-format-1"
    stored = subtfr.read_national(folder)
    expected = pd.read_csv(folder / "summary.csv")
    np.testing.assert_allclose(stored.summary()["upper80"], expected["upper80"])
    assert alone(own_table(), national=stored, method="bhm", end_year=2025).values.shape == (
        4,
        6,
        5,
    )
    stored.write(tmp_path / "n")
    path = tmp_path / "n" / "subtfr-national.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    with refused("upgrade subtfr"):
        subtfr.read_national(tmp_path / "n")


def written_by_the_command(tmp_path, annual):
    years = range(1951, 2021)
    table = pd.concat(
        [
            own_table(years, 2.3),
            own_table(years[10:-6], 6, -0.05).assign(country_code=404, name=list("abcde")),
        ]
    )
    table.to_csv(tmp_path / "t.csv", index=False)
    step = "--annual" if annual else "--five-year"
    cli(
        "national",
        tmp_path / "t.csv",
        step,
        "--out",
        tmp_path / "first",
        "--trajectories",
        20,
        "--seed",
        1,
    )
    return (tmp_path / "first").rename(tmp_path / "moved")


@needs_bayestfr
@pytest.mark.parametrize("annual", [False, True])
def test_bayestfr_takes_the_folder_for_its_own(tmp_path, annual):
    folder = written_by_the_command(tmp_path, annual)
    regions = subtfr.read_regional(own_table(), annual=annual).to_frame()
    regions.pivot(
        index=["country_code", "reg_code", "name"], columns="period", values="tfr"
    ).to_csv(tmp_path / "r.txt", sep="\t")
    assert rscript("national_calls.R", folder, tmp_path / "r.txt", tmp_path / "theirs").endswith(
        "all work"
    )
    assert subtfr.crosscheck(tmp_path / "r.txt", folder, tmp_path / "theirs", sigma=0).agrees


@needs_bayespop
def test_bayespop_takes_the_folder_as_its_fertility(tmp_path):
    assert rscript("national_population.R", written_by_the_command(tmp_path, False)).endswith(
        "all work"
    )


def test_a_folder_without_its_phase_three_file_is_mended_by_writing_it_again(tmp_path):
    subtfr.fit_national(own_table(), trajectories=20, seed=1, out=tmp_path / "old")
    whole = {path.relative_to(tmp_path / "old") for path in (tmp_path / "old").rglob("*")}
    (tmp_path / "old" / "phaseIII" / "bayesTFR.mcmc.meta.rda").unlink()
    subtfr.read_national(tmp_path / "old").write(tmp_path / "new")
    assert {path.relative_to(tmp_path / "new") for path in (tmp_path / "new").rglob("*")} == whole
    assert (tmp_path / "new" / "mc1" / "U_country578.txt").exists()
